//! Why a rule did not apply: to the result of a run, or to a term on the way.

use crate::context::Context;
use crate::form::{self, MATCH, RULE};
use crate::printer::{Printer, show};
use crate::rules::Rule;
use crate::substitute::substitute;
use rewrite_core::matching::{Attempt, NearMiss};
use rewrite_core::{Marks, Miss, Observer, Result, RuleId, Runtime, Store, Term};
use rustc_hash::FxHashSet;

/// How much of a result is searched for a slip.
const MAX_PARTS: usize = 100_000;

/// A rule whose pattern matched, with the guard that gave `#f`.
pub type Refusal = (RuleId, Term);

/// Tells `observer` how the rules that it follows fared with `term`, which `winner` took if any did.
pub fn report(
    runtime: &mut Runtime,
    observer: &mut dyn Observer,
    rules: &[Rule],
    term: Term,
    winner: Option<usize>,
    refusals: &[Refusal],
) -> Result<()> {
    for (index, rule) in rules.iter().enumerate() {
        if Some(index) == winner || !observer.follows(rule.id) || rule.left.has_bad_regexp() {
            continue;
        }
        let pattern = &rule.left.pattern;
        let attempt = Attempt::new(runtime, pattern, &mut &rule.left, term)?;
        if attempt.is_related() {
            let (mut near, store) = (attempt.explain(runtime, &Printer, rule.id, pattern), &runtime.store);
            if let Some(&(_, guard)) = refusals.iter().rfind(|(refused, _)| *refused == rule.id) {
                near.reason = refused(store, guard);
            }
            near.hints = missing_underscores(store, rule, &attempt);
            let is_caught =
                winner.is_some_and(|winner| index < winner && rules[winner].left.pattern.covers(store, pattern));
            observer.miss(runtime, &Printer, Miss { near, winner: winner.map(|winner| rules[winner].id), is_caught });
        }
    }
    Ok(())
}

fn refused(store: &Store, guard: Term) -> String {
    format!("it matches, but its guard `{}` gives `#f`", show(store, guard))
}

impl Context<'_> {
    /// The rules of the last run that came close to applying to its result.
    pub fn near_misses(&mut self, result: Term) -> Result<Vec<NearMiss>> {
        let (phases, mut misses) = (self.shared.phases.clone(), Vec::new());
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
        let Some(attempt) = Attempt::best(self.runtime, pattern, &mut &rule.left, result)? else { return Ok(None) };
        let mut miss = attempt.explain(self.runtime, &Printer, rule.id, pattern);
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
        let mut marked = form::subterms(store, result, |it| it.has(Marks::SPECIAL)).take(MAX_PARTS);
        marked.any(|it| it == variable).then(|| NearMiss {
            rule: rule.id,
            term: result,
            reason: format!("it applied, but its target left `{}` in the result", store.name(variable)),
            hints: vec![target_hint(store.name(variable))],
            closeness: i64::MAX,
        })
    }
}

/// A hint for each symbol that stopped a match, and looks like a variable without its `_`.
fn missing_underscores(store: &Store, rule: &Rule, attempt: &Attempt) -> Vec<String> {
    let pattern = &rule.left.pattern;
    let used: FxHashSet<Term> = rule.uses().flat_map(|term| form::subterms(store, term, |_| true)).collect();
    let arguments = attempt.mismatches.iter().filter(|(item, _)| *item > 1);
    arguments
        .filter_map(|&(item, _)| pattern.symbol(item))
        .filter(|symbol| used.contains(symbol) || store.name(*symbol).len() == 1 && pattern.names.is_empty())
        .map(|symbol| store.name(symbol))
        .filter(|name| name.starts_with(char::is_lowercase))
        .map(|name| {
            format!("in a pattern, `{name}` matches only the symbol `{name}`; write `_{name}` to match anything")
        })
        .collect()
}

/// A variable of the pattern that the target repeats, outside any pattern of its own.
fn stray_variable(store: &Store, rule: &Rule) -> Option<Term> {
    let mut parts = form::subterms(store, rule.target, |it| it.has(Marks::SPECIAL) && !it.is(RULE) && !it.is(MATCH));
    parts.find(|&part| form::bound_by(store, part).is_some_and(|name| rule.left.pattern.names.contains(&name)))
}

fn target_hint(variable: &str) -> String {
    format!("a pattern binds with `{variable}`, but a target uses the value as `{}`", &variable[1..])
}
