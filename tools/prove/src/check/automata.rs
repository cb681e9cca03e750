//! Results that cannot meet, by a tree automaton whose states only go down (Aoto, 2013; Felgenhauer and Thiemann, 2014).

use super::steps::{Checked, require, symbols};
use crate::proof::Automaton;
use crate::tree::{Rule, Tree};

/// Confirms that two terms without variables have no common result.
pub fn keeps_apart(automaton: &Automaton, rules: &[Rule], [left, right]: [&Tree; 2]) -> Checked {
    let count = automaton.below.len();
    let is_below = |low: usize, high: usize| automaton.below[high].contains(&low);
    for (state, below) in automaton.below.iter().enumerate() {
        let is_closed = below.iter().all(|&lower| automaton.below.get(lower).is_some_and(|own| own.is_subset(below)));
        require(below.contains(&state) && is_closed, "the states are ordered")?;
    }
    let ends = Rule { left: left.clone(), right: right.clone() };
    for (symbol, arity) in symbols(rules.iter().chain([&ends])) {
        let table = automaton.transitions.get(&symbol).ok_or("each symbol has its states")?;
        let is_total = table.len() == count.pow(arity as u32) && table.iter().all(|&state| state < count);
        require(is_total, "each symbol has its states")?;
        for (high, &result) in tuples(count, arity).zip(table) {
            let is_lower = |low: &Vec<usize>| low.iter().zip(&high).all(|(&low, &high)| is_below(low, high));
            let mut lower = tuples(count, arity).zip(table).filter(|(low, _)| is_lower(low));
            require(lower.all(|(_, &own)| is_below(own, result)), "a lower argument gives no higher state")?;
        }
    }
    for rule in rules {
        let goes_down = |states: Vec<usize>| {
            is_below(state(automaton, &rule.right, &states), state(automaton, &rule.left, &states))
        };
        require(tuples(count, rule.fresh() as usize).all(goes_down), "no step gives a higher state")?;
    }
    let [left, right] = [left, right].map(|end| &automaton.below[state(automaton, end, &[])]);
    require(left.is_disjoint(right), "they cannot meet")
}

/// All lists of so many states, with the last counting fastest.
fn tuples(count: usize, len: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits = move |number: usize| (0..len as u32).rev().map(|place| number / count.pow(place) % count).collect();
    (0..count.pow(len as u32)).map(digits)
}

/// The state of a term whose variables have these `states`.
fn state(automaton: &Automaton, tree: &Tree, states: &[usize]) -> usize {
    match tree {
        Tree::Variable(number) => states[*number as usize],
        Tree::Node(symbol, arguments) => {
            let digit =
                |index: usize, argument: &Tree| index * automaton.below.len() + state(automaton, argument, states);
            automaton.transitions[symbol][arguments.iter().fold(0, digit)]
        }
    }
}
