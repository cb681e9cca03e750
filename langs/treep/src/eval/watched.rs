//! What an observer hears of the search for answers. That search goes back and forth, so it is told only what came of it.

use crate::eval::derivation::Derivation;
use crate::eval::misses;
use crate::eval::rule_set::RuleSet;
use crate::syntax::printer::Printer;
use rewrite_core::matching::NearMiss;
use rewrite_core::{Event, Miss, Notation, Observer, Result, RuleId, Runtime};

/// How many of the calls on the way down to a failed premise are named.
const MAX_REASONS: usize = 12;

/// Passes on the misses of rules, and no step.
pub struct OnlyMisses<'a>(pub &'a mut dyn Observer);

impl Observer for OnlyMisses<'_> {
    fn observe(&mut self, _: &mut Runtime, _: &dyn Notation, _: Event<'_>) -> Result<()> {
        Ok(())
    }

    fn follows(&self, rule: RuleId) -> bool {
        self.0.follows(rule)
    }

    fn miss(&mut self, runtime: &Runtime, notation: &dyn Notation, miss: Miss) {
        self.0.miss(runtime, notation, miss);
    }
}

/// Tells how each rule of a relation fared with a call that has no answer.
pub fn report_failure(
    runtime: &mut Runtime,
    observer: &mut dyn Observer,
    active: &RuleSet,
    furthest: &Derivation,
) -> Result<()> {
    let Some(relation) = active.relation_of(furthest.call) else { return Ok(()) };
    let others = relation.iter().map(|&rule| &active.rules[rule]).filter(|rule| Some(rule.id) != furthest.rule);
    for rule in others {
        if let Some(mut near) = misses::near_miss(runtime, observer, rule, furthest.call)? {
            if near.reason.is_empty() {
                near.reason = "it matches, but gives no answer".into();
            }
            // If no rule matches at all, those that come close are all that there is to show.
            let is_caught = furthest.rule.is_none();
            observer.miss(runtime, &Printer, Miss { near, winner: None, is_caught });
        }
    }
    let Some(rule) = furthest.rule.filter(|&rule| observer.follows(rule)) else { return Ok(()) };
    let mut reasons = furthest.reasons(&runtime.store);
    if reasons.len() > MAX_REASONS {
        reasons.splice(MAX_REASONS / 2..reasons.len() - MAX_REASONS / 2, ["…".into()]);
    }
    let reason = format!("it matches, but {}", reasons.join(",\n    since "));
    let near =
        NearMiss { rule, term: furthest.call, reason, hints: Vec::new(), closeness: 1000 + reasons.len() as i64 };
    observer.miss(runtime, &Printer, Miss { near, winner: None, is_caught: true });
    Ok(())
}
