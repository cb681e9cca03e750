//! Errors and warnings, as data and as the command would show them.

use rewrite_core::{Sources, Span, Stop};
use rewrite_session::Session;
use std::fmt;

/// Why a run gave no result. It displays as the command would show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Box<Diagnostic>,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program was never run: it has a syntax, scope or type error.
    Rejected,
    /// It went wrong while running, or ended itself with an exit code other than 0.
    Failed,
    /// It reached a limit.
    Limit,
}

/// An error or a warning. It displays as the command would show it.
///
/// ```
/// let error = rewrite::Loader::new("treep", "f _x -->\n  (g x").load().unwrap_err();
/// let place = &error.diagnostic().places[0];
/// assert_eq!((place.line, place.column), (2, 3));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// The places that it concerns, the main one first.
    pub places: Vec<Place>,
    /// Further facts.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Vec<String>,
    shown: String,
}

/// A stretch of a program, or of a text that it has parsed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the file, or one like `<program>`.
    pub file: String,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// The column at which it starts, from 1, in characters.
    pub column: usize,
    /// The characters that it covers.
    pub text: String,
    /// What is said of this place, which may be nothing.
    pub caption: String,
}

impl Error {
    /// Which sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong, and where.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    /// An error that concerns no text.
    pub(super) fn rejected(error: rewrite_core::Diagnostic) -> Error {
        Error { kind: ErrorKind::Rejected, diagnostic: Diagnostic::new(error, &Sources::default()).into() }
    }

    pub(super) fn stopped(session: &Session, stop: Stop) -> Error {
        let kind = match stop {
            Stop::Rejected(_) => ErrorKind::Rejected,
            Stop::Limit(_) => ErrorKind::Limit,
            _ => ErrorKind::Failed,
        };
        Error { kind, diagnostic: Diagnostic::new(session.explain(stop), &session.runtime.sources).into() }
    }
}

impl Diagnostic {
    pub(super) fn new(diagnostic: rewrite_core::Diagnostic, sources: &Sources) -> Diagnostic {
        let shown = diagnostic.render(sources, false);
        let place = |(span, caption): (Span, String)| Place {
            file: sources.get(span.source).name.clone(),
            line: sources.line(span),
            column: sources.column(span),
            text: sources.slice(span).into(),
            caption,
        };
        let rewrite_core::Diagnostic { message, labels, notes, help, .. } = diagnostic;
        Diagnostic { message, places: labels.into_iter().map(place).collect(), notes, help, shown }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shown)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl std::error::Error for Error {}
