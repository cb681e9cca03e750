//! A word with another number of arguments than it has everywhere else.

use super::site::{Side, Site};
use super::usage::Uses;
use crate::modules::library;
use crate::values::names::parts;
use rewrite_core::{Diagnostic, Span, Term, counted};
use std::ops::Range;

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    site.words().filter_map(|(side, term)| odd_arity(site, side, term)).collect()
}

/// The lists that would have their usual length, if an argument were in parentheses.
pub fn review_groups(site: &Site<'_>) -> Vec<Diagnostic> {
    site.words().filter_map(|(side, term)| ungrouped(site, side, term)).collect()
}

/// The one length that a word has in lists, other than `len`.
fn usual_length(site: &Site<'_>, word: Term, len: usize) -> Option<(usize, Uses)> {
    let mut others = site.phase.usage.words.get(&word)?.iter().filter(|&(&other, _)| other != len && other > 0);
    others.next().filter(|_| others.next().is_none()).map(|(&usual, &uses)| (usual, uses))
}

fn odd_arity(site: &Site<'_>, side: Side, term: Term) -> Option<Diagnostic> {
    let store = site.store;
    let usage = site.phase.usage;
    let word = site.word_of(term)?;
    let len = if term.is_symbol() { 0 } else { term.flat_len()? };
    let own = Some(usage.uses_with(word, len)).filter(|own| own.total() == 1 && !usage.stretchy.contains(&word))?;
    let (usual, uses) = usual_length(site, word, len)?;
    // A traversal takes lists of any length, but that says little against several uses that agree.
    let is_generic =
        |len: usize| usage.generic_lengths.contains(&len) || usage.generic_lengths.contains(&0) && uses.total() < 3;
    let place = match len {
        0 if own.defined == 1 => site.rule.filter(|(_, rule)| rule.pattern == term).map(|_| site.span_of(side))?,
        // A name alone may be a tag, or a function that is passed on. Nobody puts that in parentheses.
        0 => in_parentheses(site, side, word)?,
        _ => site.phase.places.near(store, term, site.span_of(side)),
    };
    let is_function = usage.uses(word).defined > 0;
    let is_established = match own {
        Uses { built: 1, .. } if len == 0 => uses.defined + uses.matched > 0,
        Uses { built: 1, .. } => {
            !is_function && !is_generic(len) && uses.matched > 0 && (uses.total() > 1 || !usage.is_open)
        }
        _ if len < usual && has_lost_variable(site) => true,
        _ if is_function => false,
        _ if uses.matched == 0 => !usage.is_open && !is_generic(usual),
        // One rule for `minus a` beside one for `minus a b` is an overloading that the term may not use.
        _ => uses.matched > 1 || uses.built > 1 && !is_overloaded(site, word, usual),
    };
    (is_established && site.phase.may_correct(word, len, usual)).then(|| {
        let [here, elsewhere] = [len, usual].map(|len| counted(len.saturating_sub(1) as u64, "argument"));
        let effect = match own {
            Uses { built: 1, .. } => "no pattern matches it",
            Uses { defined: 1, .. } => "this rule never applies",
            _ => "nothing makes such a term",
        };
        let name = store.name(word);
        Diagnostic::warning(format!("`{name}` has {here} here, but {elsewhere} everywhere else, so {effect}"))
            .at(place)
            .help(format!("give it {elsewhere}, or give this shape a name of its own"))
    })
}

/// Where `(word)` stands.
fn in_parentheses(site: &Site<'_>, side: Side, word: Term) -> Option<Span> {
    let mut places =
        site.phase.places.within(site.span_of(side)).filter(|written| written.term == word).map(|written| written.span);
    places.find(|&span| site.phase.runtime.sources.slice(span).starts_with('('))
}

/// Whether the rule uses a name that it does not bind, though other rules do, and that no pattern asks for.
fn has_lost_variable(site: &Site<'_>) -> bool {
    let usage = site.phase.usage;
    let is_lost =
        |word: Term| usage.variables.contains(&word) && usage.uses(word).total() == usage.uses_with(word, 0).built;
    site.evaluated().into_iter().any(|(_, term)| term.is_symbol() && site.word_of(term).is_some_and(is_lost))
}

/// Whether the function of this rule has another rule for `word` at its usual length.
fn is_overloaded(site: &Site<'_>, word: Term, usual: usize) -> bool {
    site.rule.into_iter().flat_map(|(_, rule)| site.phase.siblings(rule)).any(|&rule| {
        parts(site.store, site.phase.rules[rule].pattern)
            .any(|part| part.head() == Some(word) && part.flat_len() == Some(usual))
    })
}

/// `eval plus _a _b`, or `f [ xs... ]` without layout.
fn ungrouped(site: &Site<'_>, side: Side, list: Term) -> Option<Diagnostic> {
    let store = site.store;
    let usage = site.phase.usage;
    let len = list.flat_len()?;
    let word = site.word_of(list)?;
    let groups = groups(site, store.cell(list));
    let is_bracket = store.name(store.field(list, groups.first()?.start)) == "[";
    // The program may well be written so throughout.
    let alike = if is_bracket { *usage.bracketed.get(&word)? } else { usage.uses_with(word, len) };
    let grouped = len - groups.iter().map(|group| group.len() - 1).sum::<usize>();
    let usual = usage.uses_with(word, grouped);
    let is_slip = match alike {
        Uses { defined: 0, matched: 0, .. } => usual.defined + usual.matched > 0,
        _ => alike.total() == 1 && usual.total() > 0,
    };
    // With a sequence outside the groups, here or in a rule, any length is right.
    let is_loose =
        |at: usize| store.is_sequence_name(store.field(list, at)) && groups.iter().all(|group| !group.contains(&at));
    let is_stretchy = |&rule: &usize| site.phase.rules[rule].left.pattern.items()[0].sequences > 0;
    let is_unsure = match is_bracket {
        true => (1..len).any(is_loose) || alike.built > 0 && site.candidates(list).iter().any(is_stretchy),
        // In `map f g x`, the `f` is right as it stands.
        false => usage.stretchy.contains(&word) || library::exporter(store.name(word), grouped) == Some("list"),
    };
    if !is_slip || is_unsure || !site.phase.may_correct(word, len, grouped) {
        return None;
    }
    let name = store.name(word);
    let effect = if alike.built > 0 { "no pattern matches it" } else { "this never matches" };
    let [here, elsewhere] = [len, grouped].map(|len| counted(len as u64 - 1, "argument"));
    let warning = site
        .warn(side, list, format!("`{name}` has {here} here, but {elsewhere} elsewhere, so {effect}"))
        .help("put an argument that has several parts in parentheses");
    let Some(places) = site.places_of_elements(side, list) else { return Some(warning) };
    Some(groups.into_iter().fold(warning, |warning, group| {
        warning.edit(places[group.start].before(), "(").edit(places[group.end - 1].after(), ")")
    }))
}

/// The runs of arguments that look like one term: brackets, and a word that never stands alone with what it takes.
fn groups(site: &Site<'_>, elements: &[Term]) -> Vec<Range<usize>> {
    let store = site.store;
    let mut found = Vec::new();
    let mut start = 1;
    while let Some(&first) = elements.get(start) {
        let len = if store.name(first) == "[" {
            elements[start..].iter().position(|&element| store.name(element) == "]").map(|last| last + 1)
        } else {
            let word =
                site.word_of(first).filter(|&term| term == first && site.phase.usage.uses_with(term, 0).total() == 1);
            word.and_then(|word| usual_length(site, word, 0)).map(|(usual, _)| usual)
        };
        let len = len.filter(|len| start + len <= elements.len());
        found.extend(len.map(|len| start..start + len));
        start += len.unwrap_or(1);
    }
    found
}
