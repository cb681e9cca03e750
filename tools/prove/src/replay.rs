//! Loops of a language's own strategy, which is best asked itself: a term is run, and watched for a sure sign.
//!
//! Innermost, that is a redex or a guard that turns up within its own evaluation. For any strategy, it is the whole
//! term again, or the first one inside surroundings that no rule can ever match.

use crate::clock::Clock;
use crate::problem::Problem;
use crate::tree::{Tree, overlap};
use rewrite_core::{Cause, Event, Limits, Notation, Path, Result, RuleId, Runtime, Step, Stop, Term, Zipper, print};
use rewrite_session::Session;

const MAX_PARTS: usize = 400;

/// A run that cannot end.
pub struct Replay {
    /// The start, and the term after each step.
    pub terms: Vec<String>,
    /// What comes back, and whether that is a guard.
    pub again: String,
    pub is_guard: bool,
    pub rule: Option<RuleId>,
}

struct Watch<'a> {
    problem: &'a mut Problem,
    is_innermost: bool,
    clock: &'a Clock,
    start: Option<Tree>,
    terms: Vec<String>,
    /// The guards under way, and the redexes whose targets are.
    guards: Vec<String>,
    redexes: Vec<(Path, String)>,
    rule: Option<RuleId>,
    again: Option<(String, bool)>,
}

/// Runs a term for at most `steps`, without effects.
pub fn replay(
    session: &mut Session,
    problem: &mut Problem,
    is_innermost: bool,
    start: Term,
    steps: u64,
    clock: &Clock,
) -> Result<Option<Replay>> {
    let Session { runtime, program, .. } = session;
    let tree = problem.tree(&runtime.store, start);
    let terms = vec![print(runtime, program.notation(), start)?];
    let acts = runtime.acts;
    let mut watch = Watch {
        problem,
        is_innermost,
        clock,
        start: tree,
        terms,
        guards: Vec::new(),
        redexes: Vec::new(),
        rule: None,
        again: None,
    };
    let subject = program.approximable().map_or(start, |program| program.under_rules(runtime, start));
    let mut observer =
        |runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>| watch.see(runtime, notation, event);
    runtime.aside(Limits { steps: Some(steps), memory: 32 << 20, time: Some(clock.left()) }, |runtime| {
        program.run(runtime, subject, Some(&mut observer))
    })?;
    // What the outside answers may differ the next time.
    let again = watch.again.filter(|_| runtime.acts == acts);
    Ok(again.map(|(again, is_guard)| Replay { terms: watch.terms, again, is_guard, rule: watch.rule }))
}

fn text(runtime: &mut Runtime, notation: &dyn Notation, term: Term) -> Result<String> {
    runtime.store.fingerprint(term, MAX_PARTS).ok_or(Stop::Abandoned).and_then(|_| print(runtime, notation, term))
}

impl Watch<'_> {
    fn see(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        match event {
            Event::Enter(reason, term) => {
                let guard = text(runtime, notation, term)?;
                self.rule =
                    self.rule.or(if let rewrite_core::Nested::Guard(rule) = reason { Some(rule) } else { None });
                self.again = self.guards.contains(&guard).then(|| (guard.clone(), true));
                self.guards.push(guard);
            }
            Event::Leave { .. } => _ = self.guards.pop(),
            Event::Step(step) if self.guards.is_empty() && (step.cause != Cause::Phase || self.terms.len() > 1) => {
                self.step(runtime, notation, step)?
            }
            _ => {}
        }
        if self.again.is_some() || self.clock.is_out() { Err(Stop::Abandoned) } else { Ok(()) }
    }

    fn step(&mut self, runtime: &mut Runtime, notation: &dyn Notation, step: &Step) -> Result<()> {
        let after = text(runtime, notation, step.after)?;
        let path = step.redexes.first().cloned().unwrap_or_default();
        self.redexes.retain(|(open, _)| path.starts_with(open));
        if let (Cause::Rule(rule), true) = (step.cause, self.is_innermost) {
            let redex = Zipper::at(&runtime.store, step.before, &path).map_or(step.before, |zipper| zipper.focus());
            let redex = text(runtime, notation, redex)?;
            if self.redexes.iter().any(|(_, open)| *open == redex) {
                self.again = Some((redex, false));
                self.rule = Some(rule);
                return Ok(());
            }
            self.redexes.push((path, redex));
        } else if !matches!(step.cause, Cause::Operation(_)) {
            // A reduction waits for the whole term, so it may not come in other surroundings.
            self.redexes.clear();
        }
        let is_known = self.terms.contains(&after);
        if is_known || !self.is_innermost && self.holds_start(runtime, step.after) {
            self.again = Some((if is_known { after.clone() } else { self.terms[0].clone() }, false));
            self.rule = step.cause.rule().or(self.rule);
        }
        self.terms.push(after);
        Ok(())
    }

    fn holds_start(&mut self, runtime: &Runtime, term: Term) -> bool {
        let Some(tree) = self.problem.tree(&runtime.store, term) else { return false };
        let is_inert = |around: Tree| {
            around
                .subterms()
                .all(|part| part.is_variable() || self.problem.possible.iter().all(|rule| !overlap(part, &rule.left)))
        };
        tree.places().into_iter().any(|(position, part)| {
            Some(part) == self.start.as_ref() && is_inert(tree.with(&position, Tree::Variable(0)))
        })
    }
}
