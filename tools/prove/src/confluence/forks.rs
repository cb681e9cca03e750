//! A term with two results that cannot meet.
//!
//! The terms to try start from the left sides, and grow by whatever lets one more rule apply. Of what each
//! reaches, the results are tried that are not seen to meet (Zankl, Felgenhauer and Middeldorp, 2011).

use super::valleys::Reached;
use super::valleys::Way::Step;
use crate::clock::Clock;
use crate::proof::Fork;
use crate::rewriting::{cap, peaks, reducts};
use crate::tree::{Rule, Substitution, Tree, canonical};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The steps from each term, and how many of its results are compared.
const MAX_STEPS: usize = 8;
const MAX_RESULTS: usize = 64;
const MAX_TRIED: usize = 6;
/// For an automaton: how many results of each side of a critical pair are tried, and how many forks in all.
const MAX_NEAR: usize = 4;
const MAX_UNJOINED: usize = 24;
const MAX_SOURCE: usize = 40;
const MAX_SOURCES: usize = 200_000;

/// A search that can be taken up again.
pub struct Forks<'a> {
    rules: &'a [Rule],
    queue: BinaryHeap<Reverse<(usize, Tree)>>,
    seen: FxHashSet<Tree>,
}

impl<'a> Forks<'a> {
    pub fn new(rules: &'a [Rule]) -> Forks<'a> {
        let mut forks = Forks { rules, queue: BinaryHeap::new(), seen: FxHashSet::default() };
        peaks(rules, rules, false).into_iter().flatten().for_each(|peak| forks.add(&peak.source, 0));
        rules.iter().for_each(|rule| forks.add(&rule.left, 1));
        forks
    }

    fn add(&mut self, source: &Tree, cost: usize) {
        let [source] = canonical([source]);
        if self.seen.len() < MAX_SOURCES && self.seen.insert(source.clone()) {
            self.queue.push(Reverse((cost, source)));
        }
    }

    /// The next fork that `is_real`, unless the time runs out.
    pub fn next(&mut self, clock: &Clock, is_real: impl Fn(&Fork) -> bool) -> Option<Fork> {
        loop {
            clock.go_on()?;
            let Reverse((cost, source)) = self.queue.pop()?;
            let mut reached = Reached::new(&source, &[]);
            for steps in 1..=MAX_STEPS {
                let known = reached.terms.len();
                reached = Reached::new(&source, &[Step(self.rules); MAX_STEPS][..steps]);
                if reached.terms.len() == known || reached.terms.len() >= MAX_RESULTS {
                    break;
                }
            }
            let results: Vec<&Tree> = reached.terms.iter().take(MAX_RESULTS).map(|(term, _)| term).collect();
            let fork = |[left, right]: [usize; 2]| {
                Some(Fork {
                    sides: [reached.path_to(results[left])?, reached.path_to(results[right])?],
                    automaton: None,
                })
            };
            if let Some(found) =
                self.suspects(&results).into_iter().take_while(|_| !clock.is_out()).filter_map(fork).find(&is_real)
            {
                return Some(found);
            }
            self.grow(&source, &results, cost);
        }
    }

    /// The smallest critical pairs whose sides are not seen to meet.
    pub fn unjoined(rules: &[Rule], clock: &Clock) -> Vec<Fork> {
        let mut peaks = peaks(rules, rules, false).unwrap_or_default();
        peaks.sort_by_key(|peak| peak.source.size(MAX_SOURCE));
        let mut forks = Vec::new();
        for peak in peaks.iter().take_while(|_| !clock.is_out()) {
            // A side may have to go some steps before it is sure to keep away.
            let near = [&peak.by_inner, &peak.by_outer].map(|end| Reached::new(end, &[Step(rules); 2]));
            let far = near.each_ref().map(|near| {
                let reached = |(end, _): &(Tree, usize)| (end.clone(), Reached::new(end, &[Step(rules); 4]));
                near.terms.iter().take(MAX_NEAR).map(reached).collect::<Vec<_>>()
            });
            for ((left, lefts), (right, rights)) in
                far[0].iter().flat_map(|left| far[1].iter().map(move |right| (left, right)))
            {
                let path = |side: usize, end: &Tree| {
                    [vec![peak.source.clone()], near[side].path_to(end).unwrap_or_default()].concat()
                };
                if forks.len() < MAX_UNJOINED && !lefts.meets(rights) {
                    forks.push(Fork { sides: [path(0, left), path(1, right)], automaton: None });
                }
            }
        }
        forks
    }

    /// The pairs of results that are not seen to meet, and of which enough is known that they may be shown not to.
    fn suspects(&self, results: &[&Tree]) -> Vec<[usize; 2]> {
        let indices: FxHashMap<&Tree, usize> = results.iter().copied().zip(0..).collect();
        // A bit for each result that one reaches, and one more if it reaches anything else.
        let bit = |tree: &Tree| 1u128 << indices.get(tree).copied().unwrap_or(MAX_RESULTS);
        let mut reaches: Vec<u128> = results
            .iter()
            .map(|result| reducts(self.rules, result).iter().fold(bit(result), |all, reduct| all | bit(&reduct.result)))
            .collect();
        for (via, from) in (0..results.len()).flat_map(|via| (0..results.len()).map(move |from| (via, from))) {
            reaches[from] |= if reaches[from] >> via & 1 == 1 { reaches[via] } else { 0 };
        }
        let lefts = self.rules.iter().map(|rule| &rule.left);
        let caps: Vec<Tree> = results.iter().map(|result| cap(&lefts, &result.frozen(), false, &mut 0)).collect();
        let is_closed = |index: usize| reaches[index] >> MAX_RESULTS == 0;
        let pairs = (0..results.len()).flat_map(|right| (0..right).map(move |left| [left, right]));
        let mut pairs: Vec<[usize; 2]> = pairs.filter(|&[a, b]| (reaches[a] & reaches[b]) as u64 == 0).collect();
        let promise = |&[a, b]: &[usize; 2]| match (is_closed(a), is_closed(b)) {
            (true, true) => Some(0),
            _ if crate::tree::clash(&caps[a], &caps[b]) => Some(1),
            (true, false) | (false, true) => Some(2),
            _ => (!caps[a].is_variable() && !caps[b].is_variable()).then_some(3),
        };
        pairs.retain(|pair| promise(pair).is_some());
        pairs.sort_by_cached_key(|pair| {
            (promise(pair), pair.iter().map(|&index| reaches[index].count_ones()).sum::<u32>())
        });
        pairs.truncate(MAX_TRIED);
        pairs
    }

    /// Adds the instances of `source` in whose results one more rule applies, and the terms one step before it.
    fn grow(&mut self, source: &Tree, results: &[&Tree], cost: usize) {
        let mut grown = Vec::new();
        for rule in self.rules.iter().map(|rule| rule.shifted(source.fresh())) {
            for part in results.iter().take(MAX_STEPS).flat_map(|result| result.subterms()) {
                grown.extend(Substitution::unifying(part, &rule.left).map(|substitution| substitution.apply(source)));
            }
            for (position, part) in source.places() {
                grown.extend(
                    Substitution::unifying(part, &rule.right)
                        .map(|substitution| substitution.apply(&source.with(&position, rule.left.clone()))),
                );
            }
        }
        for (size, tree) in
            grown.into_iter().map(|tree| (tree.size(MAX_SOURCE), tree)).filter(|(size, _)| *size < MAX_SOURCE)
        {
            self.add(&tree, cost / 2 + size);
        }
    }
}
