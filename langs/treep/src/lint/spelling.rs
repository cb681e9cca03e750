//! Words that stand once, where the program has a word just like them.

use super::likeness::{Likeness, likeness};
use super::site::{Side, Site};
use super::usage::Uses;
use crate::values::form;
use crate::values::names::parts;
use rewrite_core::{Diagnostic, Span, Term};
use rustc_hash::FxHashSet;

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    site.words().filter_map(|(side, term)| misspelt(site, side, term)).collect()
}

pub fn review_variables(site: &Site<'_>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    let symbols = site.evaluated().into_iter().filter(|&(_, term)| term.is_symbol() && seen.insert(term));
    symbols.filter_map(|(side, term)| misspelt_variable(site, side, term)).chain(misspelt_repetition(site)).collect()
}

/// The known word that `word` is most like.
fn likest(site: &Site<'_>, word: Term, known: impl Iterator<Item = Term>) -> Option<(Likeness, Term)> {
    let name = |term| site.store.name(term).trim_end_matches("...");
    let is_sequence = |term| site.store.is_sequence_name(term);
    let alike = known
        .filter(|&term| is_sequence(term) == is_sequence(word))
        .map(|term| (likeness(name(word), name(term)), term))
        .filter(|(likeness, _)| *likeness > Likeness::None);
    alike.min_by_key(|(likeness, term)| (*likeness != Likeness::Slip, name(*term)))
}

/// The function that a call which is known to be wrong was meant for.
pub fn meant_function(site: &Site<'_>, call: Term) -> Option<Term> {
    let store = site.store;
    let rules = site.phase.rules.iter();
    let functions = rules.filter(|rule| store.len(rule.pattern) == store.len(call)).filter_map(|rule| rule.name(store));
    likest(site, site.name_of(call)?, functions).map(|(_, meant)| meant)
}

/// The function of one argument that a symbol which is known to be wrong was meant for.
pub fn meant_callee(site: &Site<'_>, symbol: Term) -> Option<Term> {
    let functions = site.phase.rules.iter().filter(|rule| rule.pattern.flat_len() == Some(2));
    likest(site, symbol, functions.filter_map(|rule| rule.pattern.head())).map(|(_, meant)| meant)
}

/// The variable that a symbol which is known to be wrong was meant for.
pub fn meant_variable(site: &Site<'_>, symbol: Term) -> Option<Term> {
    let unused = unused_variables(site);
    likest(site, symbol, site.scope.iter().copied()).map(|(_, meant)| meant).or((unused.len() == 1).then(|| unused[0]))
}

/// The names that a rule binds once, and never uses.
fn unused_variables(site: &Site<'_>) -> Vec<Term> {
    let store = site.store;
    let pattern = site.rule.map(|(_, rule)| rule.pattern);
    let all: Vec<Term> =
        pattern.into_iter().chain(site.uses().map(|(_, term)| term)).flat_map(|term| parts(store, term)).collect();
    let is_unused = |name: &Term| {
        let count = all.iter().filter(|&&term| form::bound_by(store, term) == Some(*name)).count();
        count <= 1 && !all.contains(name) && !store.name(*name).starts_with('\\')
    };
    site.scope.iter().copied().filter(is_unused).collect()
}

/// Where the variable that binds `name` stands.
fn binder(site: &Site<'_>, name: Term) -> Option<Span> {
    let mut written = site.phase.places.within(site.span);
    written.find(|part| form::bound_by(site.store, part.term) == Some(name)).map(|part| part.span)
}

/// A symbol that nothing binds or matches, in a rule with a variable just like it.
fn misspelt_variable(site: &Site<'_>, side: Side, symbol: Term) -> Option<Diagnostic> {
    let store = site.store;
    let usage = site.phase.usage;
    let word = site.word_of(symbol)?;
    let uses = usage.uses(word);
    let own = || site.evaluated().into_iter().filter(|(_, term)| *term == word).count();
    if uses.total() != usage.uses_with(word, 0).built {
        return None;
    }
    let (likeness, like) = likest(site, word, site.scope.iter().copied()).filter(|_| uses.built == own())?;
    let is_once = uses.built == 1 && !usage.variables.contains(&word);
    let unused = likest(site, word, unused_variables(site).into_iter()).map(|(_, term)| term);
    // Short words are often a letter apart, like `env` and `end`.
    let is_chance =
        |term: &Term| likeness < Likeness::Slip && store.name(*term).len() == 3 && store.name(word).len() == 3;
    let unused = unused.filter(|term| !is_chance(term) || store.name(*term).eq_ignore_ascii_case(store.name(word)));
    let meant = unused.or((is_once && likeness == Likeness::Slip).then_some(like))?;
    let [name, meant_name] = [word, meant].map(|term| store.name(term));
    let warning = site.warn(side, word, format!("nothing binds `{name}`, so it stays a symbol"));
    Some(match binder(site, meant).filter(|_| !is_once) {
        Some(binder) => warning
            .label(binder, "this is never used")
            .help(format!("did you mean `_{name}`?"))
            .edit(binder, format!("_{name}")),
        None => warning
            .help(format!("did you mean `{meant_name}`?"))
            .edit(site.find(side, word).map(|written| written.span), meant_name),
    })
}

/// `find _name (at _nmae _v)`, which was to ask for equal terms.
fn misspelt_repetition(site: &Site<'_>) -> Option<Diagnostic> {
    let store = site.store;
    let names = &site.rule?.1.left.pattern.names;
    let is_once = |name: Term| {
        let variable = store.find_symbol(&format!("_{}", store.name(name)));
        let mut written =
            site.phase.usage.written.iter().filter(|(term, _)| Some(term.key()) == variable.map(Term::key));
        written.next().is_some_and(|(_, &count)| count == 1)
    };
    names.iter().rev().find_map(|&name| {
        let (_, meant) =
            likest(site, name, names.iter().copied()).filter(|(likeness, _)| *likeness == Likeness::Slip)?;
        let place = binder(site, name).filter(|_| unused_variables(site).contains(&name) && is_once(name))?;
        let [name, meant] = [name, meant].map(|term| store.name(term));
        let warning = Diagnostic::warning(format!("`_{name}` stands nowhere else, so it is compared with nothing"));
        Some(warning.at(place).help(format!("did you mean `_{meant}`?")).edit(place, format!("_{meant}")))
    })
}

fn misspelt(site: &Site<'_>, side: Side, term: Term) -> Option<Diagnostic> {
    let store = site.store;
    let usage = site.phase.usage;
    let word = site.word_of(term)?;
    let len = store.len(term);
    let own = usage.uses(word);
    if own.total() != 1
        || usage.uses_with(word, len).total() != 1
        || usage.written.get(&word).is_some_and(|&count| count > 1)
    {
        return None;
    }
    // A rule that nothing calls may be there for a term that is yet to come, unless it stands among those of another name.
    let is_neighbour = |name: Term| {
        let beside = |rule: &usize| site.rule.is_some_and(|(index, _)| index.abs_diff(*rule) == 1);
        site.phase.vocabulary.rules_of(name).iter().any(beside)
    };
    let fits = |&other: &Term| {
        let is_stretchy = usage.stretchy.contains(&word) && usage.stretchy.contains(&other);
        let all = usage.uses(other);
        let alone = usage.uses_with(other, 0);
        let uses = if is_stretchy { all } else { usage.uses_with(other, len) };
        match own {
            // A function can be passed on by its name alone.
            Uses { built: 1, .. } => uses.defined + uses.matched > 0 || len == 0 && all.defined > 0,
            Uses { defined: 1, .. } if uses.defined > 0 => {
                uses.built + alone.built > 0 && (!usage.is_open || is_neighbour(other))
            }
            // A single call is marked itself.
            Uses { defined: 1, .. } => uses.built + alone.built > 1 && all.total() == all.built && !usage.is_unfinished,
            _ => uses.total() > 1 || uses.built > 0 && !usage.is_open,
        }
    };
    // A call may be further from the name of its own rule, or of one that lacks a call.
    let own_name = site.rule.and_then(|(_, rule)| rule.name(store));
    let is_call = len > 0 && own.built == 1;
    let further = own_name.iter().chain(&usage.uncalled).copied().filter(|_| is_call);
    let (likeness, meant) =
        likest(site, word, usage.spelt_like(store, word, own.built == 1).chain(further).filter(fits))?;
    let uses = usage.uses(meant);
    let is_never_called = usage.uncalled.contains(&meant);
    let is_recursion =
        own_name == Some(meant) && term != site.target && !store.name(word).starts_with(store.name(meant));
    if likeness != Likeness::Slip
        && !(is_call
            && (is_never_called || is_recursion && store.name(word).chars().next() == store.name(meant).chars().next()))
    {
        return None;
    }
    let effect = match own {
        Uses { built: 1, .. } if uses.defined > 0 => "no rule takes it, so it stays as it is",
        Uses { defined: 1, .. } => "nothing calls it, so this rule never applies",
        Uses { built: 1, .. } => "no pattern matches it",
        _ => "nothing makes it, so this never matches",
    };
    let place = site.find(side, word).map(|written| written.span);
    let meant = store.name(meant);
    let warning = site.warn(side, word, format!("`{}` stands nowhere else: {effect}", store.name(word)));
    Some(warning.help(format!("did you mean `{meant}`?")).edit(place, meant))
}
