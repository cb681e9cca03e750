//! The rules that came close to applying to the result of a run.

use crate::eval::context::Context;
use crate::eval::misses::{explain, missing_underscores, refused};
use crate::eval::rules::Rule;

use crate::values::form::{self, FUNCTION, MATCH, RULE};
use crate::values::substitute::substitute;
use rewrite_core::matching::{Attempt, NearMiss};
use rewrite_core::{Marks, Result, Store, Term};

/// How much of a result is searched for a slip.
const MAX_PARTS: usize = 100_000;

impl Context<'_> {
    /// The rules of the last run that came close to applying to its result.
    pub fn near_misses(&mut self, result: Term) -> Result<Vec<NearMiss>> {
        let phases = self.shared.phases.clone();
        let mut misses = Vec::new();
        for (age, set) in phases.iter().rev().enumerate() {
            for (index, rule) in set.rules.iter().enumerate().filter(|(_, rule)| !rule.left.has_bad_regexp()) {
                misses.extend(self.near_miss(rule, &set.rules[index + 1..], result, age > 0)?);
                misses.extend(self.leftover_variable(rule, result));
            }
        }
        Ok(misses)
    }

    fn near_miss(&mut self, rule: &Rule, later: &[Rule], result: Term, is_over: bool) -> Result<Option<NearMiss>> {
        let pattern = &rule.left.pattern;
        let Some(attempt) = Attempt::best(self.runtime, pattern, &mut rule.left.hooks(), result)? else {
            return Ok(None);
        };
        let mut miss = explain(self.runtime, rule, &attempt)?;
        if is_in_function(&self.runtime.store, result, miss.term) {
            return Ok(None);
        }
        if !attempt.mismatches.is_empty() {
            // A variable would leave nothing for the later rules of this function, so a symbol is meant.
            let head = pattern.head(0);
            if head.is_none() || later.iter().all(|other| other.left.pattern.head(0) != head) {
                miss.hints.extend(missing_underscores(&self.runtime.store, rule, &attempt));
            }
            return Ok((!is_over).then_some(miss));
        }
        miss.reason = match rule.guards[..] {
            _ if is_over => {
                miss.hints.push("each `|-` replaces the rules before it; repeat the rule in the last phase".into());
                "it matches, but belongs to an earlier phase".into()
            }
            [] => "it matches, but inside a map, where no rule looks".into(),
            [guard] => {
                let bindings = rule.left.bound(&mut self.runtime.store, &attempt.bindings);
                let guard = substitute(self.runtime, guard, &bindings)?;
                refused(&self.runtime.store, guard)
            }
            _ => "it matches, but one of its guards gives `#f`; --why-not tells which".into(),
        };
        Ok(Some(miss))
    }

    /// A rule that did apply, but left one of its own variables in the result.
    fn leftover_variable(&self, rule: &Rule, result: Term) -> Option<NearMiss> {
        let store = &self.runtime.store;
        let variable = stray_variable(store, rule)?;
        let mut marked = form::subterms(store, result, |term| term.has(Marks::SPECIAL)).take(MAX_PARTS);
        marked.any(|term| term == variable).then(|| NearMiss {
            rule: rule.id,
            term: result,
            reason: format!("it applied, but its target left `{}` in the result", store.name(variable)),
            hints: vec![target_hint(store.name(variable))],
            closeness: i64::MAX,
        })
    }
}

/// Whether a part of a result stands in a `##fn`, where no rule applies.
fn is_in_function(store: &Store, result: Term, part: Term) -> bool {
    let parts_of = |term: Term| form::subterms(store, term, |_| true).take(MAX_PARTS);
    parts_of(result).filter(|own| own.is(FUNCTION)).any(|function| parts_of(function).any(|own| own == part))
}

/// A variable of the pattern that the target repeats, outside any pattern of its own.
fn stray_variable(store: &Store, rule: &Rule) -> Option<Term> {
    let mut parts =
        form::subterms(store, rule.target, |term| term.has(Marks::SPECIAL) && !term.is(RULE) && !term.is(MATCH));
    parts.find(|&part| form::bound_by(store, part).is_some_and(|name| rule.left.pattern.names.contains(&name)))
}

fn target_hint(variable: &str) -> String {
    format!("a pattern binds with `{variable}`, but a target uses the value as `{}`", &variable[1..])
}
