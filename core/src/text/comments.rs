//! Finds comments and strings in a text that need not be a correct program.

use std::ops::Range;

/// What opens and closes each kind of something.
pub type Delimiters = &'static [(&'static str, &'static str)];

/// The inside of each comment and each quote, with whether it is a comment.
pub fn asides(comments: Delimiters, quotes: Delimiters, text: &str) -> Vec<(Range<usize>, bool)> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(character) = text[at..].chars().next() {
        let opens = |&&(opener, _): &&(&str, &str)| text[at..].starts_with(opener);
        let quote = quotes.iter().find(opens);
        let Some(&(opener, closer)) = quote.or(comments.iter().find(opens)) else {
            at += character.len_utf8();
            continue;
        };
        let start = at + opener.len();
        let end = closer_in(&text[start..], opener, closer).map(|end| start + end);
        // A string that is never closed must not hide the comments after it.
        let unclosed = if quote.is_some() { start } else { text.len() };
        found.push((start..end.unwrap_or(unclosed), quote.is_none()));
        at = end.map_or(unclosed, |end| end + closer.len());
    }
    found
}

/// Where the closer is. A string has escapes, and parentheses nest.
pub fn closer_in(text: &str, opener: &str, closer: &str) -> Option<usize> {
    let mut depth = 0;
    let mut is_escaped = false;
    text.char_indices().map(|(at, _)| at).chain([text.len()]).find(|&at| {
        let is_closer = !is_escaped && text[at..].starts_with(closer);
        is_escaped = !is_escaped && opener == "\"" && text[at..].starts_with('\\');
        depth += i32::from(closer == ")" && text[at..].starts_with('(')) - i32::from(is_closer);
        depth < 0
    })
}
