//! How values, and the expressions of a trace, are written as source text.

use crate::ast::{self, APPLICATION_LEVEL, CUT_LEVEL};
use crate::value::{self, CUT, EQUALS, FAIL, INFIX, LET, VIEW};
use rewrite_core::{Diagnostic, Excerpt, Layout, Notation, Result, Runtime, Span, Stop, Store, Term, print};

/// A context is the loosest level that needs no parentheses, or one of these.
const ARGUMENT: u8 = APPLICATION_LEVEL + 1;
/// The rest of a list in brackets.
const ELEMENTS: u8 = ARGUMENT + 1;
/// The rest of a list that does not end in `[]`.
const OPEN_ENDED: u8 = ARGUMENT + 2;
const CONS_LEVEL: u8 = 6;

pub struct Printer;

/// The text of a value that has been evaluated in full, as a string. Failure stays failure.
pub fn show(runtime: &mut Runtime, value: Term) -> Result<Term> {
    if value == FAIL {
        return Ok(FAIL);
    }
    let text = print(runtime, &Printer, value)?;
    Ok(runtime.store.string(text))
}

/// The error for an exception that nothing has caught.
pub fn uncaught(runtime: &Runtime, exception: Term, span: Span) -> Stop {
    let text = Excerpt::brief(&runtime.store, &Printer, exception, 200);
    let error = Diagnostic::error(format!("nothing catches the exception `{text}`")).at(span);
    Stop::failed(
        error.help("no choice does; put it inside `catch HANDLER (…)`, which evaluates only the top of a value"),
    )
}

pub fn is_cons(store: &Store, term: Term) -> bool {
    term.flat_len() == Some(3) && term.head().is_some_and(|head| store.name(head) == "Cons")
}

/// Whether `term` is a list that ends in `[]`.
pub fn is_proper_list(store: &Store, mut term: Term) -> bool {
    while is_cons(store, term) {
        term = store.field(term, 2);
    }
    store.name(term) == "Nil"
}

/// Whether `term` is a tuple with all its parts.
pub fn is_tuple(store: &Store, term: Term) -> bool {
    value::constructor(term).and_then(|part| value::tuple_len(store, part)) == Some(store.len(term).saturating_sub(1))
}

/// A proper list, or in the context [`ELEMENTS`] the rest of one.
fn lay_out_list(store: &Store, list: Term, context: u8, layout: &mut Layout) {
    layout.text(if context == ELEMENTS { "" } else { "[" });
    if list.is_list() {
        layout.child(1, store.field(list, 1), 0);
        if store.field(list, 2).is_list() {
            layout.text(", ");
            layout.child(2, store.field(list, 2), ELEMENTS);
        }
    }
    layout.text(if context == ELEMENTS { "" } else { "]" });
}

impl Notation for Printer {
    fn lay_out(&self, store: &Store, term: Term, context: u8, layout: &mut Layout) {
        if context == ELEMENTS || context != OPEN_ENDED && is_proper_list(store, term) {
            return lay_out_list(store, term, context, layout);
        }
        let context = if context == OPEN_ENDED { CONS_LEVEL } else { context };
        let part =
            |layout: &mut Layout, index: usize, context: u8| layout.child(index, store.field(term, index), context);
        match term.form() {
            Some(INFIX) => {
                let operator = ast::operator(store.name(store.field(term, 0)));
                let (text, level, right) =
                    operator.map_or(("=", 0, true), |operator| (operator.text, operator.level, operator.groups_right));
                layout.parenthesized(context > level, |layout| {
                    part(layout, 1, level + u8::from(right));
                    let space = if text == "?" { "" } else { " " };
                    for text in [space, text, space] {
                        layout.text(text);
                    }
                    part(layout, 2, level + u8::from(!right));
                });
            }
            Some(CUT) => layout.parenthesized(context > CUT_LEVEL, |layout| {
                layout.text("^");
                part(layout, 0, APPLICATION_LEVEL);
            }),
            Some(LET) => layout.parenthesized(context > 0, |layout| {
                layout.text("let ");
                layout.children(store, store.field(term, 0), 0, "; ", 0);
                layout.text(" in ");
                part(layout, 1, 0);
            }),
            Some(EQUALS) => {
                layout.text("(== ");
                part(layout, 0, 0);
                layout.text(")");
            }
            Some(VIEW) => {
                layout.text("{");
                part(layout, 0, 0);
                layout.text("}");
            }
            Some(_) => layout.text(if term == FAIL { "fail" } else { "<function>" }),
            None if is_tuple(store, term) => {
                layout.text("<");
                layout.children(store, term, 1, ", ", 0);
                layout.text(">");
            }
            None if is_cons(store, term) => layout.parenthesized(context > CONS_LEVEL, |layout| {
                part(layout, 1, CONS_LEVEL + 1);
                layout.text(" : ");
                part(layout, 2, OPEN_ENDED);
            }),
            None if term.is_list() => layout.parenthesized(context > APPLICATION_LEVEL, |layout| {
                layout.child(0, store.child(term, 0), APPLICATION_LEVEL);
                layout.text(" ");
                layout.children(store, term, 1, " ", ARGUMENT);
            }),
            None => {
                let is_negative = store.big(term).is_some_and(|number| *number < 0.into());
                let is_bracketed = is_negative && context > 0 || ast::operator(store.name(term)).is_some();
                layout.parenthesized(is_bracketed, |layout| layout.literal(store, term));
            }
        }
    }
}
