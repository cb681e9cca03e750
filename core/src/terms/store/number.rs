//! Integers of any size. One that fits a word is always stored as a word.

use super::blob::Blob;
use super::cells::Store;
use crate::terms::word::{Form, Term};
use num_bigint::BigInt;
use num_integer::Integer;
use std::borrow::Cow;
use std::cmp::Ordering;

/// An operation on two integers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Divide,
    /// Takes the sign of the divisor.
    Modulo,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Arithmetic {
    /// The result, if operands and result all fit a word. `truth` holds false, then true.
    #[inline]
    pub fn on_small(self, left: Term, right: Term, truth: [Term; 2]) -> Option<Term> {
        let a = left.as_small()?;
        let b = right.as_small()?;
        match self {
            Arithmetic::Add => Term::small(a + b),
            Arithmetic::Subtract => Term::small(a - b),
            Arithmetic::Multiply => Term::small(a.checked_mul(b)?),
            Arithmetic::Divide | Arithmetic::Modulo if b == 0 => None,
            Arithmetic::Divide => Term::small(Integer::div_floor(&a, &b)),
            Arithmetic::Modulo => Term::small(a.mod_floor(&b)),
            _ => Some(truth[usize::from(self.accepts(a.cmp(&b)))]),
        }
    }

    #[inline]
    fn accepts(self, order: Ordering) -> bool {
        match self {
            Arithmetic::Less => order.is_lt(),
            Arithmetic::LessOrEqual => order.is_le(),
            Arithmetic::Greater => order.is_gt(),
            _ => order.is_ge(),
        }
    }
}

impl Store {
    /// An integer.
    pub fn integer(&mut self, value: BigInt) -> Term {
        match i64::try_from(&value).ok().and_then(Term::small) {
            Some(small) => small,
            None => self.blob(Form::BIG, Blob::Big(value)),
        }
    }

    /// The integer that `digits` spells in decimal, with a `-` in front if it is negative.
    pub fn parse_integer(&mut self, digits: &str) -> Option<Term> {
        let magnitude = digits.strip_prefix('-').unwrap_or(digits);
        if magnitude.is_empty() || !magnitude.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        digits.parse().ok().and_then(Term::small).or_else(|| {
            let value = decimal(magnitude);
            Some(self.integer(if digits.starts_with('-') { -value } else { value }))
        })
    }

    /// The value of an integer of any size.
    pub fn big(&self, term: Term) -> Option<Cow<'_, BigInt>> {
        match term.is(Form::BIG).then(|| &self.blobs[term.address()]) {
            Some(Blob::Big(value)) => Some(Cow::Borrowed(value)),
            _ => term.as_small().map(|small| Cow::Owned(small.into())),
        }
    }

    /// `None` if an operand is no integer, or on division by zero. `truth` holds false, then true.
    pub fn calculate(&mut self, operation: Arithmetic, left: Term, right: Term, truth: [Term; 2]) -> Option<Term> {
        if let Some(small) = operation.on_small(left, right, truth) {
            return Some(small);
        }
        let a = self.big(left)?;
        let b = self.big(right)?;
        let a = a.as_ref();
        let b = b.as_ref();
        let value = match operation {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            Arithmetic::Divide | Arithmetic::Modulo if right == Term::index(0) => return None,
            Arithmetic::Divide => a.div_floor(b),
            Arithmetic::Modulo => a.mod_floor(b),
            _ => return Some(truth[usize::from(operation.accepts(a.cmp(b)))]),
        };
        Some(self.integer(value))
    }
}

/// Reads by halves, since reading digit by digit takes quadratic time.
fn decimal(digits: &str) -> BigInt {
    if digits.len() <= 2000 {
        return digits.parse().unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    decimal(high) * BigInt::from(10).pow(low.len() as u32) + decimal(low)
}
