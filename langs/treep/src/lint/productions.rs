//! Productions that cannot work, and regexps that hide each other's groups.

use super::site::{Side, Site};
use crate::grammar::items::{self, Item};
use crate::values::form;
use crate::values::names::{bound_in, parts};
use crate::values::pragma::Pragma;
use rewrite_core::{Diagnostic, Term};

pub fn review(site: &Site<'_>) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(shared_group(site));
    let usage = site.phase.usage;
    // Without a parse, `::=` is a word like any other.
    if !usage.parses || !site.phase.is_last {
        return found;
    }
    let pattern = site.rule.map(|(_, rule)| rule.pattern);
    if let Some(production) = pattern.filter(|&pattern| form::is_production(site.store, pattern)) {
        found.extend(site.store.children(production).skip(2).filter_map(|item| bad_item(site, item)));
    }
    for (side, call) in site.evaluated() {
        if call.flat_len() > Some(2) && matches!(site.pragma_of(call), Some(Pragma::Parse(_))) {
            let start = site.store.field(call, 1);
            found.extend(
                site.word_of(start).filter(|_| site.is_data(start)).and_then(|name| undefined(site, side, name)),
            );
        }
    }
    found
}

fn bad_item(site: &Site<'_>, term: Term) -> Option<Diagnostic> {
    let Some(item) = Item::read(site.store, term) else {
        let warning = site.warn(Side::Pattern, term, format!("`{}` cannot stand in a production", site.show(term)));
        return Some(warning.help(items::HELP));
    };
    let skipped = item.tokens().iter().find_map(|&token| always_skipped(site, token));
    skipped.or_else(|| undefined(site, Side::Pattern, item.name()?))
}

fn undefined(site: &Site<'_>, side: Side, name: Term) -> Option<Diagnostic> {
    let store = site.store;
    let usage = site.phase.usage;
    if usage.produced.contains(&name) || usage.expects_rules {
        return None;
    }
    let text = store.name(name);
    let warning = site.warn(side, name, format!("`{text}` has no production, so a parse that comes to it is an error"));
    let warning = warning.note(format!("a production is an active rule `{text} ::= … --> …`, without a guard"));
    Some(warning.suggest(text, usage.produced.iter().map(|&known| store.name(known))))
}

fn always_skipped(site: &Site<'_>, token: Term) -> Option<Diagnostic> {
    let store = site.store;
    let starts_with_space = match token.is_text() {
        true => store.text(token).starts_with(char::is_whitespace),
        false => needs_leading_space(store.text(store.field(token, 0))),
    };
    if !starts_with_space || site.phase.usage.chooses_gaps {
        return None;
    }
    let message = format!("`{}` never matches, since white space is skipped before each item", site.show(token));
    Some(site.warn(Side::Pattern, token, message).help("say what to skip, as in `##parse name #{[ \\t]*}# text`"))
}

/// Whether each match of a regexp plainly starts with white space.
fn needs_leading_space(regexp: &str) -> bool {
    let regexp = regexp.strip_prefix(r"\r?").unwrap_or(regexp);
    let rest = [r"\n", r"\r", r"\t", r"\s", " "].into_iter().find_map(|space| regexp.strip_prefix(space));
    rest.is_some_and(|rest| !rest.starts_with(['*', '?', '{']) && !rest.contains('|'))
}

/// A group that two regexps of the pattern bind, and that the rule goes on to use.
fn shared_group(site: &Site<'_>) -> Option<Diagnostic> {
    let store = site.store;
    let (_, rule) = site.rule?;
    let is_rebound = |name: Term| rule.guards.iter().any(|&guard| bound_in(store, guard).any(|bound| bound == name));
    let is_used = |name: Term| rule.uses().any(|term| parts(store, term).any(|part| part == name));
    let (name, regexps) = rule.left.shared_groups().find(|&(name, _)| is_used(name) && !is_rebound(name))?;
    let [earlier, later] = regexps.map(|regexp| site.phase.places.near(store, regexp, site.span_of(Side::Pattern)));
    let warning = Diagnostic::warning(format!("two regexps bind `{}`, and the later one wins", store.name(name)));
    Some(warning.at(later).label(earlier, "this one binds it too").help("name the groups, as in `#{(?<key>\\w+)}#`"))
}
