//! What an editor needs to know of a program's words.

use crate::text::Span;

/// Which word is meant. Two words that are spelt alike differ if they are in different scopes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Meaning {
    /// A function or a constructor, by any number that tells it from the others.
    Global(u64),
    /// A variable, by the place where it is bound.
    Local(Span),
}

/// One place where a word is written.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    /// The word.
    pub span: Span,
    /// What it stands for there.
    pub meaning: Meaning,
    /// The whole rule or declaration, if that is what it names.
    pub defines: Option<Span>,
}
