//! The places at which a term is a context with something in its hole: from the root, a list before its parts.

use super::forms::{SortId, SortSet, set_of};
use super::sorts::Sorts;
use crate::values::context;
use rewrite_core::matching::{Piece, Split};
use rewrite_core::{Result, Runtime, Store, Term};
use std::rc::Rc;

/// A term on the way to the hole.
#[derive(Clone, Copy)]
struct Place {
    term: Term,
    /// The sorts that the context may have from here down.
    sorts: SortSet,
    /// How many of its elements have been gone into.
    visited: usize,
}

pub struct ContextSplit {
    sorts: Rc<Sorts>,
    /// Whether the hole may be at any place within lists.
    is_anywhere: bool,
    /// From the root to the place that was given last.
    path: Vec<Place>,
}

impl ContextSplit {
    pub fn new(sorts: Rc<Sorts>, sort: Option<SortId>, term: Term) -> ContextSplit {
        let mut path = Vec::with_capacity(16);
        path.push(Place { term, sorts: sort.map_or(SortSet::MAX, set_of), visited: 0 });
        ContextSplit { sorts, is_anywhere: sort.is_none(), path }
    }

    /// Goes to the next place in pre-order that a context can reach, if there is one.
    fn advance(&mut self, store: &mut Store) -> Option<Place> {
        loop {
            let place = self.path.last_mut()?;
            let Place { term: list, sorts, visited: index } = *place;
            if !list.is_list() || index == store.len(list) {
                self.path.pop();
                continue;
            }
            place.visited += 1;
            let sorts = self.sorts_at(store, list, sorts, index);
            if sorts != 0 {
                let place = Place { term: store.child(list, index), sorts, visited: 0 };
                self.path.push(place);
                return Some(place);
            }
        }
    }

    /// The sorts that a context inside an element can have, if the one around the list has one of `outer`.
    fn sorts_at(&self, store: &mut Store, list: Term, outer: SortSet, index: usize) -> SortSet {
        // A bag's word is no element, and of equal elements one stands for all.
        if self.sorts.words.bag_of(list).is_some() {
            let is_repeated = index > 1 && store.equal(store.child(list, index - 1), store.child(list, index));
            if index == 0 || is_repeated {
                return 0;
            }
        }
        if self.is_anywhere {
            return outer;
        }
        let frames = self.sorts.frames.iter().filter(|frame| frame.sorts & outer != 0);
        let fitting = frames.filter(|frame| self.sorts.surrounds(store, frame, list, index));
        fitting.fold(0, |sorts, frame| sorts | set_of(frame.inner))
    }
}

impl Split for ContextSplit {
    fn choose(&mut self, runtime: &mut Runtime, piece: Piece<'_>) -> Result<Option<Term>> {
        let head = piece.pattern.head(piece.item);
        let mut next = if piece.is_retry { self.advance(&mut runtime.store) } else { self.path.last().copied() };
        while let Some(Place { term, sorts, .. }) = next {
            let can_be_hole = self.is_anywhere || sorts & self.sorts.hole != 0;
            if can_be_hole && head.is_none_or(|head| term.head().map(Term::key) == Some(head.key())) {
                return Ok(Some(term));
            }
            runtime.tick()?;
            next = self.advance(&mut runtime.store);
        }
        Ok(None)
    }

    fn remainder(&mut self, store: &mut Store) -> Term {
        let around = &self.path[..self.path.len() - 1];
        context::around(store, around.iter().map(|place| (place.term, place.visited - 1)))
    }
}
