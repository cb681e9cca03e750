//! How a language writes one level of a term. The walks over whole terms are shared.

use crate::terms::{Store, Term};

/// How a language writes its terms.
pub trait Notation {
    /// Lays out the top of `term`. `context` is what its parent passed down, and 0 at the root.
    fn lay_out(&self, store: &Store, term: Term, context: u8, layout: &mut Layout);

    /// How people write these terms, if the program says so. Derivations, graphs and pages use it.
    fn for_people(&self) -> Option<&dyn Notation> {
        None
    }

    /// A call with its answer in about `width` characters, if there is a way to write the two together.
    ///
    /// An answer that is not known yet is written as [`UNKNOWN_ANSWER`].
    fn judgment(&self, _store: &Store, _call: Term, _answer: Option<Term>, _width: usize) -> Option<String> {
        None
    }
}

/// What holds the place of an answer in a judgment. It is a character for private use.
pub const UNKNOWN_ANSWER: char = '\u{e000}';

#[derive(Clone, Copy)]
pub(crate) enum Piece {
    Text(&'static str),
    /// Punctuation that is a string of the store.
    Stored(Term),
    Child {
        term: Term,
        index: usize,
        context: u8,
    },
}

/// Receives the pieces of one level of a term, from left to right.
#[derive(Default)]
pub struct Layout {
    pub(crate) text: String,
    pub(crate) pieces: Vec<Piece>,
    /// Where the pieces of this level begin. Those before belong to levels above it.
    first: usize,
}

impl Layout {
    /// Keeps the pieces so far, and gives their number.
    #[inline]
    pub(crate) fn begin_level(&mut self) -> usize {
        self.first = self.pieces.len();
        self.first
    }

    /// Punctuation.
    #[inline]
    pub fn text(&mut self, text: &'static str) {
        if self.pieces.len() > self.first {
            return self.pieces.push(Piece::Text(text));
        }
        self.push_text(text);
    }

    #[inline]
    pub(crate) fn push_text(&mut self, text: &str) {
        match *text.as_bytes() {
            // Most is too short to be worth a call of `memcpy`.
            [only] => self.text.push(only.into()),
            _ => self.text.push_str(text),
        }
    }

    /// Punctuation that a program has chosen, as a string.
    pub fn stored_text(&mut self, string: Term) {
        self.pieces.push(Piece::Stored(string));
    }

    /// Computed text, which must come before any child.
    #[inline]
    pub fn atom(&mut self, text: &str) {
        debug_assert!(self.pieces.len() == self.first);
        self.text.push_str(text);
    }

    /// A symbol's name, an integer's digits or a string in quotes, before any child.
    pub fn literal(&mut self, store: &Store, term: Term) {
        if let Some(small) = term.as_small() {
            self.atom(itoa::Buffer::new().format(small));
        } else if let Some(big) = store.big(term) {
            self.atom(&big.to_string());
        } else if term.is_text() {
            let known = store.known_text(term);
            self.quoted(&known.text);
            self.atom(if known.is_whole { "" } else { "…" });
        } else {
            self.atom(store.name(term));
        }
    }

    /// `text` in double quotes, with the escapes `\n \r \t \" \\`, before any child.
    pub fn quoted(&mut self, text: &str) {
        self.text.push('"');
        for character in text.chars() {
            match character {
                '\n' => self.text.push_str("\\n"),
                '\r' => self.text.push_str("\\r"),
                '\t' => self.text.push_str("\\t"),
                '"' | '\\' => self.text.extend(['\\', character]),
                _ => self.text.push(character),
            }
        }
        self.text.push('"');
    }

    /// The child with this index.
    #[inline]
    pub fn child(&mut self, index: usize, term: Term, context: u8) {
        self.pieces.push(Piece::Child { term, index, context });
    }

    /// The children of `term` from the index `from` on, with `separator` between them.
    pub fn children(&mut self, store: &Store, term: Term, from: usize, separator: &'static str, context: u8) {
        for index in from..store.len(term) {
            if index > from {
                self.text(separator);
            }
            self.child(index, store.child(term, index), context);
        }
    }

    /// Whatever `inside` lays out, in parentheses if `needed`.
    pub fn parenthesized(&mut self, needed: bool, inside: impl FnOnce(&mut Layout)) {
        if needed {
            self.text("(");
        }
        inside(self);
        if needed {
            self.text(")");
        }
    }
}

/// Atoms, and lists in parentheses.
pub struct SExpressions;

impl Notation for SExpressions {
    fn lay_out(&self, store: &Store, term: Term, _: u8, layout: &mut Layout) {
        match term.is_list() {
            true => layout.parenthesized(true, |layout| layout.children(store, term, 0, " ", 0)),
            false => layout.literal(store, term),
        }
    }
}
