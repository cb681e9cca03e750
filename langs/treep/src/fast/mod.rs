//! The fast engine. The kernel's machine expands, and `engine` is its host, for all that is Treep's own.

mod choices;
mod compiled;
mod engine;
mod guards;
pub mod imports;
mod reduce;

pub use choices::Choices;
pub use engine::{evaluate, expand_dormant, first_match};
