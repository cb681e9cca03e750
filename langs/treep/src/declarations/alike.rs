//! α-equivalence: terms are alike if they differ only in the names that they bind.

use super::binders::{Binders, Binding, NoExports, open_parts};
use super::scope::Scope;
use crate::values::form::CONTEXT;
use rewrite_core::capability::Equivalence;
use rewrite_core::{Store, Term, deep};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::rc::Rc;

/// A larger term is hashed by its first parts.
const HASHED_PARTS: usize = 1 << 20;
/// How much is hashed of something that holds no names.
const HASHED_IN_ATOMS: usize = 64;

pub struct Alpha(pub Rc<Binders>);

impl Equivalence for Alpha {
    /// Terms whose names cannot be told are alike only if they are equal.
    fn are_alike(&self, store: &Store, left: Term, right: Term) -> bool {
        self.0.are_alike(store, left, right).unwrap_or_else(|_| store.equal(left, right))
    }

    fn hash(&self, store: &Store, term: Term) -> u64 {
        if self.0.all.is_empty() {
            return store.hash(term, HASHED_PARTS);
        }
        let mut hashing = Hashing { store, binders: &self.0, bound: Scope::new(), room: HASHED_PARTS };
        hashing.hash(term, false).unwrap_or_else(|_| store.hash(term, HASHED_PARTS))
    }
}

impl Binders {
    pub fn are_alike(&self, store: &Store, left: Term, right: Term) -> Result<bool, NoExports> {
        if self.all.is_empty() {
            return Ok(store.equal(left, right));
        }
        Comparison { store, binders: self, bound: [Scope::new(), Scope::new()], renamed: 0 }.compare(left, right, false)
    }
}

struct Comparison<'a> {
    store: &'a Store,
    binders: &'a Binders,
    /// For each side, how deep the binder of each name lies. `renamed` counts the depths at which the two names differ.
    bound: [Scope<usize>; 2],
    renamed: usize,
}

impl Comparison<'_> {
    fn compare(&mut self, left: Term, right: Term, is_declaring: bool) -> Result<bool, NoExports> {
        let store = self.store;
        if left == right && self.renamed == 0 {
            return Ok(true);
        }
        if is_declaring && [left, right].iter().all(|&part| self.binders.words.is_name(store, part)) {
            return Ok(true);
        }
        let have_parts = left.is_list() && right.is_list() || left.is(CONTEXT) && right.is(CONTEXT);
        if !have_parts {
            return Ok(match (self.bound[0].get(left), self.bound[1].get(right)) {
                (None, None) => store.equal(left, right),
                (own, other) => own == other,
            });
        }
        match (self.binders.open(store, left, is_declaring)?, self.binders.open(store, right, is_declaring)?) {
            (None, None) => self.compare_parts(left, right),
            (Some(own), Some(other)) if std::ptr::eq(own.binder, other.binder) => self.compare_bindings(&own, &other),
            _ => Ok(false),
        }
    }

    fn compare_bindings(&mut self, own: &Binding<'_>, other: &Binding<'_>) -> Result<bool, NoExports> {
        if own.variables().any(|variable| own.indices(variable) != other.indices(variable)) {
            return Ok(false);
        }
        for variable in own.variables() {
            let own_names = self.binders.names_in(self.store, own, variable)?;
            let other_names = self.binders.names_in(self.store, other, variable)?;
            let outer = self.bound[0].depth();
            let renamed = self.renamed;
            for (depth, (&left, &right)) in (outer..).zip(own_names.iter().zip(&other_names)) {
                self.bound[0].bind(left, depth);
                self.bound[1].bind(right, depth);
                self.renamed += usize::from(left != right);
            }
            let mut are_alike = own_names.len() == other_names.len();
            for index in own.indices(variable) {
                let is_declaring = own.declares(variable);
                are_alike = are_alike && deep(|| self.compare(own.part(index), other.part(index), is_declaring))?;
            }
            self.bound.iter_mut().for_each(|side| side.leave(outer));
            self.renamed = renamed;
            if !are_alike {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn compare_parts(&mut self, left: Term, right: Term) -> Result<bool, NoExports> {
        let own = open_parts(self.store, left);
        let mut others = open_parts(self.store, right);
        if own.len() != others.len() {
            return Ok(false);
        }
        // Bound names bear on the order of a bag, so there each element is looked for.
        let is_bag = self.binders.words.bag_of(left).is_some() && left.head() == right.head();
        'elements: for element in own.into_iter().rev() {
            let first_candidate = if is_bag { 0 } else { others.len() - 1 };
            for index in (first_candidate..others.len()).rev() {
                if deep(|| self.compare(element, others[index], false))? {
                    others.remove(index);
                    continue 'elements;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}

struct Hashing<'a> {
    store: &'a Store,
    binders: &'a Binders,
    /// A bound name is told by how deep its binder lies, as de Bruijn has it.
    bound: Scope<usize>,
    room: usize,
}

impl Hashing<'_> {
    fn hash(&mut self, term: Term, is_declaring: bool) -> Result<u64, NoExports> {
        let store = self.store;
        if term.is_symbol() {
            return Ok(match self.bound.get(term) {
                _ if is_declaring => 0,
                Some(depth) => mix(1, depth as u64),
                None => mix(0, term.key().bits()),
            });
        }
        if !term.is_list() && !term.is(CONTEXT) {
            return Ok(store.hash(term, HASHED_IN_ATOMS));
        }
        if self.room == 0 {
            return Ok(0);
        }
        self.room -= 1;
        if let Some(binding) = self.binders.open(store, term, is_declaring)? {
            return deep(|| self.hash_binding(term, &binding));
        }
        let is_bag = self.binders.words.bag_of(term).is_some();
        let mut hash: u64 = 3;
        for part in open_parts(store, term) {
            let own = deep(|| self.hash(part, false))?;
            hash = if is_bag { hash.wrapping_add(own) } else { mix(hash, own) };
        }
        Ok(mix(2, hash))
    }

    fn hash_binding(&mut self, term: Term, binding: &Binding<'_>) -> Result<u64, NoExports> {
        let mut hash = term.key().bits();
        for variable in binding.variables() {
            let outer = self.bound.depth();
            for (depth, name) in (outer..).zip(self.binders.names_in(self.store, binding, variable)?) {
                self.bound.bind(name, depth);
            }
            for index in binding.indices(variable) {
                hash = mix(hash, self.hash(binding.part(index), binding.declares(variable))?);
            }
            self.bound.leave(outer);
        }
        Ok(hash)
    }
}

fn mix(first: u64, second: u64) -> u64 {
    let hash = FxBuildHasher.hash_one([first, second]);
    (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
