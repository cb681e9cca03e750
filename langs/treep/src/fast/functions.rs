//! The general way to apply a function without a name.

use crate::eval::context::Context;
use crate::eval::functions::Application;
use crate::eval::rule_set::RuleSet;
use crate::fast::engine::Fast;
use crate::fast::general::{Guards, Owner};
use crate::values::map::Bindings;
use crate::values::substitute::substitute;
use rewrite_core::machine::Progress;
use rewrite_core::matching::Matcher;
use rewrite_core::{Result, Term};
use std::rc::Rc;

impl Application {
    /// What the function makes of its arguments, if it takes them.
    pub fn target(&self, context: &mut Context<'_>, active: &Rc<RuleSet>) -> Result<Option<Term>> {
        let Some(bindings) = self.bindings(context, active)? else { return Ok(None) };
        substitute(context.runtime, self.rule.target, &bindings).map(Some)
    }

    /// All that is bound, by the first match that the guards accept.
    fn bindings(&self, context: &mut Context<'_>, active: &Rc<RuleSet>) -> Result<Option<Bindings>> {
        let rule = &*self.rule;
        context.blame(rule.id);
        let mut matcher = Matcher::new(&rule.left.pattern, self.call);
        while matcher.next(context.runtime, &mut rule.left.hooks())? {
            let mut bindings = self.captured.clone();
            bindings.extend(rule.left.bound(&mut context.runtime.store, &matcher.bindings));
            if rule.guards.is_empty() {
                return Ok(Some(bindings));
            }
            let may_ask = active.may_ask_relation(&context.runtime.store, rule);
            let guards =
                Guards::new(Fast(active), rule, if may_ask { Owner::Asker } else { Owner::Function }, bindings);
            let solution = context.guarding(rule.id, |context| guards.first(context, Progress::Guard(0)))?;
            if solution.is_some() {
                return Ok(solution);
            }
        }
        Ok(None)
    }
}
