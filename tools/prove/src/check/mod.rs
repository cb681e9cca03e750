//! The checker. It confirms a proof from the rules alone, and shares nothing with the search but `tree.rs`.

mod confluence;
mod equations;
mod forks;
mod loops;
mod orders;
mod peaks;
mod sorts;
mod steps;
mod termination;
mod uncurrying;

pub use confluence::confluent;
pub use equations::{follows, joins};
pub use forks::not_confluent;
pub use loops::loops;
pub use sorts::Sorts;
pub use termination::terminating;
