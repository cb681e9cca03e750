//! Whether all results of a term can meet again.

use super::verdict::{Answer, Verdict, answer, obstructed, plain_rules, start, unconfirmed};
use crate::check;
use crate::clock::Clock;
use crate::confluence::{self};
use crate::problem::{Problem, exact_reading};
use crate::proof::Fork;
use crate::write::Writer;
use rewrite_core::plain::{PlainRules, Scheme};
use rewrite_core::{Diagnostic, Feature, Result, Stop};
use rewrite_session::Session;
use std::time::Duration;

/// What `compare` spends on a proof.
const A_GLANCE: Duration = Duration::from_millis(600);

const UNDER_A_STRATEGY: &str = "under a strategy, confluence is shown only for rules that end and are confluent without \
    it. Leave the strategy out to ask about every position";

/// Whether all results of a term can meet again.
pub fn confluence(session: &mut Session, time: Duration) -> Result<Answer> {
    let clock = start(session, time);
    let model = session.approximation();
    let is_restricted = model.as_ref().is_ok_and(|model| model.scheme != Scheme::Any);
    let has_strategy = is_restricted && session.language.has(Feature::FirstOrder);
    let signature = model.map(|model| model.signature);
    let plain = match plain_rules(session) {
        Err(Stop::Rejected(obstacle)) if signature.is_ok() => return obstructed(session, &obstacle),
        plain => plain?,
    };
    if let Some(step) = &plain.built_in.on_own_terms {
        return obstructed(session, step);
    }
    let mut problem = Problem::new(&mut session.runtime, &plain.rules, exact_reading(session.language))?;
    problem.declare(&signature.unwrap_or_default());
    let is_real = |fork: &Fork| {
        let is_well_sorted = fork.sides.iter().flatten().all(|term| problem.sorts.allow(term));
        is_well_sorted && check::not_confluent(&problem.certain, &problem.possible, fork).is_ok()
    };
    let finding = match problem.has_conditions() {
        // A strategy may never make a fork, or never let one meet. It does come to a normal form that is the only one.
        _ if has_strategy => match confluence::convergent(problem.question(false), &clock) {
            Some(proof) if !problem.has_conditions() => confluence::Finding::Confluent(proof),
            _ => return obstructed(session, &Diagnostic::error(UNDER_A_STRATEGY)),
        },
        true => confluence::Forks::new(&problem.certain)
            .next(&clock.for_at_most(clock.left() / 4), is_real)
            .map_or(confluence::Finding::Open, confluence::Finding::Forks),
        false => confluence::search(problem.question(false), &clock, is_real),
    };
    let mut writer = Writer::new(session, &problem);
    match finding {
        confluence::Finding::Confluent(proof) => {
            if let Some(step) = &plain.built_in.on_any_term {
                return obstructed(writer.session, step);
            }
            if let Err(condition) = check::confluent(&problem.rules, &proof) {
                return unconfirmed(writer, condition);
            }
            writer.confluence(&proof);
            answer(writer, Verdict::Yes)
        }
        confluence::Finding::Forks(fork) => {
            writer.fork(&fork);
            answer(writer, Verdict::No)
        }
        confluence::Finding::Open if problem.has_conditions() => {
            obstructed(writer.session, &Diagnostic::error("no theorem here covers rules with conditions"))
        }
        confluence::Finding::Open => {
            writer.undecided(&problem.rules);
            answer(writer, Verdict::Maybe)
        }
    }
}

/// Whether the rules can be shown at once to end and to be confluent, so that every style must give one result.
pub fn is_convergent(session: &mut Session, plain: &PlainRules) -> bool {
    if plain.built_in.on_own_terms.is_some() {
        return false;
    }
    let reading = exact_reading(session.language);
    let Ok(problem) = Problem::new(&mut session.runtime, &plain.rules, reading) else { return false };
    let proof = (!problem.has_conditions())
        .then(|| confluence::convergent(problem.question(false), &Clock::new(&session.runtime, A_GLANCE)));
    proof.flatten().is_some_and(|proof| check::confluent(&problem.rules, &proof).is_ok())
}
