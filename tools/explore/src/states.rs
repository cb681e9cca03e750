//! The terms that a search has met, in order, which is also its queue.

use rewrite_core::capability::Equivalence;
use rewrite_core::{Limit, Result, Runtime, Scope, Stop, Store, Term};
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

    pub fn contains(&self, store: &Store, term: Term) -> bool {
        self.free_place(store, term).is_none()
    }

    /// Adds a term, and says whether it is new.
    pub fn add(&mut self, store: &Store, term: Term, parent: usize) -> bool {
        let Some(hash) = self.free_place(store, term) else { return false };
        self.by_hash.insert(hash, self.terms.len() as u32);
        self.terms.push(term);
        self.parents.push(parent as u32);
        true
    }

    /// Where in the table a term would go, unless it is there.
    fn free_place(&self, store: &Store, term: Term) -> Option<u64> {
        let equivalence = self.equivalence.as_deref();
        let mut hash = equivalence.map_or_else(|| store.hash(term, HASHED_PARTS), |own| own.hash(store, term));
        while let Some(&known) = self.by_hash.get(&hash) {
            let known = self.terms[known as usize];
            if equivalence.map_or_else(|| store.equal(known, term), |own| own.are_alike(store, known, term)) {
                return None;
            }
            hash = hash.wrapping_add(1);
        }
        Some(hash)
    }

    /// Collects if that is due. A state is never garbage, so it is copied once, and then left behind in an older scope.
    pub fn collect(&mut self, runtime: &mut Runtime, scope: &mut Scope) -> Result<()> {
        if runtime.store.collection_is_due(scope, 0) {
            runtime.store.collect_all(scope, &mut [&mut self.terms[self.settled..]]);
            *scope = runtime.store.scope();
            self.settled = self.terms.len();
        }
        if self.terms.len() > u32::MAX as usize / 2 {
            return Err(Stop::Limit(Limit::Capacity));
        }
        runtime.require_memory(runtime.store.bytes() + STATE_BYTES * self.terms.len())
    }

    pub fn path_to_last(&self) -> Vec<Term> {
        let parent = |&index: &usize| (index > 0).then(|| self.parents[index] as usize);
        let mut path: Vec<Term> =
            std::iter::successors(Some(self.terms.len() - 1), parent).map(|index| self.terms[index]).collect();
        path.reverse();
        path
    }
}
