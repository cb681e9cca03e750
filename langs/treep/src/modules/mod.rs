//! Imports, the words of each file, and the library.

pub mod header;
pub mod library;
pub mod linker;

pub use linker::Modules;
