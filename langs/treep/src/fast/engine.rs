//! The host of the kernel's machine.

use crate::eval::context::{Context, Shared};
use crate::eval::reduce::{self, Expander};
use crate::eval::relations::{Evaluator, Ways};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::eval::stepper::Stepper;
use crate::eval::stuck::Callee;
use crate::fast::compiled::Compiled;
use crate::values::form::{self, AND, FORCE, MATCH, PARSE, PHASE, Position, Turn};
use crate::values::map;
use crate::values::substitute::substitute;
use rewrite_core::machine::{Host, Hosted, Logic, Next};
use rewrite_core::matching::{Bindings, Matcher};
use rewrite_core::{Cause, Event, Marks, Notation, Result, Runtime, Scope, Term, Terms, Zipper, deep};
use std::cell::OnceCell;
use std::rc::Rc;

/// Evaluates `term` as a program that starts with `active`.
pub fn evaluate(context: &mut Context<'_>, active: Rc<RuleSet>, term: Term) -> Result<Term> {
    Ok(evaluate_until(context, active, term, |_, _| false)?.1)
}

/// The same, but it stops before a phase that `is_far_enough`. It gives the active rules too.
pub fn evaluate_until(
    context: &mut Context<'_>,
    mut active: Rc<RuleSet>,
    mut term: Term,
    is_far_enough: impl Fn(&RuleSet, Term) -> bool,
) -> Result<(Rc<RuleSet>, Term)> {
    let was_live = context.runtime.set_live(true);
    while !is_far_enough(&active, term) {
        let mut scope = context.runtime.store.scope();
        let mut engine = Engine::new(context, &active);
        term = engine.expand(term, Position::Live)?;
        term = engine.reduce_all(term, &mut scope)?;
        let mut next = match form::next_turn(&mut context.runtime.store, term) {
            None => break,
            Some(Turn::Phase(next)) => next,
            Some(Turn::Then { term: next, is_step }) => {
                is_step.then(|| context.runtime.meter.step(None)).transpose()?;
                term = next;
                continue;
            }
        };
        context.runtime.meter.step(None)?;
        context.runtime.meter.blame = None;
        context.runtime.store.collect_all(&mut scope, &mut [&mut next]);
        context.runtime.poll()?;
        active = context.begin_phase(next[0]);
        term = next[1];
    }
    context.runtime.set_live(was_live);
    Ok((active, term))
}

/// Evaluates the program of a force.
pub fn force(context: &mut Context<'_>, rules: Rc<RuleSet>, program: Term) -> Result<Term> {
    context.staging(true, |context| context.nested(|context| evaluate(context, rules, program)))
}

/// What the phase `active` makes of a later stage.
pub fn expand_dormant(context: &mut Context<'_>, active: &Rc<RuleSet>, term: Term) -> Result<Term> {
    Engine::new(context, active).expand(term, Position::Dormant)
}

/// The machine for a position. Bags and calls take steps only where live, so with those a dormant one has its own.
fn compiled<'a>(context: &mut Context<'_>, active: &'a RuleSet, position: Position) -> &'a Compiled {
    let machines: &[OnceCell<Compiled>; 2] = active.compiled.get_or_init(Default::default);
    let is_apart = position == Position::Dormant && active.live_words().next().is_some();
    machines[usize::from(is_apart)].get_or_init(|| {
        let Shared { checks, primitives, library, .. } = &*context.shared;
        let suspects = checks.suspects(&mut context.runtime.store, active);
        Compiled::new(
            context.runtime,
            active,
            primitives,
            suspects,
            library,
            if is_apart { position } else { Position::Live },
        )
    })
}

/// The fast engine at work for the search for answers.
pub struct Unwatched;

impl Evaluator for Unwatched {
    fn evaluate(
        &mut self,
        context: &mut Context<'_>,
        active: &Rc<RuleSet>,
        term: Term,
        position: Position,
    ) -> Result<Term> {
        let mut engine = Engine::new(context, active);
        if position == Position::Dormant {
            return engine.expand(term, position);
        }
        if term.marks() == Marks::NONE && engine.compiled.machine.is_known_normal(engine.context.runtime, term) {
            return Ok(term);
        }
        deep(|| evaluate(context, active.clone(), term))
    }

    fn is_watched(&self) -> bool {
        false
    }
}

/// One phase of one evaluation.
pub struct Engine<'a, 'c> {
    pub context: &'a mut Context<'c>,
    pub active: &'a Rc<RuleSet>,
    compiled: &'a Compiled,
    /// Whether the call that comes next has been put off once, for a collection.
    has_collected: bool,
}

impl<'a, 'c> Engine<'a, 'c> {
    pub fn new(context: &'a mut Context<'c>, active: &'a Rc<RuleSet>) -> Engine<'a, 'c> {
        let compiled = compiled(context, active, Position::Live);
        Engine { context, active, compiled, has_collected: false }
    }

    /// Expands `term` until it cannot be.
    pub fn expand(&mut self, term: Term, position: Position) -> Result<Term> {
        if position == Position::Waiting {
            return Ok(term);
        }
        let was_live = self.runtime().set_live(position == Position::Live);
        let blame = self.runtime().meter.blame;
        let compiled = compiled(self.context, self.active, position);
        let outer = std::mem::replace(&mut self.compiled, compiled);
        let expanded = deep(|| compiled.machine.normalize(self, term))?;
        self.compiled = outer;
        self.runtime().set_live(was_live);
        self.runtime().meter.blame = blame;
        if position == Position::Dormant && was_live {
            self.context.forget_waiting_calls();
        }
        Ok(expanded)
    }

    pub fn reduce_all(&mut self, term: Term, scope: &mut Scope) -> Result<Term> {
        let active = self.active;
        reduce::reduce_all(self, active, term, scope)
    }

    /// Expands `term` one step at a time until `is_enough`: what comes after must not happen.
    fn expand_until(
        &mut self,
        mut term: Term,
        position: Position,
        is_enough: impl Fn(&Runtime, Term) -> bool,
    ) -> Result<Term> {
        let mut scope = self.runtime().store.scope();
        let blame = self.runtime().meter.blame;
        let mut unwatched = |_: &mut Runtime, _: &dyn Notation, _: Event<'_>| Ok(());
        while !is_enough(self.context.runtime, term) {
            let found = Stepper::new(self.context, &mut unwatched, self.active.clone()).expand(term, position)?;
            let Some(found) = found else { break };
            term = found.term;
            self.runtime().meter.step(found.used)?;
            self.runtime().safe_point(&mut scope, &mut [std::slice::from_mut(&mut term)])?;
        }
        self.runtime().meter.blame = blame;
        Ok(term)
    }

    /// Takes all the steps that join the strings at the start of a list, if there are any.
    fn join_strings(&mut self, list: Term) -> Result<Option<Term>> {
        if list.head().is_some() || list.is_long() {
            return Ok(None);
        }
        let elements = Terms::from_slice(self.context.runtime.store.cell(list));
        let count = elements.iter().take_while(|element| element.is_text()).count();
        if count < 2 {
            return Ok(None);
        }
        let runtime = self.runtime();
        let (strings, rest) = elements.split_at(count);
        // What stands before the last has to be read, a step at a time.
        if strings[..count - 1].iter().any(|&string| runtime.store.is_open(string)) {
            return Ok(None);
        }
        (1..count).try_for_each(|_| runtime.meter.step(None))?;
        let len = |&string: &Term| runtime.store.text_bytes(string).len();
        runtime.require_memory(strings.iter().map(len).sum::<usize>() + len(&strings[count - 1]))?;
        let joined = runtime.store.append(strings);
        Ok(Some(if rest.is_empty() { joined } else { self.runtime().store.list(&[&[joined], rest].concat()) }))
    }

    /// A live call that its pragma has not taken is an error, unless a rule takes it.
    fn rescue(&mut self, list: Term) -> Result<Option<Next>> {
        let is_pragma = matches!(self.context.callee(self.active, list), Some(Callee::Pragma(_)));
        if !is_pragma || form::can_reduce(&self.context.runtime.store, list) {
            return Ok(None);
        }
        if !self.runtime().is_staging() {
            let blame = self.runtime().meter.blame;
            for (index, rule) in self.active.rules.iter().enumerate() {
                if rule.may_match(list)
                    && let Some(next) = self.try_rule(index, list)?
                {
                    return Ok(Some(next));
                }
            }
            self.runtime().meter.blame = blame;
        }
        self.context.require_call(self.active, list, true).map(|()| None)
    }

    fn step_to(&mut self, term: Term) -> Result<Next> {
        self.runtime().meter.step(None)?;
        Ok(Next::Walk(term))
    }

    /// The value of each slot. One that a regexp left empty stands for its own name.
    fn values(&mut self, rule: usize, bindings: &Bindings, with_sequences: bool) -> Terms {
        let left = &self.active.rules[rule].left;
        let mut values = Terms::from_slice(&left.pattern.names);
        for (slot, value) in values.iter_mut().enumerate() {
            *value = bindings.get(slot).unwrap_or(*value);
        }
        if with_sequences && left.pattern.names.iter().any(|name| name.has(Marks::SPECIAL)) {
            let all = bindings.values(&mut self.context.runtime.store).into_iter().enumerate();
            all.filter(|(slot, _)| left.pattern.names[*slot].has(Marks::SPECIAL))
                .for_each(|(slot, list)| values[slot] = list);
        }
        values
    }

    /// Evaluates one guard of a rule, and returns what it binds unless it gives `#f`.
    fn judge(&mut self, rule: &Rule, written: Term, guard: Term) -> Result<Option<map::Bindings>> {
        let active = self.active;
        if guard == self.context.truth(false) {
            return Ok(None);
        }
        let is_dormant = !self.runtime().is_live();
        let verdict = self.context.staging(is_dormant, |context| {
            context.guarding(rule.id, |context| {
                let verdict = evaluate(context, active.clone(), guard)?;
                context.check_verdict(active, verdict).map(|()| verdict)
            })
        })?;
        self.context.require_called(active, rule, [written, guard], verdict)?;
        Ok((verdict != self.context.truth(false)).then(|| map::bindings(&self.context.runtime.store, verdict)))
    }

    /// Evaluates the guards of a rule in turn, and returns all that they bind unless one gives `#f`.
    fn judge_all(&mut self, index: usize, matched: &Bindings) -> Result<Option<map::Bindings>> {
        let rule = &self.active.rules[index];
        let Some(first) = &self.compiled.guards[index] else {
            return Ok(Some(Vec::new()));
        };
        if !self.active.relations.is_empty()
            && self.active.premises(&mut self.context.runtime.store)[index].may_ask_relation
        {
            let bound = rule.left.bound(&mut self.context.runtime.store, matched);
            return self.search_guards(rule, index, bound);
        }
        let values = self.values(index, matched, first.has_splices());
        let guard = first.build(&mut self.runtime().store, &values);
        let Some(more) = self.judge(rule, rule.guards[0], guard)? else { return Ok(None) };
        let bound =
            if rule.guards.len() > 1 { rule.left.bound(&mut self.context.runtime.store, matched) } else { Vec::new() };
        self.judge_later(rule, 1, &bound, more)
    }

    /// The same for guards that ask a relation, and so may hold in several ways.
    fn search_guards(&mut self, rule: &Rule, index: usize, bound: map::Bindings) -> Result<Option<map::Bindings>> {
        let own = bound.len();
        let mut ways = Ways::new(index, rule.id, bound, false);
        let is_dormant = !self.runtime().is_live();
        let active = self.active;
        let holds =
            self.context.staging(is_dormant, |context| context.first_way(active, &mut Unwatched, rule, &mut ways))?;
        Ok(holds.then(|| ways.bindings.split_off(own)))
    }

    /// The step of a live list that asks a relation, if that is ready.
    fn ask(&mut self, list: Term) -> Result<Option<Term>> {
        let Some(answered) = self.context.ask(self.active, &mut Unwatched, list)? else { return Ok(None) };
        self.runtime().meter.step(None)?;
        Ok(Some(answered.term))
    }

    /// Goes on from the guard `first`, with what the pattern has `bound`, and `more` from the earlier guards.
    fn judge_later(
        &mut self,
        rule: &Rule,
        first: usize,
        bound: &[(Term, Term)],
        mut more: map::Bindings,
    ) -> Result<Option<map::Bindings>> {
        for &written in &rule.guards[first..] {
            let guard = substitute(self.context.runtime, written, &[bound, &more].concat())?;
            let Some(bound) = self.judge(rule, written, guard)? else { return Ok(None) };
            more.extend(bound);
        }
        Ok(Some(more))
    }

    /// Gives `take` what each match of a rule makes of `term`, if the guards accept it, for as long as that wants more.
    pub fn targets(&mut self, index: usize, term: Term, mut take: impl FnMut(Term) -> bool) -> Result<()> {
        let rule = &self.active.rules[index];
        self.context.blame(rule.id);
        let mut matcher = Matcher::new(&rule.left.pattern, term);
        while matcher.next(self.context.runtime, &mut rule.left.hooks_for_used_groups())? {
            if self.target(index, &matcher.bindings)?.is_some_and(|target| !take(target)) {
                break;
            }
        }
        Ok(())
    }

    /// What a rule makes of one match, if the guards accept it.
    pub fn target(&mut self, index: usize, matched: &Bindings) -> Result<Option<Term>> {
        let rule = &self.active.rules[index];
        self.context.blame(rule.id);
        let Some(more) = self.judge_all(index, matched)? else { return Ok(None) };
        let mut values = self.values(index, matched, true);
        let body = self.compiled.body(&self.context.runtime.store, index, rule, more, &mut values);
        Ok(Some(body.template.build(&mut self.context.runtime.store, &values)))
    }

    /// Applies a rule whose guards bound `more`.
    fn apply(&mut self, rule: usize, mut values: Terms, more: map::Bindings) -> Next {
        let body = self.compiled.body(&self.context.runtime.store, rule, &self.active.rules[rule], more, &mut values);
        Next::Apply(body, values)
    }
}

impl<'c> Expander<'c> for Engine<'_, 'c> {
    fn context(&mut self) -> &mut Context<'c> {
        self.context
    }

    fn expand_focus(&mut self, zipper: &mut Zipper, _: &mut Scope) -> Result<bool> {
        let before = zipper.focus();
        zipper.set(self.expand(before, Position::Live)?);
        Ok(zipper.focus() != before)
    }

    fn reduce_focus(&mut self, zipper: &mut Zipper, _: Cause, reduced: Term) -> Result<()> {
        zipper.set(reduced);
        self.runtime().meter.step(None)
    }
}

impl Host for Engine<'_, '_> {
    #[inline]
    fn runtime(&mut self) -> &mut Runtime {
        self.context.runtime
    }

    fn try_rule(&mut self, index: usize, term: Term) -> Result<Option<Next>> {
        let is_live = self.runtime().is_live();
        let Some(rule) = self.active.rules.get(index) else {
            return self.context.require_call(self.active, term, is_live).map(|()| None);
        };
        self.context.blame(rule.id);
        if let Some(timing) = &mut self.context.runtime.meter.timing
            && let Some(reason) = self.compiled.slow_reasons.get(index)
        {
            timing.note_slow_try(rule.id, reason);
        }
        let mut matcher = Matcher::new(&rule.left.pattern, term);
        while matcher.next(self.context.runtime, &mut rule.left.hooks_for_used_groups())? {
            let mut scope = self.runtime().store.scope();
            if let Some(more) = self.judge_all(index, &matcher.bindings)? {
                if is_live {
                    self.context.check_catch_all(self.active, index, term)?;
                }
                let values = self.values(index, &matcher.bindings, true);
                return Ok(Some(self.apply(index, values, more)));
            }
            // A search can try many matches before the machine next collects.
            if matcher.has_alternatives() {
                self.runtime().store.collect_all(&mut scope, &mut []);
            }
        }
        Ok(None)
    }

    fn test_hook(&mut self, hook: usize, term: Term, yielded: &mut Terms) -> Result<bool> {
        let hook = &self.compiled.hooks[hook];
        self.context.blame(hook.rule);
        hook.test(self.context.runtime, term, yielded)
    }

    fn expand_node(&mut self, mut node: Term) -> Result<Next> {
        if let Some((_, parsed)) = self.context.parse(node)? {
            return self.step_to(parsed);
        }
        if self.context.is_sealed(self.active, node) {
            return Ok(Next::Enter(node));
        }
        let position = if self.runtime().is_live() { Position::Live } else { Position::Dormant };
        for index in 0..form::part_count(&self.context.runtime.store, node) {
            let store = &self.context.runtime.store;
            let part = store.field(node, index);
            let position = position.of_part(store, node, index);
            let expanded = match (node.form(), index) {
                (Some(PARSE), _) if part.is_text() => part,
                (Some(PARSE), _) if self.compiled.rewrites_strings => {
                    self.expand_until(part, position, |_, term| term.is_text())?
                }
                (Some(FORCE), 0) => {
                    self.expand_until(part, position, |runtime, term| form::is_rule_set(&runtime.store, term))?
                }
                _ => self.expand(part, position)?,
            };
            if expanded != part {
                node = self.runtime().store.with_child(node, index, expanded);
            }
            if let Some((_, parsed)) = self.context.parse(node)? {
                return self.step_to(parsed);
            }
            if let Some([rules, program]) = form::with_rule_set(&self.context.runtime.store, FORCE, node) {
                let rules = self.context.activate(rules);
                let result = force(self.context, rules, program)?;
                return self.step_to(result);
            }
        }
        Ok(Next::Enter(node))
    }

    fn reduce_list(&mut self, list: Term) -> Result<Option<Next>> {
        let is_live = self.runtime().is_live();
        // A connection that no term holds is closed before the wait. Only the machine knows the roots.
        if self.context.has_connections()
            && self.context.is_accept(list)
            && self.context.ready_call(list, is_live).is_some()
        {
            self.has_collected = !self.has_collected;
            if self.has_collected {
                self.runtime().store.collect_soon();
                return Ok(Some(Next::Walk(list)));
            }
        }
        self.has_collected = false;
        if !self.compiled.rewrites_strings
            && let Some(joined) = self.join_strings(list)?
        {
            return Ok(Some(Next::Walk(joined)));
        }
        if let Some((_, result)) = self.context.expand_list(self.active, list, is_live)? {
            return self.step_to(result).map(Some);
        }
        if is_live && let Some(answer) = self.ask(list)? {
            return Ok(Some(Next::Walk(answer)));
        }
        if is_live { self.rescue(list) } else { Ok(None) }
    }

    fn judge_call(&mut self, call: Term, value: Term) -> Result<()> {
        let Some(rule) = self.context.runtime.meter.guard else { return Ok(()) };
        self.context.require_other(self.active, rule, call, value)
    }

    fn reduce_hosted(&mut self, list: Term) -> Result<Hosted> {
        let is_live = self.runtime().is_live();
        if self.active.relation_of(list).is_some() {
            let answer = if is_live { self.ask(list)? } else { None };
            return Ok(answer.map_or(Hosted::Waiting, Hosted::Replaced));
        }
        let Some((_, bag)) = self.context.expand_list(self.active, list, is_live)? else {
            return Ok(Hosted::ForRules(list));
        };
        self.runtime().meter.step(None)?;
        Ok(Hosted::ForRules(bag))
    }

    fn logic(&mut self, logic: Logic) -> Result<Term> {
        let mut scope = self.runtime().store.scope();
        let (form, operands) = match logic {
            Logic::Finish(operand) => {
                let verdict = self.reduce_all(operand, &mut scope)?;
                return self.context.check_verdict(self.active, verdict).map(|()| verdict);
            }
            Logic::Equal(pattern, value) => (MATCH, [pattern, self.reduce_all(value, &mut scope)?]),
            Logic::And(first, second) => (AND, [first, second]),
        };
        let node = self.runtime().store.node(form, &operands);
        let result = self.context.reduce(node)?.map_or(node, |(_, result)| result);
        self.runtime().meter.step(None)?;
        if form == MATCH && operands[1].marks() == Marks::NONE {
            // Each part of a plain normal form is normal, which saves the target a walk over it.
            let bindings = map::bindings(&self.context.runtime.store, result);
            for (_, value) in bindings.into_iter().filter(|(name, _)| !name.has(Marks::SPECIAL)) {
                self.compiled.machine.note_normal(self.context.runtime, value);
            }
        }
        Ok(result)
    }

    fn accept(&mut self, rule: usize, stage: usize, mut values: Terms, verdict: Term) -> Result<Option<Next>> {
        let last = match verdict.is(PHASE) {
            true => self.judge(&self.active.rules[rule], verdict, verdict)?,
            false => Some(map::bindings(&self.context.runtime.store, verdict)),
        };
        let Some(last) = last else { return Ok(None) };
        let names = &self.active.rules[rule].left.pattern.names;
        let earlier = self.compiled.bound[&rule].iter().copied().zip(values.drain(names.len()..));
        let more = earlier.chain(last).collect();
        let bound: map::Bindings = names.iter().copied().zip(values.iter().copied()).collect();
        Ok(self
            .judge_later(&self.active.rules[rule], stage + 1, &bound, more)?
            .map(|more| self.apply(rule, values, more)))
    }
}
