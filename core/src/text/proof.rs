//! Proof trees, drawn as text or as LaTeX.

use crate::terms::deep;
use unicode_width::UnicodeWidthStr;

const GAP: usize = 3;
/// TeX gives up at 255 open groups, and each level opens several.
const MAX_LEVELS: usize = 20;

/// A conclusion, with the rule and the premises that prove it. A side condition has no rule.
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Proof {
    pub conclusion: String,
    pub rule: Option<String>,
    pub premises: Vec<Proof>,
}

/// A proof with its size, in characters and in levels.
struct Measured {
    proof: Proof,
    width: usize,
    height: usize,
}

/// Cuts trees that are too large into named pieces, as a paper does.
struct Cutter {
    max_width: usize,
    pieces: Vec<Proof>,
    named: usize,
}

impl Cutter {
    fn fit(&mut self, proof: Proof) -> Measured {
        let Some(rule) = &proof.rule else { return Measured { width: proof.conclusion.width(), proof, height: 0 } };
        let label = rule.width() + 1;
        let mut premises: Vec<Measured> =
            proof.premises.into_iter().map(|premise| deep(|| self.fit(premise))).collect();
        let across = |premises: &[Measured]| {
            premises.iter().map(|premise| premise.width + GAP).sum::<usize>().saturating_sub(GAP)
        };
        loop {
            let is_too_wide = across(&premises) + label > self.max_width;
            let trees = premises.iter_mut().filter(|premise| premise.height > 0);
            match trees.max_by_key(|premise| (premise.height >= MAX_LEVELS, premise.width)) {
                Some(largest) if is_too_wide || largest.height >= MAX_LEVELS => self.cut_off(largest),
                _ => break,
            }
        }
        let width = across(&premises).max(proof.conclusion.width()) + label;
        let height = 1 + premises.iter().map(|premise| premise.height).max().unwrap_or(0);
        let premises = premises.into_iter().map(|premise| premise.proof).collect();
        Measured { proof: Proof { premises, ..proof }, width, height }
    }

    /// Puts a name in the place of a premise.
    fn cut_off(&mut self, premise: &mut Measured) {
        self.named += 1;
        let name = format!("{}{}", Proof::PIECE, self.named);
        let reference = self.fit(Proof { conclusion: name.clone(), ..Proof::default() });
        let mut piece = std::mem::replace(premise, reference).proof;
        piece.rule = piece.rule.map(|rule| format!("{rule}  ({name})"));
        self.pieces.push(piece);
    }
}

impl Proof {
    /// What stands for a piece that is drawn apart, before its number.
    pub const PIECE: char = '𝒟';
    /// The characters across a piece in LaTeX.
    pub const LATEX_WIDTH: usize = 200;

    /// The trees in pieces of about `max_width` characters, each after those that it refers to.
    pub fn pieces(trees: impl IntoIterator<Item = Proof>, max_width: usize) -> Vec<Proof> {
        let mut cutter = Cutter { max_width, pieces: Vec::new(), named: 0 };
        for tree in trees {
            let root = cutter.fit(tree).proof;
            cutter.pieces.push(root);
        }
        cutter.pieces
    }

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
