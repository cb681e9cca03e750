//! Notices a run that comes back to an earlier term.

use rewrite_core::{Cause, Diagnostic, Event, Runtime, Span, Store, Surroundings, Term};
use rustc_hash::FxHashMap;

/// Terms beyond this size or number are not remembered, so a loop through them goes unremarked.
const MAX_REMEMBERED_SIZE: usize = 20_000;
const MAX_REMEMBERED_TERMS: usize = 1 << 18;
/// How many parts of terms may be looked at from the start, and how many more for each step. So a large term is
/// remembered only now and then. A loop still comes back to one of those.
const FIRST_CREDIT: usize = 100_000;
const CREDIT_PER_STEP: usize = 40;

/// Reads the events of a run.
#[derive(Default)]
pub struct LoopFinder {
    /// The step that led to each term of this phase.
    seen: FxHashMap<u64, u64>,
    steps: u64,
    credit: usize,
    /// How many parts the next term is likely to have.
    cost: usize,
    acts: u64,
    /// The last rule to be applied that has a place.
    place: Option<Span>,
    has_found: bool,
}

impl LoopFinder {
    /// Takes in an event of the run itself, not of a guard. The first loop gives a warning.
    pub fn look(&mut self, runtime: &mut Runtime, event: Event<'_>) -> Option<Diagnostic> {
        let store = &mut runtime.store;
        // A term that comes back is no loop if the outside has had a say since.
        if std::mem::replace(&mut self.acts, runtime.acts) != runtime.acts {
            self.seen.clear();
        }
        match event {
            Event::Start(term) => {
                self.steps = 0;
                self.seen = FxHashMap::default();
                self.credit = FIRST_CREDIT;
                self.remember(store, Surroundings::default(), term)
            }
            Event::Step(step) => {
                self.steps += 1;
                self.credit += CREDIT_PER_STEP;
                self.place = step.cause.rule().and_then(|rule| runtime.rules.span(rule)).or(self.place);
                if step.cause == Cause::Phase {
                    self.seen.clear();
                }
                // A step that nobody can point at, or that only shows the result, may leave the text as it was.
                // Comparing could wait for a stream.
                let is_telling =
                    step.cause.rule().is_some() || !store.has_streams() && !store.equal(step.before, step.after);
                (is_telling && !step.redexes.is_empty()).then(|| self.remember(store, step.around, step.after))?
            }
            Event::Enter(..) | Event::Leave { .. } => None,
        }
    }

    fn remember(&mut self, store: &mut Store, around: Surroundings<'_>, part: Term) -> Option<Diagnostic> {
        let is_too_deep = around.path().len() > MAX_REMEMBERED_SIZE;
        if self.has_found || self.seen.len() >= MAX_REMEMBERED_TERMS || self.credit < self.cost || is_too_deep {
            return None;
        }
        let term = around.plug(store, part);
        self.cost = store.subterms(term).take(MAX_REMEMBERED_SIZE).count();
        self.credit = self.credit.saturating_sub(self.cost);
        let fingerprint = store.fingerprint(term, MAX_REMEMBERED_SIZE)?;
        let earlier = self.seen.insert(fingerprint, self.steps)?;
        let earlier = if earlier == 0 { "the start term".into() } else { format!("the term of step {earlier}") };
        self.has_found = true;
        let warning = Diagnostic::warning(format!("step {} comes back to {earlier}: this is a loop", self.steps));
        Some(warning.label(self.place, "this rule was the last to apply"))
    }
}
