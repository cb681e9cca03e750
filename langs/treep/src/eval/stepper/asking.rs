//! The steps that ask a relation. `relations` defines the answers.

use super::{Found, Stepper};
use crate::eval::calls::Asked;
use crate::eval::context::Context;
use crate::eval::derivation::{self, Derivation, Premise};
use crate::eval::relations::{Answers, Evaluator, Solutions, Solver};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::eval::watched::{self, OnlyMisses};
use crate::values::form::Position;
use crate::values::map::Bindings;
use crate::values::substitute::substitute;
use rewrite_core::{Cause, Event, Nested, Observer, Result, RuleId, Term, deep};
use std::rc::Rc;

impl Stepper<'_, '_> {
    /// The step of a live list that asks a relation.
    pub(super) fn ask(&mut self, active: &Rc<RuleSet>, list: Term) -> Result<Option<Found>> {
        let call = match self.context.asked(active, list) {
            None => return Ok(None),
            Some(Asked::All(call)) => return self.all_answers(active, call).map(Some),
            Some(Asked::First(call)) => call,
        };
        let (answer, derivation) = self.context.nested(|context| {
            let solver = &mut Solver { context, active, evaluator: &mut Searching(self.observer) };
            let mut answers = Answers::new(solver, call)?;
            Ok((answers.next(solver)?, answers.derivation.take()))
        })?;
        let term = answer.unwrap_or(self.context.truth(false));
        let Some(derivation) = derivation else { return Ok(Some(Found::by(Cause::Operation("call a pragma"), term))) };
        if let Some(rule) = derivation.rule {
            self.tell_premises(rule, &derivation.premises)?;
        }
        Ok(Some(Found { cause: derivation.cause(), term, bindings: derivation.bindings.clone(), used: None }))
    }

    /// The step of `##answers`.
    fn all_answers(&mut self, active: &Rc<RuleSet>, call: Term) -> Result<Found> {
        let mut all = Vec::new();
        self.context.nested(|context| {
            let solver = &mut Solver { context, active, evaluator: &mut Searching(self.observer) };
            let mut answers = Answers::new(solver, call)?;
            while let Some(answer) = answers.next(solver)? {
                all.push(answer);
                let runtime = &solver.context.runtime;
                runtime.require_memory(runtime.store.bytes() + size_of_val(&all[..]))?;
            }
            Ok(())
        })?;
        Ok(Found::by(Cause::Operation("call a pragma"), self.context.distinct(active, all)?))
    }

    /// The same for guards that ask a relation, and so may hold in several ways.
    pub(super) fn search_guards(&mut self, rule: &Rule, bindings: Bindings) -> Result<Result<Bindings, Term>> {
        let mut solutions = Solutions::new(rule.id, bindings);
        let holds = self.context.guarding(rule.id, |context| {
            solutions
                .next(&mut Solver { context, active: &self.active, evaluator: &mut Searching(self.observer) }, rule)
        })?;
        if holds {
            self.tell_premises(rule.id, &solutions.premises())?;
            return Ok(Ok(solutions.bindings));
        }
        let guard = substitute(self.context.runtime, rule.guards[solutions.most_held], &solutions.bindings)?;
        self.tell(Event::Enter(Nested::Guard(rule.id), guard))?;
        self.tell(Event::Leave { accepted: false, result: Some(self.context.truth(false)) })?;
        Ok(Err(guard))
    }

    fn tell_premises(&mut self, rule: RuleId, premises: &[Premise]) -> Result<()> {
        derivation::tell(rule, premises, self.context.truth(false), &mut |event| self.tell(event))
    }
}

/// The stepper at work for the search for answers.
struct Searching<'a>(&'a mut dyn Observer);

impl Evaluator for Searching<'_> {
    fn evaluate(
        &mut self,
        context: &mut Context<'_>,
        active: &Rc<RuleSet>,
        mut term: Term,
        position: Position,
    ) -> Result<Term> {
        let observer = &mut OnlyMisses(self.0);
        let mut stepper = Stepper::new(context, observer, active.clone());
        if position == Position::Live {
            return deep(|| stepper.evaluate(term));
        }
        while let Some(found) = stepper.expand(term, position)? {
            term = stepper.take_step(term, found)?;
        }
        Ok(term)
    }

    fn hear_failure(&mut self, context: &mut Context<'_>, active: &RuleSet, furthest: &Derivation) -> Result<()> {
        watched::report_failure(context.runtime, self.0, active, furthest)
    }
}
