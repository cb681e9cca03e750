//! Floor 1: terms, and the store that holds them.

mod stack;
mod store;
mod word;
mod zipper;

pub use stack::deep;
pub(crate) use stack::stack_bytes;
pub use store::{Arithmetic, Scope, Store, Terms};
pub use word::{Form, Key, MAX_FLAT, Marks, Term};
pub use zipper::{Path, Zipper, replace_at};
