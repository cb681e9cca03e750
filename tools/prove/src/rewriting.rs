//! Rewriting as the searches need it.

use crate::proof::Peak;
use crate::tree::{Position, Rule, Substitution, Symbol, Tree, canonical, clash, overlap};
use std::collections::BTreeMap;

/// No search follows a term with this many parts.
pub const MAX_SIZE: usize = 150;
const MAX_PEAKS: usize = 10_000;
/// A unifier can be exponentially large.
const MAX_UNIFIED: usize = 1000;

/// One step: where, by the rule with which index, and to what.
pub struct Reduct {
    pub position: Position,
    pub rule: usize,
    pub result: Tree,
}

pub fn reducts(rules: &[Rule], tree: &Tree) -> Vec<Reduct> {
    let at_root =
        |(rule, own): (usize, &Rule)| Some(Reduct { position: Position::new(), rule, result: own.apply(tree)? });
    let mut found: Vec<Reduct> = rules.iter().enumerate().filter_map(at_root).collect();
    for (index, argument) in tree.arguments().iter().enumerate() {
        for Reduct { mut position, rule, result } in reducts(rules, argument) {
            position.insert(0, index);
            found.push(Reduct { position, rule, result: tree.with(&[index], result) });
        }
    }
    found
}

/// One outermost step.
pub fn step(rules: &[Rule], tree: &Tree) -> Option<Tree> {
    let in_argument = |(index, argument)| Some(tree.with(&[index], step(rules, argument)?));
    rules.iter().find_map(|rule| rule.apply(tree)).or_else(|| tree.arguments().iter().enumerate().find_map(in_argument))
}

/// The steps to a normal form, unless they are too many or too large.
pub fn normalizing(rules: &[Rule], tree: &Tree) -> Option<Vec<Tree>> {
    const MOST: usize = 600;
    let steps: Vec<Tree> =
        std::iter::successors(Some(tree.clone()), |part| step(rules, part).filter(|term| term.size(MOST) < MOST))
            .take(MOST)
            .collect();
    step(rules, steps.last()?).is_none().then_some(steps)
}

pub fn is_normal(rules: &[Rule], tree: &Tree) -> bool {
    rules.iter().all(|rule| Substitution::matching(&rule.left, tree).is_none())
        && tree.arguments().iter().all(|argument| is_normal(rules, argument))
}

/// Each symbol with its arity.
pub fn signature<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> BTreeMap<Symbol, usize> {
    let parts = rules.into_iter().flat_map(|rule| rule.left.subterms().chain(rule.right.subterms()));
    parts.filter_map(|part| Some((part.root()?, part.arguments().len()))).collect()
}

/// `tree` with a new variable for each part that one of `lefts` might come to match. It `keeps_variables` that are normal.
pub fn cap<'a>(
    lefts: &(impl Iterator<Item = &'a Tree> + Clone),
    tree: &Tree,
    keeps_variables: bool,
    fresh: &mut u32,
) -> Tree {
    let capped = tree.map(|argument| cap(lefts, argument, keeps_variables, fresh));
    let is_kept = if tree.is_variable() { keeps_variables } else { !lefts.clone().any(|left| overlap(&capped, left)) };
    *fresh += u32::from(!is_kept);
    if is_kept { capped } else { Tree::Variable(*fresh - 1) }
}

/// The critical peaks of `inner` rules in `outer` ones whose ends differ. Nothing, if they are too many or too large.
pub fn peaks(inner: &[Rule], outer: &[Rule], is_parallel: bool) -> Option<Vec<Peak>> {
    let candidates = |part: &Tree| (0..inner.len()).filter(|&rule| !clash(part, &inner[rule].left)).collect();
    let mut found = Vec::new();
    for (number, rule) in outer.iter().enumerate() {
        found.extend(peaks_in(rule, number, inner, candidates, is_parallel)?);
        if found.len() > MAX_PEAKS {
            return None;
        }
    }
    Some(found)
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

/// The same for one `outer` rule, which has this `number`. Only the `candidates` for a part are tried on it.
pub fn peaks_in(
    outer: &Rule,
    number: usize,
    inner: &[Rule],
    candidates: impl Fn(&Tree) -> Vec<usize>,
    is_parallel: bool,
) -> Option<Vec<Peak>> {
    let mut found = overlaps_in(outer, number, inner, candidates, is_parallel)?;
    found.retain(|peak| peak.by_inner != peak.by_outer);
    Some(found)
}

impl Peak {
    /// Whether it is the one that counts, of two rules that overlap at the root.
    pub fn is_first_at_root(&self) -> bool {
        self.inner.iter().all(|(position, inner)| !position.is_empty() || *inner > self.outer)
    }
}

/// The same with the peaks whose ends are equal.
pub fn overlaps_in(
    outer: &Rule,
    number: usize,
    inner: &[Rule],
    candidates: impl Fn(&Tree) -> Vec<usize>,
    is_parallel: bool,
) -> Option<Vec<Peak>> {
    let mut places = Vec::new();
    add_places(&outer.left, &mut Position::new(), &candidates, &mut places);
    let start = Overlap {
        unifier: Substitution::default(),
        result: outer.left.clone(),
        inner: Vec::new(),
        fresh: outer.fresh(),
    };
    let mut found = Vec::new();
    let mut overlaps = 0;
    // A parallel peak may go on at a later place, beside those that it has.
    let mut todo = vec![(0, start)];
    while let Some((first, so_far)) = todo.pop() {
        for (place, (position, part, candidates)) in places.iter().enumerate().skip(first) {
            if so_far.inner.last().is_some_and(|(last, _)| position.starts_with(last)) {
                continue;
            }
            for &index in candidates {
                let rule = inner[index].shifted(so_far.fresh);
                let mut next = so_far.clone();
                if !next.unifier.unify_within(part, &rule.left, MAX_UNIFIED)? {
                    continue;
                }
                next.result = next.result.with(position, rule.right.clone());
                next.inner.push((position.clone(), index));
                next.fresh = next.fresh.max(rule.fresh());
                let terms = [&outer.left, &next.result, &outer.right].map(|tree| next.unifier.apply(tree));
                let [source, by_inner, by_outer] = canonical(terms.each_ref());
                found.push(Peak { source, by_inner, by_outer, outer: number, inner: next.inner.clone() });
                if is_parallel {
                    todo.push((place + 1, next));
                }
                overlaps += 1;
                if overlaps > MAX_PEAKS {
                    return None;
                }
            }
        }
    }
    Some(found)
}

/// Adds each part of `tree` that has candidates, with its position and those.
fn add_places<'a>(
    tree: &'a Tree,
    position: &mut Position,
    candidates: &impl Fn(&Tree) -> Vec<usize>,
    places: &mut Vec<(Position, &'a Tree, Vec<usize>)>,
) {
    let own = if tree.is_variable() { Vec::new() } else { candidates(tree) };
    if !own.is_empty() {
        places.push((position.clone(), tree, own));
    }
    for (index, argument) in tree.arguments().iter().enumerate() {
        position.push(index);
        add_places(argument, position, candidates, places);
        position.pop();
    }
}
