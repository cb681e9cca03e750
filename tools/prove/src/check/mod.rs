//! The checker. It confirms a proof from the rules alone, and shares nothing with the search but `tree.rs`.

mod confluence;
mod orders;
mod steps;
mod termination;

pub use confluence::{confluent, joins, not_confluent};
pub use termination::{loops, terminating};
