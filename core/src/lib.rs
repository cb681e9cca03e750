//! The kernel of `rewrite`: one term store and one matcher for a family of rewriting languages.
//!
//! A language parses text into [`Term`]s, lowers its left sides to [`matching::Pattern`]s, and
//! brings a strategy. It reports each [`Step`] to an [`Observer`], and implements [`Program`].
//!
//! Each folder is a floor, and uses only those below it: `terms`, `text`, `runtime`, `syntax`,
//! `matching`, `running`, `engines`. Other crates see most names flat, at the root.
//!
//! This crate is internal to `rewrite`. Its interface may change in any release.

mod engines;
pub mod matching;
mod running;
mod runtime;
pub mod syntax;
mod terms;
mod text;

pub use engines::*;
pub use running::*;
pub use runtime::*;
pub use syntax::{print, sexp};
pub use terms::*;
pub use text::*;
