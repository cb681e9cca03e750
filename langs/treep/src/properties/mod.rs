//! Random testing: terms are made up from the declared sorts, to look for one that breaks a property.
//!
//! `grammar` says what can be made, and a `sample` is one such term. `enumerate` gives the small ones, `breed` makes
//! larger ones of the parts of those that did well, and `shrink` makes a counterexample small again.

mod atoms;
mod breed;
mod enumerate;
mod grammar;
mod mix;
mod sample;
mod search;
mod shrink;
mod trial;

pub use enumerate::Enumerator;
pub use grammar::{Grammar, Slot};
pub use search::try_property;
