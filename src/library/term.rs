//! Terms that belong to no program, so that a host can keep them and send them between threads.

use rewrite_core::deep;
use std::fmt;
use std::sync::Arc;

/// A term. Cloning one is cheap.
///
/// ```
/// use rewrite::{Term, View};
///
/// let sum = Term::call("plus", [Term::symbol("x"), 1.into()]);
/// assert_eq!(sum.to_string(), "plus x 1");
/// let Some(("plus", [left, right])) = sum.as_call() else { panic!("it is a sum") };
/// assert_eq!((left.view(), right.view()), (View::Symbol("x"), View::Integer(1)));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Term(pub(super) Node);

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Node {
    Integer(i64),
    BigInteger(Arc<str>),
    String(Arc<str>),
    Symbol(Arc<str>),
    List(Arc<Elements>),
    Other(Arc<str>),
}

pub(super) struct Elements(pub Vec<Term>);

/// The top of a [`Term`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// An integer that fits 64 bits.
    Integer(i64),
    /// Any other integer, in decimal.
    BigInteger(&'a str),
    /// A string.
    String(&'a str),
    /// A symbol, by its name.
    Symbol(&'a str),
    /// A list. In Treep the brackets of `[ a b ]` are two of its elements.
    List(&'a [Term]),
    /// What only its language can make, such as a table or a map, as that writes it. It cannot be passed back.
    Other(&'a str),
}

impl Term {
    /// The symbol with this name. Use a string for what your users write: a symbol may be the name of a function.
    pub fn symbol(name: &str) -> Term {
        Term(Node::Symbol(name.into()))
    }

    /// The list of some elements.
    pub fn list(elements: impl IntoIterator<Item = Term>) -> Term {
        Term(Node::List(Arc::new(Elements(elements.into_iter().collect()))))
    }

    /// A function or a constructor with its arguments, or without any just its symbol.
    pub fn call(name: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
        let mut elements = vec![Term::symbol(name)];
        elements.extend(arguments);
        if elements.len() == 1 { elements.remove(0) } else { Term::list(elements) }
    }

    /// The list `[ … ]` of Treep's library.
    pub fn bracketed(elements: impl IntoIterator<Item = Term>) -> Term {
        Term::call("[", elements.into_iter().chain([Term::symbol("]")]))
    }

    /// What kind of term it is, with its parts.
    pub fn view(&self) -> View<'_> {
        match &self.0 {
            Node::Integer(value) => View::Integer(*value),
            Node::BigInteger(digits) => View::BigInteger(digits),
            Node::String(text) => View::String(text),
            Node::Symbol(name) => View::Symbol(name),
            Node::List(elements) => View::List(&elements.0),
            Node::Other(text) => View::Other(text),
        }
    }

    /// Its value, if it is an integer that fits.
    pub fn as_integer(&self) -> Option<i64> {
        if let View::Integer(value) = self.view() { Some(value) } else { None }
    }

    /// Its characters, if it is a string.
    pub fn as_str(&self) -> Option<&str> {
        if let View::String(text) = self.view() { Some(text) } else { None }
    }

    /// What [`Term::call`] would make it from.
    pub fn as_call(&self) -> Option<(&str, &[Term])> {
        match self.view() {
            View::Symbol(name) => Some((name, &[])),
            View::List([Term(Node::Symbol(name)), arguments @ ..]) => Some((name, arguments)),
            _ => None,
        }
    }

    /// What [`Term::bracketed`] would make it from.
    pub fn as_bracketed(&self) -> Option<&[Term]> {
        match self.as_call()? {
            ("[", [elements @ .., last]) if last.view() == View::Symbol("]") => Some(elements),
            _ => None,
        }
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Term {
        Term(Node::Integer(value))
    }
}

/// A string.
impl From<&str> for Term {
    fn from(text: &str) -> Term {
        Term(Node::String(text.into()))
    }
}

/// As Treep writes it.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let elements = match self.view() {
            View::Integer(value) => return write!(f, "{value}"),
            View::String(text) => return write_quoted(f, text),
            View::BigInteger(text) | View::Symbol(text) | View::Other(text) => return f.write_str(text),
            View::List([]) => return f.write_str("()"),
            View::List(elements) => elements,
        };
        for (index, element) in elements.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " " })?;
            match element.view() {
                View::List([_, ..]) => deep(|| write!(f, "({element})"))?,
                _ => element.fmt(f)?,
            }
        }
        Ok(())
    }
}

fn write_quoted(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    f.write_str("\"")?;
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default())?,
            _ => write!(f, "{character}")?,
        }
    }
    f.write_str("\"")
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}`")
    }
}

impl PartialEq for Elements {
    fn eq(&self, other: &Elements) -> bool {
        deep(|| self.0 == other.0)
    }
}

impl Eq for Elements {}

/// A term may be millions deep, so dropping one must not recurse.
impl Drop for Elements {
    fn drop(&mut self) {
        let mut todo = std::mem::take(&mut self.0);
        while let Some(Term(node)) = todo.pop() {
            if let Node::List(shared) = node
                && let Some(mut elements) = Arc::into_inner(shared)
            {
                todo.append(&mut elements.0);
            }
        }
    }
}
