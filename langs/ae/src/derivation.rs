//! The big-step proof that a term evaluates to a value, as text or LaTeX.

use crate::rules::{self, Rule};
use crate::syntax::Printer;
use rewrite_core::{Arithmetic, Diagnostic, Proof, Result, Runtime, Term, print, shorten};

/// TeX gives up at 255 open groups, and each level of a proof opens several.
const MAX_DEPTH: usize = 40;
const MAX_JUDGEMENTS: usize = 500;

/// The proof for `term`, which has `?` for the value of a part that is stuck.
pub fn derive(runtime: &mut Runtime, rules: &[Rule], term: Term) -> Result<Proof> {
    Ok(prove(runtime, rules, term, 0, &mut 0)?.0)
}

fn prove(runtime: &mut Runtime, rules: &[Rule], term: Term, depth: usize, size: &mut usize) -> Result<(Proof, Term)> {
    *size += 1;
    if depth > MAX_DEPTH || *size > MAX_JUDGEMENTS {
        let limits = format!("a derivation has at most {MAX_DEPTH} levels and {MAX_JUDGEMENTS} judgements");
        return Err(Diagnostic::error("this term is too large to draw")
            .note(limits)
            .help("use -t to see its steps")
            .into());
    }
    let mut premises = Vec::new();
    let mut rule = "NumE";
    let mut value = term;
    if !rules::is_value(term) {
        let mut operands: [Term; 2] = runtime.store.fields(term);
        for operand in &mut operands {
            let (premise, value) = prove(runtime, rules, *operand, depth + 1, size)?;
            premises.push(premise);
            *operand = value;
        }
        rule = "no rule";
        value = runtime.store.rebuild(term, &operands);
        if let Some((applied, result)) = rules::contract(runtime, rules, value)? {
            rule = applied.name;
            value = result;
            if let Some(condition) = applied.condition {
                let left = print(runtime, &Printer, operands[0])?;
                let right = print(runtime, &Printer, operands[1])?;
                let conclusion = format!("{left} {} {right}", if condition == Arithmetic::Less { '<' } else { '≥' });
                premises.push(Proof { conclusion, rule: None, premises: Vec::new() });
            }
        }
    }
    let result = if rules::is_value(value) { print(runtime, &Printer, value)? } else { "?".into() };
    let conclusion = format!("{} ⇓ {result}", print(runtime, &Printer, term)?);
    Ok((Proof { conclusion, rule: Some(rule.into()), premises }, value))
}

/// A whole document for a proof, in pieces that TeX can hold.
pub fn latex(proof: Proof) -> String {
    let name = |text: &str| text.replace(Proof::PIECE, r"$\mathcal{D}$");
    Proof::latex(&Proof::pieces([proof], Proof::LATEX_WIDTH), typeset, name)
}

fn typeset(judgement: &str) -> String {
    const SIGNS: [(char, &str); 5] =
        [('⇓', r"\Downarrow"), ('⊥', r"\bot"), ('≥', r"\geq"), ('…', r"\ldots{}"), (Proof::PIECE, r"\mathcal{D}")];
    let sides: Vec<String> = judgement.split(" ⇓ ").map(|side| shorten(side, Proof::LATEX_WIDTH)).collect();
    SIGNS.into_iter().fold(sides.join(" ⇓ "), |text, (sign, command)| text.replace(sign, command))
}
