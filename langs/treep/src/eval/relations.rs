//! The definition of a relation's answers. They are found by backtracking: for each rule, each match of its
//! left side, and each solution of its guards. The search keeps the derivation of each, for those who watch.

use crate::eval::context::Context;
use crate::eval::derivation::{Derivation, Premise};
use crate::eval::left::LeftSide;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{MATCH, Position, TRUE};
use crate::values::map::{self, Bindings};
use crate::values::substitute::substitute;
use rewrite_core::matching::{Matcher, Paused};
use rewrite_core::{Result, RuleId, Term, Terms, deep};
use std::rc::Rc;

/// What the stepper does for the search.
pub trait Evaluator {
    /// Evaluates a live term as a program, or expands a dormant one.
    fn evaluate(
        &mut self,
        context: &mut Context<'_>,
        active: &Rc<RuleSet>,
        term: Term,
        position: Position,
    ) -> Result<Term>;

    /// Hears of a call without an answer.
    fn hear_failure(&mut self, context: &mut Context<'_>, active: &RuleSet, furthest: &Derivation) -> Result<()>;
}

pub struct Solver<'a, 'c> {
    pub context: &'a mut Context<'c>,
    pub active: &'a Rc<RuleSet>,
    pub evaluator: &'a mut dyn Evaluator,
}

impl Solver<'_, '_> {
    fn evaluate(&mut self, term: Term) -> Result<Term> {
        self.evaluator.evaluate(self.context, self.active, term, Position::Live)
    }

    /// A call with each of its arguments evaluated.
    fn with_values(&mut self, call: Term) -> Result<Term> {
        let mut elements: Terms = self.context.runtime.store.children(call).collect();
        for argument in &mut elements[1..] {
            *argument = self.evaluate(*argument)?;
        }
        Ok(self.context.runtime.store.list(&elements))
    }

    fn is_call(&self, term: Term) -> bool {
        self.active.relation_of(term).is_some()
    }

    fn is_false(&self, term: Term) -> bool {
        term == self.context.truth(false)
    }
}

/// The search for the answers of one call.
pub struct Answers {
    /// That call, and above it each that is the target of the one below.
    calls: Vec<Call>,
    /// How the last answer came about, or at the end the attempt that got furthest.
    pub derivation: Option<Rc<Derivation>>,
}

struct Call {
    term: Term,
    /// The rules that are still to be tried, the next one last.
    rules: Vec<usize>,
    /// The other matches of the rule that is being tried.
    matches: Option<Box<Paused>>,
    /// That rule, and the search through its guards.
    attempt: Option<(usize, Solutions)>,
    furthest: Option<Derivation>,
    has_answered: bool,
}

impl Drop for Answers {
    fn drop(&mut self) {
        deep(|| self.calls.clear());
    }
}

impl Answers {
    /// Begins the search, for a call whose arguments have no step left.
    pub fn new(solver: &mut Solver<'_, '_>, call: Term) -> Result<Answers> {
        Ok(Answers { calls: vec![Call::new(solver, call)?], derivation: None })
    }

    pub fn next(&mut self, solver: &mut Solver<'_, '_>) -> Result<Option<Term>> {
        while let Some(call) = self.calls.last_mut() {
            let Some((rule, target)) = call.next_target(solver)? else {
                self.give_up_call(solver)?;
                continue;
            };
            solver.context.runtime.meter.step(Some(rule))?;
            if solver.is_call(target) {
                let next = solver.with_values(target)?;
                self.calls.push(Call::new(solver, next)?);
                continue;
            }
            let answer = solver.evaluate(target)?;
            if !solver.is_false(answer) {
                self.derivation = self.derive(answer);
                return Ok(Some(answer));
            }
            call.note_failure(vec![Premise::Fails(target)]);
        }
        Ok(None)
    }

    fn give_up_call(&mut self, solver: &mut Solver<'_, '_>) -> Result<()> {
        let Some(call) = self.calls.pop().filter(|call| !call.has_answered) else { return Ok(()) };
        let unmatched =
            || Derivation { rule: None, call: call.term, answer: None, bindings: Vec::new(), premises: Vec::new() };
        let furthest = Rc::new(call.furthest.clone().unwrap_or_else(unmatched));
        solver.evaluator.hear_failure(solver.context, solver.active, &furthest)?;
        match self.calls.last_mut() {
            Some(caller) => caller.note_failure(vec![Premise::Call(furthest)]),
            None => self.derivation = Some(furthest),
        }
        Ok(())
    }

    fn derive(&mut self, answer: Term) -> Option<Rc<Derivation>> {
        self.calls.iter_mut().rfold(None, |target, call| {
            call.has_answered = true;
            call.derivation(Some(answer), Vec::from_iter(target.map(Premise::Call))).map(Rc::new)
        })
    }
}

impl Call {
    fn new(solver: &mut Solver<'_, '_>, term: Term) -> Result<Call> {
        // Calls can lead to calls for ever without a step.
        solver.context.runtime.spin()?;
        let rules = solver.active.relation_of(term).into_iter().flatten().rev().copied().collect();
        Ok(Call { term, rules, matches: None, attempt: None, furthest: None, has_answered: false })
    }

    /// The next rule that applies, and its target.
    fn next_target(&mut self, solver: &mut Solver<'_, '_>) -> Result<Option<(RuleId, Term)>> {
        let active = solver.active;
        loop {
            if let Some((index, solutions)) = &mut self.attempt {
                let rule = &active.rules[*index];
                if solutions.next(solver, rule)? {
                    solver.context.blame(rule.id);
                    return Ok(Some((rule.id, substitute(solver.context.runtime, rule.target, &solutions.bindings)?)));
                }
                if let Some(premises) = solutions.furthest.take() {
                    self.note_failure(premises);
                }
            }
            let index = match (&self.attempt, &self.matches) {
                (Some((index, _)), Some(_)) => Some(*index),
                _ => self.rules.pop(),
            };
            let Some(index) = index else { return Ok(None) };
            self.attempt = self.next_match(solver, &active.rules[index])?.map(|solutions| (index, solutions));
        }
    }

    fn next_match(&mut self, solver: &mut Solver<'_, '_>, Rule { id, left, .. }: &Rule) -> Result<Option<Solutions>> {
        solver.context.blame(*id);
        let mut matcher = match self.matches.take() {
            Some(paused) => Matcher::unpause(&left.pattern, *paused),
            None => Matcher::new(&left.pattern, self.term),
        };
        if !matcher.next(solver.context.runtime, &mut left.hooks_for_call(self.term))? {
            return Ok(None);
        }
        let bindings = left.bound(&mut solver.context.runtime.store, &matcher.bindings);
        self.matches = matcher.pause();
        Ok(Some(Solutions { is_of_relation: true, ..Solutions::new(*id, bindings) }))
    }

    /// The attempt that is under way, with the premises that hold and then `more`.
    fn derivation(&self, answer: Option<Term>, more: Vec<Premise>) -> Option<Derivation> {
        let (_, solutions) = self.attempt.as_ref()?;
        let premises = [solutions.premises(), more].concat();
        let bindings = solutions.bindings.clone();
        Some(Derivation { rule: Some(solutions.rule), call: self.term, answer, bindings, premises })
    }

    fn note_failure(&mut self, last: Vec<Premise>) {
        let progress =
            |attempt: &Option<Derivation>| attempt.as_ref().map(|attempt| Derivation::progress(&attempt.premises));
        let attempt = self.derivation(None, last);
        if progress(&attempt) > progress(&self.furthest) {
            self.furthest = attempt;
        }
    }
}

/// The solutions of the guards of a rule, for one match of its left side.
pub struct Solutions {
    rule: RuleId,
    /// What the left side and the guards so far have bound.
    pub bindings: Bindings,
    /// In the rule of a relation, each match of any guard is a solution, and not only those against an answer.
    is_of_relation: bool,
    /// One for each guard that holds now.
    choices: Vec<Choice>,
    has_begun: bool,
    /// The most guards that have held at once.
    pub most_held: usize,
    /// The premises of the attempt that got furthest and failed.
    furthest: Option<Vec<Premise>>,
}

/// A guard that is being tried.
struct Choice {
    guard: Term,
    /// How many bindings there were before it.
    earlier: usize,
    values: Values,
    /// If it is a match: its pattern.
    pattern: Option<LeftSide>,
    /// The value that is being matched, and its other matches.
    value: Option<Term>,
    matches: Option<Box<Paused>>,
    /// Why it holds, or why it last did not.
    premises: Vec<Premise>,
}

enum Values {
    /// One value, until it has been taken.
    One(Option<Term>),
    Answers(Box<Answers>),
}

impl Solutions {
    pub fn new(rule: RuleId, bindings: Bindings) -> Solutions {
        let choices = Vec::new();
        Solutions { rule, bindings, is_of_relation: false, choices, has_begun: false, most_held: 0, furthest: None }
    }

    /// Finds the next solution of the guards of its `rule`.
    pub fn next(&mut self, solver: &mut Solver<'_, '_>, rule: &Rule) -> Result<bool> {
        let mut is_retry = std::mem::replace(&mut self.has_begun, true);
        loop {
            if is_retry && !self.retry(solver)? {
                return Ok(false);
            }
            self.most_held = self.most_held.max(self.choices.len());
            let Some(&guard) = rule.guards.get(self.choices.len()) else { return Ok(true) };
            let choice = self.begin(solver, rule, guard)?;
            self.choices.push(choice);
            is_retry = true;
        }
    }

    /// Makes the last guard hold in its next way. If it has none, the one before it is asked.
    fn retry(&mut self, solver: &mut Solver<'_, '_>) -> Result<bool> {
        while let Some(choice) = self.choices.last_mut() {
            self.bindings.truncate(choice.earlier);
            if choice.next(solver, &mut self.bindings)? {
                return Ok(true);
            }
            let premises = self.premises();
            if Some(Derivation::progress(&premises)) > self.furthest.as_deref().map(Derivation::progress) {
                self.furthest = Some(premises);
            }
            self.choices.pop();
        }
        Ok(false)
    }

    fn begin(&mut self, solver: &mut Solver<'_, '_>, rule: &Rule, written: Term) -> Result<Choice> {
        solver.context.blame(self.rule);
        if written.is(MATCH) {
            let [pattern, value] = solver.context.runtime.store.fields(written);
            let value = substitute(solver.context.runtime, value, &self.bindings)?;
            if solver.is_call(value) || self.is_of_relation {
                return self.begin_match(solver, pattern, value);
            }
        }
        let guard = substitute(solver.context.runtime, written, &self.bindings)?;
        if solver.is_call(guard) {
            let answers = Values::of(solver, guard)?;
            return Ok(self.choice(guard, answers, None));
        }
        let outer = solver.context.runtime.meter.guard.replace(self.rule);
        let verdict = solver.evaluate(guard)?;
        solver.context.check_verdict(solver.active, verdict)?;
        solver.context.require_called(solver.active, rule, [written, guard], verdict)?;
        solver.context.runtime.meter.guard = outer;
        Ok(self.choice(guard, Values::One(Some(verdict)), None))
    }

    fn begin_match(&mut self, solver: &mut Solver<'_, '_>, pattern: Term, value: Term) -> Result<Choice> {
        let pattern = substitute(solver.context.runtime, pattern, &self.bindings)?;
        let pattern = solver.evaluator.evaluate(solver.context, solver.active, pattern, Position::Dormant)?;
        let mut left = solver.context.left(pattern)?;
        if self.is_of_relation {
            left = left.up_to_names(&solver.context.runtime.store);
        }
        let values = Values::of(solver, value)?;
        let guard = solver.context.runtime.store.node(MATCH, &[pattern, value]);
        Ok(self.choice(guard, values, Some(left)))
    }

    fn choice(&self, guard: Term, values: Values, pattern: Option<LeftSide>) -> Choice {
        Choice {
            guard,
            earlier: self.bindings.len(),
            values,
            pattern,
            value: None,
            matches: None,
            premises: Vec::new(),
        }
    }

    /// The premises so far.
    pub fn premises(&self) -> Vec<Premise> {
        self.choices.iter().flat_map(|choice| choice.premises.iter().cloned()).collect()
    }
}

impl Values {
    /// The answers of a call, or the value of any other term. To ask for them is a step.
    fn of(solver: &mut Solver<'_, '_>, term: Term) -> Result<Values> {
        let values = if solver.is_call(term) {
            let call = solver.with_values(term)?;
            Values::Answers(Box::new(Answers::new(solver, call)?))
        } else {
            Values::One(Some(solver.evaluate(term)?))
        };
        solver.context.runtime.meter.step(None)?;
        Ok(values)
    }
}

impl Choice {
    /// Whether the guard holds in one more way. If so, it has added what that binds.
    fn next(&mut self, solver: &mut Solver<'_, '_>, bindings: &mut Bindings) -> Result<bool> {
        loop {
            let is_first_match = self.matches.is_none();
            if is_first_match {
                self.value = match &mut self.values {
                    Values::One(value) => value.take(),
                    Values::Answers(answers) => deep(|| answers.next(solver))?,
                };
            }
            let Some(value) = self.value else {
                self.explain_no_answer();
                return Ok(false);
            };
            let holds = self.accepts(solver, value, bindings)?;
            if is_first_match {
                self.explain(solver, value, holds);
            }
            // A call that stands alone as a guard is its first answer.
            if self.pattern.is_none() {
                self.values = Values::One(None);
            }
            if holds {
                return Ok(true);
            }
        }
    }

    fn accepts(&mut self, solver: &mut Solver<'_, '_>, value: Term, bindings: &mut Bindings) -> Result<bool> {
        let runtime = &mut *solver.context.runtime;
        let Some(left) = &self.pattern else {
            bindings.extend(map::bindings(&runtime.store, value));
            return Ok(!solver.is_false(value));
        };
        let mut matcher = match self.matches.take() {
            Some(paused) => Matcher::unpause(&left.pattern, *paused),
            None => Matcher::new(&left.pattern, value),
        };
        if !matcher.next(runtime, &mut left.hooks())? {
            return Ok(false);
        }
        bindings.extend(left.bound(&mut runtime.store, &matcher.bindings));
        self.matches = matcher.pause();
        Ok(true)
    }

    fn explain(&mut self, solver: &mut Solver<'_, '_>, value: Term, holds: bool) {
        let store = &mut solver.context.runtime.store;
        let with_value = if self.pattern.is_some() { store.with_child(self.guard, 1, value) } else { self.guard };
        self.premises = match (&self.values, holds) {
            (Values::Answers(answers), _) => Vec::from_iter(answers.derivation.clone().map(Premise::Call)),
            (Values::One(_), true) if self.pattern.is_some() => vec![Premise::Holds { guard: self.guard, value: TRUE }],
            (Values::One(_), true) => vec![Premise::Holds { guard: self.guard, value }],
            (Values::One(_), false) => Vec::new(),
        };
        self.premises.extend((!holds).then_some(Premise::Fails(with_value)));
    }

    fn explain_no_answer(&mut self) {
        if let Values::Answers(answers) = &self.values
            && self.premises.is_empty()
        {
            self.premises.extend(answers.derivation.clone().map(Premise::Call));
        }
    }
}
