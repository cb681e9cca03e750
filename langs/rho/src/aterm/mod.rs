//! Textual ATerms, the exchange format of van den Brand, de Jong, Klint and Olivier (2000).
//!
//! A real number is a constructor that is spelt like one. Annotations are kept aside, where no
//! pattern sees them.

mod annotations;
mod read;
mod write;

pub use read::{Input, parse};
pub use write::{Printer, holds_function};
