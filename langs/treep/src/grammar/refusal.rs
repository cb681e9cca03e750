//! What to tell the author of a text that has no derivation.

use super::chart::Chart;
use super::dots::Next;
use super::tokens::Kind;
use crate::syntax::printer::show;
use rewrite_core::{Store, shorten};
use std::collections::BTreeSet;
use std::ops::Range;

pub struct Refusal {
    /// What stands where the parse could not go on.
    pub bytes: Range<usize>,
    pub message: String,
}

impl Refusal {
    pub fn new(store: &Store, chart: &Chart<'_>, text: &str) -> Refusal {
        let rest = &text[chart.lookahead.frontier..];
        let word = rest.len() - rest.trim_start_matches(char::is_alphanumeric).len();
        let len = word.max(rest.chars().next().map_or(0, char::len_utf8));
        let found = if len == 0 { "its end".into() } else { format!("`{}`", shorten(&rest[..len], 30)) };
        let expected = match &expectations(store, chart)[..] {
            [] => "no text has a derivation from here".into(),
            [only] => format!("expected {only}"),
            [most @ .., last] => format!("expected {} or {last}", most.join(", ")),
        };
        // The end of a text is shown where its last line ends.
        let start = if len == 0 { text.trim_end_matches(['\r', '\n']).len() } else { chart.lookahead.frontier };
        Refusal { bytes: start..start + len, message: format!("found {found}, but {expected}") }
    }
}

fn expectations(store: &Store, chart: &Chart<'_>) -> Vec<String> {
    let distinct: BTreeSet<String> = chart.missed.iter().filter_map(|&dot| expectation(store, chart, dot)).collect();
    let mut expected = Vec::from_iter(distinct);
    let last_end = chart.sets.last().map(|set| set.end);
    if chart.root.is_some_and(|(root, _)| Some(chart.end_of(root)) == last_end) {
        expected.push("the end of the text".into());
    }
    expected
}

/// A string stands for itself. A regexp means nothing to the reader, so its production is named.
fn expectation(store: &Store, chart: &Chart<'_>, dot: u32) -> Option<String> {
    let grammar = chart.grammar;
    let token_at = |dot: u32| match grammar.dots[dot as usize].next {
        Next::Token(token) => Some(&grammar.tokens[token as usize]),
        _ => None,
    };
    let production = grammar.production(dot);
    let is_first = (production.start..dot).all(|earlier| token_at(earlier).is_some_and(|token| token.may_be_empty));
    let symbol = store.name(grammar.names[production.name as usize].symbol);
    let name = symbol.rsplit('.').next().unwrap_or(symbol);
    match token_at(dot)?.kind {
        Kind::String(string) => Some(show(store, string)),
        _ if is_first => Some(name.into()),
        Kind::Regexp(..) => Some(format!("more of {name}")),
        Kind::Not(_) | Kind::Place => None,
    }
}
