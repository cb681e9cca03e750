//! The instructions of a second, lazy machine, which shares frames, tiers and the native back end with the first.
//!
//! Their compiler and their interpreter belong to the language whose values they work on.

mod code;
mod needs;
mod values;

pub use code::*;
pub use values::{extend, without_last};
