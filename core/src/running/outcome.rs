//! How a run ends.

use crate::terms::Term;
use crate::text::Diagnostic;

/// How a run ended, if not by a [`Stop`](crate::Stop).
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The last term.
    pub term: Term,
    /// Why it does not count as a result, though it is printed like one.
    pub failure: Option<Diagnostic>,
}

impl From<Term> for Outcome {
    fn from(term: Term) -> Outcome {
        Outcome { term, failure: None }
    }
}
