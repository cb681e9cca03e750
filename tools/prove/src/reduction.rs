//! Reduction orders as the textbooks have them, in the forms that the checker knows.

use crate::check::Decrease;
use crate::proof::{Affine, Algebra, Argument, Interpretation, Order, Status};
use crate::tree::{Rule, Symbol};
use std::collections::{BTreeMap, BTreeSet};

/// Each symbol with its arity.
pub type Signature = BTreeMap<Symbol, usize>;

#[derive(Clone)]
pub enum Reduction {
    /// A path order, which may compare values first.
    Paths(Order),
    /// Knuth and Bendix's order, with its weights.
    Weights(Order, BTreeMap<Symbol, i64>),
    Polynomials(Interpretation),
}

/// A strict order on symbols.
#[derive(Clone, Default)]
pub struct Precedence {
    /// A total order that holds it.
    pub ranks: BTreeMap<Symbol, u64>,
    /// All its pairs, unless it is that total order.
    pub pairs: Option<BTreeSet<[Symbol; 2]>>,
}

impl Precedence {
    /// The greatest first.
    pub fn total(symbols: &[Symbol]) -> Precedence {
        Precedence { ranks: symbols.iter().rev().copied().zip(0..).collect(), pairs: None }
    }

    /// The lexicographic path order. It compares the arguments of some symbols `from_the_right`.
    pub fn paths(self, signature: &Signature, from_the_right: impl Fn(Symbol) -> bool) -> Order {
        let status = |(&symbol, &arity): (&Symbol, &usize)| {
            let mut seen: Vec<usize> = (0..arity).collect();
            if from_the_right(symbol) {
                seen.reverse();
            }
            (symbol, Status::Ranked(self.ranks.get(&symbol).copied().unwrap_or(0), seen))
        };
        Order { algebra: None, paths: Some(signature.iter().map(status).collect()), precedence: self.pairs }
    }
}

impl Reduction {
    /// With admissible weights, this order is the path order after a comparison of weights.
    pub fn by_weights(paths: Order, signature: &Signature, weights: BTreeMap<Symbol, i64>) -> Reduction {
        // A variable weighs 1, but the values of an algebra start at 0. So each value is one less than the weight.
        let function = |(&symbol, &arity): (&Symbol, &usize)| {
            (
                symbol,
                vec![Affine { constant: vec![weights[&symbol] + arity as i64 - 1], factors: vec![vec![1]; arity] }],
            )
        };
        let algebra = Algebra { dimension: 1, functions: signature.iter().map(function).collect() };
        Reduction::Weights(Order { algebra: Some(algebra), ..paths }, weights)
    }

    /// Whether the left side of a rule is greater than its right.
    pub fn orients(&self, rule: &Rule) -> bool {
        let decrease = match self {
            Reduction::Paths(order) | Reduction::Weights(order, _) => order.compare(&rule.left, &rule.right),
            Reduction::Polynomials(interpretation) => interpretation.compare(rule),
        };
        decrease == Decrease::Strict && rule.is_proper()
    }

    /// The proof that rules end which it orients.
    pub fn proof(&self, rules: &[Rule]) -> Vec<Argument> {
        vec![match self {
            Reduction::Paths(order) | Reduction::Weights(order, _) => Argument::Remove(order.clone(), rules.to_vec()),
            Reduction::Polynomials(interpretation) => Argument::Interpret(interpretation.clone(), rules.to_vec()),
        }]
    }
}
