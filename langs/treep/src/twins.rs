//! Equal calls in one target. They differ only in the places that their pragmas carry.
//!
//! The fast engine works out identical parts once. So the rule itself gives both calls the place of the first,
//! which is the first to be evaluated, and each engine has the same place to show.

use crate::form;
use rewrite_core::{Key, Marks, Store, Term, Terms, deep};
use rustc_hash::FxHashMap;

/// An earlier phase can make a shared target of any size. `vocabulary` has such a bound too, but stands on this file.
const MAX_PARTS: usize = 20_000;

/// `target` with its twins made identical. It is a new term only if it had any.
pub fn unite(store: &mut Store, target: Term) -> Term {
    if !target.has(Marks::SPECIAL) {
        return target;
    }
    let parts = || form::subterms(store, target, |_| true).take(MAX_PARTS);
    let mut places: FxHashMap<Key, u32> = FxHashMap::default();
    let has_two_places = |it: Term| *places.entry(it.key()).or_insert(it.place()) != it.place();
    let may_have_twins = parts().filter(|it| it.is_symbol() && it.has(Marks::SPECIAL)).any(has_two_places);
    if may_have_twins && parts().count() < MAX_PARTS { Twins::default().visit(store, target, true).1 } else { target }
}

#[derive(PartialEq, Eq, Hash)]
enum Outline {
    Atom(Term),
    /// The top of a term, and the numbers of its parts.
    Compound(Key, Vec<usize>),
}

#[derive(Default)]
struct Twins {
    /// Twins have one number.
    numbers: FxHashMap<Outline, usize>,
    first: FxHashMap<usize, Term>,
}

impl Twins {
    /// The number of `term`, and what stands for it. Only what `is_sure` to be evaluated is united: a form may skip a part.
    fn visit(&mut self, store: &mut Store, term: Term, is_sure: bool) -> (usize, Term) {
        let old: Terms = if form::part_count(store, term) > 0 { store.children(term).collect() } else { Terms::new() };
        let (numbers, new): (Vec<usize>, Terms) =
            old.iter().map(|&part| deep(|| self.visit(store, part, is_sure && term.is_list()))).unzip();
        let outline = match term {
            _ if term.is_symbol() => Outline::Atom(term.placed(0)),
            _ if old.is_empty() => Outline::Atom(term),
            _ => Outline::Compound(term.key(), numbers),
        };
        let next = self.numbers.len();
        let number = *self.numbers.entry(outline).or_insert(next);
        if old.is_empty() || !is_sure || !term.has(Marks::SPECIAL) {
            return (number, term);
        }
        (number, *self.first.entry(number).or_insert_with(|| if new == old { term } else { store.rebuild(term, &new) }))
    }
}
