//! Treep's strategy, as the manual defines it: expand anywhere, else reduce, else change phase.
//!
//! It searches from the root for each step. `in_place` finds the same steps sooner, and is held equal to it by tests.

mod in_place;

use crate::declarations::Notated;
use crate::eval::builtin::Replaced;
use crate::eval::calls::Answered;
use crate::eval::context::Context;
use crate::eval::derivation::{self, Derivation, Premise};
use crate::eval::library_filter::LibraryFilter;
use crate::eval::misses::{self, Refusal};
use crate::eval::relations::{Evaluator, Ways};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::eval::trail::Trail;
use crate::eval::watched::{self, OnlyMisses};
use crate::values::form::{self, FORCE, Position, Turn};
use crate::values::map::{self, Bindings};
use crate::values::substitute::substitute;
use rewrite_core::matching::Matcher;
use rewrite_core::{Cause, Event, Nested, Observer, Path, Result, RuleId, Scope, Step, Term, deep};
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
    pub fn new(context: &'a mut Context<'c>, observer: &'a mut dyn Observer, active: Rc<RuleSet>) -> Stepper<'a, 'c> {
        let mut trail = Trail::default();
        context.runtime.meter.blame.inspect(|&rule| trail.add(&[], rule));
        let stamp = context.runtime.new_stamp();
        Stepper { context, observer, active, path: Path::new(), trail, origin: None, stamp }
    }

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

    /// Takes a step that has been found in the whole term, and gives the term after it.
    fn take_step(&mut self, before: Term, Found { cause, term: after, bindings, used }: Found) -> Result<Term> {
        let path = std::mem::take(&mut self.path);
        let step = Step { redexes: vec![path], bindings, ..Step::new(cause, before, after) };
        self.report(&step, &step.redexes[0], used)?;
        Ok(after)
    }

    /// Counts a step at `path`, and tells of it.
    fn report(&mut self, step: &Step<'_>, path: &[usize], used: Option<RuleId>) -> Result<()> {
        self.context.runtime.meter.step(used)?;
        if let Some(rule) = step.cause.rule() {
            self.trail.add(path, rule);
        }
        if self.context.has_connections() {
            self.context.runtime.store.collect_soon();
        }
        self.tell(Event::Step(step))
    }

    /// The first expansion in `term`.
    pub fn expand(&mut self, term: Term, position: Position) -> Result<Option<Found>> {
        self.origin = self.trail.origin(&self.path);
        if let Some(found) = self.expand_before_parts(term)? {
            return Ok(Some(found));
        }
        let in_part = self.in_leftmost_part(term, position, |this, part, position| match position {
            Position::Waiting => Ok(None),
            _ => this.expand(part, position),
        })?;
        if in_part.is_some() {
            return Ok(in_part);
        }
        self.origin = self.trail.origin(&self.path);
        self.expand_after_parts(term, position)
    }

    /// A parse or a force, which do not wait for their parts.
    fn expand_before_parts(&mut self, term: Term) -> Result<Option<Found>> {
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
        if found.is_none() {
            self.context.runtime.meter.blame = self.origin;
            self.context.require_call(&active, term, is_live)?;
        }
        Ok(found)
    }

    /// The step of a live list that asks a relation.
    fn ask(&mut self, active: &Rc<RuleSet>, list: Term) -> Result<Option<Found>> {
        let Some(Answered { term, derivation }) = self.context.ask(active, &mut Searching(self.observer), list)? else {
            return Ok(None);
        };
        let Some(derivation) = derivation else { return Ok(Some(Found::by(Cause::Operation("call a pragma"), term))) };
        if let Some(rule) = derivation.rule {
            self.tell_premises(rule, &derivation.premises)?;
        }
        Ok(Some(Found { cause: derivation.cause(), term, bindings: derivation.bindings.clone(), used: None }))
    }

    fn tell_premises(&mut self, rule: RuleId, premises: &[Premise]) -> Result<()> {
        derivation::tell(rule, premises, self.context.truth(false), &mut |event| self.tell(event))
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
        self.origin = self.trail.origin(&self.path);
        self.built_in(term, Context::reduce)
    }

    /// [`Stepper::apply`], with the inner steps of the library left out of what is told.
    fn try_rule(&mut self, rule: &Rule, term: Term, refusals: &mut Vec<Refusal>) -> Result<Option<Found>> {
        if !self.context.shared.library.contains(&rule.id) || self.observer.unfolds() {
            return self.apply(rule, term, refusals);
        }
        self.context.runtime.meter.blame = self.origin;
        let mut filter = LibraryFilter::new(self.observer, self.context.shared.library.clone(), rule.id, term);
        let inner = Stepper::new(self.context, &mut filter, self.active.clone());
        let found = Stepper { stamp: self.stamp, ..inner }.apply(rule, term, refusals)?;
        if filter.is_announced() {
            self.tell(Event::Leave { accepted: found.is_some(), result: None })?;
        }
        Ok(found.map(|found| Found { bindings: Vec::new(), ..found }))
    }

    /// Applies a rule to the top of `term`, with the first match that its guards accept.
    fn apply(&mut self, rule: &Rule, term: Term, refusals: &mut Vec<Refusal>) -> Result<Option<Found>> {
        self.context.blame(rule.id);
        let mut matcher = Matcher::new(&rule.left.pattern, term);
        while matcher.next(self.context.runtime, &mut rule.left.hooks())? {
            let bindings = rule.left.bound(&mut self.context.runtime.store, &matcher.bindings);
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

    /// The same for guards that ask a relation, and so may hold in several ways.
    fn search_guards(&mut self, rule: &Rule, bindings: Bindings) -> Result<Result<Bindings, Term>> {
        let mut ways = Ways::new(Ways::APART, rule.id, bindings, false);
        if self.context.first_way(&self.active, &mut Searching(self.observer), rule, &mut ways)? {
            self.tell_premises(rule.id, &ways.premises())?;
            return Ok(Ok(ways.bindings));
        }
        let guard = substitute(self.context.runtime, rule.guards[ways.most_held], &ways.bindings)?;
        self.tell(Event::Enter(Nested::Guard(rule.id), guard))?;
        self.tell(Event::Leave { accepted: false, result: Some(self.context.truth(false)) })?;
        Ok(Err(guard))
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
            Nested::Guard(rule) | Nested::Premise(rule) => self.context.guarding(rule, |context| {
                let verdict = evaluate(context)?;
                context.check_verdict(&rules, verdict).map(|()| verdict)
            })?,
        };
        let accepted = reason == Nested::Force || result != self.context.truth(false);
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

    fn tell(&mut self, event: Event<'_>) -> Result<()> {
        let notation = Notated::new(self.active.declarations.notations.clone());
        self.observer.observe(self.context.runtime, &notation, event)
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

    fn is_watched(&self) -> bool {
        true
    }

    fn hear_failure(&mut self, context: &mut Context<'_>, active: &RuleSet, furthest: &Derivation) -> Result<()> {
        watched::report_failure(context.runtime, self.0, active, furthest)
    }
}
