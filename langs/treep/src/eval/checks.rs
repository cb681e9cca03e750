//! How the engines report a mistake. What only may be one, and what to say of it, is decided in `lint/`.

use crate::eval::catch_alls::EVERY_ELEMENT;
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::values::form::{AND, NOT, OR};
use rewrite_core::{Marks, Result, Term};

impl Context<'_> {
    /// Reports a live term that a rule is about to take, if an earlier one may have been waiting for a part of it.
    pub fn check_catch_all(&mut self, active: &RuleSet, rule: usize, term: Term) -> Result<()> {
        let is_heard = active.rules[rule].is_strict || !self.runtime.is_aside();
        if !term.has(Marks::PENDING) || !is_heard {
            return Ok(());
        }
        let store = &self.runtime.store;
        let is_pending = |&element: &usize| element == EVERY_ELEMENT || store.child(term, element).has(Marks::PENDING);
        if !active.watched(store)[rule].iter().any(is_pending) {
            return Ok(());
        }
        self.shared.checks.catch_all(self, active, rule, term)
    }

    /// Reports some rules that a search takes for choices on one term.
    pub fn check_cases(&mut self, active: &RuleSet, rules: &[usize], term: Term) -> Result<()> {
        self.shared.checks.choices(self, active, rules, term)
    }

    /// Reports the operand that a reduction of `term` is about to take for true or false.
    pub fn check_operand(&mut self, active: &RuleSet, term: Term) -> Result<()> {
        match term.form() {
            Some(AND | OR | NOT) => self.check_verdict(active, self.runtime.store.field(term, 0)),
            _ => Ok(()),
        }
    }

    /// Reports what a guard gave, if it holds only because anything but `#f` does.
    pub fn check_verdict(&mut self, active: &RuleSet, verdict: Term) -> Result<()> {
        let is_data = verdict.is_list() || verdict.is_symbol() && verdict != self.truth(false);
        if !is_data {
            return Ok(());
        }
        self.require_made(active, verdict)?;
        self.require_decided(active, verdict)?;
        if self.runtime.is_aside() {
            return Ok(());
        }
        self.shared.checks.verdict(self, active, verdict)
    }
}
