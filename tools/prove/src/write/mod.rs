//! Proofs in words, in the file's own syntax and names.

mod confluence;
mod document;
mod orders;
mod pen;
mod system;
mod termination;

pub use document::Document;
pub use pen::Pen;
