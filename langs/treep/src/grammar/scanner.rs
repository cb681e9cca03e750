//! The text of a parse, and how a token matches in it.

use crate::values::regexp::Regexp;
use rewrite_core::{Lines, Result, Runtime, Span, Store, Term};
use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

pub struct Scanner<'a> {
    pub text: Term,
    /// What is skipped before a token, if not white space.
    gap: Option<Rc<Regexp>>,
    title: &'a dyn Fn(&str) -> String,
    lines: OnceCell<Lines>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: Term, gap: Option<Rc<Regexp>>, title: &'a dyn Fn(&str) -> String) -> Scanner<'a> {
        Scanner { text, gap, title, lines: OnceCell::new() }
    }

    /// Where a token would start that follows the byte `at`.
    pub fn skip(&self, runtime: &mut Runtime, at: usize) -> Result<usize> {
        let text = runtime.store.text(self.text);
        match &self.gap {
            None => Ok(text.len() - text[at..].trim_start().len()),
            Some(gap) => Ok(self.end_of_match(runtime, gap, at)?.unwrap_or(at)),
        }
    }

    /// Where a string ends that starts at `at`. It does not match the start of a longer word.
    pub fn end_of_string(&self, store: &Store, string: Term, at: usize) -> Option<usize> {
        let wanted = store.text(string);
        let is_of_word = |character: char| character.is_alphanumeric() || character == '_';
        let rest = store.text(self.text)[at..].strip_prefix(wanted)?;
        let splits_word = wanted.ends_with(is_of_word) && rest.starts_with(is_of_word);
        (!splits_word).then_some(at + wanted.len())
    }

    pub fn end_of_match(&self, runtime: &mut Runtime, regexp: &Regexp, at: usize) -> Result<Option<usize>> {
        Ok(regexp.search(runtime, self.text, at, true)?.and_then(|groups| Some(groups.get(0)?.end)))
    }

    /// The line and the column of a byte.
    pub fn place(&self, store: &Store, at: usize) -> [Term; 2] {
        let text = store.text(self.text);
        let (line, column) = self.lines.get_or_init(|| Lines::new(text)).place(text, at);
        [line, column].map(Term::index)
    }

    /// A stretch of the text for an error to show, and its `LINE:COLUMN`.
    pub fn quote(&self, runtime: &mut Runtime, bytes: Range<usize>) -> (Span, String) {
        let [line, column] = self.place(&runtime.store, bytes.start).map(Term::as_index);
        let text = runtime.store.text(self.text);
        let source = runtime.sources.add_verbatim(&(self.title)(text), None, text);
        (Span::new(source, bytes), format!("{line}:{column}"))
    }
}
