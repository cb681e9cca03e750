//! Patterns, the two ways to match them, and the templates that build right sides.

mod automaton;
mod bindings;
mod choices;
mod coverage;
mod hidden;
mod hooks;
mod index;
mod matcher;
mod near_miss;
mod pattern;
mod template;

pub use automaton::{Automaton, Case, Check, Indexing, Probe, Register, State, StateId};
pub use bindings::Bindings;
pub use coverage::{Cover, uncovered};
pub use hidden::warn_of_hidden;
pub use hooks::{Hooks, NoHooks, Piece, Split};
pub use index::RuleIndex;
pub use matcher::{Matcher, Paused};
pub use near_miss::{Attempt, NearMiss};
pub use pattern::{Item, Pattern, Test, index_or_push};
pub use template::{Part, PartId, Template};
