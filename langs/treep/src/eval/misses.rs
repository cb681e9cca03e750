//! Why a rule did not apply to a term on the way.

use crate::eval::rules::Rule;
use crate::syntax::printer::{Printer, show};
use crate::values::form;
use rewrite_core::matching::Attempt;
use rewrite_core::{Miss, Observer, Result, RuleId, Runtime, Store, Term};
use rustc_hash::FxHashSet;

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
            let mut near = attempt.explain(runtime, &Printer, rule.id, pattern);
            let store = &runtime.store;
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

pub fn refused(store: &Store, guard: Term) -> String {
    format!("it matches, but its guard `{}` gives `#f`", show(store, guard))
}

/// A hint for each symbol that stopped a match, and looks like a variable without its `_`.
pub fn missing_underscores(store: &Store, rule: &Rule, attempt: &Attempt) -> Vec<String> {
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
