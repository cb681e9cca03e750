//! JSON's values as RhoStratego has them. As in an ATerm, a real number is a constructor that is spelt like one.

use crate::aterm::Input;
use crate::printer::{self, is_cons};
use crate::value;
use rewrite_core::syntax::json::{self, Encoding, Printer, Value};
use rewrite_core::{Diagnostic, Excerpt, Result, Runtime, SourceId, Span, Stop, Store, Term};

pub struct Constructors;

pub const PRINTER: Printer<Constructors> = Printer(Constructors);

/// Whether a file's name says that it is JSON.
pub fn is_named(runtime: &Runtime, source: SourceId) -> bool {
    runtime.sources.get(source).name.to_lowercase().ends_with(".json")
}

pub fn parse(runtime: &mut Runtime, source: SourceId) -> Result<Input> {
    let text = runtime.sources.get(source).text.clone();
    let string = runtime.store.string(&*text);
    let term = json::read(runtime, &Constructors, string)?.map_err(|fault| {
        let span = Span::new(source, fault.at..text.ceil_char_boundary(fault.at + 1));
        Diagnostic::error(format!("this is not JSON: {}", fault.cause)).at(span)
    })?;
    let span = runtime.sources.whole(source);
    Ok(Input { term, span, annotations: Default::default(), places: Default::default() })
}

/// Fails unless a result can be written as JSON.
pub fn require_fit(store: &Store, result: Term) -> Result<()> {
    let Some(unfit) = PRINTER.first_unfit(store, result) else { return Ok(()) };
    let shown = Excerpt::brief(store, &printer::Printer, unfit, 60);
    let error = Diagnostic::error(format!("the result holds `{shown}`, which JSON cannot"));
    Err(Stop::failed(
        error.help("JSON has `Object [<\"key\", value>]`, lists, strings, numbers, `True`, `False` and `Null`"),
    ))
}

impl Encoding for Constructors {
    fn encode(&self, store: &mut Store, value: Value<'_>) -> Term {
        match value {
            Value::Object(parts) => {
                let pair = value::tuple(store, 2);
                let fields: Vec<Term> = parts.chunks(2).map(|field| store.list(&[pair, field[0], field[1]])).collect();
                let fields = list(store, &fields);
                let object = store.symbol("Object");
                store.list(&[object, fields])
            }
            Value::Array(elements) => list(store, &elements),
            Value::Real(digits) => store.symbol(&digits),
            Value::Boolean(truth) => value::truth(store)[usize::from(truth)],
            Value::Null => store.symbol("Null"),
        }
    }

    fn decode<'s>(&self, store: &'s Store, term: Term) -> Option<Value<'s>> {
        let name = store.name(value::constructor(term)?);
        match (name, store.len(term)) {
            ("Nil", 0) | ("Cons", 3) => Some(Value::Array(elements(store, term)?.into())),
            ("True" | "False", 0) => Some(Value::Boolean(name == "True")),
            ("Null", 0) => Some(Value::Null),
            ("Object", 2) => {
                let mut parts = Vec::new();
                for field in elements(store, store.field(term, 1))? {
                    let is_pair = store.len(field) == 3 && printer::is_tuple(store, field);
                    parts.extend(&is_pair.then(|| store.cell(field))?[1..]);
                }
                Some(Value::Object(parts.into()))
            }
            (_, 0) if name.ends_with(|last: char| last.is_ascii_digit()) => Some(Value::Real(plain_real(name).into())),
            _ => None,
        }
    }
}

fn list(store: &mut Store, elements: &[Term]) -> Term {
    let [nil, cons] = ["Nil", "Cons"].map(|name| store.symbol(name));
    elements.iter().rfold(nil, |tail, &head| store.list(&[cons, head, tail]))
}

fn elements(store: &Store, mut list: Term) -> Option<Vec<Term>> {
    let mut elements = Vec::new();
    while is_cons(store, list) {
        elements.push(store.field(list, 1));
        list = store.field(list, 2);
    }
    (store.name(list) == "Nil").then_some(elements)
}

/// An ATerm may write `+.5` or `00.5`, and JSON only `0.5`.
fn plain_real(spelling: &str) -> String {
    let sign = if spelling.starts_with('-') { "-" } else { "" };
    let digits = spelling.trim_start_matches(['+', '-']).trim_start_matches('0');
    let zero = if digits.starts_with(|first: char| first.is_ascii_digit()) { "" } else { "0" };
    let is_number = spelling.starts_with(|first: char| !first.is_alphabetic());
    if is_number { [sign, zero, digits].concat() } else { spelling.into() }
}
