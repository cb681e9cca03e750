//! Decreasing diagrams, with a number for each rule.
//!
//! Linear rules are confluent if each critical peak closes with smaller rules, but for one step on each side
//! (van Oostrom, 2008). For left-linear rules the same holds of parallel steps and parallel critical peaks
//! (Zankl, Felgenhauer and Middeldorp, 2015).

use super::valleys::keeps_to_inner_variables;
use crate::circuit::{Bit, Circuit, Number};
use crate::clock::Clock;
use crate::proof::{Criterion, Peak, Valley};
use crate::rewriting::{MAX_SIZE, Reduct, peaks, reducts};
use crate::tree::{Rule, Tree};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

const MAX_STEPS: usize = 5;
const MAX_SEQUENCES: usize = 600;
/// How many ways to one term are kept, and how many terms in which a peak closes.
const MAX_WAYS: usize = 6;
const MAX_MEETINGS: usize = 10;

type Sequence = Vec<Rc<Reduct>>;

/// A sequence, with its one parallel step, and whether the labels allow it.
struct Side {
    steps: Sequence,
    parallel: Range<usize>,
    is_decreasing: Bit,
}

struct Labels<'a> {
    circuit: Circuit,
    rules: &'a [Rule],
    labels: Vec<Number>,
    is_linear: bool,
}

pub fn find(rules: &[Rule], clock: &Clock) -> Option<(Criterion, Vec<Valley>)> {
    let mut circuit = Circuit::new(0);
    let is_linear = rules.iter().all(|rule| rule.right.is_linear());
    let labels = rules.iter().map(|_| circuit.number(3)).collect();
    let mut search = Labels { circuit, rules, labels, is_linear };
    let peaks = peaks(rules, rules, !is_linear)?;
    let options: Vec<_> =
        peaks.iter().map(|peak| clock.go_on().and_then(|()| search.options(peak))).collect::<Option<_>>()?;
    search.circuit.solve(clock)?.then_some(())?;
    let terms = |start: &Tree, sides: &[Side]| {
        let Side { steps, parallel, .. } = sides.iter().find(|side| search.circuit.is_set(side.is_decreasing))?;
        let kept = steps.iter().enumerate().filter(|(at, _)| !parallel.contains(at) || at + 1 == parallel.end);
        Some([start.clone()].into_iter().chain(kept.map(|(_, step)| step.result.clone())).collect::<Vec<_>>())
    };
    let valley = |(peak, meetings): (&Peak, &Vec<[Vec<Side>; 2]>)| {
        let sides = meetings
            .iter()
            .find_map(|[inner, outer]| Some([terms(&peak.by_inner, inner)?, terms(&peak.by_outer, outer)?]))?;
        Some(Valley { source: peak.source.clone(), sides })
    };
    let labels = search.labels.iter().map(|label| search.circuit.value(label) as u64).collect();
    Some((Criterion::Labelled(labels), peaks.iter().zip(&options).map(valley).collect::<Option<_>>()?))
}

impl Labels<'_> {
    /// For each term in which a peak closes, the ways there from its two ends. One of them is required.
    fn options(&mut self, peak: &Peak) -> Option<Vec<[Vec<Side>; 2]>> {
        let [lefts, rights] = [&peak.by_inner, &peak.by_outer].map(|start| self.sequences(start));
        let mut common: Vec<&Tree> = lefts.keys().filter(|key| rights.contains_key(key)).collect();
        common.sort_by_key(|&tree| (lefts[tree][0].len() + rights[tree][0].len(), tree));
        let inner = peak.inner.iter().map(|&(_, rule)| rule).collect::<Vec<_>>();
        let outer = [peak.outer];
        let mut meetings = Vec::new();
        let mut closes = Vec::new();
        for meeting in common.into_iter().take(MAX_MEETINGS) {
            let sides = [
                self.sides(&lefts[meeting], &inner, &outer, None),
                self.sides(&rights[meeting], &outer, &inner, Some(peak)),
            ];
            let [left, right] =
                sides.each_ref().map(|sides| self.circuit.any(sides.iter().map(|side| side.is_decreasing)));
            closes.push(self.circuit.and(left, right));
            meetings.push(sides);
        }
        self.circuit.require(&closes);
        (!meetings.is_empty()).then_some(meetings)
    }

    fn sequences(&self, start: &Tree) -> FxHashMap<Tree, Vec<Sequence>> {
        let mut queue = vec![(start.clone(), Sequence::new())];
        let mut next = 0;
        let mut found: FxHashMap<Tree, Vec<Sequence>> = [(start.clone(), vec![Sequence::new()])].into_iter().collect();
        while let Some((tree, steps)) =
            queue.get(next).filter(|(_, steps)| steps.len() < MAX_STEPS && queue.len() < MAX_SEQUENCES).cloned()
        {
            for step in reducts(self.rules, &tree)
                .into_iter()
                .filter(|reduct| reduct.result.size(MAX_SIZE) < MAX_SIZE)
                .map(Rc::new)
            {
                let ways = found.entry(step.result.clone()).or_default();
                if ways.len() < MAX_WAYS && step.result != *start {
                    ways.push([&steps[..], std::slice::from_ref(&step)].concat());
                    queue.extend(ways.last().map(|way| (step.result.clone(), way.clone())));
                }
            }
            next += 1;
        }
        found
    }

    /// Steps below the side's `own` rules, then one up to the `other` ones, then steps below either.
    fn sides(&mut self, sequences: &[Sequence], own: &[usize], other: &[usize], peak: Option<&Peak>) -> Vec<Side> {
        let mut sides = Vec::new();
        let either = [own, other].concat();
        for (steps, start, end) in sequences.iter().flat_map(|sequence| {
            (0..=sequence.len()).flat_map(move |start| (start..=sequence.len()).map(move |end| (sequence, start, end)))
        }) {
            let middle = &steps[start..end];
            let is_parallel = |(at, step): (usize, &Rc<Reduct>)| {
                middle[..at].iter().all(|other| {
                    !other.position.starts_with(&step.position) && !step.position.starts_with(&other.position)
                }) && peak
                    .zip(step.result.at(&step.position))
                    .is_none_or(|(peak, result)| keeps_to_inner_variables(peak, result))
            };
            let is_one_step =
                if self.is_linear { middle.len() <= 1 } else { middle.iter().enumerate().all(is_parallel) };
            if !is_one_step {
                continue;
            }
            let mut is_allowed = |(at, step): (usize, &Rc<Reduct>)| {
                let (bounds, may_equal) = if at < start {
                    (own, false)
                } else if at < end {
                    (other, true)
                } else {
                    (&either[..], false)
                };
                bounds.iter().fold(self.circuit.no, |some, &bound| {
                    let is_below = if bound == step.rule {
                        self.circuit.known(may_equal)
                    } else {
                        self.circuit.exceeds(&self.labels[bound], &self.labels[step.rule], may_equal)
                    };
                    self.circuit.or(some, is_below)
                })
            };
            let allowed: Vec<Bit> = steps.iter().enumerate().map(&mut is_allowed).collect();
            sides.push(Side { steps: steps.clone(), parallel: start..end, is_decreasing: self.circuit.all(allowed) });
        }
        sides
    }
}
