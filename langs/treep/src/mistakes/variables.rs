//! An underscore that is missing from a pattern, or that stands outside one.

use super::site::{Side, Site, evaluated};
use crate::form::{self, MATCH, RULE};
use crate::pragma::Pragma;
use crate::rules::Rule;
use crate::vocabulary::{is_truth_word, is_variable, name_position, parts, patterns_in};
use rewrite_core::{Diagnostic, Marks, Store, Term, deep};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let mut found = site.rule.map_or(Vec::new(), |(index, rule)| missing_underscores(site, index, rule));
    let guards = site.guards().iter().map(|&guard| (Side::Guards, guard));
    for (side, term) in guards.chain(site.rule.map(|_| (Side::Target, site.target))) {
        let passes_patterns = |it: Term| it.has(Marks::SPECIAL) && takes_patterns(site, it);
        let parts = evaluated(site.store, term, |it| !passes_patterns(it));
        found.extend(
            parts.into_iter().filter_map(|it| stray_variable(site, side, it).or_else(|| unbound_name(site, side, it))),
        );
    }
    found
}

/// Whether `call` goes to a rule that uses one of its arguments as a pattern.
fn takes_patterns(site: &Site<'_>, call: Term) -> bool {
    let (store, phase) = (site.store, site.phase);
    let is_reflective = |rule: &Rule| {
        let mut patterns = rule.uses().flat_map(|term| patterns_in(store, term));
        patterns.any(|pattern| rule.left.pattern.names.contains(&pattern))
    };
    call.is_list()
        && site.takers(call).into_iter().any(|rule| is_reflective(&phase.rules[rule]))
        && !parts(store, call).any(|it| is_own(site, it))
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
    let (name, bound) = (store.name(term), form::bound_by(store, term));
    let patterns: Vec<_> = site
        .phase
        .places
        .within(site.span_of(side))
        .filter(|it| it.term.is(MATCH) || it.term.is(RULE))
        .filter_map(|it| Some(it.span.before().to(it.operator?)))
        .collect();
    let place = site
        .phase
        .places
        .within(site.span_of(side))
        .find(|it| it.term == term && patterns.iter().all(|left| !left.contains(it.span)));
    let effect = if side == Side::Guards { "the guard sees" } else { "the result holds" };
    let warning = Diagnostic::warning(format!("`{name}` is not replaced here, so {effect} the variable itself"))
        .at(place.map_or(site.span_of(side), |it| it.span));
    let reversed = site
        .guards()
        .iter()
        .copied()
        .find(|&it| it.is(MATCH) && parts(store, store.field(it, 1)).any(|part| part == term));
    let sides = reversed.and_then(|test| site.find(side, test)).and_then(|it| Some((it.span, it.operator?)));
    Some(match (bound, sides) {
        (Some(bound), _) if site.scope.contains(&bound) => warning
            .help(format!("a pattern binds with `{name}`, and the rest of the rule says `{}`", &name[1..]))
            .edit(place.map(|it| it.span), &name[1..]),
        (_, Some((whole, sign))) => {
            let [left, right] = [whole.before().to(sign.before()), sign.after().to(whole)]
                .map(|it| site.phase.runtime.sources.slice(it).trim());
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
    let (store, name) = (site.store, site.store.name(term));
    let is_free = site.phase.is_last
        && !name.is_empty()
        && !site.scope.contains(&term)
        && !site.phase.census.floating.contains(&term);
    if !is_free || site.rule?.1.left.has_bad_regexp() {
        return None;
    }
    let stays = || site.warn(side, term, format!("nothing binds `{name}`, so it stays a symbol"));
    if name.strip_prefix('\\').is_some_and(|digits| digits.parse::<u32>().is_ok()) {
        return Some(stays().help("a regexp in the pattern binds `\\0`, and then one number for each of its groups"));
    }
    let other = name.strip_suffix("...").map_or(format!("{name}..."), str::to_owned);
    let is_meant = site.scope.iter().any(|&it| store.name(it) == other)
        && site.phase.census.uses(term).defined == 0
        && !site.phase.vocabulary.is_constructor(term);
    is_meant.then(|| {
        stays().help(format!("the pattern binds `{other}`")).edit(site.find(side, term).map(|it| it.span), other)
    })
}

/// The symbols that a pattern asks for as arguments, not as the names of functions or constructors.
fn arguments(store: &Store, pattern: Term) -> Vec<Term> {
    let lists = parts(store, pattern).filter(|it| it.is_list());
    let of_list = |list: Term| {
        // In `_a plus _b` the name comes second, but in `a + _b` the `a` is no name.
        let name = name_position(store, list, |it| is_variable(store, it));
        store.children(list).enumerate().filter(move |&(at, _)| Some(at) != name).map(|(_, it)| it)
    };
    let mut found: Vec<Term> =
        lists.flat_map(of_list).filter(|&it| store.name(it).starts_with(char::is_alphabetic)).collect();
    found.dedup();
    found
}

/// Whether `pattern` would match all that `other` does, if each of `symbols` were a variable.
fn would_cover(store: &Store, pattern: Term, symbols: &[Term], other: Term) -> bool {
    if is_variable(store, pattern) || symbols.contains(&pattern) {
        return true;
    }
    match pattern.flat_len().filter(|&len| len > 0 && other.flat_len() == Some(len)) {
        Some(len) => {
            (0..len).all(|at| deep(|| would_cover(store, store.field(pattern, at), symbols, store.field(other, at))))
        }
        None => store.equal(pattern, other),
    }
}

/// Whether `other` asks for something in particular where `pattern` has `symbol`.
fn tests_there(store: &Store, pattern: Term, symbol: Term, other: Term) -> bool {
    if pattern == symbol {
        return !is_variable(store, other);
    }
    let mut pairs = store.children(pattern).zip(store.children(other));
    pattern.is_list()
        && pattern.key() == other.key()
        && pairs.any(|(own, theirs)| deep(|| tests_there(store, own, symbol, theirs)))
}

fn missing_underscores(site: &Site<'_>, index: usize, rule: &Rule) -> Vec<Diagnostic> {
    let (store, phase, census) = (site.store, site.phase, site.phase.census);
    let siblings = rule.name(store).map_or(&[][..], |name| phase.vocabulary.rules_of(name));
    let used = || rule.uses().flat_map(|term| parts(store, term));
    let is_suspect = |&symbol: &Term| {
        if site.scope.contains(&symbol) || !phase.vocabulary.rules_of(symbol).is_empty() || is_truth_word(store, symbol)
        {
            return false;
        }
        let is_operand = |call: Term| {
            call.is_list()
                && matches!(site.pragma_of(call), Some(Pragma::Arithmetic(_)))
                && store.children(call).any(|it| it == symbol)
        };
        if used().any(is_operand) {
            return true;
        }
        let would_hide = || {
            rule.guards.is_empty()
                && siblings.iter().any(|&later| {
                    later > index && would_cover(store, rule.pattern, &[symbol], phase.rules[later].pattern)
                })
        };
        let (name, is_used) = (store.name(symbol), used().any(|it| it == symbol));
        let is_elsewhere = census.made.contains(&symbol)
            || if is_used { census.tested.contains(&symbol) } else { census.uses(symbol).total() > 1 };
        if is_elsewhere || would_hide() {
            return false;
        }
        // Where the other rules have a constant of their own, this is one of a list of cases.
        let is_case = || {
            siblings.iter().any(|&other| {
                other != index
                    && arguments(store, phase.rules[other].pattern).iter().any(|&it| {
                        it != symbol && would_cover(store, rule.pattern, &[symbol], phase.rules[other].pattern)
                    })
            })
        };
        let is_short = name.trim_end_matches(|it: char| it == '\'' || it.is_ascii_digit()).chars().count() == 1
            && !["z", "Z", "O"].contains(&name);
        let is_needed = || {
            phase
                .terms
                .iter()
                .flat_map(|&term| parts(store, term))
                .any(|call| refuses_only_for(site, rule, siblings, symbol, call))
        };
        let is_lone = || {
            let mut others = siblings.iter().filter(|&&other| other != index).map(|&other| phase.rules[other].pattern);
            symbol != rule.target
                && (siblings.len() == 1 || !census.is_open)
                && !others.any(|it| tests_there(store, rule.pattern, symbol, it))
        };
        match is_used {
            _ if store.is_sequence_name(symbol) => true,
            true => census.variables.contains(&symbol) || !is_case() && (is_short || is_lone()) || is_needed(),
            false => {
                !census.is_open
                    && !is_case()
                    && (is_short || census.variables.contains(&symbol))
                    && (siblings.len() > 1 || census.variables.contains(&symbol) || is_needed())
            }
        }
    };
    let warn = |symbol: Term| {
        let (name, pattern) = (store.name(symbol), site.span_of(Side::Pattern));
        let warning =
            site.warn(Side::Pattern, symbol, format!("in a pattern, `{name}` matches only the symbol `{name}`"));
        let places =
            phase.places.within(pattern).filter(|it| it.term == symbol && phase.runtime.sources.slice(it.span) == name);
        places.fold(warning.help(format!("write `_{name}` to match anything")), |warning, it| {
            warning.edit(it.span, format!("_{name}"))
        })
    };
    arguments(store, rule.pattern).into_iter().filter(is_suspect).map(warn).collect()
}

/// Whether no rule takes a call of plain data, but this one would if `symbol` were a variable.
fn refuses_only_for(site: &Site<'_>, rule: &Rule, siblings: &[usize], symbol: Term, call: Term) -> bool {
    let (store, suspects) = (site.store, arguments(site.store, rule.pattern));
    let is_plain = || {
        store.children(call).flat_map(|it| parts(store, it)).all(|it| {
            it.form().is_none() && !site.phase.census.variables.contains(&it) && (!it.is_list() || site.is_data(it))
        })
    };
    call.key() == rule.pattern.key()
        && would_cover(store, rule.pattern, &suspects, call)
        && !parts(store, call).any(|it| it == symbol)
        && !siblings.iter().any(|&other| would_cover(store, site.phase.rules[other].pattern, &[], call))
        && is_plain()
}
