//! The search for an order of one kind in which something gets smaller, and nothing that matters gets larger.
//!
//! In a monotone order, the rules that get smaller can be removed (Geser, 1990). For a cycle of pairs the order
//! need not be monotone, and only the *usable* rules matter: those that may rewrite a part which it regards
//! (Giesl, Thiemann, Schneider-Kamp and Falke, 2006).

use super::algebra::{self, Shape};
use super::arctic;
use super::pairs::System;
use super::paths;
use crate::circuit::{Bit, Circuit};
use crate::clock::Clock;
use crate::proof::{Arctic, Order};
use crate::rewriting::signature;
use crate::tree::{Rule, Symbol, Tree};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Kind {
    pub weights: Option<Shape>,
    /// If it has a path order: whether that compares arguments from the right.
    pub paths: Option<bool>,
    /// Arctic matrices, which are not monotone, and stand alone.
    pub arctic: Option<arctic::Shape>,
    /// The bits of the largest value.
    pub width: usize,
}

pub enum Outcome {
    Found {
        order: Order,
        arctic: Option<Arctic>,
        usable: Vec<Rule>,
        removed: Vec<Rule>,
    },
    /// There is no such order, or none that can be looked for.
    Impossible,
    OutOfTime,
}

struct Search {
    circuit: Circuit,
    weights: Option<algebra::Unknown>,
    paths: Option<paths::Unknown>,
    arctic: Option<arctic::Unknown>,
}

/// An order for a cycle of `pairs` of a system. Without one, they are all the rules, and the order is monotone.
pub fn find(kind: Kind, pairs: &[Rule], system: Option<&System>, clock: &Clock) -> Outcome {
    let rules = system.map_or(&[][..], |system| &system.rules);
    let is_monotone = system.is_none();
    let reached = system.map(|system| system.usable(pairs, |_, _| true)).unwrap_or_default();
    let all: Vec<&Rule> = pairs.iter().chain(reached.iter().map(|&index| &rules[index])).collect();
    let symbols = signature(all.iter().copied());
    let mut circuit = Circuit::new(kind.width);
    let weights = kind.weights.map(|shape| algebra::Unknown::new(&mut circuit, shape, &symbols, &all, is_monotone));
    let paths = kind
        .paths
        .map(|is_from_right| paths::Unknown::new(&mut circuit, &symbols, weights.as_ref(), is_monotone, is_from_right));
    let arctic = kind.arctic.map(|shape| arctic::Unknown::new(&mut circuit, shape, &symbols));
    let mut search = Search { circuit, weights, paths, arctic };

    let is_usable: Vec<Bit> = (0..rules.len())
        .map(|index| if reached.contains(&index) { search.circuit.bit() } else { search.circuit.no })
        .collect();
    let conditions = pairs
        .iter()
        .map(|_| search.circuit.yes)
        .chain(reached.iter().map(|&index| is_usable[index]))
        .collect::<Vec<_>>();
    let mut is_smaller = Vec::new();
    for (rule, matters) in all.iter().zip(conditions) {
        let Some([weak, strict]) = search.compare(rule).filter(|_| !search.circuit.is_too_large()) else {
            return Outcome::Impossible;
        };
        search.circuit.require(&[!matters, weak]);
        system.inspect(|system| search.demand(system, &is_usable, &rule.right, matters));
        is_smaller.push(strict);
        if clock.is_out() {
            return Outcome::OutOfTime;
        }
    }
    search.circuit.require(&is_smaller[..pairs.len()]);
    match search.circuit.solve(clock) {
        None => return Outcome::OutOfTime,
        Some(false) => return Outcome::Impossible,
        Some(true) => {}
    }
    // One order for all at once is easier to read than several.
    if !is_smaller[..pairs.len()].iter().all(|&literal| search.circuit.is_set(literal)) {
        search.circuit.try_for(&is_smaller[..pairs.len()], &clock.for_at_most(Duration::from_millis(5)));
    }
    let removed = pairs
        .iter()
        .zip(is_smaller)
        .filter(|&(_, bit)| search.circuit.is_set(bit))
        .map(|(rule, _)| rule.clone())
        .collect();
    let circuit = &search.circuit;
    let order = Order {
        algebra: search.weights.as_ref().map(|weight| weight.read(circuit)),
        paths: search.paths.as_ref().map(|path| path.read(circuit)),
        precedence: None,
    };
    let arctic = search.arctic.as_ref().map(|matrices| matrices.read(circuit));
    let regards = |symbol: Symbol, index: usize| match (&order.algebra, &search.paths) {
        _ if let Some(matrices) = &arctic => matrices.functions[&symbol].factors[index].iter().any(Option::is_some),
        (Some(algebra), _) => {
            algebra.functions[&symbol].iter().any(|function| function.factors[index].iter().any(|&factor| factor != 0))
        }
        (None, paths) => {
            paths.as_ref().and_then(|path| path.regards(symbol, index)).is_some_and(|literal| circuit.is_set(literal))
        }
    };
    let usable = system
        .map(|system| system.usable(pairs, regards))
        .unwrap_or_default()
        .into_iter()
        .map(|number| rules[number].clone())
        .collect();
    Outcome::Found { order, arctic, usable, removed }
}

impl Search {
    fn compare(&mut self, Rule { left, right }: &Rule) -> Option<[Bit; 2]> {
        if let Some(matrices) = &mut self.arctic {
            return Some(matrices.compare(&mut self.circuit, left, right));
        }
        match &mut self.paths {
            Some(paths) => paths.compare(&mut self.circuit, &mut self.weights, left, right),
            None => self.weights.as_mut()?.compare(&mut self.circuit, left, right),
        }
    }

    fn regards(&mut self, symbol: Symbol, index: usize) -> Bit {
        if let Some(matrices) = &self.arctic {
            return matrices.regards(&mut self.circuit, symbol, index);
        }
        if let Some(weights) = &self.weights {
            return weights.regards(&mut self.circuit, symbol, index);
        }
        self.paths.as_ref().and_then(|paths| paths.regards(symbol, index)).unwrap_or(self.circuit.yes)
    }

    /// If a term `matters`, so do the rules that may rewrite it, and the arguments that are regarded.
    fn demand(&mut self, system: &System, is_usable: &[Bit], tree: &Tree, matters: Bit) {
        let Some(symbol) = tree.root() else { return };
        system.rules_for(tree).iter().for_each(|&rule| self.circuit.require(&[!matters, is_usable[rule]]));
        for (index, argument) in tree.arguments().iter().enumerate().filter(|(_, part)| !part.is_variable()) {
            let regards = self.regards(symbol, index);
            let matters = self.circuit.and(matters, regards);
            self.demand(system, is_usable, argument, matters);
        }
    }
}
