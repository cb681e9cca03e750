//! The pragmas that look at any term.

use crate::declarations::{free_names, substitute_names};
use crate::eval::context::Context;
use crate::values::form::{self, TRUE};
use crate::values::map;
use crate::values::order::order;
use crate::values::pragma::{OnNames, OnTerm};
use rewrite_core::{Diagnostic, Result, Stop, Store, Term};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

pub fn perform(context: &mut Context<'_>, which: OnTerm, arguments: &[Term]) -> Result<Term> {
    let first = arguments[0];
    let last = arguments[arguments.len() - 1];
    Ok(match which {
        OnTerm::Same => context.truth(context.runtime.store.equal(first, last)),
        OnTerm::Order => {
            arguments.iter().try_for_each(|&term| context.runtime.read_streams(term))?;
            Term::small(order(context.runtime, first, last)? as i64).unwrap_or_default()
        }
        OnTerm::IsNumber => context.truth(first.is_integer()),
        OnTerm::IsString => context.truth(first.is_text()),
        OnTerm::IsSymbol => context.truth(first.is_symbol()),
        OnTerm::IsList => context.truth(first.is_list()),
        OnTerm::Show => context.shown(first)?,
        OnTerm::Callable => first,
        OnTerm::Fresh => fresh(&mut context.runtime.store, first, last),
        OnTerm::Result if context.pragma_of(first).is_some() => context.truth(false),
        OnTerm::Result => {
            let store = &mut context.runtime.store;
            form::bound_by(store, last).map_or(TRUE, |name| map::single(store, name, first))
        }
    })
}

pub fn on_names(context: &mut Context<'_>, which: OnNames, arguments: &[Term]) -> Result<Term> {
    let binders = &context.shared.modules.declarations.binders;
    match which {
        OnNames::Subst => {
            let pairs = replacements(context, arguments[0], arguments[1])?;
            substitute_names(context.runtime, binders, &pairs, arguments[2])
        }
        OnNames::Free => {
            let names = free_names(context.runtime, binders, arguments[0])?;
            Ok(context.bracketed(names))
        }
        OnNames::Alike => {
            let store = &context.runtime.store;
            let are_alike = binders.are_alike(store, arguments[0], arguments[1]).map_err(|error| error.error(store))?;
            Ok(context.truth(are_alike))
        }
    }
}

/// Each name of a `##subst` with its value.
fn replacements(context: &Context<'_>, names: Term, values: Term) -> Result<SmallVec<[(Term, Term); 1]>> {
    let store = &context.runtime.store;
    let Some(targets) = context.elements(names) else { return Ok(smallvec![(names, values)]) };
    let Some(values) = context.elements(values).filter(|_| store.len(values) == store.len(names)) else {
        return Err(Stop::failed(Diagnostic::error("a list of names needs a list of as many values")));
    };
    Ok(targets.zip(values).collect())
}

/// The first of `x`, `x'`, `x''` and so on that does not occur in `term`.
fn fresh(store: &mut Store, mut word: Term, term: Term) -> Term {
    let mut todo = vec![term];
    let mut seen = FxHashSet::default();
    while let Some(part) = todo.pop() {
        if seen.insert(part) && store.len(part) > 0 {
            todo.extend(store.branches(part));
        }
    }
    while seen.contains(&word) {
        word = store.symbol(&format!("{}'", store.name(word)));
    }
    word
}
