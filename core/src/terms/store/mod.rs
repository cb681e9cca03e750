//! The store: where every term of every language lives.
//!
//! Cells are bump-allocated in one vector and addressed by index, so none of this needs `unsafe`.

mod blob;
mod cells;
mod chunk;
mod collect;
mod compact;
mod compare;
mod generations;
mod list;
mod live;
mod notes;
mod number;
mod sequences;
mod stream;
mod text;

pub use cells::{Store, Terms};
pub(crate) use chunk::Feed;
pub use generations::Scope;
pub use number::Arithmetic;
pub use sequences::Margins;
pub use stream::Prefix;
