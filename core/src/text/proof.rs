//! Proof trees, drawn as text or as LaTeX.

use unicode_width::UnicodeWidthStr;

const GAP: usize = 3;

/// A conclusion, with the rule and the premises that prove it. A side condition has no rule.
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Proof {
    pub conclusion: String,
    pub rule: Option<String>,
    pub premises: Vec<Proof>,
}

impl Proof {
    /// The tree, with its conclusion on the last line.
    pub fn text(&self) -> String {
        self.block().0.iter().rev().map(|line| format!("{}\n", line.trim_end())).collect()
    }

    /// The lines from the bottom up, all equally wide, and the columns that the conclusion takes.
    fn block(&self) -> (Vec<String>, std::ops::Range<usize>) {
        let width = |line: &str| line.width();
        let own = width(&self.conclusion);
        let Some(rule) = &self.rule else { return (vec![self.conclusion.clone()], 0..own) };
        let mut above = Vec::<String>::new();
        let mut covered = None::<std::ops::Range<usize>>;
        for (lines, conclusion) in self.premises.iter().map(Proof::block) {
            let start = above.iter().map(|line| width(line) + GAP).max().unwrap_or(0);
            above.resize(above.len().max(lines.len()), String::new());
            above
                .iter_mut()
                .zip(lines)
                .for_each(|(line, more)| *line = format!("{line}{}{more}", " ".repeat(start - width(line))));
            covered = Some(covered.map_or(conclusion.start, |covered| covered.start)..start + conclusion.end);
        }
        let covered = covered.unwrap_or_default();
        let bar = covered.len().max(own);
        let indent = covered.start + (bar - own) / 2;
        let shift = (bar - covered.len()) / 2;
        let mut lines = vec![
            format!("{:indent$}{}", "", self.conclusion),
            format!("{:start$}{} {rule}", "", "─".repeat(bar), start = covered.start),
        ];
        lines.extend(above.iter().map(|line| format!("{:shift$}{line}", "")));
        (lines, indent..indent + own)
    }

    /// A whole document, with a page for each tree that is as large as it.
    ///
    /// `typeset` makes mathematics of a conclusion, and `name` makes text of a rule's name.
    pub fn latex(proofs: &[Proof], typeset: fn(&str) -> String, name: fn(&str) -> String) -> String {
        let template = include_str!("proof.tex");
        let [start, end] = ["\\setbox0", "\\end{document}"].map(|mark| template.find(mark).unwrap_or_default());
        let pages: String = proofs
            .iter()
            .map(|proof| template[start..end].replace("PROOF", &proof.formula(0, typeset, name)))
            .collect();
        [&template[..start], &pages, &template[end..]].concat()
    }

    fn formula(&self, depth: usize, typeset: fn(&str) -> String, name: fn(&str) -> String) -> String {
        let indent = "  ".repeat(depth);
        let conclusion = typeset(&self.conclusion);
        let Some(rule) = self.rule.as_deref().map(name) else { return format!("{indent}{conclusion}") };
        let premises: Vec<String> =
            self.premises.iter().map(|premise| format!("\n{}", premise.formula(depth + 1, typeset, name))).collect();
        format!("{indent}\\infer{{{rule}}}{{{conclusion}}}{{{}}}", premises.join(r" \qquad"))
    }
}
