//! Rules that need not end are confluent if their critical pairs close quickly enough.
//!
//! For left-linear rules, one multistep will do (van Oostrom, 1997), which covers orthogonal rules (Rosen, 1973).
//! So will a parallel step, on both sides of the parallel critical pairs (Toyama, 1981). For linear rules, it is
//! enough that either side can close with at most one step (Huet, 1980).

use super::valleys::Way::{Multistep, Parallel, Step, Steps};
use super::valleys::close;
use crate::clock::Clock;
use crate::proof::{Criterion, Peak, Valley};
use crate::rewriting::peaks;
use crate::tree::Rule;

pub fn is_at_root(peak: &Peak) -> bool {
    peak.inner[0].0.is_empty()
}

pub fn by_developments(rules: &[Rule], clock: &Clock) -> Option<(Criterion, Vec<Valley>)> {
    let valley =
        |peak: &Peak| close(peak, &[Multistep(rules)], &[Steps(if is_at_root(peak) { rules } else { &[] })], clock);
    Some((Criterion::DevelopmentClosed, peaks(rules, rules, false)?.iter().map(valley).collect::<Option<_>>()?))
}

pub fn strongly(rules: &[Rule], clock: &Clock) -> Option<(Criterion, Vec<Valley>)> {
    rules.iter().all(|rule| rule.right.is_linear()).then_some(())?;
    let both = |peak: &Peak| {
        Some([
            close(peak, &[Steps(rules)], &[Step(rules)], clock)?,
            close(peak, &[Step(rules)], &[Steps(rules)], clock)?,
        ])
    };
    Some((
        Criterion::StronglyClosed,
        peaks(rules, rules, false)?.iter().map(both).collect::<Option<Vec<_>>>()?.concat(),
    ))
}

pub fn in_parallel(rules: &[Rule], clock: &Clock) -> Option<(Criterion, Vec<Valley>)> {
    let single = peaks(rules, rules, false)?;
    let parallel = peaks(rules, rules, true)?;
    let single = single.iter().map(|peak| close(peak, &[Parallel(rules, None)], &[Steps(rules)], clock));
    let parallel = parallel
        .iter()
        .filter(|peak| !is_at_root(peak))
        .map(|peak| close(peak, &[Steps(rules)], &[Parallel(rules, Some(peak))], clock));
    Some((Criterion::ParallelClosed, single.chain(parallel).collect::<Option<_>>()?))
}
