//! Strings: slices of shared buffers, so that taking the rest of a text copies nothing.

use super::blob::{Blob, Buffer};
use super::cells::Store;
use crate::terms::word::{Form, Term};
use std::cell::Cell;
use std::ops::Range;

impl Store {
    /// A string.
    pub fn string(&mut self, text: impl Into<String>) -> Term {
        let text = text.into();
        let len = text.len();
        let buffer = self.blob(Form::BUFFER, Blob::Buffer(Buffer { text, unbroken: Cell::default() }));
        self.node(Form::TEXT, &[buffer, Term::index(0), Term::index(len)])
    }

    /// The characters of a string, and none for any other term.
    #[inline]
    pub fn text(&self, string: Term) -> &str {
        self.extent(string).map_or("", |(buffer, range)| &buffer.text[range])
    }

    /// The part of a string between two byte offsets.
    pub fn substring(&mut self, string: Term, range: Range<usize>) -> Term {
        let [buffer, start] = self.fields(string);
        let start = start.as_index();
        self.node(Form::TEXT, &[buffer, Term::index(start + range.start), Term::index(start + range.end)])
    }

    /// One string after another. Appending again and again to the same string takes linear time.
    pub fn append(&mut self, left: Term, right: Term) -> Term {
        let suffix = self.text(right).to_owned();
        let [buffer, start, end] = self.fields(left);
        match &mut self.blobs[buffer.address()] {
            Blob::Buffer(Buffer { text, .. }) if text.len() == end.as_index() => {
                text.push_str(&suffix);
                self.blob_bytes += suffix.len();
                let end = Term::index(text.len());
                self.node(Form::TEXT, &[buffer, start, end])
            }
            _ => self.string([self.text(left), &suffix].concat()),
        }
    }

    /// The offset of the first line feed in `string` at or after `from`.
    ///
    /// Asking again about a later part of the same line costs nothing.
    pub fn find_line_feed(&self, string: Term, from: usize) -> Option<usize> {
        let (buffer, range) = self.extent(string)?;
        let start = range.start + from;
        let (known_start, known_end) = buffer.unbroken.get();
        let resume = if (known_start..=known_end).contains(&start) { known_end } else { start };
        if resume >= range.end {
            return None;
        }
        let found = buffer.text[resume..range.end].find('\n').map(|offset| resume + offset);
        buffer.unbroken.set((start, found.unwrap_or(range.end)));
        found.map(|offset| offset - range.start)
    }

    #[inline]
    fn extent(&self, string: Term) -> Option<(&Buffer, Range<usize>)> {
        let [buffer, start, end] = string.is_text().then(|| self.fields(string))?;
        match &self.blobs[buffer.address()] {
            Blob::Buffer(buffer) => Some((buffer, start.as_index()..end.as_index())),
            _ => None,
        }
    }
}
