//! The relations that the theorems speak of, each by its definition.

use crate::tree::{Position, Rule, Substitution, Tree, overlap};

pub fn require(holds: bool, condition: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(condition) }
}

fn is_root_step(rules: &[Rule], from: &Tree, to: &Tree) -> bool {
    rules.iter().any(|rule| Substitution::matching(&rule.left, from).is_some_and(|mut it| it.extend(&rule.right, to)))
}

/// The positions at which one step leads from one term to the other.
pub fn step_positions(rules: &[Rule], from: &Tree, to: &Tree) -> Vec<Position> {
    let is_step = |(position, redex): &(Position, &Tree)| {
        to.at(position)
            .is_some_and(|result| is_root_step(rules, redex, result) && from.with(position, result.clone()) == *to)
    };
    from.places().into_iter().filter(is_step).map(|(position, _)| position).collect()
}

pub fn is_step(rules: &[Rule], from: &Tree, to: &Tree) -> bool {
    !step_positions(rules, from, to).is_empty()
}

pub fn is_sequence(rules: &[Rule], terms: &[Tree]) -> bool {
    !terms.is_empty() && terms.windows(2).all(|pair| is_step(rules, &pair[0], &pair[1]))
}

fn in_arguments(from: &Tree, to: &Tree, holds: impl Fn(&Tree, &Tree) -> bool) -> bool {
    from == to
        || !from.is_variable()
            && from.root() == to.root()
            && from.arguments().iter().zip(to.arguments()).all(|(a, b)| holds(a, b))
}

/// Steps at any number of disjoint positions, each with a result that is `allowed`.
pub fn is_parallel_step(rules: &[Rule], from: &Tree, to: &Tree, allowed: &impl Fn(&Tree) -> bool) -> bool {
    is_root_step(rules, from, to) && allowed(to)
        || in_arguments(from, to, |from, to| is_parallel_step(rules, from, to, allowed))
}

/// Steps at any number of redexes of `from` that do not overlap, though they may nest.
pub fn is_multistep(rules: &[Rule], from: &Tree, to: &Tree) -> bool {
    let at_root = |rule: &Rule| {
        let (Some(before), Some(after)) =
            (Substitution::matching(&rule.left, from), Substitution::matching(&rule.right, to))
        else {
            return false;
        };
        rule.right
            .variables()
            .all(|it| before.get(it).zip(after.get(it)).is_some_and(|(from, to)| is_multistep(rules, from, to)))
    };
    rules.iter().any(at_root) || in_arguments(from, to, |from, to| is_multistep(rules, from, to))
}

pub fn is_normal(rules: &[Rule], tree: &Tree) -> bool {
    tree.subterms().all(|part| rules.iter().all(|rule| Substitution::matching(&rule.left, part).is_none()))
}

/// What is sure to stay of a term: each part that might be rewritten becomes a new variable.
///
/// A variable stays if it `is_normal`. New variables are numbered from `fresh` on.
pub fn cap(lefts: &[&Tree], tree: &Tree, is_normal: bool, fresh: &mut u32) -> Tree {
    let capped = tree.map(|argument| cap(lefts, argument, is_normal, fresh));
    if if tree.is_variable() { is_normal } else { !lefts.iter().any(|left| overlap(&capped, left)) } {
        return capped;
    }
    *fresh += 1;
    Tree::Variable(*fresh - 1)
}
