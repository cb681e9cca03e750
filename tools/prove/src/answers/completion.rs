//! `complete`: rules for some equations, and the word problem.

use super::verdict::{Verdict, plain_rules, read_plain, start};
use crate::clock::Clock;
use crate::completion::{self, Attempt, Ending, Request, State};
use crate::problem::{Problem, Reading, exact_reading, simplest_reading};
use crate::proof::{Confluence, Criterion};
use crate::tree::{Rule, Tree};
use crate::write::{Document, Writer};
use crate::{check, confluence, given};
use rewrite_core::plain::PlainRule;
use rewrite_core::{Diagnostic, Limit, Result, Stop, Term};
use rewrite_session::Session;
use std::time::Duration;

/// The most parts of a term on the way to a normal form.
const MAX_SIZE: usize = 5_000;

/// What is asked of a completion.
pub struct Completion<'a> {
    /// The text of the one order to use.
    pub order: Option<&'a str>,
    /// Two terms that may or may not be equal.
    pub terms: Option<[&'a str; 2]>,
    /// Hears of each new part of the way, if that is wanted.
    pub listener: Option<Listener<'a>>,
}

type Listener<'a> = &'a mut dyn FnMut(&Session, Document);

/// What came of a completion.
pub struct Completed {
    /// The rules, as a file in the program's language.
    pub file: String,
    /// Whether the two terms are equal, and their normal forms.
    pub decision: Option<(Verdict, [String; 2])>,
    /// Why the rules are not complete, if they are not.
    pub failure: Option<Stop>,
}

/// A convergent system for the rules, taken as equations.
pub fn complete(session: &mut Session, time: Duration, mut asked: Completion<'_>) -> Result<Completed> {
    let clock = start(session, time);
    let terms = asked.terms.map(|texts| read_terms(session, texts)).transpose()?;
    let mut problem = equations(session, terms.as_ref().map_or(&[], |terms| terms))?;
    let order = asked.order.map(|text| given::read(session, &problem, text)).transpose()?;
    let order = order.transpose().map_err(|fault| Diagnostic::error("this is no reduction order").note(fault))?;
    let terms = terms.map(|terms| trees(session, &mut problem, terms)).transpose()?;
    let max_steps = session.runtime.meter.limits.steps.take();
    let max_rules = max_steps.map_or(usize::MAX, |steps| steps.try_into().unwrap_or(usize::MAX));

    let mut writer = Writer::new(session, &problem);
    let mut told = None;
    let mut tell = |writer: &mut Writer<'_>, attempt: &Attempt, told: &mut Option<usize>| {
        let Some(listener) = &mut asked.listener else { return };
        if told.is_none() {
            writer.orientation(&attempt.order);
        }
        writer.history(&attempt.events[told.replace(attempt.events.len()).unwrap_or(0)..]);
        listener(writer.session, std::mem::take(&mut writer.out));
    };
    let request =
        Request { equations: &problem.rules, order, max_rules, clock: &clock.for_at_most(clock.left().mul_f32(0.96)) };
    let Ending { attempt, is_first } = completion::complete(request, &mut |attempt| {
        tell(&mut writer, attempt, &mut told);
        writer.session.runtime.meter.poll()
    })?;
    writer.session.runtime.meter.poll()?;
    if !is_first {
        writer.out.say("That order had not come to an end when another did.");
        tell(&mut writer, &attempt, &mut None);
    }
    let rules = attempt.rules.to_vec();
    let failure = match attempt.state {
        State::Complete => {
            confirm(&problem.rules, &attempt, &clock).err().map(|fault| fault.unwrap_or(Stop::Limit(Limit::Time(time))))
        }
        State::Going => Some(Stop::Limit(Limit::Time(time))),
        State::OutOfSteps => Some(Stop::Limit(Limit::Steps(max_steps.unwrap_or_default()))),
        State::TooLarge if attempt.waiting.is_empty() => Some(Stop::Limit(Limit::Size("the rules"))),
        State::Stuck | State::TooLarge => Some(unoriented(&mut writer, &attempt.waiting[0], asked.order.is_some())),
    };
    if failure.is_some() {
        return Ok(Completed { file: writer.file(&rules).unwrap_or_default(), decision: None, failure });
    }
    let decision = terms.map(|terms| decide(&mut writer, &attempt, &terms, &clock, time)).transpose()?;
    let file = if decision.is_some() { String::new() } else { writer.file(&rules)? };
    Ok(Completed { file, decision, failure })
}

/// They are read in a way that is exact for the `terms` too.
fn equations(session: &mut Session, terms: &[Term]) -> Result<Problem> {
    let plain = plain_rules(session)?;
    if let Some(step) = &plain.built_in.on_own_terms {
        session.runtime.warn(step.clone().note("the completed rules leave that out"));
    }
    if let Some(rule) = plain.rules.iter().find(|rule| !rule.conditions.is_empty()) {
        let error = Diagnostic::error("an equation to complete can have no condition");
        return Err(error.at(session.runtime.rules.span(rule.id)).into());
    }
    let id = session.runtime.add_named_rule(None, None);
    let as_rule =
        |&right: &Term| PlainRule { id, left: Term::EMPTY, right, conditions: Vec::new(), variables: Vec::new() };
    let all: Vec<PlainRule> = plain.rules.iter().cloned().chain(terms.iter().map(as_rule)).collect();
    let reading = match exact_reading(session.language) {
        Reading::Lists => simplest_reading(&session.runtime.store, &all, plain.is_curried),
        exact => exact,
    };
    Problem::new(&mut session.runtime, &plain.rules, reading)
}

fn read_terms(session: &mut Session, [left, right]: [&str; 2]) -> Result<[Term; 2]> {
    Ok([read_plain(session, "<term>", left)?, read_plain(session, "<term>", right)?])
}

/// A variable is read as one more constant, which no equation knows anything about.
fn trees(session: &Session, problem: &mut Problem, terms: [Term; 2]) -> Result<[Tree; 2]> {
    let [left, right] = terms.map(|term| problem.tree(&session.runtime.store, term));
    left.zip(right).map(Into::into).ok_or_else(|| Diagnostic::error("the term is too large").into())
}

/// The error is nothing if the time ran out.
fn confirm(equations: &[Rule], attempt: &Attempt, clock: &Clock) -> Result<(), Option<Stop>> {
    let rules = attempt.rules.to_vec();
    let valleys = confluence::valleys(&rules, clock).ok_or(None)?;
    let criterion = Criterion::KnuthBendix(attempt.order.proof(&rules));
    let proof = Confluence { added: Vec::new(), dropped: Vec::new(), rules: rules.clone(), criterion, valleys };
    let checked = check::confluent(&rules, &proof)
        .and_then(|()| check::joins(&rules, equations))
        .and_then(|()| check::follows(equations, &attempt.lemmas, &rules));
    checked.map_err(|condition| {
        Some(Stop::failed(Diagnostic::error(format!(
            "rules were found, but the checker could not confirm that {condition}"
        ))))
    })
}

fn unoriented(writer: &mut Writer<'_>, equation: &Rule, is_given: bool) -> Stop {
    let span = writer.problem.origins.get(equation).and_then(|origin| writer.session.runtime.rules.span(origin.id));
    let error = Diagnostic::error(format!("the equation `{}` cannot be oriented", writer.equation(equation))).at(span);
    let cause = match is_given {
        true => "as a rule it would not make terms smaller, in either direction, in the given order",
        false => {
            "as a rule it would not make terms smaller, in either direction, and no other order that was tried did better"
        }
    };
    Stop::failed(error.note(cause))
}

fn decide(
    writer: &mut Writer<'_>,
    attempt: &Attempt,
    terms: &[Tree; 2],
    clock: &Clock,
    time: Duration,
) -> Result<(Verdict, [String; 2])> {
    let mut normal = terms.clone();
    for term in &mut normal {
        while let Some(next) = attempt.rules.step(term) {
            clock.go_on().ok_or(Stop::Limit(Limit::Time(time)))?;
            if next.size(MAX_SIZE) >= MAX_SIZE {
                return Err(Stop::Limit(Limit::Size("the terms on the way to a normal form")));
            }
            *term = next;
        }
    }
    let verdict = if normal[0] == normal[1] { Verdict::Yes } else { Verdict::No };
    let [left, right] = normal.map(|tree| writer.whole(&tree));
    Ok((verdict, [left?, right?]))
}
