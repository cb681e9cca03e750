//! A function without a name: `##fn p… --> t`.
//!
//! Its node holds that rule. The value of a variable around it is never put into the rule, where one of its symbols
//! could be taken for a variable. It is *captured* instead, by one more node around the function.

use crate::values::form::{self, FUNCTION};
use crate::values::map::Bindings;
use crate::values::names::{bound_by, parts};
use rewrite_core::{Store, Term, Terms};

/// The rule of a function.
pub fn rule_of(store: &Store, mut function: Term) -> Term {
    while function.is(FUNCTION) {
        function = store.field(function, 0);
    }
    function
}

/// Each name that a function has captured, with its value.
pub fn captured(store: &Store, mut function: Term) -> Bindings {
    let mut bindings = Bindings::new();
    while function.is(FUNCTION) && store.len(function) == 3 {
        let [inner, name, value] = store.fields(function);
        bindings.push((name, value));
        function = inner;
    }
    bindings
}

/// The symbols of a function that are bound around it, and that it has yet to capture.
pub fn to_capture(store: &Store, function: Term, is_bound: impl Fn(Term) -> bool) -> Terms {
    let rule = rule_of(store, function);
    let mut settled: Vec<Term> = captured(store, function).into_iter().map(|(name, _)| name).collect();
    if rule.is(form::RULE) {
        settled.extend(bound_by(store, form::rule_parts(store, rule).0));
    }
    let mut names = Terms::new();
    for symbol in parts(store, rule).filter(|&part| part.is_symbol() && is_bound(part)) {
        if !settled.contains(&symbol) && !names.contains(&symbol) {
            names.push(symbol);
        }
    }
    names
}
