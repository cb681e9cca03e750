//! Where Treep may join two strings, which is the one built-in step that plain rules can lead to.

use rewrite_core::plain::{BuiltInSteps, PlainRule};
use rewrite_core::{Diagnostic, Runtime, Span, Store, Term};
use rustc_hash::FxHashSet;

/// The joins that can bear on these rules.
pub fn of(runtime: &Runtime, rules: &[PlainRule], subject: Option<Term>) -> BuiltInSteps {
    let store = &runtime.store;
    let rewritten: FxHashSet<Term> = rules.iter().map(|rule| rule.left).filter(|left| left.is_symbol()).collect();
    let rewrites_any_term = rules.iter().any(|rule| rule.variables.contains(&rule.left));
    let may_become_string = |part: Term| {
        let is_fixed_word = part.is_symbol() && !store.name(part).starts_with('_') && !rewritten.contains(&part);
        rewrites_any_term || !is_fixed_word
    };
    let may_join = |term: Term| has_list_starting(store, term, may_become_string);
    let joining_rule = rules.iter().find(|rule| may_join(rule.left) || may_join(rule.right));
    let place = |rule: &PlainRule| runtime.rules.span(rule.id);

    let mut written = rules.iter().flat_map(|rule| [rule.left, rule.right]).chain(subject);
    let has_strings = written.any(|term| store.subterms(term).any(Term::is_text));
    if has_strings && (joining_rule.is_some() || subject.is_some_and(may_join)) {
        let join = Some(told(joining_rule.and_then(place)));
        return BuiltInSteps { on_own_terms: join.clone(), on_any_term: join };
    }

    // Linear rules that no join overlaps commute with joining (Rosen, 1973).
    let matches_string = |part: Term| part.is_text() || store.name(part).starts_with('_');
    let overlaps = |rule: &&PlainRule| matches_string(rule.left) || has_list_starting(store, rule.left, matches_string);
    let are_linear = rules.iter().all(|rule| rule.pattern(store, rule.left).is_linear());
    let in_the_way = rules.iter().find(overlaps).or(joining_rule.filter(|_| !are_linear));
    BuiltInSteps { on_own_terms: None, on_any_term: in_the_way.map(|rule| told(place(rule))) }
}

/// Whether `term` holds a list whose first two elements both pass `test`.
pub fn has_list_starting(store: &Store, term: Term, test: impl Fn(Term) -> bool) -> bool {
    store.subterms(term).any(|part| part.is_list() && store.len(part) > 1 && store.children(part).take(2).all(&test))
}

fn told(place: Option<Span>) -> Diagnostic {
    Diagnostic::warning("two strings may be joined, which no plain rule does").at(place)
}
