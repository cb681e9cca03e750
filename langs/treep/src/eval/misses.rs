//! Why a rule did not apply to a term on the way.

use crate::eval::left::{LeftSide, context_pattern};
use crate::eval::rules::Rule;
use crate::syntax::printer::{Printer, show};
use crate::values::form;
use rewrite_core::matching::{Attempt, Bindings, Matcher, NearMiss, Test};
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
        if Some(index) == winner {
            continue;
        }
        if let Some(mut near) = near_miss(runtime, observer, rule, term)? {
            let pattern = &rule.left.pattern;
            let store = &runtime.store;
            if let Some(&(_, guard)) = refusals.iter().rfind(|(refused, _)| *refused == rule.id) {
                near.reason = refused(store, guard);
            }
            let is_caught =
                winner.is_some_and(|winner| index < winner && rules[winner].left.pattern.covers(store, pattern));
            observer.miss(runtime, &Printer, Miss { near, winner: winner.map(|winner| rules[winner].id), is_caught });
        }
    }
    Ok(())
}

/// How close a rule comes to matching `term`, if the observer follows it and the two have anything in common.
pub fn near_miss(runtime: &mut Runtime, observer: &dyn Observer, rule: &Rule, term: Term) -> Result<Option<NearMiss>> {
    if !observer.follows(rule.id) || rule.left.has_bad_regexp() {
        return Ok(None);
    }
    let attempt = Attempt::new(runtime, &rule.left.pattern, &mut rule.left.hooks(), term)?;
    if !attempt.is_related() {
        return Ok(None);
    }
    let hints = missing_underscores(&runtime.store, rule, &attempt);
    Ok(Some(NearMiss { hints, ..explain(runtime, rule, &attempt)? }))
}

/// Puts an attempt into words. If the pattern matched, the reason is for the caller to give.
pub fn explain(runtime: &mut Runtime, rule: &Rule, attempt: &Attempt) -> Result<NearMiss> {
    let mut near = attempt.explain(runtime, &Printer, rule.id, &rule.left.pattern);
    if let Some(&(item, term)) = attempt.mismatches.first()
        && let Some(reason) = declared_reason(runtime, &rule.left, &attempt.bindings, item, term)?
    {
        near.reason = reason;
    }
    Ok(near)
}

/// Why an item that rests on a declaration does not match `term`.
fn declared_reason(
    runtime: &mut Runtime,
    left: &LeftSide,
    bindings: &Bindings,
    index: usize,
    term: Term,
) -> Result<Option<String>> {
    let item = left.pattern.items()[index];
    let sorts = &left.declarations.sorts;
    let store = &mut runtime.store;
    if let Test::Sort(sort) = item.test {
        let reason = format!("`{}` is not of the sort `{}`", show(store, term), sorts.name(store, sort));
        let Some((part, inner)) = sorts.misfit(store, sort, term) else { return Ok(Some(reason)) };
        return Ok(Some(format!(
            "{reason}, since its part `{}` is not of the sort `{}`",
            show(store, part),
            sorts.name(store, inner)
        )));
    }
    let Test::Split(_) = item.test else { return Ok(None) };
    if let Some([variable, inner]) = context_pattern(store, item.source) {
        return missing_hole(runtime, left, variable, inner, term).map(Some);
    }
    if left.declarations.words.bag_of(term) != item.source.head() {
        return Ok(None);
    }
    missing_element(runtime, left, bindings, item.source, term).map(Some)
}

/// Why `term` is no context with a match of `inner` in its hole, by the part that comes closest to `inner`.
fn missing_hole(runtime: &mut Runtime, left: &LeftSide, variable: Term, inner: Term, term: Term) -> Result<String> {
    let wanted = LeftSide::new(&mut runtime.store, &mut Default::default(), &left.declarations, inner);
    let closest = Attempt::best(runtime, &wanted.pattern, &mut wanted.hooks(), term)?;
    let [whole, variable, inner] = [term, variable, inner].map(|part| show(&runtime.store, part));
    let Some(closest) = closest else {
        return Ok(format!("`{whole}` is no context `{variable}` with a match of `{inner}` in its hole"));
    };
    let part = show(&runtime.store, closest.term);
    let Some(&(item, found)) = closest.mismatches.first() else {
        return Ok(format!("`{part}` matches `{inner}`, but no context `{variable}` has its hole there"));
    };
    let reason = declared_reason(runtime, &wanted, &closest.bindings, item, found)?.unwrap_or_else(|| {
        let source = wanted.pattern.items()[item].source;
        format!("`{}` does not match `{}`", show(&runtime.store, source), show(&runtime.store, found))
    });
    Ok(format!("`{part}` comes closest to `{inner}`, but {reason}"))
}

/// The first part of a bag's pattern for which the earlier ones leave no element.
fn missing_element(
    runtime: &mut Runtime,
    left: &LeftSide,
    bindings: &Bindings,
    pattern: Term,
    bag: Term,
) -> Result<String> {
    let store = &mut runtime.store;
    let mut start: Vec<Term> = store.children(pattern).filter(|&part| !store.is_sequence_name(part)).collect();
    let pieces = start.split_off(1);
    let rest = form::symbol(store, "_...");
    for &piece in &pieces {
        start.push(piece);
        let shorter = runtime.store.list(&[&start[..], &[rest]].concat());
        let shorter = LeftSide::new(&mut runtime.store, &mut Default::default(), &left.declarations, shorter);
        let mut known = Bindings::new(shorter.pattern.names.len());
        for (slot, name) in shorter.pattern.names.iter().enumerate() {
            let value = left.pattern.names.iter().position(|own| own == name).and_then(|own| bindings.get(own));
            value.into_iter().for_each(|value| known.set(slot, value));
        }
        if !Matcher::resume(&shorter.pattern, 0, bag, known).next(runtime, &mut shorter.hooks())? {
            let others = if start.len() > 2 { " that goes with those for the parts before it" } else { "" };
            return Ok(format!(
                "`{}` finds no element of `{}`{others}",
                show(&runtime.store, piece),
                show(&runtime.store, bag)
            ));
        }
    }
    let [pattern, bag] = [pattern, bag].map(|term| show(&runtime.store, term));
    Ok(format!("each part of `{pattern}` finds an element, but nothing takes the others of `{bag}`"))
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
