//! The pragmas on strings. They count in code points.

use crate::eval::context::Context;
use crate::eval::direct;
use crate::values::order::clamped;
use crate::values::pragma::OnText;
use rewrite_core::{Diagnostic, Result, Runtime, Stop, Store, Term};
use std::ops::Range;

/// The kind of run in which each byte is a character.
const ASCII: u64 = u64::MAX;

/// Nothing, for a list to join that has more than strings in it.
pub fn perform(context: &mut Context<'_>, which: OnText, arguments: &[Term]) -> Result<Option<Term>> {
    let subject = arguments[usize::from(matches!(which, OnText::Matches | OnText::Pieces))];
    let subject = if which == OnText::Slice { subject } else { context.runtime.whole_string(subject)? };
    let refuse = |message: &str| Stop::failed(Diagnostic::error(message));
    let falsehood = context.truth(false);
    let store = &mut context.runtime.store;
    let text = store.text(subject);
    Ok(Some(match which {
        OnText::Integer => direct::integer(store, subject).unwrap_or(falsehood),
        OnText::Length => {
            let ascii = ascii_bytes(store, subject);
            Term::index(ascii + text[ascii..].chars().count())
        }
        OnText::Slice => {
            let [from, to] = [1, 2].map(|at| clamped(store, arguments[at]));
            slice(store, subject, from..to.max(from))
        }
        OnText::Lower => store.string(text.to_lowercase()),
        OnText::Upper => store.string(text.to_uppercase()),
        OnText::Trim => {
            let start = text.len() - text.trim_start().len();
            let end = start + text.trim().len();
            store.substring(subject, start..end)
        }
        OnText::Code => {
            Term::index(text.parse::<char>().map_err(|_| refuse("`##code` takes a string of one character"))? as usize)
        }
        OnText::Char => {
            let character = subject.as_small().and_then(|code| char::from_u32(code.try_into().ok()?));
            store.string(character.ok_or_else(|| refuse("no character has this number"))?)
        }
        OnText::Matches | OnText::Pieces => {
            let regexp = context.shared.rule_sets.regexps.get(store.text(store.field(arguments[0], 0)));
            let mut parts = Vec::new();
            let mut done = 0;
            let mut from = 0;
            let len = store.text(subject).len();
            while let Some(groups) =
                (from <= len).then(|| regexp.search(context.runtime, subject, from, false)).transpose()?.flatten()
            {
                let found = groups.get(0).unwrap_or_default();
                let part = if which == OnText::Matches { found.clone() } else { done..found.start.max(done) };
                parts.push(context.runtime.store.substring(subject, part));
                let is_stuck = found.is_empty() || found.end == from;
                let skipped =
                    || context.runtime.store.text(subject)[found.end..].chars().next().map_or(1, char::len_utf8);
                done = found.end;
                from = found.end + if is_stuck { skipped() } else { 0 };
                context.runtime.tick()?;
            }
            parts.extend((which == OnText::Pieces).then(|| context.runtime.store.substring(subject, done..len)));
            context.bracketed(parts)
        }
        OnText::Join => {
            let strings: Vec<Term> = context.elements(arguments[1]).into_iter().flatten().collect();
            return strings
                .iter()
                .all(|string| string.is_text())
                .then(|| join(context.runtime, subject, strings))
                .transpose();
        }
    }))
}

/// How many bytes a string starts with that are each a character. It costs nothing to ask again.
fn ascii_bytes(store: &Store, string: Term) -> usize {
    store.end_of_run(string, ASCII, 0, |text, at| {
        at + text.as_bytes()[at..].iter().take_while(|byte| byte.is_ascii()).count()
    })
}

fn slice(store: &mut Store, string: Term, characters: Range<usize>) -> Term {
    let mut prefix = store.prefix(string);
    while !prefix.is_whole && prefix.text.chars().take(characters.end).count() < characters.end {
        prefix = store.longer_prefix(string, prefix.text.len());
    }
    let text = &prefix.text;
    let ascii = ascii_bytes(store, string);
    let byte = |index: usize| match index.checked_sub(ascii) {
        Some(more) if more < text.len() => {
            text[ascii..].char_indices().nth(more).map_or(text.len(), |(at, _)| ascii + at)
        }
        Some(_) => text.len(),
        None => index,
    };
    let bytes = byte(characters.start)..byte(characters.end);
    store.substring(string, bytes)
}

fn join(runtime: &mut Runtime, separator: Term, strings: Vec<Term>) -> Result<Term> {
    let mut joined = String::new();
    for (index, string) in strings.into_iter().enumerate() {
        let string = runtime.whole_string(string)?;
        joined.extend([if index > 0 { runtime.store.text(separator) } else { "" }, runtime.store.text(string)]);
        runtime.require_memory(joined.len())?;
    }
    Ok(runtime.store.string(joined))
}
