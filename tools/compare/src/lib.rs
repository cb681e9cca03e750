//! One rule system in every style: `translate` and `compare`.
//!
//! This crate is internal to `rewrite`.

mod names;
mod report;
mod runs;
mod strategies;
mod style;
mod system;
mod translate;

pub use runs::Comparison;
pub use style::Style;
pub use translate::translate;
