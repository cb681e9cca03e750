//! `--derivation`: the uses of rules as proof trees. A tree that is too large is drawn in named pieces, as in a paper.

use crate::latex;
use crate::uses::Use;
use rewrite_core::Proof;

/// The most uses that a derivation has.
pub const MAX_USES: usize = 5000;
/// The characters across a piece in LaTeX.
pub const LATEX_WIDTH: usize = Proof::LATEX_WIDTH;

fn proof(used: &Use) -> Proof {
    let mut premises: Vec<Proof> = used.premises.iter().map(|premise| rewrite_core::deep(|| proof(premise))).collect();
    if used.is_cut {
        premises.push(Proof { conclusion: "…".into(), ..Proof::default() });
    }
    let conclusion = used.judgment.clone().unwrap_or_else(|| format!("{} ⇓ {}", used.term, used.result));
    Proof { conclusion, rule: Some(used.name.clone()), premises }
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
    if uses.iter().any(|used| used.judgment.is_some()) {
        return Proof::latex(&pieces, latex::mathematics, latex::rule_name);
    }
    Proof::latex(&pieces, latex::code, latex::code)
}
