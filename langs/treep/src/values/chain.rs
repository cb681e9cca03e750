//! Chains of numbers and operators, like `1 + 2 * 3 < 8`.

use crate::values::bracketed::Brackets;
use crate::values::fraction;
use rewrite_core::{Store, Term, Terms};

/// Each operator with its level. A higher one binds more tightly.
const OPERATORS: [(&str, u8); 11] =
    [("+", 1), ("-", 1), ("*", 2), ("/", 2), ("%", 2), ("<", 0), (">", 0), ("<=", 0), (">=", 0), ("==", 0), ("!=", 0)];

#[derive(Clone, Copy)]
pub struct Chains {
    brackets: Brackets,
    /// The symbol of each operator.
    signs: [Term; 11],
}

impl Chains {
    pub fn new(store: &mut Store, brackets: Brackets) -> Chains {
        Chains { brackets, signs: OPERATORS.map(|(name, _)| store.symbol(name)) }
    }

    /// The elements of `[ … ]` as lists of three, by precedence and from the left. Nothing, if they are no chain.
    pub fn group(&self, store: &mut Store, list: Term) -> Option<Term> {
        let chain: Terms = self.brackets.elements(store, list)?.collect();
        let (&first, rest) = chain.split_first()?;
        let (pairs, []) = rest.as_chunks::<2>() else { return None };
        let is_number = |operand: Term| operand.is_integer() || fraction::is_fraction(store, operand);
        let comparisons = pairs.iter().filter(|&&[sign, _]| self.level(sign) == Some(0)).count();
        let is_chain = pairs.iter().all(|&[sign, operand]| self.level(sign).is_some() && is_number(operand));
        if !is_number(first) || !is_chain || comparisons > 1 {
            return None;
        }
        Some(self.climb(store, first, &mut &*pairs, 0))
    }

    fn level(&self, sign: Term) -> Option<u8> {
        self.signs.iter().position(|&own| own == sign).map(|index| OPERATORS[index].1)
    }

    /// Takes the operators of at least the level `lowest` off the front of `pairs`, each with its right operand.
    fn climb(&self, store: &mut Store, mut left: Term, pairs: &mut &[[Term; 2]], lowest: u8) -> Term {
        while let Some((&[sign, operand], later)) = pairs.split_first()
            && let Some(level) = self.level(sign).filter(|&level| level >= lowest)
        {
            *pairs = later;
            let right = self.climb(store, operand, pairs, level + 1);
            left = self.calculate(left, sign, right).unwrap_or_else(|| store.list(&[left, sign, right]));
        }
        left
    }

    /// What is quick and cannot go wrong is worked out at once.
    fn calculate(&self, left: Term, sign: Term, right: Term) -> Option<Term> {
        let left = left.as_small()?;
        let right = right.as_small()?;
        let [plus, minus, times, _, modulo, ..] = self.signs;
        Term::small(match sign {
            _ if sign == plus => left.checked_add(right)?,
            _ if sign == minus => left.checked_sub(right)?,
            _ if sign == times => left.checked_mul(right)?,
            _ if sign == modulo && right > 0 => left.rem_euclid(right),
            _ => return None,
        })
    }
}
