//! The orders that completion tries: first the usual ones, and then ones that are drawn by lot.

use crate::proof::{Affine, Algebra, Order};
use crate::reduction::{Precedence, Reduction, Signature};
use crate::rewriting::signature;
use crate::tree::{Rule, Symbol};
use fastrand::Rng;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Of so many orders by lot, the one that orients the most equations is taken.
const DRAWS: usize = 4;

/// They are the same in each run.
pub struct Orders<'a> {
    equations: &'a [Rule],
    signature: Signature,
    usual: Vec<Reduction>,
    dice: Rng,
}

impl<'a> Orders<'a> {
    pub fn new(equations: &'a [Rule]) -> Orders<'a> {
        let mut orders =
            Orders { equations, signature: signature(equations), usual: Vec::new(), dice: Rng::with_seed(0) };
        let mut usual = Vec::new();
        for symbols in orders.usual_precedences() {
            let paths = |is_from_right: bool| Precedence::total(&symbols).paths(&orders.signature, |_| is_from_right);
            let weight = |(&symbol, &arity): (&Symbol, &usize)| (symbol, i64::from(arity != 1 || symbol != symbols[0]));
            let weighed =
                Reduction::by_weights(paths(false), &orders.signature, orders.signature.iter().map(weight).collect());
            usual.extend([Reduction::Paths(paths(false)), weighed, Reduction::Paths(paths(true))]);
        }
        // The user's own directions are the likeliest to be wanted.
        usual.sort_by_cached_key(|order| equations.iter().filter(|rule| !order.orients(rule)).count());
        orders.usual = usual.into_iter().rev().collect();
        orders
    }

    /// Unary symbols first and constants last; and the same below each symbol that an equation defines by others.
    fn usual_precedences(&self) -> [Vec<Symbol>; 3] {
        let mut by_arity: Vec<Symbol> = self.signature.keys().copied().collect();
        by_arity.sort_by_key(|symbol| (self.signature[symbol] == 0, self.signature[symbol] != 1, Reverse(*symbol)));
        let starts =
            |symbol: Symbol| self.equations.iter().filter(move |equation| equation.left.root() == Some(symbol));
        let is_definition = |equation: &Rule| {
            let is_recursive = equation.right.subterms().any(|part| part.root() == equation.left.root());
            equation.left.arguments().iter().all(|argument| argument.is_variable()) && !is_recursive
        };
        let mut by_definitions = by_arity.clone();
        by_definitions.sort_by_key(|&symbol| !starts(symbol).any(is_definition));
        let mut by_role = by_arity.clone();
        by_role.sort_by_key(|&symbol| (starts(symbol).next().is_none(), Reverse(symbol)));
        [by_arity, by_definitions, by_role]
    }

    pub fn next(&mut self) -> Reduction {
        if let Some(order) = self.usual.pop() {
            return order;
        }
        let equations = self.equations;
        let minds_directions = self.dice.bool();
        let faults = |order: &Reduction| {
            let is_oriented = |rule: &Rule| order.orients(rule) || !minds_directions && order.orients(&rule.reversed());
            equations.iter().filter(|rule| !is_oriented(rule)).count()
        };
        let kind = self.dice.usize(..5);
        let first = self.draw(kind);
        let others: Vec<Reduction> = (1..DRAWS).map(|_| self.draw(kind)).collect();
        others.into_iter().fold(first, |best, other| if faults(&other) < faults(&best) { other } else { best })
    }

    fn draw(&mut self, kind: usize) -> Reduction {
        let mut symbols: Vec<Symbol> = self.signature.keys().copied().collect();
        self.dice.shuffle(&mut symbols);
        if self.dice.bool() {
            symbols.sort_by_key(|symbol| self.signature[symbol] == 0);
        }
        let reversed: Vec<Symbol> = symbols.iter().copied().filter(|_| self.dice.usize(..3) == 0).collect();
        let paths = Precedence::total(&symbols).paths(&self.signature, |symbol| reversed.contains(&symbol));
        match kind {
            0 | 1 => Reduction::Paths(paths),
            2 | 3 => {
                let weights = self.weights(symbols.first().copied());
                Reduction::by_weights(paths, &self.signature, weights)
            }
            _ => Reduction::Paths(Order { algebra: Some(self.algebra()), ..paths }),
        }
    }

    fn weights(&mut self, greatest: Option<Symbol>) -> BTreeMap<Symbol, i64> {
        let most = [1, 3, 12][self.dice.usize(..3)];
        let weight = |(&symbol, &arity): (&Symbol, &usize)| {
            let may_be_light = arity > 1 || arity == 1 && Some(symbol) == greatest;
            (symbol, if may_be_light && self.dice.usize(..3) > 0 { 0 } else { self.dice.i64(1..=most) })
        };
        self.signature.iter().map(weight).collect()
    }

    fn algebra(&mut self) -> Algebra {
        let function = |(&symbol, &arity): (&Symbol, &usize)| {
            let factors = (0..arity).map(|_| vec![if self.dice.usize(..3) == 0 { 2 } else { 1 }]).collect();
            (symbol, vec![Affine { constant: vec![self.dice.i64(0..3)], factors }])
        };
        Algebra { dimension: 1, functions: self.signature.iter().map(function).collect() }
    }
}
