//! The items that a production can have, as they are written.

use crate::values::form::{self, REGEXP};
use rewrite_core::{Store, Term};

pub const HELP: &str = "an item is a string in quotes, a regexp, `name`, `(name _x)`, `(##not \"word\" …)`, \
    `(##at _p)`, `(##maybe name _xs)`, or `(##many name \",\" _xs)` and the same with `##some`";

pub enum Item {
    /// A string or a regexp.
    Token(Term),
    Name {
        name: Term,
        bound: Option<Term>,
    },
    Not(Vec<Term>),
    At {
        bound: Option<Term>,
    },
    List(List),
}

/// `##many`, `##some` or `##maybe`.
#[derive(Clone, Copy)]
pub struct List {
    pub name: Term,
    pub separator: Option<Term>,
    pub bound: Option<Term>,
    pub may_be_empty: bool,
    pub repeats: bool,
}

impl Item {
    pub fn read(store: &Store, term: Term) -> Option<Item> {
        if is_token(term) {
            return Some(Item::Token(term));
        }
        if is_name(store, term) {
            return Some(Item::Name { name: term, bound: None });
        }
        let head = term.head()?;
        let rest: Vec<Term> = store.children(term).skip(1).collect();
        let keyword = store.name(head);
        if keyword == "##not" {
            return rest.iter().copied().all(is_token).then_some(Item::Not(rest));
        }
        let (&variable, middle) = rest.split_last()?;
        if !store.name(variable).starts_with('_') || store.is_sequence_name(variable) {
            return None;
        }
        let bound = form::bound_by(store, variable);
        let (name, separator) = match (keyword, middle) {
            ("##at", []) => return Some(Item::At { bound }),
            (_, []) if is_name(store, head) => return Some(Item::Name { name: head, bound }),
            ("##many" | "##some" | "##maybe", &[name]) => (name, None),
            ("##many" | "##some", &[name, separator]) if is_token(separator) => (name, Some(separator)),
            _ => return None,
        };
        let list = List { name, separator, bound, may_be_empty: keyword != "##some", repeats: keyword != "##maybe" };
        is_name(store, name).then_some(Item::List(list))
    }

    /// The name whose productions it uses.
    pub fn name(&self) -> Option<Term> {
        match *self {
            Item::Name { name, .. } | Item::List(List { name, .. }) => Some(name),
            _ => None,
        }
    }

    /// The strings and regexps that it tries.
    pub fn tokens(&self) -> &[Term] {
        match self {
            Item::Token(token) => std::slice::from_ref(token),
            Item::Not(tokens) => tokens,
            Item::List(list) => list.separator.as_slice(),
            Item::Name { .. } | Item::At { .. } => &[],
        }
    }
}

fn is_token(term: Term) -> bool {
    term.is_text() || term.is(REGEXP)
}

fn is_name(store: &Store, term: Term) -> bool {
    store.name(term).starts_with(char::is_alphabetic)
}
