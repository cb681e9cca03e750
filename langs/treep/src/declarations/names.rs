//! Free names, and new ones.

use super::binders::{Binders, NoExports, open_parts};
use super::scope::Scope;
use rewrite_core::{Result, Runtime, Store, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// The free names of a term, in the order of their first use.
pub fn free_names(runtime: &mut Runtime, binders: &Binders, term: Term) -> Result<Vec<Term>> {
    let mut search = FreeNames::new(binders, None);
    search.visit(runtime, term, false)?;
    Ok(search.found)
}

/// Whether one name is free in a term. It does not look where that name is bound.
pub fn is_free(runtime: &mut Runtime, binders: &Binders, name: Term, term: Term) -> Result<bool> {
    let mut search = FreeNames::new(binders, Some(name));
    search.visit(runtime, term, false)?;
    Ok(!search.found.is_empty())
}

struct FreeNames<'a> {
    binders: &'a Binders,
    /// The only name that is looked for, if there is one.
    wanted: Option<Term>,
    bound: Scope<()>,
    found: Vec<Term>,
    seen: FxHashSet<Term>,
}

impl FreeNames<'_> {
    fn new(binders: &Binders, wanted: Option<Term>) -> FreeNames<'_> {
        FreeNames { binders, wanted, bound: Scope::new(), found: Vec::new(), seen: FxHashSet::default() }
    }

    fn visit(&mut self, runtime: &mut Runtime, term: Term, is_declaring: bool) -> Result<()> {
        if term.is_symbol() {
            if !is_declaring && self.wanted.is_none_or(|wanted| wanted == term) {
                self.see(&runtime.store, term);
            }
            return Ok(());
        }
        runtime.tick()?;
        let refuse = |error: NoExports, runtime: &Runtime| error.error(&runtime.store);
        let opened = self.binders.open(&runtime.store, term, is_declaring);
        let Some(binding) = opened.map_err(|error| refuse(error, runtime))? else {
            for part in open_parts(&runtime.store, term) {
                deep(|| self.visit(runtime, part, false))?;
            }
            return Ok(());
        };
        for variable in binding.variables() {
            let names = self.binders.names_in(&runtime.store, &binding, variable);
            let names = names.map_err(|error| refuse(error, runtime))?;
            let outer = self.bound.depth();
            match self.wanted {
                Some(wanted) if names.contains(&wanted) => continue,
                Some(_) => {}
                None => names.iter().for_each(|&name| self.bound.bind(name, ())),
            }
            for index in binding.indices(variable) {
                deep(|| self.visit(runtime, binding.part(index), binding.declares(variable)))?;
            }
            self.bound.leave(outer);
        }
        Ok(())
    }

    fn see(&mut self, store: &Store, symbol: Term) {
        if self.bound.get(symbol).is_none() && self.binders.words.is_name(store, symbol) && self.seen.insert(symbol) {
            self.found.push(symbol);
        }
    }
}

/// Gives names that some terms do not have, by adding primes. One old name always gets the same new one.
pub struct Renaming {
    taken: FxHashSet<Term>,
    given: FxHashMap<Term, Term>,
}

impl Renaming {
    pub fn apart_from(store: &Store, terms: &[Term]) -> Renaming {
        let mut taken = FxHashSet::default();
        let mut todo = terms.to_vec();
        while let Some(term) = todo.pop() {
            if taken.insert(term) {
                todo.extend(store.branches(term));
            }
        }
        Renaming { taken, given: FxHashMap::default() }
    }

    pub fn of(&mut self, store: &mut Store, binders: &Binders, old: Term) -> Term {
        *self.given.entry(old).or_insert_with(|| {
            let mut name = old;
            while !binders.words.is_name(store, name) || !self.taken.insert(name) {
                name = store.symbol(&format!("{}'", store.name(name)));
            }
            name
        })
    }
}
