//! Values in the store, and the operations on them that both engines share.
//!
//! A constructor is a symbol, and with arguments a list that starts with that symbol.

use crate::ast::{OnText, Operator, Primitive};
use rewrite_core::{Diagnostic, Form, Result, Runtime, Span, Stop, Store, Term};

pub use rewrite_core::machine::lazy::{CHOICE, CLOSURE, CUT, FAIL, extend};

/// What is left of a function in a result.
pub const FUNCTION: Term = Form::new(1).constant();
/// For display: an operator's symbol and its two operands.
pub const INFIX: Form = Form::new(5);
/// For display: the list of definitions, and the body.
pub const LET: Form = Form::new(6);
/// For display: the function of a view.
pub const VIEW: Form = Form::new(7);
/// For display: the value that a pattern asks for.
pub const EQUALS: Form = Form::new(8);

/// The constructor of tuples with `len` parts: `<>`, `<_>`, `<_,_>` and so on.
pub fn tuple(store: &mut Store, len: usize) -> Term {
    store.symbol(&format!("<{}>", vec!["_"; len].join(",")))
}

/// How many parts the tuples of this constructor have, if it makes tuples.
pub fn tuple_len(store: &Store, constructor: Term) -> Option<usize> {
    let name = store.name(constructor);
    (name == "<>" || name.starts_with("<_")).then(|| (name.len() - 1) / 2)
}

/// The constructor of a constructed value, without any annotations.
pub fn constructor(value: Term) -> Option<Term> {
    if value.is_symbol() { Some(value.placed(0)) } else { value.head() }
}

pub fn truth(store: &mut Store) -> [Term; 2] {
    ["False", "True"].map(|name| store.symbol(name))
}

/// A number that equal values share, once they have been evaluated in full.
pub fn hash(store: &Store, value: Term) -> Term {
    const HASHED_PARTS: usize = 1000;
    Term::index((store.hash(value, HASHED_PARTS) >> 34) as usize)
}

/// An operator on two values, neither of which is `fail`. Equality is the engines' own business.
pub fn calculate(runtime: &mut Runtime, operator: &Operator, [left, right]: [Term; 2], span: Span) -> Result<Term> {
    let truth = truth(&mut runtime.store);
    match operator.primitive {
        Some(Primitive::Arithmetic(operation)) if left.is_integer() && right.is_integer() => {
            runtime.meter.blame = None;
            runtime.calculate(operation, left, right, truth).map_err(|stop| match stop {
                Stop::Failed(error) => Stop::failed(error.at(span)),
                other => other,
            })
        }
        Some(Primitive::Text(OnText::Error)) if left.is_text() => {
            Err(Stop::failed(Diagnostic::error(runtime.store.text(left).trim_end()).at(span)))
        }
        Some(Primitive::Text(which)) if left.is_text() && right.is_text() => {
            let text = runtime.store.text(left);
            let more = runtime.store.text(right);
            let first = text.chars().next().map_or(0, char::len_utf8);
            let len = text.len();
            runtime.require_memory(len + 2 * more.len())?;
            Ok(match which {
                OnText::Join => runtime.store.append(&[left, right]),
                OnText::First => runtime.store.substring(left, 0..first),
                _ => runtime.store.substring(left, first..len),
            })
        }
        Some(Primitive::Text(which)) => {
            let wrong = describe(&runtime.store, if left.is_text() { right } else { left });
            let need = match which {
                OnText::Join => "`implode` needs strings",
                OnText::Error => "`error` needs a string",
                _ => "`explode` needs a string",
            };
            Err(error(format!("{need}, but got {wrong}"), span))
        }
        _ => {
            let wrong = describe(&runtime.store, if left.is_integer() { right } else { left });
            Err(error(format!("`{}` needs integers, but got {wrong}", operator.text), span))
        }
    }
}

fn describe(store: &Store, value: Term) -> String {
    match constructor(value) {
        Some(constructor) => format!("a value made by `{}`", store.name(constructor)),
        None if value.is_text() => "a string".into(),
        None if value.is_integer() => "an integer".into(),
        None => "a function".into(),
    }
}

pub fn not_a_function(store: &Store, value: Term, span: Span) -> Stop {
    error(format!("{} cannot be applied to an argument", describe(store, value)), span)
}

pub fn functions_compared(span: Span) -> Stop {
    error("functions cannot be compared".into(), span)
}

pub fn depends_on_itself(span: Span) -> Stop {
    let error = Diagnostic::error("this value depends on itself").at(span);
    Stop::failed(error.help("recursion must go through a rule or a constructor"))
}

fn error(message: String, span: Span) -> Stop {
    let error = Diagnostic::error(message).at(span);
    Stop::failed(
        error.help("this is an error, not `fail`, so no choice catches it; `rewrite check` finds most of these"),
    )
}
