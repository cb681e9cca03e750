//! Substitution: at once for the stepper, and as a template for the fast engine.

use crate::form::{self, GUARD, RULE};
use rewrite_core::matching::{Part, PartId, Template};
use rewrite_core::{Marks, Result, Runtime, Store, Term, Terms, deep};
use std::borrow::Cow;

/// Replaces each bound symbol in `term` by its value. Of two bindings of a symbol, the later wins.
pub fn substitute(runtime: &mut Runtime, term: Term, bindings: &[(Term, Term)]) -> Result<Term> {
    replace(runtime, term, bindings, false)
}

fn replace(runtime: &mut Runtime, term: Term, bindings: &[(Term, Term)], is_left_side: bool) -> Result<Term> {
    runtime.tick()?;
    match lookup(bindings, term) {
        Some(elements) if term.has(Marks::SPECIAL) => return Ok(runtime.store.splice(&[elements], |_| true)),
        Some(value) => return Ok(value),
        None if form::part_count(&runtime.store, term) == 0 => return Ok(term),
        None => {}
    }
    let old: Terms = runtime.store.children(term).collect();
    let elements = |part: Term| lookup(bindings, part).filter(|_| term.is_list() && part.has(Marks::SPECIAL));
    let mut new = Terms::new();
    for (index, &part) in old.iter().enumerate() {
        let visible = visible_in_part(&runtime.store, term, index, is_left_side, bindings);
        new.push(match elements(part) {
            Some(elements) => elements,
            None => deep(|| replace(runtime, part, &visible, is_in_left_side(term, index, is_left_side)))?,
        });
    }
    Ok(match old.iter().any(|&part| elements(part).is_some()) {
        true => runtime.store.splice(&new, |index| elements(old[index]).is_some()),
        false if new == old => term,
        false => runtime.store.rebuild(term, &new),
    })
}

/// Adds `term` to a template, with the slot `n` for each free occurrence of `names[n]`.
pub fn add_to_template(template: &mut Template, store: &Store, term: Term, names: &[Term]) -> PartId {
    let slots: Vec<(Term, usize)> = names.iter().copied().zip(0..).collect();
    add(template, store, term, &slots, false)
}

fn add(template: &mut Template, store: &Store, term: Term, slots: &[(Term, usize)], is_left_side: bool) -> PartId {
    match lookup(slots, term) {
        Some(slot) if term.has(Marks::SPECIAL) => {
            let splice = template.add(Part::Splice(slot));
            return template.add(Part::List([splice].into()));
        }
        Some(slot) => return template.add(Part::Slot(slot)),
        None if form::part_count(store, term) == 0 => return template.add(Part::Constant(term)),
        None => {}
    }
    let add_part = |(index, part): (usize, Term)| match lookup(slots, part) {
        Some(slot) if term.is_list() && part.has(Marks::SPECIAL) => template.add(Part::Splice(slot)),
        _ => {
            let visible = visible_in_part(store, term, index, is_left_side, slots);
            deep(|| add(template, store, part, &visible, is_in_left_side(term, index, is_left_side)))
        }
    };
    let parts = store.children(term).enumerate().map(add_part).collect();
    template.add_like(term, parts)
}

fn lookup<T: Copy>(bindings: &[(Term, T)], term: Term) -> Option<T> {
    bindings.iter().rfind(|(name, _)| *name == term).map(|&(_, value)| value)
}

/// Whether a part is a rule's left side, or the later guards of one.
fn is_in_left_side(term: Term, index: usize, is_left_side: bool) -> bool {
    term.is(RULE) && index == 0 || term.is(GUARD) && index == 1 && is_left_side
}

/// In `p | g | h --> t`, the variables of each part hide their symbols in all that follows it.
fn visible_in_part<'a, T: Copy>(
    store: &Store,
    term: Term,
    index: usize,
    is_left_side: bool,
    bindings: &'a [(Term, T)],
) -> Cow<'a, [(Term, T)]> {
    if index != 1 || !(term.is(RULE) || term.is(GUARD) && is_left_side) {
        return Cow::Borrowed(bindings);
    }
    let marked = form::subterms(store, store.field(term, 0), |part| part.has(Marks::SPECIAL));
    let hidden: Vec<Term> = marked.filter_map(|part| form::bound_by(store, part)).collect();
    bindings.iter().copied().filter(|(name, _)| !hidden.contains(name)).collect()
}
