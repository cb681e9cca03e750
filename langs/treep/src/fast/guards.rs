//! Lowers the guards of a rule to the stages that the kernel's machine evaluates.

use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{self, AND, MATCH, NOT, OR};
use crate::values::names::{is_variable, parts, patterns_in};
use crate::values::substitute::add_to_template;
use rewrite_core::machine::{Binder, Condition, Stage};
use rewrite_core::matching::{Pattern, Template, Test};
use rewrite_core::{Marks, Store, Term, deep};
use std::rc::Rc;

/// Operators nested deeper than this in a guard are left to the host.
const MAX_GUARD_DEPTH: usize = 32;

/// Whether a rule's guards may ask a relation, or have a pattern that means something else than it would where live.
pub fn need_host(store: &Store, set: &RuleSet, rule: &Rule) -> bool {
    let has_bags = !set.declarations.words.bags.is_empty();
    let is_declared = |pattern: Term| {
        has_bags && !is_variable(store, pattern) || parts(store, pattern).any(|part| set.relation_of(part).is_some())
    };
    let mut patterns = rule.guards.iter().flat_map(|&guard| patterns_in(store, guard));
    set.may_ask_relation(store, rule) || set.live_words().next().is_some() && patterns.any(is_declared)
}

/// The stages, and the pattern's `names` with those that the stages bind.
///
/// Where a rule `rewrites_variables`, a binding may be no binding by the time that it is reduced.
pub fn stages(store: &Store, set: &RuleSet, rule: &Rule, rewrites_variables: bool) -> (Vec<Stage>, Vec<Term>) {
    let mut names = rule.left.pattern.names.clone();
    let stage = |&guard: &Term| {
        let mut template = Template::default();
        let has_no_sort =
            |(name, ..): &(Term, Binder, Term)| set.declarations.sorts.of_variable(store, *name).is_none();
        let (condition, binder) = match binding(store, guard).filter(has_no_sort) {
            Some((name, binder, operand)) if !rewrites_variables => {
                let condition = value(&mut template, store, operand, &names, &binder);
                names.push(name);
                (condition, Some(binder))
            }
            None if !rewrites_variables && let Some(pattern) = fixed_pattern(store, set, guard, &names) => {
                let operand = add_to_template(&mut template, store, store.field(guard, 1), &names);
                names.extend(&pattern.names);
                (Condition::Data(operand), Some(Binder::Pattern(pattern)))
            }
            _ if rule.must_call(store, guard) => {
                (Condition::Call(add_to_template(&mut template, store, guard, &names)), None)
            }
            _ => (condition(&mut template, store, guard, &names, 0), None),
        };
        Stage { template: Rc::new(template), condition, binder }
    };
    (rule.guards.iter().map(stage).collect(), names)
}

/// The left side of a match, if that is made of lists, variables and words, and is the same for all values of `names`.
fn fixed_pattern(store: &Store, set: &RuleSet, guard: Term, names: &[Term]) -> Option<Pattern> {
    let left = guard.is(MATCH).then(|| store.field(guard, 0))?;
    let is_fixed = |part: Term| {
        let is_allowed = match is_variable(store, part) {
            true => set.declarations.sorts.of_variable(store, part).is_none(),
            false if part.is_symbol() => !part.has(Marks::SPECIAL) && !names.contains(&part),
            false => part.is_list() || part.as_small().is_some(),
        };
        is_allowed && !set.rules.iter().any(|rule| may_match(store, &rule.left.pattern, 0, part))
    };
    if !left.is_list() || !left.has(Marks::SPECIAL) || !form::subterms(store, left, |_| true).all(is_fixed) {
        return None;
    }
    let pattern = Pattern::from_term(store, left, &mut |pattern, part| {
        is_variable(store, part).then(|| {
            let slot = form::bound_by(store, part).map(|name| pattern.slot(name));
            if store.is_sequence_name(part) { Test::Sequence(slot) } else { slot.map_or(Test::Any, Test::Bind) }
        })
    });
    (pattern.is_compilable() && pattern.is_linear()).then_some(pattern)
}

/// Whether an item of a pattern could match a term of lists, symbols and small integers.
fn may_match(store: &Store, pattern: &Pattern, index: usize, term: Term) -> bool {
    let item = pattern.items()[index];
    match item.test {
        Test::Equal(atom) => store.equal(atom, term),
        Test::Hook(_) | Test::Node(_) => false,
        Test::List => {
            let fits = term.is_list() && (item.sequences > 0 || item.arity == store.len(term));
            let is_single = |&child: &usize| !matches!(pattern.items()[child].test, Test::Sequence(_));
            let mut pairs = pattern.children(index).take_while(is_single).zip(store.children(term));
            fits && pairs.all(|(child, part)| deep(|| may_match(store, pattern, child, part)))
        }
        _ => true,
    }
}

/// The name, the way and the value of `_x = VALUE` or `##result VALUE _x`.
fn binding(store: &Store, guard: Term) -> Option<(Term, Binder, Term)> {
    let (variable, binder, operand) = if guard.is(MATCH) {
        let [variable, operand] = store.fields(guard);
        (variable, Binder::Equation(variable), operand)
    } else {
        let [name, operand, variable] = (guard.flat_len() == Some(3)).then(|| store.fields(guard))?;
        // A sequence may make the list longer.
        let is_call = store.name(name) == "##result" && !store.is_sequence_name(operand);
        is_call.then_some((variable, Binder::Call([name, variable]), operand))?
    };
    Some((form::bound_by(store, variable).filter(|name| !name.has(Marks::SPECIAL))?, binder, operand))
}

/// A value to bind. An equation waits for a default, as in `_n = (get t k || 0)`.
fn value(template: &mut Template, store: &Store, operand: Term, names: &[Term], binder: &Binder) -> Condition {
    if operand.is(OR) && matches!(binder, Binder::Equation(_)) {
        let [first, second] = store.fields(operand);
        let first = condition(template, store, first, names, 1);
        return Condition::Or(
            Box::new(first),
            Box::new(Condition::Data(add_to_template(template, store, second, names))),
        );
    }
    Condition::Data(add_to_template(template, store, operand, names))
}

fn condition(template: &mut Template, store: &Store, guard: Term, names: &[Term], depth: usize) -> Condition {
    let mut operand = |index: usize| Box::new(condition(template, store, store.field(guard, index), names, depth + 1));
    match guard.form().filter(|_| depth < MAX_GUARD_DEPTH) {
        Some(NOT) => Condition::Not(operand(0)),
        Some(AND) => Condition::And(operand(0), operand(1)),
        Some(OR) => Condition::Or(operand(0), operand(1)),
        Some(MATCH) => {
            let [left, right] = store.fields(guard).map(|side| add_to_template(template, store, side, names));
            Condition::Equal(left, right)
        }
        _ => Condition::Value(add_to_template(template, store, guard, names)),
    }
}
