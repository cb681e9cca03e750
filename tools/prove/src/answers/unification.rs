//! `unify`: the most general unifier of two terms, by Martelli and Montanari's steps.

use super::verdict::read_plain;
use crate::problem::{self, Problem, simplest_reading};
use crate::solvable;
use crate::tree::{Substitution, Transformation, Tree};
use crate::write::{Document, Writer};
use rewrite_core::matching::index_or_push;
use rewrite_core::plain::PlainRule;
use rewrite_core::{Diagnostic, Feature, Limit, Result, Stop, Store, Term};
use rewrite_session::Session;
use std::collections::BTreeMap;

/// A unifier can be exponentially large.
const MAX_PARTS: usize = 200_000;
const MAX_SHOWN: usize = 2_000;

/// What came of unifying two terms.
pub struct Unified {
    /// Each step.
    pub steps: Document,
    /// The unifier, or why there is none.
    pub unifier: Result<String>,
}

/// Unifies two Treep terms, or two terms of a first-order format with the variables that its rules have.
pub fn unify(session: &mut Session, texts: [&str; 2]) -> Result<Unified> {
    let is_first_order = session.language.has(Feature::FirstOrder);
    let mut variables = Vec::new();
    if is_first_order {
        variables.extend(session.plain_rules()?.rules.into_iter().flat_map(|rule| rule.variables));
    }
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
    let mut tell = |own: &Substitution, step: Transformation, left: &Tree, right: &Tree| {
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
        Some(true) if is_first_order => as_set(&mut writer, &unifier, &names),
        Some(true) => as_map(&mut writer, &unifier, &names),
        Some(false) => Err(no_unifier(&failure.unwrap_or_default(), &names, is_first_order)),
        None => Err(match solvable::obstacle(&equation.left, &equation.right) {
            Some((step, sides)) => {
                let [left, right] = sides.map(|side| text(&mut writer, side));
                no_unifier(&describe(step, &left, &right).1, &names, is_first_order)
            }
            None => Stop::Limit(Limit::Size("there is a unifier, but its terms")),
        }),
    };
    Ok(Unified { steps: writer.out, unifier })
}

/// A name that was meant as a variable is the likeliest slip, so the error says which ones are.
fn no_unifier(cause: &str, variables: &[String], is_first_order: bool) -> Stop {
    let error = Diagnostic::error(format!("there is no unifier: {cause}"));
    let note = match (is_first_order, variables) {
        (true, []) => "only the variables of the file's rules are variables, and neither term has one".into(),
        (true, _) => format!("only the variables of the file's rules are variables, here {}", variables.join(", ")),
        (false, []) => "the terms are read as Treep, where a variable is written like `_x`, and neither has one".into(),
        (false, _) => return Stop::failed(error),
    };
    Stop::failed(error.note(note))
}

fn describe(step: Transformation, left: &str, right: &str) -> (&'static str, String) {
    match step {
        Transformation::Delete => ("delete", "the two sides are equal already".into()),
        Transformation::Decompose => ("decompose", "they start alike, so their parts must be equal".into()),
        Transformation::Orient => ("orient", "the variable goes to the left".into()),
        Transformation::Eliminate => ("eliminate", format!("`{left}` becomes `{right}` everywhere")),
        Transformation::Clash => ("clash", format!("`{left}` and `{right}` clash")),
        Transformation::Occurs => ("occurs", format!("`{left}` occurs in `{right}`")),
    }
}

/// Reads a term, and in Treep adds its `variables`.
fn read(session: &mut Session, name: &str, text: &str, variables: &mut Vec<Term>) -> Result<Term> {
    let term = read_plain(session, name, text)?;
    let store = &mut session.runtime.store;
    if store.size(term, problem::MAX_PARTS) >= problem::MAX_PARTS {
        return Err(Diagnostic::error(format!("a term to unify can have at most {} parts", problem::MAX_PARTS)).into());
    }
    if session.language.has(Feature::FirstOrder) {
        return Ok(term);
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

/// The name of each variable that is bound, with its value.
fn bindings<'a>(
    writer: &mut Writer<'_>,
    unifier: &Substitution,
    names: &'a [String],
) -> Result<BTreeMap<&'a str, String>> {
    let mut bindings = BTreeMap::new();
    for (number, name) in (0..).zip(names) {
        let Some(value) = unifier.get(number) else { continue };
        let value = writer.term(value, &|number| names[number as usize].clone());
        bindings.insert(name.as_str(), writer.session.print(value)?);
    }
    Ok(bindings)
}

/// As a book writes it.
fn as_set(writer: &mut Writer<'_>, unifier: &Substitution, names: &[String]) -> Result<String> {
    let bindings = bindings(writer, unifier, names)?;
    let entries: Vec<String> = bindings.iter().map(|(name, value)| format!("{name} -> {value}")).collect();
    Ok(format!("{{{}}}", entries.join(", ")))
}

/// As a Treep map, whose keys have no `_`.
fn as_map(writer: &mut Writer<'_>, unifier: &Substitution, names: &[String]) -> Result<String> {
    let mut bindings = bindings(writer, unifier, names)?;
    // A wildcard has no name to be listed under.
    bindings.retain(|name, _| !name[1..].starts_with(char::is_numeric));
    let entries: Vec<String> = bindings.iter().map(|(name, value)| format!("({} --> {value})", &name[1..])).collect();
    Ok(format!("#M{{{}}}#", entries.join(" ")))
}
