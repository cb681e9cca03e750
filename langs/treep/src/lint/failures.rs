//! A failure that is built into a result, where it passes for data.

use super::site::{Side, Site, evaluated};
use crate::values::form::{self, MATCH};
use crate::values::names::parts;
use rewrite_core::{Diagnostic, Term};

/// Only a function that fails by `#f` itself is looked at. To any other, `#f` may be a value like the rest.
pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let Some((_, rule)) = site.rule.filter(|_| site.phase.is_last) else { return Vec::new() };
    if !rule.name(site.store).is_some_and(|name| can_fail(site, name)) {
        return Vec::new();
    }
    let is_built = |term: Term| term.is_list() && site.is_data(term) && !expects_failure(site, term);
    let built = evaluated(site.store, site.target, is_built).into_iter().filter(|&term| is_built(term));
    let slips = built.filter_map(|list| site.store.children(list).find_map(|element| unchecked(site, list, element)));
    slips.take(1).collect()
}

/// Whether a function gives `#f` in some case, and is no test.
fn can_fail(site: &Site<'_>, name: Term) -> bool {
    let phase = site.phase;
    let cases = phase.vocabulary.rules_of(name);
    let targets = || cases.iter().map(|&rule| phase.rules[rule].target);
    let is_own = !phase.set.relations.contains_key(&name.key()) && cases.iter().all(|&rule| !phase.is_library(rule));
    let is_test = |target: Term| site.is_test(target) || form::is_map(target);
    is_own && targets().any(|target| site.store.name(target) == "#f") && !targets().any(is_test)
}

/// Whether some pattern asks for `#f` inside this constructor.
fn expects_failure(site: &Site<'_>, list: Term) -> bool {
    site.name_of(list).is_some_and(|name| site.phase.usage.holding_failure.contains(&name))
}

fn unchecked(site: &Site<'_>, list: Term, element: Term) -> Option<Diagnostic> {
    let store = site.store;
    let binding = last_mention(site, element).filter(|guard| guard.is(MATCH));
    let binding = binding.filter(|&guard| form::bound_by(store, store.field(guard, 0)) == Some(element));
    let call = binding.map_or(element, |guard| store.field(guard, 1));
    let function = site.name_of(call).filter(|&name| call.is_list() && can_fail(site, name))?;
    if site
        .guards()
        .iter()
        .any(|&guard| Some(guard) != binding && parts(store, guard).any(|part| store.equal(part, call)))
    {
        return None;
    }
    let message = format!("`{}` can give `#f`, which is then built into `{}`", store.name(function), site.show(list));
    let place = site.find_in(Side::Target, list, element).map_or(site.span_of(Side::Target), |written| written.span);
    let warning = Diagnostic::warning(message).at(place).note("the failure then passes for a result");
    let Some(binding) = binding else {
        return Some(warning.help(format!("bind it and test it first: `| _value = {} | value`", site.show(call))));
    };
    let name = store.name(element);
    let end = site.find(Side::Guards, binding).map(|written| site.phase.places.widen(written).after());
    Some(
        warning
            .help(format!("a binding always holds; test the value with one more guard, `| {name}`"))
            .edit(end, format!(" | {name}")),
    )
}

/// The last guard that binds or uses a name.
fn last_mention(site: &Site<'_>, name: Term) -> Option<Term> {
    let mentions = |part: Term| part == name || form::bound_by(site.store, part) == Some(name);
    let guards = site.guards().iter().copied().filter(|_| site.scope.contains(&name));
    guards.rev().find(|&guard| parts(site.store, guard).any(mentions))
}
