//! Critical peaks, and the ways in which one may have to close.

use super::steps::{Checked, is_multistep, is_parallel_step, is_step, require};
use crate::proof::{Peak, Valley};
use crate::tree::{Position, Rule, Substitution, Tree, canonical};

/// A stretch of one side of a valley. Each may be empty.
#[derive(Clone, Copy)]
pub enum Way<'a> {
    Steps(&'a [Rule]),
    Step(&'a [Rule]),
    Multistep(&'a [Rule]),
    /// With a peak, its results may have only the variables that the inner redexes of that have.
    Parallel(&'a [Rule], Option<&'a Peak>),
}

impl Way<'_> {
    fn leads(self, from: &Tree, to: &Tree) -> bool {
        match self {
            Way::Steps(rules) | Way::Step(rules) => is_step(rules, from, to),
            Way::Multistep(rules) => is_multistep(rules, from, to),
            Way::Parallel(rules, None) => is_parallel_step(rules, from, to, &|_| true),
            Way::Parallel(rules, Some(peak)) => {
                let redexes = peak.inner.iter().filter_map(|(position, _)| peak.source.at(position));
                let allowed: Vec<u32> = redexes.flat_map(Tree::variables).collect();
                let is_allowed = |result: &Tree| result.variables().all(|variable| allowed.contains(&variable));
                is_parallel_step(rules, from, to, &is_allowed)
            }
        }
    }
}

/// Whether a sequence of terms goes these ways, one after the other.
fn follows(ways: &[Way<'_>], terms: &[Tree]) -> bool {
    let [from, to, ..] = terms else { return terms.len() == 1 };
    let Some((&way, later)) = ways.split_first() else { return false };
    let after_a_step = if matches!(way, Way::Steps(_)) { ways } else { later };
    way.leads(from, to) && follows(after_a_step, &terms[1..]) || follows(later, terms)
}

/// Requires a valley that goes these ways from the inner result, and from the outer one.
pub fn closes(valleys: &[Valley], peak: &Peak, inner: &[Way<'_>], outer: &[Way<'_>]) -> Checked {
    let fits = |Valley { sides: [left, right], .. }: &Valley| {
        let starts_at_peak = left.first() == Some(&peak.by_inner) && right.first() == Some(&peak.by_outer);
        starts_at_peak && left.last() == right.last() && follows(inner, left) && follows(outer, right)
    };
    require(peak.by_inner == peak.by_outer || valleys.iter().any(fits), "each critical pair closes as it must")
}

pub fn is_at_root(peak: &Peak) -> bool {
    peak.inner.iter().any(|(position, _)| position.is_empty())
}

/// A left side, with the inner rules that have been applied in it so far.
#[derive(Clone)]
struct Overlap {
    unifier: Substitution,
    result: Tree,
    inner: Vec<(Position, usize)>,
    /// The first variable that is not in use.
    fresh: u32,
}

impl Overlap {
    /// With one more rule applied, to the `part` at `position`.
    fn with(&self, position: &Position, part: &Tree, index: usize, rule: &Rule) -> Option<Overlap> {
        let rule = rule.shifted(self.fresh);
        let mut next = self.clone();
        if !next.unifier.unify(part, &rule.left) {
            return None;
        }
        next.fresh = next.fresh.max(rule.fresh());
        next.result = next.result.with(position, rule.right);
        next.inner.push((position.clone(), index));
        Some(next)
    }
}

/// The critical peaks of `inner` rules in `outer` ones: at one position, or at any number of disjoint ones.
pub fn peaks(inner: &[Rule], outer: &[Rule], is_parallel: bool) -> Vec<Peak> {
    let mut found = Vec::new();
    for (number, rule) in outer.iter().enumerate() {
        for Overlap { unifier, result, inner, .. } in overlaps(inner, rule, is_parallel) {
            let terms = [&rule.left, &result, &rule.right].map(|tree| unifier.apply(tree));
            let [source, by_inner, by_outer] = canonical(terms.each_ref());
            found.push(Peak { source, by_inner, by_outer, outer: number, inner });
        }
    }
    found
}

fn overlaps(inner: &[Rule], outer: &Rule, is_parallel: bool) -> Vec<Overlap> {
    let none = Overlap {
        unifier: Substitution::default(),
        result: outer.left.clone(),
        inner: Vec::new(),
        fresh: outer.fresh(),
    };
    let mut found = vec![none];
    for (position, part) in outer.left.places().into_iter().filter(|(_, part)| !part.is_variable()) {
        for earlier in found.clone() {
            let is_free = earlier.inner.iter().all(|(taken, _)| is_parallel && !position.starts_with(taken));
            if is_free {
                let rules = inner.iter().enumerate();
                found.extend(rules.filter_map(|(index, rule)| earlier.with(&position, part, index, rule)));
            }
        }
    }
    found.split_off(1)
}
