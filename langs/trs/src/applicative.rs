//! Terms written `f(a,b)`, as REC and the TRS format have them.

use crate::system::{System, Written};
use chumsky::prelude::*;
use rewrite_core::plain::{Condition, Relation};
use rewrite_core::sexp::{Document, Sexp, Shape};
use rewrite_core::syntax::Extra;
use rewrite_core::{Layout, Notation, Result, Store, Term, Terms, deep};

/// A name, and the list of its arguments if it has one.
pub type Call = (Sexp, Option<Sexp>);

/// What a format's grammar is made of.
#[derive(Clone, Copy)]
pub struct Grammar<'a> {
    pub document: &'a Document,
    /// Tells a name from punctuation.
    pub is_name: fn(&str) -> bool,
}

/// The rule with these parts, each of which `term` turns into a term.
pub fn rule(
    left: Call,
    right: Call,
    conditions: Vec<((Call, Relation), Call)>,
    term: &mut impl FnMut(Call) -> Result<Term>,
) -> Result<Written> {
    let (name, arguments) = conditions.last().map_or(right, |last| last.1);
    let span = left.0.span.to(arguments.unwrap_or(name).span);
    let left = term(left)?;
    let right = term(right)?;
    let condition = |((left, relation), right)| Ok(Condition { left: term(left)?, relation, right: term(right)? });
    Ok(Written { left, right, conditions: conditions.into_iter().map(condition).collect::<Result<_>>()?, span })
}

impl<'a> Grammar<'a> {
    pub fn name(self) -> impl Parser<'a, &'a [Sexp], Sexp, Extra> + Copy {
        any()
            .filter(move |sexp: &Sexp| sexp.kind == Shape::Atom && (self.is_name)(self.document.atom(*sexp)))
            .labelled("a name")
    }

    pub fn call(self) -> impl Parser<'a, &'a [Sexp], Call, Extra> + Copy {
        self.name().labelled("a term").then(any().filter(|sexp: &Sexp| sexp.kind != Shape::Atom).or_not())
    }

    pub fn term(self, store: &mut Store, system: &mut System, (name, arguments): Call) -> Result<Term> {
        let document = self.document;
        let mut terms = Terms::new();
        if let Some(arguments) = arguments {
            let comma = document.word(",").or(document.word(";")).labelled("`,`");
            let calls: Vec<Call> =
                document.group(arguments).parse(&document.text, self.call().separated_by(comma).collect())?;
            for call in calls {
                terms.push(deep(|| self.term(store, system, call))?);
            }
        }
        Ok(system.application(store, document.atom(name), &terms, name.span))
    }
}

pub struct Printer;

impl Notation for Printer {
    fn lay_out(&self, store: &Store, term: Term, _: u8, layout: &mut Layout) {
        layout.literal(store, term.head().unwrap_or(term));
        if term.is_list() {
            layout.parenthesized(true, |layout| layout.children(store, term, 1, ",", 0));
        }
    }
}
