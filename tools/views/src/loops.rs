//! Notices a run that comes back to an earlier term.

use rewrite_core::{Cause, Diagnostic, Event, Runtime, Span, Store, Term};
use rustc_hash::FxHashMap;

/// Terms beyond this size or number are not remembered, so a loop through them goes unremarked.
const MAX_REMEMBERED_SIZE: usize = 20_000;
const MAX_REMEMBERED_TERMS: usize = 1 << 18;
/// Once a run is this long, terms above a small size are remembered only at some steps. A loop
/// still comes back to one of those.
const SAMPLED_FROM: u64 = 256;
const SAMPLED_EVERY: u64 = 64;
const SMALL: usize = 500;

/// Reads the events of a run.
#[derive(Default)]
pub struct LoopFinder {
    /// The step that led to each term of this phase.
    seen: FxHashMap<u64, u64>,
    steps: u64,
    acts: u64,
    /// The last rule to be applied that has a place.
    place: Option<Span>,
    has_found: bool,
}

impl LoopFinder {
    /// Takes in an event of the run itself, not of a guard. The first loop gives a warning.
    pub fn look(&mut self, runtime: &Runtime, event: Event<'_>) -> Option<Diagnostic> {
        let store = &runtime.store;
        // A term that comes back is no loop if the outside has had a say since.
        if std::mem::replace(&mut self.acts, runtime.acts) != runtime.acts {
            self.seen.clear();
        }
        match event {
            Event::Start(term) => {
                self.steps = 0;
                self.seen = FxHashMap::default();
                self.remember(store, term)
            }
            Event::Step(step) => {
                self.steps += 1;
                self.place = step.cause.rule().and_then(|rule| runtime.rules.span(rule)).or(self.place);
                if step.cause == Cause::Phase {
                    self.seen.clear();
                }
                // A step that nobody can point at, or that only shows the result, may leave the text as it was.
                // Comparing could wait for a stream.
                let is_telling =
                    step.cause.rule().is_some() || !store.has_streams() && !store.equal(step.before, step.after);
                (is_telling && !step.redexes.is_empty()).then(|| self.remember(store, step.after))?
            }
            Event::Enter(..) | Event::Leave { .. } => None,
        }
    }

    fn remember(&mut self, store: &Store, term: Term) -> Option<Diagnostic> {
        if self.has_found || self.seen.len() >= MAX_REMEMBERED_TERMS {
            return None;
        }
        let is_sample = self.steps < SAMPLED_FROM || self.steps.is_multiple_of(SAMPLED_EVERY);
        let fingerprint = store.fingerprint(term, if is_sample { MAX_REMEMBERED_SIZE } else { SMALL })?;
        let earlier = self.seen.insert(fingerprint, self.steps)?;
        let earlier = if earlier == 0 { "the start term".into() } else { format!("the term of step {earlier}") };
        self.has_found = true;
        let warning = Diagnostic::warning(format!("step {} comes back to {earlier}: this is a loop", self.steps));
        Some(warning.label(self.place, "this rule was the last to apply"))
    }
}
