//! `unify`: the most general unifier of two terms, by Martelli and Montanari's steps.

use crate::problem::{Problem, simplest_reading};
use crate::tree::{Move, Substitution, Tree};
use crate::write::{Document, Writer};
use rewrite_core::matching::index_or_push;
use rewrite_core::plain::PlainRule;
use rewrite_core::{Diagnostic, Result, Stop, Store, Term};
use rewrite_session::Session;
use std::collections::BTreeMap;

/// A unifier can be exponentially large.
const MAX_PARTS: usize = 200_000;
const MAX_SHOWN: usize = 2_000;

/// What came of unifying two terms.
pub struct Unified {
    /// Each step.
    pub steps: Document,
    /// The unifier as a map, or why there is none.
    pub unifier: Result<String>,
}

/// Unifies two Treep terms.
pub fn unify(session: &mut Session, texts: [&str; 2]) -> Result<Unified> {
    let mut variables = Vec::new();
    let left = read(session, "<first>", texts[0], &mut variables)?;
    let right = read(session, "<second>", texts[1], &mut variables)?;
    let pair =
        [PlainRule { id: session.runtime.add_named_rule(None, None), left, right, conditions: Vec::new(), variables }];
    let reading = simplest_reading(&session.runtime.store, &pair, false);
    let problem = Problem::new(&mut session.runtime, &pair, reading)?;
    let equation = &problem.rules[0];
    let store = &session.runtime.store;
    let names: Vec<String> =
        problem.origins[equation].variables.iter().map(|&name| store.name(name).to_owned()).collect();

    let mut moves = Vec::new();
    let mut unifier = Substitution::default();
    let mut tell = |own: &Substitution, step: Move, left: &Tree, right: &Tree| {
        moves.push((step, [left, right].map(|side| own.apply(side))))
    };
    let has_unifier = unifier.unify_telling(&equation.left, &equation.right, MAX_PARTS, &mut tell);
    let mut writer = Writer::new(session, &problem);
    let text = |writer: &mut Writer<'_>, tree: &Tree| writer.text_with(tree, &|number| names[number as usize].clone());
    let mut lines = Vec::new();
    let mut failure = None;
    for (index, (step, sides)) in
        moves.iter().enumerate().filter(|(index, _)| *index < MAX_SHOWN || index + 1 == moves.len())
    {
        let [left, right] = sides.each_ref().map(|side| text(&mut writer, side));
        let (name, remark) = describe(*step, &left, &right);
        lines.push(format!("{:>3}. {name:<10} {left}  =?  {right}", index + 1));
        lines.push(format!("{:16}{remark}", ""));
        failure = Some(remark);
    }
    writer.out.show(lines);
    let unifier = match has_unifier {
        Some(true) => as_map(&mut writer, &unifier, &names),
        Some(false) => {
            Err(Stop::failed(Diagnostic::error(format!("there is no unifier: {}", failure.unwrap_or_default()))))
        }
        None => Err(Stop::Limit(rewrite_core::Limit::Memory(writer.session.runtime.meter.limits.memory))),
    };
    Ok(Unified { steps: writer.out, unifier })
}

fn describe(step: Move, left: &str, right: &str) -> (&'static str, String) {
    match step {
        Move::Delete => ("delete", "the two sides are equal already".into()),
        Move::Decompose => ("decompose", "they start alike, so their parts must be equal".into()),
        Move::Orient => ("orient", "the variable goes to the left".into()),
        Move::Eliminate => ("eliminate", format!("`{left}` becomes `{right}` everywhere")),
        Move::Clash => ("clash", format!("`{left}` and `{right}` clash")),
        Move::Occurs => ("occurs", format!("`{left}` occurs in `{right}`")),
    }
}

/// Reads a term, and adds its `variables`.
fn read(session: &mut Session, name: &str, text: &str, variables: &mut Vec<Term>) -> Result<Term> {
    let term = session.read_result(name, text)?;
    let store = &mut session.runtime.store;
    if store.size(term, crate::problem::MAX_PARTS) >= crate::problem::MAX_PARTS {
        return Err(
            Diagnostic::error(format!("a term to unify can have at most {} parts", crate::problem::MAX_PARTS)).into()
        );
    }
    with_variables(store, term, variables).map_err(|sequence| {
        Diagnostic::error(format!("`{sequence}` stands for a sequence, and such terms have no most general unifier"))
            .into()
    })
}

/// Each `_` becomes a variable of its own. The error is the name of a sequence.
fn with_variables(store: &mut Store, term: Term, variables: &mut Vec<Term>) -> Result<Term, String> {
    if !term.is_symbol() {
        let parts: Vec<Term> = store.children(term).collect();
        let parts: Vec<Term> =
            parts.into_iter().map(|part| with_variables(store, part, variables)).collect::<Result<_, _>>()?;
        return Ok(if parts.is_empty() { term } else { store.rebuild(term, &parts) });
    }
    let variable = match store.name(term) {
        name if !name.starts_with('_') => return Ok(term),
        name if name.ends_with("...") => return Err(name.into()),
        "_" => store.symbol(&format!("_{}'", variables.len() + 1)),
        _ => term,
    };
    index_or_push(variables, variable);
    Ok(variable)
}

fn as_map(writer: &mut Writer<'_>, unifier: &Substitution, names: &[String]) -> Result<String> {
    let mut entries = BTreeMap::new();
    for (number, name) in (0..).zip(names) {
        // A wildcard has no name to be listed under.
        let Some(value) = unifier.get(number).filter(|_| !name[1..].starts_with(char::is_numeric)) else { continue };
        let value = writer.term(value, &|number| names[number as usize].clone());
        entries.insert(&name[1..], writer.session.print(value)?);
    }
    let entries: Vec<String> = entries.iter().map(|(name, value)| format!("({name} --> {value})")).collect();
    Ok(format!("#M{{{}}}#", entries.join(" ")))
}
