//! Reads the editor's messages. A bad one is reported and passed over, so that the conversation goes on.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

const MAX_MESSAGE_BYTES: u64 = 256 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

/// A message, or the response that says why it is none.
pub type Incoming = Result<Message, Value>;

/// The next message, unless the input has ended.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let Some(length) = read_header(input)? else {
        return Some(Err(refusal(Value::Null, ErrorCode::ParseError, "the header has no valid Content-Length")));
    };
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut input.take(length), &mut io::sink()).ok()?;
        return Some(Err(refusal(Value::Null, ErrorCode::InvalidRequest, "the message has over 256 MiB")));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(parse(&String::from_utf8_lossy(&body)))
}

/// The length that the next header gives, unless the input has ended.
fn read_header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let mut length = None;
    let mut is_empty = true;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&line).trim().to_lowercase();
        if line.is_empty() && !is_empty {
            return Some(length);
        }
        is_empty &= line.is_empty();
        // The body of a message whose length was wrong may stand before the name.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        }
    }
}

fn parse(body: &str) -> Incoming {
    let value: Value = serde_json::from_str(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(body)))
        .map_err(|cause| refusal(Value::Null, ErrorCode::ParseError, &cause.to_string()))?;
    let id = value.get("id").cloned().unwrap_or_default();
    serde_json::from_value(value).map_err(|_| refusal(id, ErrorCode::InvalidRequest, "this is no JSON-RPC message"))
}

/// An editor may hold half of a surrogate pair. U+FFFD is as wide, so every column stays right.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::new();
    let mut rest = json;
    while let Some(start) = rest.find('\\') {
        mended += &rest[..start];
        rest = &rest[start..];
        let (length, replacement) = match unit(rest) {
            Some(0xd800..0xdc00) if matches!(unit(&rest[6..]), Some(0xdc00..0xe000)) => (12, None),
            Some(0xd800..0xe000) => (6, Some("\\ufffd")),
            _ => (rest.ceil_char_boundary(2), None),
        };
        mended += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

fn refusal(id: Value, code: ErrorCode, message: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } })
}

/// Sends a response that `lsp_server` cannot, since it may have no id.
pub fn write_refusal(output: &mut impl Write, refusal: &Value) -> io::Result<()> {
    let body = refusal.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
