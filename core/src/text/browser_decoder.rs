//! From bytes to text in the playground. Its files are strings of the browser, so all is UTF-8, and it needs no code pages.

/// The text of a whole file, or why it has none.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| error.to_string())
}

/// Decodes bytes that come in pieces.
#[derive(Default)]
pub struct Decoder {
    /// The start of a character that the last piece ended in.
    pending: Vec<u8>,
    is_finished: bool,
}

impl Decoder {
    /// The characters that are complete after these bytes.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        self.is_finished = is_last;
        self.pending.extend(bytes);
        let text: String = self.pending.utf8_chunks().next().map_or("", |chunk| chunk.valid()).into();
        self.pending.drain(..text.len());
        text
    }

    /// Whether the last piece has come.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }
}
