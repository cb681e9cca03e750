//! What `search` prints, and the page that it writes.

use crate::front::{Front, say};
use crate::watcher::Watcher;
use rewrite_core::{Diagnostic, Event, Observer, Result, Step, Stop, Term, counted};
use rewrite_explore::temporal::{self, Claim, Counterexample, Fairness};
use rewrite_explore::{Goal, Question};
use rewrite_session::Session;
use rewrite_views::lane::Lane;
use rewrite_views::page::Page;

/// Prints normal forms as they are found, or else a path.
pub fn search(session: &mut Session, question: Question<'_>, explains: bool, front: &dyn Front) -> Result<()> {
    let print = |session: &mut Session, term| session.print(term).and_then(|text| session.runtime.output.line(&text));
    let found = rewrite_explore::search(session, question, print)?;
    let all = format!("{} can be reached", counted(found.terms as u64, "term"));
    let after = counted(found.path.len().saturating_sub(1) as u64, "step");
    let outcome = match question.goal {
        Goal::NormalForms => format!("{all}, with {}.", counted(found.normal_forms as u64, "normal form")),
        Goal::Match(goal) if found.path.is_empty() => format!("There is no path to {goal}: {all}, and none matches."),
        Goal::Match(goal) => format!("A shortest path to {goal} has {after}."),
        Goal::Mismatch(_) if found.path.is_empty() && found.terms == 1 => {
            "It holds of the start term, and no other can be reached. --by names the relation that takes the steps."
                .into()
        }
        Goal::Mismatch(_) if found.path.is_empty() => format!("It always holds: {all}, and each matches."),
        Goal::Mismatch(invariant) => {
            format!("{invariant} does not always hold: the term after {after} does not match.")
        }
    };
    let mut steps = Vec::new();
    if explains || front.wants_page() {
        for &[before, after] in found.path.array_windows() {
            steps.push(found.step(session, before, after)?);
        }
    }
    let start = found.path.first().copied();
    if front.wants_page() {
        let lanes = vec![lane(session, start, &steps).finish(&outcome)];
        front.keep_page(&Page { kind: "search", lanes, ..Page::default() }.html(session), session)?;
    }
    let show_path = |session: &mut Session| match start {
        Some(start) if explains => explain(session, start, &steps, front),
        _ => list(session, &found.path),
    };
    match question.goal {
        Goal::Match(goal) if found.path.is_empty() => {
            let error = Diagnostic::error(format!("there is no path to `{goal}`"));
            Err(Stop::failed(error.note(format!("{all}, and none matches"))))
        }
        Goal::Mismatch(invariant) if !found.path.is_empty() => {
            unless_closed(show_path(session))?;
            let error = Diagnostic::error(format!("`{invariant}` does not always hold"));
            Err(Stop::failed(error.note(format!("the term after {after} does not match"))))
        }
        goal => {
            session.runtime.check_warnings()?;
            match goal {
                Goal::Mismatch(_) => session.runtime.output.line(&outcome),
                Goal::Match(_) => show_path(session),
                Goal::NormalForms if found.normal_forms > 0 => Ok(()),
                Goal::NormalForms => {
                    say(session, &format!("There is no normal form: {all}, and each has a next."));
                    Ok(())
                }
            }
        }
    }
}

/// Says that a formula holds, or else prints a path, an empty line and a cycle.
pub fn check_formula(session: &mut Session, claim: Claim<'_>, explains: bool, front: &dyn Front) -> Result<()> {
    let verdict = temporal::check(session, claim)?;
    let paths = if claim.fairness == Fairness::None { "path" } else { "fair path" };
    let Some(counterexample) = verdict.counterexample else {
        let outcome = format!("It holds on every {paths}: {} visited.", counted(verdict.terms as u64, "term"));
        if front.wants_page() {
            let lanes = vec![Lane::new("").finish(&outcome)];
            front.keep_page(&Page { kind: "search", lanes, ..Page::default() }.html(session), session)?;
        }
        session.runtime.check_warnings()?;
        return session.runtime.output.line(&outcome);
    };
    let Counterexample { terms, steps: [path, cycle], unfairness } = counterexample;
    let lengths = [&path, &cycle].map(|steps| counted(steps.len() as u64, "step"));
    let shape = format!("after {}, a cycle of {} repeats for ever", lengths[0], lengths[1]);
    let start = path.first().unwrap_or(&cycle[0]).before;
    if front.wants_page() {
        let lanes =
            vec![lane(session, Some(start), path.iter().chain(&cycle)).finish(&format!("It does not hold: {shape}."))];
        let parting = Some((path.len() as u64 + 1, "The cycle begins with this step.".into()));
        front.keep_page(&Page { kind: "search", lanes, parting, ..Page::default() }.html(session), session)?;
    }
    let mut show = || {
        if !explains {
            list(session, &terms[0])?;
            session.runtime.output.write("\n")?;
            return list(session, &terms[1]);
        }
        if !path.is_empty() {
            explain(session, start, &path, front)?;
        }
        session.runtime.output.line("This cycle repeats for ever:")?;
        explain(session, cycle[0].before, &cycle, front)
    };
    unless_closed(show())?;
    let error = Diagnostic::error(format!("`{}` does not hold on every {paths}", claim.formula)).note(shape);
    Err(Stop::failed(
        unfairness.into_iter().fold(error, |error, cause| error.note(format!("the cycle is unfair: {cause}"))),
    ))
}

/// A verdict stands, even if nobody reads the path that shows it.
fn unless_closed(shown: Result<()>) -> Result<()> {
    if shown == Err(Stop::Abandoned) { Ok(()) } else { shown }
}

fn list(session: &mut Session, terms: &[Term]) -> Result<()> {
    terms.iter().try_for_each(|&term| session.print(term).and_then(|text| session.runtime.output.line(&text)))
}

fn explain(session: &mut Session, start: Term, steps: &[Step<'_>], front: &dyn Front) -> Result<()> {
    let mut watcher = Watcher::new(front, false, true);
    watcher.loops = None;
    for event in [Event::Start(start)].into_iter().chain(steps.iter().map(Event::Step)) {
        watcher.observe(&mut session.runtime, session.program.notation(), event)?;
    }
    watcher.finish(&mut session.runtime)
}

fn lane<'a>(session: &mut Session, start: Option<Term>, steps: impl IntoIterator<Item = &'a Step<'a>>) -> Lane {
    let mut lane = Lane::new("");
    for event in start.map(Event::Start).into_iter().chain(steps.into_iter().map(Event::Step)) {
        lane.record(&mut session.runtime, session.program.notation(), event);
    }
    lane
}
