//! A result that looks unfinished.

use super::stages::{Stage, stages};
use super::text;
use crate::context::Context;
use crate::form::{self, PHASE, Position, RULE};
use crate::origins::Origins;
use crate::printer::show;
use crate::vocabulary::MAX_PARTS;
use rewrite_core::{Diagnostic, Marks, Result, Term};
use rustc_hash::FxHashSet;

/// Warns of the first thing in the `result` of `subject` that should have been worked out.
pub fn review_result(context: &mut Context<'_>, subject: Term, result: Term) -> Result<()> {
    // Any earlier warning is likely the cause of the last two.
    let is_first = context.runtime.warnings.count() == 0;
    let mut found = Vec::from_iter(uncalled_pragma(context, result)?);
    if is_first && result.is(PHASE) {
        found.extend(unbegun_phase(context, subject, result)?);
    } else if is_first {
        found.extend(stuck_function(context, result)?);
    }
    found.into_iter().for_each(|warning| context.runtime.warn_unless_known(warning));
    Ok(())
}

fn uncalled_pragma(context: &mut Context<'_>, result: Term) -> Result<Option<Diagnostic>> {
    let (store, mut seen) = (&context.runtime.store, FxHashSet::default());
    let (mut todo, mut stuck) = (vec![result], None);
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
    let Some((pragma, call)) = stuck else { return Ok(None) };
    let warning =
        Diagnostic::warning(format!("the result holds `{}`, a pragma that was never called", show(store, call)))
            .help(format!("`{}` takes {}", pragma.name, pragma.takes()));
    let place = context.runtime.sources.marked(store.child(call, 0).place());
    Ok(Some(match place.filter(|place| !context.shared.modules.dialects.is_library(place.source)) {
        Some(place) => warning.at(place),
        None => Origins::new(context)?.of_pragma(&context.runtime.store, call, warning),
    }))
}

/// A stage that could not be worked out before the run, and gave no rules.
fn unbegun_phase(context: &mut Context<'_>, subject: Term, result: Term) -> Result<Vec<Diagnostic>> {
    let origins = Origins::new(context)?;
    let (runtime, places) = (&*context.runtime, &origins.places);
    let (store, stray) = (&runtime.store, runtime.store.field(result, 0));
    let [all, left] = [subject, result].map(|term| form::chain(store, PHASE, term).len());
    // The last stage may have brought phases of its own.
    let passed = all.saturating_sub(left).max(context.shared.phases.len().saturating_sub(1));
    let mut written = origins.texts.iter().flat_map(|it| stages(store, places, it.term, it.span));
    if let Some(stage) = written.nth(passed).filter(|_| passed + 1 < all) {
        return Ok(text::strays(runtime, places, &Stage { term: stray, is_last: false, ..stage }));
    }
    let warning = Diagnostic::warning(format!("a phase never began, since `{}` is not a rule set", show(store, stray)))
        .help("all that stands before a `|-` must be rules, each in parentheses");
    Ok(vec![origins.of_phase(store, stray, warning)])
}

/// A call of the library whose arguments are of the wrong kind. It has no marks, so only a part of the result is searched.
fn stuck_function(context: &mut Context<'_>, result: Term) -> Result<Option<Diagnostic>> {
    let Some((call, warning)) = stuck_call(context, result) else { return Ok(None) };
    Ok(Some(Origins::new(context)?.of_call(&context.runtime.store, call, warning)))
}

fn stuck_call(context: &Context<'_>, result: Term) -> Option<(Term, Diagnostic)> {
    let (store, shared) = (&context.runtime.store, &*context.shared);
    let phase = shared.phases.last().filter(|_| !shared.library.is_empty())?;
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
    Some((call, warning.help(format!("it is called as `{usage}`; a list is written `[ a b ]`"))))
}
