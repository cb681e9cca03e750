//! Terms from and to `serde_json`'s values, in the words of Treep's module `json`.

use super::term::{Node, Term, View};
use rewrite_core::deep;
use serde_json::{Map, Number, Value};

/// Whatever handles a [`Value`] recurses on its depth, even dropping it.
const MAX_DEPTH: usize = 512;

/// As Treep's `readJson` would give it. No string becomes a symbol, so no data can call a function.
///
/// ```
/// let value = serde_json::json!({"name": "Ada", "scores": [1, 2.5, null]});
/// let term = rewrite::Term::from(&value);
/// assert_eq!(term.to_string(), r#"object ([ (entry "name" "Ada") (entry "scores" ([ 1 (real "2.5") null ])) ])"#);
/// assert_eq!(term.to_json(), Some(value));
/// ```
impl From<&Value> for Term {
    fn from(value: &Value) -> Term {
        let part = |value: &Value| deep(|| Term::from(value));
        match value {
            Value::Null => Term::symbol("null"),
            Value::Bool(truth) => Term::symbol(if *truth { "true" } else { "false" }),
            Value::Number(number) if let Some(integer) = number.as_i64() => integer.into(),
            Value::Number(number) if number.is_u64() => Term(Node::BigInteger(number.to_string().into())),
            Value::Number(number) => Term::call("real", [number.to_string().as_str().into()]),
            Value::String(text) => text.as_str().into(),
            Value::Array(elements) => Term::bracketed(elements.iter().map(part)),
            Value::Object(fields) => {
                let entries = fields.iter().map(|(key, value)| Term::call("entry", [key.as_str().into(), part(value)]));
                Term::call("object", [Term::bracketed(entries)])
            }
        }
    }
}

impl Term {
    /// The value that it stands for, as for Treep's `writeJson`.
    ///
    /// There is none for any other term, for a number that a [`Value`] cannot hold, or beyond 512 levels.
    pub fn to_json(&self) -> Option<Value> {
        value_of(self, MAX_DEPTH)
    }
}

fn value_of(term: &Term, levels: usize) -> Option<Value> {
    let part = |term: &Term| deep(|| value_of(term, levels.checked_sub(1)?));
    if let Some(elements) = term.as_bracketed() {
        return elements.iter().map(part).collect();
    }
    match term.view() {
        View::Integer(integer) => return Some(integer.into()),
        View::BigInteger(digits) => return digits.parse::<u64>().ok().map(Value::from),
        View::String(text) => return Some(text.into()),
        _ => {}
    }
    match term.as_call()? {
        ("null", []) => Some(Value::Null),
        (word @ ("true" | "false"), []) => Some(Value::Bool(word == "true")),
        ("real", [digits]) => digits.as_str()?.parse::<Number>().ok().map(Value::Number),
        ("object", [entries]) => {
            let mut fields = Map::new();
            for entry in entries.as_bracketed()? {
                let ("entry", [key, value]) = entry.as_call()? else { return None };
                fields.insert(key.as_str()?.into(), part(value)?);
            }
            Some(Value::Object(fields))
        }
        _ => None,
    }
}
