//! The host of the kernel's machine.

use crate::eval::calls::Asked;
use crate::eval::context::Context;
use crate::eval::reduce::{self, Expander};
use crate::eval::rule_set::RuleSet;
use crate::eval::stepper::Stepper;
use crate::eval::stuck::Callee;
use crate::fast::compiled::Compiled;
use crate::fast::general::{Evaluator, Flow, Guards, OnAnswer, Owner};
use crate::values::form::{self, AND, FORCE, FUNCTION, MATCH, PARSE, Position, TRY, Turn};
use crate::values::map;
use crate::values::substitute::substitute;
use rewrite_core::machine::{Answer, Host, Hosted, Logic, Next, Progress};
use rewrite_core::matching::{Bindings, Matcher};
use rewrite_core::{Cause, Event, Marks, Notation, Result, RuleId, Runtime, Scope, Term, Terms, Zipper, deep};
use std::cell::OnceCell;
use std::ops::ControlFlow::{Break, Continue};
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

/// What a `##try` makes of its term.
pub fn catch_errors(context: &mut Context<'_>, active: &Rc<RuleSet>, term: Term) -> Result<Term> {
    context.catching(|context| context.nested(|context| evaluate(context, active.clone(), term)))
}

/// What the phase `active` makes of a later stage.
pub fn expand_dormant(context: &mut Context<'_>, active: &Rc<RuleSet>, term: Term) -> Result<Term> {
    Engine::new(context, active).expand(term, Position::Dormant)
}

/// The machine for a position. Bags, calls and functions take steps only where live, so with those a dormant one has its own.
fn compiled<'a>(context: &mut Context<'_>, active: &'a RuleSet, position: Position) -> &'a Compiled {
    let machines: &[OnceCell<Compiled>; 2] = active.compiled.get_or_init(Default::default);
    let has_functions = || context.shared.modules.places.functions().next().is_some();
    let is_apart = position == Position::Dormant && (active.live_words().next().is_some() || has_functions());
    let position = if is_apart { position } else { Position::Live };
    machines[usize::from(is_apart)].get_or_init(|| Compiled::new(context.runtime, context.shared, active, position))
}

/// The fast engine, for some active rules.
#[derive(Clone, Copy)]
pub struct Fast<'a>(pub &'a Rc<RuleSet>);

impl Evaluator for Fast<'_> {
    fn active(&self) -> &Rc<RuleSet> {
        self.0
    }

    fn evaluate(self, context: &mut Context<'_>, term: Term, position: Position) -> Result<Term> {
        let mut engine = Engine::new(context, self.0);
        if position == Position::Dormant {
            return engine.expand(term, position);
        }
        if term.marks() == Marks::NONE && engine.compiled.machine.is_known_normal(engine.context.runtime, term) {
            return Ok(term);
        }
        deep(|| evaluate(context, self.0.clone(), term))
    }

    fn first_answer(self, context: &mut Context<'_>, call: Term) -> Result<Term> {
        Engine::new(context, self.0).live(|engine| engine.compiled.machine.first_answer(engine, call))
    }

    fn each_answer(self, context: &mut Context<'_>, call: Term, on_answer: &mut OnAnswer<'_>) -> Flow {
        let mut engine = Engine { on_answer: Some(on_answer), ..Engine::new(context, self.0) };
        let result = engine.live(|engine| engine.compiled.machine.run(engine, Next::Search(call)))?;
        Ok(if result == context.truth(false) { Continue(()) } else { Break(()) })
    }
}

impl Fast<'_> {
    /// What a live list becomes that asks a relation, if that is ready.
    pub fn ask(self, context: &mut Context<'_>, list: Term) -> Result<Option<Term>> {
        match context.asked(self.0, list) {
            None => Ok(None),
            Some(Asked::First(call)) => context.nested(|context| self.first_answer(context, call)).map(Some),
            Some(Asked::All(call)) => {
                let answers = self.all_answers(context, call, |_| ())?;
                context.distinct(self.0, answers).map(Some)
            }
        }
    }

    /// Each answer of a call. `hear` gets the rule that gave it.
    pub fn all_answers(self, context: &mut Context<'_>, call: Term, mut hear: impl FnMut(RuleId)) -> Result<Vec<Term>> {
        let earlier = context.runtime.answers().len();
        let mut keep = |context: &mut Context<'_>, answer: Answer| {
            hear(answer.rule);
            context.runtime.answers().push(answer.term);
            Ok(Continue(()))
        };
        let ended = context.nested(|context| self.each_answer(context, call, &mut keep));
        let answers = context.runtime.answers().split_off(earlier);
        ended.map(|_| answers)
    }
}

/// One phase of one evaluation.
pub struct Engine<'a, 'c> {
    pub context: &'a mut Context<'c>,
    pub active: &'a Rc<RuleSet>,
    compiled: &'a Compiled,
    /// Whether the call that comes next has been put off once, for a collection.
    has_collected: bool,
    /// In a search: who gets its answers, and whether a run further out has choices left.
    on_answer: Option<&'a mut OnAnswer<'a>>,
    has_choices: bool,
}

impl<'a, 'c> Engine<'a, 'c> {
    pub fn new(context: &'a mut Context<'c>, active: &'a Rc<RuleSet>) -> Engine<'a, 'c> {
        let compiled = compiled(context, active, Position::Live);
        Engine { context, active, compiled, has_collected: false, on_answer: None, has_choices: false }
    }

    fn live(&mut self, work: impl FnOnce(&mut Self) -> Result<Term>) -> Result<Term> {
        let was_live = self.runtime().set_live(true);
        let result = deep(|| work(self))?;
        self.runtime().set_live(was_live);
        Ok(result)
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
        if !self.runtime().is_staging()
            && let Some(next) = self.try_rules(list)?
        {
            return Ok(Some(next));
        }
        self.context.require_call(self.active, list, true).map(|()| None)
    }

    /// Applies the first rule that takes a list, in the general way.
    fn try_rules(&mut self, list: Term) -> Result<Option<Next>> {
        let blame = self.runtime().meter.blame;
        for (index, rule) in self.active.rules.iter().enumerate() {
            if rule.may_match(list)
                && let Some(next) = self.try_rule(index, list)?
            {
                return Ok(Some(next));
            }
        }
        self.runtime().meter.blame = blame;
        Ok(None)
    }

    /// Applies the function that a list begins with, if it has one, in the general way.
    fn apply_function(&mut self, list: Term) -> Result<Option<Next>> {
        let is_live = self.runtime().is_live();
        let Some(application) = self.context.application(self.active, list, is_live)? else { return Ok(None) };
        let Some(target) = application.target(self.context, self.active)? else { return Ok(None) };
        self.runtime().meter.step(Some(application.rule.id))?;
        Ok(Some(Next::Walk(target)))
    }

    fn step_to(&mut self, term: Term) -> Result<Next> {
        self.runtime().meter.step(None)?;
        Ok(Next::Walk(term))
    }

    fn values(&mut self, rule: usize, bindings: &Bindings, with_sequences: bool) -> Terms {
        self.active.rules[rule].left.values(&mut self.context.runtime.store, bindings, with_sequences)
    }

    /// Does some work on the guards of a rule that is no relation's.
    fn judging<T>(&mut self, rule: RuleId, work: impl FnOnce(&mut Context<'_>) -> Result<T>) -> Result<T> {
        let is_dormant = !self.runtime().is_live();
        self.context.staging(is_dormant, |context| context.guarding(rule, work))
    }

    fn guards(&self, index: usize, bound: map::Bindings) -> Guards<'a, Fast<'a>> {
        let owner = if self.compiled.may_ask[index] { Owner::Asker } else { Owner::Function };
        Guards::new(Fast(self.active), &self.active.rules[index], owner, bound)
    }

    /// Evaluates the guards of a rule in turn, and returns all that they bind unless one gives `#f`.
    fn judge_all(&mut self, index: usize, matched: &Bindings) -> Result<Option<map::Bindings>> {
        let rule = &self.active.rules[index];
        let Some(first) = &self.compiled.guards[index] else {
            return Ok(Some(Vec::new()));
        };
        let mut guards = self.guards(index, Vec::new());
        let mut next = 0;
        // Most matches fail at the first guard, which seldom needs the sequences that they bind.
        if !self.compiled.may_ask[index] {
            let values = self.values(index, matched, first.has_splices());
            let guard = first.build(&mut self.runtime().store, &values);
            let verdict = self.judging(rule.id, |context| guards.verdict(context, rule.guards[0], guard))?;
            if !guards.holds(self.context, verdict) {
                return Ok(None);
            }
            next = 1;
        }
        if next == rule.guards.len() {
            return Ok(Some(guards.bindings));
        }
        let bound = rule.left.bound(&mut self.context.runtime.store, matched);
        let own = bound.len();
        guards.bindings.splice(..0, bound);
        let all = self.judging(rule.id, |context| guards.first(context, Progress::Guard(next)))?;
        Ok(all.map(|mut all| all.split_off(own)))
    }

    /// The step of a live list that asks a relation, if that is ready.
    fn ask(&mut self, list: Term) -> Result<Option<Term>> {
        let Some(answer) = Fast(self.active).ask(self.context, list)? else { return Ok(None) };
        self.runtime().meter.step(None)?;
        Ok(Some(answer))
    }

    /// What a rule makes of one match, if the guards accept it. All that it bound comes too, if that is wanted.
    pub fn target(
        &mut self,
        index: usize,
        matched: &Bindings,
        with_bindings: bool,
    ) -> Result<Option<(Term, map::Bindings)>> {
        let rule = &self.active.rules[index];
        self.context.blame(rule.id);
        let Some(more) = self.judge_all(index, matched)? else { return Ok(None) };
        let mut bound = Vec::new();
        if with_bindings {
            bound = rule.left.bound(&mut self.context.runtime.store, matched);
            bound.extend(&more);
        }
        let mut values = self.values(index, matched, true);
        let body = self.compiled.body(&self.context.runtime.store, index, rule, more, &mut values);
        Ok(Some((body.template.build(&mut self.context.runtime.store, &values), bound)))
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
            if let Some(next) = self.apply_function(term)? {
                return Ok(Some(next));
            }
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

    fn may_pass_hook(&self, hook: usize, first_byte: u8) -> bool {
        self.compiled.hooks[hook].may_begin_with(first_byte)
    }

    fn expand_node(&mut self, mut node: Term) -> Result<Next> {
        if let Some((_, parsed)) = self.context.parse(node)? {
            return self.step_to(parsed);
        }
        if node.is(TRY) && self.runtime().is_live() {
            let tried = self.runtime().store.field(node, 0);
            let outcome = catch_errors(self.context, self.active, tried)?;
            return self.step_to(outcome);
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
        if list.head().is_none() && self.runtime().store.first(list).is(FUNCTION) {
            return self.try_rules(list)?.map_or_else(|| self.apply_function(list), |next| Ok(Some(next)));
        }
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

    fn accept(&mut self, index: usize, progress: Progress<Term>, mut values: Terms) -> Result<Option<Next>> {
        let rule = &self.active.rules[index];
        let guards = self.guards(index, self.compiled.bindings(index, &values));
        let Some(mut all) = self.judging(rule.id, |context| guards.first(context, progress))? else { return Ok(None) };
        values.truncate(rule.left.pattern.names.len());
        let more = all.split_off(values.len());
        Ok(Some(self.apply(index, values, more)))
    }

    fn solve(
        &mut self,
        index: usize,
        progress: Progress<Term>,
        values: Terms,
        continuation: Term,
    ) -> Result<Option<Next>> {
        let Engine { context, active, compiled, on_answer, .. } = self;
        let active = *active;
        let rule = &active.rules[index];
        let mut outcome = None;
        // The last way takes the place of the machine's call. Each other is a run of its own.
        let mut follow = |context: &mut Context<'_>, next: Next, is_last: bool| {
            if is_last {
                outcome = Some(next);
                return Ok(Break(()));
            }
            let on_answer = on_answer.as_mut().map(|on_answer| &mut **on_answer as &mut OnAnswer<'_>);
            let mut inner = Engine { on_answer, has_choices: true, ..Engine::new(context, active) };
            let result = deep(|| compiled.machine.run(&mut inner, next))?;
            if result == context.truth(false) {
                return Ok(Continue(()));
            }
            outcome = Some(Next::Return(result));
            Ok(Break(()))
        };
        if let Progress::Unmatched(call) = progress {
            context.blame(rule.id);
            let mut matcher = Matcher::new(&rule.left.pattern, call);
            while matcher.next(context.runtime, &mut rule.left.hooks_for_call(call))? {
                let values = rule.left.values(&mut context.runtime.store, &matcher.bindings, true);
                let next = Next::Matched { rule: index, values, continuation };
                if follow(context, next, !matcher.has_alternatives())?.is_break() {
                    break;
                }
            }
            return Ok(outcome);
        }
        let mut guards = Guards::new(Fast(active), rule, Owner::Relation, compiled.bindings(index, &values));
        let _ = guards.each(context, progress, &mut |context, bindings, is_last| {
            context.runtime.meter.step(Some(rule.id))?;
            let target = substitute(context.runtime, rule.target, bindings)?;
            if active.relation_of(target).is_some() {
                let call = Fast(active).with_values(context, target)?;
                return follow(context, Next::Solve { call, continuation }, is_last);
            }
            let answer = Fast(active).evaluate(context, target, Position::Live)?;
            if answer == context.truth(false) {
                return Ok(Continue(()));
            }
            follow(context, Next::Resume { continuation, answer }, is_last)
        })?;
        Ok(outcome)
    }

    fn evaluate(&mut self, term: Term, is_live: bool) -> Result<Term> {
        Fast(self.active).evaluate(self.context, term, if is_live { Position::Live } else { Position::Dormant })
    }

    fn answer(&mut self, answer: Answer) -> Flow {
        let Some(on_answer) = &mut self.on_answer else { return Ok(Break(())) };
        on_answer(self.context, Answer { is_last: answer.is_last && !self.has_choices, ..answer })
    }
}
