//! The public interface. `run` takes text and gives text; `loader` and `program` are for embedding.

pub mod error;
mod json;
pub mod loader;
pub mod program;
pub mod run;
mod stored;
pub mod term;
