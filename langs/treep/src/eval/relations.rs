//! The answers of a relation, found by backtracking: for each rule, each match, and each way through the guards.
//!
//! Both engines search in this one way. They differ only in how they evaluate what is no call.

use crate::eval::context::Context;
use crate::eval::derivation::{Derivation, Premise};
use crate::eval::left::Left;
use crate::eval::premises::ReadyPattern;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{MATCH, Position, TRUE};
use crate::values::map::{self, Bindings};
use crate::values::substitute::substitute;
use rewrite_core::matching::{self, Matcher, Paused};
use rewrite_core::{Marks, Result, RuleId, Term, Terms, deep};
use smallvec::SmallVec;
use std::rc::Rc;

/// What an engine does for the search.
pub trait Evaluator {
    /// Evaluates a live term as a program, or expands a dormant one.
    fn evaluate(
        &mut self,
        context: &mut Context<'_>,
        active: &Rc<RuleSet>,
        term: Term,
        position: Position,
    ) -> Result<Term>;

    /// Whether the run is watched. Then derivations are kept, and no shortcut is taken.
    fn is_watched(&self) -> bool;

    /// Hears of a call without an answer, in a run that is watched.
    fn hear_failure(&mut self, _context: &mut Context<'_>, _active: &RuleSet, _furthest: &Derivation) -> Result<()> {
        Ok(())
    }
}

pub struct Solver<'a, 'c> {
    pub context: &'a mut Context<'c>,
    pub active: &'a Rc<RuleSet>,
    pub evaluator: &'a mut dyn Evaluator,
}

impl Solver<'_, '_> {
    pub fn evaluate(&mut self, term: Term) -> Result<Term> {
        self.evaluator.evaluate(self.context, self.active, term, Position::Live)
    }

    /// A call with each of its arguments evaluated.
    fn with_values(&mut self, call: Term) -> Result<Term> {
        let mut elements: Terms = self.context.runtime.store.children(call).collect();
        let mut has_changed = false;
        for argument in &mut elements[1..] {
            let value = self.evaluate(*argument)?;
            has_changed |= value != *argument;
            *argument = value;
        }
        Ok(if has_changed { self.context.runtime.store.list(&elements) } else { call })
    }

    fn is_false(&self, term: Term) -> bool {
        term == self.context.truth(false)
    }
}

/// The search for the answers of one call.
pub struct Answers {
    /// That call, and above it each that is the target of the one below.
    calls: SmallVec<[Call; 1]>,
    /// The rule of the first call that is at work.
    pub rule: Option<RuleId>,
    /// If the run is watched: how the last answer came about, or at the end the attempt that got furthest.
    pub derivation: Option<Rc<Derivation>>,
}

struct Call {
    term: Term,
    /// The rules that are still to be tried, the next one last.
    rules: SmallVec<[usize; 4]>,
    /// The other matches of the rule that is being tried.
    matches: Option<Box<Paused>>,
    ways: Option<Ways>,
    furthest: Option<Derivation>,
    is_first: bool,
    has_answered: bool,
}

impl Drop for Answers {
    fn drop(&mut self) {
        if !self.calls.is_empty() {
            deep(|| self.calls.clear());
        }
    }
}

impl Answers {
    /// Begins the search, for a call whose arguments have no step left.
    pub fn new(solver: &mut Solver<'_, '_>, call: Term) -> Result<Answers> {
        Ok(Answers {
            calls: smallvec::smallvec![Call { is_first: true, ..Call::new(solver, call)? }],
            rule: None,
            derivation: None,
        })
    }

    pub fn next(&mut self, solver: &mut Solver<'_, '_>) -> Result<Option<Term>> {
        let mut scope = solver.context.runtime.store.scope();
        let is_watched = solver.evaluator.is_watched();

        while let Some(call) = self.calls.last_mut() {
            let Some((rule, target)) = call.next_target(solver)? else {
                self.give_up_call(solver)?;
                continue;
            };
            solver.context.runtime.meter.step(Some(rule))?;
            self.rule = if call.is_first { Some(rule) } else { self.rule };
            let is_last_way = call.is_exhausted() && !is_watched;
            if is_last_way {
                self.calls.pop();
            }
            if solver.active.relation_of(target).is_some() {
                let mut next = [solver.with_values(target)?];
                // A loop of calls has nothing to come back to, and so needs no room.
                if self.calls.is_empty() {
                    solver.context.runtime.safe_point(&mut scope, &mut [&mut next])?;
                }
                self.calls.push(Call::new(solver, next[0])?);
                continue;
            }
            let answer = solver.evaluate(target)?;
            if !solver.is_false(answer) {
                if is_watched {
                    self.derivation = self.derive(answer);
                }
                return Ok(Some(answer));
            }
            if let Some(call) = self.calls.last_mut().filter(|_| is_watched) {
                call.note_failure(vec![Premise::Fails(target)]);
            }
        }
        Ok(None)
    }

    /// Whether there is sure to be no further answer.
    fn is_exhausted(&self) -> bool {
        self.calls.is_empty()
    }

    fn give_up_call(&mut self, solver: &mut Solver<'_, '_>) -> Result<()> {
        let Some(call) = self.calls.pop().filter(|call| solver.evaluator.is_watched() && !call.has_answered) else {
            return Ok(());
        };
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
            call.attempt(Some(answer), Vec::from_iter(target.map(Premise::Call))).map(Rc::new)
        })
    }
}

impl Call {
    fn new(solver: &mut Solver<'_, '_>, term: Term) -> Result<Call> {
        // Calls can lead to calls for ever without a step.
        solver.context.runtime.spin()?;
        let relation = solver.active.relation_of(term);
        let rules =
            relation.map(|relation| relation.candidates(&solver.context.runtime.store, term)).unwrap_or_default();
        Ok(Call { term, rules, matches: None, ways: None, furthest: None, is_first: false, has_answered: false })
    }

    /// The next rule that applies, and its target.
    fn next_target(&mut self, solver: &mut Solver<'_, '_>) -> Result<Option<(RuleId, Term)>> {
        let active = solver.active;
        loop {
            if let Some(ways) = &mut self.ways {
                let rule = &active.rules[ways.index];
                if ways.next(solver, rule)? {
                    solver.context.blame(rule.id);
                    return Ok(Some((rule.id, substitute(solver.context.runtime, rule.target, &ways.bindings)?)));
                }
                if let Some(premises) = ways.furthest.take() {
                    self.note_failure(premises);
                }
            }
            let index = match (&self.ways, &self.matches) {
                (Some(ways), Some(_)) => ways.index,
                _ => match self.rules.pop() {
                    Some(index) => index,
                    None => return Ok(None),
                },
            };
            self.ways = self.next_match(solver, index)?;
        }
    }

    fn next_match(&mut self, solver: &mut Solver<'_, '_>, index: usize) -> Result<Option<Ways>> {
        let Rule { id, left, .. } = &solver.active.rules[index];
        solver.context.blame(*id);
        let mut matcher = match self.matches.take() {
            Some(paused) => Matcher::unpause(&left.pattern, *paused),
            None => Matcher::new(&left.pattern, self.term),
        };
        if !matcher.next(solver.context.runtime, &mut left.hooks())? {
            return Ok(None);
        }
        let bindings = left.bound(&mut solver.context.runtime.store, &matcher.bindings);
        self.matches = matcher.pause();
        Ok(Some(Ways::new(index, *id, bindings, true)))
    }

    fn is_exhausted(&self) -> bool {
        self.rules.is_empty() && self.matches.is_none() && self.ways.as_ref().is_none_or(Ways::is_exhausted)
    }

    /// The attempt that is under way, with the premises that hold and then `more`.
    fn attempt(&self, answer: Option<Term>, more: Vec<Premise>) -> Option<Derivation> {
        let ways = self.ways.as_ref()?;
        let premises = [ways.premises(), more].concat();
        Some(Derivation { rule: Some(ways.id), call: self.term, answer, bindings: ways.bindings.clone(), premises })
    }

    fn note_failure(&mut self, last: Vec<Premise>) {
        let progress =
            |attempt: &Option<Derivation>| attempt.as_ref().map(|attempt| Derivation::progress(&attempt.premises));
        let attempt = self.attempt(None, last);
        if progress(&attempt) > progress(&self.furthest) {
            self.furthest = attempt;
        }
    }
}

/// The ways through the guards of a rule, for one match of its pattern.
pub struct Ways {
    /// The rule's place among the active ones, if it has one.
    index: usize,
    id: RuleId,
    /// What the pattern and the guards so far have bound.
    pub bindings: Bindings,
    /// Whether each match of any guard is a way, and not only those against an answer.
    tries_every_match: bool,
    /// Whether each guard must give a map or `#f`, unless it asks a relation.
    pub is_query: bool,
    /// One for each guard that holds now.
    choices: Vec<Choice>,
    has_begun: bool,
    /// The most guards that have held at once.
    pub most_held: usize,
    /// If the run is watched: the premises of the attempt that got furthest and failed.
    pub furthest: Option<Vec<Premise>>,
}

/// A guard that is being tried.
struct Choice {
    guard: Term,
    /// How many bindings there were before it.
    earlier: usize,
    values: Values,
    /// For a match: its pattern, with the values of its first slots.
    pattern: Option<(Rc<Left>, Terms)>,
    /// The value that is being matched, and its other matches.
    value: Option<Term>,
    matches: Option<Box<Paused>>,
    /// If the run is watched: why it holds, or why it last did not.
    premises: Vec<Premise>,
}

enum Values {
    /// What is left of one value.
    One(Option<Term>),
    Answers(Box<Answers>),
}

impl Ways {
    /// The index of a rule that is not active.
    pub const APART: usize = usize::MAX;

    pub fn new(index: usize, id: RuleId, bindings: Bindings, tries_every_match: bool) -> Ways {
        Ways {
            index,
            id,
            bindings,
            tries_every_match,
            is_query: false,
            choices: Vec::new(),
            has_begun: false,
            most_held: 0,
            furthest: None,
        }
    }

    /// Finds the next way through the guards of its `rule`.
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
            if solver.evaluator.is_watched() {
                let premises = self.premises();
                let progress = self.furthest.as_deref().map(Derivation::progress);
                if Some(Derivation::progress(&premises)) > progress {
                    self.furthest = Some(premises);
                }
            }
            self.choices.pop();
        }
        Ok(false)
    }

    fn begin(&mut self, solver: &mut Solver<'_, '_>, rule: &Rule, guard: Term) -> Result<Choice> {
        let earlier = self.bindings.len();
        let choice = |guard: Term, values: Values, pattern: Option<(Rc<Left>, Terms)>| Choice {
            guard,
            earlier,
            values,
            pattern,
            value: None,
            matches: None,
            premises: Vec::new(),
        };
        solver.context.blame(self.id);
        if guard.is(MATCH) {
            let [pattern, value] = solver.context.runtime.store.fields(guard);
            let value = substitute(solver.context.runtime, value, &self.bindings)?;
            let is_call = solver.active.relation_of(value).is_some();
            if is_call || self.tries_every_match {
                let (pattern, left) = self.pattern(solver, pattern)?;
                let values = if is_call {
                    let call = solver.with_values(value)?;
                    Values::Answers(Box::new(Answers::new(solver, call)?))
                } else {
                    Values::One(Some(solver.evaluate(value)?))
                };
                solver.context.runtime.meter.step(None)?;
                let shown = if solver.evaluator.is_watched() {
                    solver.context.runtime.store.node(MATCH, &[pattern, value])
                } else {
                    guard
                };
                return Ok(choice(shown, values, Some(left)));
            }
        }
        let written = guard;
        let guard = substitute(solver.context.runtime, written, &self.bindings)?;
        if solver.active.relation_of(guard).is_some() {
            let call = solver.with_values(guard)?;
            let answers = Box::new(Answers::new(solver, call)?);
            solver.context.runtime.meter.step(None)?;
            return Ok(choice(guard, Values::Answers(answers), None));
        }
        let outer = solver.context.runtime.meter.guard.replace(self.id);
        let verdict = solver.evaluate(guard)?;
        solver.context.check_verdict(solver.active, verdict)?;
        solver.context.require_called(solver.active, rule, [written, guard], verdict)?;
        if self.is_query {
            solver.context.require_truth(solver.active, rule, [written, guard], verdict)?;
        }
        solver.context.runtime.meter.guard = outer;
        Ok(choice(guard, Values::One(Some(verdict)), None))
    }

    /// The pattern of the next guard as it is now, and ready to be matched.
    fn pattern(&self, solver: &mut Solver<'_, '_>, written: Term) -> Result<(Term, (Rc<Left>, Terms))> {
        let active = solver.active;
        let premises = active.premises(&mut solver.context.runtime.store).get(self.index);
        let ready = premises.and_then(|premises| premises.patterns.get(self.choices.len())?.as_ref());
        if let Some(ready) = ready.filter(|_| !solver.evaluator.is_watched())
            && let Some(given) = self.given(active, ready)
        {
            return Ok((written, (ready.left.clone(), given)));
        }
        let pattern = substitute(solver.context.runtime, written, &self.bindings)?;
        let pattern = solver.evaluator.evaluate(solver.context, active, pattern, Position::Dormant)?;
        Ok((pattern, (Rc::new(solver.context.left(pattern)?), Terms::new())))
    }

    /// The values for a ready pattern, if each would match just itself in the place of its symbol.
    fn given(&self, active: &RuleSet, ready: &ReadyPattern) -> Option<Terms> {
        let value = |name: &Term| self.bindings.iter().rfind(|(bound, _)| bound == name).map(|&(_, value)| value);
        if ready.literals.iter().any(|literal| value(literal).is_some()) {
            return None;
        }
        let has_bags = !active.declarations.words.bags.is_empty();
        let is_literal = |value: &Term| value.marks() == Marks::NONE && !(has_bags && value.is_list());
        ready.given.iter().map(|name| value(name).filter(is_literal)).collect()
    }

    fn is_exhausted(&self) -> bool {
        self.choices.iter().all(|choice| {
            choice.matches.is_none()
                && match &choice.values {
                    Values::One(value) => value.is_none(),
                    Values::Answers(answers) => answers.is_exhausted(),
                }
        })
    }

    /// In a run that is watched: the premises so far.
    pub fn premises(&self) -> Vec<Premise> {
        self.choices.iter().flat_map(|choice| choice.premises.iter().cloned()).collect()
    }
}

impl Choice {
    /// Whether the guard holds in one more way. If so, it has added what that binds.
    fn next(&mut self, solver: &mut Solver<'_, '_>, bindings: &mut Bindings) -> Result<bool> {
        loop {
            if self.matches.is_none() {
                self.value = match &mut self.values {
                    Values::One(value) => value.take(),
                    Values::Answers(answers) => deep(|| answers.next(solver))?,
                };
            }
            let Some(value) = self.value else {
                self.explain_no_answer();
                return Ok(false);
            };
            let is_first_match = self.matches.is_none();
            let holds = self.accepts(solver, value, bindings)?;
            if solver.evaluator.is_watched() && is_first_match {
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
        let Some((left, given)) = &self.pattern else {
            bindings.extend(map::bindings(&runtime.store, value));
            return Ok(!solver.is_false(value));
        };
        let mut matcher = match self.matches.take() {
            Some(paused) => Matcher::unpause(&left.pattern, *paused),
            None => {
                let mut slots = matching::Bindings::new(left.pattern.names.len());
                given.iter().enumerate().for_each(|(slot, &value)| slots.set(slot, value));
                Matcher::resume(&left.pattern, 0, value, slots)
            }
        };
        if !matcher.next(runtime, &mut left.hooks())? {
            return Ok(false);
        }
        left.add_bound(&mut runtime.store, &matcher.bindings, given.len(), bindings);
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
