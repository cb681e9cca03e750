//! The store: where every term of every language lives.
//!
//! Cells are bump-allocated in one vector and addressed by index, so none of this needs `unsafe`.

mod blob;
mod cells;
mod collect;
mod compare;
mod generations;
mod list;
mod number;
mod text;

pub use cells::{Store, Terms};
pub use generations::Scope;
pub use number::Arithmetic;
