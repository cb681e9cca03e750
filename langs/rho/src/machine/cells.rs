//! The machine's own values in the store: thunks, closures, choices and cuts.

use crate::value::{CHOICE, CLOSURE, CUT};
use rewrite_core::machine::lazy::{Cell, FunctionId};
use rewrite_core::{Form, MAX_FLAT, Result, Runtime, Store, Term, Terms};

/// The function of a closure, or of a thunk that has no value yet.
#[inline]
pub fn label(store: &Store, cell: Term) -> FunctionId {
    store.field(cell, 0).as_label().unwrap_or_default()
}

/// Follows thunks to their values. If what it gives is a thunk, that has yet to be evaluated.
#[inline]
pub fn settled(store: &Store, mut value: Term) -> Term {
    while value.is(Form::THUNK) && store.field(value, 0).as_label().is_none() {
        value = store.field(value, 0);
    }
    value
}

/// What is under a cut and any more cuts, as far as it has been evaluated.
#[cold]
pub fn under_cuts(runtime: &mut Runtime, mut cut: Term) -> Result<Term> {
    loop {
        cut = settled(&runtime.store, runtime.store.field(cut, 0));
        if !cut.is(CUT) {
            return Ok(cut);
        }
        // The cuts may go round in a circle.
        runtime.spin()?;
    }
}

pub fn is_function(value: Term) -> bool {
    value.is(CLOSURE) || value.is(CHOICE)
}

/// Copies what a thunk or closure holds into registers. What does not fit a cell is in a list.
#[inline(always)]
pub fn unpack(store: &Store, cell: Term, registers: &mut [Term]) {
    match *store.cell(cell) {
        [_, a] => registers[0] = a,
        [_, a, b] if a != Term::EMPTY => {
            registers[0] = a;
            registers[1] = b;
        }
        _ => unpack_any(store, cell, registers),
    }
}

fn unpack_any(store: &Store, cell: Term, registers: &mut [Term]) {
    match *store.cell(cell) {
        [_, Term::EMPTY, list] => registers.iter_mut().zip(store.children(list)).for_each(|(to, word)| *to = word),
        ref words => registers.iter_mut().zip(&words[1..]).for_each(|(to, &word)| *to = word),
    }
}

pub fn build(store: &mut Store, cell: Cell, operands: Terms) -> Term {
    let (form, function) = match cell {
        Cell::Constructor(key) => return store.list(&[&[key.head()], &operands[..]].concat()),
        Cell::Cut => return store.node(CUT, &operands),
        Cell::Choice => return store.node(CHOICE, &operands),
        Cell::Thunk(function) => (Form::THUNK, function),
        Cell::Closure(function) => (CLOSURE, function),
    };
    let mut words =
        if operands.len() < MAX_FLAT { operands } else { Terms::from_slice(&[Term::EMPTY, store.list(&operands)]) };
    words.insert(0, Term::label(function));
    store.node(form, &words)
}
