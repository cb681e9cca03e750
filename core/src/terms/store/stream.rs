//! Open strings: those whose end has not been reached, and whose text is read when it is needed.

use super::blob::Blob;
use super::cells::Store;
use super::chunk::{Cursor, Feed};
use crate::terms::word::{Form, Term};
use std::borrow::Cow;
use std::rc::Rc;
use std::time::Duration;

/// The least that a look across the end of a piece adds, if that much is there.
const LEAST_GROWTH: usize = 256;

/// The start of a string.
pub struct Prefix<'a> {
    /// Its characters.
    pub text: Cow<'a, str>,
    /// Whether they are known to be all.
    pub is_whole: bool,
}

impl Store {
    /// The string of all that `feed` will give.
    pub(crate) fn open_string(&mut self, feed: Rc<dyn Feed>) -> Term {
        self.has_streams = true;
        self.string_at(Cursor::new(String::new(), feed, self.chunk_bytes.clone()))
    }

    /// Whether any string has ever been open.
    pub fn has_streams(&self) -> bool {
        self.has_streams
    }

    /// Whether this is an open string.
    #[inline]
    pub fn is_open(&self, term: Term) -> bool {
        term.is_text() && self.field(term, 0).is(Form::STREAM)
    }

    /// As much of a string as is at hand. Nothing is read or copied.
    #[inline]
    pub fn prefix(&self, string: Term) -> Prefix<'_> {
        let Some((mut cursor, mut offset)) = self.start_of(string) else {
            return Prefix { text: self.text(string).into(), is_whole: true };
        };
        while let Some(Some(next)) = cursor.known_next().filter(|_| cursor.piece_from(offset).is_empty()) {
            cursor = next;
            offset = next.offset;
        }
        Prefix { text: cursor.piece_from(offset).into(), is_whole: matches!(cursor.known_next(), Some(None)) }
    }

    /// More than `known` bytes of a string, unless it has no more. It waits for only one.
    pub fn longer_prefix(&self, string: Term, known: usize) -> Prefix<'_> {
        let Some(mut cursor) = self.cursor(string) else { return self.prefix(string) };
        // The caller starts again on each prefix, so it doubles if that takes no longer than the caller will.
        let wanted = 2 * known + LEAST_GROWTH;
        let patience = Duration::from_nanos(known as u64);
        let mut text = String::new();
        loop {
            let piece = cursor.piece();
            let room = wanted.saturating_sub(text.len());
            text.push_str(&piece[..piece.ceil_char_boundary(room)]);
            let next = if piece.len() >= room { None } else { cursor.next((text.len() > known).then_some(patience)) };
            match next {
                Some(Some(next)) => cursor = next.clone(),
                _ => return Prefix { text: text.into(), is_whole: next.is_some() },
            }
        }
    }

    /// All of a string that has been read.
    #[inline]
    pub fn known_text(&self, string: Term) -> Prefix<'_> {
        let Some(cursor) = self.cursor(string) else { return self.prefix(string) };
        let is_whole = cursor.known().any(|cursor| matches!(cursor.known_next(), Some(None)));
        Prefix { text: cursor.known().map(Cursor::piece).collect::<String>().into(), is_whole }
    }

    /// Reads an open string to its end.
    pub(crate) fn read_to_end(&self, string: Term) {
        std::iter::successors(self.cursor(string), |cursor| cursor.next(None)?.cloned()).for_each(drop);
    }

    /// A string without its first bytes, which have been read.
    pub fn rest(&mut self, string: Term, from: usize) -> Term {
        let Some(start) = self.cursor(string) else { return self.substring(string, from..self.text(string).len()) };
        let rest = start.clone().advanced(from);
        if !rest.is_in_chunk_of(&start) {
            return self.string_at(rest);
        }
        self.node(Form::TEXT, &[self.field(string, 0), Term::index(rest.offset), Term::index(0)])
    }

    /// A copy of some bytes that have been read. Sharing them would keep all later text alive.
    pub(super) fn copy_of(&mut self, start: Cursor, mut len: usize) -> Term {
        let pieces = start.known().map_while(|cursor| {
            let piece = &cursor.piece()[..cursor.piece().len().min(len)];
            let is_wanted = len > 0;
            len -= piece.len();
            is_wanted.then_some(piece)
        });
        self.string(pieces.collect::<String>())
    }

    pub(super) fn string_at(&mut self, cursor: Cursor) -> Term {
        let offset = cursor.offset;
        let handle = self.blob(Form::STREAM, Blob::Stream(cursor));
        self.node(Form::TEXT, &[handle, Term::index(offset), Term::index(0)])
    }

    /// Compares two strings, and reads only as far as they agree.
    #[inline]
    pub(super) fn equal_texts(&self, left: Term, right: Term) -> bool {
        if !self.has_streams() {
            return are_equal(self.text_bytes(left), self.text_bytes(right));
        }
        self.equal_open_texts(left, right)
    }

    #[inline(never)]
    fn equal_open_texts(&self, left: Term, right: Term) -> bool {
        match (self.cursor(left), self.cursor(right)) {
            (None, None) => self.text_bytes(left) == self.text_bytes(right),
            (Some(open), None) => is_exactly(open, self.text(right)),
            (None, Some(open)) => is_exactly(open, self.text(left)),
            (Some(mut left), Some(mut right)) => loop {
                if left.is_in_chunk_of(&right) && left.offset == right.offset {
                    return true;
                }
                (left, right) = match (left.filled(), right.filled()) {
                    (Some(left), Some(right)) => (left, right),
                    (left, right) => return left.is_none() && right.is_none(),
                };
                let len = left.piece().len().min(right.piece().len());
                if left.piece().as_bytes()[..len] != right.piece().as_bytes()[..len] {
                    return false;
                }
                left = left.advanced(len);
                right = right.advanced(len);
            },
        }
    }

    #[inline]
    fn start_of(&self, string: Term) -> Option<(&Cursor, usize)> {
        let [handle, offset] = self.is_open(string).then(|| self.fields(string))?;
        let Blob::Stream(cursor) = &self.blobs[handle.address()] else { return None };
        Some((cursor, offset.as_index()))
    }

    #[inline]
    pub(super) fn cursor(&self, string: Term) -> Option<Cursor> {
        let (cursor, offset) = self.start_of(string)?;
        let mut cursor = cursor.clone();
        cursor.offset = offset;
        Some(cursor)
    }
}

fn is_exactly(mut open: Cursor, mut text: &str) -> bool {
    while let Some(filled) = open.filled() {
        let len = filled.piece().len();
        let Some(rest) = text.strip_prefix(filled.piece()) else { return false };
        open = filled.advanced(len);
        text = rest;
    }
    text.is_empty()
}

/// Most strings are too short to be worth a call of `memcmp`.
#[inline]
fn are_equal(left: &[u8], right: &[u8]) -> bool {
    if left.len() > 12 {
        return left == right;
    }
    left.len() == right.len() && left.iter().zip(right).all(|(own, other)| own == other)
}
