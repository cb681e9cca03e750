//! Which parts of a term are names that it binds, and in which other parts.
//!
//! A part at the names of a binder is *declaring*. It is a name, or a list that exports some of its own parts,
//! which are then declaring too.

use super::outline::{Outline, Parts};
use super::words::Words;
use crate::syntax::printer::show;
use crate::values::form::CONTEXT;
use rewrite_core::{Diagnostic, Stop, Store, Term, Terms, deep};
use std::ops::Range;
use std::rc::Rc;

/// One `##binds`.
pub struct Binder {
    /// Its pattern as it was written, and the variables of that.
    pub pattern: Term,
    pub variables: Vec<Term>,
    pub outline: Outline,
    /// For each variable, the variables whose names are bound in it. A later one hides an earlier one.
    pub bound_in: Vec<Vec<usize>>,
    /// The variables whose names it exports, if it has such a clause.
    pub exports: Option<Vec<usize>>,
}

#[derive(Default)]
pub struct Binders {
    pub words: Rc<Words>,
    pub all: Vec<Binder>,
}

/// A term that binds or exports, taken apart.
pub struct Binding<'a> {
    pub binder: &'a Binder,
    pub parts: Parts,
    /// Whether the term is declaring. If not, the names that it exports are free.
    is_declaring: bool,
}

/// A list that stands for names, and has no `exports`.
#[derive(Clone, Copy)]
pub struct NoExports(pub Term);

impl NoExports {
    pub fn error(self, store: &Store) -> Stop {
        let error = format!("`{}` stands where names are bound, but its form has no `exports`", show(store, self.0));
        Stop::failed(Diagnostic::error(error).help(EXPORTS_HELP))
    }
}

pub const EXPORTS_HELP: &str = "say which of its parts are the names, as in `##binds (of _x _T) exports x`";

impl Binder {
    pub fn is_exported(&self, variable: usize) -> bool {
        self.exports.as_ref().is_some_and(|exports| exports.contains(&variable))
    }

    /// Whether the names at a variable are bound in some part.
    pub fn binds(&self, variable: usize) -> bool {
        self.bound_in.iter().any(|names| names.contains(&variable))
    }
}

impl Binders {
    /// Whether a list begins with the word of a form that binds.
    pub fn may_bind(&self, term: Term) -> bool {
        term.head().is_some() && self.all.iter().any(|binder| binder.pattern.head() == term.head())
    }

    /// Takes a term apart, if a `##binds` is for it. A list that is declaring must have one with `exports`.
    pub fn open(&self, store: &Store, term: Term, is_declaring: bool) -> Result<Option<Binding<'_>>, NoExports> {
        let mut fitting = self.fitting(store, term, is_declaring);
        let Some(first) = fitting.next() else {
            let has_parts = term.is_list() && term != Term::EMPTY;
            return if is_declaring && has_parts { Err(NoExports(term)) } else { Ok(None) };
        };
        // `(fn _x _e)` and `(fn [_xs...] _e)` may both be declared.
        if self.has_names(store, &first) {
            return Ok(Some(first));
        }
        Ok(fitting.find(|other| self.has_names(store, other)).or(Some(first)))
    }

    fn fitting<'a>(&'a self, store: &Store, term: Term, is_declaring: bool) -> impl Iterator<Item = Binding<'a>> {
        let head = term.head();
        self.all.iter().filter_map(move |binder| {
            if binder.pattern.head() != head || is_declaring && binder.exports.is_none() {
                return None;
            }
            let mut parts = Parts::new();
            binder.outline.take_apart(store, term, &mut parts).then_some(Binding { binder, parts, is_declaring })
        })
    }

    /// Whether each declaring part is a name, or exports.
    fn has_names(&self, store: &Store, binding: &Binding<'_>) -> bool {
        let is_fit = |part: Term| self.words.is_name(store, part) || self.fitting(store, part, true).next().is_some();
        binding.parts.iter().all(|&(variable, part)| !binding.declares(variable) || is_fit(part))
    }

    /// Adds the names that a declaring part stands for.
    pub fn add_names(&self, store: &Store, part: Term, names: &mut Terms) -> Result<(), NoExports> {
        if self.words.is_name(store, part) {
            names.push(part);
            return Ok(());
        }
        let Some(binding) = self.open(store, part, true)? else { return Ok(()) };
        for &variable in binding.binder.exports.iter().flatten() {
            for index in binding.indices(variable) {
                deep(|| self.add_names(store, binding.part(index), names))?;
            }
        }
        Ok(())
    }

    /// The names that are bound in the parts at a variable, the innermost last.
    pub fn names_in(&self, store: &Store, binding: &Binding<'_>, variable: usize) -> Result<Terms, NoExports> {
        let mut names = Terms::new();
        for index in binding.declarations_for(variable) {
            self.add_names(store, binding.part(index), &mut names)?;
        }
        Ok(names)
    }
}

impl Binding<'_> {
    pub fn part(&self, index: usize) -> Term {
        self.parts[index].1
    }

    pub fn variables(&self) -> Range<usize> {
        0..self.binder.variables.len()
    }

    /// The indices of the parts that a variable meets.
    pub fn indices(&self, variable: usize) -> Range<usize> {
        self.parts.partition_point(|&(own, _)| own < variable)..self.parts.partition_point(|&(own, _)| own <= variable)
    }

    /// Whether the parts at a variable are declaring.
    pub fn declares(&self, variable: usize) -> bool {
        if self.binder.is_exported(variable) { self.is_declaring } else { self.binder.binds(variable) }
    }

    /// The indices of the parts whose names are bound at a variable, the innermost last.
    pub fn declarations_for(&self, variable: usize) -> impl Iterator<Item = usize> {
        let declaring = self.binder.bound_in[variable].iter().filter(|&&names| self.declares(names));
        declaring.flat_map(|&names| self.indices(names))
    }
}

/// The parts of a term in which names can stand: those of a list or of a context.
pub fn open_parts(store: &Store, term: Term) -> Terms {
    match term.flat_len() {
        Some(_) => Terms::from_slice(store.branches(term)),
        None if term.is_list() => store.children(term).collect(),
        None if term.is(CONTEXT) => Terms::from_slice(&[store.field(term, 0)]),
        None => Terms::new(),
    }
}
