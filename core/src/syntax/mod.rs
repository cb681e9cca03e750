//! Floor 4: from text to terms and back, within the limits of a run.

mod grammar;
pub mod json;
mod print;
pub mod sexp;

pub use grammar::*;
pub use print::print;
