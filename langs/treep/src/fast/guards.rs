//! Lowers the guards of a rule to the stages that the kernel's machine evaluates.

use crate::declarations::Sorts;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{self, AND, MATCH, NOT, OR};
use crate::values::names::{is_variable, parts, patterns_in};
use crate::values::substitute::add_to_template;
use rewrite_core::machine::{Binder, Condition, Stage};
use rewrite_core::matching::Template;
use rewrite_core::{Marks, Store, Term};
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
pub fn stages(
    store: &Store,
    sorts: &Sorts,
    guards: &[Term],
    names: &[Term],
    rewrites_variables: bool,
) -> (Vec<Stage>, Vec<Term>) {
    let mut names = names.to_vec();
    let stage = |&guard: &Term| {
        let mut template = Template::default();
        let (condition, binder) = match binding(store, guard)
            .filter(|&(name, ..)| !rewrites_variables && sorts.of_variable(store, name).is_none())
        {
            Some((name, binder, operand)) => {
                let condition = value(&mut template, store, operand, &names, binder);
                names.push(name);
                (condition, Some(binder))
            }
            None => (condition(&mut template, store, guard, &names, 0), None),
        };
        Stage { template: Rc::new(template), condition, binder }
    };
    (guards.iter().map(stage).collect(), names)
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
fn value(template: &mut Template, store: &Store, operand: Term, names: &[Term], binder: Binder) -> Condition {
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
