//! Strings: slices of shared buffers, so that taking the rest of a text copies nothing.

use super::blob::{Blob, Buffer};
use super::cells::Store;
use crate::terms::word::{Form, Term};
use std::ops::Range;

impl Store {
    /// A string.
    pub fn string(&mut self, text: impl Into<String>) -> Term {
        let buffer = Buffer::new(text.into());
        let extent = buffer.extent();
        let buffer = self.blob(Form::BUFFER, Blob::Buffer(buffer));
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

    /// The bytes of [`Store::text`]. Finding them does not touch them.
    #[inline]
    pub fn text_bytes(&self, string: Term) -> &[u8] {
        self.extent(string).map_or(&[], |(buffer, range)| buffer.bytes(range))
    }

    /// Some strings, one after another. The others are copied to the sides of the longest, if those are free.
    ///
    /// Only the last may be open.
    pub fn append(&mut self, strings: &[Term]) -> Term {
        let joined = |strings: &[Term]| {
            let mut joined = String::with_capacity(strings.iter().map(|&string| self.text_bytes(string).len()).sum());
            strings.iter().for_each(|&string| joined.push_str(self.text(string)));
            joined
        };
        if let Some((cursor, front)) = strings.split_last().and_then(|(&last, front)| Some((self.cursor(last)?, front)))
        {
            return self.string_at(cursor.after(joined(front)));
        }
        let longest = (0..strings.len()).rev().max_by_key(|&index| self.text_bytes(strings[index]).len());
        match longest.filter(|&longest| self.can_grow(strings, longest)) {
            Some(longest) => self.grown(strings, longest),
            None => self.string(joined(strings)),
        }
    }

    /// Whether the buffer of one of `strings` ends with it, on each side where the others have characters.
    fn can_grow(&self, strings: &[Term], middle: usize) -> bool {
        let are_empty = |strings: &[Term]| strings.iter().all(|&string| self.text_bytes(string).is_empty());
        self.extent(strings[middle]).is_some_and(|(buffer, own)| {
            (buffer.extent().start == own.start || are_empty(&strings[..middle]))
                && (buffer.extent().end == own.end || are_empty(&strings[middle + 1..]))
        })
    }

    fn grown(&mut self, strings: &[Term], middle: usize) -> Term {
        let mut added = std::mem::take(&mut self.scratch);
        added.extend(strings[..middle].iter().map(|&string| self.text(string)));
        let in_front = added.len();
        added.extend(strings[middle + 1..].iter().map(|&string| self.text(string)));
        let [handle, start, end] = self.fields(strings[middle]);
        let (front, back) = added.split_at(in_front);
        let extent = start.as_index() - front.len()..end.as_index() + back.len();
        let blob = &mut self.blobs[handle.address()];
        let before = blob.bytes();
        if let Blob::Buffer(buffer) = blob {
            buffer.push_front(front);
            buffer.push_back(back);
        }
        self.blob_bytes += blob.bytes() - before;
        added.clear();
        self.scratch = if added.capacity() < 4096 { added } else { String::new() };
        self.text_node(handle, extent)
    }

    /// Where a run of characters of one `kind` ends, which starts at the byte `from` of a string.
    ///
    /// `scan` finds that, given a text and a start. Asking again about a later part of the same run costs nothing.
    pub fn end_of_run(&self, string: Term, kind: u64, from: usize, scan: impl FnOnce(&str, usize) -> usize) -> usize {
        let Some((buffer, range)) = self.extent(string) else { return from };
        let start = range.start + from;
        let [newer, older] = buffer.runs.get();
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joining_changes_no_string_that_shares_the_buffer() {
        let mut store = Store::default();
        let [open, word, close, nothing] = ["<", "middle é", ">", ""].map(|text| store.string(text));
        let inner = store.substring(word, 1..6);
        let joined = [
            store.append(&[open, nothing, word, close]),
            store.append(&[word, open]),
            store.append(&[close, word]),
            store.append(&[nothing, inner, nothing]),
            store.append(&[open, inner, inner]),
            word,
        ];
        let twice = store.append(&[joined[0], joined[0]]);
        assert_eq!(
            joined.map(|string| store.text(string)),
            ["<middle é>", "middle é<", ">middle é", "iddle", "<iddleiddle", "middle é"]
        );
        assert_eq!(store.text(twice), "<middle é><middle é>");
    }
}
