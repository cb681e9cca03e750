//! Constructed values, one argument at a time. A constructor is a symbol, and with arguments a list that starts with it.

use crate::terms::{Store, Term};

/// A constructed value with one more argument.
pub fn extend(store: &mut Store, prefix: Term, argument: Term) -> Term {
    if prefix.is_symbol() {
        return store.list(&[prefix, argument]);
    }
    match *store.cell(prefix) {
        [constructor, first] => store.list(&[constructor, first, argument]),
        _ => store.insert(prefix, store.len(prefix), argument),
    }
}

/// A constructed value without its last argument.
pub fn without_last(store: &mut Store, value: Term) -> Term {
    match store.len(value) {
        2 => store.field(value, 0),
        3 => store.list(&store.fields::<2>(value)),
        len => store.slice(value, 0..len - 1),
    }
}
