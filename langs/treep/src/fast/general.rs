//! The general way through the guards of a rule, for what the machine has no code for.
//!
//! It substitutes into each guard, so it also serves one that makes its pattern or its map while running.
//! The calls of relations go back to the machine.

use crate::eval::context::Context;
use crate::eval::left::LeftSide;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{MATCH, PHASE, Position};
use crate::values::map::{self, Bindings};
use crate::values::substitute::substitute;
use rewrite_core::machine::{Answer, Progress};
use rewrite_core::matching::Matcher;
use rewrite_core::{Result, Term, Terms, deep};
use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;

/// Whether a search is to go on.
pub type Flow = Result<ControlFlow<()>>;
/// Gets each answer of a call.
pub type OnAnswer<'a> = dyn FnMut(&mut Context<'_>, Answer) -> Flow + 'a;
/// Gets all that is bound in each solution of the guards, and whether that is sure to be the last.
pub type OnSolution<'a> = dyn FnMut(&mut Context<'_>, &Bindings, bool) -> Flow + 'a;

/// What the machine does for the general way.
pub trait Evaluator: Copy {
    fn active(&self) -> &Rc<RuleSet>;

    /// Evaluates a live term as a program, or expands a dormant one.
    fn evaluate(self, context: &mut Context<'_>, term: Term, position: Position) -> Result<Term>;

    /// The first answer of a call, or else `#f`.
    fn first_answer(self, context: &mut Context<'_>, call: Term) -> Result<Term>;

    fn each_answer(self, context: &mut Context<'_>, call: Term, on_answer: &mut OnAnswer<'_>) -> Flow;

    /// A call with each of its arguments evaluated.
    fn with_values(self, context: &mut Context<'_>, call: Term) -> Result<Term> {
        let mut elements: Terms = context.runtime.store.children(call).collect();
        for argument in &mut elements[1..] {
            *argument = self.evaluate(context, *argument, Position::Live)?;
        }
        Ok(context.runtime.store.list(&elements))
    }
}

/// Whose guards they are.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    /// A rule that asks no relation.
    Function,
    /// One that may. Each answer, and each match against that, is a choice.
    Asker,
    /// The same, and each other guard must give a map or `#f`.
    Query,
    /// The rule of a relation, or a property. Each match of any guard is a choice.
    Relation,
}

pub struct Guards<'a, E> {
    evaluator: E,
    rule: &'a Rule,
    owner: Owner,
    /// What the left side and the guards so far have bound.
    pub bindings: Bindings,
    /// The most guards that have held at once.
    pub most_held: usize,
}

impl<'a, E: Evaluator> Guards<'a, E> {
    pub fn new(evaluator: E, rule: &'a Rule, owner: Owner, bindings: Bindings) -> Self {
        Guards { evaluator, rule, owner, bindings, most_held: 0 }
    }

    /// All that is bound in the first solution.
    pub fn first(mut self, context: &mut Context<'_>, progress: Progress<Term>) -> Result<Option<Bindings>> {
        let flow = self.each(context, progress, &mut |_, _, _| Ok(ControlFlow::Break(())))?;
        Ok(flow.is_break().then_some(self.bindings))
    }

    /// Finds each solution, from where the machine has left off.
    pub fn each(&mut self, context: &mut Context<'_>, progress: Progress<Term>, found: &mut OnSolution<'_>) -> Flow {
        context.blame(self.rule.id);
        match progress {
            Progress::Unmatched(_) => Ok(Continue(())),
            Progress::Guard(number) => self.from(context, number, true, found),
            Progress::Verdict(number, mut verdict) => {
                if verdict.is(PHASE) {
                    verdict = self.verdict(context, verdict, verdict)?;
                }
                if !self.holds(context, verdict) {
                    return Ok(Continue(()));
                }
                self.from(context, number + 1, true, found)
            }
            Progress::Pattern(number, pattern) => {
                let value = self.value_of(context, self.rule.guards[number])?;
                self.each_value(context, number, [pattern, value], true, found)
            }
            Progress::Value(number, [pattern, value]) => {
                let left = self.left(context, pattern)?;
                self.each_match(context, number, &left, value, true, found)
            }
        }
    }

    /// Goes through the guards from the one with this number. It `is_last` if the earlier ones have no choice left.
    fn from(&mut self, context: &mut Context<'_>, first: usize, is_last: bool, found: &mut OnSolution<'_>) -> Flow {
        for (number, &written) in self.rule.guards.iter().enumerate().skip(first) {
            self.most_held = self.most_held.max(number);
            context.blame(self.rule.id);
            if written.is(MATCH) && self.owner != Owner::Function {
                let value = self.value_of(context, written)?;
                if self.owner == Owner::Relation || self.is_call(value) {
                    let pattern = context.runtime.store.field(written, 0);
                    let pattern = substitute(context.runtime, pattern, &self.bindings)?;
                    let pattern = self.evaluator.evaluate(context, pattern, Position::Dormant)?;
                    return self.each_value(context, number, [pattern, value], is_last, found);
                }
            }
            let guard = substitute(context.runtime, written, &self.bindings)?;
            let verdict = self.verdict(context, written, guard)?;
            if !self.holds(context, verdict) {
                return Ok(Continue(()));
            }
        }
        self.most_held = self.rule.guards.len();
        found(context, &self.bindings, is_last)
    }

    /// What a guard gives that holds in one way at most.
    pub fn verdict(&self, context: &mut Context<'_>, written: Term, guard: Term) -> Result<Term> {
        let active = self.evaluator.active();
        // No rule is tried on a guard that is false as it stands. One for any term would ask its own guard for ever.
        if self.owner == Owner::Function && guard == context.truth(false) {
            return Ok(guard);
        }
        if self.is_call(guard) {
            let call = self.evaluator.with_values(context, guard)?;
            context.runtime.meter.step(None)?;
            return self.evaluator.first_answer(context, call);
        }
        let outer = context.runtime.meter.guard.replace(self.rule.id);
        let verdict = self.evaluator.evaluate(context, guard, Position::Live)?;
        context.check_verdict(active, verdict)?;
        context.require_called(active, self.rule, [written, guard], verdict)?;
        if self.owner == Owner::Query {
            context.require_truth(active, self.rule, [written, guard], verdict)?;
        }
        context.runtime.meter.guard = outer;
        Ok(verdict)
    }

    /// Whether a verdict is not `#f`. If it is a map, this binds its symbols.
    pub fn holds(&mut self, context: &Context<'_>, verdict: Term) -> bool {
        self.bindings.extend(map::bindings(&context.runtime.store, verdict));
        verdict != context.truth(false)
    }

    fn left(&self, context: &mut Context<'_>, pattern: Term) -> Result<LeftSide> {
        let left = context.left(pattern)?;
        Ok(if self.owner == Owner::Relation { left.up_to_names(&context.runtime.store) } else { left })
    }

    fn is_call(&self, term: Term) -> bool {
        self.owner != Owner::Function && self.evaluator.active().relation_of(term).is_some()
    }

    /// The right side of a guard that is a match.
    fn value_of(&self, context: &mut Context<'_>, guard: Term) -> Result<Term> {
        let value = context.runtime.store.field(guard, 1);
        substitute(context.runtime, value, &self.bindings)
    }

    /// Matches a pattern against each answer of a call, or against the value of any other term.
    fn each_value(
        &mut self,
        context: &mut Context<'_>,
        number: usize,
        [pattern, term]: [Term; 2],
        is_last: bool,
        found: &mut OnSolution<'_>,
    ) -> Flow {
        let left = self.left(context, pattern)?;
        if !self.is_call(term) {
            let value = self.evaluator.evaluate(context, term, Position::Live)?;
            context.runtime.meter.step(None)?;
            return self.each_match(context, number, &left, value, is_last, found);
        }
        let call = self.evaluator.with_values(context, term)?;
        context.runtime.meter.step(None)?;
        self.evaluator.each_answer(context, call, &mut |context, answer| {
            self.each_match(context, number, &left, answer.term, is_last && answer.is_last, found)
        })
    }

    fn each_match(
        &mut self,
        context: &mut Context<'_>,
        number: usize,
        left: &LeftSide,
        value: Term,
        is_last: bool,
        found: &mut OnSolution<'_>,
    ) -> Flow {
        let earlier = self.bindings.len();
        let mut matcher = Matcher::new(&left.pattern, value);
        while matcher.next(context.runtime, &mut left.hooks())? {
            self.bindings.extend(left.bound(&mut context.runtime.store, &matcher.bindings));
            let flow = deep(|| self.from(context, number + 1, is_last && !matcher.has_alternatives(), found))?;
            if flow.is_break() {
                return Ok(flow);
            }
            self.bindings.truncate(earlier);
        }
        Ok(Continue(()))
    }
}
