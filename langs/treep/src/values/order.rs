//! The order of all terms, which `##order`, sorting and tables share.

use rewrite_core::{Result, Store, Term, deep};
use std::cmp::Ordering;

/// What comparing needs: a run, or only a store for the sake of printing.
pub trait Comparer {
    fn store(&self) -> &Store;

    /// Accounts for one comparison.
    fn tick(&mut self) -> Result<()>;

    fn text(&mut self, term: Term) -> Result<String>;
}

/// Numbers, strings, symbols, lists, and then all else by its text. Open strings must have been read.
pub fn order(comparer: &mut impl Comparer, left: Term, right: Term) -> Result<Ordering> {
    comparer.tick()?;
    let store = comparer.store();
    Ok(match (left.as_small(), right.as_small()) {
        (Some(left), Some(right)) => left.cmp(&right),
        _ if left.is_text() && right.is_text() && !store.has_streams() => {
            store.text_bytes(left).cmp(store.text_bytes(right))
        }
        _ if left == right || rank(left) != rank(right) => rank(left).cmp(&rank(right)),
        _ if left.is_integer() => store.big(left).cmp(&store.big(right)),
        _ if left.is_text() => store.known_text(left).text.cmp(&store.known_text(right).text),
        _ if left.is_symbol() => store.name(left).cmp(store.name(right)),
        _ if left.is_list() => {
            let lengths = [left, right].map(|list| store.len(list));
            for index in 0..lengths[0].min(lengths[1]) {
                let [left, right] = [left, right].map(|list| comparer.store().child(list, index));
                match if left == right { Ordering::Equal } else { deep(|| order(comparer, left, right))? } {
                    Ordering::Equal => {}
                    decided => return Ok(decided),
                }
            }
            lengths[0].cmp(&lengths[1])
        }
        _ => comparer.text(left)?.cmp(&comparer.text(right)?),
    })
}

/// The place of a term's kind in that order.
pub fn rank(term: Term) -> usize {
    [term.is_integer(), term.is_text(), term.is_symbol(), term.is_list()].iter().position(|&is| is).unwrap_or(4)
}

/// The index that is nearest to an integer.
pub fn clamped(store: &Store, integer: Term) -> usize {
    match integer.as_small() {
        Some(small) => small.try_into().unwrap_or(0),
        None if store.big(integer) < store.big(Term::index(0)) => 0,
        None => usize::MAX,
    }
}

/// A stable merge sort by the first of each pair. That of `std` could not stop at a limit.
pub fn sort(comparer: &mut impl Comparer, mut left: Vec<(Term, Term)>) -> Result<Vec<(Term, Term)>> {
    if left.len() < 2 {
        return Ok(left);
    }
    let right = left.split_off(left.len() / 2);
    let left = sort(comparer, left)?;
    let right = sort(comparer, right)?;
    let mut merged = Vec::with_capacity(left.len() + right.len());
    let mut left = &left[..];
    let mut right = &right[..];
    while let ([a, ..], [b, ..]) = (left, right) {
        let side = if order(comparer, b.0, a.0)?.is_lt() { &mut right } else { &mut left };
        merged.extend(side.split_off_first());
    }
    merged.extend(left.iter().chain(right));
    Ok(merged)
}
