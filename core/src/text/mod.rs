//! Floor 2: source text, diagnostics, and terms as people read them.

mod comments;
pub mod decoder;
mod diagnostic;
mod excerpt;
mod lines;
mod notation;
mod proof;
pub mod source;
mod words;

pub use comments::{Delimiters, asides, closer_in};
pub use diagnostic::{Diagnostic, Edit};
pub use excerpt::{Excerpt, Extent};
pub use lines::Lines;
pub(crate) use notation::Piece;
pub use notation::{Layout, Notation, SExpressions, UNKNOWN_ANSWER};
pub use proof::Proof;
pub use source::{Source, SourceId, Sources, Span};
pub use words::{closest, counted, shorten, thousands, visible};
