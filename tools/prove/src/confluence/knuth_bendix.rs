//! Rules that end are confluent if and only if each critical pair has one normal form (Knuth and Bendix, 1970).

use crate::clock::Clock;
use crate::proof::{Criterion, Peak, Valley};
use crate::rewriting::{normalizing, peaks};
use crate::termination::{self, Finding, Question};
use crate::tree::Rule;

pub fn test(question: Question<'_>, clock: &Clock) -> Option<(Criterion, Vec<Valley>)> {
    let valleys = valleys(question.rules, clock)?;
    let Finding::Ends(arguments) = termination::search(question, clock, Some(&mut |_| true)) else { return None };
    Some((Criterion::KnuthBendix(arguments), valleys))
}

/// The way from the two sides of each critical pair to their one normal form.
pub fn valleys(rules: &[Rule], clock: &Clock) -> Option<Vec<Valley>> {
    let valley = |peak: &Peak| {
        let sides = [normalizing(rules, &peak.by_inner)?, normalizing(rules, &peak.by_outer)?];
        (sides[0].last() == sides[1].last() && !clock.is_out()).then(|| Valley { source: peak.source.clone(), sides })
    };
    peaks(rules, rules, false)?.iter().map(valley).collect()
}
