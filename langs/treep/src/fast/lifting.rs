//! Lambda lifting: a `##fn` that has no guards becomes one more rule of the machine, and so is as fast as any other.
//!
//! That rule's pattern has the function's node first, with a variable for each value that it will have captured.

use crate::declarations::Declarations;
use crate::eval::rules::Rule;
use crate::syntax::parser::Written;
use crate::syntax::places::Places;
use crate::values::form::{self, FUNCTION};
use crate::values::function;
use crate::values::names::{bound_by, bound_in, parts};
use crate::values::regexp::Regexps;
use rewrite_core::matching::{Pattern, Test};
use rewrite_core::{Store, Term};
use std::rc::Rc;

/// A function as a rule, with the pattern for its calls. The last slots of that are the captured values.
pub struct Lifted {
    pub rule: Rule,
    pub pattern: Pattern,
}

/// Each function of the program that the machine can match and apply on its own.
pub fn lift_all(store: &mut Store, places: &Places, declarations: &Rc<Declarations>) -> Vec<Lifted> {
    places.functions().filter_map(|written| lift(store, places, declarations, written)).collect()
}

fn lift(store: &mut Store, places: &Places, declarations: &Rc<Declarations>, written: &Written) -> Option<Lifted> {
    let term = function::rule_of(store, written.term);
    let rule = Rule::new(store, &mut Regexps::default(), declarations, term);
    let mut scope = Vec::new();
    for outer in places.rules_around(written.span) {
        let (pattern, guards, _) = form::rule_parts(store, outer);
        scope.extend(bound_by(store, pattern));
        scope.extend(guards.into_iter().flat_map(|guard| bound_in(store, guard)));
    }
    let captured = function::to_capture(store, written.term, |symbol| scope.contains(&symbol));
    let has_fixed_pattern = !parts(store, rule.pattern).any(|part| captured.contains(&part));
    if !rule.guards.is_empty() || !rule.left.regexps.is_empty() || !has_fixed_pattern {
        return None;
    }
    let pattern = rule.left.pattern.replacing(&mut |copy, item| {
        let is_keyword = item == 1;
        if is_keyword {
            push_function(copy, term, &captured);
        }
        is_keyword
    });
    (pattern.is_compilable() && pattern.items()[0].sequences == 0).then_some(Lifted { rule, pattern })
}

/// Appends the pattern for the function of a rule, once it has captured these names.
fn push_function(pattern: &mut Pattern, rule: Term, captured: &[Term]) {
    pattern.branch(Test::Node(FUNCTION), rule, |pattern| {
        let Some((&name, earlier)) = captured.split_last() else { return pattern.leaf(Test::Equal(rule), rule) };
        push_function(pattern, rule, earlier);
        pattern.leaf(Test::Equal(name), name);
        let slot = pattern.slot(name);
        pattern.leaf(Test::Bind(slot), name);
    });
}

/// Patterns for a list of some length that begins with any function.
pub fn any_application(len: usize) -> [Pattern; 2] {
    [1, 3].map(|parts| {
        let mut pattern = Pattern::default();
        pattern.branch(Test::List, Term::EMPTY, |pattern| {
            pattern.branch(Test::Node(FUNCTION), Term::EMPTY, |pattern| {
                (0..parts).for_each(|_| pattern.leaf(Test::Any, Term::EMPTY));
            });
            (1..len).for_each(|_| pattern.leaf(Test::Any, Term::EMPTY));
        });
        pattern
    })
}
