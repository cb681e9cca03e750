//! The relations that the theorems speak of, each by its definition.

use crate::tree::{Position, Rule, Substitution, Symbol, Tree, overlap};
use std::collections::BTreeSet;

/// An error is the condition that could not be confirmed.
pub type Checked = Result<(), &'static str>;

pub fn require(holds: bool, condition: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(condition) }
}

/// Each symbol of some rules, with its arity.
pub fn symbols<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Vec<(Symbol, usize)> {
    let parts = rules.into_iter().flat_map(|rule| rule.left.subterms().chain(rule.right.subterms()));
    let symbols: BTreeSet<_> = parts.filter_map(|part| Some((part.root()?, part.arguments().len()))).collect();
    symbols.into_iter().collect()
}

fn is_root_step(rules: &[Rule], from: &Tree, to: &Tree) -> bool {
    rules.iter().any(|rule| {
        let mut substitution = Substitution::default();
        substitution.extend(&rule.left, from) && substitution.extend(&rule.right, to)
    })
}

/// The positions at which one step leads from one term to the other.
pub fn step_positions(rules: &[Rule], from: &Tree, to: &Tree) -> Vec<Position> {
    let mut positions = Vec::new();
    for (position, redex) in from.places() {
        let Some(result) = to.at(&position) else { continue };
        if is_root_step(rules, redex, result) && from.with(&position, result.clone()) == *to {
            positions.push(position);
        }
    }
    positions
}

pub fn is_step(rules: &[Rule], from: &Tree, to: &Tree) -> bool {
    if is_root_step(rules, from, to) {
        return true;
    }
    if from.root() != to.root() {
        return false;
    }
    let pairs = || from.arguments().iter().zip(to.arguments());
    match pairs().filter(|(from, to)| from != to).count() {
        0 => pairs().any(|(from, to)| is_step(rules, from, to)),
        1 => pairs().any(|(from, to)| from != to && is_step(rules, from, to)),
        _ => false,
    }
}

pub fn is_sequence(rules: &[Rule], terms: &[Tree]) -> bool {
    !terms.is_empty() && terms.windows(2).all(|pair| is_step(rules, &pair[0], &pair[1]))
}

/// Whether two terms are equal, or have one root over arguments of which `holds` holds.
fn in_arguments(from: &Tree, to: &Tree, holds: impl Fn(&Tree, &Tree) -> bool) -> bool {
    if from == to {
        return true;
    }
    let have_one_root = !from.is_variable() && from.root() == to.root();
    have_one_root && from.arguments().iter().zip(to.arguments()).all(|(from, to)| holds(from, to))
}

/// Steps at any number of disjoint positions, each with a result that is `allowed`.
pub fn is_parallel_step(rules: &[Rule], from: &Tree, to: &Tree, allowed: &impl Fn(&Tree) -> bool) -> bool {
    is_root_step(rules, from, to) && allowed(to)
        || in_arguments(from, to, |from, to| is_parallel_step(rules, from, to, allowed))
}

/// Steps at any number of redexes of `from` that do not overlap, though they may nest.
pub fn is_multistep(rules: &[Rule], from: &Tree, to: &Tree) -> bool {
    let at_root = |rule: &Rule| {
        let Some(before) = Substitution::matching(&rule.left, from) else {
            return false;
        };
        let Some(after) = Substitution::matching(&rule.right, to) else {
            return false;
        };
        rule.right.variables().all(|variable| match (before.get(variable), after.get(variable)) {
            (Some(from), Some(to)) => is_multistep(rules, from, to),
            _ => false,
        })
    };
    rules.iter().any(at_root) || in_arguments(from, to, |from, to| is_multistep(rules, from, to))
}

/// One leftmost-outermost step.
pub fn step(rules: &[Rule], tree: &Tree) -> Option<Tree> {
    let in_argument = |(index, argument)| Some(tree.with(&[index], step(rules, argument)?));
    rules.iter().find_map(|rule| rule.apply(tree)).or_else(|| tree.arguments().iter().enumerate().find_map(in_argument))
}

/// A term, and what its first few such steps make of it.
pub fn first_steps(rules: &[Rule], tree: Tree) -> Vec<Tree> {
    const MOST: usize = 8;
    std::iter::successors(Some(tree), |tree| step(rules, tree).filter(|next| next.size(200) < 200)).take(MOST).collect()
}

pub fn is_normal(rules: &[Rule], tree: &Tree) -> bool {
    tree.subterms().all(|part| rules.iter().all(|rule| Substitution::matching(&rule.left, part).is_none()))
}

/// What is sure to stay of a term: each part that might be rewritten becomes a new variable.
///
/// A variable stays if it `is_normal`. New variables are numbered from `fresh` on.
pub fn cap(lefts: &[&Tree], tree: &Tree, is_normal: bool, fresh: &mut u32) -> Tree {
    let capped = tree.map(|argument| cap(lefts, argument, is_normal, fresh));
    let may_change = if tree.is_variable() { !is_normal } else { lefts.iter().any(|left| overlap(&capped, left)) };
    if !may_change {
        return capped;
    }
    *fresh += 1;
    Tree::Variable(*fresh - 1)
}
