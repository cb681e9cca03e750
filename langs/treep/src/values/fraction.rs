//! Exact numbers, as the library's `fraction` has them: an integer, or the list `over n d`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::Ratio;
use rewrite_core::{Store, Term};

/// What a numerator and a denominator are while they are worked on.
pub trait Number: Integer + Clone + From<i64> {
    fn from_term(store: &Store, integer: Term) -> Option<Self>;

    fn into_term(self, store: &mut Store) -> Term;
}

/// It takes only integers that fit a word, so that no sum of two products can overflow.
impl Number for i128 {
    fn from_term(_: &Store, integer: Term) -> Option<i128> {
        integer.as_small().map(i128::from)
    }

    fn into_term(self, store: &mut Store) -> Term {
        i64::try_from(self).ok().and_then(Term::small).unwrap_or_else(|| store.integer(self.into()))
    }
}

impl Number for BigInt {
    fn from_term(store: &Store, integer: Term) -> Option<BigInt> {
        Some(store.big(integer)?.into_owned())
    }

    fn into_term(self, store: &mut Store) -> Term {
        store.integer(self)
    }
}

fn read<N: Number>(store: &Store, over: Term, term: Term) -> Option<Ratio<N>> {
    if term.flat_len() != Some(3) || term.head() != Some(over) {
        return N::from_term(store, term).map(Ratio::from_integer);
    }
    let [_, above, below] = store.fields(term);
    let below = N::from_term(store, below).filter(|below| *below > N::zero())?;
    Some(Ratio::new_raw(N::from_term(store, above)?, below))
}

fn write<N: Number>(store: &mut Store, over: Term, number: Ratio<N>) -> Term {
    let (above, below) = number.into_raw();
    let above = above.into_term(store);
    if below.is_one() {
        return above;
    }
    let below = below.into_term(store);
    store.list(&[over, above, below])
}

/// `over n d` in lowest terms, or `#f` if it is so already. Nothing, if `d` is 0 or an integer is no `N`.
pub fn lowest<N: Number>(store: &mut Store, [above, below, over]: [Term; 3], falsehood: Term) -> Option<Term> {
    let above = N::from_term(store, above)?;
    let below = N::from_term(store, below).filter(|below| !below.is_zero())?;
    let number = Ratio::new(above, below.clone());
    let is_unchanged = *number.denom() == below && !below.is_one();
    Some(if is_unchanged { falsehood } else { write(store, over, number) })
}

/// What an operator gives. Nothing, if an operand is no number of `N`, or on a division by zero.
pub fn exact<N: Number>(store: &mut Store, [operator, left, right, over]: [Term; 4], truth: [Term; 2]) -> Option<Term> {
    let a: Ratio<N> = read(store, over, left)?;
    let b: Ratio<N> = read(store, over, right)?;
    let number = match store.name(operator) {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" if b.numer().is_zero() => return None,
        "/" if a.is_integer() && b.is_integer() => (a / b).floor(),
        "/" => a / b,
        "<" => return Some(truth[usize::from(a < b)]),
        ">" => return Some(truth[usize::from(a > b)]),
        "<=" => return Some(truth[usize::from(a <= b)]),
        ">=" => return Some(truth[usize::from(a >= b)]),
        _ => return None,
    };
    Some(write(store, over, number))
}

pub fn is_number(store: &Store, over: Term, term: Term) -> bool {
    read::<BigInt>(store, over, term).is_some()
}

/// A number like `-1.25` or `1.5e3`: its digits, times ten to some power.
pub struct Decimal {
    digits: String,
    pub exponent: i64,
}

impl Decimal {
    pub fn parse(text: &str) -> Option<Decimal> {
        let text = text.trim();
        let (number, exponent) = match text.split_once(['e', 'E']) {
            Some((number, exponent)) => (number, exponent.parse::<i32>().ok()?),
            None => (text, 0),
        };
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, places) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let are_digits = whole.bytes().chain(places.bytes()).all(|byte| byte.is_ascii_digit());
        if !are_digits || whole.len() + places.len() == 0 {
            return None;
        }
        let sign = if number.starts_with('-') { "-" } else { "" };
        Some(Decimal { digits: [sign, whole, places].concat(), exponent: i64::from(exponent) - places.len() as i64 })
    }

    /// Its value, unless the digits or the power of ten are no `N`.
    pub fn value<N: Number>(&self, store: &mut Store, over: Term) -> Option<Term> {
        let digits = store.parse_integer(&self.digits)?;
        let digits = N::from_term(store, digits)?;
        let count = u32::try_from(self.exponent.unsigned_abs()).ok()?;
        let power = 10i64.checked_pow(count).and_then(Term::small);
        let power = power.unwrap_or_else(|| store.integer(BigInt::from(10).pow(count)));
        let power = N::from_term(store, power)?;
        let number = if self.exponent < 0 { Ratio::new(digits, power) } else { Ratio::from_integer(digits * power) };
        Some(write(store, over, number))
    }
}
