//! `##parse` and `##accepts`, for any context-free grammar.

mod chart;
mod derivation;
mod dots;
mod empty;
mod productions;
mod scanner;

pub use productions::{Grammar, named_item};

use crate::values::regexp::Regexps;
use chart::Chart;
use derivation::Builder;
use rewrite_core::{Result, Runtime, Term};
use scanner::Scanner;

#[derive(Clone, Copy)]
pub struct Request {
    pub name: Term,
    /// The regexp that is skipped in place of white space.
    pub gap: Option<Term>,
    pub text: Term,
}

/// The target of the one derivation of the text.
pub fn parse(runtime: &mut Runtime, regexps: &mut Regexps, grammar: &Grammar, request: Request) -> Result<Term> {
    let (scanner, chart) = recognize(runtime, regexps, grammar, request)?;
    let mut builder = Builder { runtime, chart: &chart, scanner: &scanner };
    if let Some((root, true)) = chart.root { builder.value(root) } else { Err(builder.refusal()) }
}

pub fn accepts(runtime: &mut Runtime, regexps: &mut Regexps, grammar: &Grammar, request: Request) -> Result<bool> {
    Ok(matches!(recognize(runtime, regexps, grammar, request)?.1.root, Some((_, true))))
}

fn recognize<'a>(
    runtime: &mut Runtime,
    regexps: &mut Regexps,
    grammar: &'a Grammar,
    Request { name, gap, text }: Request,
) -> Result<(Scanner, Chart<'a>)> {
    let root = grammar.root_of(runtime, name)?;
    let store = &runtime.store;
    let scanner = Scanner { text, gap: gap.map(|gap| regexps.get(store.text(store.field(gap, 0)))) };
    let chart = Chart::new(runtime, grammar, &scanner, root)?;
    Ok((scanner, chart))
}
