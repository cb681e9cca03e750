//! Where a run's time goes, by sampling: the run is looked at when it polls anyway, so it hardly slows down.

use super::rule_book::RuleId;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// The shortest stretch that is charged to its rules.
const STRETCH: Duration = Duration::from_micros(500);

/// The time of each rule so far.
#[derive(Default)]
pub struct Timing {
    /// The run's time, and the uses of each rule, at the last sample.
    sampled: Duration,
    uses: Vec<u64>,
    seconds: Vec<f64>,
    slow_tries: BTreeMap<(Reason, RuleId), u64>,
    burdens: BTreeSet<(Reason, RuleId)>,
}

/// Why a rule is slow, or makes others so, as the end of a sentence.
pub type Reason = &'static str;

impl Timing {
    /// Shares the time since the last sample among the rules that have fired, unless one is `at_work` on something else.
    pub(super) fn sample(&mut self, now: Duration, uses: &[u64], at_work: Option<RuleId>) {
        let stretch = now.saturating_sub(self.sampled);
        if stretch < STRETCH {
            return;
        }
        self.uses.resize(uses.len(), 0);
        self.seconds.resize(uses.len(), 0.0);
        let mut shares: Vec<f64> = uses.iter().zip(&self.uses).map(|(now, then)| (now - then) as f64).collect();
        if let Some(rule) = at_work {
            shares.fill(0.0);
            shares[rule.0 as usize] = 1.0;
        }
        let all = shares.iter().sum::<f64>().max(1.0);
        for (seconds, share) in self.seconds.iter_mut().zip(shares) {
            *seconds += stretch.as_secs_f64() * share / all;
        }
        self.uses.copy_from_slice(uses);
        self.sampled = now;
    }

    /// Notes that a rule is tried by the general matcher, since it could not be compiled.
    pub fn note_slow_try(&mut self, rule: RuleId, reason: Reason) {
        *self.slow_tries.entry((reason, rule)).or_default() += 1;
    }

    /// Notes a rule that slows the others down, even if it never fires.
    pub fn note_burden(&mut self, rule: RuleId, reason: Reason) {
        self.burdens.insert((reason, rule));
    }

    /// The seconds of each rule that has any, the most first.
    pub fn seconds(&self) -> Vec<(RuleId, f64)> {
        let mut found: Vec<(RuleId, f64)> = (0..).map(RuleId).zip(self.seconds.iter().copied()).collect();
        found.retain(|(_, seconds)| *seconds > 0.0);
        found.sort_by(|(_, one), (_, other)| other.total_cmp(one));
        found
    }

    /// How often each rule was tried by the general matcher, and why.
    pub fn slow_tries(&self) -> &BTreeMap<(Reason, RuleId), u64> {
        &self.slow_tries
    }

    /// The rules that slow the others down, and why.
    pub fn burdens(&self) -> &BTreeSet<(Reason, RuleId)> {
        &self.burdens
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_goes_to_the_rules_that_fired_in_it_or_to_the_one_at_work() {
        let mut timing = Timing::default();
        timing.sample(Duration::from_secs(4), &[1, 3, 0], None);
        timing.sample(Duration::from_secs(9), &[2, 3, 0], Some(RuleId(2)));
        timing.sample(Duration::from_secs(10), &[3, 3, 0], None);
        assert_eq!(timing.seconds(), [(RuleId(2), 5.0), (RuleId(1), 3.0), (RuleId(0), 2.0)]);
    }
}
