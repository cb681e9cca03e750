//! A result that looks unfinished.

use crate::context::Context;
use crate::form::{self, PHASE, Position, RULE};
use crate::printer::show;
use crate::vocabulary::MAX_PARTS;
use rewrite_core::{Diagnostic, Marks, Term};
use rustc_hash::FxHashSet;

pub fn review_result(context: &mut Context<'_>, result: Term) {
    let (runtime, mut seen) = (&*context.runtime, FxHashSet::default());
    let (store, mut todo, mut stuck) = (&runtime.store, vec![result], None);
    while let Some(term) = todo.pop() {
        if term.has(Marks::SPECIAL) && seen.insert(term) {
            // The leftmost of the innermost, whichever parts are shared.
            if let Some(pragma) = context.pragma_of(term) {
                (stuck, todo) = (Some((pragma, term)), Vec::new());
            }
            let first = todo.len();
            let is_live = |&(index, _): &(usize, Term)| Position::Live.of_part(store, term, index) == Position::Live;
            todo.extend(form::parts(store, term).enumerate().filter(is_live).map(|(_, part)| part));
            todo[first..].reverse();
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
    stuck
        .into_iter()
        .chain(unbegun)
        .chain(stuck_function(context, result))
        .for_each(|warning| context.runtime.warn(warning));
}

/// A call of the library whose arguments are of the wrong kind. It has no marks, so only a part of the result is searched.
fn stuck_function(context: &Context<'_>, result: Term) -> Option<Diagnostic> {
    let (store, shared) = (&context.runtime.store, &*context.shared);
    let phase = shared.phases.last().filter(|_| !shared.library.is_empty() && context.runtime.warnings.count() == 0)?;
    let is_stuck = |call: &Term| {
        let rules = call.head().map_or(&[][..], |name| phase.vocabulary(store).rules_of(name));
        let is_library = |&rule: &usize| {
            shared.library.contains(&phase.rules[rule].id) && phase.rules[rule].pattern.key() == call.key()
        };
        !rules.is_empty() && rules.iter().all(is_library)
    };
    let call = form::subterms(store, result, |it| !it.is(RULE)).take(MAX_PARTS).filter(is_stuck).last()?;
    let (name, rule) = (store.name(call.head()?), &phase.rules[phase.vocabulary(store).rules_of(call.head()?)[0]]);
    let usage =
        context.runtime.rules.text(rule.id, &context.runtime.sources).split('|').next()?.trim().replace('_', "");
    let warning = Diagnostic::warning(format!(
        "the result holds `{}`, whose arguments `{name}` does not take",
        show(store, call)
    ));
    Some(warning.help(format!("it is called as `{usage}`; a list is written `[ a b ]`")))
}
