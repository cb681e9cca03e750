//! Text that arrives piece by piece, as a lazy list. A piece is freed once no string starts in it or before it.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::time::Duration;

/// Where the text of an open string comes from.
pub trait Feed {
    /// The next piece, which is empty at the end. With a `patience`, it gives up if none comes in that time.
    fn next(&self, patience: Option<Duration>) -> Option<String>;
}

struct Chunk {
    text: String,
    /// Empty until the feed has been asked. Nothing follows the last chunk.
    next: OnceCell<Option<Cursor>>,
    feed: Rc<dyn Feed>,
    /// The bytes of all chunks that are alive.
    held: Rc<Cell<usize>>,
}

impl Drop for Chunk {
    /// A long list must not be dropped by recursion.
    fn drop(&mut self) {
        self.held.set(self.held.get() - self.text.len());
        let mut next = self.next.take().flatten();
        while let Some(mut chunk) = next.and_then(|cursor| Rc::into_inner(cursor.chunk)) {
            next = chunk.next.take().flatten();
        }
    }
}

/// A position in such a text.
#[derive(Clone)]
pub struct Cursor {
    chunk: Rc<Chunk>,
    pub offset: usize,
}

impl Cursor {
    pub fn new(text: String, feed: Rc<dyn Feed>, held: Rc<Cell<usize>>) -> Cursor {
        held.set(held.get() + text.len());
        Cursor { chunk: Rc::new(Chunk { text, next: OnceCell::new(), feed, held }), offset: 0 }
    }

    /// What this chunk has from its byte `offset` on.
    pub fn piece_from(&self, offset: usize) -> &str {
        &self.chunk.text[offset..]
    }

    pub fn piece(&self) -> &str {
        self.piece_from(self.offset)
    }

    pub fn is_in_chunk_of(&self, other: &Cursor) -> bool {
        Rc::ptr_eq(&self.chunk, &other.chunk)
    }

    /// `text`, and then all from here on.
    pub fn after(self, text: String) -> Cursor {
        let front = Cursor::new(text, self.chunk.feed.clone(), self.chunk.held.clone());
        front.chunk.next.get_or_init(|| Some(self));
        front
    }

    /// What follows this chunk, if that has been read: `Some(None)` at the end.
    pub fn known_next(&self) -> Option<Option<&Cursor>> {
        self.chunk.next.get().map(Option::as_ref)
    }

    /// The same, after asking the feed.
    pub fn next(&self, patience: Option<Duration>) -> Option<Option<&Cursor>> {
        let Chunk { next, feed, held, .. } = &*self.chunk;
        if next.get().is_none() {
            let text = feed.next(patience)?;
            next.get_or_init(|| (!text.is_empty()).then(|| Cursor::new(text, feed.clone(), held.clone())));
        }
        self.known_next()
    }

    /// The position so many bytes on, which have been read.
    pub fn advanced(mut self, mut bytes: usize) -> Cursor {
        while let Some(Some(next)) = self.known_next().filter(|_| bytes >= self.piece().len()) {
            bytes -= self.piece().len();
            self = next.clone();
        }
        self.offset += bytes;
        self
    }

    /// This position, or the start of the next chunk that has text. Nothing at the end.
    pub fn filled(mut self) -> Option<Cursor> {
        while self.piece().is_empty() {
            self = self.next(None)??.clone();
        }
        Some(self)
    }

    /// The pieces that have been read.
    pub fn known(&self) -> impl Iterator<Item = &Cursor> {
        std::iter::successors(Some(self), |cursor| cursor.known_next()?)
    }
}
