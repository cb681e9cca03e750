//! Rules that end are confluent if and only if each critical pair has one normal form (Knuth and Bendix, 1970).

use crate::clock::Clock;
use crate::proof::{Criterion, Peak, Valley};
use crate::rewriting::{normalizing, peaks};
use crate::termination::{self, Finding, Question};

pub fn test(question: Question<'_>, clock: &Clock) -> Option<(Criterion, Vec<Valley>)> {
    let rules = question.rules;
    let valley = |peak: &Peak| {
        let sides = [normalizing(rules, &peak.by_inner)?, normalizing(rules, &peak.by_outer)?];
        (sides[0].last() == sides[1].last() && !clock.is_out()).then(|| Valley { source: peak.source.clone(), sides })
    };
    let valleys = peaks(rules, rules, false)?.iter().map(valley).collect::<Option<_>>()?;
    let Finding::Ends(arguments) = termination::search(question, clock, Some(&mut |_| true)) else { return None };
    Some((Criterion::KnuthBendix(arguments), valleys))
}
