//! What is searched, and why a search may have no answer.

use crate::class::Class;
use std::fmt;

/// What is searched, and within which limits.
pub trait Subject {
    /// The text, as far as it is known.
    fn text(&self) -> &str;

    /// Whether no more text can come.
    fn is_whole(&self) -> bool;

    /// [`Class::span`], for a run that is likely to take all the rest again and again.
    fn span_to_end(&self, class: &Class, at: usize) -> usize {
        class.span(self.text(), at)
    }

    /// Whether the search may go on, holding this much memory.
    fn allows(&self, bytes: usize) -> bool;
}

/// Why a search has no answer.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Halt {
    /// The answer depends on text that has not been read.
    NeedsMore,
    /// The subject does not allow it to go on, with this much memory.
    Refused(usize),
    /// It has backtracked too much.
    Backtracks,
    /// A group calls itself before it takes a character.
    LeftRecursion,
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Halt::NeedsMore => "it needs more text",
            Halt::Refused(_) => "it has reached a limit",
            Halt::Backtracks => "it backtracks too much; make its repetitions less ambiguous",
            Halt::LeftRecursion => "it is left-recursive: a group calls itself before it takes a character",
        })
    }
}
