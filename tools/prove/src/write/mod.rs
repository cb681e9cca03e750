//! Proofs in words, in the file's own syntax and names.

mod confluence;
mod document;
mod orders;
mod reasons;
mod runaways;
mod system;
mod termination;
mod writer;

pub use document::Document;
pub use writer::Writer;
