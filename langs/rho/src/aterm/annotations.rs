//! The annotations of an input, each as a list of the store.
//!
//! A constructor's symbol carries the number of its own, so `all` and `one` keep them with it. A
//! string is known by its cell. An integer is only its value, so its parent keeps them for it.

use rewrite_core::{Store, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
struct Carried {
    own: Option<Term>,
    /// The index, value and annotations of each integer among the arguments that has any.
    integers: Vec<(usize, Term, Term)>,
}

#[derive(Default)]
pub struct Annotations {
    carried: Vec<Carried>,
    strings: FxHashMap<Term, Term>,
    /// For an input that is one integer.
    pub root: Option<(Term, Term)>,
}

fn constructor(store: &Store, term: Term) -> Term {
    if term.is_list() { store.child(term, 0) } else { term }
}

impl Annotations {
    /// A constructed value, with a constructor that carries what `change` adds.
    fn carry(&mut self, store: &mut Store, term: Term, change: impl FnOnce(&mut Carried)) -> Term {
        let mut symbol = constructor(store, term);
        if symbol.place() == 0 {
            self.carried.push(Carried::default());
            symbol = symbol.placed(self.carried.len() as u32);
        }
        change(&mut self.carried[symbol.place() as usize - 1]);
        if term.is_list() { store.with_child(term, 0, symbol) } else { symbol }
    }

    /// `term`, which is no integer, with these annotations.
    pub fn attach(&mut self, store: &mut Store, term: Term, annotations: Term) -> Term {
        if term.is_text() {
            self.strings.insert(term, annotations);
            return term;
        }
        self.carry(store, term, |carried| carried.own = Some(annotations))
    }

    /// `parent`, with these annotations for its integer at `index`.
    pub fn attach_to_integer(&mut self, store: &mut Store, parent: Term, index: usize, annotations: Term) -> Term {
        let integer = store.child(parent, index);
        self.carry(store, parent, |carried| carried.integers.push((index, integer, annotations)))
    }

    fn carried(&self, store: &Store, term: Term) -> Option<&Carried> {
        self.carried.get((constructor(store, term).place() as usize).checked_sub(1)?)
    }

    pub fn of(&self, store: &Store, term: Term) -> Option<Term> {
        if term.is_text() { self.strings.get(&term).copied() } else { self.carried(store, term)?.own }
    }

    /// Those of the child at `index`, if that is still the integer that it was.
    pub fn of_integer(&self, store: &Store, parent: Term, index: usize) -> Option<Term> {
        let is_same =
            |&&(at, integer, _): &&(usize, Term, Term)| at == index && store.equal(integer, store.child(parent, index));
        self.carried(store, parent)?.integers.iter().find(is_same).map(|&(.., annotations)| annotations)
    }
}
