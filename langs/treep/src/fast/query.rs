//! The pattern of a query, with its guards: what `search` looks for, and what `--match` shows.

use super::engine::Fast;
use super::general::{Guards, Owner};
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{self, GUARD, NOT, RULE};
use crate::values::map::Bindings;
use rewrite_core::machine::Progress;
use rewrite_core::matching::Matcher;
use rewrite_core::{Result, RuleId, Term};
use std::rc::Rc;

pub struct Query {
    /// Its pattern and its guards, with no target.
    pub rule: Rule,
    /// Whether it is `! p`, which matches what `p` does not.
    is_negated: bool,
}

impl Query {
    pub fn new(context: &mut Context<'_>, id: RuleId, written: Term) -> Query {
        let store = &mut context.runtime.store;
        let mut parts = form::chain(store, GUARD, written);
        let mut is_negated = false;
        while parts[0].is(NOT) {
            is_negated = !is_negated;
            parts.splice(..1, form::chain(store, GUARD, store.field(parts[0], 0)));
        }
        let left = parts.into_iter().rev().reduce(|guards, part| store.node(GUARD, &[part, guards]));
        let rule = store.node(RULE, &[left.unwrap_or(written), Term::EMPTY, Term::label(id.0)]);
        Query { rule: context.outside_rule(rule, true), is_negated }
    }

    /// What it binds in `term`, if it matches.
    pub fn bindings(&self, context: &mut Context<'_>, active: &Rc<RuleSet>, term: Term) -> Result<Option<Bindings>> {
        let found = self.first_match(context, active, term)?;
        Ok(if self.is_negated { found.is_none().then(Bindings::new) } else { found })
    }

    fn first_match(&self, context: &mut Context<'_>, active: &Rc<RuleSet>, term: Term) -> Result<Option<Bindings>> {
        let rule = &self.rule;
        let mut matcher = Matcher::new(&rule.left.pattern, term);
        while matcher.next(context.runtime, &mut rule.left.hooks())? {
            let bound = rule.left.bound(&mut context.runtime.store, &matcher.bindings);
            if rule.guards.is_empty() {
                return Ok(Some(bound));
            }
            let guards = Guards::new(Fast(active), rule, Owner::Query, bound);
            if let Some(all) = context.guarding(rule.id, |context| guards.first(context, Progress::Guard(0)))? {
                return Ok(Some(all));
            }
        }
        Ok(None)
    }
}
