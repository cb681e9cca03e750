//! `--derivation`: the uses of rules as proof trees. A tree that is too large is drawn in named pieces, as in a paper.

use crate::uses::Use;
use rewrite_core::Proof;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

/// The most uses that a derivation has.
pub const MAX_USES: usize = 5000;
/// The characters across a piece in LaTeX. TeX also gives up at 255 open groups, and each level opens several.
pub const LATEX_WIDTH: usize = 200;
const MAX_LEVELS: usize = 20;
/// What stands for a piece that is drawn apart, before its number.
const PIECE: char = '𝒟';

/// A proof, with its width and its height.
type Measured = (Proof, usize, usize);

/// The trees, each after the pieces that it refers to.
fn pieces(uses: &[Use], width: usize) -> Vec<Proof> {
    let mut pieces = Vec::new();
    let mut named = 0;
    for root in uses {
        let (proof, ..) = fit(root, width, &mut pieces, &mut named);
        pieces.push(proof);
    }
    pieces
}

fn fit(own: &Use, most: usize, pieces: &mut Vec<Proof>, named: &mut usize) -> Measured {
    let leaf = |conclusion: String| (conclusion.width(), Proof { conclusion, ..Proof::default() });
    let mut premises: Vec<Measured> =
        own.premises.iter().map(|premise| rewrite_core::deep(|| fit(premise, most, pieces, named))).collect();
    premises.extend(own.is_cut.then(|| leaf("…".into())).map(|(width, proof)| (proof, width, 0)));
    let conclusion = format!("{} ⇓ {}", own.term, own.result);
    let label = own.name.width() + 1;
    let across =
        |premises: &[Measured]| premises.iter().map(|(_, width, _)| width + 3).sum::<usize>().saturating_sub(3);
    while let Some(largest) = (0..premises.len())
        .filter(|&index| premises[index].2 > 0)
        .max_by_key(|&index| (premises[index].2 >= MAX_LEVELS, premises[index].1))
        && (across(&premises) + label > most || premises[largest].2 >= MAX_LEVELS)
    {
        *named += 1;
        let (width, reference) = leaf(format!("{PIECE}{named}"));
        let mut piece = std::mem::replace(&mut premises[largest], (reference, width, 0)).0;
        piece.rule = piece.rule.map(|rule| format!("{rule}  ({PIECE}{named})"));
        pieces.push(piece);
    }
    let width = across(&premises).max(conclusion.width()) + label;
    let height = 1 + premises.iter().map(|&(_, _, height)| height).max().unwrap_or(0);
    (
        Proof {
            conclusion,
            rule: Some(own.name.clone()),
            premises: premises.into_iter().map(|(proof, _, _)| proof).collect(),
        },
        width,
        height,
    )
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
        (PIECE, "mathcal{D}"),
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
