//! What can be known of a program without running it: for the prover, for `--why` and for editors.

pub mod approximation;
pub mod declared;
pub mod dry_run;
mod joins;
pub mod mentions;
pub mod near_misses;
pub mod plain;
pub mod shapes;
pub mod sheet;
pub mod staging;
pub mod vocabulary;
