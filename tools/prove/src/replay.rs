//! Loops of a language's own strategy, which is best asked itself: a term is run, and watched for a sure sign.
//!
//! Innermost, that is a live redex or a guard that turns up within its own evaluation. For any strategy, it is the
//! whole term again, or the first one inside surroundings that no rule can ever match.

use crate::clock::Clock;
use crate::problem::Problem;
use crate::tree::{Tree, overlap};
use rewrite_core::capability::Liveness;
use rewrite_core::{
    Cause, Event, Limits, Nested, Notation, Path, Result, RuleId, Runtime, Step, Stop, Term, Zipper, print,
};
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

/// What a run showed.
pub enum Sight {
    Loop(Replay),
    /// It was still going when it was stopped, and had taken no step but by a rule.
    OnlyRules,
    Nothing,
}

struct Watch<'a> {
    problem: &'a mut Problem,
    is_innermost: bool,
    is_live: Liveness,
    clock: &'a Clock,
    start: Option<Tree>,
    terms: Vec<String>,
    /// The guards under way, and the redexes whose targets are.
    guards: Vec<(RuleId, String)>,
    redexes: Vec<(Path, String)>,
    rule: Option<RuleId>,
    again: Option<(String, bool)>,
    /// Whether the step that makes the rules active is still to come.
    awaits_rules: bool,
    has_only_rule_steps: bool,
}

/// Runs a term for at most `steps`, without effects.
pub fn replay(
    session: &mut Session,
    problem: &mut Problem,
    is_innermost: bool,
    start: Term,
    steps: u64,
    clock: &Clock,
) -> Result<Sight> {
    let Session { runtime, program, .. } = session;
    let subject = program.approximable().map_or(start, |program| program.under_rules(runtime, start));
    let mut watch = Watch {
        start: problem.tree(&runtime.store, start),
        problem,
        is_innermost,
        is_live: program.approximable().map_or(|_, _, _| true, |program| program.liveness()),
        clock,
        terms: vec![print(runtime, program.notation(), start)?],
        guards: Vec::new(),
        redexes: Vec::new(),
        rule: None,
        again: None,
        awaits_rules: subject != start,
        has_only_rule_steps: true,
    };
    let acts = runtime.acts;
    let mut observer =
        |runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>| watch.see(runtime, notation, event);
    let allowance = Limits { steps: Some(steps), memory: 32 << 20, time: clock.limit() };
    let outcome = runtime.aside(allowance, |runtime| program.run(runtime, subject, Some(&mut observer)))?;
    // What the outside answers may differ the next time.
    if outcome.is_some() || runtime.acts != acts {
        return Ok(Sight::Nothing);
    }
    Ok(match watch.again {
        Some((again, is_guard)) => Sight::Loop(Replay { terms: watch.terms, again, is_guard, rule: watch.rule }),
        None if watch.has_only_rule_steps && watch.terms.len() > 1 => Sight::OnlyRules,
        None => Sight::Nothing,
    })
}

fn text(runtime: &mut Runtime, notation: &dyn Notation, term: Term) -> Result<String> {
    runtime.store.fingerprint(term, MAX_PARTS).ok_or(Stop::Abandoned)?;
    print(runtime, notation, term)
}

impl Watch<'_> {
    fn see(&mut self, runtime: &mut Runtime, notation: &dyn Notation, event: Event<'_>) -> Result<()> {
        let is_phase = matches!(event, Event::Step(Step { cause: Cause::Phase, .. }));
        if self.awaits_rules {
            self.awaits_rules = !is_phase;
            return Ok(());
        }
        // Under other rules, the same term is not the same state.
        if is_phase || matches!(event, Event::Enter(Nested::Force, _)) {
            self.has_only_rule_steps = false;
            return Err(Stop::Abandoned);
        }
        match event {
            Event::Enter(Nested::Guard(rule), term) => self.enter(rule, text(runtime, notation, term)?),
            // A derivation that has been found is finite, whatever comes twice in it.
            Event::Enter(Nested::Premise(rule), _) => self.guards.push((rule, String::new())),
            Event::Leave { .. } => _ = self.guards.pop(),
            Event::Step(step) if self.guards.is_empty() => {
                let whole = step.whole(&mut runtime.store);
                self.step(runtime, notation, &whole)?
            }
            _ => {}
        }
        if self.again.is_some() || self.clock.is_out() { Err(Stop::Abandoned) } else { Ok(()) }
    }

    fn enter(&mut self, rule: RuleId, text: String) {
        self.rule = self.rule.or(Some(rule));
        let guard = (rule, text);
        if self.guards.contains(&guard) {
            self.again = Some((guard.1.clone(), true));
        }
        self.guards.push(guard);
    }

    fn step(&mut self, runtime: &mut Runtime, notation: &dyn Notation, step: &Step<'_>) -> Result<()> {
        self.has_only_rule_steps &= step.cause.rule().is_some();
        let after = text(runtime, notation, step.after)?;
        let path = step.redexes.first().cloned().unwrap_or_default();
        self.redexes.retain(|(open, _)| path.starts_with(open));
        match step.cause {
            Cause::Rule(rule) if self.is_innermost && (self.is_live)(&runtime.store, step.before, &path) => {
                let redex = Zipper::at(&runtime.store, step.before, &path).map_or(step.before, |zipper| zipper.focus());
                let redex = text(runtime, notation, redex)?;
                if self.redexes.iter().any(|(_, open)| *open == redex) {
                    self.again = Some((redex, false));
                    self.rule = Some(rule);
                    return Ok(());
                }
                self.redexes.push((path, redex));
            }
            Cause::Rule(_) | Cause::Operation(_) => {}
            // A reduction waits for the whole term, so it may not come in other surroundings.
            _ => self.redexes.clear(),
        }
        if self.terms.contains(&after) {
            self.again = Some((after.clone(), false));
        } else if !self.is_innermost && self.holds_start(runtime, step.after) {
            self.again = Some((self.terms[0].clone(), false));
        }
        if self.again.is_some() {
            self.rule = step.cause.rule().or(self.rule);
        }
        self.terms.push(after);
        Ok(())
    }

    fn holds_start(&mut self, runtime: &Runtime, term: Term) -> bool {
        let Some(tree) = self.problem.tree(&runtime.store, term) else { return false };
        let is_inert =
            |part: &Tree| part.is_variable() || self.problem.possible.iter().all(|rule| !overlap(part, &rule.left));
        tree.places().into_iter().any(|(position, part)| {
            Some(part) == self.start.as_ref() && tree.with(&position, Tree::Variable(0)).subterms().all(is_inert)
        })
    }
}
