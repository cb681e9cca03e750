//! Arguments that the rules see before they are worked out.
//!
//! All expansion comes before any reduction. So a rule meets `a = b` itself, and a catch-all takes
//! what an earlier rule would have taken a step later.

use super::site::{Side, Site, is_reduced_late};
use crate::eval::rules::Rule;
use crate::values::form::{AND, OR, PRINT, REGEXP};
use crate::values::names::is_variable;
use rewrite_core::{Diagnostic, Term, deep};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let calls: Vec<_> = site
        .evaluated()
        .into_iter()
        .filter(|&(_, term)| term.flat_len() > Some(1) && site.phase.set.relation_of(term).is_none())
        .collect();
    // Most rules have no such argument, and need not be fitted to each rule that they call.
    if !calls.iter().flat_map(|&(_, call)| site.store.children(call)).any(|term| may_be_late(site, term)) {
        return Vec::new();
    }
    calls.into_iter().filter_map(|(side, call)| too_early(site, side, call)).collect()
}

fn may_be_late(site: &Site<'_>, term: Term) -> bool {
    let answers = site.answers(term);
    answers.print || answers.logic
}

/// How a pattern fits a term, from worst to best.
#[derive(Clone, Copy)]
enum Fit {
    Never,
    /// Not now, but perhaps once this part has been reduced.
    Later(Term),
    Perhaps,
    Surely,
}

impl Fit {
    fn rank(self) -> u8 {
        match self {
            Fit::Never => 0,
            Fit::Later(_) => 1,
            Fit::Perhaps => 2,
            Fit::Surely => 3,
        }
    }
}

fn fit(site: &Site<'_>, pattern: Term, term: Term) -> Fit {
    let store = site.store;
    if is_variable(store, pattern) {
        return Fit::Surely;
    }
    if is_reduced_late(pattern)
        || pattern.is_list() && store.children(pattern).any(|child| store.is_sequence_name(child))
    {
        return Fit::Perhaps;
    }
    if site.is_data(term) {
        return match pattern.flat_len().filter(|&len| len > 0 && term.flat_len() == Some(len)) {
            Some(_) => fit_elements(site, pattern, term),
            None if pattern.is(REGEXP) && term.is_text() => Fit::Perhaps,
            None if store.equal(pattern, term) => Fit::Surely,
            None => Fit::Never,
        };
    }
    let is_joined = term.is_list() && site.head_of(term).is_none() && store.children(term).any(|child| child.is(PRINT));
    let answers = site.answers(term);
    let wants_text = pattern.is_text() || pattern.is(REGEXP);
    let passes_any_value = term.is(AND) || term.is(OR);
    let could_match = store.name(pattern) == "#f" || passes_any_value && !site.is_test(store.field(term, 1));
    if (answers.print || is_joined) && wants_text || answers.logic && could_match {
        Fit::Later(term)
    } else if is_reduced_late(term) {
        Fit::Never
    } else {
        Fit::Perhaps
    }
}

fn fit_elements(site: &Site<'_>, pattern: Term, term: Term) -> Fit {
    let pairs = site.store.children(pattern).zip(site.store.children(term));
    pairs.map(|(pattern, term)| deep(|| fit(site, pattern, term))).min_by_key(|fit| fit.rank()).unwrap_or(Fit::Surely)
}

/// How a rule fits a call. A variable that stands twice compares its terms as they are.
fn fit_rule(site: &Site<'_>, rule: &Rule, call: Term) -> Fit {
    let store = site.store;
    if rule.pattern.flat_len() != call.flat_len() || rule.left.pattern.items()[0].sequences > 0 {
        return Fit::Perhaps;
    }
    let is_compared = |variable: Term| {
        store.name(variable).len() > 1
            && is_variable(store, variable)
            && store.children(rule.pattern).filter(|&child| child == variable).count() > 1
    };
    let compared = store
        .children(rule.pattern)
        .zip(store.children(call))
        .find(|&(variable, term)| is_reduced_late(term) && is_compared(variable));
    match (fit_elements(site, rule.pattern, call), compared) {
        (Fit::Perhaps | Fit::Surely, Some((_, argument))) => Fit::Later(argument),
        (Fit::Surely, None) if !rule.left.pattern.is_linear() => Fit::Perhaps,
        (fit, _) => fit,
    }
}

fn too_early(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let phase = site.phase;
    let mut waiting = None::<(&Rule, Term)>;
    let takers = site.candidates(call);
    let catch_all = takers.iter().map(|&rule| &phase.rules[rule]).find_map(|rule| {
        match (fit_rule(site, rule, call), waiting) {
            (Fit::Later(argument), None) => waiting.replace((rule, argument)).and(None),
            (Fit::Never | Fit::Later(_), _) => None,
            // A guard works the argument out, and may well decide as the earlier rule would.
            _ if !rule.guards.is_empty() => Some(None),
            (Fit::Surely, _) => Some(Some(rule)),
            (Fit::Perhaps, Some((first, _))) if rule.left.pattern.covers(store, &first.left.pattern) => {
                Some(Some(rule))
            }
            _ => None,
        }
    })??;
    let (first, argument) = waiting?;
    let span = |rule: &Rule| phase.runtime.rules.span(rule.id);
    let warning = site
        .warn(
            side,
            argument,
            format!("the rules see `{}` before it is worked out, so the wrong one fires", site.show(argument)),
        )
        .label(span(first), "this rule waits for the value")
        .label(span(catch_all), "this one does not")
        .help("work it out first, in a guard");
    let Some(arrow) = site.sides().arrow.filter(|_| side == Side::Target) else {
        return Some(warning);
    };
    let Some(written) = site.find_in(side, call, argument) else {
        return Some(warning);
    };
    let mut name = "value".to_owned();
    while store
        .find_symbol(&name)
        .is_some_and(|symbol| site.scope.contains(&symbol) || phase.usage.words.contains_key(&symbol))
    {
        name.push('\'');
    }
    Some(
        warning
            .edit(arrow.before(), format!("| _{name} = {} ", site.text(written)))
            .edit(phase.places.widen(written), name),
    )
}
