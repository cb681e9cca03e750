//! S-expressions that remember their places, for the languages that are written in them.

use super::grammar::{self, Bracket, Extra, Group, Token};
use crate::runtime::{Result, Runtime};
use crate::terms::{Store, Term, deep};
use crate::text::{SourceId, Span};
use chumsky::prelude::*;
use std::rc::Rc;

/// An atom or a list, with its place.
pub type Sexp = Token<Shape>;

/// What an S-expression is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Shape {
    /// Any token but a bracket; its span gives its text.
    Atom,
    /// Its elements are these entries of the [`Document`].
    List(u32, u32),
    /// `(` or `{`, while parsing.
    Open(char),
    /// `)` or `}`, while parsing.
    Close(char),
}

/// A parsed text. The elements of all lists share one vector, so dropping it does not recurse.
pub struct Document {
    /// The text.
    pub text: Rc<str>,
    /// The outermost expressions.
    pub top: Vec<Sexp>,
    elements: Vec<Sexp>,
}

/// The tokens `(` and `)`.
pub fn parentheses<'a>() -> impl Parser<'a, &'a str, Shape, Extra> + Copy {
    just('(').map(Shape::Open).or(just(')').map(Shape::Close))
}

impl Document {
    /// Nests the tokens of `source`.
    pub fn new(runtime: &mut Runtime, source: SourceId, tokens: Vec<Sexp>) -> Result<Document> {
        let bracket = |shape| match shape {
            Shape::Open(opener) => Some(Bracket::Open(if opener == '(' { ")" } else { "}" })),
            Shape::Close(closer) => Some(Bracket::Close(if closer == ')' { ")" } else { "}" })),
            Shape::Atom | Shape::List(..) => None,
        };
        let mut elements = Vec::new();
        let top = grammar::inside_out(runtime, tokens, bracket, |_, group| {
            let start = elements.len() as u32;
            elements.extend_from_slice(group.tokens);
            Ok(Shape::List(start, elements.len() as u32))
        })?;
        Ok(Document { text: runtime.sources.get(source).text.clone(), top, elements })
    }

    /// The one expression of a text that must be `what`.
    pub fn only(&self, source: SourceId, what: &'static str) -> Result<Sexp> {
        Group::whole(&self.top, source).parse(&self.text, any().labelled(what))
    }

    /// The elements of a list.
    pub fn list(&self, sexp: Sexp) -> Option<&[Sexp]> {
        match sexp.kind {
            Shape::List(start, end) => Some(&self.elements[start as usize..end as usize]),
            _ => None,
        }
    }

    /// The text of an atom, and the empty string for a list.
    pub fn atom(&self, sexp: Sexp) -> &str {
        if sexp.kind == Shape::Atom { &self.text[sexp.span.range()] } else { "" }
    }

    /// The elements of a list, to run a grammar over. An atom has none.
    pub fn group(&self, sexp: Sexp) -> Group<'_, Shape> {
        let closer = if self.text[sexp.span.range()].ends_with('}') { "}" } else { ")" };
        Group { tokens: self.list(sexp).unwrap_or_default(), closer, span: sexp.span }
    }

    /// The atom `word`, as its span.
    pub fn word<'a>(&'a self, word: &'static str) -> impl Parser<'a, &'a [Sexp], Span, Extra> + Copy {
        any().filter(move |sexp: &Sexp| self.atom(*sexp) == word).map(|sexp: Sexp| sexp.span)
    }

    /// The term with the same shape. `visit` sees each part first, and may refuse it or give its term.
    pub fn term(
        &self,
        store: &mut Store,
        sexp: Sexp,
        visit: &mut impl FnMut(&mut Store, Sexp) -> Result<Option<Term>>,
    ) -> Result<Term> {
        if let Some(term) = visit(store, sexp)? {
            return Ok(term);
        }
        let Some(elements) = self.list(sexp) else { return Ok(store.symbol(self.atom(sexp))) };
        let mut terms = Vec::with_capacity(elements.len());
        for &element in elements {
            terms.push(deep(|| self.term(store, element, visit))?);
        }
        Ok(store.list(&terms))
    }
}
