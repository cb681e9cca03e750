//! `##parse`, `##tryParse` and `##accepts`, for any context-free grammar.
//!
//! Earley's parser, in `chart.rs` and `derivation.rs`, is the definition. `shift_reduce.rs` is a quicker way for most texts.

mod automaton;
mod chains;
mod chart;
mod derivation;
mod dots;
mod empty;
pub mod items;
mod lookahead;
mod productions;
mod refusal;
mod scanner;
mod shift_reduce;
mod targets;
mod token_set;
mod tokens;

pub use automaton::Automata;
pub use productions::Grammar;

use crate::values::regexp::Regexps;
use automaton::Automaton;
use chart::Chart;
use derivation::Builder;
use refusal::Refusal;
use rewrite_core::{Diagnostic, Result, Runtime, Stop, Term};
use scanner::Scanner;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub name: Term,
    /// The regexp that is skipped in place of white space.
    pub gap: Option<Term>,
    pub text: Term,
    /// What an error calls a text.
    pub title: &'a dyn Fn(&str) -> String,
}

/// A text, and the grammar that it should follow.
pub struct Parse<'a> {
    grammar: &'a Grammar,
    automata: &'a Automata,
    root: u32,
    scanner: Scanner<'a>,
}

impl<'a> Parse<'a> {
    pub fn new(
        runtime: &mut Runtime,
        regexps: &mut Regexps,
        grammar: &'a Grammar,
        automata: &'a Automata,
        request: Request<'a>,
    ) -> Result<Parse<'a>> {
        let root = grammar.root_of(runtime, request.name)?;
        let store = &runtime.store;
        let gap = request.gap.map(|gap| regexps.get(store.text(store.field(gap, 0))));
        let scanner = Scanner::new(request.text, gap, request.title);
        Ok(Parse { grammar, automata, root, scanner })
    }

    pub fn is_accepted(&self, runtime: &mut Runtime) -> Result<bool> {
        if self.quickly(runtime)?.is_some() {
            return Ok(true);
        }
        let chart = Chart::new(runtime, self.grammar, &self.scanner, self.root)?;
        Ok(matches!(chart.root, Some((_, true))))
    }

    /// The target of the one derivation of the text.
    pub fn value(&self, runtime: &mut Runtime) -> Result<Term> {
        let Refusal { bytes, message } = match self.derive(runtime)? {
            Ok(value) => return Ok(value),
            Err(refusal) => refusal,
        };
        let (span, place) = self.scanner.quote(runtime, bytes);
        Err(Stop::failed(Diagnostic::error(format!("cannot parse the text at {place}: {message}")).at(span)))
    }

    /// `#ok VALUE`, or `#error LINE COLUMN MESSAGE`.
    pub fn outcome(&self, runtime: &mut Runtime) -> Result<Term> {
        let derived = self.derive(runtime)?;
        let store = &mut runtime.store;
        match derived {
            Ok(value) => {
                let tag = store.symbol("#ok");
                Ok(store.list(&[tag, value]))
            }
            Err(Refusal { bytes, message }) => {
                let [line, column] = self.scanner.place(store, bytes.start);
                let tag = store.symbol("#error");
                let message = store.string(message);
                Ok(store.list(&[tag, line, column, message]))
            }
        }
    }

    fn quickly(&self, runtime: &mut Runtime) -> Result<Option<shift_reduce::Derived>> {
        if runtime.steps_plainly {
            return Ok(None);
        }
        let mut automata = self.automata.borrow_mut();
        let automaton = automata.entry(self.root).or_insert_with(|| Automaton::new(self.grammar, self.root));
        shift_reduce::parse(runtime, self.grammar, &self.scanner, automaton)
    }

    fn derive(&self, runtime: &mut Runtime) -> Result<Result<Term, Refusal>> {
        if let Some(derived) = self.quickly(runtime)? {
            for (production, uses) in self.grammar.productions.iter().zip(derived.uses) {
                production.count_uses(runtime, uses);
            }
            return Ok(Ok(derived.value));
        }
        let chart = Chart::new(runtime, self.grammar, &self.scanner, self.root)?;
        let Some((root, true)) = chart.root else {
            return Ok(Err(Refusal::new(&runtime.store, &chart, runtime.store.text(self.scanner.text))));
        };
        Builder { runtime, chart: &chart, scanner: &self.scanner }.value(root).map(Ok)
    }
}
