//! A result that looks unfinished.

use crate::context::Context;
use crate::form::{self, PHASE, Position};
use crate::printer::show;
use rewrite_core::{Diagnostic, Marks, Term};
use rustc_hash::FxHashSet;

pub fn review_result(context: &mut Context<'_>, result: Term) {
    let (runtime, mut seen) = (&*context.runtime, FxHashSet::default());
    let (store, mut todo, mut stuck) = (&runtime.store, vec![result], None);
    while let Some(term) = todo.pop() {
        if term.has(Marks::SPECIAL) && seen.insert(term) {
            stuck = context.pragma_of(term).map(|pragma| (pragma, term)).or(stuck);
            let is_live = |&(index, _): &(usize, Term)| Position::Live.of_part(store, term, index) == Position::Live;
            todo.extend(form::parts(store, term).enumerate().filter(is_live).map(|(_, part)| part));
        }
    }
    let stuck = stuck.and_then(|(pragma, call)| {
        let name = store.child(call, 0);
        let place = runtime.sources.marked(name.place());
        let warning =
            Diagnostic::warning(format!("the result holds `{}`, a pragma that was never called", show(store, call)));
        let is_known = place.is_some_and(|place| runtime.warnings.concern(place));
        (!is_known).then(|| warning.at(place).help(format!("`{}` takes {}", store.name(name), pragma.takes())))
    });
    // Only a stage that could not be worked out before the run has not been marked already.
    let unbegun = (result.is(PHASE) && runtime.warnings.count() == 0).then(|| {
        let warning = Diagnostic::warning(format!(
            "a phase never began, since `{}` is not a rule set",
            show(store, store.field(result, 0))
        ));
        warning.help("all that stands before a `|-` must be rules, each in parentheses")
    });
    stuck.into_iter().chain(unbegun).for_each(|warning| context.runtime.warn(warning));
}
