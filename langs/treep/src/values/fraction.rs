//! Exact numbers, as the library's `fraction` has them: an integer, or the list `over n d`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::Ratio;
use rewrite_core::{Store, Term};
use std::cmp::Ordering;
use std::num::IntErrorKind;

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
        "/" | "%" if b.numer().is_zero() => return None,
        "/" => a / b,
        "%" => remainder(a, b),
        "<" => return Some(truth[usize::from(a < b)]),
        ">" => return Some(truth[usize::from(a > b)]),
        "<=" => return Some(truth[usize::from(a <= b)]),
        ">=" => return Some(truth[usize::from(a >= b)]),
        _ => return None,
    };
    Some(write(store, over, number))
}

/// What is left of a division that rounds down.
fn remainder<N: Number>(dividend: Ratio<N>, divisor: Ratio<N>) -> Ratio<N> {
    let (a, b) = dividend.into_raw();
    let (c, d) = divisor.into_raw();
    Ratio::new((a * d.clone()).mod_floor(&(c * b.clone())), b * d)
}

/// Whether a term is `over n d` with two integers, in a program that has imported `fraction`.
#[inline]
pub fn is_fraction(store: &Store, term: Term) -> bool {
    if store.ratio.is_none() || term.head() != store.ratio || term.flat_len() != Some(3) {
        return false;
    }
    let [_, above, below] = store.fields(term);
    above.is_integer() && store.big(below).is_some_and(|below| *below > BigInt::ZERO)
}

/// The order of two numbers by their values, if both are numbers.
pub fn compare(store: &Store, left: Term, right: Term) -> Option<Ordering> {
    fn compare_as<N: Number>(store: &Store, over: Term, left: Term, right: Term) -> Option<Ordering> {
        let (a, b) = read::<N>(store, over, left)?.into_raw();
        let (c, d) = read::<N>(store, over, right)?.into_raw();
        Some((a * d).cmp(&(c * b)))
    }
    let over = store.ratio?;
    compare_as::<i128>(store, over, left, right).or_else(|| compare_as::<BigInt>(store, over, left, right))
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
            Some((number, exponent)) => (number, power_of_ten(exponent)?),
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

/// An exponent. One that is too large for a word is still an exponent.
fn power_of_ten(text: &str) -> Option<i32> {
    match text.parse::<i32>() {
        Err(error) if matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => Some(i32::MAX),
        parsed => parsed.ok(),
    }
}
