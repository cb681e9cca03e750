//! Maps: bindings of symbols to terms, kept in the code-point order of their keys.

use crate::values::form::{MAP, TRUE};
use rewrite_core::{Store, Term};

/// Symbols with their values. A sequence's value is the list of its elements.
pub type Bindings = Vec<(Term, Term)>;

/// The map of `bindings`. Of two with the same key, the later one wins.
pub fn from_bindings(store: &mut Store, mut bindings: Bindings) -> Term {
    if bindings.is_empty() {
        return TRUE;
    }
    bindings.reverse();
    bindings.sort_by_key(|&(key, _)| store.name(key));
    bindings.dedup_by_key(|(key, _)| *key);
    let entries: Vec<Term> = bindings.into_iter().flat_map(<[Term; 2]>::from).collect();
    let entries = store.list(&entries);
    store.node(MAP, &[entries])
}

/// The map with one binding.
pub fn single(store: &mut Store, name: Term, value: Term) -> Term {
    let entries = store.list(&[name, value]);
    store.node(MAP, &[entries])
}

/// The bindings of a map, and none for any other term.
pub fn bindings(store: &Store, map: Term) -> Bindings {
    let mut entries = store.children(if map.is(MAP) { store.field(map, 0) } else { Term::EMPTY });
    std::iter::from_fn(|| entries.next().zip(entries.next())).collect()
}

/// The bindings of both maps; those of the right one win.
pub fn union(store: &mut Store, left: Term, right: Term) -> Term {
    if left == TRUE || right == TRUE {
        return if left == TRUE { right } else { left };
    }
    let both = [bindings(store, left), bindings(store, right)].concat();
    from_bindings(store, both)
}
