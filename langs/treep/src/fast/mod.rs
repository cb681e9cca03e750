//! The fast engine. The kernel's machine expands, and `engine` is its host, for all that is Treep's own.

mod choices;
mod compiled;
mod engine;
mod guards;
pub mod imports;
mod query;
mod successors;

pub use choices::Choices;
pub use engine::{Unwatched, evaluate, expand_dormant};
pub use query::Query;
pub use successors::{Successors, last_phase};
