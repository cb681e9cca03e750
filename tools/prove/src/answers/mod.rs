//! The questions as a user asks them: of a program, and with an answer only once it is confirmed.

mod completion;
mod confluence;
mod given;
mod pairs;
mod saturation;
mod termination;
mod unification;
mod verdict;

pub use completion::{Completed, Completion, complete};
pub use confluence::{confluence, is_convergent};
pub use given::termination_by;
pub use pairs::critical_pairs;
pub use saturation::{Saturated, saturate};
pub use termination::{termination, warn_of_loop};
pub use unification::{Unified, unify};
pub use verdict::{Answer, Verdict};
