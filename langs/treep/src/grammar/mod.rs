//! `##parse`, `##tryParse` and `##accepts`, for any context-free grammar.

mod chains;
mod chart;
mod derivation;
mod dots;
mod empty;
pub mod items;
mod productions;
mod refusal;
mod scanner;
mod tokens;

pub use productions::Grammar;

use crate::values::regexp::Regexps;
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

/// A text, as far as it follows a grammar.
pub struct Parse<'a> {
    scanner: Scanner<'a>,
    chart: Chart<'a>,
}

impl<'a> Parse<'a> {
    pub fn new(
        runtime: &mut Runtime,
        regexps: &mut Regexps,
        grammar: &'a Grammar,
        request: Request<'a>,
    ) -> Result<Parse<'a>> {
        let root = grammar.root_of(runtime, request.name)?;
        let store = &runtime.store;
        let gap = request.gap.map(|gap| regexps.get(store.text(store.field(gap, 0))));
        let scanner = Scanner::new(request.text, gap, request.title);
        let chart = Chart::new(runtime, grammar, &scanner, root)?;
        Ok(Parse { scanner, chart })
    }

    pub fn is_accepted(&self) -> bool {
        matches!(self.chart.root, Some((_, true)))
    }

    /// The target of the one derivation of the text.
    pub fn value(&self, runtime: &mut Runtime) -> Result<Term> {
        if let Some((root, true)) = self.chart.root {
            return Builder { runtime, chart: &self.chart, scanner: &self.scanner }.value(root);
        }
        let Refusal { bytes, message } = self.refusal(runtime);
        let (span, place) = self.scanner.quote(runtime, bytes);
        Err(Stop::failed(Diagnostic::error(format!("cannot parse the text at {place}: {message}")).at(span)))
    }

    /// `#ok VALUE`, or `#error LINE COLUMN MESSAGE`.
    pub fn outcome(&self, runtime: &mut Runtime) -> Result<Term> {
        if self.is_accepted() {
            let value = self.value(runtime)?;
            let tag = runtime.store.symbol("#ok");
            return Ok(runtime.store.list(&[tag, value]));
        }
        let Refusal { bytes, message } = self.refusal(runtime);
        let store = &mut runtime.store;
        let [line, column] = self.scanner.place(store, bytes.start);
        let tag = store.symbol("#error");
        let message = store.string(message);
        Ok(store.list(&[tag, line, column, message]))
    }

    fn refusal(&self, runtime: &Runtime) -> Refusal {
        Refusal::new(&runtime.store, &self.chart, runtime.store.text(self.scanner.text))
    }
}
