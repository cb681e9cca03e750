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
        let (mut added, [handle, start, end]) =
            (std::mem::take(&mut self.scratch) + self.text(shorter), self.fields(longer));
        let joined = self.grown(handle, start.as_index()..end.as_index(), &added, grows_at_back);
        added.clear();
        self.scratch = if added.capacity() < 4096 { added } else { String::new() };
        joined.unwrap_or_else(|| self.string([self.text(left), self.text(right)].concat()))
    }

    /// A stretch of a buffer with `added` at one side, if that side is free.
    fn grown(&mut self, handle: Term, mut extent: Range<usize>, added: &str, grows_at_back: bool) -> Option<Term> {
        let blob = &mut self.blobs[handle.address()];
        let before = blob.bytes();
        match blob {
            _ if added.is_empty() => {}
            Blob::Buffer(buffer) if grows_at_back && buffer.extent().end == extent.end => {
                buffer.push_back(added);
                extent.end += added.len();
            }
            Blob::Buffer(buffer) if !grows_at_back && buffer.extent().start == extent.start => {
                buffer.push_front(added);
                extent.start -= added.len();
            }
            _ => return None,
        }
        self.blob_bytes += blob.bytes() - before;
        Some(self.text_node(handle, extent))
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
