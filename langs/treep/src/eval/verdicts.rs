//! What a guard must not be decided by: a call that was never worked out.

use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::printer::show;
use crate::values::form::is_map;
use crate::values::names::{name_position, operands};
use crate::values::pragma::OPERATORS;
use rewrite_core::{Diagnostic, Result, RuleId, Span, Stop, Term};

impl Context<'_> {
    /// Fails if the guard under way takes for true what is still one of its own calls, or one that cannot be made.
    pub(super) fn require_decided(&self, active: &RuleSet, verdict: Term) -> Result<()> {
        let Some(id) = self.runtime.meter.guard.filter(|_| verdict.is_list()) else { return Ok(()) };
        let store = &self.runtime.store;
        let is_still = |&(call, position): &(Term, usize)| {
            let has_sequence = store.children(call).any(|element| store.is_sequence_name(element));
            let is_as_long = store.len(call) == store.len(verdict) || has_sequence && store.len(verdict) > position;
            is_as_long && store.child(call, position).key() == store.child(verdict, position).key()
        };
        let calls = self.shared.outside_rules.get(&id).or(active.guard_calls(store).get(&id));
        match calls.into_iter().flatten().find(|call| is_still(call)) {
            Some(&(call, _)) if self.callee(active, verdict).is_none() => {
                Err(self.undecided(active, id, call, verdict))
            }
            _ => Ok(()),
        }
    }

    /// Fails if a guard was decided by a call that has to wait, as one can while staging.
    pub(super) fn require_made(&self, active: &RuleSet, verdict: Term) -> Result<()> {
        let Some(id) = self.runtime.meter.guard.filter(|_| self.callee(active, verdict).is_some()) else {
            return Ok(());
        };
        let call = show(&self.runtime.store, verdict);
        let error = Diagnostic::error(format!("this guard cannot be decided yet, since it gives `{call}`"))
            .at(self.guards_of(id))
            .note("the rule is tried inside a later rule, a later phase or a force, where a variable has no value yet")
            .help("give the rule to the phase in which its arguments have their values");
        Err(Stop::failed(error))
    }

    /// Fails if the [open call](Rule::must_call) that a guard makes is still that call.
    ///
    /// The guard is given as it was written, and with its variables filled in.
    pub fn require_called(
        &self,
        active: &RuleSet,
        rule: &Rule,
        [written, call]: [Term; 2],
        verdict: Term,
    ) -> Result<()> {
        if verdict.is_list() && rule.must_call(&self.runtime.store, written) {
            return self.require_other(active, rule.id, call, verdict);
        }
        Ok(())
    }

    /// Fails if the value of a call is still that call.
    pub fn require_other(&self, active: &RuleSet, id: RuleId, call: Term, verdict: Term) -> Result<()> {
        let store = &self.runtime.store;
        if !call.is_list() || !verdict.is_list() || store.len(call) != store.len(verdict) || call == Term::EMPTY {
            return Ok(());
        }
        let [function, result] = [call, verdict].map(|list| store.child(list, 0));
        let is_alike = function.head().is_some() && function.key() == result.key();
        if is_alike || store.equal(function, result) {
            return Err(self.undecided(active, id, call, verdict));
        }
        Ok(())
    }

    /// Fails unless the guard of a query gives a map, `#f`, or the answer of a relation that is one of its operands.
    pub fn require_truth(
        &self,
        active: &RuleSet,
        rule: &Rule,
        [written, guard]: [Term; 2],
        verdict: Term,
    ) -> Result<()> {
        let store = &self.runtime.store;
        let asks_relation = operands(store, written).any(|operand| active.relation_of(operand).is_some());
        if asks_relation || is_map(verdict) || verdict == self.truth(false) {
            return Ok(());
        }
        let message =
            format!("`{}` gives `{}`, which is neither true nor false", show(store, guard), show(store, verdict));
        let error = Diagnostic::error(message)
            .at(self.runtime.rules.span(rule.id))
            .note("a guard of a query must give a map, `#f` or a relation's answer")
            .help("compare what it gives, as in `true = …`");
        Err(Stop::failed(error))
    }

    fn guards_of(&self, rule: RuleId) -> Option<Span> {
        Some(self.shared.modules.places.sides(self.runtime.rules.span(rule)?).guards)
    }

    fn undecided(&self, active: &RuleSet, id: RuleId, call: Term, verdict: Term) -> Stop {
        let store = &self.runtime.store;
        let name = name_position(store, verdict, |_| false).map(|position| store.child(verdict, position));
        let has_rules = active.rules.iter().any(|rule| name.is_some() && rule.name(store) == name);
        let text = name.map_or("", |name| store.name(name));
        let cause = if has_rules { format!("no rule of `{text}` takes") } else { "no rule works out".into() };
        let is_library = self.shared.library.contains(&id);
        let judge = if is_library { "the test" } else { "this guard" };
        let error =
            Diagnostic::error(format!("{judge} is neither true nor false, since {cause} `{}`", show(store, verdict)));
        let error = match OPERATORS.into_iter().find(|&(operator, _)| operator == text) {
            _ if has_rules => error.help("add a rule for this case, or a last one that gives `#f`"),
            Some((_, pragma)) if pragma.starts_with('#') => {
                error.help(format!("write `{pragma}` first, or give the operator rules with `##import \"arithmetic\"`"))
            }
            _ => error.suggest(text, active.rules.iter().filter_map(|rule| Some(store.name(rule.name(store)?)))),
        };
        if is_library {
            return self.runtime.failure(super::origins::Origins::new(self).of_test(verdict, error));
        }
        let place = self.guards_of(id).map(|guards| self.shared.modules.places.near(store, call, guards));
        Stop::failed(error.at(place))
    }
}
