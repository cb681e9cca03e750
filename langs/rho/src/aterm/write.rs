//! Writes a value as an ATerm.

use super::read::Input;
use crate::printer::{is_proper_list, is_tuple};
use crate::value::{self, FAIL, FUNCTION};
use rewrite_core::{Layout, Notation, Store, Term};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::rc::Rc;

/// The contexts beside 0, the root: an argument, and the elements of a list without its brackets.
const PART: u8 = 1;
const ELEMENTS: u8 = 2;

/// Whether any part of a result is a function. A part that is shared is looked at once.
pub fn holds_function(store: &Store, result: Term) -> bool {
    let seen = RefCell::new(FxHashSet::default());
    store.subterms_where(result, |part| part.is_list() && seen.borrow_mut().insert(part)).any(|part| part == FUNCTION)
}

/// It has the input, for its annotations.
#[derive(Default)]
pub struct Printer(pub Option<Rc<Input>>);

impl Notation for Printer {
    fn lay_out(&self, store: &Store, term: Term, context: u8, layout: &mut Layout) {
        let known = self.0.as_ref().map(|input| &input.annotations);
        let annotate = |layout: &mut Layout, annotations: Option<Term>| {
            if let Some(annotations) = annotations {
                layout.text("{");
                layout.child(usize::MAX, annotations, ELEMENTS);
                layout.text("}");
            }
        };
        let argument = |layout: &mut Layout, index: usize| {
            layout.child(index, store.child(term, index), PART);
            annotate(layout, known.and_then(|annotations| annotations.of_integer(store, term, index)));
        };
        if context == ELEMENTS || is_proper_list(store, term) {
            layout.text(if context == ELEMENTS { "" } else { "[" });
            if term.is_list() {
                argument(layout, 1);
                layout.text(if store.field(term, 2).is_list() { "," } else { "" });
                layout.child(2, store.field(term, 2), ELEMENTS);
            }
            if context == ELEMENTS {
                return;
            }
            layout.text("]");
        } else {
            match value::constructor(term) {
                _ if is_tuple(store, term) => {}
                Some(partial) if value::tuple_len(store, partial).is_some() => layout.quoted(store.name(partial)),
                Some(constructor) => layout.literal(store, constructor),
                None if term == FAIL => layout.text("fail"),
                None if term.is_text() => layout.atom(&quoted(store.text(term))),
                None => layout.literal(store, term),
            }
            layout.parenthesized(term.is_list() || is_tuple(store, term), |layout| {
                for index in 1..store.len(term) {
                    layout.text(if index > 1 { "," } else { "" });
                    argument(layout, index);
                }
            });
        }
        let root = known
            .and_then(|annotations| annotations.root)
            .filter(|&(integer, _)| context == 0 && store.equal(integer, term));
        annotate(layout, root.map(|(_, annotations)| annotations).or_else(|| known?.of(store, term)));
    }
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match "\"\\\u{8}\u{c}\n\r\t".find(character) {
            Some(at) => quoted.extend(['\\', char::from(b"\"\\bfnrt"[at])]),
            None if character.is_ascii_control() => quoted += &format!("\\{:03o}", u32::from(character)),
            None => quoted.push(character),
        }
    }
    quoted + "\""
}
