//! JSON (RFC 8259) to terms and back, at any depth. A language says which terms stand for its values.

use crate::runtime::{Result, Runtime};
use crate::terms::{Store, Term};
use crate::text::{Layout, Notation};
use json_event_parser::{JsonEvent, LowLevelJsonParser, LowLevelJsonSerializer};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

/// Records repeat their keys, so this many are remembered, to be shared.
const RECENT_KEYS: usize = 256;

/// The top of a value that is no string and no integer. Those are the store's own.
pub enum Value<'a> {
    /// Each key, and then its value.
    Object(Cow<'a, [Term]>),
    /// The elements.
    Array(Cow<'a, [Term]>),
    /// A number with a fraction or an exponent, as it is written.
    Real(Cow<'a, str>),
    /// `true` or `false`.
    Boolean(bool),
    /// `null`.
    Null,
}

/// How a language writes JSON's values.
pub trait Encoding {
    /// The term for a value.
    fn encode(&self, store: &mut Store, value: Value<'_>) -> Term;

    /// The value that a term stands for.
    fn decode<'s>(&self, store: &'s Store, term: Term) -> Option<Value<'s>>;
}

/// Why a text is not JSON.
pub struct Fault {
    /// The byte at which it goes wrong.
    pub at: usize,
    /// What is wrong there.
    pub cause: String,
}

/// The value that a string spells. Its own strings share that one's characters, unless they have escapes.
pub fn read(runtime: &mut Runtime, encoding: &impl Encoding, text: Term) -> Result<Result<Term, Fault>> {
    let mut parser = LowLevelJsonParser::new().with_max_stack_size(usize::MAX);
    let mut done = 0;
    let mut parts: Vec<Term> = Vec::new();
    // For each array or object that is open, where its parts begin.
    let mut open: Vec<usize> = Vec::new();
    let mut recent_keys = [Term::EMPTY; RECENT_KEYS];
    loop {
        runtime.tick()?;
        let store = &mut runtime.store;
        let outcome = parser.parse_next(&store.text_bytes(text)[done..], true);
        done += outcome.consumed_bytes;
        let event = match outcome.event {
            None => return Ok(Ok(parts.pop().unwrap_or_default())),
            Some(Ok(event)) => event,
            Some(Err(error)) => {
                let at = store.text(text).floor_char_boundary(error.location().start.offset as usize);
                return Ok(Err(Fault { at, cause: in_a_sentence(error.message()) }));
            }
        };
        let term = match event {
            JsonEvent::StartArray | JsonEvent::StartObject => {
                open.push(parts.len());
                continue;
            }
            JsonEvent::EndArray | JsonEvent::EndObject => {
                let first = open.pop().unwrap_or_default();
                let own = Cow::Borrowed(&parts[first..]);
                let value = if event == JsonEvent::EndArray { Value::Array(own) } else { Value::Object(own) };
                let term = encoding.encode(store, value);
                parts.truncate(first);
                term
            }
            JsonEvent::String(Cow::Owned(string)) | JsonEvent::ObjectKey(Cow::Owned(string)) => store.string(string),
            JsonEvent::String(Cow::Borrowed(part)) => {
                let bytes = bytes_of(part, store.text(text));
                store.substring(text, bytes)
            }
            JsonEvent::ObjectKey(Cow::Borrowed(part)) => {
                let recent = &mut recent_keys[FxBuildHasher.hash_one(part) as usize % RECENT_KEYS];
                if !recent.is_text() || store.text(*recent) != part {
                    let bytes = bytes_of(part, store.text(text));
                    *recent = store.substring(text, bytes);
                }
                *recent
            }
            JsonEvent::Number(digits) => match digits.parse().ok().and_then(Term::small) {
                Some(small) => small,
                None => {
                    let digits = digits.into_owned();
                    store.parse_integer(&digits).unwrap_or_else(|| encoding.encode(store, Value::Real(digits.into())))
                }
            },
            JsonEvent::Boolean(truth) => encoding.encode(store, Value::Boolean(truth)),
            JsonEvent::Null => encoding.encode(store, Value::Null),
        };
        parts.push(term);
    }
}

/// Where a slice of `text` lies in it.
fn bytes_of(part: &str, text: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

fn in_a_sentence(message: &str) -> String {
    let (first, rest) = message.split_at(message.ceil_char_boundary(1));
    first.to_lowercase() + rest
}

/// Writes values without spaces. Ask it for [`Printer::first_unfit`] first.
pub struct Printer<E>(pub E);

impl<E: Encoding> Printer<E> {
    /// A part of `term` that JSON has no value for.
    pub fn first_unfit(&self, store: &Store, term: Term) -> Option<Term> {
        let mut todo = vec![term];
        let mut seen = FxHashSet::default();
        while let Some(term) = todo.pop() {
            if term.is_text() || term.is_integer() || term.is_list() && !seen.insert(term) {
                continue;
            }
            match self.0.decode(store, term) {
                Some(Value::Object(parts)) if parts.iter().step_by(2).all(|key| key.is_text()) => {
                    todo.extend(parts.iter().rev())
                }
                Some(Value::Array(parts)) => todo.extend(parts.iter().rev()),
                Some(Value::Real(digits)) if is_number(&digits) => {}
                Some(Value::Boolean(_) | Value::Null) => {}
                _ => return Some(term),
            }
        }
        None
    }
}

fn is_number(text: &str) -> bool {
    let event = LowLevelJsonParser::new().parse_next(text.as_bytes(), true).event;
    matches!(event, Some(Ok(JsonEvent::Number(digits))) if digits == text)
}

impl<E: Encoding> Notation for Printer<E> {
    fn lay_out(&self, store: &Store, term: Term, _context: u8, layout: &mut Layout) {
        let mut enclose = |open, parts: &[Term], separators: [&'static str; 2], close| {
            layout.text(open);
            for (index, &part) in parts.iter().enumerate() {
                layout.text(if index == 0 { "" } else { separators[index % 2] });
                layout.child(usize::MAX, part, 0);
            }
            layout.text(close);
        };
        match self.0.decode(store, term) {
            Some(Value::Object(parts)) => enclose("{", &parts, [",", ":"], "}"),
            Some(Value::Array(parts)) => enclose("[", &parts, [",", ","], "]"),
            Some(Value::Real(digits)) => layout.atom(&digits),
            Some(Value::Boolean(truth)) => layout.text(if truth { "true" } else { "false" }),
            Some(Value::Null) => layout.text("null"),
            None if term.is_text() => layout.atom(&quoted(store.text(term))),
            None => layout.literal(store, term),
        }
    }
}

fn quoted(text: &str) -> String {
    let mut bytes = Vec::with_capacity(text.len() + 2);
    LowLevelJsonSerializer::new()
        .serialize_event(JsonEvent::String(text.into()), &mut bytes)
        .expect("a vector takes any bytes");
    String::from_utf8(bytes).expect("the serializer writes UTF-8")
}
