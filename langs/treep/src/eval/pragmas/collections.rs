//! The library's own pragmas on lists and tables.

use crate::eval::context::Context;
use crate::values::bracketed;
use crate::values::order::sort;
use crate::values::pragma::OnCollection;
use crate::values::table;
use rewrite_core::{Result, Term};

pub fn perform(context: &mut Context<'_>, which: OnCollection, arguments: &[Term]) -> Result<Term> {
    let first = arguments[0];
    let second = arguments[1 % arguments.len()];
    let falsehood = context.truth(false);
    let count = context.runtime.store.len(first).saturating_sub(2);
    if matches!(which, OnCollection::Put | OnCollection::Get | OnCollection::Remove) {
        context.runtime.read_streams(second)?;
    }
    Ok(match which {
        OnCollection::Count => Term::index(count),
        OnCollection::Nth => bracketed::nth(&context.runtime.store, first, second).unwrap_or(falsehood),
        OnCollection::Between => {
            context.shared.brackets.between(&mut context.runtime.store, first, [second, arguments[2]])
        }
        OnCollection::Append => bracketed::append(&mut context.runtime.store, first, second),
        OnCollection::Tally => {
            context.runtime.read_streams(first)?;
            let elements: Vec<Term> = context.elements(first).into_iter().flatten().collect();
            table::tally(context.runtime, &elements)?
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
        OnCollection::Put => table::set(context.runtime, first, second, Some(arguments[2]))?,
        OnCollection::Get => table::get(&context.runtime.store, first, second).unwrap_or(falsehood),
        OnCollection::Remove => table::set(context.runtime, first, second, None)?,
        OnCollection::Entries => {
            let entries = table::entries(context.runtime, first)?;
            let store = &mut context.runtime.store;
            let entries: Vec<Term> =
                entries.into_iter().map(|(key, value)| store.list(&[second, key, value])).collect();
            context.bracketed(entries)
        }
    })
}
