//! One rule system in every style, or several programs side by side: `translate` and `compare`.
//!
//! This crate is internal to `rewrite`.

mod name_tree;
mod names;
mod programs;
mod report;
mod runs;
mod strategies;
mod style;
mod system;
mod translate;

pub use programs::Programs;
pub use runs::Comparison;
pub use style::Style;
pub use translate::translate;
