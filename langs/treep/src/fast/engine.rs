//! The host of the kernel's machine.

use super::reduce::Reducer;
use crate::compiled::Compiled;
use crate::context::Context;
use crate::form::{self, AND, FORCE, MATCH, PARSE, PHASE, Position};
use crate::map;
use crate::rule_set::RuleSet;
use crate::stepper::Stepper;
use rewrite_core::machine::{Host, Logic, Next};
use rewrite_core::matching::{Bindings, Matcher};
use rewrite_core::{Event, Marks, Notation, Result, Runtime, Scope, Term, Terms, deep};
use std::rc::Rc;

/// Evaluates `term` as a program that starts with `active`.
pub fn evaluate(context: &mut Context<'_>, mut active: Rc<RuleSet>, mut term: Term) -> Result<Term> {
    let was_live = context.runtime.set_live(true);
    loop {
        let mut scope = context.runtime.store.scope();
        let compiled =
            active.compiled.get_or_init(|| Compiled::new(context.runtime, &active.rules, &context.shared.primitives));
        let mut engine = Engine { context, active: &active, compiled };
        term = engine.expand(term, Position::Live)?;
        term = engine.reduce_all(term, &mut scope)?;
        let Some(mut next) = form::with_rule_set(&context.runtime.store, PHASE, term) else { break };
        context.runtime.meter.step(None)?;
        context.runtime.meter.blame = None;
        context.runtime.store.collect_all(&mut scope, &mut [&mut next]);
        context.runtime.poll()?;
        (active, term) = (context.begin_phase(next[0]), next[1]);
    }
    context.runtime.set_live(was_live);
    Ok(term)
}

/// One phase of one evaluation.
struct Engine<'a, 'c> {
    context: &'a mut Context<'c>,
    active: &'a Rc<RuleSet>,
    compiled: &'a Compiled,
}

impl Engine<'_, '_> {
    /// Expands `term` until it cannot be.
    fn expand(&mut self, term: Term, position: Position) -> Result<Term> {
        if position == Position::Waiting {
            return Ok(term);
        }
        let (was_live, blame) = (self.runtime().set_live(position == Position::Live), self.runtime().meter.blame);
        let expanded = deep(|| self.compiled.machine.normalize(self, term))?;
        self.runtime().set_live(was_live);
        self.runtime().meter.blame = blame;
        Ok(expanded)
    }

    fn reduce_all(&mut self, term: Term, scope: &mut Scope) -> Result<Term> {
        let Engine { active, compiled, .. } = *self;
        let expand =
            |context: &mut Context<'_>, term| Engine { context, active, compiled }.expand(term, Position::Live);
        Reducer { context: self.context, rules: &active.rules, compiled, expand }.reduce_all(term, scope)
    }

    /// Expands `term` one step at a time until `is_enough`: what comes after must not happen.
    fn expand_until(
        &mut self,
        mut term: Term,
        position: Position,
        is_enough: impl Fn(&Runtime, Term) -> bool,
    ) -> Result<Term> {
        let (mut scope, blame) = (self.runtime().store.scope(), self.runtime().meter.blame);
        let mut unwatched = |_: &mut Runtime, _: &dyn Notation, _: Event<'_>| Ok(());
        while !is_enough(self.context.runtime, term) {
            let found = Stepper::new(self.context, &mut unwatched, self.active.clone()).expand(term, position)?;
            let Some(found) = found else { break };
            term = found.term;
            self.runtime().meter.step(found.cause.rule())?;
            self.runtime().safe_point(&mut scope, &mut [std::slice::from_mut(&mut term)])?;
        }
        self.runtime().meter.blame = blame;
        Ok(term)
    }

    fn step_to(&mut self, term: Term) -> Result<Next> {
        self.runtime().meter.step(None)?;
        Ok(Next::Walk(term))
    }

    /// The value of each slot. One that a regexp left empty stands for its own name.
    fn values(&mut self, rule: usize, bindings: &Bindings, with_sequences: bool) -> Terms {
        let left = &self.active.rules[rule].left;
        let names = left.pattern.names.iter().enumerate();
        let mut values: Terms = names.map(|(slot, &name)| bindings.get(slot).unwrap_or(name)).collect();
        if with_sequences && left.pattern.names.iter().any(|name| name.has(Marks::SPECIAL)) {
            let all = bindings.values(&mut self.context.runtime.store).into_iter().enumerate();
            all.filter(|(slot, _)| left.pattern.names[*slot].has(Marks::SPECIAL))
                .for_each(|(slot, list)| values[slot] = list);
        }
        values
    }

    /// Applies a rule whose guard gave `verdict`, unless that is `#f`.
    fn apply(&mut self, rule: usize, mut values: Terms, verdict: Term) -> Option<Next> {
        (verdict != self.context.truth(false)).then(|| {
            let store = &self.context.runtime.store;
            let body =
                self.compiled.body(store, rule, &self.active.rules[rule], map::bindings(store, verdict), &mut values);
            Next::Apply(body, values)
        })
    }
}

impl Host for Engine<'_, '_> {
    #[inline]
    fn runtime(&mut self) -> &mut Runtime {
        self.context.runtime
    }

    fn try_rule(&mut self, index: usize, term: Term) -> Result<Option<Next>> {
        let rule = &self.active.rules[index];
        self.runtime().meter.blame = Some(rule.id);
        let mut matcher = Matcher::new(&rule.left.pattern, term);
        while matcher.next(self.context.runtime, &mut &rule.left)? {
            let mut verdict = self.context.truth(true);
            let mut scope = self.runtime().store.scope();
            if let Some(guard) = &self.compiled.guards[index] {
                let values = self.values(index, &matcher.bindings, guard.has_splices());
                verdict = guard.build(&mut self.runtime().store, &values);
                if verdict != self.context.truth(false) {
                    verdict = self.context.nested(|context| evaluate(context, self.active.clone(), verdict))?;
                }
            }
            if verdict != self.context.truth(false) {
                let values = self.values(index, &matcher.bindings, true);
                return Ok(self.apply(index, values, verdict));
            }
            // A search can try many matches before the machine next collects.
            if matcher.has_alternatives() {
                self.runtime().store.collect_all(&mut scope, &mut []);
            }
        }
        Ok(None)
    }

    fn expand_node(&mut self, mut node: Term) -> Result<Next> {
        let position = if self.runtime().is_live() { Position::Live } else { Position::Dormant };
        for index in 0..form::part_count(&self.context.runtime.store, node) {
            let store = &self.context.runtime.store;
            let (part, position) = (store.field(node, index), position.of_part(store, node, index));
            let expanded = match (node.form(), index) {
                (Some(PARSE), _) if part.is_text() => part,
                (Some(PARSE), _) if self.compiled.rewrites_strings => {
                    self.expand_until(part, position, |_, it| it.is_text())?
                }
                (Some(FORCE), 0) => {
                    self.expand_until(part, position, |runtime, it| form::is_rule_set(&runtime.store, it))?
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
                let result = self.context.nested(|context| evaluate(context, rules, program))?;
                return self.step_to(result);
            }
        }
        Ok(Next::Enter(node))
    }

    fn reduce_list(&mut self, list: Term) -> Result<Option<Term>> {
        let is_live = self.runtime().is_live();
        let Some((_, result)) = self.context.expand_list(list, is_live)? else { return Ok(None) };
        self.runtime().meter.step(None)?;
        Ok(Some(result))
    }

    fn logic(&mut self, logic: Logic) -> Result<Term> {
        let mut scope = self.runtime().store.scope();
        let (form, operands) = match logic {
            Logic::Finish(operand) => return self.reduce_all(operand, &mut scope),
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

    fn accept(&mut self, rule: usize, values: Terms, mut verdict: Term) -> Result<Option<Next>> {
        if verdict.is(PHASE) {
            verdict = self.context.nested(|context| evaluate(context, self.active.clone(), verdict))?;
        }
        Ok(self.apply(rule, values, verdict))
    }
}
