//! Finds arguments that no pattern matches (Maranget, 2007).

use crate::runtime::{Result, Runtime};
use crate::terms::{Term, deep};

/// A pattern, or a term that stands for what a pattern leaves out.
#[derive(Clone)]
pub enum Cover {
    /// Anything.
    Any,
    /// A constructor or a literal, with its arguments.
    Made(Term, Vec<Cover>),
}

/// Some arguments, `width` in all, that none of the rows matches.
///
/// `siblings` gives all constructors of the type of one, each with its arity; or none, for a type with endless values.
pub fn uncovered(
    runtime: &mut Runtime,
    rows: &[Vec<Cover>],
    width: usize,
    siblings: &impl Fn(&mut Runtime, Term) -> Vec<(Term, usize)>,
) -> Result<Option<Vec<Cover>>> {
    runtime.tick()?;
    if width == 0 || rows.is_empty() || rows.iter().any(|row| row.iter().all(|cover| matches!(cover, Cover::Any))) {
        return Ok(rows.is_empty().then(|| vec![Cover::Any; width]));
    }
    let first = rows.iter().find_map(|row| if let Cover::Made(name, _) = row[0] { Some(name) } else { None });
    let cases: Vec<Option<(Term, usize)>> =
        first.map(|name| siblings(runtime, name)).into_iter().flatten().map(Some).collect();
    for case in if cases.is_empty() { vec![None] } else { cases } {
        let arity = case.map_or(0, |(_, arity)| arity);
        let opened = |row: &Vec<Cover>| match &row[0] {
            Cover::Any => Some([vec![Cover::Any; arity], row[1..].to_vec()].concat()),
            Cover::Made(name, parts) => (case == Some((*name, parts.len()))).then(|| [parts, &row[1..]].concat()),
        };
        let rest: Vec<Vec<Cover>> = rows.iter().filter_map(opened).collect();
        if let Some(mut found) = deep(|| uncovered(runtime, &rest, arity + width - 1, siblings))? {
            let parts: Vec<Cover> = found.drain(..arity).collect();
            found.insert(0, case.map_or(Cover::Any, |(name, _)| Cover::Made(name, parts)));
            return Ok(Some(found));
        }
    }
    Ok(None)
}
