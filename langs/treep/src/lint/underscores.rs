//! An underscore that is missing from a pattern.

use super::site::{Side, Site};
use crate::analysis::vocabulary::is_truth_word;
use crate::eval::rules::Rule;
use crate::values::form;
use crate::values::names::{is_variable, name_position, parts, pattern_of};
use crate::values::pragma::Pragma;
use rewrite_core::{Diagnostic, Span, Store, Term, deep};
use rustc_hash::FxHashSet;

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let store = site.store;
    let Some((index, rule)) = site.rule else { return Vec::new() };
    let asked = arguments(store, rule.pattern).into_iter();
    let own = asked.filter(|&symbol| is_suspect(site, index, rule, symbol));
    let mut found: Vec<Diagnostic> = own.map(|symbol| warn(site, site.span_of(Side::Pattern), symbol)).collect();
    let mut known: Vec<Term> = parts(store, rule.pattern).collect();
    for (at, &guard) in rule.guards.iter().enumerate() {
        let Some(pattern) = pattern_of(store, guard) else {
            known.extend(parts(store, guard));
            continue;
        };
        // A symbol that the rule has made itself may well come back.
        known.extend(parts(store, store.field(guard, 1)));
        let is_used =
            |symbol: Term| rule.values(store).skip(at + 1).any(|term| parts(store, term).any(|part| part == symbol));
        // What is left of `=` may be a call, too.
        let symbols = match pattern.is_symbol() {
            true => Vec::from_iter(Some(pattern).filter(|&term| store.name(term).starts_with(char::is_alphabetic))),
            false if site.candidates(pattern).is_empty() && site.pragma_of(pattern).is_none() => {
                arguments(store, pattern)
            }
            false => Vec::new(),
        };
        let is_wrong = |symbol: Term| {
            !is_settled(site, symbol)
                && !site.phase.usage.floating.contains(&symbol)
                && (is_unmade_variable(site, symbol)
                    || is_used(symbol) && is_suspect_in_guard(site, rule, pattern, symbol))
        };
        for symbol in symbols.into_iter().filter(|&term| !known.contains(&term) && is_wrong(term)) {
            let left =
                site.find(Side::Guards, guard).and_then(|written| Some(written.span.before().to(written.operator?)));
            found.extend(left.map(|left| warn(site, left, symbol)));
        }
        known.extend(parts(store, pattern));
    }
    found
}

fn warn(site: &Site<'_>, pattern: Span, symbol: Term) -> Diagnostic {
    let name = site.store.name(symbol);
    let phase = site.phase;
    let warning = Diagnostic::warning(format!("in a pattern, `{name}` matches only the symbol `{name}`"))
        .at(phase.places.near(site.store, symbol, pattern))
        .help(format!("write `_{name}` to match anything"));
    let written = phase
        .places
        .within(pattern)
        .filter(|part| part.term == symbol && phase.runtime.sources.slice(part.span) == name);
    written.fold(warning, |warning, part| warning.edit(part.span, format!("_{name}")))
}

/// The symbols that a pattern asks for as arguments, not as the names of functions or constructors.
fn arguments(store: &Store, pattern: Term) -> Vec<Term> {
    let lists = parts(store, pattern).filter(|part| part.is_list());
    let of_list = |list: Term| {
        // In `_a plus _b` the name comes second, but in `a + _b` the `a` is no name.
        let name = name_position(store, list, |term| is_variable(store, term));
        let is_name = move |at: usize| Some(at) == name || form::is_production(store, list);
        store.children(list).enumerate().filter(move |&(at, _)| !is_name(at)).map(|(_, term)| term)
    };
    let mut seen = FxHashSet::default();
    lists
        .flat_map(of_list)
        .filter(|&term| store.name(term).starts_with(char::is_alphabetic) && seen.insert(term))
        .collect()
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

/// Whether a word could as well be a constant: it has rules, is bound, or is a word for true or false.
fn is_settled(site: &Site<'_>, symbol: Term) -> bool {
    site.scope.contains(&symbol)
        || site.is_declared(symbol)
        || !site.phase.vocabulary.rules_of(symbol).is_empty()
        || is_truth_word(site.store, symbol)
}

/// Whether a symbol is named as variables are: `n`, `e1` or `t'`. But `z` is zero.
fn is_short(site: &Site<'_>, symbol: Term) -> bool {
    let store = site.store;
    let usage = site.phase.usage;
    let name = site.store.name(symbol);
    // A textbook takes its variables from the end of the alphabet, and its constants from the start.
    let is_late = |term: Term| store.name(term).starts_with(|letter: char| letter.to_ascii_lowercase() >= 'u');
    let is_textbook =
        !usage.variables.is_empty() && usage.variables.iter().all(|&variable| is_late(variable)) && name < "f";
    // Whoever uses variables elsewhere is unlikely to forget the same underscore each time.
    let is_habit = !usage.variables.is_empty() && usage.uses(symbol).matched > 1;
    name.trim_end_matches(|character: char| character == '\'' || character.is_ascii_digit()).chars().count() == 1
        && !["z", "Z", "O"].contains(&name)
        && !(usage.is_open && (is_textbook || is_habit))
}

fn uses(store: &Store, rule: &Rule, symbol: Term) -> bool {
    rule.uses().flat_map(|term| parts(store, term)).any(|term| term == symbol)
}

fn is_operand(site: &Site<'_>, rule: &Rule, symbol: Term) -> bool {
    let is_arithmetic = |call: &Term| call.is_list() && matches!(site.pragma_of(*call), Some(Pragma::Arithmetic(_)));
    let mut calls = rule.uses().flat_map(|term| parts(site.store, term)).filter(is_arithmetic);
    calls.any(|call| site.store.children(call).any(|child| child == symbol))
}

/// `lookup _x (at x _v)`. But in `from _from` it is a keyword, and in `get x (point _x _) --> x` one of several cases.
fn repeats_variable(site: &Site<'_>, rule: &Rule, symbol: Term, may_be_case: bool) -> bool {
    let store = site.store;
    let usage = site.phase.usage;
    let is_variable = |term: Term| form::bound_by(store, term) == Some(symbol);
    let holds_both = |list: Term| {
        let elements: Vec<Term> = form::parts(store, list).collect();
        elements.windows(2).any(|pair| pair[0] == symbol && is_variable(pair[1]))
    };
    parts(store, rule.pattern).filter(|&part| is_variable(part)).count() == 1
        && !parts(store, rule.pattern).any(holds_both)
        && !(uses(store, rule, symbol) && (may_be_case || usage.made.contains(&symbol)))
}

/// Whether another function has a variable of this very name at this position of the same constructor.
///
/// That tells a slip from a constant where the program's term has an `x` of its own.
fn is_bound_elsewhere(site: &Site<'_>, rule: &Rule, pattern: Term, symbol: Term) -> bool {
    let store = site.store;
    let constructors =
        |pattern: Term| parts(store, pattern).filter(|part| part.head().is_some() && part.flat_len().is_some());
    let binds = |own: Term, other: Term| {
        let mut pairs = store.children(own).zip(store.children(other));
        own.key() == other.key()
            && pairs.any(|(own, theirs)| own == symbol && form::bound_by(store, theirs) == Some(symbol))
    };
    let has_variable = |list: &Term| store.children(*list).any(|child| is_variable(store, child));
    site.phase.usage.variables.contains(&symbol)
        && site.phase.usage.uses(symbol).matched == 1
        && constructors(pattern).filter(has_variable).any(|own| {
            let is_bound = |other: &&Rule| constructors(other.pattern).any(|constructor| binds(own, constructor));
            let binders: Vec<&Rule> = site.phase.rules.iter().filter(is_bound).collect();
            !binders.is_empty() && binders.iter().all(|other| other.name(store) != rule.name(store))
        })
}

/// Whether a word is a variable in other rules, and nothing can make the symbol.
fn is_unmade_variable(site: &Site<'_>, symbol: Term) -> bool {
    let usage = site.phase.usage;
    usage.variables.contains(&symbol) && !usage.is_open && !usage.made.contains(&symbol)
}

fn is_suspect_in_guard(site: &Site<'_>, rule: &Rule, pattern: Term, symbol: Term) -> bool {
    let store = site.store;
    let usage = site.phase.usage;
    let is_constant = usage.made.contains(&symbol) || usage.tested.contains(&symbol);
    let is_like_variable =
        usage.variables.contains(&symbol) || store.is_sequence_name(symbol) || is_short(site, symbol);
    is_operand(site, rule, symbol)
        || !is_constant
            && (is_like_variable || !usage.is_unfinished && usage.uses(symbol).matched == 1 && symbol != rule.target)
        || is_bound_elsewhere(site, rule, pattern, symbol)
}

fn is_suspect(site: &Site<'_>, index: usize, rule: &Rule, symbol: Term) -> bool {
    let store = site.store;
    let phase = site.phase;
    let usage = site.phase.usage;
    let siblings = phase.siblings(rule);
    let others = || siblings.iter().copied().filter(|&other| other != index);
    let tests = |other: usize| tests_there(store, rule.pattern, symbol, phase.rules[other].pattern);
    let is_tested = || others().any(tests);
    if rule.left.pattern.names.contains(&symbol) {
        return repeats_variable(site, rule, symbol, siblings.len() < 2 || is_tested());
    }
    if is_settled(site, symbol) {
        return false;
    }
    let is_used = uses(store, rule, symbol);
    if is_operand(site, rule, symbol) || is_used && is_bound_elsewhere(site, rule, rule.pattern, symbol) {
        return true;
    }
    let covers = |other: usize| would_cover(store, rule.pattern, &[symbol], phase.rules[other].pattern);
    let would_hide = || {
        rule.guards.is_empty()
            && rule.left.pattern.is_linear()
            && siblings.iter().any(|&later| later > index && covers(later))
    };
    let is_elsewhere = usage.made.contains(&symbol)
        || if is_used { usage.tested.contains(&symbol) } else { usage.uses(symbol).total() > 1 };
    if is_elsewhere || would_hide() {
        return false;
    }
    // Where the other rules have a constant of their own, this is one of a list of cases.
    let is_case = || {
        others().any(|other| {
            arguments(store, phase.rules[other].pattern).iter().any(|&argument| argument != symbol)
                && tests(other)
                && covers(other)
        })
    };
    let is_needed = || {
        let mut calls = phase.terms.iter().flat_map(|&term| parts(store, term));
        calls.any(|call| refuses_only_for(site, rule, siblings, symbol, call))
    };
    let is_lone = || {
        // `norm zero --> zero` gives a constant back, but `choose _ then _ --> then` would have no use.
        let has_wildcard = store.children(rule.pattern).any(|child| store.name(child) == "_");
        let is_only_way = siblings.len() == 1 && rule.name(store).is_some_and(|name| usage.uses(name).built > 0);
        (symbol != rule.target || !usage.is_open && (has_wildcard || is_only_way))
            && (siblings.len() == 1 || !usage.is_open)
            && !is_tested()
    };
    let sequence =
        store.find_symbol(&format!("_{}...", store.name(symbol))).and_then(|term| form::bound_by(store, term));
    let is_variable_elsewhere = [symbol].iter().chain(&sequence).any(|term| usage.variables.contains(term));
    match is_used {
        _ if store.is_sequence_name(symbol) => true,
        true => {
            let is_named_so = is_short(site, symbol) || store.name(symbol).len() > 1 && is_lone();
            is_variable_elsewhere || !is_case() && is_named_so || is_needed()
        }
        false => {
            !usage.is_open
                && !is_case()
                && (is_short(site, symbol) || is_variable_elsewhere)
                && (siblings.len() > 1 || is_variable_elsewhere || is_needed())
        }
    }
}

/// Whether no rule takes a call of plain data, but this one would if `symbol` were a variable.
fn refuses_only_for(site: &Site<'_>, rule: &Rule, siblings: &[usize], symbol: Term, call: Term) -> bool {
    let store = site.store;
    let suspects = arguments(site.store, rule.pattern);
    let is_plain = || {
        store.children(call).flat_map(|child| parts(store, child)).all(|term| {
            term.form().is_none()
                && !site.phase.usage.variables.contains(&term)
                && (!term.is_list() || site.is_data(term))
        })
    };
    call.key() == rule.pattern.key()
        && would_cover(store, rule.pattern, &suspects, call)
        && !parts(store, call).any(|part| part == symbol)
        && !siblings.iter().any(|&other| would_cover(store, site.phase.rules[other].pattern, &[], call))
        && is_plain()
}
