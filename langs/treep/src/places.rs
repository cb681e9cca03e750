//! Where terms were written.
//!
//! A term in the store has no room for its place. So a source is read again, with a note for each
//! term, and a term is found by its structure. That also finds what an earlier phase has moved.

use crate::dialect::Dialects;
use crate::form::{GUARD, RULE};
use crate::parser::{self, Keep, Written};
use rewrite_core::{Result, Runtime, SourceId, Span, Store, Term};
use rustc_hash::FxHashMap;

/// In a larger source, a warning marks a whole rule.
const MAX_BYTES: usize = 1 << 20;

/// What each source holds, in the order in which it ends. Its terms are valid until the next collection.
#[derive(Default)]
pub struct Places(FxHashMap<SourceId, Vec<Written>>);

/// The stretches of a source that the parts of a rule take. Each is the whole rule where that is unknown.
#[derive(Clone, Copy)]
pub struct Sides {
    pub pattern: Span,
    pub guards: Span,
    pub target: Span,
    pub arrow: Option<Span>,
}

impl Places {
    /// Takes in a source that has parsed before, and returns its term unless it is known or too large.
    pub fn read(&mut self, runtime: &mut Runtime, dialects: &Dialects, source: SourceId) -> Result<Option<Term>> {
        if self.0.contains_key(&source) || runtime.sources.get(source).text.len() > MAX_BYTES {
            return Ok(None);
        }
        let written = self.0.entry(source).or_default();
        let term = parser::parse(runtime, dialects, source, Keep::All(written));
        written.sort_by_key(|it| it.span.range().end);
        term.map(Some)
    }

    /// All that was written within a span, the parts of a term before the term.
    pub fn within(&self, span: Span) -> impl Iterator<Item = &Written> {
        let all = self.0.get(&span.source).map_or(&[][..], Vec::as_slice);
        let first = all.partition_point(|it| it.span.range().end < span.range().start);
        let ends_within = all[first..].iter().take_while(move |it| it.span.range().end <= span.range().end);
        ends_within.filter(move |it| span.contains(it.span))
    }

    /// The first place within a span where such a term stands, without its parentheses.
    pub fn find(&self, store: &Store, term: Term, span: Span) -> Option<Written> {
        let same = self.within(span).find(|it| it.term == term);
        same.or_else(|| self.within(span).find(|it| store.equal(it.term, term))).copied()
    }

    /// The same place with any parentheses around it.
    pub fn widen(&self, written: Written) -> Span {
        let mut around = self.0.get(&written.span.source).into_iter().flatten();
        around.rfind(|it| it.term == written.term && it.span.contains(written.span)).map_or(written.span, |it| it.span)
    }

    /// The nearest thing to the place of a term: that of its first symbol if it has changed, and else all of `span`.
    pub fn near(&self, store: &Store, term: Term, span: Span) -> Span {
        let alike =
            || self.within(span).find(|it| it.term.key() == term.key() && it.term.as_small().is_none()).copied();
        self.find(store, term, span).or_else(alike).map_or(span, |it| it.span)
    }

    pub fn sides(&self, rule: Span) -> Sides {
        let operator = |form, span: Span| {
            let starts = |it: &&Written| it.term.is(form) && it.span.before() == span.before();
            self.within(span).filter(starts).filter_map(|it| it.operator).last()
        };
        let Some(arrow) = operator(RULE, rule) else {
            return Sides { pattern: rule, guards: rule, target: rule, arrow: None };
        };
        let (left, target) = (rule.before().to(arrow.before()), arrow.after().to(rule));
        let bar = operator(GUARD, left);
        let (pattern, guards) = bar.map_or((left, left), |bar| (left.before().to(bar.before()), bar.after().to(left)));
        Sides { pattern, guards, target, arrow: Some(arrow) }
    }
}
