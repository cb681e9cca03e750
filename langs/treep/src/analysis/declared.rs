//! What a declaration gives its meaning, and so no plain rule can stand for.

use crate::declarations::Declarations;
use crate::values::form;
use crate::values::names::is_variable;
use rewrite_core::{Store, Term};

/// The first such thing in a term, in words.
pub fn construct_in(store: &Store, declarations: &Declarations, term: Term) -> Option<String> {
    let words = &declarations.words;
    let construct = |part: Term| {
        let name = store.name(part);
        match declarations.sorts.of_variable(store, part).filter(|_| is_variable(store, part)) {
            Some(sort) => Some(format!("the variable `{name}` of the sort `{}`", declarations.sorts.name(store, sort))),
            None if name == "##in" => Some("a context".into()),
            None if words.relations.contains(&part) => Some(format!("the relation `{name}`")),
            None => words.bags.contains(&part).then(|| format!("the bag `{name}`")),
        }
    };
    form::subterms(store, term, |_| !declarations.written.is_empty()).find_map(construct)
}
