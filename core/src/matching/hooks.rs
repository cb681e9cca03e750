//! What the matcher leaves to the language.

use super::bindings::Bindings;
use super::pattern::Pattern;
use crate::runtime::{Result, Runtime};
use crate::terms::{Store, Term};
use std::ops::Range;

/// Decides the items of a pattern that are the language's own.
pub trait Hooks {
    /// Whether `term` passes the [hook](super::Test::Hook) with this number. It may fill slots.
    fn test(&mut self, runtime: &mut Runtime, hook: usize, term: Term, bindings: &mut Bindings) -> Result<bool>;

    /// Whether `term` is of a [sort](super::Test::Sort).
    fn has_sort(&mut self, _store: &mut Store, _sort: usize, _term: Term) -> bool {
        false
    }

    /// Whether each of some elements of a list is.
    fn all_have_sort(&mut self, _store: &mut Store, _sort: usize, _list: Term, _elements: Range<usize>) -> bool {
        false
    }

    /// Begins to take `term` apart for the [split](super::Test::Split) with this number, unless there is no way to.
    fn split(&mut self, _runtime: &mut Runtime, _number: usize, _term: Term) -> Result<Option<Box<dyn Split>>> {
        Ok(None)
    }

    /// For a pattern that is [up to names](Pattern::is_up_to_names): whether two terms differ only in those that they bind.
    fn are_alike(&self, _store: &Store, _left: Term, _right: Term) -> bool {
        false
    }

    /// For the same: the names with which a list is taken apart by the list `item`, unless it cannot match.
    fn rename(&mut self, _runtime: &mut Runtime, _item: usize, list: Term) -> Result<Option<Term>> {
        Ok(Some(list))
    }
}

/// For patterns without hooks.
pub struct NoHooks;

impl Hooks for NoHooks {
    fn test(&mut self, _: &mut Runtime, _: usize, _: Term, _: &mut Bindings) -> Result<bool> {
        Ok(false)
    }
}

/// The ways to take some pieces out of a term, such as a subterm out of its context, or elements out of a bag.
pub trait Split {
    /// The next term to try for a piece. Those that were last given for the earlier pieces stay as they are.
    fn choose(&mut self, runtime: &mut Runtime, piece: Piece<'_>) -> Result<Option<Term>>;

    /// What is left, once each piece has its term.
    fn remainder(&mut self, store: &mut Store) -> Term;
}

/// A piece that needs a term. A split may look at its pattern, so as to offer only what can match.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    /// How many pieces come before it.
    pub number: usize,
    /// Whether it has had a term since those got theirs.
    pub is_retry: bool,
    /// The whole pattern.
    pub pattern: &'a Pattern,
    /// The split's item in that.
    pub parent: usize,
    /// Its own item.
    pub item: usize,
    /// What is bound so far.
    pub bindings: &'a Bindings,
}
