//! The checker. It confirms a proof from the rules alone, and uses nothing of the search but terms and polynomials.

mod arctic;
mod automata;
mod confluence;
mod equations;
mod forks;
mod interpretations;
mod loops;
mod orders;
mod peaks;
mod refinements;
mod reordering;
mod runaways;
mod sorts;
mod steps;
mod termination;
mod uncurrying;

pub use confluence::confluent;
pub use equations::{follows, joins};
pub use forks::not_confluent;
pub use loops::loops;
pub use orders::Decrease;
pub use reordering::joins_modulo;
pub use runaways::{runs_away, take};
pub use sorts::Sorts;
pub use termination::terminating;
