//! The pragmas of the library's `fraction`, on numbers of any size.

use crate::eval::context::Context;
use crate::values::fraction::{self, Decimal};
use crate::values::pragma::OnFraction;
use num_bigint::BigInt;
use rewrite_core::{Diagnostic, Result, Stop, Term};

/// Nothing, for operands that are no numbers.
pub fn perform(context: &mut Context<'_>, which: OnFraction, arguments: &[Term]) -> Result<Option<Term>> {
    let truth = context.shared.primitives.truth;
    let runtime = &mut *context.runtime;
    let by_zero = || Stop::failed(Diagnostic::error("division by zero").help("test the divisor first"));
    match (which, arguments) {
        (OnFraction::Lowest, &[above, below, over]) => {
            let lowest = fraction::lowest::<BigInt>(&mut runtime.store, [above, below, over], truth[0]);
            lowest.ok_or_else(by_zero).map(Some)
        }
        (OnFraction::Exact, &[operator, left, right, over]) => {
            let store = &runtime.store;
            if [left, right].iter().any(|&operand| !fraction::is_number(store, over, operand)) {
                return Ok(None);
            }
            let integers = [left, right].into_iter().flat_map(|operand| store.subterms(operand));
            let bits: u64 = integers.filter_map(|integer| Some(store.big(integer)?.bits())).sum();
            // Multiplying takes a few times the product's size as working space.
            runtime.require_memory(bits as usize / 2)?;
            let result = fraction::exact::<BigInt>(&mut runtime.store, [operator, left, right, over], truth);
            result.ok_or_else(by_zero).map(Some)
        }
        (OnFraction::Decimal, &[text, over]) => {
            let text = runtime.whole_string(text)?;
            let Some(decimal) = Decimal::parse(runtime.store.text(text)) else { return Ok(Some(truth[0])) };
            if decimal.exponent.abs() > MAX_EXPONENT {
                return Err(Stop::failed(Diagnostic::error("a power of ten can be at most 100,000")));
            }
            Ok(decimal.value::<BigInt>(&mut runtime.store, over))
        }
        _ => Ok(None),
    }
}

/// A few characters of a data file must not ask for a number that takes minutes to make.
const MAX_EXPONENT: i64 = 100_000;
