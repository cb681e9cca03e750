//! Rewriting as the searches need it.

use crate::proof::Peak;
use crate::tree::{Position, Rule, Substitution, Symbol, Tree, canonical, clash, overlap};
use std::collections::BTreeMap;

/// No search follows a term with this many parts.
pub const MAX_SIZE: usize = 150;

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
        std::iter::successors(Some(tree.clone()), |it| step(rules, it).filter(|it| it.size(MOST) < MOST))
            .take(MOST)
            .collect();
    step(rules, steps.last()?).is_none().then_some(steps)
}

pub fn is_normal(rules: &[Rule], tree: &Tree) -> bool {
    rules.iter().all(|rule| Substitution::matching(&rule.left, tree).is_none())
        && tree.arguments().iter().all(|it| is_normal(rules, it))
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

/// The critical peaks of `inner` rules in `outer` ones whose ends differ. Nothing, if there are very many.
pub fn peaks(inner: &[Rule], outer: &[Rule], is_parallel: bool) -> Option<Vec<Peak>> {
    const MAX_PEAKS: usize = 5000;
    let mut found = Vec::new();
    for (number, rule) in outer.iter().enumerate() {
        let places: Vec<_> = rule.left.places().into_iter().filter(|(_, part)| !part.is_variable()).collect();
        // Each peak so far may go on at a later position, beside those that it has.
        let mut todo =
            vec![(0, Substitution::default(), rule.left.clone(), Vec::<(Position, usize)>::new(), rule.fresh())];
        let mut tried = 0;
        while let Some((first, unifier, result, chosen, fresh)) = todo.pop() {
            for (at, (position, part)) in places.iter().enumerate().skip(first) {
                let is_free = chosen.last().is_none_or(|(last, _)| !position.starts_with(last));
                for (index, own) in inner.iter().enumerate().filter(|(_, own)| is_free && !clash(part, &own.left)) {
                    let (own, mut unifier) = (own.shifted(fresh), unifier.clone());
                    if !unifier.unify(part, &own.left) {
                        continue;
                    }
                    let (result, inner) = (
                        result.with(position, own.right.clone()),
                        [&chosen[..], &[(position.clone(), index)]].concat(),
                    );
                    let [source, by_inner, by_outer] =
                        canonical([&rule.left, &result, &rule.right].map(|it| unifier.apply(it)).each_ref());
                    found.extend((by_inner != by_outer).then(|| Peak {
                        source,
                        by_inner,
                        by_outer,
                        outer: number,
                        inner: inner.clone(),
                    }));
                    todo.extend(is_parallel.then(|| (at + 1, unifier, result, inner, own.fresh().max(fresh))));
                    tried += 1;
                }
            }
            (found.len() + tried < 2 * MAX_PEAKS).then_some(())?;
        }
    }
    Some(found)
}
