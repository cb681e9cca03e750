//! Where terms were written.
//!
//! A term in the store has no room for its place. So the parser notes each term that it makes, and a term
//! is found among those by its structure. That also finds what an earlier phase has moved.

use crate::syntax::declaring::Declaration;
use crate::syntax::dialect::Dialects;
use crate::syntax::parser::{self, Keep, Written};
use crate::values::form::{FUNCTION, GUARD, RULE};
use rewrite_core::{Result, Runtime, SourceId, Span, Store, Term};
use rustc_hash::FxHashMap;

/// In a larger source, a warning marks a whole rule.
pub const MAX_BYTES: usize = 1 << 20;

/// The sources that were parsed before a run began. The collector never moves their terms.
#[derive(Default)]
pub struct Places(FxHashMap<SourceId, Parsed>);

struct Parsed {
    term: Term,
    declarations: Vec<Declaration>,
    /// Its parts, in the order in which they end.
    written: Vec<Written>,
    functions: Vec<Written>,
}

/// The stretches of a source that the parts of a rule take. Each is the whole rule where that is unknown.
#[derive(Clone, Copy)]
pub struct Sides {
    pub pattern: Span,
    pub guards: Span,
    pub target: Span,
    pub arrow: Option<Span>,
}

impl Places {
    /// Parses a source, and keeps the place of each term. No scope that is open may collect later.
    pub fn parse(&mut self, runtime: &mut Runtime, dialects: &Dialects, source: SourceId) -> Result<Term> {
        let mut written = Vec::new();
        let is_small = runtime.sources.get(source).text.len() <= MAX_BYTES;
        let keep = if is_small { Keep::All(&mut written) } else { Keep::Pragmas };
        let (term, declarations) = parser::parse(runtime, dialects, source, keep)?;
        written.sort_by_key(|part| part.span.range().end);
        let mut functions: Vec<Written> = written.iter().copied().filter(|part| part.term.is(FUNCTION)).collect();
        // One in parentheses has come twice.
        functions.dedup_by_key(|function| function.term);
        self.0.insert(source, Parsed { term, declarations, written, functions });
        Ok(term)
    }

    /// The term of a source that has been parsed.
    pub fn term(&self, source: SourceId) -> Option<Term> {
        self.0.get(&source).map(|parsed| parsed.term)
    }

    /// The declarations of a source, in order.
    pub fn declarations(&self, source: SourceId) -> &[Declaration] {
        self.0.get(&source).map_or(&[], |parsed| &parsed.declarations)
    }

    fn written_in(&self, source: SourceId) -> &[Written] {
        self.0.get(&source).map_or(&[], |parsed| &parsed.written)
    }

    /// Each `##fn` of each source, as the parser made it.
    pub fn functions(&self) -> impl Iterator<Item = &Written> {
        self.0.values().flat_map(|parsed| &parsed.functions)
    }

    /// The rules that were written around a span.
    pub fn rules_around(&self, span: Span) -> impl Iterator<Item = Term> {
        let rules = self.written_in(span.source).iter().filter(|written| written.term.is(RULE));
        rules.filter(move |rule| rule.span != span && rule.span.contains(span)).map(|rule| rule.term)
    }

    /// All that was written within a span, the parts of a term before the term.
    pub fn within(&self, span: Span) -> impl Iterator<Item = &Written> {
        let all = self.written_in(span.source);
        let first = all.partition_point(|written| written.span.range().end < span.range().start);
        let ends_within = all[first..].iter().take_while(move |written| written.span.range().end <= span.range().end);
        ends_within.filter(move |written| span.contains(written.span))
    }

    /// The first place within a span where such a term stands, without its parentheses.
    pub fn find(&self, store: &Store, term: Term, span: Span) -> Option<Written> {
        let same = self.within(span).find(|written| written.term == term);
        same.or_else(|| self.within(span).find(|written| store.equal(written.term, term))).copied()
    }

    /// The same place with any parentheses around it.
    pub fn widen(&self, written: Written) -> Span {
        let mut around = self.written_in(written.span.source).iter();
        around
            .rfind(|part| part.term == written.term && part.span.contains(written.span))
            .map_or(written.span, |part| part.span)
    }

    /// The nearest thing to the place of a term: that of its first symbol if it has changed, and else all of `span`.
    pub fn near(&self, store: &Store, term: Term, span: Span) -> Span {
        let alike = || {
            self.within(span)
                .find(|written| written.term.key() == term.key() && written.term.as_small().is_none())
                .copied()
        };
        self.find(store, term, span).or_else(alike).map_or(span, |written| written.span)
    }

    pub fn sides(&self, rule: Span) -> Sides {
        let operator = |form, span: Span| {
            let starts = |written: &&Written| written.term.is(form) && written.span.before() == span.before();
            self.within(span).filter(starts).filter_map(|written| written.operator).last()
        };
        let Some(arrow) = operator(RULE, rule) else {
            return Sides { pattern: rule, guards: rule, target: rule, arrow: None };
        };
        let left = rule.before().to(arrow.before());
        let target = arrow.after().to(rule);
        let bar = operator(GUARD, left);
        let (pattern, guards) = bar.map_or((left, left), |bar| (left.before().to(bar.before()), bar.after().to(left)));
        Sides { pattern, guards, target, arrow: Some(arrow) }
    }
}
