//! What the machine needs to know of a language's sorts and bags.

use crate::matching::{Piece, Probe};
use crate::runtime::{Result, Runtime};
use crate::terms::{Key, Store, Term};

/// The sorts and the order of bags, as a program has declared them.
pub trait Declared {
    /// Whether a term is of a sort.
    fn has_sort(&self, store: &mut Store, sort: usize, term: Term) -> bool;

    /// Whether every integer is.
    fn has_all_integers(&self, sort: usize) -> bool;

    /// Whether a term that passes a probe may be.
    fn may_have_sort(&self, sort: usize, probe: Probe) -> bool;

    /// Whether a part of a term of the sort `known` is sure to be of the sort `wanted`.
    ///
    /// The path to the part has the key of each list on the way, and the index in that.
    fn implies(&self, known: usize, path: &[(Key, usize)], wanted: usize) -> bool;

    /// A short and plain bag in order: the same term, if it is so already. Nothing, if only the host can tell.
    fn arrange(&self, store: &mut Store, bag: Term) -> Option<Term>;

    /// The index of the next element of a long bag that may match a piece.
    ///
    /// The earlier pieces have `taken` theirs, and this one has `tried` its last.
    fn look_up(
        &self,
        runtime: &mut Runtime,
        bag: Term,
        piece: Piece<'_>,
        taken: &[usize],
        tried: Option<usize>,
    ) -> Result<Option<usize>>;
}
