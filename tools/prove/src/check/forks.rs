//! A fork: two results of one term that can never meet.

use super::automata::keeps_apart;
use super::steps::{Checked, cap, is_sequence, require};
use crate::proof::Fork;
use crate::tree::{Rule, Symbol, Tree, overlap};
use std::collections::{BTreeSet, VecDeque};

/// How many terms may be listed to show that there are no more, and how large each may be.
const MAX_REACHABLE: usize = 200;
const MAX_SIZE: usize = 200;

/// Confirms that one term has two results that cannot meet, even if some rules only `may` apply.
pub fn not_confluent(rules: &[Rule], may: &[Rule], fork: &Fork) -> Checked {
    let [left, right] = &fork.sides;
    require(is_sequence(rules, left) && is_sequence(rules, right) && left[0] == right[0], "both come from one term")?;
    let [left, right] = [left, right].map(|steps| steps[steps.len() - 1].frozen());
    require(may.iter().all(|rule| !rule.left.is_variable()), "no rule applies everywhere")?;
    match &fork.automaton {
        Some(automaton) => keeps_apart(automaton, may, [&left, &right]),
        None => require(are_apart(may, &left, &right), "they cannot meet"),
    }
}

fn capped(rules: &[Rule], tree: &Tree) -> Tree {
    let lefts: Vec<&Tree> = rules.iter().map(|rule| &rule.left).collect();
    cap(&lefts, tree, false, &mut 0)
}

/// By what is sure to stay of each (Zankl, Felgenhauer and Middeldorp, 2011), by their parts, or by listing all that one can reach.
fn are_apart(rules: &[Rule], left: &Tree, right: &Tree) -> bool {
    let keep_their_roots = !capped(rules, left).is_variable() && !capped(rules, right).is_variable();
    if keep_their_roots {
        let mut arguments = left.arguments().iter().zip(right.arguments());
        if left.root() != right.root() || arguments.any(|(left, right)| are_apart(rules, left, right)) {
            return true;
        }
    }
    match [left, right].map(|tree| reachable(rules, tree)) {
        [Some(lefts), Some(rights)] => lefts.is_disjoint(&rights),
        [Some(lefts), None] => lefts.iter().all(|result| never_becomes(rules, right, result)),
        [None, Some(rights)] => rights.iter().all(|result| never_becomes(rules, left, result)),
        [None, None] => false,
    }
}

fn never_becomes(rules: &[Rule], from: &Tree, to: &Tree) -> bool {
    // No step makes a symbol that neither the term nor a right side has.
    let has = |tree: &Tree, symbol: Option<Symbol>| tree.subterms().any(|part| part.root() == symbol);
    let is_foreign = |part: &Tree| {
        !has(from, part.root()) && rules.iter().all(|rule| rule.is_proper() && !has(&rule.right, part.root()))
    };
    !overlap(&capped(rules, from), to) || to.subterms().any(is_foreign)
}

/// All that a term can become, if that is little.
fn reachable(rules: &[Rule], start: &Tree) -> Option<BTreeSet<Tree>> {
    let mut found = BTreeSet::from([start.clone()]);
    let mut todo = VecDeque::from([start.clone()]);
    while let Some(tree) = todo.pop_front() {
        for (position, part) in tree.places() {
            for result in rules.iter().filter_map(|rule| rule.apply(part)) {
                let next = tree.with(&position, result);
                // A variable that its rule does not bind could be any term.
                let has_variable = next.fresh() > 0;
                if found.len() >= MAX_REACHABLE || next.size(MAX_SIZE) >= MAX_SIZE || has_variable {
                    return None;
                }
                if found.insert(next.clone()) {
                    todo.push_back(next);
                }
            }
        }
    }
    Some(found)
}
