//! What both engines need to apply a [function without a name](crate::values::function).

use crate::eval::context::Context;
use crate::eval::rule_set::{RuleSet, WrittenFunction};
use crate::eval::rules::{self, Rule};
use crate::values::form::{FUNCTION, RULE};
use crate::values::function;
use crate::values::map::Bindings;
use crate::values::names::parts;
use crate::values::substitute::substitute;
use rewrite_core::{Result, Term};
use std::rc::Rc;

/// A function with its arguments.
pub struct Application {
    pub rule: Rc<Rule>,
    pub captured: Bindings,
    /// The list with `##fn` in place of the function, for the rule's pattern to match.
    pub call: Term,
}

impl Context<'_> {
    /// What a list is, if it begins with a function. That is applied only where it is live.
    pub fn application(&mut self, active: &RuleSet, list: Term, is_live: bool) -> Result<Option<Application>> {
        let store = &self.runtime.store;
        if !list.is_list() || store.len(list) < 2 || !store.first(list).is(FUNCTION) {
            return Ok(None);
        }
        self.shared.has_waiting_call |= !is_live;
        let function = store.first(list);
        let term = function::rule_of(store, function);
        if !is_live || !term.is(RULE) {
            return Ok(None);
        }
        let captured = function::captured(store, function);
        let rule = match self.as_written(active, term, &captured) {
            Some(rule) => rule,
            None => {
                let mut rule = self.function_rule(term);
                let pattern = substitute(self.runtime, rule.pattern, &captured)?;
                rule.left = self.left(pattern)?;
                Rc::new(rule)
            }
        };
        let Some(keyword) = rule.pattern.head() else { return Ok(None) };
        let call = self.runtime.store.with_child(list, 0, keyword);
        Ok(Some(Application { rule, captured, call }))
    }

    /// The rule that `term` is, if no phase has changed it, and nothing `captured` stands in its pattern.
    fn as_written(&mut self, active: &RuleSet, term: Term, captured: &Bindings) -> Option<Rc<Rule>> {
        let id = rules::id(&self.runtime.store, term);
        let mut functions = active.functions.borrow_mut();
        let written = functions.entry(id).or_insert_with(|| {
            let span = self.runtime.rules.span(id)?;
            let term = self.shared.modules.places.within(span).find(|own| own.span == span && own.term.is(RULE))?.term;
            let rule = Rc::new(self.function_rule(term));
            let symbols = parts(&self.runtime.store, rule.pattern).filter(|part| part.is_symbol()).collect();
            Some(WrittenFunction { term, rule, symbols })
        });
        let written = written.as_ref()?;
        let is_fixed = captured.iter().all(|(name, _)| !written.symbols.contains(name));
        (written.term == term && is_fixed).then(|| written.rule.clone())
    }

    fn function_rule(&mut self, term: Term) -> Rule {
        let place = self.runtime.rules.span(rules::id(&self.runtime.store, term));
        let dialects = &self.shared.modules.dialects;
        let is_strict = place.is_some_and(|place| dialects.is_layout(&self.runtime.sources, place.source));
        self.outside_rule(term, is_strict)
    }
}
