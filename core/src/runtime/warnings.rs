//! Warnings, each given once.

use crate::text::{Diagnostic, Sources, Span};
use rustc_hash::FxHashSet;

/// Shows a warning as soon as there is one.
pub type Listener = Box<dyn FnMut(&Diagnostic, &Sources)>;

/// The warnings of a session.
#[derive(Default)]
pub struct Warnings {
    /// Whether a warning ends the run.
    pub is_strict: bool,
    /// Without one, warnings wait in [`Warnings::unshown`].
    pub listener: Option<Listener>,
    /// The warnings that no listener has taken.
    pub unshown: Vec<Diagnostic>,
    /// The places of each warning so far, or its message if it has none.
    given: FxHashSet<(Vec<Span>, String)>,
}

impl Warnings {
    pub(super) fn add(&mut self, warning: Diagnostic, sources: &Sources) {
        let message = if warning.labels.is_empty() { warning.message.clone() } else { String::new() };
        if self.given.insert((warning.labels.iter().map(|(span, _)| *span).collect(), message)) {
            match &mut self.listener {
                Some(listener) => listener(&warning, sources),
                None => self.unshown.push(warning),
            }
        }
    }

    /// How many there have been since the run began.
    pub fn count(&self) -> usize {
        self.given.len()
    }

    /// Whether one of them points into `span`, or around it.
    pub fn concern(&self, span: Span) -> bool {
        self.given
            .iter()
            .any(|(places, _)| places.first().is_some_and(|&place| span.contains(place) || place.contains(span)))
    }

    /// Whether one of them points at both of these places.
    pub fn relate(&self, one: Span, other: Span) -> bool {
        self.given.iter().any(|(places, _)| places.contains(&one) && places.contains(&other))
    }

    pub(super) fn forget(&mut self) {
        self.given.clear();
    }
}
