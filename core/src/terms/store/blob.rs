//! What does not fit in cells: the characters of strings, large integers, and things of the outside.

use super::chunk::Cursor;
use num_bigint::BigInt;
use std::any::Any;
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

pub enum Blob {
    Buffer(Buffer),
    Big(BigInt),
    Stream(Cursor),
    Object(Rc<dyn Any>),
}

impl Blob {
    pub fn bytes(&self) -> usize {
        size_of::<Blob>()
            + match self {
                Blob::Buffer(buffer) => buffer.padded.len(),
                Blob::Big(value) => value.bits() as usize / 8,
                Blob::Stream(cursor) => cursor.piece_from(0).len(),
                Blob::Object(_) => 0,
            }
    }
}

/// Characters that can be added to at both ends. A position in it stays valid when they are.
pub struct Buffer {
    /// Some padding, and then the characters.
    padded: String,
    /// The positions of the first byte of the padding, and of the first character.
    origin: usize,
    start: usize,
    /// For the last two kinds of run that were asked about: a stretch that is known to be one.
    pub runs: Cell<[(u64, usize, usize); 2]>,
}

impl Buffer {
    /// Far enough from 0 for any text to be put in front.
    const FIRST: usize = 1 << (usize::BITS * 3 / 4 + 6);

    pub fn new(text: String) -> Buffer {
        Buffer { padded: text, origin: Buffer::FIRST, start: Buffer::FIRST, runs: Cell::default() }
    }

    /// The positions of its characters.
    pub fn extent(&self) -> Range<usize> {
        self.start..self.origin + self.padded.len()
    }

    #[inline]
    pub fn slice(&self, range: Range<usize>) -> &str {
        &self.padded[range.start - self.origin..range.end - self.origin]
    }

    #[inline]
    pub fn bytes(&self, range: Range<usize>) -> &[u8] {
        &self.padded.as_bytes()[range.start - self.origin..range.end - self.origin]
    }

    pub fn push_back(&mut self, text: &str) {
        self.padded.push_str(text);
    }

    pub fn push_front(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        if self.start - self.origin < text.len() {
            let more = text.len() + self.padded.len() / 2;
            self.padded.insert_str(0, &" ".repeat(more));
            self.origin -= more;
        }
        self.start -= text.len();
        self.padded.replace_range(self.start - self.origin..self.start - self.origin + text.len(), text);
    }
}
