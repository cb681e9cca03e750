//! Where to point for a term that a run has made, and that carries no place.
//!
//! The answer depends only on the term and on what was written, so it is the same for every engine.

use crate::eval::context::Context;
use crate::modules::library;
use crate::syntax::parser::Written;
use crate::syntax::places::Places;
use crate::values::form::{self, PARSE, PHASE};
use crate::values::names::{name_of, name_position};
use rewrite_core::{Diagnostic, SourceId, Span, Store, Term};

/// More candidates than this would bury the message.
const MAX_CANDIDATES: usize = 4;

pub struct Origins<'a> {
    store: &'a Store,
    pub places: &'a Places,
    /// The texts that the run started from.
    pub texts: Vec<Written>,
    /// Those texts and all that gave rules to a phase, whole, but not the library.
    sources: Vec<Span>,
}

impl<'a> Origins<'a> {
    pub fn new(context: &'a Context<'_>) -> Origins<'a> {
        let runtime = &*context.runtime;
        let shared = &*context.shared;
        let places = &shared.modules.places;
        let mut sources = shared.texts.clone();
        let rules = shared.phases.iter().flat_map(|set| &set.rules);
        for span in rules.filter_map(|rule| runtime.rules.span(rule.id)) {
            if !sources.contains(&span.source) && !shared.modules.dialects.is_library(span.source) {
                sources.push(span.source);
            }
        }
        let whole = |&source: &SourceId| {
            Some(Written { term: places.term(source)?, span: runtime.sources.whole(source), operator: None })
        };
        Origins {
            store: &runtime.store,
            places,
            texts: shared.texts.iter().filter_map(whole).collect(),
            sources: sources.into_iter().map(|source| runtime.sources.whole(source)).collect(),
        }
    }

    /// Marks the `#<…>#` that can have parsed a call of a pragma.
    pub fn of_pragma(&self, call: Term, diagnostic: Diagnostic) -> Diagnostic {
        let store = self.store;
        let name = store.name(store.child(call, 0));
        let can_give = |text: Term| !text.is_text() || store.text(text).contains(name);
        self.mark(diagnostic, &[&|term| term.is(PARSE) && can_give(store.field(term, 0))])
    }

    /// Marks the calls that can have become `call`, or else where its function is passed on.
    pub fn of_call(&self, call: Term, diagnostic: Diagnostic) -> Diagnostic {
        let store = self.store;
        let position = name_position(store, call, |symbol| store.name(symbol) == "#f").unwrap_or(0);
        let can_become = |(written, value): (Term, Term)| match written.head() {
            Some(head) if store.name(head) == "[" => value.head() == Some(head),
            _ => !written.is_integer() && !written.is_text() || store.equal(written, value),
        };
        let is_alike = |term: Term| {
            let has_name = |at: usize| store.child(term, at) == store.child(call, at);
            let is_as_long = term.is_list() && store.len(term) == store.len(call);
            is_as_long && has_name(position) && store.children(term).zip(store.children(call)).all(can_become)
        };
        let passes_on =
            |term: Term| term.is_list() && store.children(term).skip(1).any(|part| Some(part) == call.head());
        self.mark(diagnostic, &[&|term| store.equal(term, call), &is_alike, &passes_on])
    }

    /// Marks the calls of the library whose test can have given `verdict`.
    pub fn of_test(&self, verdict: Term, diagnostic: Diagnostic) -> Diagnostic {
        let store = self.store;
        let name = |term: Term| name_of(store, term, |_| false);
        let test = |call: Term| library::test_of(store, call);
        let is_named = |term: Term| test(term).is_some_and(|test| name(test) == name(verdict));
        self.mark(diagnostic, &[&is_named, &|term| test(term).is_some()])
    }

    /// Marks a `|-` inside a term or a target, with `stage` before it.
    pub fn of_phase(&self, stage: Term, diagnostic: Diagnostic) -> Diagnostic {
        let store = self.store;
        let is_outer = |term: Term| {
            let rests = |text: &Written| {
                std::iter::successors(Some(text.term), |term| term.is(PHASE).then(|| store.field(*term, 1)))
            };
            self.texts.iter().flat_map(rests).any(|rest| rest == term)
        };
        let is_inner =
            |term: Term| term.is(PHASE) && !is_outer(term) && !form::is_rule_set(store, store.field(term, 0));
        self.mark(diagnostic, &[&|term| is_inner(term) && store.equal(store.field(term, 0), stage), &is_inner])
    }

    /// Marks what passes the first of `tests` that anything passes, or else the term that was run.
    fn mark(&self, diagnostic: Diagnostic, tests: &[&dyn Fn(Term) -> bool]) -> Diagnostic {
        let passing = |test: &&dyn Fn(Term) -> bool| {
            let mut found: Vec<&Written> = self
                .sources
                .iter()
                .flat_map(|&source| self.places.within(source))
                .filter(|written| test(written.term))
                .collect();
            // A term in parentheses comes again, with them.
            found.dedup_by_key(|written| written.term);
            found.sort_by_key(|written| (written.span.source, written.span.range().start));
            found
        };
        match tests.iter().map(passing).find(|found| !found.is_empty()).as_deref() {
            Some([only]) => diagnostic.at(only.span),
            Some([first, others @ ..]) => {
                let diagnostic = diagnostic.label(first.span, "it may come from here");
                others
                    .iter()
                    .take(MAX_CANDIDATES - 1)
                    .fold(diagnostic, |all, other| all.label(other.span, "or from here"))
            }
            _ => diagnostic.label(self.last_stage(), "it comes of running this"),
        }
    }

    fn last_stage(&self) -> Option<Span> {
        let text = self.texts.last()?;
        let stage = form::chain(self.store, PHASE, text.term).pop()?;
        Some(
            self.places
                .within(text.span)
                .filter(|written| written.term == stage)
                .last()
                .map_or(text.span.before(), |written| written.span),
        )
    }
}
