//! Substitution that captures no name, and the renaming of binders.
//!
//! A first pass substitutes, and notes each binder that captures. Only if there is one does a second pass follow,
//! which renames those. So each takes one walk over the term.

use super::binders::{Binders, Binding, open_parts};
use super::names::{Renaming, free_names, is_free};
use super::scope::Scope;
use rewrite_core::{Result, Runtime, Term, Terms, deep};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// The number of a declaring part, in the order of the walk. What it exports has the same.
type Site = usize;

/// `term` with each value in place of its target, all at once. A target is a name, or a list that ends in one.
pub fn substitute_names(runtime: &mut Runtime, binders: &Binders, pairs: &[(Term, Term)], term: Term) -> Result<Term> {
    let mut first = Pass::new(runtime, binders, pairs);
    let result = first.apply(runtime, term, None)?;
    if first.capturing.is_empty() {
        return Ok(result);
    }
    let mut known: Vec<Term> = pairs.iter().flat_map(|&(target, value)| [target, value]).collect();
    known.push(term);
    let renaming = Some(Renaming::apart_from(&runtime.store, &known));
    let mut second = Pass { capturing: first.capturing, renaming, ..Pass::new(runtime, binders, pairs) };
    second.apply(runtime, term, None)
}

/// `term` with a new name for each that it binds at its top and that is free in `around`.
pub fn rename_apart(runtime: &mut Runtime, binders: &Binders, term: Term, around: Term) -> Result<Term> {
    let opened = binders.open(&runtime.store, term, false).map_err(|error| error.error(&runtime.store))?;
    let Some(binding) = opened else { return Ok(term) };
    let mut clashing = FxHashSet::default();
    let declaring = binding.parts.iter().filter(|&&(variable, _)| binding.declares(variable));
    for (site, &(_, part)) in declaring.enumerate() {
        let mut names = Terms::new();
        binders.add_names(&runtime.store, part, &mut names).map_err(|error| error.error(&runtime.store))?;
        for name in names {
            if is_free(runtime, binders, name, around)? {
                clashing.insert((site, name));
            }
        }
    }
    if clashing.is_empty() {
        return Ok(term);
    }
    let renaming = Some(Renaming::apart_from(&runtime.store, &[term, around]));
    let mut pass = Pass { capturing: clashing, renaming, ..Pass::new(runtime, binders, &[]) };
    pass.under_binder(runtime, term, &binding, None)
}

struct Replacement {
    target: Term,
    /// The name that the target is, or ends in.
    name: Term,
    value: Term,
    /// They are worked out when the value first lands under a binder.
    free_in_value: Option<FxHashSet<Term>>,
    /// How often it has been made so far.
    count: usize,
}

struct Pass<'a> {
    binders: &'a Binders,
    replacements: SmallVec<[Replacement; 1]>,
    /// What each bound name is now called. It has only those that hide a target or a renamed name, or are renamed.
    bound: Scope<Term>,
    sites: Site,
    capturing: FxHashSet<(Site, Term)>,
    /// In the second pass: the new names.
    renaming: Option<Renaming>,
}

impl<'a> Pass<'a> {
    fn new(runtime: &Runtime, binders: &'a Binders, pairs: &[(Term, Term)]) -> Pass<'a> {
        let replacement = |&(target, value): &(Term, Term)| {
            let name = if target.is_list() { runtime.store.last(target) } else { target };
            Replacement { target, name, value, free_in_value: None, count: 0 }
        };
        let replacements = pairs.iter().map(replacement).collect();
        Pass { binders, replacements, bound: Scope::new(), sites: 0, capturing: FxHashSet::default(), renaming: None }
    }

    /// A part has a `site` if it is declaring.
    fn apply(&mut self, runtime: &mut Runtime, term: Term, site: Option<Site>) -> Result<Term> {
        if let Some(site) = site
            && term.is_symbol()
        {
            return Ok(self.new_name(runtime, site, term));
        }
        let is_meant = |own: &&mut Replacement| runtime.store.equal(term, own.target);
        if let Some(replacement) = self.replacements.iter_mut().find(is_meant)
            && self.bound.get(replacement.name).is_none()
        {
            replacement.count += 1;
            return Ok(replacement.value);
        }
        if runtime.store.len(term) == 0 {
            return Ok(self.bound.get(term).unwrap_or(term));
        }
        runtime.tick()?;
        let opened = self.binders.open(&runtime.store, term, site.is_some());
        if let Some(binding) = opened.map_err(|error| error.error(&runtime.store))? {
            return deep(|| self.under_binder(runtime, term, &binding, site));
        }
        let old = open_parts(&runtime.store, term);
        let mut new = Terms::new();
        for &part in &old {
            new.push(deep(|| self.apply(runtime, part, None))?);
        }
        Ok(match term.is_list() {
            _ if new == old => term,
            true => runtime.store.list(&new),
            false => runtime.store.with_child(term, 0, new[0]),
        })
    }

    fn under_binder(
        &mut self,
        runtime: &mut Runtime,
        term: Term,
        binding: &Binding<'_>,
        own_site: Option<Site>,
    ) -> Result<Term> {
        let mut site_at = |variable: usize| match binding.binder.is_exported(variable) {
            true => own_site,
            false => binding.declares(variable).then(|| self.new_site()),
        };
        let sites: SmallVec<[Option<Site>; 6]> = binding.parts.iter().map(|&(variable, _)| site_at(variable)).collect();
        let mut parts: Terms = binding.parts.iter().map(|&(_, part)| part).collect();
        for variable in binding.variables() {
            let outer = self.bound.depth();
            let declared = self.enter(runtime, binding, variable, &sites)?;
            let counts: SmallVec<[usize; 1]> = self.replacements.iter().map(|own| own.count).collect();
            for index in binding.indices(variable) {
                parts[index] = self.apply(runtime, parts[index], sites[index])?;
            }
            self.bound.leave(outer);
            if self.renaming.is_none() && !declared.is_empty() {
                self.note_captures(runtime, &declared, &counts)?;
            }
        }
        if binding.parts.iter().zip(&parts).all(|((_, old), new)| old == new) {
            return Ok(term);
        }
        Ok(binding.binder.outline.put_together(&mut runtime.store, term, &mut parts.into_iter()))
    }

    fn new_site(&mut self) -> Site {
        self.sites += 1;
        self.sites - 1
    }

    /// Binds the names that are bound at a variable, and gives them with their sites.
    fn enter(
        &mut self,
        runtime: &mut Runtime,
        binding: &Binding<'_>,
        variable: usize,
        sites: &[Option<Site>],
    ) -> Result<SmallVec<[(Site, Term); 2]>> {
        let mut declared = SmallVec::<[(Site, Term); 2]>::new();
        for index in binding.declarations_for(variable) {
            let mut names = Terms::new();
            let added = self.binders.add_names(&runtime.store, binding.part(index), &mut names);
            added.map_err(|error| error.error(&runtime.store))?;
            declared.extend(names.into_iter().filter_map(|name| Some((sites[index]?, name))));
        }
        for &(site, name) in &declared {
            let new = self.new_name(runtime, site, name);
            let hides = self.bound.get(name).is_some() || self.replacements.iter().any(|own| own.name == name);
            if new != name || hides {
                self.bound.bind(name, new);
            }
        }
        Ok(declared)
    }

    /// Notes the names that are free in a value which has been put in since the `counts` were taken.
    fn note_captures(&mut self, runtime: &mut Runtime, declared: &[(Site, Term)], counts: &[usize]) -> Result<()> {
        for (replacement, &before) in self.replacements.iter_mut().zip(counts) {
            if replacement.count == before {
                continue;
            }
            let free = match &mut replacement.free_in_value {
                Some(free) => free,
                unknown => unknown.insert(free_names(runtime, self.binders, replacement.value)?.into_iter().collect()),
            };
            self.capturing.extend(declared.iter().filter(|(_, name)| free.contains(name)));
        }
        Ok(())
    }

    fn new_name(&mut self, runtime: &mut Runtime, site: Site, name: Term) -> Term {
        match &mut self.renaming {
            Some(renaming) if self.capturing.contains(&(site, name)) => {
                renaming.of(&mut runtime.store, self.binders, name)
            }
            _ => name,
        }
    }
}
