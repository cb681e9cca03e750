//! A complete set of unifiers of flat terms (Stickel, 1981; Fages, 1987).

use super::{Modulo, sum};
use crate::check::steps::{Checked, require};
use crate::tree::{Substitution, Symbol, Tree};
use std::collections::BTreeMap;

/// Each subset of the least solutions of an equation is a case.
const MAX_SOLUTIONS: usize = 16;
const MAX_OPERANDS: usize = 8;

/// A unifier in the making.
#[derive(Clone)]
struct Case {
    equations: Vec<(Tree, Tree)>,
    unifier: Substitution,
    /// The first variable that is not in use.
    fresh: u32,
}

impl Modulo<'_> {
    pub(super) fn unifiers(&self, left: &Tree, right: &Tree, fresh: u32) -> Result<Vec<Substitution>, &'static str> {
        let mut todo =
            vec![Case { equations: vec![(left.clone(), right.clone())], unifier: Substitution::default(), fresh }];
        let mut found = Vec::new();
        while let Some(mut case) = todo.pop() {
            self.spend(1)?;
            let Some((left, right)) = case.equations.pop() else {
                found.push(case.unifier);
                continue;
            };
            let [left, right] = [left, right].map(|side| self.instance(&case.unifier, &side));
            self.solve(case, &left, &right, &mut todo)?;
        }
        Ok(found)
    }

    /// Adds the cases in which two terms are equal.
    fn solve(&self, mut case: Case, left: &Tree, right: &Tree, cases: &mut Vec<Case>) -> Checked {
        let (Some(symbol), Some(other)) = (left.root(), right.root()) else {
            // No law makes a term equal to a proper part of it, so a variable is bound as usual.
            cases.extend(case.unifier.unify(left, right).then_some(case));
            return Ok(());
        };
        if symbol != other {
            return Ok(());
        }
        if self.theory.associative.contains(&symbol) {
            return self.solve_sums(&case, symbol, [left, right], cases);
        }
        if self.theory.commutative.contains(&symbol) {
            let mut swapped = case.clone();
            swapped.equations.extend(left.arguments().iter().cloned().zip(right.arguments().iter().rev().cloned()));
            cases.push(swapped);
        }
        case.equations.extend(left.arguments().iter().cloned().zip(right.arguments().iter().cloned()));
        cases.push(case);
        Ok(())
    }

    /// Each operand becomes a sum of new variables, so that each of those is as often on the left as on the right.
    fn solve_sums(&self, case: &Case, symbol: Symbol, [left, right]: [&Tree; 2], cases: &mut Vec<Case>) -> Checked {
        let mut surplus: BTreeMap<&Tree, i32> = BTreeMap::new();
        for (side, sign) in [(left, 1), (right, -1)] {
            side.arguments().iter().for_each(|operand| *surplus.entry(operand).or_default() += sign);
        }
        let (operands, factors): (Vec<&Tree>, Vec<i32>) = surplus.into_iter().filter(|(_, count)| *count != 0).unzip();
        require(operands.len() <= MAX_OPERANDS, "the sums are short enough")?;
        let solutions = self.least_solutions(&factors)?;
        require(solutions.len() <= MAX_SOLUTIONS, "the sums are short enough")?;
        self.spend((1 << solutions.len()) / 8)?;
        for subset in 0..1u32 << solutions.len() {
            let chosen = || (0..).zip(&solutions).filter(move |(number, _)| subset >> number & 1 == 1);
            let count = |index: usize| chosen().map(|(_, solution)| solution[index]).sum::<usize>();
            // An operand with another symbol at its root is no sum.
            if !(0..operands.len()).all(|index| count(index) == 1 || count(index) > 1 && operands[index].is_variable())
            {
                continue;
            }
            let mut next = Case { fresh: case.fresh + solutions.len() as u32, ..case.clone() };
            for (index, &operand) in operands.iter().enumerate().rev() {
                let parts =
                    chosen().flat_map(|(number, solution)| vec![Tree::Variable(case.fresh + number); solution[index]]);
                next.equations.push((operand.clone(), sum(symbol, parts.collect())));
            }
            cases.push(next);
        }
        Ok(())
    }

    /// The least natural solutions of `factors[0]·x₀ + … = 0`, but for 0. None exceeds the largest factor (Huet, 1978).
    fn least_solutions(&self, factors: &[i32]) -> Result<Vec<Vec<usize>>, &'static str> {
        let base = 1 + factors.iter().map(|factor| factor.unsigned_abs() as usize).max().unwrap_or(0);
        let count = base.saturating_pow(factors.len() as u32);
        self.spend(count / 8)?;
        let mut least: Vec<Vec<usize>> = Vec::new();
        // Whatever lies below a solution is counted before it.
        for number in 1..count {
            let values: Vec<usize> = (0..factors.len() as u32).map(|place| number / base.pow(place) % base).collect();
            let total: i32 = values.iter().zip(factors).map(|(&value, factor)| value as i32 * factor).sum();
            let is_above = |lower: &Vec<usize>| lower.iter().zip(&values).all(|(lower, own)| lower <= own);
            if total == 0 && !least.iter().any(is_above) {
                least.push(values);
            }
        }
        Ok(least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::Theory;

    #[test]
    fn sums_of_variables_have_as_many_unifiers_as_are_known() {
        let theory = Theory { commutative: [0].into(), associative: [0].into() };
        let count = |left: &[u32], right: &[u32]| {
            let [left, right] = [left, right].map(|side| Tree::node(0, side.iter().copied().map(Tree::Variable)));
            let modulo = Modulo { theory: &theory, work: 100_000.into() };
            let unifiers = modulo.unifiers(&left, &right, 9).unwrap();
            assert!(unifiers.iter().all(|unifier| modulo.instance(unifier, &left) == modulo.instance(unifier, &right)));
            unifiers.len()
        };
        assert_eq!([count(&[0, 1], &[2, 3]), count(&[0, 1, 2], &[3, 4]), count(&[0, 1, 2], &[3, 4, 5])], [7, 25, 265]);
        assert_eq!([count(&[0, 0], &[1, 2]), count(&[0, 1], &[1, 0]), count(&[0, 1], &[0, 1, 2])], [5, 1, 0]);
    }
}
