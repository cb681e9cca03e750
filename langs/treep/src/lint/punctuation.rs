//! What is grouped as in other languages: `f(a, b)`, and `_n = get t k || 0`.

use super::site::{Side, Site};
use crate::values::form::{MATCH, OR};
use rewrite_core::{Diagnostic, Term, counted};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let defaults = site.guards().iter().filter_map(|&guard| loose_default(site, guard));
    site.words().filter_map(|(side, term)| commas(site, side, term)).chain(defaults).collect()
}

/// A guard that is a match, and then `||` with a plain value.
fn loose_default(site: &Site<'_>, guard: Term) -> Option<Diagnostic> {
    let store = site.store;
    let [matching, default] = guard.is(OR).then(|| store.fields(guard))?;
    let is_empty_list = store.len(default) == 2 && store.name(store.child(default, 0)) == "[";
    if !matching.is(MATCH) || !(default.is_integer() || default.is_text() || is_empty_list) {
        return None;
    }
    let [pattern, value] = store.fields(matching).map(|side| site.show(side));
    let default = if is_empty_list { "[]".into() } else { site.show(default) };
    let warning =
        site.warn(Side::Guards, guard, format!("`=` binds more tightly than `||`, so `{default}` is no default here"));
    Some(warning.help(format!("write `{pattern} = ({value} || {default})`")))
}

fn commas(site: &Site<'_>, side: Side, call: Term) -> Option<Diagnostic> {
    let store = site.store;
    let is_comma = |term: &Term| store.name(*term) == ",";
    let word = site.word_of(call).filter(|_| call.flat_len() > Some(1))?;
    let in_parentheses = store.len(call) == 2;
    let list = if in_parentheses { store.field(call, 1) } else { call };
    let elements: Vec<Term> = store.children(list).skip(usize::from(!in_parentheses)).collect();
    let arguments: Vec<&[Term]> = elements.split(is_comma).collect();
    if !list.is_list() || arguments.len() < 2 || arguments.iter().any(|argument| argument.is_empty()) {
        return None;
    }
    // A program may well have tuples. It is a slip if the word also goes without, or an argument has fallen apart.
    let written = site.find(side, call)?;
    let text = site.phase.runtime.sources.slice(written.span);
    let touches = text.strip_prefix(store.name(word)).is_some_and(|rest| rest.starts_with('('));
    let goes_without = site.phase.usage.uses_with(word, arguments.len() + 1).total() > 0;
    let has_fallen_apart = touches && arguments.iter().any(|argument| argument.len() > 1);
    if !goes_without && !has_fallen_apart {
        return None;
    }
    let name = store.name(word);
    let given = counted(store.len(call) as u64 - 1, "argument");
    let warning = Diagnostic::warning(format!("a comma is an element like any other, so `{name}` has {given} here"));
    let mended: Vec<String> = arguments.iter().map(|argument| argument_text(site, argument)).collect();
    let mended = format!("{name} {}", mended.join(" "));
    let whole = written.span;
    Some(
        warning
            .at(whole)
            .help(format!("write spaces between arguments, and no commas: `{mended}`"))
            .edit(whole, mended),
    )
}

fn argument_text(site: &Site<'_>, argument: &[Term]) -> String {
    let text = |&term: &Term| {
        if term.is_list() && term != Term::EMPTY { format!("({})", site.show(term)) } else { site.show(term) }
    };
    let texts: Vec<String> = argument.iter().map(text).collect();
    if texts.len() > 1 { format!("({})", texts.join(" ")) } else { texts.concat() }
}
