//! From bytes to text: UTF-16 after its byte-order mark, and else UTF-8 as far as it can be.

use std::char::DecodeUtf16Error;
use yore::code_pages::CP1252;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
}

const MARKS: [(&[u8], Encoding); 3] = [
    (b"\xef\xbb\xbf", Encoding::Utf8),
    (b"\xff\xfe", Encoding::Utf16LittleEndian),
    (b"\xfe\xff", Encoding::Utf16BigEndian),
];

/// Takes the byte-order marks off the start of `bytes`. Tools that add one to UTF-8 do not always look for one first.
fn take_marks(bytes: &mut Vec<u8>) -> Encoding {
    let mut encoding = Encoding::Utf8;
    let mut start = 0;
    while encoding == Encoding::Utf8
        && let Some(&(mark, marked)) = MARKS.iter().find(|(mark, _)| bytes[start..].starts_with(mark))
    {
        start += mark.len();
        encoding = marked;
    }
    bytes.drain(..start);
    encoding
}

impl Encoding {
    /// The code units of UTF-16. An odd byte at the end is left out.
    fn units(self, bytes: &[u8]) -> impl DoubleEndedIterator<Item = u16> {
        let unit = if self == Encoding::Utf16BigEndian { u16::from_be_bytes } else { u16::from_le_bytes };
        bytes.as_chunks().0.iter().map(move |&pair| unit(pair))
    }

    /// Where a character starts that the end of `bytes` cuts short, or else that end.
    fn cut(self, bytes: &[u8]) -> usize {
        if self == Encoding::Utf8 {
            let is_cut = |&at: &usize| {
                std::str::from_utf8(&bytes[at..])
                    .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
            };
            return (bytes.len().saturating_sub(3)..bytes.len()).find(is_cut).unwrap_or(bytes.len());
        }
        let is_half_a_pair = self.units(bytes).next_back().is_some_and(|unit| (0xd800..0xdc00).contains(&unit));
        let whole_units = bytes.len() / 2 - usize::from(is_half_a_pair);
        whole_units * 2
    }
}

/// UTF-8, in which each byte that is not valid is read as Windows-1252.
pub fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&CP1252.decode(chunk.invalid()));
    }
    text
}

/// The text of a whole file, or why it has none.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    let (text, is_utf8) = match take_marks(&mut bytes) {
        Encoding::Utf8 => match String::from_utf8(bytes) {
            Ok(text) => (text, true),
            Err(error) => (decode_mixed(error.as_bytes()), false),
        },
        utf16 => {
            let text: Result<String, DecodeUtf16Error> = char::decode_utf16(utf16.units(&bytes)).collect();
            let text = text.ok().filter(|_| bytes.len().is_multiple_of(2));
            (text.ok_or("it starts as UTF-16 but is damaged; save it as UTF-8")?, false)
        }
    };
    // Every ASCII character of UTF-16 or UTF-32 brings a zero byte with it, and binary files have runs of them.
    let zeros = || text.bytes().filter(|&byte| byte == 0).count();
    if text.contains('\0') && (zeros() * 4 > text.len() || !is_utf8 && text.contains("\0\0\0\0")) {
        return Err("it is binary, UTF-32, or UTF-16 without a byte-order mark; save it as UTF-8".into());
    }
    Ok(text)
}

/// Decodes bytes that come in pieces, to the text that they would give as a whole.
#[derive(Default)]
pub struct Decoder {
    /// The start of a byte-order mark or a character.
    pending: Vec<u8>,
    /// Known once the marks are over.
    encoding: Option<Encoding>,
    is_finished: bool,
}

impl Decoder {
    /// The characters that are complete after these bytes.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        self.pending.extend_from_slice(bytes);
        self.is_finished = is_last;
        let Some(encoding) = self.encoding.or_else(|| self.begin()) else { return String::new() };
        let mut whole = std::mem::take(&mut self.pending);
        if !is_last {
            self.pending = whole.split_off(encoding.cut(&whole));
        }
        if encoding == Encoding::Utf8 {
            return String::from_utf8(whole).unwrap_or_else(|error| decode_mixed(error.as_bytes()));
        }
        let cut = if is_last { encoding.cut(&whole) } else { whole.len() };
        let characters = char::decode_utf16(encoding.units(&whole[..cut]));
        let mut text: String = characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
        if cut < whole.len() {
            text.push(char::REPLACEMENT_CHARACTER);
        }
        text
    }

    /// Settles the encoding, unless the next bytes may yet make a mark.
    fn begin(&mut self) -> Option<Encoding> {
        let encoding = take_marks(&mut self.pending);
        let may_be_marked = encoding == Encoding::Utf8 && MARKS.iter().any(|(mark, _)| mark.starts_with(&self.pending));
        self.encoding = (self.is_finished || !may_be_marked).then_some(encoding);
        self.encoding
    }

    /// Whether the last piece has come.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_pieces(bytes: &[u8], size: usize) -> String {
        let mut decoder = Decoder::default();
        let text: String = bytes.chunks(size).map(|piece| decoder.decode(piece, false)).collect();
        text + &decoder.decode(&[], true)
    }

    #[test]
    fn pieces_of_any_size_give_the_text_of_the_whole() {
        for (bytes, text) in [
            (&b"\xef\xbb\xbf\xef\xbb\xbfa\xf0\x9f\x98\x80"[..], "a😀"),
            (b"\xff\xfea\0\x3d\xd8\x00\xde", "a😀"),
            (b"\xfe\xff\0a\xd8\x3d\xde\x00", "a😀"),
            (b"\x80 \xe9 \xc3\xa9 \x81\xc3", "€ é é \u{81}Ã"),
            (b"\xff", "ÿ"),
        ] {
            assert_eq!(decode(bytes.into()).as_deref(), Ok(text));
            (1..6).for_each(|size| assert_eq!(in_pieces(bytes, size), text));
        }
    }

    #[test]
    fn damaged_utf16_is_refused_as_a_file_and_marked_in_a_stream() {
        for (bytes, text) in [
            (&b"\xff\xfea\0b"[..], "a\u{fffd}"),
            (b"\xff\xfe\x3d\xd8a\0", "\u{fffd}a"),
            (b"\xff\xfea\0\x3d\xd8b", "a\u{fffd}"),
        ] {
            assert!(decode(bytes.into()).unwrap_err().contains("damaged"));
            (1..6).for_each(|size| assert_eq!(in_pieces(bytes, size), text));
        }
    }
}
