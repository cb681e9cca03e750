//! The terms that a search has met, in order, which is also its queue.

use rewrite_core::capability::Equivalence;
use rewrite_core::{Store, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A larger term is hashed by its first parts.
const HASHED_PARTS: usize = 1 << 20;
/// What a state takes beside its cells: its term, its parent, and its share of the table.
const STATE_BYTES: usize = 48;

pub struct States {
    pub terms: Vec<Term>,
    parents: Vec<u32>,
    by_hash: FxHashMap<u64, u32>,
    /// Alike terms are one state.
    equivalence: Option<Rc<dyn Equivalence>>,
    /// How many of the terms no collection moves any more.
    settled: usize,
}

impl States {
    pub fn new(equivalence: Option<Rc<dyn Equivalence>>) -> States {
        States { terms: Vec::new(), parents: Vec::new(), by_hash: FxHashMap::default(), equivalence, settled: 0 }
    }

    /// The number of a term that has been met.
    pub fn find(&self, store: &Store, term: Term) -> Option<usize> {
        self.place_of(store, term).ok()
    }

    /// The number of a term, which is added if it is new.
    pub fn add(&mut self, store: &Store, term: Term, parent: usize) -> usize {
        self.place_of(store, term).unwrap_or_else(|hash| {
            self.by_hash.insert(hash, self.terms.len() as u32);
            self.terms.push(term);
            self.parents.push(parent as u32);
            self.terms.len() - 1
        })
    }

    /// The number of a term, or else where in the table it would go.
    fn place_of(&self, store: &Store, term: Term) -> Result<usize, u64> {
        let equivalence = self.equivalence.as_deref();
        let mut hash = equivalence.map_or_else(|| store.hash(term, HASHED_PARTS), |own| own.hash(store, term));
        while let Some(&number) = self.by_hash.get(&hash) {
            let known = self.terms[number as usize];
            if equivalence.map_or_else(|| store.equal(known, term), |own| own.are_alike(store, known, term)) {
                return Ok(number as usize);
            }
            hash = hash.wrapping_add(1);
        }
        Err(hash)
    }

    /// The terms that a collection may still move.
    pub fn unsettled(&mut self) -> &mut [Term] {
        let first = std::mem::replace(&mut self.settled, self.terms.len());
        &mut self.terms[first..]
    }

    /// The memory that it takes beside the cells of its terms.
    pub fn bytes(&self) -> usize {
        STATE_BYTES * self.terms.len()
    }

    pub fn path_to_last(&self) -> Vec<Term> {
        let parent = |&index: &usize| (index > 0).then(|| self.parents[index] as usize);
        let mut path: Vec<Term> =
            std::iter::successors(Some(self.terms.len() - 1), parent).map(|index| self.terms[index]).collect();
        path.reverse();
        path
    }
}
