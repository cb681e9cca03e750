//! Strings: slices of shared buffers, so that taking the rest of a text copies nothing.

use super::blob::{Blob, Buffer};
use super::cells::Store;
use crate::terms::word::{Form, Term};
use std::ops::Range;

impl Store {
    /// A string.
    pub fn string(&mut self, text: impl Into<String>) -> Term {
        let buffer = Buffer::new(text.into());
        let (extent, buffer) = (buffer.extent(), self.blob(Form::BUFFER, Blob::Buffer(buffer)));
        self.text_node(buffer, extent)
    }

    fn text_node(&mut self, buffer: Term, extent: Range<usize>) -> Term {
        self.node(Form::TEXT, &[buffer, Term::index(extent.start), Term::index(extent.end)])
    }

    /// The characters of a string, and none for an [open](Store::is_open) one or any other term.
    #[inline]
    pub fn text(&self, string: Term) -> &str {
        self.extent(string).map_or("", |(buffer, range)| buffer.slice(range))
    }

    /// The part of a string between two byte offsets.
    pub fn substring(&mut self, string: Term, range: Range<usize>) -> Term {
        if let Some(cursor) = self.cursor(string) {
            return self.copy_of(cursor.advanced(range.start), range.len());
        }
        let [buffer, start] = self.fields(string);
        let start = start.as_index();
        self.text_node(buffer, start + range.start..start + range.end)
    }

    /// One string after another. The shorter is copied to the side of the longer, if that is free.
    ///
    /// Only the second may be open.
    pub fn append(&mut self, left: Term, right: Term) -> Term {
        if let Some(cursor) = self.cursor(right) {
            return self.string_at(cursor.after(self.text(left).to_owned()));
        }
        let grows_at_back = self.text(left).len() >= self.text(right).len();
        let (longer, shorter) = if grows_at_back { (left, right) } else { (right, left) };
        let (added, [handle, start, end]) = (self.text(shorter).to_owned(), self.fields(longer));
        let (blob, mut extent) = (&mut self.blobs[handle.address()], start.as_index()..end.as_index());
        let before = blob.bytes();
        match blob {
            _ if added.is_empty() => return longer,
            Blob::Buffer(buffer) if grows_at_back && buffer.extent().end == extent.end => {
                buffer.push_back(&added);
                extent.end += added.len();
            }
            Blob::Buffer(buffer) if !grows_at_back && buffer.extent().start == extent.start => {
                buffer.push_front(&added);
                extent.start -= added.len();
            }
            _ => return self.string([self.text(left), self.text(right)].concat()),
        }
        self.blob_bytes += blob.bytes() - before;
        self.text_node(handle, extent)
    }

    /// Where a run of characters of one `kind` ends, which starts at the byte `from` of a string.
    ///
    /// `scan` finds that, given a text and a start. Asking again about a later part of the same run costs nothing.
    pub fn end_of_run(&self, string: Term, kind: u64, from: usize, scan: impl FnOnce(&str, usize) -> usize) -> usize {
        let Some((buffer, range)) = self.extent(string) else { return from };
        let (start, [newer, older]) = (range.start + from, buffer.runs.get());
        let known =
            [newer, older].into_iter().find(|&(own, first, last)| own == kind && (first..=last).contains(&start));
        let (_, first, last) = known.unwrap_or((kind, start, start));
        if last >= range.end {
            return range.len();
        }
        let end = scan(buffer.slice(range.clone()), last - range.start);
        buffer.runs.set([(kind, first, range.start + end), if newer.0 == kind { older } else { newer }]);
        end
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
