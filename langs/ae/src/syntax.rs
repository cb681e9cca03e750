//! AE's terms: how they are read and written.

use chumsky::prelude::*;
use rewrite_core::syntax::{self, Bracket, Group, Token, run_of};
use rewrite_core::{Form, Layout, Notation, Result, Runtime, SourceId, Store, Term};

pub const PLUS: Form = Form::new(0);
pub const MINUS: Form = Form::new(1);
pub const BOTTOM: Term = Form::new(2).constant();

#[derive(Clone, Copy)]
enum Kind {
    Digits,
    Operator(Form),
    Bracket(Bracket),
    Term(Term),
}

/// The term of a text, unless the text is empty.
pub fn parse(runtime: &mut Runtime, source: SourceId) -> Result<Option<Term>> {
    let text = runtime.sources.get(source).text.clone();
    let token = choice((
        run_of(|character| character.is_ascii_digit()).to(Kind::Digits),
        just('+').to(Kind::Operator(PLUS)),
        just('-').to(Kind::Operator(MINUS)),
        syntax::brackets('(', ")", Kind::Bracket),
    ));
    let tokens = syntax::tokenize(&text, source, token, syntax::line_comment("#"))
        .map_err(|error| error.note("AE has only numbers, `+`, `-` and parentheses"))?;
    let bracket = |kind| if let Kind::Bracket(bracket) = kind { Some(bracket) } else { None };
    let top =
        syntax::inside_out(runtime, tokens, bracket, |runtime, group| Ok(Kind::Term(sum(runtime, &text, &group)?)))?;
    (!top.is_empty()).then(|| sum(runtime, &text, &Group::whole(&top, source))).transpose()
}

fn sum(runtime: &mut Runtime, text: &str, group: &Group<'_, Kind>) -> Result<Term> {
    let store = std::cell::RefCell::new(&mut runtime.store);
    let operand = any().filter_map(|token: Token<Kind>| match token.kind {
        Kind::Digits => store.borrow_mut().parse_integer(&text[token.span.range()]),
        Kind::Term(term) => Some(term),
        _ => None,
    });
    let operand = operand.labelled("a number");
    let operator = select! { Token { kind: Kind::Operator(form), .. } => form }.labelled("`+` or `-`");
    let combine = |left, (form, right)| store.borrow_mut().node(form, &[left, right]);
    group.parse(text, operand.foldl(operator.then(operand).repeated(), combine))
}

pub struct Printer;

impl Notation for Printer {
    fn lay_out(&self, store: &Store, term: Term, is_right_operand: u8, layout: &mut Layout) {
        match term.form() {
            None => layout.literal(store, term),
            Some(_) if term == BOTTOM => layout.text("⊥"),
            Some(form) => layout.parenthesized(is_right_operand == 1, |layout| {
                layout.child(0, store.field(term, 0), 0);
                layout.text(if form == PLUS { " + " } else { " - " });
                layout.child(1, store.field(term, 1), 1);
            }),
        }
    }
}

/// A term as a value of a Haskell type with the constructors `Num`, `Plus` and `Minus`.
pub struct Abstract;

impl Notation for Abstract {
    fn lay_out(&self, store: &Store, term: Term, is_argument: u8, layout: &mut Layout) {
        layout.parenthesized(is_argument == 1, |layout| match term.form() {
            None => {
                layout.text("Num ");
                layout.literal(store, term);
            }
            Some(form) => {
                layout.text(if form == PLUS { "Plus " } else { "Minus " });
                layout.children(store, term, 0, " ", 1);
            }
        });
    }
}
