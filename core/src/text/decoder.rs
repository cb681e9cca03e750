//! From bytes to text. A byte-order mark names the encoding, and for other text that is not UTF-8 `chardetng` does.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

fn guess(bytes: &[u8], is_whole: bool) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, is_whole);
    detector.guess(None, Utf8Detection::Allow)
}

/// The text of a whole file, or why it has none.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let mut text = String::from_utf8(bytes).or_else(|error| transcode(error.as_bytes()))?;
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\0') && text.matches('\0').count() * 4 > text.len() {
        return Err("it is binary, UTF-32, or UTF-16 without a byte-order mark; save it as UTF-8".into());
    }
    Ok(text)
}

fn transcode(bytes: &[u8]) -> Result<String, String> {
    let (text, encoding, is_damaged) = guess(bytes, true).decode(bytes);
    if is_damaged {
        return Err(format!("it starts as {} but is damaged; save it as UTF-8", encoding.name()));
    }
    Ok(text.into_owned())
}

/// Decodes bytes that come in pieces. A stream cannot wait for its end, so the first piece beyond ASCII decides.
#[derive(Default)]
pub struct Decoder {
    decoder: Option<encoding_rs::Decoder>,
    has_begun: bool,
    is_finished: bool,
}

impl Decoder {
    /// The characters that are complete after these bytes.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        self.is_finished = is_last;
        if self.decoder.is_none() && !bytes.is_ascii() {
            let encoding = guess(bytes, is_last);
            let decoder =
                if self.has_begun { encoding.new_decoder_without_bom_handling() } else { encoding.new_decoder() };
            self.decoder = Some(decoder);
        }
        self.has_begun = true;
        let Some(decoder) = &mut self.decoder else { return String::from_utf8_lossy(bytes).into_owned() };
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
        // With that much room, it takes all of the bytes.
        _ = decoder.decode_to_string(bytes, &mut text, is_last);
        text.shrink_to_fit();
        text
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
        for bytes in
            [&b"\xef\xbb\xbfa\xf0\x9f\x98\x80"[..], b"\xff\xfea\0\x3d\xd8\x00\xde", b"\xfe\xff\0a\xd8\x3d\xde\x00"]
        {
            assert_eq!(decode(bytes.into()).as_deref(), Ok("a😀"));
            (1..6).for_each(|size| assert_eq!(in_pieces(bytes, size), "a😀"));
        }
    }

    #[test]
    fn a_code_page_gives_its_own_letters() {
        for (encoding, text) in [
            (encoding_rs::WINDOWS_1251, "город,цена\nМосква,5\n"),
            (encoding_rs::WINDOWS_1252, "José, München, 5 €\n"),
            (encoding_rs::WINDOWS_1253, "Καλημέρα κόσμε\n"),
            (encoding_rs::SHIFT_JIS, "こんにちは、世界\n"),
        ] {
            let bytes = encoding.encode(text).0;
            assert_eq!(decode(bytes.to_vec()).as_deref(), Ok(text));
            assert_eq!(in_pieces(&bytes, 100), text);
        }
    }

    #[test]
    fn damaged_text_is_refused_as_a_file_and_marked_in_a_stream() {
        for (bytes, text) in [
            (&b"\xff\xfea\0b"[..], "a\u{fffd}"),
            (b"\xff\xfe\x3d\xd8a\0", "\u{fffd}a"),
            (b"\xef\xbb\xbfa\xe9 ", "a\u{fffd} "),
        ] {
            assert!(decode(bytes.into()).unwrap_err().contains("damaged"));
            (1..6).for_each(|size| assert_eq!(in_pieces(bytes, size), text));
        }
    }
}
