//! The fast engine. The kernel's machine expands, and `engine` is its host, for all that is Treep's own.

mod choices;
mod compiled;
mod declared;
mod engine;
mod functions;
mod general;
mod guards;
pub mod imports;
mod lifting;
mod query;
mod successors;

pub use choices::Choices;
pub use engine::{Fast, evaluate, expand_dormant};
pub use general::{Evaluator, Guards, Owner};
pub use query::Query;
pub use successors::{Successors, last_phase};
