//! `--derivation`: the uses of rules as proof trees. A tree that is too large is drawn in named pieces, as in a paper.

use crate::uses::Use;
use rewrite_core::Proof;
use serde_json::{Value, json};

/// The most uses that a derivation has.
pub const MAX_USES: usize = 5000;
/// The characters across a piece in LaTeX.
pub const LATEX_WIDTH: usize = Proof::LATEX_WIDTH;

fn proof(used: &Use) -> Proof {
    let mut premises: Vec<Proof> = used.premises.iter().map(|premise| rewrite_core::deep(|| proof(premise))).collect();
    if used.is_cut {
        premises.push(Proof { conclusion: "…".into(), ..Proof::default() });
    }
    Proof { conclusion: format!("{} ⇓ {}", used.term, used.result), rule: Some(used.name.clone()), premises }
}

fn pieces(uses: &[Use], width: usize) -> Vec<Proof> {
    Proof::pieces(uses.iter().map(proof), width)
}

/// The trees in about `width` columns.
pub fn text(uses: &[Use], width: usize) -> String {
    pieces(uses, width).iter().map(|piece| piece.text() + "\n").collect()
}

/// A whole document.
pub fn latex(uses: &[Use]) -> String {
    let mut pieces = pieces(uses, LATEX_WIDTH);
    pieces.extend(uses.is_empty().then(|| Proof { conclusion: "no rule was used".into(), ..Proof::default() }));
    Proof::latex(
        &pieces,
        |text| format!("\\texttt{{{}}}", escape(text)),
        |name| format!("\\texttt{{{}}}", escape(name)),
    )
}

/// Text for a typewriter font, in what any LaTeX has. A character that it lacks is shown by its number.
fn escape(text: &str) -> String {
    const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho varsigma sigma tau upsilon varphi chi psi omega";
    const SIGNS: [(char, &str); 9] = [
        ('⇓', "Downarrow"),
        ('…', "ldots"),
        (Proof::PIECE, "mathcal{D}"),
        ('Γ', "Gamma"),
        ('Δ', "Delta"),
        ('Λ', "Lambda"),
        ('Σ', "Sigma"),
        ('Π', "Pi"),
        ('→', "to"),
    ];
    let character = |letter: char| match letter {
        ' ' => "\\ ".into(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => format!("\\symbol{{{}}}", letter as u32),
        // These would make a ligature with what is before them.
        '`' | '\'' | '-' => format!("{{}}{letter}"),
        _ if letter.is_ascii_graphic() || ('À'..='ÿ').contains(&letter) && !"ÐÞðþ×÷".contains(letter) => {
            letter.into()
        }
        'α'..='ω' => format!("$\\{}$", GREEK.split(' ').nth(letter as usize - 'α' as usize).unwrap_or_default()),
        _ if let Some((_, name)) = SIGNS.iter().find(|sign| sign.0 == letter) => format!("$\\{name}$"),
        _ => format!("<U+{:04X}>", letter as u32),
    };
    text.chars().map(character).collect()
}

/// The trees as a page reads them.
pub fn json(uses: &[Use]) -> Value {
    let tree = |used: &Use| json!({ "rule": used.rule.0, "name": used.name, "term": used.term, "result": used.result, "premises": rewrite_core::deep(|| json(&used.premises)), "isCut": used.is_cut });
    uses.iter().map(tree).collect()
}
