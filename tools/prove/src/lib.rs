//! Proofs that rules end, and that every order of rewriting agrees; completion, unification and saturation.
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
mod family;
mod given;
mod index;
mod overlaps;
mod polynomial;
mod problem;
mod proof;
mod reduction;
mod replay;
mod rewriting;
mod saturation;
mod solvable;
mod termination;
mod tree;
mod write;

#[cfg(test)]
mod damage;

pub use answers::*;
pub use overlaps::{CriticalPair, Overlaps};
pub use write::Document;
