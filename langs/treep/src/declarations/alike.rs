//! α-equivalence: terms are alike if they differ only in the names that they bind.

use super::binders::Binders;
use super::names::open_parts;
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
    fn are_alike(&self, store: &Store, left: Term, right: Term) -> bool {
        if self.0.all.is_empty() {
            return store.equal(left, right);
        }
        Comparison { store, binders: &self.0, bound: Vec::new(), renamed: 0 }.are_alike(left, right)
    }

    fn hash(&self, store: &Store, term: Term) -> u64 {
        if self.0.all.is_empty() {
            return store.hash(term, HASHED_PARTS);
        }
        Hashing { store, binders: &self.0, bound: Vec::new(), room: HASHED_PARTS }.hash(term)
    }
}

struct Comparison<'a> {
    store: &'a Store,
    binders: &'a Binders,
    /// The names that the binders around the two terms bind, side by side, and how many of the pairs differ.
    bound: Vec<[Term; 2]>,
    renamed: usize,
}

impl Comparison<'_> {
    fn are_alike(&mut self, left: Term, right: Term) -> bool {
        let store = self.store;
        if left == right && self.renamed == 0 {
            return true;
        }
        if left.is_symbol() {
            let binder = self.bound.iter().rfind(|[own, other]| *own == left || *other == right);
            return binder.map_or(store.equal(left, right), |&pair| pair == [left, right]);
        }
        let have_parts = left.is_list() && right.is_list() || left.is(CONTEXT) && right.is(CONTEXT);
        if !have_parts {
            return store.equal(left, right);
        }
        match [left, right].map(|term| self.binders.open(store, term)) {
            [None, None] => self.have_alike_parts(left, right),
            [Some(own), Some(other)] if std::ptr::eq(own.binder, other.binder) => {
                let variables =
                    |parts: &[(usize, Term)]| parts.iter().map(|&(variable, _)| variable).collect::<Vec<usize>>();
                variables(&own.parts) == variables(&other.parts)
                    && own.bodies().all(|body| {
                        let names = own.names_in(body).map(|name| [own.part(name), other.part(name)]);
                        self.under(names, own.part(body), other.part(body))
                    })
            }
            _ => false,
        }
    }

    fn under(&mut self, names: impl Iterator<Item = [Term; 2]>, left: Term, right: Term) -> bool {
        let outer = self.bound.len();
        let renamed = self.renamed;
        self.bound.extend(names);
        self.renamed += self.bound[outer..].iter().filter(|[own, other]| own != other).count();
        let are_alike = deep(|| self.are_alike(left, right));
        self.bound.truncate(outer);
        self.renamed = renamed;
        are_alike
    }

    fn have_alike_parts(&mut self, left: Term, right: Term) -> bool {
        let own = open_parts(self.store, left);
        let mut others = open_parts(self.store, right);
        if own.len() != others.len() {
            return false;
        }
        if self.binders.words.bag_of(left).is_none() || left.head() != right.head() {
            return own.into_iter().zip(others).all(|(own, other)| deep(|| self.are_alike(own, other)));
        }
        // Bound names bear on the order of a bag, so each element is looked for.
        own.into_iter().rev().all(|element| {
            let partner = others.iter().rposition(|&other| deep(|| self.are_alike(element, other)));
            partner.map(|index| others.remove(index)).is_some()
        })
    }
}

struct Hashing<'a> {
    store: &'a Store,
    binders: &'a Binders,
    bound: Vec<Term>,
    room: usize,
}

impl Hashing<'_> {
    fn hash(&mut self, term: Term) -> u64 {
        let store = self.store;
        if term.is_symbol() {
            // A bound name is told by how far away its binder is, as de Bruijn has it.
            let distance = self.bound.iter().rev().position(|&name| name == term);
            return distance.map_or(mix(0, term.key().bits()), |distance| mix(1, distance as u64));
        }
        if !term.is_list() && !term.is(CONTEXT) {
            return store.hash(term, HASHED_IN_ATOMS);
        }
        if self.room == 0 {
            return 0;
        }
        self.room -= 1;
        if let Some(binding) = self.binders.open(store, term) {
            return binding.bodies().fold(term.key().bits(), |hash, body| {
                let outer = self.bound.len();
                self.bound.extend(binding.names_in(body).map(|name| binding.part(name)));
                let own = deep(|| self.hash(binding.part(body)));
                self.bound.truncate(outer);
                mix(hash, own)
            });
        }
        let is_bag = self.binders.words.bag_of(term).is_some();
        let hashes = open_parts(store, term).into_iter().map(|part| deep(|| self.hash(part)));
        if is_bag { mix(2, hashes.fold(0, u64::wrapping_add)) } else { hashes.fold(3, mix) }
    }
}

fn mix(first: u64, second: u64) -> u64 {
    let hash = FxBuildHasher.hash_one([first, second]);
    (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
