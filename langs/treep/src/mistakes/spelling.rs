//! Words that stand once, where the program has a word or a shape just like them.

use super::census::Uses;
use super::site::{Side, Site};
use crate::vocabulary::{parts, patterns_in};
use rewrite_core::{Diagnostic, Term, counted};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let store = site.store;
    let inner = site.uses().flat_map(|(side, term)| patterns_in(store, term).map(move |it| (side, it)));
    let patterns = site.rule.map(|(_, rule)| (Side::Pattern, rule.pattern)).into_iter().chain(inner);
    let matched = patterns.flat_map(|(side, pattern)| parts(store, pattern).map(move |it| (side, it)));
    let all = matched.chain(site.evaluated()).filter(|(_, term)| term.is_list() || term.is_symbol());
    all.filter_map(|(side, term)| misspelt(site, side, term).or_else(|| odd_arity(site, side, term))).collect()
}

/// How surely one word is a slip of the fingers for another.
#[derive(PartialEq, PartialOrd)]
enum Likeness {
    None,
    /// It could as well be a word of its own, like `stop` beside `step`.
    Near,
    Slip,
}

fn likeness(word: &str, meant: &str) -> Likeness {
    if word == meant
        || word.len().abs_diff(meant.len()) > 2
        || word.len() > 60
        || !word.starts_with(char::is_alphabetic)
    {
        return Likeness::None;
    }
    let distance = strsim::damerau_levenshtein(&word.to_lowercase(), &meant.to_lowercase());
    let is_marked = |text: &str| text.ends_with(|it: char| it == '\'' || it.is_ascii_digit());
    let (short, long) = if word.len() < meant.len() { (word, meant) } else { (meant, word) };
    let sorted = |text: &str| {
        let mut letters: Vec<char> = text.chars().collect();
        letters.sort_unstable();
        letters
    };
    let is_slip = match long.strip_prefix(short) {
        _ if distance == 0 => meant.len() > 4,
        Some(ending) => short.ends_with(ending),
        None if word.len() == meant.len() => meant.len() > 5 || sorted(word) == sorted(meant),
        None => long.len() > 3,
    };
    match distance {
        _ if meant.chars().count() < 3 && distance > 0 => Likeness::None,
        0 | 1 if is_slip && word.chars().next() == meant.chars().next() && !is_marked(word) && !is_marked(meant) => {
            Likeness::Slip
        }
        0 | 1 => Likeness::Near,
        2 if meant.len() > 5 => Likeness::Near,
        _ => Likeness::None,
    }
}

/// The known word that `word` is most like.
fn likest(site: &Site<'_>, word: Term, known: impl Iterator<Item = Term>) -> Option<(Likeness, Term)> {
    let name = |term| site.store.name(term);
    let alike = known.map(|it| (likeness(name(word), name(it)), it)).filter(|(likeness, _)| *likeness > Likeness::None);
    alike.min_by_key(|(likeness, it)| (*likeness != Likeness::Slip, name(*it)))
}

/// The function that a call which is known to be wrong was meant for.
pub fn meant_function(site: &Site<'_>, call: Term) -> Option<Term> {
    let (store, rules) = (site.store, site.phase.rules.iter());
    let functions = rules.filter(|rule| store.len(rule.pattern) == store.len(call)).filter_map(|rule| rule.name(store));
    likest(site, site.name_of(call)?, functions).map(|(_, meant)| meant)
}

/// The variable that a symbol which is known to be wrong was meant for.
pub fn meant_variable(site: &Site<'_>, symbol: Term) -> Option<Term> {
    let used: Vec<Term> = site.uses().flat_map(|(_, term)| parts(site.store, term)).collect();
    let unused: Vec<Term> =
        site.scope.iter().copied().filter(|it| !used.contains(it) && !site.store.name(*it).starts_with('\\')).collect();
    likest(site, symbol, site.scope.iter().copied()).map(|(_, meant)| meant).or((unused.len() == 1).then(|| unused[0]))
}

/// The head of a list, or a symbol alone, if it is a word that stands for no value.
fn word_of(site: &Site<'_>, term: Term) -> Option<Term> {
    let word = if term.is_symbol() { site.name_of(term) } else { site.head_of(term) }?;
    (site.store.name(word).starts_with(char::is_alphabetic) && !site.phase.census.floating.contains(&word))
        .then_some(word)
}

fn misspelt(site: &Site<'_>, side: Side, term: Term) -> Option<Diagnostic> {
    let (store, census, word) = (site.store, site.phase.census, word_of(site, term)?);
    let (len, own) = (store.len(term), census.uses(word));
    if own.total() != 1
        || census.uses_with(word, len).total() != 1
        || census.written.get(&word).is_some_and(|&count| count > 1)
    {
        return None;
    }
    let fits = |uses: Uses| match own {
        Uses { built: 1, .. } => uses.defined + uses.matched > 0,
        Uses { defined: 1, .. } => uses.defined > 0 && uses.built > 0 && !census.is_open,
        _ => uses.total() > 1 || uses.built > 0 && !census.is_open,
    };
    let known = census.words.keys().copied().filter(|&it| fits(census.uses_with(it, len)));
    // A variable that is never used is a likelier target than any constant.
    let is_unused = |name: &Term| !site.uses().any(|(_, term)| parts(store, term).any(|it| it == *name));
    let unused = site.scope.iter().copied().filter(|it| len == 0 && own.built == 1 && is_unused(it));
    let (likeness, meant) =
        likest(site, word, unused).map(|(_, it)| (Likeness::Slip, it)).or_else(|| likest(site, word, known))?;
    let uses = census.uses(meant);
    let is_never_called = !census.is_open
        && uses.defined > 0
        && uses.built == 0
        && census.written.get(&meant).is_none_or(|&it| it <= uses.defined);
    let is_recursion = site.rule.is_some_and(|(_, rule)| rule.name(store) == Some(meant))
        && term != site.target
        && !store.name(word).starts_with(store.name(meant));
    if likeness != Likeness::Slip
        && !(len > 0
            && own.built == 1
            && (is_never_called || is_recursion && store.name(word).chars().next() == store.name(meant).chars().next()))
    {
        return None;
    }
    let effect = match own {
        Uses { built: 1, .. } if uses.defined > 0 => "no rule takes it, so it stays as it is",
        Uses { built: 1, .. } if site.scope.contains(&meant) => "nothing binds it, so it stays a symbol",
        Uses { built: 1, .. } => "no pattern matches it",
        _ => "nothing makes it, so this never matches",
    };
    let (place, meant) = (site.find(side, word).map(|it| it.span), store.name(meant));
    let warning = site.warn(side, word, format!("`{}` stands nowhere else: {effect}", store.name(word)));
    Some(warning.help(format!("did you mean `{meant}`?")).edit(place, meant))
}

fn odd_arity(site: &Site<'_>, side: Side, term: Term) -> Option<Diagnostic> {
    let (store, census, len) = (site.store, site.phase.census, term.flat_len()?);
    let (word, lengths) = word_of(site, term).and_then(|word| Some((word, census.words.get(&word)?)))?;
    let (own, is_generic) =
        (census.uses_with(word, len), census.generic_lengths.contains(&0) || census.generic_lengths.contains(&len));
    if own.total() != 1
        || census.uses(word).defined > 0
        || census.stretchy.contains(&word)
        || own.built == 1 && is_generic
    {
        return None;
    }
    let mut others = lengths.iter().filter(|&(&other, _)| other != len && other > 0);
    let (&usual, uses) = others.next().filter(|_| others.next().is_none())?;
    // One rule for `minus a` beside one for `minus a b` is an overloading that the term may not use.
    let is_established = uses.total() > 1
        && uses.matched > 0
        && (own.built == 1 || uses.matched > 1 || uses.built > 1 && !is_overloaded(site, word, usual));
    is_established.then(|| {
        let (name, [here, elsewhere]) = (store.name(word), [len, usual].map(|len| counted(len as u64 - 1, "argument")));
        let effect = if own.built == 1 { "no pattern matches it" } else { "nothing makes such a term" };
        let warning =
            site.warn(side, term, format!("`{name}` has {here} here, but {elsewhere} everywhere else, so {effect}"));
        warning.help(format!("give it {elsewhere}, or give this shape a name of its own"))
    })
}

/// Whether the function of this rule has another rule for `word` at its usual length.
fn is_overloaded(site: &Site<'_>, word: Term, usual: usize) -> bool {
    let siblings = site
        .rule
        .and_then(|(_, rule)| rule.name(site.store))
        .map_or(&[][..], |name| site.phase.vocabulary.rules_of(name));
    siblings.iter().any(|&rule| {
        parts(site.store, site.phase.rules[rule].pattern)
            .any(|it| it.head() == Some(word) && it.flat_len() == Some(usual))
    })
}
