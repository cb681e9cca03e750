//! Proofs that rules end, and that every order of rewriting agrees; and completion.
//!
//! `termination/` and `confluence/` search, with one technique in each file. What they find is data (`proof.rs`),
//! which `check/` confirms before `write/` puts it into words. This crate is internal to `rewrite`.

mod answers;
mod check;
mod circuit;
mod clock;
mod completion;
mod confluence;
mod endless;
mod index;
mod overlaps;
mod problem;
mod proof;
mod replay;
mod rewriting;
mod termination;
mod tree;
mod write;

#[cfg(test)]
mod damage;

pub use answers::{Answer, Completed, Verdict, complete, confluence, is_convergent, termination, warn_of_loop};
pub use overlaps::{CriticalPair, Overlaps};
pub use write::Document;
