//! Copies a host's terms into a program's store, and back. What is shared on one side stays shared on the other.

use super::term::{Elements, Node, Term};
use rewrite_core::capability::Constructors;
use rewrite_core::{Diagnostic, Notation, Result, Runtime, Store, Term as Stored, Terms, deep, print, shorten};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub fn put(store: &mut Store, constructors: Constructors, term: &Term) -> Result<Stored, Diagnostic> {
    Writer { store, constructors, done: FxHashMap::default() }.term(term)
}

pub fn take(runtime: &mut Runtime, notation: &dyn Notation, term: Stored) -> Result<Term> {
    Reader { runtime, notation, done: FxHashMap::default() }.term(term)
}

struct Writer<'a> {
    store: &'a mut Store,
    constructors: Constructors,
    done: FxHashMap<*const Elements, Stored>,
}

impl Writer<'_> {
    fn term(&mut self, term: &Term) -> Result<Stored, Diagnostic> {
        let refusal =
            || Diagnostic::error(format!("`{}` cannot be given to this program", shorten(&term.to_string(), 60)));
        let list = match &term.0 {
            Node::Integer(value) => {
                return Ok(Stored::small(*value).unwrap_or_else(|| self.store.integer((*value).into())));
            }
            Node::BigInteger(digits) => return self.store.parse_integer(digits).ok_or_else(refusal),
            Node::String(text) => return Ok(self.store.string(&**text)),
            Node::Symbol(name) => return Ok((self.constructors.symbol)(self.store, name)),
            Node::Other(_) => return Err(refusal().help("pass integers, strings, symbols, and lists of those")),
            Node::List(list) => list,
        };
        if let Some(&known) = self.done.get(&Arc::as_ptr(list)) {
            return Ok(known);
        }
        let elements: Terms = list.0.iter().map(|element| deep(|| self.term(element))).collect::<Result<_, _>>()?;
        let stored = (self.constructors.list)(self.store, &elements);
        let stored = stored.ok_or_else(|| refusal().help("in this language a list is a symbol with its arguments"))?;
        if Arc::strong_count(list) > 1 {
            self.done.insert(Arc::as_ptr(list), stored);
        }
        Ok(stored)
    }
}

struct Reader<'a> {
    runtime: &'a mut Runtime,
    notation: &'a dyn Notation,
    done: FxHashMap<Stored, Term>,
}

impl Reader<'_> {
    fn term(&mut self, stored: Stored) -> Result<Term> {
        if let Some(value) = stored.as_small() {
            return Ok(value.into());
        }
        if let Some(known) = self.done.get(&stored) {
            return Ok(known.clone());
        }
        self.runtime.tick()?;
        let term = self.anew(stored)?;
        self.done.insert(stored, term.clone());
        Ok(term)
    }

    fn anew(&mut self, stored: Stored) -> Result<Term> {
        let stored = self.runtime.whole_string(stored)?;
        let store = &self.runtime.store;
        if let Some(integer) = store.big(stored) {
            return Ok(i64::try_from(&*integer)
                .map_or_else(|_| Term(Node::BigInteger(integer.to_string().into())), Term::from));
        }
        if stored.is_text() {
            return Ok(store.text(stored).into());
        }
        if stored.is_symbol() {
            return Ok(Term::symbol(store.name(stored)));
        }
        if !stored.is_list() {
            return Ok(Term(Node::Other(print(self.runtime, self.notation, stored)?.into())));
        }
        // A long list shares its halves, so it can be far longer than the memory that it takes.
        self.runtime.require_memory(store.len(stored).saturating_mul(size_of::<Term>()))?;
        let elements: Terms = store.children(stored).collect();
        let elements: Vec<Term> =
            elements.into_iter().map(|element| deep(|| self.term(element))).collect::<Result<_>>()?;
        Ok(Term::list(elements))
    }
}
