//! `pairs`: each critical pair, and whether it joins.

use super::verdict::{plain_rules, start};
use crate::clock::Clock;
use crate::confluence::{Way, join};
use crate::index::Index;
use crate::problem::{Problem, exact_reading};
use crate::proof::Peak;
use crate::rewriting::{normalizing, overlaps_in};
use crate::tree::{Rule, Tree};
use crate::write::{Document, Writer};
use rewrite_core::matching::index_or_push;
use rewrite_core::{Diagnostic, Limit, Result, Stop};
use rewrite_session::Session;
use std::time::Duration;

/// How many critical pairs the rules have, and each in words.
pub fn critical_pairs(session: &mut Session, time: Duration) -> Result<(usize, Document)> {
    let clock = start(session, time);
    let plain = plain_rules(session)?;
    if let Some(step) = &plain.built_in.on_own_terms {
        session.runtime.warn(step.clone().note("the critical pairs leave that out"));
    }
    let problem = Problem::new(&mut session.runtime, &plain.rules, exact_reading(session.language))?;
    let mut rules = Vec::new();
    problem.possible.iter().for_each(|rule| _ = index_or_push(&mut rules, rule.clone()));
    let peaks = all_peaks(&rules, &clock);
    session.runtime.meter.poll()?;
    clock.go_on().ok_or(Stop::Limit(Limit::Time(time)))?;
    let peaks =
        peaks.ok_or_else(|| Stop::failed(Diagnostic::error("the critical pairs are too many or too large to list")))?;

    let mut writer = Writer::new(session, &problem);
    if problem.has_conditions() && !peaks.is_empty() {
        writer.out.say("Each rule is taken to apply whatever its conditions say, but only those without any are used to join a pair.");
    }
    let certain: Vec<Rule> = problem.certain.iter().filter(|rule| rule.is_proper()).cloned().collect();
    for (number, peak) in (1..).zip(&peaks) {
        writer.session.runtime.meter.poll()?;
        let sides = (!clock.is_out()).then(|| sides(&certain, peak)).flatten();
        writer.critical_pair(number, &rules, peak, sides.as_ref());
    }
    Ok((peaks.len(), writer.out))
}

/// Two rules that overlap at the root count once, and a rule does not overlap itself there.
fn all_peaks(rules: &[Rule], clock: &Clock) -> Option<Vec<Peak>> {
    let index = Index::new(rules.iter().map(|rule| &rule.left));
    let mut peaks = Vec::new();
    for (outer, rule) in rules.iter().enumerate() {
        clock.go_on()?;
        let own = overlaps_in(rule, outer, rules, |part| index.candidates(part), false)?;
        peaks.extend(own.into_iter().filter(Peak::is_first_at_root));
    }
    Some(peaks)
}

/// The steps from the two results to a common one, or else to their two normal forms.
fn sides(rules: &[Rule], peak: &Peak) -> Option<[Vec<Tree>; 2]> {
    let ends = [&peak.by_outer, &peak.by_inner];
    join(ends, [&[Way::Steps(rules)]; 2]).or_else(|| Some([normalizing(rules, ends[0])?, normalizing(rules, ends[1])?]))
}
