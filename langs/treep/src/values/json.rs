//! JSON's values, as the library's `json` has them.

use crate::values::bracketed::{Brackets, count};
use rewrite_core::syntax::json::{Encoding, Value};
use rewrite_core::{Store, Term, Terms};

/// The module's words, whose symbols depend on who imports it.
pub struct Words {
    brackets: Brackets,
    object: Term,
    entry: Term,
    real: Term,
    booleans: [Term; 2],
    null: Term,
}

impl Words {
    /// As the main file has them.
    pub fn as_spelt(store: &mut Store, brackets: Brackets) -> Words {
        let [object, entry, real, no, yes, null] =
            ["object", "entry", "real", "false", "true", "null"].map(|word| store.symbol(word));
        Words { brackets, object, entry, real, booleans: [no, yes], null }
    }

    /// From the list `[object entry real false true null]`.
    pub fn new(store: &Store, brackets: Brackets, list: Term) -> Option<Words> {
        let words: Vec<Term> = brackets.elements(store, list)?.collect();
        let [object, entry, real, no, yes, null] = words.try_into().ok()?;
        Some(Words { brackets, object, entry, real, booleans: [no, yes], null })
    }
}

impl Encoding for Words {
    fn encode(&self, store: &mut Store, value: Value<'_>) -> Term {
        match value {
            Value::Object(parts) => {
                let fields: Terms =
                    parts.chunks(2).map(|field| store.list(&[self.entry, field[0], field[1]])).collect();
                let fields = self.brackets.list(store, fields);
                store.list(&[self.object, fields])
            }
            Value::Array(elements) => self.brackets.list(store, elements.iter().copied()),
            Value::Real(digits) => {
                let digits = store.string(digits);
                store.list(&[self.real, digits])
            }
            Value::Boolean(truth) => self.booleans[usize::from(truth)],
            Value::Null => self.null,
        }
    }

    fn decode<'s>(&self, store: &'s Store, term: Term) -> Option<Value<'s>> {
        if let Some(elements) = self.brackets.elements(store, term) {
            return Some(Value::Array(elements.collect()));
        }
        if let Some(fields) = argument(store, self.object, term) {
            let mut parts = Vec::new();
            for field in self.brackets.elements(store, fields)? {
                let is_entry = field.flat_len() == Some(3) && field.head() == Some(self.entry);
                parts.extend(&is_entry.then(|| store.cell(field))?[1..]);
            }
            return Some(Value::Object(parts.into()));
        }
        if let Some(digits) = argument(store, self.real, term) {
            return Some(Value::Real(store.text(digits).into()));
        }
        let boolean = self.booleans.iter().position(|&word| word == term);
        boolean.map(|index| Value::Boolean(index == 1)).or((term == self.null).then_some(Value::Null))
    }
}

/// The `x` of `word x`.
fn argument(store: &Store, word: Term, term: Term) -> Option<Term> {
    (term.flat_len() == Some(2) && term.head() == Some(word)).then(|| store.field(term, 1))
}

/// The value of an object's last field with this key, if it has one. Nothing at all, if the term is no object.
pub fn field(store: &Store, brackets: Brackets, [key, term, object]: [Term; 3]) -> Option<Option<Term>> {
    let fields = argument(store, object, term).filter(|&fields| brackets.enclose(store, fields))?;
    let has_key = |field: &Term| field.flat_len() == Some(3) && store.equal(store.field(*field, 1), key);
    let mut from_last = (1..=count(store, fields)).rev().map(|index| store.child(fields, index));
    Some(from_last.find(has_key).map(|field| store.field(field, 2)))
}
