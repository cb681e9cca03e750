//! Whether every run ends.

use super::verdict::{Answer, Verdict, answer, obstructed, start, unconfirmed};
use crate::check;
use crate::clock::Clock;
use crate::endless::{self, Endless};
use crate::problem::{Problem, Reading, exact_reading, simplest_reading};
use crate::proof::{Loop, Witness};
use crate::replay::Replay;
use crate::termination::{self, Finding};
use crate::write::Writer;
use rewrite_core::plain::{Approximation, Scheme};
use rewrite_core::{Diagnostic, Result, Stop};
use rewrite_session::Session;
use std::time::Duration;

/// What `check` spends on a loop.
const A_GLANCE: Duration = Duration::from_millis(150);

pub fn approximate(session: &mut Session) -> Result<(Approximation, Problem)> {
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
    let mut is_real = |witness: Witness<'_>| is_confirmed(&problem, model.scheme, witness);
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
        (_, Some(Finding::RunsAway(found))) => writer.runaway(&found),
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

fn is_confirmed(problem: &Problem, scheme: Scheme, witness: Witness<'_>) -> bool {
    match witness {
        Witness::Loop(found) => {
            let innermost = (scheme == Scheme::Innermost).then_some(&problem.possible[..]);
            let is_well_sorted = found.terms.iter().all(|term| problem.sorts.allow(term));
            is_well_sorted && check::loops(&problem.certain, innermost, false, found).is_ok()
        }
        Witness::Runaway(found) => {
            let is_well_sorted = [0, 2].into_iter().all(|number| problem.sorts.allow(&found.start.member(number)));
            scheme == Scheme::Any && is_well_sorted && check::runs_away(&problem.certain, found).is_ok()
        }
    }
}

pub fn introduce(writer: &mut Writer<'_>, model: &Approximation, is_innermost: bool, claim: &str) {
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
    let clock = &Clock::steady(&session.runtime, A_GLANCE);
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
