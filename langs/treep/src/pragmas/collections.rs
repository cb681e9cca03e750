//! The library's own pragmas on lists and tables.

use crate::context::Context;
use crate::form;
use crate::order::{clamped, order};
use crate::pragma::OnCollection;
use crate::table;
use rewrite_core::{Result, Runtime, Term};

pub fn perform(context: &mut Context<'_>, which: OnCollection, arguments: &[Term]) -> Result<Term> {
    let (first, second) = (arguments[0], arguments[1 % arguments.len()]);
    let (falsehood, count) = (context.truth(false), context.runtime.store.len(first).saturating_sub(2));
    if matches!(which, OnCollection::Put | OnCollection::Get | OnCollection::Remove) {
        context.runtime.read_streams(second)?;
    }
    Ok(match which {
        OnCollection::Count => Term::index(count),
        OnCollection::Nth => {
            let store = &context.runtime.store;
            let index = clamped(store, second);
            let is_within = index < count && second == Term::index(index);
            if is_within { store.child(first, index + 1) } else { falsehood }
        }
        OnCollection::Unpile => {
            let store = &context.runtime.store;
            let layer = |pile: Term| (pile.flat_len() == Some(3)).then(|| store.fields::<3>(pile));
            let elements: Vec<Term> =
                std::iter::successors(layer(first), |&[_, below, _]| layer(below)).map(|[.., top]| top).collect();
            context.bracketed(elements.into_iter().rev())
        }
        OnCollection::Sort => {
            context.runtime.read_streams(first)?;
            let [keys, values] = [first, second].map(|list| context.elements(list).into_iter().flatten());
            let pairs = keys.zip(values).collect();
            let sorted = sort(context.runtime, pairs)?;
            context.bracketed(sorted.into_iter().map(|(_, value)| value))
        }
        OnCollection::Table => table::EMPTY,
        OnCollection::Put => table::put(context.runtime, first, second, arguments[2])?,
        OnCollection::Get => table::get(context.runtime, first, second)?.unwrap_or(falsehood),
        OnCollection::Remove => table::remove(context.runtime, first, second)?,
        OnCollection::Entries => {
            let store = &mut context.runtime.store;
            let entries = form::table_entries(store, first);
            let entries: Vec<Term> =
                entries.into_iter().map(|[key, value]| store.list(&[second, key, value])).collect();
            context.bracketed(entries)
        }
    })
}

/// A stable merge sort by the first of each pair. That of `std` could not stop at a limit.
fn sort(runtime: &mut Runtime, mut left: Vec<(Term, Term)>) -> Result<Vec<(Term, Term)>> {
    if left.len() < 2 {
        return Ok(left);
    }
    let right = left.split_off(left.len() / 2);
    let (left, right) = (sort(runtime, left)?, sort(runtime, right)?);
    let (mut left, mut right, mut merged) = (&left[..], &right[..], Vec::with_capacity(left.len() + right.len()));
    while let ([a, ..], [b, ..]) = (left, right) {
        let side = if order(runtime, b.0, a.0)?.is_lt() { &mut right } else { &mut left };
        merged.extend(side.split_off_first());
    }
    merged.extend(left.iter().chain(right));
    Ok(merged)
}
