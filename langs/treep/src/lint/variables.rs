//! A variable that stands outside a pattern, or a name that no pattern binds.

use super::site::{Side, Site, evaluated};
use crate::eval::rules::Rule;
use crate::values::form::{self, MATCH, RULE};
use crate::values::names::{is_variable, parts, patterns_in};
use rewrite_core::{Diagnostic, Marks, Term};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let guards = site.guards().iter().map(|&guard| (Side::Guards, guard));
    for (side, term) in guards.chain(site.rule.map(|_| (Side::Target, site.target))) {
        let passes_patterns = |term: Term| term.has(Marks::SPECIAL) && takes_patterns(site, term);
        let parts = evaluated(site.store, term, |term| !passes_patterns(term));
        found.extend(
            parts
                .into_iter()
                .filter_map(|part| stray_variable(site, side, part).or_else(|| unbound_name(site, side, part))),
        );
    }
    found
}

/// Whether `call` goes to a rule that uses one of its arguments as a pattern.
fn takes_patterns(site: &Site<'_>, call: Term) -> bool {
    let store = site.store;
    let phase = site.phase;
    let is_reflective = |rule: &Rule| {
        let mut patterns = rule.uses().flat_map(|term| patterns_in(store, term));
        patterns.any(|pattern| rule.left.pattern.names.contains(&pattern))
    };
    call.is_list()
        && site.candidates(call).into_iter().any(|rule| is_reflective(&phase.rules[rule]))
        && !parts(store, call).any(|part| is_own(site, part))
}

fn is_own(site: &Site<'_>, variable: Term) -> bool {
    form::bound_by(site.store, variable)
        .is_some_and(|name| site.rule.is_some_and(|(_, rule)| rule.left.pattern.names.contains(&name)))
}

fn stray_variable(site: &Site<'_>, side: Side, term: Term) -> Option<Diagnostic> {
    let store = site.store;
    // An earlier phase may be making a pattern for a later one.
    if !is_variable(store, term) || !(site.phase.is_last || side == Side::Guards || is_own(site, term)) {
        return None;
    }
    let name = store.name(term);
    let bound = form::bound_by(store, term);
    let patterns: Vec<_> = site
        .phase
        .places
        .within(site.span_of(side))
        .filter(|written| written.term.is(MATCH) || written.term.is(RULE))
        .filter_map(|written| Some(written.span.before().to(written.operator?)))
        .collect();
    let place = site
        .phase
        .places
        .within(site.span_of(side))
        .find(|written| written.term == term && patterns.iter().all(|left| !left.contains(written.span)));
    let effect = if side == Side::Guards { "the guard sees" } else { "the result holds" };
    let warning = Diagnostic::warning(format!("`{name}` is not replaced here, so {effect} the variable itself"))
        .at(place.map_or(site.span_of(side), |written| written.span));
    let reversed = site
        .guards()
        .iter()
        .copied()
        .find(|&guard| guard.is(MATCH) && parts(store, store.field(guard, 1)).any(|part| part == term));
    let sides =
        reversed.and_then(|test| site.find(side, test)).and_then(|written| Some((written.span, written.operator?)));
    Some(match (bound, sides) {
        (Some(bound), _) if site.scope.contains(&bound) => warning
            .help(format!("a pattern binds with `{name}`, and the rest of the rule says `{}`", &name[1..]))
            .edit(place.map(|written| written.span), &name[1..]),
        (_, Some((whole, sign))) => {
            let [left, right] = [whole.before().to(sign.before()), sign.after().to(whole)]
                .map(|span| site.phase.runtime.sources.slice(span).trim());
            warning.help("the pattern stands left of `=`").edit(whole, format!("{right} = {left}"))
        }
        (Some(_), _) => warning.help(format!("bind `{name}` in the pattern, and say `{}` here", &name[1..])),
        (None, _) => {
            warning.help("a wildcard keeps nothing; bind the term with `_name` in the pattern, and say `name` here")
        }
    })
}

/// A group that the regexp lacks, or a sequence that has lost or gained its dots.
fn unbound_name(site: &Site<'_>, side: Side, term: Term) -> Option<Diagnostic> {
    let store = site.store;
    let name = site.store.name(term);
    let is_free = site.phase.is_last
        && !name.is_empty()
        && !site.scope.contains(&term)
        && !site.phase.usage.floating.contains(&term);
    if !is_free || site.rule?.1.left.has_bad_regexp() {
        return None;
    }
    let stays = || site.warn(side, term, format!("nothing binds `{name}`, so it stays a symbol"));
    if name.strip_prefix('\\').is_some_and(|digits| digits.parse::<u32>().is_ok()) {
        return Some(stays().help("a regexp in the pattern binds `\\0`, and then one number for each of its groups"));
    }
    let other = name.strip_suffix("...").map_or(format!("{name}..."), str::to_owned);
    let is_meant = site.scope.iter().any(|&part| store.name(part) == other)
        && site.phase.usage.uses(term).defined == 0
        && !site.phase.vocabulary.is_constructor(term);
    is_meant.then(|| {
        stays()
            .help(format!("the pattern binds `{other}`"))
            .edit(site.find(side, term).map(|written| written.span), other)
    })
}

/// `cost _price --> price price`, where `price` has rules.
pub fn review_hiding(site: &Site<'_>) -> Vec<Diagnostic> {
    let store = site.store;
    let usage = site.phase.usage;
    let hiding = |(side, call): (Side, Term)| {
        let name = call.head().filter(|name| site.scope.contains(name))?;
        let is_function = usage.uses_with(name, store.len(call)).defined > 0;
        // A variable may well hold a function, and be named like one that is passed to it.
        let is_given_itself = store.children(call).skip(1).any(|argument| argument == name);
        let text = store.name(name);
        (is_function && (is_given_itself || !usage.is_open && !passes_functions(site))).then(|| {
            site.warn(side, call, format!("`{text}` is a variable here, so its value is called, and not the function"))
                .help(format!("give the variable `_{text}` another name"))
        })
    };
    site.evaluated().into_iter().filter_map(hiding).collect()
}

/// Whether the program passes any function around.
fn passes_functions(site: &Site<'_>) -> bool {
    let usage = site.phase.usage;
    let is_passed = |word: &Term| usage.uses(*word).defined > 0 && usage.uses_with(*word, 0).built > 0;
    let is_curried = |rule: &Rule| rule.pattern.is_list() && rule.name(site.store).is_none();
    usage.words.keys().any(is_passed) || site.phase.rules.iter().any(is_curried)
}
