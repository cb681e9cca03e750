//! A result that looks unfinished.

use super::text;
use crate::analysis::dry_run::{Stage, stages};
use crate::eval::context::Context;
use crate::eval::origins::Origins;
use crate::syntax::printer::show;
use crate::values::form::{self, PHASE, Position, RULE};
use crate::values::fraction;
use crate::values::names::{MAX_PARTS, parts};
use rewrite_core::matching::index_or_push;
use rewrite_core::{Diagnostic, Marks, Span, Term};
use rustc_hash::FxHashSet;

/// Warns of the first thing in the `result` of `subject` that should have been worked out.
pub fn review_result(context: &mut Context<'_>, subject: Term, result: Term) {
    // Any earlier warning is likely the cause of the last two.
    let is_first = context.runtime.warnings.count() == 0;
    let mut found = Vec::from_iter(uncalled_pragma(context, result));
    if is_first && result.is(PHASE) {
        found.extend(unbegun_phase(context, subject, result));
    } else if is_first && let Some((call, warning)) = stuck_call(context, result) {
        found.push(Origins::new(context).of_call(call, warning));
    }
    found.into_iter().for_each(|warning| context.runtime.warn_unless_known(warning));
}

fn uncalled_pragma(context: &Context<'_>, result: Term) -> Option<Diagnostic> {
    let store = &context.runtime.store;
    let mut seen = FxHashSet::default();
    let mut todo = vec![result];
    let mut stuck = None;
    while let Some(term) = todo.pop() {
        if term.has(Marks::SPECIAL) && seen.insert(term) {
            // The leftmost of the innermost, whichever parts are shared.
            if let Some(pragma) = context.pragma_of(term) {
                stuck = Some((pragma, term));
                todo = Vec::new();
            }
            let first = todo.len();
            let is_live = |&(index, _): &(usize, Term)| Position::Live.of_part(store, term, index) == Position::Live;
            todo.extend(form::parts(store, term).enumerate().filter(is_live).map(|(_, part)| part));
            todo[first..].reverse();
        }
    }
    let (pragma, call) = stuck?;
    let warning =
        Diagnostic::warning(format!("the result holds `{}`, a pragma that was never called", show(store, call)))
            .help(format!("`{}` takes {}", pragma.name, pragma.takes()));
    let place = first_equal_place(context, store.child(call, 0).place());
    Some(match place.filter(|place| !context.shared.modules.dialects.is_library(place.source)) {
        Some(place) => warning.at(place),
        None => Origins::new(context).of_pragma(call, warning),
    })
}

/// Where a pragma was written. Equal lists in one target may be worked out once, so the first stands for them all.
fn first_equal_place(context: &Context<'_>, place: u32) -> Option<Span> {
    let store = &context.runtime.store;
    let active = context.shared.phases.iter().map(|set| set.term);
    let written = context.shared.texts.iter().filter_map(|&source| context.shared.modules.places.term(source));
    let rules = active.chain(written).flat_map(|term| parts(store, term)).filter(|part| part.is(RULE));
    let targets: Vec<Term> = rules.map(|rule| store.field(rule, 1)).collect();
    let mut places = vec![place];
    let mut next = 0;
    while let Some(&place) = places.get(next).filter(|&&place| place != 0) {
        for &target in &targets {
            for list in parts(store, target).filter(|part| part.is_list()) {
                let Some(index) = store.children(list).position(|child| child.place() == place) else { continue };
                for equal in parts(store, target).filter(|&other| store.equal(list, other)) {
                    index_or_push(&mut places, store.child(equal, index).place());
                }
            }
        }
        next += 1;
    }
    let spans = places.into_iter().filter_map(|place| context.runtime.sources.marked(place));
    spans.min_by_key(|span| (span.source, span.range().start))
}

/// A stage that could not be worked out before the run, and gave no rules.
fn unbegun_phase(context: &Context<'_>, subject: Term, result: Term) -> Vec<Diagnostic> {
    let origins = Origins::new(context);
    let runtime = &*context.runtime;
    let places = origins.places;
    let store = &runtime.store;
    let stray = runtime.store.field(result, 0);
    let [all, left] = [subject, result].map(|term| form::chain(store, PHASE, term).len());
    // The last stage may have brought phases of its own.
    let passed = all.saturating_sub(left).max(context.shared.phases.len().saturating_sub(1));
    let mut written = origins.texts.iter().flat_map(|text| stages(store, places, text.term, text.span));
    if let Some(stage) = written.nth(passed).filter(|_| passed + 1 < all) {
        return text::strays(runtime, places, &Stage { term: stray, is_last: false, ..stage });
    }
    let warning = Diagnostic::warning(format!("a phase never began, since `{}` is not a rule set", show(store, stray)))
        .help("all that stands before a `|-` must be rules, each in parentheses");
    vec![origins.of_phase(stray, warning)]
}

/// A call of the library whose arguments are of the wrong kind. It has no marks, so only a part of the result is searched.
fn stuck_call(context: &Context<'_>, result: Term) -> Option<(Term, Diagnostic)> {
    let store = &context.runtime.store;
    let shared = &*context.shared;
    let phase = shared.phases.last().filter(|_| !shared.library.is_empty())?;
    let is_stuck = |call: &Term| {
        let rules = call.head().map_or(&[][..], |name| phase.vocabulary(store).rules_of(name));
        let is_library = |&rule: &usize| {
            shared.library.contains(&phase.rules[rule].id) && phase.rules[rule].pattern.key() == call.key()
        };
        // The one rule for a fraction only brings it to lowest terms.
        let is_fraction = call
            .head()
            .is_some_and(|name| store.name(name).ends_with("over") && fraction::is_number(store, name, *call));
        !rules.is_empty() && rules.iter().all(is_library) && !is_fraction
    };
    let call = form::subterms(store, result, |term| !term.is(RULE)).take(MAX_PARTS).filter(is_stuck).last()?;
    let name = store.name(call.head()?);
    let rule = &phase.rules[phase.vocabulary(store).rules_of(call.head()?)[0]];
    let usage =
        context.runtime.rules.text(rule.id, &context.runtime.sources).split('|').next()?.trim().replace('_', "");
    let warning = Diagnostic::warning(format!(
        "the result holds `{}`, whose arguments `{name}` does not take",
        show(store, call)
    ));
    Some((call, warning.help(format!("it is called as `{usage}`; a list is written `[ a b ]`"))))
}
