//! Polynomials with products, which a solver finds hard. A few usual ones are tried for each symbol in turn.

use crate::check::Decrease;
use crate::clock::Clock;
use crate::polynomial::Polynomial;
use crate::proof::{Argument, Interpretation};
use crate::tree::{Rule, Symbol, Tree};
use std::collections::BTreeMap;

/// From 2 on, a product is larger than its factors.
const LEAST: i128 = 2;
/// The values of the first variables at which a rule is tried, before it is compared in full.
const SAMPLES: [[i128; 4]; 5] = [[2, 2, 2, 2], [97, 2, 3, 2], [2, 97, 2, 3], [3, 2, 97, 2], [50, 60, 70, 80]];

/// Arguments that remove some of the `rules`, and under which no `free` rule gets larger.
pub fn remove(rules: &mut Vec<Rule>, free: &[Rule], clock: &Clock) -> Vec<Argument> {
    let mut arguments = Vec::new();
    while !rules.is_empty()
        && let Some(interpretation) = find(rules, free, clock)
    {
        let removed = rules.extract_if(.., |rule| interpretation.compare(rule) == Decrease::Strict).collect();
        arguments.push(Argument::Interpret(interpretation, removed));
    }
    arguments
}

fn find(rules: &[Rule], free: &[Rule], clock: &Clock) -> Option<Interpretation> {
    let mut all: Vec<&Rule> = free.iter().chain(rules).collect();
    // Each symbol comes with the rules that can be tried once it has a meaning.
    let mut symbols: Vec<(Symbol, usize, Vec<&Rule>)> = Vec::new();
    let missing = |rule: &Rule, symbols: &[(Symbol, usize, Vec<&Rule>)]| {
        let mut own = crate::rewriting::signature([rule]);
        own.retain(|symbol, _| symbols.iter().all(|(known, ..)| known != symbol));
        own
    };
    while let Some(next) = (0..all.len()).min_by_key(|&index| missing(all[index], &symbols).len()) {
        clock.go_on()?;
        let rule = all.remove(next);
        symbols.extend(missing(rule, &symbols).into_iter().map(|(symbol, arity)| (symbol, arity, Vec::new())));
        symbols.last_mut()?.2.push(rule);
    }
    let mut search =
        Search { rules, clock, interpretation: Interpretation { least: LEAST, functions: BTreeMap::new() } };
    let levels: Vec<Level<'_>> = symbols
        .into_iter()
        .map(|(symbol, arity, rules)| Level { symbol, candidates: candidates(arity), rules })
        .collect();
    search.extend(&levels).then_some(search.interpretation)
}

struct Level<'a> {
    symbol: Symbol,
    candidates: Vec<Polynomial>,
    rules: Vec<&'a Rule>,
}

struct Search<'a> {
    rules: &'a [Rule],
    clock: &'a Clock,
    interpretation: Interpretation,
}

impl Search<'_> {
    /// Gives the remaining symbols a meaning, under which no rule gets larger and one gets smaller.
    fn extend(&mut self, levels: &[Level<'_>]) -> bool {
        let Some((level, later)) = levels.split_first() else {
            return self.rules.iter().any(|rule| self.interpretation.compare(rule) == Decrease::Strict);
        };
        for candidate in level.candidates.iter().take_while(|_| !self.clock.is_out()) {
            self.interpretation.functions.insert(level.symbol, candidate.clone());
            let holds = level.rules.iter().all(|rule| self.holds_on_samples(rule))
                && level.rules.iter().all(|rule| self.interpretation.compare(rule) >= Decrease::Weak);
            if holds && rewrite_core::deep(|| self.extend(later)) {
                return true;
            }
        }
        false
    }

    fn holds_on_samples(&self, rule: &Rule) -> bool {
        SAMPLES.iter().all(|sample| {
            self.value(&rule.left, sample)
                .zip(self.value(&rule.right, sample))
                .is_some_and(|(left, right)| left >= right)
        })
    }

    fn value(&self, tree: &Tree, sample: &[i128]) -> Option<i128> {
        match tree {
            Tree::Variable(number) => Some(sample[*number as usize % sample.len()]),
            Tree::Node(symbol, arguments) => {
                let values: Vec<i128> =
                    arguments.iter().map(|argument| self.value(argument, sample)).collect::<Option<_>>()?;
                self.interpretation.functions[symbol].at(&values)
            }
        }
    }
}

/// Monotone polynomials in so many variables, the simplest first.
fn candidates(arity: usize) -> Vec<Polynomial> {
    let variables: Vec<u32> = (0..arity as u32).collect();
    let sum =
        |heavy: Option<u32>| variables.iter().map(|&own| (vec![own], if Some(own) == heavy { 2 } else { 1 })).collect();
    let doubled = variables.iter().map(|&own| (vec![own], 2)).collect();
    let shapes: Vec<Vec<(Vec<u32>, i128)>> = match arity {
        0 => return [2, 3, 6].map(Polynomial::constant).into(),
        1 => vec![sum(None), doubled, vec![(vec![0], 3)], vec![(vec![0, 0], 1)]],
        2 => vec![
            sum(None),
            vec![(vec![0, 1], 1)],
            sum(Some(0)),
            sum(Some(1)),
            doubled,
            vec![(vec![0, 1], 2)],
            vec![(vec![0, 1], 1), (vec![0], 1)],
            vec![(vec![0, 1], 1), (vec![1], 1)],
        ],
        _ => vec![sum(None), doubled, vec![(variables.clone(), 1)]],
    };
    let with_constant = |constant: i128| {
        shapes
            .iter()
            .filter_map(move |shape| Polynomial(shape.iter().cloned().collect()).plus(&Polynomial::constant(constant)))
    };
    [0, 1, 3].into_iter().flat_map(with_constant).collect()
}
