//! What the engine uses of `chardetng`, for a browser, whose texts are all UTF-8.

use encoding_rs::{Encoding, UTF_8};

pub enum Iso2022JpDetection {
    Allow,
    Deny,
}

pub enum Utf8Detection {
    Allow,
}

pub struct EncodingDetector;

impl EncodingDetector {
    pub fn new(_: Iso2022JpDetection) -> EncodingDetector {
        EncodingDetector
    }

    pub fn feed(&mut self, _bytes: &[u8], _is_last: bool) {}

    pub fn guess(&self, _domain: Option<&[u8]>, _: Utf8Detection) -> &'static Encoding {
        UTF_8
    }
}
