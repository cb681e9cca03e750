//! The pragmas that need only the store, as functions that the machine calls without building the call.
//!
//! Each gives nothing for arguments of the wrong kind, or if it would have to wait for a stream or count its work.

use crate::values::bracketed::{self, Brackets};
use crate::values::chain::Chains;
use crate::values::form::{self, RULE, TABLE};
use crate::values::fraction::{self, Decimal};
use crate::values::json;
use crate::values::pragma::{OnCollection, OnData, OnFraction, OnTerm, OnText, PRAGMAS, Pragma};
use crate::values::table::{self, Place};
use rewrite_core::machine::{Function, Gives, Operation};
use rewrite_core::{Key, Store, Term};

/// Each of them. `truth` holds false, then true.
pub fn functions(store: &mut Store, truth: [Term; 2], brackets: Brackets, chains: Chains) -> Vec<Function> {
    let is_list = move |store: &Store, term: Term| brackets.enclose(store, term);
    let is_whole = |store: &Store, term: Term| term.is_text() && !store.is_open(term);
    let operation = |pragma: Pragma| -> Option<Operation> {
        let test = |holds: fn(&Store, Term, Term) -> bool| -> Operation {
            Box::new(move |store, &[first, second, ..]| Some(truth[usize::from(holds(store, first, second))]))
        };
        Some(match pragma {
            Pragma::Term(OnTerm::Same) => test(Store::equal),
            Pragma::Term(OnTerm::IsNumber) => test(|_, term, _| term.is_integer()),
            Pragma::Term(OnTerm::IsString) => test(|_, term, _| term.is_text()),
            Pragma::Term(OnTerm::IsSymbol) => test(|_, term, _| term.is_symbol()),
            Pragma::Term(OnTerm::IsList) => test(|_, term, _| term.is_list()),
            Pragma::Chain => Box::new(move |store, &[list, ..]| chains.group(store, list)),
            Pragma::Term(OnTerm::Callable) => Box::new(|_, &[function, ..]| (!function.is(RULE)).then_some(function)),
            Pragma::Term(OnTerm::Order) => {
                Box::new(|_, &[left, right, ..]| Term::small(left.as_small()?.cmp(&right.as_small()?) as i64))
            }
            Pragma::Collection(OnCollection::Count) => {
                Box::new(move |store, &[list, ..]| is_list(store, list).then(|| Term::index(store.len(list) - 2)))
            }
            Pragma::Collection(OnCollection::Nth) => Box::new(move |store, &[list, index, ..]| {
                (is_list(store, list) && index.is_integer())
                    .then(|| bracketed::nth(store, list, index).unwrap_or(truth[0]))
            }),
            Pragma::Collection(OnCollection::Append) => Box::new(move |store, &[left, right, ..]| {
                (is_list(store, left) && is_list(store, right)).then(|| bracketed::append(store, left, right))
            }),
            Pragma::Text(OnText::Integer) => Box::new(move |store, &[text, ..]| {
                is_whole(store, text).then(|| integer(store, text).unwrap_or(truth[0]))
            }),
            Pragma::Data(OnData::Field) => Box::new(move |store, &[key, value, object, _]| {
                let is_ready = key.is_text() && !store.has_streams();
                let found = is_ready.then(|| json::field(store, brackets, [key, value, object]))??;
                Some(found.unwrap_or(truth[0]))
            }),
            Pragma::Fraction(OnFraction::Lowest) => Box::new(move |store, &[above, below, over, _]| {
                fraction::lowest::<i128>(store, [above, below, over], truth[0])
            }),
            Pragma::Fraction(OnFraction::Exact) => {
                Box::new(move |store, &arguments| fraction::exact::<i128>(store, arguments, truth))
            }
            Pragma::Fraction(OnFraction::Decimal) => Box::new(move |store, &[text, over, ..]| {
                let decimal = Decimal::parse(store.text(text)).filter(|decimal| decimal.exponent.abs() < 18)?;
                decimal.value::<i128>(store, over)
            }),
            Pragma::Collection(OnCollection::Get) => Box::new(move |store, &[table, key, ..]| {
                is_ready(store, table, key).then(|| table::get(store, table, key).unwrap_or(truth[0]))
            }),
            Pragma::Collection(OnCollection::Put) => {
                Box::new(|store, &[table, key, value, _]| set(store, table, key, Some(value)))
            }
            Pragma::Collection(OnCollection::Remove) => {
                Box::new(|store, &[table, key, ..]| set(store, table, key, None))
            }
            _ => return None,
        })
    };
    let keyed = PRAGMAS.iter().filter_map(|entry| {
        let operation = operation(entry.pragma)?;
        let len = 1 + entry.parameters(0).len();
        let key = Key::list(form::symbol(store, entry.name), len);
        Some(Function { key, operation, gives: gives(entry.pragma) })
    });
    keyed.collect()
}

fn gives(pragma: Pragma) -> Gives {
    match pragma {
        Pragma::Collection(OnCollection::Nth) | Pragma::Data(OnData::Field) => Gives::Part,
        Pragma::Collection(OnCollection::Append) => Gives::ListOfParts,
        Pragma::Collection(OnCollection::Put) => Gives::Container,
        Pragma::Fraction(_) => Gives::Flat,
        Pragma::Term(OnTerm::Callable | OnTerm::Order) => Gives::Anything,
        Pragma::Term(_) => Gives::Truth,
        _ => Gives::Anything,
    }
}

/// The integer that a string spells, with any sign and white space.
pub fn integer(store: &mut Store, string: Term) -> Option<Term> {
    let text = store.text(string).trim();
    if let Some(small) = text.parse().ok().and_then(Term::small) {
        return Some(small);
    }
    let digits = text.strip_prefix('+').filter(|digits| !digits.starts_with('-')).unwrap_or(text).to_owned();
    store.parse_integer(&digits)
}

/// Whether this is a table, and a key that is sure to hold no open string.
fn is_ready(store: &Store, table: Term, key: Term) -> bool {
    table.is(TABLE) && (!store.has_streams() || store.len(key) == 0 && !store.is_open(key))
}

fn set(store: &mut Store, table: Term, key: Term, value: Option<Term>) -> Option<Term> {
    let place = is_ready(store, table, key).then(|| Place::new(store, table, key))?;
    (!place.is_contested()).then(|| place.set(store, value))
}
