//! The pragmas that need only the store, as functions that the machine calls without building the call.
//!
//! Each gives nothing for arguments of the wrong kind, or if it would have to wait for a stream or count its work.

use crate::values::form::{self, TABLE};
use crate::values::order::clamped;
use crate::values::pragma::{OnCollection, OnTerm, PRAGMAS, Pragma};
use crate::values::table::{self, Place};
use rewrite_core::machine::Function;
use rewrite_core::{Key, Store, Term};

/// Each function, with the key of its calls. `truth` holds false, then true.
pub fn functions(store: &mut Store, truth: [Term; 2], brackets: [Term; 2]) -> Vec<(Key, Function)> {
    let is_list = move |store: &Store, term: Term| is_bracketed(store, brackets, term);
    let function = |pragma: Pragma| -> Option<Function> {
        let test = |holds: fn(&Store, Term, Term) -> bool| -> Function {
            Box::new(move |store, [first, second, ..]| Some(truth[usize::from(holds(store, first, second))]))
        };
        Some(match pragma {
            Pragma::Term(OnTerm::Same) => test(Store::equal),
            Pragma::Term(OnTerm::IsNumber) => test(|_, term, _| term.is_integer()),
            Pragma::Term(OnTerm::IsString) => test(|_, term, _| term.is_text()),
            Pragma::Term(OnTerm::IsSymbol) => test(|_, term, _| term.is_symbol()),
            Pragma::Term(OnTerm::IsList) => test(|_, term, _| term.is_list()),
            Pragma::Collection(OnCollection::Count) => {
                Box::new(move |store, [list, ..]| is_list(store, list).then(|| Term::index(store.len(list) - 2)))
            }
            Pragma::Collection(OnCollection::Nth) => Box::new(move |store, [list, index, ..]| {
                (is_list(store, list) && index.is_integer()).then(|| nth(store, list, index).unwrap_or(truth[0]))
            }),
            Pragma::Collection(OnCollection::Get) => Box::new(move |store, [table, key, ..]| {
                is_ready(store, table, key).then(|| table::get(store, table, key).unwrap_or(truth[0]))
            }),
            Pragma::Collection(OnCollection::Put) => {
                Box::new(|store, [table, key, value, _]| set(store, table, key, Some(value)))
            }
            Pragma::Collection(OnCollection::Remove) => {
                Box::new(|store, [table, key, ..]| set(store, table, key, None))
            }
            _ => return None,
        })
    };
    let keyed = PRAGMAS.iter().filter_map(|entry| {
        let function = function(entry.pragma)?;
        let len = 1 + entry.parameters(0).len();
        Some((Key::list(form::symbol(store, entry.name), len), function))
    });
    keyed.collect()
}

/// Whether a term is `[ … ]`.
#[inline]
pub fn is_bracketed(store: &Store, [open, close]: [Term; 2], term: Term) -> bool {
    term.head() == Some(open) && store.last(term) == close
}

/// The element of `[ … ]` at an integer, counted from 0.
#[inline]
pub fn nth(store: &Store, list: Term, integer: Term) -> Option<Term> {
    let index = clamped(store, integer);
    (index < store.len(list) - 2 && integer == Term::index(index)).then(|| store.child(list, index + 1))
}

/// Whether this is a table, and a key that is sure to hold no open string.
fn is_ready(store: &Store, table: Term, key: Term) -> bool {
    table.is(TABLE) && (!store.has_streams() || store.len(key) == 0 && !store.is_open(key))
}

fn set(store: &mut Store, table: Term, key: Term, value: Option<Term>) -> Option<Term> {
    let place = is_ready(store, table, key).then(|| Place::new(store, table, key))?;
    (!place.is_contested()).then(|| place.set(store, value))
}
