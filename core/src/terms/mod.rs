//! Floor 1: terms, and the store that holds them.

mod difference;
mod stack;
mod store;
mod word;
mod zipper;

pub use difference::differences;
pub use stack::deep;
pub(crate) use stack::stack_bytes;
pub(crate) use store::Feed;
pub use store::{Arithmetic, Margins, Prefix, Scope, Store, Terms};
pub use word::{Form, Key, MAX_FLAT, Marks, Term, bits};
pub use zipper::{Path, Surroundings, Zipper, replace_at};
