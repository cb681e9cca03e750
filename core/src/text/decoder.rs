//! Decoding bytes that come in pieces, to the text that they would give as a whole.

use super::source::decode_mixed;
use encoding_rs::{Encoding, UTF_8};

const MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

/// The state between two pieces.
#[derive(Default)]
pub struct Decoder {
    /// The start of a byte-order mark or a character.
    pending: Vec<u8>,
    has_begun: bool,
    is_finished: bool,
    utf16: Option<encoding_rs::Decoder>,
}

impl Decoder {
    /// The characters that are complete after these bytes.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        self.pending.extend_from_slice(bytes);
        self.is_finished = is_last;
        while !self.has_begun {
            if !is_last && MARKS.iter().any(|mark| mark.len() > self.pending.len() && mark.starts_with(&self.pending)) {
                return String::new();
            }
            let (encoding, mark) = Encoding::for_bom(&self.pending).unwrap_or((UTF_8, 0));
            self.pending.drain(..mark);
            self.utf16 = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
            self.has_begun = mark == 0 || encoding != UTF_8;
        }
        let mut whole = std::mem::take(&mut self.pending);
        if let Some(decoder) = &mut self.utf16 {
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(whole.len()).unwrap_or_default());
            _ = decoder.decode_to_string(&whole, &mut text, is_last);
            return text;
        }
        let is_cut = |&at: &usize| {
            std::str::from_utf8(&whole[at..])
                .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
        };
        if let Some(at) = (whole.len().saturating_sub(3)..whole.len()).find(is_cut).filter(|_| !is_last) {
            self.pending = whole.split_off(at);
        }
        String::from_utf8(whole).unwrap_or_else(|error| decode_mixed(error.as_bytes()))
    }

    /// Whether the last piece has come.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }
}
