//! A rule that was passed over only because a part that it looks at was still to be reduced, as seen while running.
//!
//! `timing.rs` finds the same before the run, but only where the call itself shows the argument.

use super::site::is_reduced_late;
use crate::analysis::vocabulary::Vocabulary;
use crate::eval::context::Context;
use crate::eval::rule_set::RuleSet;
use crate::syntax::printer::show;
use crate::values::form::{self, AND, OR, PRINT, REGEXP};
use crate::values::names::{is_variable, name_of};
use crate::values::pragma::Pragma;
use rewrite_core::{Diagnostic, Result, Stop, Store, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// Fails if the rule with the index `taker` gets ahead of an earlier one on `term`. In the paper's syntax, it warns once.
pub fn review(context: &mut Context<'_>, active: &RuleSet, taker: usize, term: Term) -> Result<()> {
    let id = active.rules[taker].id;
    if context.shared.warned.contains(&id) {
        return Ok(());
    }
    let store = &context.runtime.store;
    let vocabulary = active.vocabulary(store);
    let candidates = vocabulary.candidates(store, &active.rules, term, &FxHashSet::default());
    let earlier = candidates.into_iter().take_while(|&rule| rule < taker).map(|rule| &active.rules[rule]);
    let mut own = earlier.filter(|rule| rule.name(store).is_some() && !context.shared.library.contains(&rule.id));
    let waiting = own.find_map(|rule| {
        let mut comparison = Comparison { store, vocabulary, values: FxHashMap::default() };
        match comparison.elements(rule.pattern, term) {
            Fit::Later(part) => Some((rule.id, part)),
            Fit::Now | Fit::Never => None,
        }
    });
    let Some((waiting, part)) = waiting else { return Ok(()) };
    let Some(fired) = context.runtime.rules.span(id) else { return Ok(()) };
    let passed_over = context.runtime.rules.span(waiting);
    let message = format!("the rules see `{}` before it is worked out, so the wrong one fires", show(store, part));
    let error = Diagnostic::error(message)
        .label(fired, "this one does not wait")
        .label(passed_over, "this rule waits for the value")
        .note(format!("the call was `{}`", show(store, term)))
        .help("work the argument out first, in a guard of the rule that passes it: `| _value = …`");
    if active.rules[taker].is_strict {
        return Err(Stop::failed(error));
    }
    context.shared.warned.insert(id);
    if !passed_over.is_some_and(|span| context.runtime.warnings.relate(span, fired)) {
        context.runtime.warn(error);
    }
    context.runtime.check_warnings().map_err(Stop::failed)
}

#[derive(Clone, Copy)]
enum Fit {
    Now,
    /// Once this part has been reduced, or perhaps then.
    Later(Term),
    /// Or it is in doubt.
    Never,
}

/// One pattern, held against a live term.
struct Comparison<'a> {
    store: &'a Store,
    vocabulary: &'a Vocabulary,
    /// What each variable has met so far.
    values: FxHashMap<Term, Term>,
}

impl Comparison<'_> {
    fn fit(&mut self, pattern: Term, term: Term) -> Fit {
        let store = self.store;
        if is_variable(store, pattern) {
            return self.variable(pattern, term);
        }
        if is_reduced_late(pattern) {
            return Fit::Never;
        }
        if form::can_reduce(store, term) && (is_reduced_late(term) || self.is_call(term)) {
            return if self.may_become(pattern, term) { Fit::Later(term) } else { Fit::Never };
        }
        if pattern.is_list() && term.is_list() {
            return self.elements(pattern, term);
        }
        if store.equal(pattern, term) { Fit::Now } else { Fit::Never }
    }

    /// A variable that stands twice compares its terms as they are.
    fn variable(&mut self, variable: Term, term: Term) -> Fit {
        if form::bound_by(self.store, variable).is_none() {
            return Fit::Now;
        }
        let first = *self.values.entry(variable).or_insert(term);
        if self.store.equal(first, term) {
            return Fit::Now;
        }
        let pending = [first, term].into_iter().find(|&value| form::can_reduce(self.store, value));
        pending.map_or(Fit::Never, Fit::Later)
    }

    /// Of the lists with sequences, only those with one are followed.
    fn elements(&mut self, pattern: Term, list: Term) -> Fit {
        let store = self.store;
        let wanted: Vec<Term> = store.children(pattern).collect();
        let len = store.len(list);
        let stretches: Vec<&[Term]> = wanted.split(|&element| store.is_sequence_name(element)).collect();
        let (front, back) = match stretches[..] {
            [all] if all.len() == len => (all, &[][..]),
            [front, back] if front.len() + back.len() <= len => (front, back),
            _ => return Fit::Never,
        };
        let mut whole = Fit::Now;
        for (&element, index) in front.iter().zip(0..).chain(back.iter().zip(len - back.len()..)) {
            match deep(|| self.fit(element, store.child(list, index))) {
                Fit::Never => return Fit::Never,
                later @ Fit::Later(_) if matches!(whole, Fit::Now) => whole = later,
                _ => {}
            }
        }
        whole
    }

    /// Whether a list may be replaced as a whole, once its parts have their values.
    fn is_call(&self, term: Term) -> bool {
        let store = self.store;
        let is_callable = |name: Term| Pragma::named(store, name).is_some() || self.vocabulary.is_pure(name);
        let is_string = |part: Term| part.is_text() || part.is(PRINT);
        term.is_list()
            && (name_of(store, term, |_| false).is_some_and(is_callable) || store.children(term).all(is_string))
    }

    /// Whether the value of a term that is still to be reduced may match.
    fn may_become(&mut self, pattern: Term, term: Term) -> bool {
        let store = self.store;
        let wants_truth = store.name(pattern) == "#f" || form::is_map(pattern);
        let wants_text = pattern.is_text() || pattern.is(REGEXP);
        if term.is(OR) || term.is(AND) {
            return self.may_be_chosen(pattern, term);
        }
        if !term.is_list() {
            return if term.is(PRINT) { wants_text } else { wants_truth };
        }
        match name_of(store, term, |_| false).map(|name| Pragma::named(store, name)) {
            Some(Some(pragma)) if pragma.is_test() => wants_truth,
            Some(Some(Pragma::Arithmetic(_))) => pattern.is_integer(),
            Some(_) => true,
            None => wants_text,
        }
    }

    /// The same for `||` and `&&`, whose second operand has not even been expanded.
    fn may_be_chosen(&mut self, pattern: Term, choice: Term) -> bool {
        let store = self.store;
        let [first, second] = store.fields(choice);
        let is_open = form::can_reduce(store, first);
        let is_false = store.name(first) == "#f";
        let may_be_first = is_open || is_false == choice.is(AND);
        let may_be_second = is_open || is_false == choice.is(OR);
        let is_excluded = choice.is(OR) == (store.name(pattern) == "#f");
        if may_be_first && !is_excluded && self.may_match(pattern, first) {
            return true;
        }
        let has_rules = |name: Term| !self.vocabulary.rules_of(name).is_empty() || Pragma::named(store, name).is_some();
        let may_change = form::subterms(store, second, |_| true).any(|part| part.is_symbol() && has_rules(part));
        may_be_second && (may_change || self.may_match(pattern, second))
    }

    fn may_match(&mut self, pattern: Term, operand: Term) -> bool {
        pattern.is(REGEXP) && operand.is_text() || !matches!(deep(|| self.fit(pattern, operand)), Fit::Never)
    }
}
