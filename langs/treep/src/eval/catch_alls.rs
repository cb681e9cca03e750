//! Rules that take what an earlier one would, had an argument been reduced first.
//!
//! Both engines look for something pending only at the elements that are found here, so other calls cost nothing.

use crate::eval::rules::Rule;
use crate::values::form;
use crate::values::names::{is_variable, parts};
use rewrite_core::{Key, RuleId, Store, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// Stands for all the elements of a pattern that has a sequence among them.
pub const EVERY_ELEMENT: usize = usize::MAX;
/// After so many rules of one function, each element is watched, which saves comparing every pair.
const MAX_COMPARED: usize = 64;

/// For each rule, the elements that it takes unseen where an earlier rule of its function looks.
///
/// In the paper's syntax, a rule with guards is trusted to work its arguments out. So is the library.
pub fn watched_elements(store: &Store, rules: &[Rule], library: &FxHashSet<RuleId>) -> Vec<Vec<usize>> {
    let mut functions: FxHashMap<Key, Vec<Term>> = FxHashMap::default();
    let mut watched = vec![Vec::new(); rules.len()];
    for (rule, elements) in rules.iter().zip(&mut watched) {
        let is_call = rule.pattern.is_list() && !form::is_production(store, rule.pattern);
        let Some(name) = rule.name(store).filter(|_| is_call) else { continue };
        let earlier = functions.entry(name.key()).or_default();
        let is_trusted = !rule.is_strict && !rule.guards.is_empty() || library.contains(&rule.id);
        if !is_trusted && parts(store, rule.pattern).any(|part| is_variable(store, part)) {
            elements.extend((earlier.len() == MAX_COMPARED).then_some(EVERY_ELEMENT));
            elements.extend(earlier.iter().flat_map(|&pattern| contested(store, pattern, rule.pattern)));
            elements.sort_unstable();
            elements.dedup();
        }
        if earlier.len() < MAX_COMPARED {
            earlier.push(rule.pattern);
        }
    }
    watched
}

/// The elements of the pattern `later` of which `earlier` asks more, if one term can match both.
fn contested(store: &Store, earlier: Term, later: Term) -> Vec<usize> {
    if has_sequence(store, later) {
        return vec![EVERY_ELEMENT];
    }
    if has_sequence(store, earlier) {
        return (0..store.len(later)).collect();
    }
    if clash(store, earlier, later) {
        return Vec::new();
    }
    let is_repeated = |variable: Term| parts(store, earlier).filter(|&part| part == variable).count() > 1;
    let asks = |part: Term| !is_variable(store, part) || form::bound_by(store, part).is_some() && is_repeated(part);
    let is_contested = |&index: &usize| asks_more(store, store.child(earlier, index), store.child(later, index), &asks);
    (0..store.len(later)).filter(is_contested).collect()
}

fn asks_more(store: &Store, earlier: Term, later: Term, asks: &impl Fn(Term) -> bool) -> bool {
    if is_variable(store, later) {
        return asks(earlier);
    }
    if has_sequence(store, earlier) || has_sequence(store, later) {
        return earlier.is_list() && later.is_list() && !clash(store, earlier, later);
    }
    let mut pairs = store.children(earlier).zip(store.children(later));
    pairs.any(|(earlier, later)| deep(|| asks_more(store, earlier, later, asks)))
}

/// Whether two patterns plainly match no term in common.
fn clash(store: &Store, left: Term, right: Term) -> bool {
    let is_open = |pattern: Term| is_variable(store, pattern) || pattern.form().is_some();
    if is_open(left) || is_open(right) {
        return false;
    }
    if !left.is_list() || !right.is_list() {
        return !store.equal(left, right);
    }
    if has_sequence(store, left) || has_sequence(store, right) {
        let fixed = |list: Term| store.children(list).filter(|&element| !store.is_sequence_name(element)).count();
        let is_too_short = |list: Term, other: Term| !has_sequence(store, list) && store.len(list) < fixed(other);
        return is_too_short(left, right) || is_too_short(right, left);
    }
    let mut pairs = store.children(left).zip(store.children(right));
    store.len(left) != store.len(right) || pairs.any(|(left, right)| deep(|| clash(store, left, right)))
}

fn has_sequence(store: &Store, pattern: Term) -> bool {
    pattern.is_list() && store.children(pattern).any(|element| store.is_sequence_name(element))
}
