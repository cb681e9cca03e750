//! Missing cases: a small call of a function, made of declared forms, that none of its rules takes.

use crate::declarations::forms::{SortId, set_of};
use crate::declarations::{Fitting, Known};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::properties::{Enumerator, Grammar, Slot};
use crate::syntax::printer::show;
use crate::values::names::is_variable;
use rewrite_core::matching::Matcher;
use rewrite_core::{Diagnostic, Marks, Result, RuleId, Runtime, Store, Term};
use rustc_hash::FxHashSet;

/// How many of the smallest calls of each function are tried.
const MAX_CALLS: usize = 5000;

/// Warns of each function that has a missing case. A guard is taken to hold, and a relation need have no answer.
pub fn review(runtime: &mut Runtime, set: &RuleSet, library: &FxHashSet<RuleId>) -> Result<()> {
    let mut seen = FxHashSet::default();
    for first in set.rules.iter().filter(|rule| !library.contains(&rule.id)) {
        let words = &set.declarations.words;
        let is_function = |name: &Term| {
            !words.keywords.contains(&name.key()) && !words.bags.contains(name) && !words.relations.contains(name)
        };
        let Some(name) = first.pattern.head().filter(is_function).filter(|_| seen.insert(first.pattern.key())) else {
            continue;
        };
        let rules: Vec<&Rule> =
            set.vocabulary(&runtime.store).rules_of(name).iter().map(|&rule| &set.rules[rule]).collect();
        if let Some(call) = missing_call(runtime, set, first.pattern, &rules)? {
            let warning = Diagnostic::warning(format!("no rule takes `{}`", show(&runtime.store, call)));
            runtime.warn(warning.at(runtime.rules.span(first.id)).help("add a rule for it, unless it cannot come"));
        }
    }
    Ok(())
}

/// A call like `model` that no rule matches.
fn missing_call(runtime: &mut Runtime, set: &RuleSet, model: Term, rules: &[&Rule]) -> Result<Option<Term>> {
    let store = &mut runtime.store;
    let patterns: Vec<Term> =
        rules.iter().map(|rule| rule.pattern).filter(|pattern| pattern.key() == model.key()).collect();
    let mut sorted = Vec::new();
    for index in 1..store.len(model) {
        let asked: Vec<Term> = patterns.iter().map(|&pattern| store.child(pattern, index)).collect();
        let is_open =
            |&part: &Term| is_variable(store, part) && set.declarations.sorts.of_variable(store, part).is_none();
        match sort_of(store, set, &asked) {
            _ if asked.iter().any(|&part| store.is_sequence_name(part)) => return Ok(None),
            _ if asked.iter().all(is_open) => {}
            Some(sort) => sorted.push((index, Slot::One(sort))),
            None => return Ok(None),
        }
    }
    let slots: Vec<Slot> = sorted.iter().map(|&(_, slot)| slot).collect();
    let grammar = Grammar::new(store, &set.declarations, &slots, &[set.term]);
    let mut elements = vec![store.symbol("_"); store.len(model)];
    elements[0] = store.child(model, 0);
    for sample in Enumerator::new(&grammar, MAX_CALLS).smallest(grammar.root).into_iter().filter(|_| !slots.is_empty())
    {
        for (&(index, _), value) in sorted.iter().zip(grammar.values(&mut runtime.store, &sample)) {
            elements[index] = value;
        }
        let sorts = &set.declarations.sorts;
        let is_sorted = sorted.iter().all(
            |&(index, slot)| matches!(slot, Slot::One(sort) if sorts.has(&mut runtime.store, sort, elements[index])),
        );
        let call = runtime.store.list(&elements);
        if is_sorted && !is_taken(runtime, rules, call)? {
            return Ok(Some(call));
        }
    }
    Ok(None)
}

fn is_taken(runtime: &mut Runtime, rules: &[&Rule], call: Term) -> Result<bool> {
    runtime.tick()?;
    for rule in rules {
        if Matcher::new(&rule.left.pattern, call).next(runtime, &mut rule.left.hooks())? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The sort with the fewest forms that has room for each of the patterns for one argument.
fn sort_of(store: &Store, set: &RuleSet, patterns: &[Term]) -> Option<SortId> {
    let sorts = &set.declarations.sorts;
    let known = |term: Term| {
        if store.children(term).next().unwrap_or(term).has(Marks::SPECIAL) { Known::Nothing } else { Known::Top }
    };
    let fitting = Fitting { store, sorts, known: &known };
    let forms = |sort: SortId| sorts.productions.iter().filter(move |production| production.sorts & set_of(sort) != 0);
    let has_room =
        |sort: SortId, pattern: Term| match sorts.of_variable(store, pattern).filter(|_| is_variable(store, pattern)) {
            Some(own) => {
                own == sort
                    || forms(own).all(|production| production.sorts & set_of(sort) != 0) && !sorts.all[own].is_context
            }
            None => fitting.may_have(sort, pattern),
        };
    let roomy = (0..sorts.all.len()).filter(|&sort| patterns.iter().all(|&pattern| has_room(sort, pattern)));
    roomy
        .filter(|&sort| sorts.all[sort].name.is_some())
        .min_by_key(|&sort| (sorts.all[sort].is_context, forms(sort).count()))
}
