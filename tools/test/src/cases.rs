//! Lines of the form `TERM ==> RESULT`, in a file of their own or in a program's comments.

use rewrite_core::{Language, Source};
use serde::{Deserialize, Serialize};
use std::ops::Range;

const ARROW: &str = "==>";

/// One case, as it was written.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    /// What to run.
    pub term: String,
    /// What it should give. A line without an arrow has nothing.
    pub expected: Option<String>,
    /// The name of the file that has it.
    pub file: String,
    /// Its line there, from 1.
    pub line: usize,
}

impl Case {
    /// The cases of a file that has one on each line.
    pub fn listed(source: &Source) -> Vec<Case> {
        let is_skipped = |line: &str| {
            line.is_empty()
                || line.strip_prefix('#').is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
        };
        let lines = source.text.lines().map(str::trim).zip(1..).filter(|(line, _)| !is_skipped(line));
        lines.map(|(text, line)| Case::new(text, source, line)).collect()
    }

    /// The cases in the comments of a program, which need not be a correct one.
    pub fn in_comments(language: &Language, source: &Source) -> Vec<Case> {
        let (mut cases, mut line, mut done) = (Vec::new(), 1, 0);
        for comment in comments(language, &source.text) {
            line += source.text[done..comment.start].matches('\n').count();
            done = comment.start;
            for (text, line) in source.text[comment].lines().zip(line..) {
                let text = text.trim_start_matches(|it: char| it.is_whitespace() || "#;/%*".contains(it));
                cases.extend(text.strip_prefix("test:").map(|text| Case::new(text, source, line)));
            }
        }
        cases
    }

    fn new(text: &str, source: &Source, line: usize) -> Case {
        let (term, expected) = arrow(text).map_or((text, None), |at| (&text[..at], Some(&text[at + ARROW.len()..])));
        Case {
            term: term.trim().into(),
            expected: expected.map(|it| it.trim().into()),
            file: source.name.clone(),
            line,
        }
    }
}

/// The first arrow outside strings, and if there is one, outside parentheses.
fn arrow(text: &str) -> Option<usize> {
    let (mut arrows, mut depth, mut at) = (Vec::new(), 0, 0);
    while let Some(character) = text[at..].chars().next() {
        arrows.extend(text[at..].starts_with(ARROW).then_some((depth > 0, at)));
        depth += i32::from(character == '(') - i32::from(character == ')');
        at += character.len_utf8();
        at += if character == '"' { end_of(&text[at..], "\"", "\"").map_or(0, |end| end + 1) } else { 0 };
    }
    arrows.into_iter().min().map(|(_, at)| at)
}

/// The inside of each comment.
fn comments(language: &Language, text: &str) -> Vec<Range<usize>> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(character) = text[at..].chars().next() {
        let opens = |&&(opener, _): &&(&str, &str)| text[at..].starts_with(opener);
        let (quote, comment) = (language.quotes.iter().find(opens), language.comments.iter().find(opens));
        let Some(&(opener, closer)) = quote.or(comment) else {
            at += character.len_utf8();
            continue;
        };
        let start = at + opener.len();
        let end = end_of(&text[start..], opener, closer).map(|end| start + end);
        found.extend(quote.is_none().then(|| start..end.unwrap_or(text.len())));
        // A string that is never closed must not hide the cases after it.
        at = end.map_or(if quote.is_some() { start } else { text.len() }, |end| end + closer.len());
    }
    found
}

/// Where the closer is. A string has escapes, and parentheses nest.
fn end_of(text: &str, opener: &str, closer: &str) -> Option<usize> {
    let (mut depth, mut is_escaped) = (0, false);
    text.char_indices().map(|(at, _)| at).chain([text.len()]).find(|&at| {
        let is_closer = !is_escaped && text[at..].starts_with(closer);
        is_escaped = !is_escaped && opener == "\"" && text[at..].starts_with('\\');
        depth += i32::from(closer == ")" && text[at..].starts_with('(')) - i32::from(is_closer);
        depth < 0
    })
}
