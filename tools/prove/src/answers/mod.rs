//! The questions as a user asks them: of a program, and with an answer only once it is confirmed.

mod completion;
mod given;
mod pairs;
mod saturation;
mod unification;

pub use completion::{Completed, Completion, complete};
pub use given::termination_by;
pub use pairs::critical_pairs;
pub use saturation::{Saturated, saturate};
pub use unification::{Unified, unify};

use crate::check;
use crate::clock::Clock;
use crate::confluence::{self};
use crate::endless::{self, Endless};
use crate::problem::{Problem, Reading, exact_reading, simplest_reading};
use crate::proof::{Fork, Loop};
use crate::replay::Replay;
use crate::termination::{self, Finding};

use crate::write::{Document, Writer};
use rewrite_core::plain::{Approximation, PlainRules, Scheme};
use rewrite_core::{Diagnostic, Result, Stop};
use rewrite_session::Session;
use std::time::Duration;

/// What `check` and `compare` spend on a proof.
const A_GLANCE: Duration = Duration::from_millis(150);

/// As the competitions have it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Verdict {
    Yes,
    No,
    Maybe,
}

/// A verdict with its reasons.
#[expect(missing_docs, reason = "the names say it all")]
pub struct Answer {
    pub verdict: Verdict,
    pub proof: Document,
}

/// A clock that leaves some of `time` for confirming and writing. The run's own no longer applies.
fn start(session: &mut Session, time: Duration) -> Clock {
    session.runtime.meter.limits.time = None;
    Clock::new(&session.runtime, time.saturating_sub(session.runtime.meter.elapsed()).mul_f32(0.94))
}

fn answer(writer: Writer<'_>, verdict: Verdict) -> Result<Answer> {
    writer.session.runtime.meter.poll().map(|()| Answer { verdict, proof: writer.out })
}

fn unconfirmed(mut writer: Writer<'_>, condition: &str) -> Result<Answer> {
    writer.out.say(format!(
        "A proof was found, but the checker could not confirm that {condition}. That is a fault of `rewrite`."
    ));
    answer(writer, Verdict::Maybe)
}

fn obstructed(session: &Session, obstacle: &Diagnostic) -> Result<Answer> {
    let mut proof = Document::default();
    let place = obstacle.labels.first().map(|&(span, _)| format!(" ({})", session.runtime.sources.place(span)));
    proof.say(format!("Nothing was settled: {}{}.", obstacle.message, place.unwrap_or_default()));
    session.runtime.meter.poll().map(|()| Answer { verdict: Verdict::Maybe, proof })
}

fn approximate(session: &mut Session) -> Result<(Approximation, Problem)> {
    let model = session.approximation()?;
    // Innermost, a list with a strange head is worked out before any rule sees it.
    let reading = match (exact_reading(session.language), model.runs_innermost) {
        (Reading::Lists, true) => simplest_reading(&session.runtime.store, &model.rules, false),
        (exact, _) => exact,
    };
    let mut problem = Problem::new(&mut session.runtime, &model.rules, reading)?;
    problem.declare(&model.signature);
    Ok((model, problem))
}

/// The plain rules of a program. A text that was taken for another language has none, and is refused.
fn plain_rules(session: &mut Session) -> Result<PlainRules> {
    let plain = session.plain_rules();
    if !plain.as_ref().is_ok_and(|plain| !plain.rules.is_empty()) {
        session.approximation()?;
    }
    plain
}

/// Whether every run ends.
pub fn termination(session: &mut Session, time: Duration) -> Result<Answer> {
    let clock = start(session, time);
    let (model, mut problem) = approximate(session)?;
    let is_innermost = model.is_exact
        && !problem.has_conditions()
        && (model.scheme == Scheme::Innermost || model.scheme == Scheme::Own && model.runs_innermost);
    let own = |session: &mut Session, problem: &mut Problem, clock: &Clock| {
        if model.scheme != Scheme::Own {
            return Ok(None);
        }
        endless::Search { session, model: &model, problem, steps: 2000, clock }.run()
    };
    let mut endless = own(session, &mut problem, &clock.for_at_most(A_GLANCE.min(clock.left() / 4)))?;
    let mut is_real = |found: &Loop| {
        let innermost = (model.scheme == Scheme::Innermost).then_some(&problem.possible[..]);
        let is_well_sorted = found.terms.iter().all(|term| problem.sorts.allow(term));
        is_well_sorted && check::loops(&problem.certain, innermost, false, found).is_ok()
    };
    let finding = (endless.is_none() && model.obstacle.is_none()).then(|| match model.scheme {
        Scheme::Own => {
            termination::search(problem.question(is_innermost), &clock.for_at_most(clock.left().mul_f32(0.8)), None)
        }
        _ => termination::search(problem.question(is_innermost), &clock, Some(&mut is_real)),
    });
    if endless.is_none() && !matches!(finding, Some(Finding::Ends(_))) {
        endless = own(session, &mut problem, &clock)?;
    }
    let mut writer = Writer::new(session, &problem);
    match (endless, finding) {
        (Some(Endless::Replayed(run)), _) => writer.replayed(&run),
        (Some(Endless::Growing(found)), _) | (_, Some(Finding::Loops(found))) => writer.endless(&found),
        (_, Some(Finding::Ends(arguments))) => {
            if let Err(condition) = check::terminating(&problem.rules, is_innermost, &arguments) {
                return unconfirmed(writer, condition);
            }
            introduce(&mut writer, &model, is_innermost, "Every run ends");
            writer.arguments(&problem.rules, &arguments, true);
            return answer(writer, Verdict::Yes);
        }
        (_, Some(Finding::Open(arguments, rest))) => {
            introduce(
                &mut writer,
                &model,
                is_innermost,
                "Neither a proof nor a loop was found. The question is whether every run ends",
            );
            writer.arguments(&problem.rules, &arguments, false);
            writer.out.heading("What remains");
            writer.out.say("No order was found for these. If the rules can go on for ever, it is by them:");
            rest.iter().for_each(|cycle| writer.rules(cycle));
            return answer(writer, Verdict::Maybe);
        }
        (None, None) => {
            return obstructed(
                writer.session,
                &model.obstacle.unwrap_or_else(|| Diagnostic::error("there was no time")),
            );
        }
    }
    answer(writer, Verdict::No)
}

fn introduce(writer: &mut Writer<'_>, model: &Approximation, is_innermost: bool, claim: &str) {
    writer.out.say(match (model.scheme, is_innermost) {
        (Scheme::Own, _) => format!(
            "{claim}, on any term of plain data. The proof allows any rule at any {}position.",
            if is_innermost { "innermost " } else { "" }
        ),
        (Scheme::Innermost, _) => format!("{claim} that rewrites innermost, on any term."),
        (Scheme::Any, _) => format!("{claim}, on any term, with any rule at any position."),
    });
    if writer.problem.has_conditions() || !model.is_exact {
        writer.out.say("These rules can do all that the program can, and more. A guard or a condition may always hold, and a step into `if` or `where` stands for working it out. What is built in may give any of its results.");
        writer.rules(&writer.problem.rules);
    }
}

/// Warns of a loop that can be shown at once.
pub fn warn_of_loop(session: &mut Session) -> Result<()> {
    let (model, mut problem) = match approximate(session) {
        Err(Stop::Rejected(_)) => return Ok(()),
        other => other?,
    };
    let clock = &Clock::new(&session.runtime, A_GLANCE);
    let found = endless::Search { session, model: &model, problem: &mut problem, steps: 50, clock }.run()?;
    let (start, again, rule) = match found {
        None => return Ok(()),
        Some(Endless::Replayed(Replay { mut terms, again, rule, .. })) => (terms.swap_remove(0), again, rule),
        Some(Endless::Growing(Loop { terms, position })) => {
            let rule = problem.certain.iter().find(|rule| terms[0].subterms().any(|part| rule.apply(part).is_some()));
            let mut writer = Writer::new(session, &problem);
            let again =
                terms.last().and_then(|last| last.at(&position)).map(|tree| writer.text(tree)).unwrap_or_default();
            (writer.text(&terms[0]), again, rule.map(|rule| problem.origins[rule].id))
        }
    };
    let warning = Diagnostic::warning(format!("the run of `{start}` never ends"))
        .at(rule.and_then(|rule| session.runtime.rules.span(rule)));
    let warning = warning.note(if again == start {
        "it comes back to itself".into()
    } else {
        format!("it comes to `{again}`, and so on")
    });
    session
        .runtime
        .warn(warning.help("if that is not meant, make an argument smaller, or put a rule that stops before this one"));
    Ok(())
}

/// Whether all results of a term can meet again.
pub fn confluence(session: &mut Session, time: Duration) -> Result<Answer> {
    let clock = start(session, time);
    let signature = session.approximation().map(|model| model.signature);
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
        .then(|| confluence::convergent(problem.question(false), &Clock::new(&session.runtime, 4 * A_GLANCE)));
    proof.flatten().is_some_and(|proof| check::confluent(&problem.rules, &proof).is_ok())
}
