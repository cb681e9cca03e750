//! Regexps with PCRE2's meaning, on texts that may not have been read to their end.
//!
//! `fancy-regex` searches a text for the place where a match starts (`finder.rs`). Our own matcher (`search.rs`)
//! takes the match there, since no library in Rust has PCRE's meaning for groups in empty loops, calls and
//! conditions, can take the rest of a text without reading it, or says when an answer needs more text.
//!
//! This crate is internal to `rewrite`.

mod class;
mod escapes;
mod finder;
mod literal;
mod parser;
mod program;
mod search;
mod shortcut;
mod subject;
#[cfg(test)]
mod tests;
mod tree;

pub use class::Class;
pub use literal::push_literal;
pub use search::OPEN;
pub use subject::{Halt, Subject};

use finder::Finder;
use program::Program;
use search::{Scratch, UNSET};
use shortcut::{Shortcut, shortcuts};
use std::cell::{RefCell, RefMut};
use std::ops::Range;

/// A compiled regexp.
pub struct Regexp {
    groups: usize,
    names: Vec<(usize, String)>,
    program: Program,
    shortcuts: Vec<Shortcut>,
    finder: Option<Finder>,
    scratch: RefCell<Scratch>,
}

/// Where the groups of a match are. The regexp cannot search again while this is held.
pub struct Groups<'a>(RefMut<'a, Scratch>);

impl Regexp {
    /// Compiles a regexp, or says what is wrong with it.
    pub fn new(source: &str) -> Result<Regexp, String> {
        let tree = parser::parse(source)?;
        let program = Program::new(&tree)?;
        Ok(Regexp {
            groups: tree.groups + 1,
            shortcuts: shortcuts(&program),
            finder: if program.is_anchored { None } else { Finder::new(&tree.root) },
            program,
            names: tree.names,
            scratch: RefCell::default(),
        })
    }

    /// How many groups it has. Group 0 is the whole match.
    pub fn group_count(&self) -> usize {
        self.groups
    }

    /// Each group that has a name, with that name.
    pub fn names(&self) -> &[(usize, String)] {
        &self.names
    }

    /// The bytes that a match can start with, unless it can be empty.
    pub fn starts(&self) -> Option<&[bool; 256]> {
        self.program.starts.as_ref()
    }

    /// Whether it can match only where the search begins.
    pub fn is_anchored(&self) -> bool {
        self.program.is_anchored
    }

    /// The groups of the first match from the byte `origin` on, or only at that byte.
    #[inline]
    pub fn search(&self, subject: &impl Subject, origin: usize, is_anchored: bool) -> Result<Option<Groups<'_>>, Halt> {
        let mut scratch = self.scratch.borrow_mut();
        let finder = self.finder.as_ref();
        let is_found =
            search::search(&self.program, &self.shortcuts, finder, subject, origin, is_anchored, &mut scratch)?;
        Ok(is_found.then_some(Groups(scratch)))
    }
}

impl Groups<'_> {
    /// The bytes that a group took, if it took part. Either end may be [`OPEN`].
    #[inline]
    pub fn get(&self, group: usize) -> Option<Range<usize>> {
        let start = self.0.slots[3 * group];
        let end = self.0.slots[3 * group + 1];
        // `\K` in a look-ahead can put the start of a match after its end.
        (end != UNSET).then(|| start.min(end)..end)
    }
}
