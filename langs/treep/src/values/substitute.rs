//! Substitution: at once for the stepper, and as a template for the fast engine.

use crate::values::form::{self, FUNCTION, GUARD, RULE};
use crate::values::function;
use rewrite_core::matching::{Part, PartId, Template};
use rewrite_core::{Marks, Result, Runtime, Store, Term, Terms, deep};
use rustc_hash::FxHashMap;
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
        None if term.is(FUNCTION) => return Ok(capture(&mut runtime.store, term, bindings)),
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

fn capture(store: &mut Store, mut function: Term, bindings: &[(Term, Term)]) -> Term {
    for name in function::to_capture(store, function, |symbol| lookup(bindings, symbol).is_some()) {
        function = store.node(FUNCTION, &[function, name, lookup(bindings, name).unwrap_or(name)]);
    }
    function
}

/// Adds `term` to a template, with the slot `n` for each free occurrence of `names[n]`.
pub fn add_to_template(template: &mut Template, store: &Store, term: Term, names: &[Term]) -> PartId {
    let slots: Vec<(Term, usize)> = names.iter().copied().zip(0..).collect();
    Lowering { template, store, calls: FxHashMap::default() }.add(term, &slots, false, true)
}

struct Lowering<'a> {
    template: &'a mut Template,
    store: &'a Store,
    /// The calls that are sure to be evaluated, by their elements: a symbol without its place, or any other part.
    calls: FxHashMap<Vec<Result<Term, PartId>>, PartId>,
}

impl Lowering<'_> {
    /// A part `is_sure` to be evaluated if only lists enclose it.
    fn add(&mut self, term: Term, slots: &[(Term, usize)], is_left_side: bool, is_sure: bool) -> PartId {
        let store = self.store;
        match lookup(slots, term) {
            Some(slot) if term.has(Marks::SPECIAL) => {
                let splice = self.template.add(Part::Splice(slot));
                return self.template.add(Part::List([splice].into()));
            }
            Some(slot) => return self.template.add(Part::Slot(slot)),
            None if form::part_count(store, term) == 0 => return self.template.add(Part::Constant(term)),
            None if term.is(FUNCTION) => return self.add_function(term, slots),
            None => {}
        }
        let is_sure = is_sure && term.is_list();
        let mut parts = Vec::new();
        for (index, part) in store.children(term).enumerate() {
            parts.push(match lookup(slots, part) {
                Some(slot) if term.is_list() && part.has(Marks::SPECIAL) => self.template.add(Part::Splice(slot)),
                _ => {
                    let visible = visible_in_part(store, term, index, is_left_side, slots);
                    deep(|| self.add(part, &visible, is_in_left_side(term, index, is_left_side), is_sure))
                }
            });
        }
        if is_sure && term.has(Marks::SPECIAL) {
            self.add_call(term, parts)
        } else {
            self.template.add_like(term, parts)
        }
    }

    fn add_function(&mut self, function: Term, slots: &[(Term, usize)]) -> PartId {
        let mut part = self.template.add(Part::Constant(function));
        for name in function::to_capture(self.store, function, |symbol| lookup(slots, symbol).is_some()) {
            let value = self.template.add(Part::Slot(lookup(slots, name).unwrap_or_default()));
            let name = self.template.add(Part::Constant(name));
            part = self.template.add(Part::Node(FUNCTION, [part, name, value].into()));
        }
        part
    }

    /// Equal calls are one part, and so are worked out once, though their pragmas were written in different places.
    fn add_call(&mut self, call: Term, parts: Vec<PartId>) -> PartId {
        let unplaced = |&part: &PartId| match *self.template.part(part) {
            Part::Constant(atom) if atom.is_symbol() => Ok(atom.placed(0)),
            _ => Err(part),
        };
        let key = parts.iter().map(unplaced).collect();
        *self.calls.entry(key).or_insert_with(|| self.template.add_like(call, parts))
    }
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
