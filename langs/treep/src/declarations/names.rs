//! Free names, and substitution that captures none of them. Both look into lists and contexts.

use super::binders::{Binders, Binding};
use crate::values::form::CONTEXT;
use rewrite_core::{Result, Runtime, Store, Term, Terms, deep};
use rustc_hash::FxHashSet;

/// The parts of a term in which names can stand.
pub fn open_parts(store: &Store, term: Term) -> Terms {
    match term.flat_len() {
        Some(_) => Terms::from_slice(store.branches(term)),
        None if term.is_list() => store.children(term).collect(),
        None if term.is(CONTEXT) => Terms::from_slice(&[store.field(term, 0)]),
        None => Terms::new(),
    }
}

/// The free names of a term, in the order of their first use.
pub fn free_names(runtime: &mut Runtime, binders: &Binders, term: Term) -> Result<Vec<Term>> {
    let mut search = FreeNames { binders, bound: Vec::new(), found: Vec::new(), seen: FxHashSet::default() };
    search.visit(runtime, term)?;
    Ok(search.found)
}

struct FreeNames<'a> {
    binders: &'a Binders,
    bound: Vec<Term>,
    found: Vec<Term>,
    seen: FxHashSet<Term>,
}

impl FreeNames<'_> {
    fn visit(&mut self, runtime: &mut Runtime, term: Term) -> Result<()> {
        if term.is_symbol() {
            let is_free =
                !self.bound.iter().rev().any(|&name| name == term) && self.binders.words.is_name(&runtime.store, term);
            if is_free && self.seen.insert(term) {
                self.found.push(term);
            }
            return Ok(());
        }
        runtime.tick()?;
        let Some(binding) = self.binders.open(&runtime.store, term) else {
            return open_parts(&runtime.store, term)
                .into_iter()
                .try_for_each(|part| deep(|| self.visit(runtime, part)));
        };
        for body in binding.bodies() {
            let outer = self.bound.len();
            self.bound.extend(binding.names_in(body).map(|name| binding.part(name)));
            deep(|| self.visit(runtime, binding.part(body)))?;
            self.bound.truncate(outer);
        }
        Ok(())
    }
}

/// `term` with `value` for each free `target`, which is a name or a list that ends in one.
pub fn substitute_name(
    runtime: &mut Runtime,
    binders: &Binders,
    target: Term,
    value: Term,
    term: Term,
) -> Result<Term> {
    let name = if target.is_list() { runtime.store.last(target) } else { target };
    let mut substitution = Substitution { binders, target, name, value, free_in_value: None };
    Ok(substitution.apply(runtime, term)?.unwrap_or(term))
}

struct Substitution<'a> {
    binders: &'a Binders,
    target: Term,
    name: Term,
    value: Term,
    /// They are worked out at the first binder.
    free_in_value: Option<Vec<Term>>,
}

impl Substitution<'_> {
    /// Nothing, if the target is not free in `term`.
    fn apply(&mut self, runtime: &mut Runtime, term: Term) -> Result<Option<Term>> {
        if runtime.store.equal(term, self.target) {
            return Ok(Some(self.value));
        }
        if runtime.store.len(term) == 0 {
            return Ok(None);
        }
        runtime.tick()?;
        if let Some(binding) = self.binders.open(&runtime.store, term) {
            return deep(|| self.under_binder(runtime, term, &binding));
        }
        let mut parts = open_parts(&runtime.store, term);
        let mut has_changed = false;
        for part in &mut parts {
            if let Some(changed) = deep(|| self.apply(runtime, *part))? {
                *part = changed;
                has_changed = true;
            }
        }
        let store = &mut runtime.store;
        Ok(has_changed.then(|| if term.is_list() { store.list(&parts) } else { store.with_child(term, 0, parts[0]) }))
    }

    fn under_binder(&mut self, runtime: &mut Runtime, term: Term, binding: &Binding<'_>) -> Result<Option<Term>> {
        let target_name = self.name;
        let is_open = |&body: &usize| binding.names_in(body).all(|name| binding.part(name) != target_name);
        let mut parts: Terms = binding.parts.iter().map(|&(_, part)| part).collect();
        let mut capturing = Vec::new();
        for body in binding.bodies().filter(is_open) {
            for name in binding.names_in(body) {
                let would_capture =
                    self.is_free_in_value(runtime, binding.part(name))? && self.occurs_in(runtime, parts[body])?;
                if would_capture && !capturing.contains(&name) {
                    capturing.push(name);
                }
            }
        }
        if !capturing.is_empty() {
            let renamed = self.renamed(runtime, term, binding, &capturing)?;
            return self.apply(runtime, renamed);
        }
        let mut has_changed = false;
        for body in binding.bodies().filter(is_open) {
            if let Some(part) = self.apply(runtime, parts[body])? {
                parts[body] = part;
                has_changed = true;
            }
        }
        Ok(has_changed.then(|| binding.binder.outline.put_together(&mut runtime.store, term, &mut parts.into_iter())))
    }

    /// Whether the target is free in `term`. A number in its place could not be captured.
    fn occurs_in(&self, runtime: &mut Runtime, term: Term) -> Result<bool> {
        let mut trial = Substitution { value: Term::index(0), free_in_value: Some(Vec::new()), ..*self };
        Ok(trial.apply(runtime, term)?.is_some())
    }

    fn is_free_in_value(&mut self, runtime: &mut Runtime, name: Term) -> Result<bool> {
        if self.free_in_value.is_none() {
            self.free_in_value = Some(free_names(runtime, self.binders, self.value)?);
        }
        Ok(self.free_in_value.as_ref().is_some_and(|free| free.contains(&name)))
    }

    /// `term` with some of the names that it binds changed to ones that neither it nor the value has.
    fn renamed(&self, runtime: &mut Runtime, term: Term, binding: &Binding<'_>, names: &[usize]) -> Result<Term> {
        let mut taken = symbols_in(&runtime.store, &[term, self.value]);
        let mut parts: Terms = binding.parts.iter().map(|&(_, part)| part).collect();
        for &name in names {
            let old = binding.part(name);
            while !self.binders.words.is_name(&runtime.store, parts[name]) || !taken.insert(parts[name]) {
                parts[name] = runtime.store.symbol(&format!("{}'", runtime.store.name(parts[name])));
            }
            for body in binding.bodies() {
                let innermost = binding.names_in(body).filter(|&other| binding.part(other) == old).last();
                if innermost == Some(name) {
                    parts[body] = substitute_name(runtime, self.binders, old, parts[name], parts[body])?;
                }
            }
        }
        Ok(binding.binder.outline.put_together(&mut runtime.store, term, &mut parts.into_iter()))
    }
}

fn symbols_in(store: &Store, terms: &[Term]) -> FxHashSet<Term> {
    let mut seen = FxHashSet::default();
    let mut todo = terms.to_vec();
    while let Some(term) = todo.pop() {
        if seen.insert(term) {
            todo.extend(store.branches(term));
        }
    }
    seen
}
