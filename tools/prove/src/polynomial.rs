//! Polynomials with integer coefficients. An operation gives nothing if its result is too large.

use std::collections::BTreeMap;

const MAX_MONOMIALS: usize = 3000;
const MAX_DEGREE: usize = 64;
/// How often a variable is split into the cases 0 and larger.
const MAX_CASES: usize = 4;

/// The numbers of some variables, in order, each as often as its exponent says.
type Monomial = Vec<u32>;

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(pub BTreeMap<Monomial, i128>);

impl Polynomial {
    pub fn constant(value: i128) -> Polynomial {
        Polynomial((value != 0).then_some((Monomial::new(), value)).into_iter().collect())
    }

    pub fn variable(number: u32) -> Polynomial {
        Polynomial([(vec![number], 1)].into())
    }

    fn add(&mut self, monomial: Monomial, coefficient: i128) -> Option<()> {
        let sum = self.0.remove(&monomial).unwrap_or(0).checked_add(coefficient)?;
        if monomial.len() > MAX_DEGREE || self.0.len() > MAX_MONOMIALS {
            return None;
        }
        self.0.extend((sum != 0).then_some((monomial, sum)));
        Some(())
    }

    pub fn plus(mut self, other: &Polynomial) -> Option<Polynomial> {
        for (monomial, &coefficient) in &other.0 {
            self.add(monomial.clone(), coefficient)?;
        }
        Some(self)
    }

    pub fn minus(self, other: &Polynomial) -> Option<Polynomial> {
        self.plus(&other.times(&Polynomial::constant(-1))?)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        if self.0.len() * other.0.len() > 20 * MAX_MONOMIALS {
            return None;
        }
        let mut product = Polynomial::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut monomial = [&left[..], right].concat();
                monomial.sort_unstable();
                product.add(monomial, a.checked_mul(*b)?)?;
            }
        }
        Some(product)
    }

    /// With a polynomial for each variable.
    pub fn substitute(&self, value: &impl Fn(u32) -> Option<Polynomial>) -> Option<Polynomial> {
        let mut sum = Polynomial::default();
        for (monomial, &coefficient) in &self.0 {
            let mut product = Polynomial::constant(coefficient);
            for &variable in monomial {
                product = product.times(&value(variable)?)?;
            }
            sum = sum.plus(&product)?;
        }
        Some(sum)
    }

    /// With another polynomial for one variable.
    pub fn with(&self, variable: u32, value: &Polynomial) -> Option<Polynomial> {
        self.substitute(&|own| Some(if own == variable { value.clone() } else { Polynomial::variable(own) }))
    }

    /// With one more than a variable in its place.
    pub fn with_successor(&self, variable: u32) -> Option<Polynomial> {
        self.with(variable, &Polynomial::variable(variable).plus(&Polynomial::constant(1))?)
    }

    /// Its value, given that of each variable.
    pub fn at(&self, values: &[i128]) -> Option<i128> {
        let mut sum: i128 = 0;
        for (monomial, &coefficient) in &self.0 {
            let mut product = coefficient;
            for &variable in monomial {
                product = product.checked_mul(*values.get(variable as usize)?)?;
            }
            sum = sum.checked_add(product)?;
        }
        Some(sum)
    }

    /// Whether it is seen to be `bound` or more wherever each variable is `least` or more.
    pub fn is_at_least(&self, bound: i128, least: i128) -> bool {
        let shifted = self.substitute(&|variable| Polynomial::variable(variable).plus(&Polynomial::constant(least)));
        let excess = shifted.and_then(|shifted| shifted.minus(&Polynomial::constant(bound)));
        excess.is_some_and(|excess| excess.is_never_negative(MAX_CASES))
    }

    /// It is so if no coefficient is negative (Hong and Jakuš, 1998), or if it is so in two cases.
    fn is_never_negative(&self, cases: usize) -> bool {
        let Some((monomial, _)) = self.0.iter().find(|(_, coefficient)| **coefficient < 0) else { return true };
        let Some(&variable) = monomial.first().filter(|_| cases > 0) else { return false };
        let both = [self.with(variable, &Polynomial::default()), self.with_successor(variable)];
        both.into_iter().all(|case| case.is_some_and(|case| case.is_never_negative(cases - 1)))
    }

    /// As people write it, the highest degree first.
    pub fn text(&self, name: &dyn Fn(u32) -> String) -> String {
        let mut terms: Vec<(&Monomial, &i128)> = self.0.iter().collect();
        terms.sort_by_key(|(monomial, _)| std::cmp::Reverse(monomial.len()));
        let term = |(monomial, &coefficient): (&Monomial, &i128)| {
            let power =
                |run: &[u32]| if run.len() > 1 { format!("{}^{}", name(run[0]), run.len()) } else { name(run[0]) };
            let number = (coefficient.unsigned_abs() != 1 || monomial.is_empty())
                .then(|| coefficient.unsigned_abs().to_string());
            let factors: Vec<String> = number.into_iter().chain(monomial.chunk_by(u32::eq).map(power)).collect();
            format!("{} {}", if coefficient < 0 { "-" } else { "+" }, factors.join("*"))
        };
        let text = terms.into_iter().map(term).collect::<Vec<String>>().join(" ");
        if text.is_empty() { "0".into() } else { text.trim_start_matches("+ ").into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_is_no_less_than_its_base_but_is_less_than_twice_that_at_one() {
        let x = Polynomial::variable(0);
        let excess = x.times(&x).unwrap().minus(&x).unwrap();
        assert_eq!(excess.text(&|_| "x".into()), "x^2 - x");
        assert!(excess.is_at_least(0, 0) && !excess.is_at_least(1, 1) && excess.is_at_least(2, 2));
        let less = excess.minus(&x).unwrap();
        assert!(!less.is_at_least(0, 0) && less.is_at_least(0, 2));
        assert_eq!(less.at(&[1]), Some(-1));
    }
}
