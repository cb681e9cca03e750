//! The order of all terms, which `##order`, sorting and tables share.

use crate::printer::Printer;
use rewrite_core::{Result, Runtime, Store, Term, deep, print};
use std::cmp::Ordering;

/// Numbers, strings, symbols, lists, and then all else by its text. Open strings must have been read.
pub fn order(runtime: &mut Runtime, left: Term, right: Term) -> Result<Ordering> {
    let rank = |term: Term| {
        [term.is_integer(), term.is_text(), term.is_symbol(), term.is_list(), true].iter().position(|&is| is)
    };
    runtime.tick()?;
    let store = &runtime.store;
    Ok(match (left.as_small(), right.as_small()) {
        (Some(left), Some(right)) => left.cmp(&right),
        _ if left.is_text() && right.is_text() && !store.has_streams() => store.text(left).cmp(store.text(right)),
        _ if left == right || rank(left) != rank(right) => rank(left).cmp(&rank(right)),
        _ if left.is_integer() => store.big(left).cmp(&store.big(right)),
        _ if left.is_text() => store.known_text(left).text.cmp(&store.known_text(right).text),
        _ if left.is_symbol() => store.name(left).cmp(store.name(right)),
        _ if left.is_list() => {
            let lengths = [left, right].map(|list| store.len(list));
            for index in 0..lengths[0].min(lengths[1]) {
                let [left, right] = [left, right].map(|list| runtime.store.child(list, index));
                match deep(|| order(runtime, left, right))? {
                    Ordering::Equal => {}
                    decided => return Ok(decided),
                }
            }
            lengths[0].cmp(&lengths[1])
        }
        _ => print(runtime, &Printer, left)?.cmp(&print(runtime, &Printer, right)?),
    })
}

/// The index that is nearest to an integer.
pub fn clamped(store: &Store, integer: Term) -> usize {
    match integer.as_small() {
        Some(small) => small.try_into().unwrap_or(0),
        None if store.big(integer) < store.big(Term::index(0)) => 0,
        None => usize::MAX,
    }
}
