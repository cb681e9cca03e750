//! Which parts of a term are names that it binds, and in which other parts.

use super::outline::{Outline, Parts};
use super::words::Words;
use rewrite_core::{Store, Term};
use std::rc::Rc;

/// One `##binds`.
pub struct Binder {
    /// Its pattern as it was written, and the variables of that.
    pub pattern: Term,
    pub variables: Vec<Term>,
    pub outline: Outline,
    /// For each variable, whether it meets names.
    pub is_name: Vec<bool>,
    /// For each variable, the variables whose names are bound in it. A later one hides an earlier one.
    pub bound_in: Vec<Vec<usize>>,
}

#[derive(Default)]
pub struct Binders {
    pub words: Rc<Words>,
    pub all: Vec<Binder>,
}

/// A term that binds, taken apart.
pub struct Binding<'a> {
    pub binder: &'a Binder,
    pub parts: Parts,
}

impl Binders {
    pub fn open(&self, store: &Store, term: Term) -> Option<Binding<'_>> {
        let head = term.head()?;
        self.all.iter().filter(|binder| binder.pattern.head() == Some(head)).find_map(|binder| {
            let mut parts = Parts::new();
            let is_fit =
                |&(variable, part): &(usize, Term)| !binder.is_name[variable] || self.words.is_name(store, part);
            let binds = binder.outline.take_apart(store, term, &mut parts) && parts.iter().all(is_fit);
            binds.then_some(Binding { binder, parts })
        })
    }
}

impl Binding<'_> {
    pub fn part(&self, index: usize) -> Term {
        self.parts[index].1
    }

    /// The indices of the parts that are no binding names.
    pub fn bodies(&self) -> impl Iterator<Item = usize> {
        (0..self.parts.len()).filter(|&index| !self.binder.is_name[self.parts[index].0])
    }

    /// The indices of the names that are bound in a part, the innermost last.
    pub fn names_in(&self, index: usize) -> impl Iterator<Item = usize> {
        let variables = self.binder.bound_in[self.parts[index].0].iter();
        variables.flat_map(move |&variable| (0..self.parts.len()).filter(move |&name| self.parts[name].0 == variable))
    }
}
