//! What a call of each pragma does.

use crate::context::Context;
use crate::form::TRUE;
use crate::parser::{self, Keep};
use crate::pragma::Pragma;
use crate::printer::show;
use rewrite_core::{Diagnostic, Result, SourceId, Stop, Term, source};

impl Context<'_> {
    /// The pragma that a list starts with.
    pub fn pragma_of(&self, list: Term) -> Option<Pragma> {
        let head = list.head()?.key();
        self.shared.pragmas.iter().find(|(name, _)| name.key() == head).map(|&(_, pragma)| pragma)
    }

    /// Calls a list of a pragma and exactly the arguments that it takes.
    pub fn call(&mut self, list: Term, is_live: bool) -> Result<Option<Term>> {
        let blame = self.runtime.meter.blame.take();
        let result = self.perform(list, is_live);
        self.runtime.meter.blame = blame;
        result.map_err(|stop| {
            let Stop::Failed(error) = stop else { return stop };
            let (store, sources) = (&self.runtime.store, &self.runtime.sources);
            let place = sources.marked(store.field(list, 0).place());
            let error = error.at(place).note(format!("the call was `{}`", show(store, list)));
            let rule = blame.and_then(|rule| self.runtime.rules.span(rule));
            if rule.zip(place).is_some_and(|(rule, place)| rule.contains(place)) {
                Stop::failed(error)
            } else {
                self.runtime.failure(error)
            }
        })
    }

    fn perform(&mut self, list: Term, is_live: bool) -> Result<Option<Term>> {
        let store = &self.runtime.store;
        let (Some(pragma), Some(_)) = (self.pragma_of(list), list.flat_len()) else { return Ok(None) };
        Ok(Some(match (pragma, store.cell(list)) {
            (Pragma::Arithmetic(operation), &[_, a, b]) if a.is_integer() && b.is_integer() => {
                self.runtime.calculate(operation, a, b, self.shared.primitives.truth)?
            }
            (Pragma::File, &[name, path]) if path.is_text() => {
                let (_, text) = self.read(path, name)?;
                self.runtime.store.string(text)
            }
            (Pragma::Load, &[name, path]) if path.is_text() => {
                let (path, text) = self.read(path, name)?;
                let source = self.runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
                self.parse_source(source, Keep::Pragmas)?
            }
            (Pragma::Print, &[_, text]) if text.is_text() && is_live => {
                self.runtime.meter.require_step()?;
                self.runtime.output.write(self.runtime.store.text(text))?;
                TRUE
            }
            _ => return Ok(None),
        }))
    }

    fn read(&mut self, path: Term, pragma: Term) -> Result<(std::path::PathBuf, String)> {
        let (path, from) = (self.runtime.store.text(path).to_owned(), self.homes(pragma));
        if path != "-" {
            return self.runtime.read_for_program(&path, from).map_err(|error| self.runtime.failure(error));
        }
        if self.shared.input.is_none() {
            if self.runtime.is_aside() {
                return Err(Stop::Abandoned);
            }
            self.runtime.output.flush()?;
            let error = |cause| self.runtime.failure(Diagnostic::error(format!("cannot read standard input: {cause}")));
            self.shared.input = Some(source::read_stream(std::io::stdin()).map_err(error)?);
        }
        Ok(("<stdin>".into(), self.shared.input.clone().unwrap_or_default()))
    }

    /// Parses while running, when a syntax error is the program's failure.
    pub fn parse_source(&mut self, source: SourceId, keep: Keep<'_>) -> Result<Term> {
        parser::parse(self.runtime, source, keep).map_err(|stop| match stop {
            Stop::Rejected(error) => self.runtime.failure(Diagnostic { is_incomplete: false, ..*error }),
            other => other,
        })
    }
}
