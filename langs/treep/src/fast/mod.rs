//! The fast engine. The kernel's machine expands, and `engine` is its host, for all that is Treep's own.

mod choices;
mod compiled;
mod engine;
mod guards;
pub mod imports;

mod successors;

pub use choices::Choices;
pub use engine::{Unwatched, evaluate, expand_dormant, first_match};
pub use successors::{Successors, last_phase};
