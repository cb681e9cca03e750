//! Treep's strategy, as the manual defines it: expand anywhere, else reduce, else change phase.
//!
//! It searches from the root for each step. `in_place` finds the same steps sooner, and is held equal to it by tests.
//! `asking` has the steps that ask a relation, and `telling` has all that only serves those who watch.

mod asking;
mod in_place;
mod telling;

use crate::eval::builtin::Replaced;
use crate::eval::context::Context;
use crate::eval::functions::Application;
use crate::eval::misses::{self, Refusal};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::eval::trail::Trail;
use crate::values::form::{self, FORCE, Position, TRY, Turn};
use crate::values::map::{self, Bindings};
use crate::values::substitute::substitute;
use rewrite_core::matching::Matcher;
use rewrite_core::{Cause, Event, Nested, Observer, Path, Result, RuleId, Scope, Term, deep};
use std::rc::Rc;

/// A step that has been found: `term` is what the term that was searched becomes.
pub struct Found {
    pub cause: Cause,
    pub term: Term,
    bindings: Bindings,
    /// The rule whose use is still to be counted. The search for an answer counts its own.
    pub used: Option<RuleId>,
}

impl Found {
    fn by(cause: Cause, term: Term) -> Found {
        Found { cause, term, bindings: Vec::new(), used: cause.rule() }
    }
}

pub struct Stepper<'a, 'c> {
    context: &'a mut Context<'c>,
    observer: &'a mut dyn Observer,
    active: Rc<RuleSet>,
    /// The position that is being searched; after a find, the redex.
    path: Path,
    trail: Trail,
    /// The rule that made the term which is being tried, to name in an error.
    origin: Option<RuleId>,
    /// Tells the notes of this run, under these rules, from all others.
    stamp: u64,
}

impl<'a, 'c> Stepper<'a, 'c> {
    /// Takes steps until none applies.
    pub fn evaluate(&mut self, mut term: Term) -> Result<Term> {
        let mut scope = self.context.runtime.store.scope();
        loop {
            term = match self.context.runtime.steps_plainly {
                true => self.work_out(term, &mut scope)?,
                false => self.work_out_in_place(term, &mut scope)?,
            };
            match form::next_turn(&mut self.context.runtime.store, term) {
                None => return Ok(term),
                Some(Turn::Phase([rules, rest])) => {
                    self.active = self.context.begin_phase(rules);
                    self.stamp = self.context.runtime.new_stamp();
                    scope = self.context.runtime.store.scope();
                    term = self.take_step(term, Found::by(Cause::Phase, rest))?;
                }
                Some(Turn::Then { term: next, is_step: true }) => {
                    term = self.take_step(term, Found::by(Cause::NEXT_TERM, next))?;
                }
                Some(Turn::Then { term: next, is_step: false }) => term = next,
            }
        }
    }

    /// Takes the steps of one phase.
    fn work_out(&mut self, mut term: Term, scope: &mut Scope) -> Result<Term> {
        loop {
            self.context.runtime.safe_point(scope, &mut [std::slice::from_mut(&mut term)])?;
            if let Some(found) = self.expand(term, Position::Live)? {
                term = self.take_step(term, found)?;
            } else if let Some(found) = self.reduce(term)? {
                term = self.take_step(term, found)?;
            } else {
                return Ok(term);
            }
        }
    }

    /// The first expansion in `term`.
    pub fn expand(&mut self, term: Term, position: Position) -> Result<Option<Found>> {
        self.note_origin();
        if let Some(found) = self.expand_before_parts(term, position)? {
            return Ok(Some(found));
        }
        let in_part = self.in_leftmost_part(term, position, |this, part, position| match position {
            Position::Waiting => Ok(None),
            _ => this.expand(part, position),
        })?;
        if in_part.is_some() {
            return Ok(in_part);
        }
        self.note_origin();
        self.expand_after_parts(term, position)
    }

    /// A try, a parse or a force, which do not wait for their parts.
    fn expand_before_parts(&mut self, term: Term, position: Position) -> Result<Option<Found>> {
        if term.is(TRY) && position == Position::Live {
            let term = self.catch_errors(self.context.runtime.store.field(term, 0))?;
            return Ok(Some(Found::by(Cause::BuiltIn("try"), term)));
        }
        if let Some(found) = self.built_in(term, Context::parse)? {
            return Ok(Some(found));
        }
        let Some([rules, program]) = form::with_rule_set(&self.context.runtime.store, FORCE, term) else {
            return Ok(None);
        };
        let rules = self.context.activate(rules);
        let term = self.nested(Nested::Force, rules, program)?;
        Ok(Some(Found::by(Cause::BuiltIn("force"), term)))
    }

    /// The expansion of the top of a term whose parts have none.
    fn expand_after_parts(&mut self, term: Term, position: Position) -> Result<Option<Found>> {
        let active = self.active.clone();
        let is_live = position == Position::Live;
        if let Some(found) = self.built_in(term, |context, list| context.expand_list(&active, list, is_live))? {
            return Ok(Some(found));
        }
        if is_live && let Some(found) = self.ask(&active, term)? {
            return Ok(Some(found));
        }
        if active.relation_of(term).is_some() {
            return Ok(None);
        }
        let was_staging = self.context.runtime.is_staging();
        self.context.runtime.set_staging(was_staging || !is_live);
        let found = self.apply_first_rule(&active, term, is_live)?;
        self.context.runtime.set_staging(was_staging);
        if found.is_some() {
            return Ok(found);
        }
        if let Some(Application { rule, captured, call }) = self.context.application(&active, term, is_live)?
            && let Some(found) = self.apply(&rule, call, &captured, &mut Vec::new())?
        {
            return Ok(Some(found));
        }
        self.context.runtime.meter.blame = self.origin;
        self.context.require_call(&active, term, is_live).map(|()| None)
    }

    /// Rewrites the top of `term` by the first rule that applies.
    fn apply_first_rule(&mut self, active: &RuleSet, term: Term, is_live: bool) -> Result<Option<Found>> {
        let rules = &active.rules[..];
        let mut refusals = Vec::new();
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.may_match(term)) {
            if let Some(found) = self.try_rule(rule, term, &mut refusals)? {
                misses::report(self.context.runtime, self.observer, rules, term, Some(index), &refusals)?;
                if is_live {
                    self.context.check_catch_all(active, index, term)?;
                }
                return Ok(Some(found));
            }
        }
        misses::report(self.context.runtime, self.observer, rules, term, None, &refusals)?;
        Ok(None)
    }

    /// The first reduction in a live term.
    fn reduce(&mut self, term: Term) -> Result<Option<Found>> {
        let in_part = self.in_leftmost_part(term, Position::Live, |this, part, position| match position {
            Position::Live => this.reduce(part),
            _ => Ok(None),
        })?;
        if in_part.is_some() {
            return Ok(in_part);
        }
        self.context.check_operand(&self.active, term)?;
        self.note_origin();
        self.built_in(term, Context::reduce)
    }

    /// Applies a rule to the top of `term`, with the first match that its guards accept. Only a `##fn` has `captured`.
    fn apply(
        &mut self,
        rule: &Rule,
        term: Term,
        captured: &[(Term, Term)],
        refusals: &mut Vec<Refusal>,
    ) -> Result<Option<Found>> {
        self.context.blame(rule.id);
        let mut matcher = Matcher::new(&rule.left.pattern, term);
        while matcher.next(self.context.runtime, &mut rule.left.hooks())? {
            let mut bindings = captured.to_vec();
            bindings.extend(rule.left.bound(&mut self.context.runtime.store, &matcher.bindings));
            let verdict = match self.active.may_ask_relation(&self.context.runtime.store, rule) {
                true => self.search_guards(rule, bindings)?,
                false => self.judge_guards(rule, bindings)?,
            };
            match verdict {
                Ok(bindings) => {
                    let term = substitute(self.context.runtime, rule.target, &bindings)?;
                    return Ok(Some(Found { bindings, ..Found::by(Cause::Rule(rule.id), term) }));
                }
                Err(guard) if self.observer.follows(rule.id) => refusals.push((rule.id, guard)),
                Err(_) => {}
            }
        }
        Ok(None)
    }

    /// All that is bound once each guard has held in turn, or else the guard that fails.
    fn judge_guards(&mut self, rule: &Rule, mut bindings: Bindings) -> Result<Result<Bindings, Term>> {
        for &written in &rule.guards {
            let guard = substitute(self.context.runtime, written, &bindings)?;
            let verdict = self.judge(rule.id, guard)?;
            self.context.require_called(&self.active, rule, [written, guard], verdict)?;
            if verdict == self.context.truth(false) {
                return Ok(Err(guard));
            }
            bindings.extend(map::bindings(&self.context.runtime.store, verdict));
        }
        Ok(Ok(bindings))
    }

    /// What a guard gives.
    fn judge(&mut self, rule: RuleId, guard: Term) -> Result<Term> {
        if guard == self.context.truth(false) {
            self.tell(Event::Enter(Nested::Guard(rule), guard))?;
            self.tell(Event::Leave { accepted: false, result: Some(guard) })?;
            return Ok(guard);
        }
        self.nested(Nested::Guard(rule), self.active.clone(), guard)
    }

    /// Evaluates a program of its own, as part of one step.
    fn nested(&mut self, reason: Nested, rules: Rc<RuleSet>, program: Term) -> Result<Term> {
        self.tell(Event::Enter(reason, program))?;
        let mut evaluate = |context: &mut Context<'c>| {
            let inner = Stepper::new(context, self.observer, rules.clone());
            let stamp = if reason == Nested::Force { inner.stamp } else { self.stamp };
            Stepper { stamp, ..inner }.evaluate(program)
        };
        let result = match reason {
            Nested::Force => self.context.staging(true, |context| context.nested(evaluate))?,
            Nested::Try => self.context.nested(evaluate)?,
            Nested::Guard(rule) | Nested::Premise(rule) => self.context.guarding(rule, |context| {
                let verdict = evaluate(context)?;
                context.check_verdict(&rules, verdict).map(|()| verdict)
            })?,
        };
        let accepted = reason.rule().is_none() || result != self.context.truth(false);
        self.tell(Event::Leave { accepted, result: Some(result) })?;
        Ok(result)
    }

    fn in_leftmost_part(
        &mut self,
        term: Term,
        position: Position,
        search: impl Fn(&mut Self, Term, Position) -> Result<Option<Found>>,
    ) -> Result<Option<Found>> {
        self.context.runtime.tick()?;
        if self.context.is_sealed(&self.active, term) {
            return Ok(None);
        }
        for index in 0..form::part_count(&self.context.runtime.store, term) {
            let store = &self.context.runtime.store;
            let part = store.child(term, index);
            let position = position.of_part(store, term, index);
            self.path.push(index);
            if let Some(found) = deep(|| search(self, part, position))? {
                let term = self.context.runtime.store.with_child(term, index, found.term);
                return Ok(Some(Found { term, ..found }));
            }
            self.path.pop();
        }
        Ok(None)
    }

    fn built_in(
        &mut self,
        term: Term,
        step: impl FnOnce(&mut Context<'c>, Term) -> Result<Replaced>,
    ) -> Result<Option<Found>> {
        self.context.runtime.meter.blame = self.origin;
        Ok(step(self.context, term)?.map(|(cause, term)| Found::by(cause, term)))
    }
}
