//! What the engine uses of `encoding_rs`, for a browser, whose texts are all UTF-8.

use std::borrow::Cow;

#[derive(PartialEq)]
pub struct Encoding;

pub static UTF_8: &Encoding = &Encoding;
pub static UTF_16LE: &Encoding = &Encoding;
pub static UTF_16BE: &Encoding = &Encoding;

impl Encoding {
    pub fn name(&self) -> &'static str {
        "UTF-8"
    }

    /// The text, its encoding, and whether it is damaged.
    pub fn decode<'a>(&'static self, bytes: &'a [u8]) -> (Cow<'a, str>, &'static Encoding, bool) {
        (String::from_utf8_lossy(bytes), self, str::from_utf8(bytes).is_err())
    }

    pub fn new_decoder(&self) -> Decoder {
        Decoder { pending: Vec::new() }
    }

    pub fn new_decoder_without_bom_handling(&self) -> Decoder {
        self.new_decoder()
    }
}

pub struct Decoder {
    /// The start of a character that the last piece ended in.
    pending: Vec<u8>,
}

impl Decoder {
    pub fn max_utf8_buffer_length(&self, len: usize) -> Option<usize> {
        len.checked_add(self.pending.len())
    }

    /// Gives the number of bytes that it has added to the text.
    pub fn decode_to_string(&mut self, bytes: &[u8], text: &mut String, _is_last: bool) -> usize {
        self.pending.extend(bytes);
        let complete = self.pending.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        text.push_str(complete);
        self.pending.drain(..complete.len()).len()
    }
}
