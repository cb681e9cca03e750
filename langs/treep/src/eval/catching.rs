//! `##try`, which turns an error into a value.

use crate::eval::context::Context;
use crate::values::form::TRY;
use rewrite_core::{Result, Stop, Term};

impl<'a> Context<'a> {
    /// `#ok` with what `evaluate` gives, or `#error` with what went wrong in it.
    pub fn catching(&mut self, evaluate: impl FnOnce(&mut Context<'a>) -> Result<Term>) -> Result<Term> {
        let checkpoint = self.runtime.checkpoint();
        let was_nested = self.is_nested;
        let (tag, value) = match evaluate(self) {
            Ok(value) => ("#ok", value),
            Err(Stop::Failed(error)) => {
                self.runtime.go_back_to(checkpoint);
                self.is_nested = was_nested;
                // A limit that cut a stream short, or a warning under `--strict`, is no error of the program.
                self.runtime.check_streams()?;
                self.runtime.check_warnings()?;
                let thrown = self.shared.thrown.take().filter(|(message, _)| *message == error.message);
                ("#error", thrown.map_or_else(|| self.runtime.store.string(&error.message), |(_, value)| value))
            }
            Err(stop) => return Err(stop),
        };
        let tag = self.runtime.store.symbol(tag);
        Ok(self.runtime.store.list(&[tag, value]))
    }

    /// Whether the pragma of a call was written inside a `##try`. Its error must then wait until that is live.
    pub fn is_tried(&self, call: Term) -> bool {
        let sources = &self.runtime.sources;
        let Some(place) = sources.marked(self.runtime.store.child(call, 0).place()) else { return false };
        let mut written = self.shared.modules.places.within(sources.whole(place.source));
        written.any(|written| written.term.is(TRY) && written.span.contains(place))
    }
}
