//! The text of a parse, and how a token matches in it.

use super::productions::Token;
use crate::values::regexp::Regexp;
use rewrite_core::{Result, Runtime, Span, Term};
use std::ops::Range;
use std::rc::Rc;

pub struct Scanner {
    pub text: Term,
    /// What is skipped before a token, if not white space.
    pub gap: Option<Rc<Regexp>>,
}

impl Scanner {
    /// Where a token would start that follows the byte `at`.
    pub fn skip(&self, runtime: &mut Runtime, at: usize) -> Result<usize> {
        let text = runtime.store.text(self.text);
        match &self.gap {
            None => Ok(text.len() - text[at..].trim_start().len()),
            Some(gap) => Ok(self.end_of_match(runtime, gap, at)?.unwrap_or(at)),
        }
    }

    /// Where a token ends that starts at `at`.
    pub fn scan(&self, runtime: &mut Runtime, token: &Token, at: usize) -> Result<Option<usize>> {
        if let Some(regexp) = &token.regexp {
            return self.end_of_match(runtime, regexp, at);
        }
        let wanted = runtime.store.text(token.term);
        let is_of_word = |character: char| character.is_alphanumeric() || character == '_';
        let rest = runtime.store.text(self.text)[at..].strip_prefix(wanted);
        Ok(rest
            .filter(|rest| !(wanted.ends_with(is_of_word) && rest.starts_with(is_of_word)))
            .map(|_| at + wanted.len()))
    }

    fn end_of_match(&self, runtime: &mut Runtime, regexp: &Regexp, at: usize) -> Result<Option<usize>> {
        Ok(regexp.search(runtime, self.text, at, true)?.and_then(|groups| Some(groups.get(0)?.end)))
    }

    /// A stretch of the text for an error to show, and its `LINE:COLUMN`.
    pub fn place(&self, runtime: &mut Runtime, bytes: Range<usize>) -> (Span, String) {
        let source = runtime.sources.add_verbatim("<text>", None, runtime.store.text(self.text));
        let span = Span::new(source, bytes);
        (span, format!("{}:{}", runtime.sources.line(span), runtime.sources.column(span)))
    }
}
