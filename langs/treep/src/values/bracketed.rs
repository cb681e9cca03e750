//! The lists of the library, which are written `[ … ]`.

use crate::values::order::clamped;
use rewrite_core::{Store, Term, Terms};

/// The symbols `[` and `]`.
#[derive(Clone, Copy)]
pub struct Brackets {
    open: Term,
    close: Term,
}

impl Brackets {
    pub fn new(store: &mut Store) -> Brackets {
        Brackets { open: store.symbol("["), close: store.symbol("]") }
    }

    /// Whether a term is `[ … ]`.
    #[inline]
    pub fn enclose(self, store: &Store, term: Term) -> bool {
        term.head() == Some(self.open) && store.last(term) == self.close
    }

    /// What stands between the brackets, if a term has them.
    pub fn elements(self, store: &Store, list: Term) -> Option<impl Iterator<Item = Term>> {
        self.enclose(store, list).then(|| store.children(list).skip(1).take(count(store, list)))
    }

    pub fn list(self, store: &mut Store, elements: impl IntoIterator<Item = Term>) -> Term {
        let mut all = Terms::from_slice(&[self.open]);
        all.extend(elements);
        all.push(self.close);
        store.list(&all)
    }

    /// The elements from one integer on, and without another, as far as there are any.
    pub fn between(self, store: &mut Store, list: Term, bounds: [Term; 2]) -> Term {
        let [from, to] = bounds.map(|bound| clamped(store, bound).min(count(store, list)));
        let middle = store.slice(list, from + 1..to.max(from) + 1);
        store.splice(&[self.open, middle, self.close], |index| index == 1)
    }
}

/// How many elements `[ … ]` has.
#[inline]
pub fn count(store: &Store, list: Term) -> usize {
    store.len(list) - 2
}

/// The element of `[ … ]` at an integer, counted from 0.
#[inline]
pub fn nth(store: &Store, list: Term, integer: Term) -> Option<Term> {
    let index = clamped(store, integer);
    (index < count(store, list) && integer == Term::index(index)).then(|| store.child(list, index + 1))
}

/// The elements of one `[ … ]`, and then those of another.
pub fn append(store: &mut Store, left: Term, right: Term) -> Term {
    let end = store.len(left) - 1;
    if count(store, right) == 1 {
        return store.insert(left, end, store.child(right, 1));
    }
    if count(store, left) == 1 {
        return store.insert(right, 1, store.child(left, 1));
    }
    let front = store.slice(left, 0..end);
    let back = store.slice(right, 1..store.len(right));
    store.concat(front, back)
}
