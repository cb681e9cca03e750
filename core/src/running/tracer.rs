//! How a strategy reports its steps, at no cost when nobody is watching.

use super::step::{Cause, Event, Observer, Step};
use crate::runtime::{Result, RuleId, Runtime};
use crate::terms::{Path, Term, Zipper};
use crate::text::Notation;

/// The observer of a run, if it has one.
pub struct Tracer<'a> {
    observer: Option<&'a mut dyn Observer>,
    notation: &'a dyn Notation,
}

impl<'a> Tracer<'a> {
    /// Tells `observer` that a run begins with `subject`.
    pub fn begin<'o: 'a>(
        runtime: &mut Runtime,
        observer: Option<&'o mut dyn Observer>,
        notation: &'a dyn Notation,
        subject: Term,
    ) -> Result<Tracer<'a>> {
        let mut tracer = Tracer { observer: observer.map(|observer| observer as &mut dyn Observer), notation };
        tracer.tell(runtime, Event::Start(subject))?;
        Ok(tracer)
    }

    /// Passes an event on.
    pub fn tell(&mut self, runtime: &mut Runtime, event: Event<'_>) -> Result<()> {
        self.observer.as_mut().map_or(Ok(()), |observer| observer.observe(runtime, self.notation, event))
    }

    /// Takes a step that replaces the focus of `zipper`.
    ///
    /// `details` gives the bindings, and the positions within the focus that have changed.
    #[inline]
    pub fn step(
        &mut self,
        runtime: &mut Runtime,
        rule: RuleId,
        zipper: &mut Zipper,
        replacement: Term,
        details: impl FnOnce() -> (Vec<(Term, Term)>, Vec<Path>),
    ) -> Result<()> {
        runtime.meter.step(Some(rule))?;
        let before = zipper.focus();
        zipper.set(replacement);
        if self.observer.is_none() {
            return Ok(());
        }
        let (bindings, redexes) = details();
        let around = zipper.surroundings();
        let step = Step { around, redexes, bindings, ..Step::new(Cause::Rule(rule), before, replacement) };
        self.tell(runtime, Event::Step(&step))
    }
}
