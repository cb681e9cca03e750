//! What a call of each pragma does.

use crate::context::Context;
use crate::form::TRUE;
use crate::pragma::Pragma;
use crate::printer::Printer;
use crate::{lexer, parser};
use rewrite_core::{Diagnostic, Excerpt, Result, SourceId, Span, Stop, Term, source};

impl Context<'_> {
    /// The pragma that a list starts with.
    pub fn pragma_of(&self, list: Term) -> Option<Pragma> {
        let head = list.head()?.key();
        self.shared.pragmas.iter().find(|(name, _)| name.key() == head).map(|&(_, pragma)| pragma)
    }

    /// Calls a list of a pragma and exactly the arguments that it takes.
    pub fn call(&mut self, list: Term, is_live: bool) -> Result<Option<Term>> {
        self.perform(list, is_live).map_err(|stop| match stop {
            Stop::Failed(error) if error.labels.is_empty() => Stop::failed(self.locate(*error, list)),
            other => other,
        })
    }

    /// Says where a call that no rule made was written, if its pragma occurs only once in the program.
    fn locate(&self, error: Diagnostic, call: Term) -> Diagnostic {
        let (store, sources) = (&self.runtime.store, &self.runtime.sources);
        let tokens = self.shared.home.and_then(|home| lexer::tokenize(&sources.get(home).text, home).ok());
        let spans = tokens.into_iter().flatten().map(|token| token.span);
        let uses: Vec<Span> = spans.filter(|&span| sources.slice(span) == store.name(store.field(call, 0))).collect();
        let call = Excerpt::brief(store, &Printer, call, 60);
        error.at(uses.first().copied().filter(|_| uses.len() == 1)).note(format!("the call was `{call}`"))
    }

    fn perform(&mut self, list: Term, is_live: bool) -> Result<Option<Term>> {
        let store = &self.runtime.store;
        let (Some(pragma), Some(_)) = (self.pragma_of(list), list.flat_len()) else { return Ok(None) };
        Ok(Some(match (pragma, store.cell(list)) {
            (Pragma::Arithmetic(operation), &[_, a, b]) if a.is_integer() && b.is_integer() => {
                self.runtime.calculate(operation, a, b, self.shared.primitives.truth)?
            }
            (Pragma::File, &[_, path]) if path.is_text() => {
                let (_, text) = self.read(path)?;
                self.runtime.store.string(text)
            }
            (Pragma::Load, &[_, path]) if path.is_text() => {
                let (path, text) = self.read(path)?;
                let source = self.runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
                self.parse_source(source)?
            }
            (Pragma::Print, &[_, text]) if text.is_text() && is_live => {
                self.runtime.meter.require_step()?;
                self.runtime.output.write(self.runtime.store.text(text))?;
                TRUE
            }
            _ => return Ok(None),
        }))
    }

    fn read(&mut self, path: Term) -> Result<(std::path::PathBuf, String)> {
        let path = self.runtime.store.text(path);
        if path != "-" {
            return self.runtime.read_for_program(path, self.shared.home).map_err(|error| self.runtime.failure(error));
        }
        if self.shared.input.is_none() {
            self.runtime.output.flush()?;
            let error = |cause| self.runtime.failure(Diagnostic::error(format!("cannot read standard input: {cause}")));
            self.shared.input = Some(source::read_stream(std::io::stdin()).map_err(error)?);
        }
        Ok(("<stdin>".into(), self.shared.input.clone().unwrap_or_default()))
    }

    /// Parses while running, when a syntax error is the program's failure.
    pub fn parse_source(&mut self, source: SourceId) -> Result<Term> {
        parser::parse(self.runtime, source).map_err(|stop| match stop {
            Stop::Rejected(error) => self.runtime.failure(Diagnostic { is_incomplete: false, ..*error }),
            other => other,
        })
    }
}
