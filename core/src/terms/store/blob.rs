//! What does not fit in cells: the characters of strings, and large integers.

use num_bigint::BigInt;
use std::cell::Cell;

pub enum Blob {
    Buffer(Buffer),
    Big(BigInt),
    /// Only during a collection: the blob's new index.
    Moved(usize),
}

impl Blob {
    pub fn bytes(&self) -> usize {
        size_of::<Blob>()
            + match self {
                Blob::Buffer(buffer) => buffer.text.len(),
                Blob::Big(value) => value.bits() as usize / 8,
                Blob::Moved(_) => 0,
            }
    }
}

pub struct Buffer {
    pub text: String,
    /// A stretch known to hold no line feed.
    pub unbroken: Cell<(usize, usize)>,
}
