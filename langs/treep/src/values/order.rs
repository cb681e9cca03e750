//! The order of all terms, which `##order`, sorting and tables share.

use crate::values::fraction::{self, is_fraction};
use rewrite_core::{Result, Store, Term, deep};
use std::cmp::Ordering;

/// What comparing needs: a run, or only a store for the sake of printing.
pub trait Comparer {
    fn store(&self) -> &Store;

    /// Accounts for one comparison.
    fn tick(&mut self) -> Result<()>;

    fn text(&mut self, term: Term) -> Result<String>;
}

/// How far down two terms are compared without a look at the limits.
pub const GLANCE: usize = 4;

pub fn order(comparer: &mut impl Comparer, left: Term, right: Term) -> Result<Ordering> {
    comparer.tick()?;
    let store = comparer.store();
    if let Some(ordering) = order_at_a_glance(store, left, right, GLANCE) {
        return Ok(ordering);
    }
    let ranks = rank(store, left).cmp(&rank(store, right));
    if ranks.is_ne() {
        return Ok(ranks);
    }
    if is_fraction(store, left) || is_fraction(store, right) {
        // Equal values are spelt differently only where they are not in lowest terms yet.
        let by_value = fraction::compare(store, left, right).unwrap_or(Ordering::Equal);
        let ordering = by_value.then(left.is_list().cmp(&right.is_list()));
        if ordering.is_ne() {
            return Ok(ordering);
        }
    }
    if left.is_integer() {
        return Ok(store.big(left).cmp(&store.big(right)));
    }
    if left.is_text() {
        return Ok(store.known_text(left).text.cmp(&store.known_text(right).text));
    }
    if left.is_list() {
        return deep(|| order_of_lists(comparer, left, right));
    }
    Ok(comparer.text(left)?.cmp(&comparer.text(right)?))
}

fn order_of_lists(comparer: &mut impl Comparer, left: Term, right: Term) -> Result<Ordering> {
    let left_len = comparer.store().len(left);
    let right_len = comparer.store().len(right);
    for index in 0..left_len.min(right_len) {
        let store = comparer.store();
        let ordering = order(comparer, store.child(left, index), store.child(right, index))?;
        if ordering.is_ne() {
            return Ok(ordering);
        }
    }
    Ok(left_len.cmp(&right_len))
}

/// The order of small numbers, of symbols, and of short lists of those, down to some depth. Most elements of bags are such.
#[inline(always)]
pub fn order_at_a_glance(store: &Store, left: Term, right: Term, depth: usize) -> Option<Ordering> {
    if left == right {
        return Some(Ordering::Equal);
    }
    if let (Some(left), Some(right)) = (left.as_small(), right.as_small()) {
        return Some(left.cmp(&right));
    }
    if left.is_symbol() && right.is_symbol() {
        // Names are short, and mostly differ at once, so this is faster than a call of `memcmp`.
        return Some(store.name(left).bytes().cmp(store.name(right).bytes()));
    }
    order_of_others(store, left, right, depth)
}

fn order_of_others(store: &Store, left: Term, right: Term, depth: usize) -> Option<Ordering> {
    if store.ratio.is_some() && (left.head() == store.ratio || right.head() == store.ratio) {
        return None;
    }
    if left.flat_len().is_none() || right.flat_len().is_none() {
        if left.is_text() && right.is_text() && !store.has_streams() {
            return Some(store.text_bytes(left).cmp(store.text_bytes(right)));
        }
        return Some(rank(store, left).cmp(&rank(store, right))).filter(|ranks| ranks.is_ne());
    }
    let depth = depth.checked_sub(1)?;
    let left = store.branches(left);
    let right = store.branches(right);
    for (&own, &other) in left.iter().zip(right) {
        if own == other {
            continue;
        }
        let ordering = order_at_a_glance(store, own, other, depth)?;
        if ordering.is_ne() {
            return Some(ordering);
        }
    }
    Some(left.len().cmp(&right.len()))
}

/// The place of a term's kind in that order.
pub fn rank(store: &Store, term: Term) -> usize {
    let is_number = term.is_integer() || is_fraction(store, term);
    [is_number, term.is_text(), term.is_symbol(), term.is_list()].iter().position(|&is| is).unwrap_or(4)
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
