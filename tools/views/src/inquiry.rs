//! Follows some rules through a whole run, and keeps the closest that each came to applying.

use rewrite_core::matching::{Attempt, NearMiss, NoHooks, Pattern};
use rewrite_core::{
    Cause, Event, Excerpt, Feature, Miss, Nested, Notation, Observer, Result, RuleId, Runtime, Stop, Term, Zipper,
};
use rewrite_session::Session;
use std::collections::BTreeMap;

const WIDTH: usize = 110;

/// A miss as text, which outlives the run's terms.
pub struct Finding {
    pub rule: RuleId,
    pub term: String,
    pub reason: String,
    pub hints: Vec<String>,
    pub winner: Option<RuleId>,
    pub closeness: i64,
}

impl Finding {
    pub fn new(runtime: &Runtime, notation: &dyn Notation, near: NearMiss, winner: Option<RuleId>) -> Finding {
        let NearMiss { rule, term, reason, hints, closeness } = near;
        Finding { rule, term: Excerpt::brief(&runtime.store, notation, term, WIDTH), reason, hints, winner, closeness }
    }
}

/// An observer for `--why` and `--why-not`.
pub struct Inquiry {
    /// The rules to follow. With none, it follows all, but only where a catch-all gets ahead of them.
    pub(crate) rules: Vec<RuleId>,
    pub(crate) closest: BTreeMap<RuleId, Finding>,
    /// The left sides, for a language that does not report its misses.
    patterns: Vec<(RuleId, Pattern)>,
    /// The conditions that are being evaluated, with their text if their rule is followed.
    conditions: Vec<Option<(RuleId, String)>>,
}

impl Inquiry {
    /// Follows `rules` through the runs of a session.
    pub fn new(session: &mut Session, rules: Vec<RuleId>) -> Result<Inquiry> {
        let plain = match (!session.language.has(Feature::ReportedMisses)).then(|| session.plain_rules()) {
            None | Some(Err(Stop::Rejected(_))) => Vec::new(),
            Some(plain) => plain?.rules,
        };
        let patterns = plain.iter().map(|rule| (rule.id, rule.pattern(&session.runtime.store, rule.left))).collect();
        Ok(Inquiry { rules, closest: BTreeMap::new(), patterns, conditions: Vec::new() })
    }

    /// Of two that are as close, the later one is nearer to the result.
    pub(crate) fn keep(&mut self, mut finding: Finding) {
        // A guard that failed tells more than a match that was never tried.
        finding.closeness -= i64::from(finding.reason.is_empty());
        if self.closest.get(&finding.rule).is_none_or(|known| finding.closeness >= known.closeness) {
            self.closest.insert(finding.rule, finding);
        }
    }

    /// The misses of the rules that `winner` was chosen over.
    fn passed_over(
        &self,
        runtime: &mut Runtime,
        notation: &dyn Notation,
        winner: RuleId,
        redex: Term,
    ) -> Result<Vec<Miss>> {
        let chosen = self.patterns.iter().find(|(rule, _)| *rule == winner);
        let mut misses = Vec::new();
        for (rule, pattern) in self.patterns.iter().filter(|(rule, _)| *rule != winner && self.follows(*rule)) {
            let attempt = Attempt::new(runtime, pattern, &mut NoHooks, redex)?;
            // An earlier rule that matches has failed a condition, which its own events tell.
            if attempt.is_related() && (*rule > winner || !attempt.mismatches.is_empty()) {
                let is_caught =
                    *rule < winner && chosen.is_some_and(|(_, taker)| taker.covers(&runtime.store, pattern));
                misses.push(Miss {
                    near: attempt.explain(runtime, notation, *rule, pattern),
                    winner: Some(winner),
                    is_caught,
                });
            }
        }
        Ok(misses)
    }
}

impl Observer for Inquiry {
    fn observe(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        match event {
            _ if self.patterns.is_empty() => {}
            Event::Enter(reason, side) => self.conditions.push(match reason {
                Nested::Guard(rule) if self.rules.contains(&rule) => {
                    Some((rule, Excerpt::brief(&runtime.store, notation, side, WIDTH)))
                }
                _ => None,
            }),
            Event::Leave { accepted, .. } => {
                if let Some((rule, term)) = self.conditions.pop().flatten().filter(|_| !accepted) {
                    let reason = "the rule matches, but the condition with this side fails".into();
                    self.keep(Finding { rule, term, reason, hints: Vec::new(), winner: None, closeness: i64::MAX });
                }
            }
            Event::Step(step) => {
                let redex = step.redexes.first().and_then(|path| Zipper::at(&runtime.store, step.before, path));
                if let (Cause::Rule(winner), Some(redex)) = (step.cause, redex) {
                    for miss in self.passed_over(runtime, notation, winner, redex.focus())? {
                        self.miss(runtime, notation, miss);
                    }
                }
            }
            Event::Start(_) => {}
        }
        Ok(())
    }

    fn follows(&self, rule: RuleId) -> bool {
        self.rules.is_empty() || self.rules.contains(&rule)
    }

    fn miss(&mut self, runtime: &Runtime, notation: &dyn Notation, Miss { near, winner, is_caught }: Miss) {
        if self.rules.is_empty() && is_caught {
            // Most of what a catch-all takes is meant for it, so only the last time can tell of the result.
            self.closest.insert(near.rule, Finding::new(runtime, notation, near, winner));
        } else if !self.rules.is_empty() {
            self.keep(Finding::new(runtime, notation, near, winner));
        }
    }
}
