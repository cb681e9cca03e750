//! What the slots of a pattern hold.

use crate::terms::{Store, Term, Terms};
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub(super) enum Slot {
    Empty,
    One(Term),
    /// Some elements of a list. They become a list of their own only if the match is used.
    Run {
        list: Term,
        from: usize,
        len: usize,
    },
}

/// What the slots of a pattern hold.
#[derive(Clone)]
pub struct Bindings {
    pub(super) slots: SmallVec<[Slot; 8]>,
}

impl Bindings {
    /// `count` empty slots.
    pub fn new(count: usize) -> Bindings {
        Bindings { slots: smallvec::smallvec![Slot::Empty; count] }
    }

    /// Slots that hold one term each.
    pub fn of(values: &[Term]) -> Bindings {
        let mut bindings = Bindings::new(values.len());
        bindings.slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = Slot::One(value));
        bindings
    }

    /// Fills a slot, whatever it held.
    pub fn set(&mut self, slot: usize, term: Term) {
        self.slots[slot] = Slot::One(term);
    }

    /// The single term in a slot.
    #[inline]
    pub fn get(&self, slot: usize) -> Option<Term> {
        if let Slot::One(term) = self.slots[slot] { Some(term) } else { None }
    }

    /// The term in each slot. A sequence is a list, and so is an empty slot.
    pub fn values(&self, store: &mut Store) -> Terms {
        let value = |slot: &Slot| match *slot {
            Slot::Empty => Term::EMPTY,
            Slot::One(term) => term,
            Slot::Run { list, from, len } => store.slice(list, from..from + len),
        };
        self.slots.iter().map(value).collect()
    }

    /// Fills a slot, unless it holds something else already.
    #[inline]
    pub(super) fn bind(
        &mut self,
        store: &Store,
        slot: usize,
        new: Slot,
        are_same: impl Fn(Term, Term) -> bool,
    ) -> bool {
        match (self.slots[slot], new) {
            (Slot::One(old), Slot::One(new)) => are_same(old, new),
            (Slot::Run { list: old, from: a, len }, Slot::Run { list: new, from: b, len: other }) => {
                len == other && (0..len).all(|at| are_same(store.child(old, a + at), store.child(new, b + at)))
            }
            (_, new) => {
                self.slots[slot] = new;
                true
            }
        }
    }
}
