//! `rewrite test`: finding cases, judging one, and reporting on many. Keeping them apart is the front end's job.
//!
//! This crate is internal to `rewrite`.

mod cases;
mod report;
mod verdict;

pub use cases::Case;
pub use report::{Report, Table, text};
pub use verdict::{Status, Verdict};
