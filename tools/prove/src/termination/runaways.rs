//! Runs that never end without a loop, such as that of a counter whose bound keeps ahead of it.
//!
//! Each left side gets numerals like `s^n(0)` for its variables, and is then run innermost. Where a rule only counts,
//! all its steps are taken at once. That may lead to the first term with other numbers.

use crate::check;
use crate::clock::Clock;
use crate::family::{Count, Family, Values, is_constructor};
use crate::proof::{Runaway, Stride};
use crate::rewriting::signature;
use crate::tree::{Position, Rule, Symbol};

/// The numerals that are tried for a variable, the simplest first.
const HEIGHTS: [Count; 7] = [
    Count::new(0, [1, 0]),
    Count::new(1, [1, 0]),
    Count::new(0, [0, 1]),
    Count::new(0, [1, 1]),
    Count::new(1, [1, 1]),
    Count::new(0, [0, 0]),
    Count::new(2, [1, 0]),
];
const MAX_VARIABLES: u32 = 4;
const MAX_STRIDES: usize = 40;
const MAX_PARTS: usize = 60;

/// A run from the left side of one of the `pairs` that `is_wanted`.
pub fn find(
    rules: &[Rule],
    pairs: &[Rule],
    clock: &Clock,
    mut is_wanted: impl FnMut(&Runaway) -> bool,
) -> Option<Runaway> {
    let lefts: Vec<Family> = rules.iter().map(|rule| Family::of(&rule.left, rules)).collect();
    let search = Search { rules, lefts: &lefts };
    let numerals = numerals(rules);
    let recurs = |rule: &&Rule| pairs.iter().any(|pair| pair.left == rule.left.marked());
    for count in 1..=MAX_VARIABLES {
        for rule in rules.iter().filter(recurs).filter(|rule| rule.fresh() == count) {
            for (&numeral, choice) in choices(&numerals, count) {
                clock.go_on()?;
                let start = Family::of(&rule.left, rules).instance(&values(numeral, count, choice));
                if let Some(found) = search.run(start, rule).filter(&mut is_wanted) {
                    return Some(found);
                }
            }
        }
    }
    None
}

/// Each constructor that could count, with each that could be its zero.
fn numerals(rules: &[Rule]) -> Vec<[Symbol; 2]> {
    let mut constructors = signature(rules);
    constructors.retain(|&symbol, _| is_constructor(symbol, rules));
    let with_arity = |arity: usize| constructors.iter().filter(move |(_, own)| **own == arity).map(|(&own, _)| own);
    with_arity(1).flat_map(|successor| with_arity(0).map(move |zero| [successor, zero])).collect()
}

/// Each kind of numeral, with each number that has a digit for the height of each of `count` variables.
fn choices(numerals: &[[Symbol; 2]], count: u32) -> impl Iterator<Item = (&[Symbol; 2], usize)> {
    (0..HEIGHTS.len().pow(count)).flat_map(move |choice| numerals.iter().map(move |numeral| (numeral, choice)))
}

fn values([successor, zero]: [Symbol; 2], count: u32, choice: usize) -> Values {
    let height = |variable: u32| HEIGHTS[choice / HEIGHTS.len().pow(variable) % HEIGHTS.len()];
    let numeral = |variable: u32| Family::tower(successor, height(variable), Family::Node(zero, [].into()));
    (0..count).map(|variable| (variable, numeral(variable))).collect()
}

struct Search<'a> {
    rules: &'a [Rule],
    lefts: &'a [Family],
}

impl Search<'_> {
    /// Runs a term, first by `rule` at its root, until it comes back or has gone too far.
    fn run(&self, start: Family, rule: &Rule) -> Option<Runaway> {
        let mut strides = vec![Stride { rule: rule.clone(), position: Position::new(), times: None }];
        let mut term = check::take(self.rules, &strides[0], &start)?;
        while strides.len() < MAX_STRIDES {
            let places = term.places();
            if places.len() > MAX_PARTS {
                return None;
            }
            let again = places.iter().find_map(|(position, part)| Some((position, numbers(&start, part)?)));
            if let Some((position, next)) = again {
                return Some(Runaway { start, strides, position: position.clone(), next });
            }
            let (stride, result) = places.iter().find_map(|(position, part)| self.stride(&term, position, part))?;
            strides.push(stride);
            term = result;
        }
        None
    }

    /// As many steps at once as a rule can take at one place, or else one step.
    fn stride(&self, term: &Family, position: &Position, part: &Family) -> Option<(Stride, Family)> {
        let Family::Node(symbol, arguments) = part else { return None };
        let own = || self.rules.iter().zip(self.lefts).filter(|(rule, _)| rule.left.root() == Some(*symbol));
        let take = |rule: &Rule, times: Option<Count>| {
            let stride = Stride { rule: rule.clone(), position: position.clone(), times };
            check::take(self.rules, &stride, term).map(|result| (stride, result))
        };
        let repeated = own().find_map(|(rule, left)| {
            let right = Family::of(&rule.right, self.rules);
            repetitions(left, &right, arguments).into_iter().find_map(|times| take(rule, Some(times)))
        });
        repeated.or_else(|| own().find_map(|(rule, _)| take(rule, None)))
    }
}

/// For each argument that a rule counts down: how often it can, if that depends on `n` or `m`.
fn repetitions(left: &Family, right: &Family, arguments: &[Family]) -> Vec<Count> {
    let call = if let Family::Tower(.., base) = right { base } else { right };
    let times = |((before, after), argument): ((&Family, &Family), &Family)| {
        let Family::Tower(symbol, old, _) = before else { return None };
        let (kept, _) = after.without(*symbol);
        let step = old.minus(kept).filter(|step| step.constant > 0)?.constant;
        let spare = argument.without(*symbol).0.minus(kept)?;
        Some(Count::new(spare.constant / step, spare.factors.map(|factor| factor / step)))
    };
    let all = left.parts().iter().zip(call.parts()).zip(arguments).filter_map(times);
    all.filter(|times| !times.is_fixed()).collect()
}

/// What `n` and `m` must become to make `term` of `start`.
fn numbers(start: &Family, term: &Family) -> Option<[Count; 2]> {
    let mut heights = Vec::new();
    pair_heights(start, term, &mut heights)?;
    let mut next = [Count::fixed(0); 2];
    // A height with `n` alone gives that, and then one with `m` gives `m`.
    for (parameter, others) in [(0, 0), (1, 1)] {
        let decides = |(own, _): &&(Count, Count)| own.factors[parameter] == 1 && own.factors[1] == others;
        if let Some((own, found)) = heights.iter().find(decides) {
            next[parameter] = found.minus(own.at(next))?;
        }
    }
    (start.for_numbers(next) == *term).then_some(next)
}

/// Adds the height of each tower of `start`, with that of the one in its place in `term`.
fn pair_heights(start: &Family, term: &Family, heights: &mut Vec<(Count, Count)>) -> Option<()> {
    match (start, term) {
        (Family::Tower(symbol, count, base), _) => {
            let (found, below) = term.without(*symbol);
            heights.push((*count, found));
            pair_heights(base, below, heights)
        }
        (Family::Node(own, parts), Family::Node(symbol, others)) if own == symbol => {
            parts.iter().zip(&others[..]).try_for_each(|(part, other)| pair_heights(part, other, heights))
        }
        _ => None,
    }
}
