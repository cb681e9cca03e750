//! Why a run ended without a result.

use crate::text::Diagnostic;
use std::fmt;
use std::time::Duration;

/// The result of anything that can end a run.
pub type Result<T, E = Stop> = std::result::Result<T, E>;

/// Why a run ended without a result.
#[derive(Clone, PartialEq, Debug)]
pub enum Stop {
    /// The program was never run: it is unreadable, or has a syntax, scope or type error.
    Rejected(Box<Diagnostic>),
    /// The program went wrong while running.
    Failed(Box<Diagnostic>),
    /// A limit was reached.
    Limit(Limit),
    /// The user pressed Ctrl-C.
    Interrupted,
    /// Nobody is listening any more: a pipe was closed, or an observer has seen enough.
    Abandoned,
    /// The program asked to end, with this exit code.
    Exit(u8),
}

/// A limit that was reached, with its value.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Limit {
    /// `--max-steps`.
    Steps(u64),
    /// `--max-memory`, in bytes.
    Memory(usize),
    /// `--max-memory`, by the text of a term that fits it well.
    Text(usize),
    /// `--max-memory`, by output that is being kept.
    Output,
    /// These things have outgrown a bound of the tool that makes them, which no flag changes.
    Size(&'static str),
    /// `--depth`.
    Depth(usize),
    /// `--timeout`.
    Time(Duration),
    /// The store has no symbols or addresses left, whatever `--max-memory` allows.
    Capacity,
}

impl Stop {
    /// An error while running.
    pub fn failed(diagnostic: Diagnostic) -> Stop {
        Stop::Failed(Box::new(diagnostic))
    }

    /// The same, with its error changed if it has one.
    pub fn amended(self, amend: impl FnOnce(Diagnostic) -> Diagnostic) -> Stop {
        match self {
            Stop::Rejected(error) => amend(*error).into(),
            Stop::Failed(error) => Stop::failed(amend(*error)),
            other => other,
        }
    }
}

/// An error found before the run.
impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Stop {
        Stop::Rejected(Box::new(diagnostic))
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Limit::Steps(steps) => write!(f, "the step limit was reached (--max-steps {steps})"),
            Limit::Time(time) => write!(f, "the time limit was reached (--timeout {})", time.as_secs_f64()),
            Limit::Memory(bytes) | Limit::Text(bytes) => {
                let units = [(30, "G"), (20, "M"), (10, "K")];
                let (shift, unit) = units.into_iter().find(|(shift, _)| bytes % (1 << shift) == 0).unwrap_or((0, ""));
                let what = match self {
                    Limit::Text(_) => "a term is too large to print: its text would outgrow the memory limit",
                    _ => "the memory limit was reached",
                };
                write!(f, "{what} (--max-memory {}{unit})", bytes >> shift)
            }
            Limit::Size(what) => write!(f, "{what} grew too large for this command, whatever its limits are"),
            Limit::Depth(steps) => write!(f, "there are more terms beyond the depth limit (--depth {steps})"),
            Limit::Output => write!(f, "the program's output has outgrown the memory limit (--max-memory)"),
            Limit::Capacity => {
                write!(f, "the store is full: it holds 8 million names and 24G, whatever --max-memory is")
            }
        }
    }
}
