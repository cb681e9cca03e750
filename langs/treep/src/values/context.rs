//! Contexts: terms with one hole.

use crate::values::form::{CONTEXT, HOLE};
use rewrite_core::{Store, Term, Terms};

/// The context in which each list, from the root down, has its next step at this index.
pub fn around(store: &mut Store, steps: impl DoubleEndedIterator<Item = (Term, usize)> + Clone) -> Term {
    let path: Terms = steps.clone().map(|(_, index)| Term::index(index)).collect();
    let tree = steps.rfold(HOLE, |part, (list, index)| store.with_child(list, index, part));
    let path = store.list(&path);
    store.node(CONTEXT, &[tree, path])
}

/// Each list on the way to the hole, with the index at which the way goes on.
pub fn steps(store: &Store, context: Term) -> Vec<(Term, usize)> {
    let [mut list, path] = store.fields(context);
    let step = |index: Term| {
        let step = (list, index.as_index());
        list = store.child(list, index.as_index());
        step
    };
    store.children(path).map(step).collect()
}

/// A context with `term` in its hole. If that is a context, so is the result.
pub fn plug(store: &mut Store, context: Term, term: Term) -> Term {
    let mut steps = steps(store, context);
    if term.is(CONTEXT) {
        steps.extend(self::steps(store, term));
        return around(store, steps.into_iter());
    }
    steps.into_iter().rfold(term, |part, (list, index)| store.with_child(list, index, part))
}
