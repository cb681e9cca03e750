//! How Treep writes its terms: with the fewest parentheses that parse back to the same term.

use crate::values::form::{
    BINARY, CONTEXT, FUNCTION, HOLE, MAP, NOT, PARSE, PHASE, PRINT, REGEXP, RULE, TABLE, THEN, TRUE, TRY,
};
use crate::values::map;
use crate::values::order::Comparer;
use crate::values::pragma::{HOLE_FORM, TRY_FORM};
use crate::values::socket::Socket;
use crate::values::table;
use rewrite_core::{Excerpt, Form, Layout, Notation, Result, Runtime, Store, Term, print};

/// A context is the loosest level that needs no parentheses. The binary forms come first.
const NEGATION: u8 = BINARY.len() as u8;
pub const LIST: u8 = NEGATION + 1;
pub const ATOM: u8 = LIST + 1;

pub struct Printer;

impl Notation for Printer {
    fn lay_out(&self, store: &Store, term: Term, context: u8, layout: &mut Layout) {
        let mut bracketed = |open: &'static str, close: &'static str| {
            layout.text(open);
            layout.child(0, store.field(term, 0), 0);
            layout.text(close);
        };
        match term.form() {
            None if term.is_symbol() => layout.atom(store.name(term)),
            Some(PARSE) => bracketed("#<", ">#"),
            Some(PRINT) => bracketed("#[", "]#"),
            Some(CONTEXT) => bracketed("#C{", "}#"),
            Some(FUNCTION) if store.len(term) == 1 => layout.child(0, store.field(term, 0), context),
            Some(FUNCTION) => layout.parenthesized(context > level(PHASE), |layout| {
                let [function, name, value] = store.fields(term);
                layout.atom(&format!("_{}", store.name(name)));
                layout.text(" = ");
                layout.child(2, value, LIST);
                layout.text(" |- ");
                layout.child(0, function, level(PHASE));
            }),
            Some(TRY) => layout.parenthesized(context > LIST, |layout| {
                layout.atom(TRY_FORM);
                layout.text(" ");
                layout.child(0, store.field(term, 0), ATOM);
            }),
            _ if term == HOLE => layout.atom(HOLE_FORM),
            // Joining can make a `}#`, which would end the regexp early.
            Some(REGEXP) => layout.atom(&format!("#{{{}}}#", store.text(store.field(term, 0)).replace("}#", "}\\#"))),
            Some(form) if form == MAP || term == TRUE => lay_out_entries("#M{", map::bindings(store, term), layout),
            Some(TABLE) => lay_out_entries("#T{", table::entries(&mut { store }, term).unwrap_or_default(), layout),
            None if let Some(socket) = store.object::<Socket>(term) => {
                let kind = if socket.is_listener { "listener" } else { "connection" };
                layout.atom(&format!("#{kind}{{{}}}#", socket.port.address()));
            }
            Some(NOT) => layout.parenthesized(context > NEGATION, |layout| {
                let operand = store.field(term, 0);
                let is_compound =
                    operand.is_list() || operand.form().is_some_and(|form| form == NOT || level(form) < NEGATION);
                layout.text(if is_compound { "!" } else { "! " });
                layout.child(0, operand, ATOM);
            }),
            Some(form) => layout.parenthesized(context > level(form), |layout| {
                layout.child(0, store.field(term, 0), level(form) + 1);
                for text in [" ", BINARY[usize::from(level(form))].1, " "] {
                    layout.text(text);
                }
                layout.child(1, store.field(term, 1), level(form));
            }),
            None if !term.is_list() => layout.literal(store, term),
            // The value of a sequence, which is the only list that can have one ordinary element.
            None if store.len(term) == 1 && !store.is_sequence_name(store.field(term, 0)) => {
                layout.child(0, store.field(term, 0), context);
            }
            None => layout.parenthesized(context > LIST || term == Term::EMPTY, |layout| {
                layout.children(store, term, 0, " ", ATOM);
            }),
        }
    }
}

impl Comparer for Runtime {
    fn store(&self) -> &Store {
        &self.store
    }

    fn tick(&mut self) -> Result<()> {
        Runtime::tick(self)
    }

    fn text(&mut self, term: Term) -> Result<String> {
        print(self, &Printer, term)
    }
}

impl Comparer for &Store {
    fn store(&self) -> &Store {
        self
    }

    fn tick(&mut self) -> Result<()> {
        Ok(())
    }

    fn text(&mut self, term: Term) -> Result<String> {
        Ok(Excerpt::brief(self, &Printer, term, 4096))
    }
}

/// A term, short enough for a message.
pub fn show(store: &Store, term: Term) -> String {
    Excerpt::brief(store, &Printer, term, 60)
}

fn level(form: Form) -> u8 {
    let form = if form == THEN { PHASE } else { form };
    BINARY.iter().position(|&(binary, _)| binary == form).map_or(ATOM, |level| level as u8)
}

fn lay_out_entries(opener: &'static str, entries: impl IntoIterator<Item = (Term, Term)>, layout: &mut Layout) {
    layout.text(opener);
    for (index, (key, value)) in entries.into_iter().enumerate() {
        layout.text(if index == 0 { "(" } else { " (" });
        layout.child(2 * index, key, ATOM);
        layout.text(" --> ");
        layout.child(2 * index + 1, value, level(RULE));
        layout.text(")");
    }
    layout.text("}#");
}
