//! Terms in which a constructor may stand any number of times, as in `s^(n+1)(0)`, and their matching.

use crate::tree::{Position, Rule, Symbol, Tree};
use std::collections::BTreeMap;
use std::rc::Rc;

/// What the two numbers of a family are called.
pub const PARAMETERS: [&str; 2] = ["n", "m"];
/// Counts up to this can be multiplied and added without overflow.
const MAX_COUNT: u64 = 1 << 20;

/// `constant + factors[0]·n + factors[1]·m`, for any natural numbers `n` and `m`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    pub constant: u64,
    pub factors: [u64; 2],
}

impl Count {
    pub const fn new(constant: u64, factors: [u64; 2]) -> Count {
        Count { constant, factors }
    }

    pub const fn fixed(constant: u64) -> Count {
        Count::new(constant, [0, 0])
    }

    pub fn is_fixed(self) -> bool {
        self.factors == [0, 0]
    }

    pub fn is_small(self) -> bool {
        self.constant <= MAX_COUNT && self.factors.iter().all(|&factor| factor <= MAX_COUNT)
    }

    pub fn plus(self, other: Count) -> Count {
        Count::new(self.constant + other.constant, [0, 1].map(|at| self.factors[at] + other.factors[at]))
    }

    /// Nothing, if the difference could be negative.
    pub fn minus(self, other: Count) -> Option<Count> {
        let [first, second] = [0, 1].map(|at| self.factors[at].checked_sub(other.factors[at]));
        Some(Count::new(self.constant.checked_sub(other.constant)?, [first?, second?]))
    }

    pub fn times(self, factor: u64) -> Count {
        Count::new(self.constant * factor, self.factors.map(|own| own * factor))
    }

    /// With these in place of `n` and `m`.
    pub fn at(self, values: [Count; 2]) -> Count {
        Count::fixed(self.constant).plus(values[0].times(self.factors[0])).plus(values[1].times(self.factors[1]))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Family {
    Variable(u32),
    Node(Symbol, Rc<[Family]>),
    /// A constructor of one argument, so many times around a base. [`Family::tower`] makes one.
    Tower(Symbol, Count, Rc<Family>),
}

pub type Values = BTreeMap<u32, Family>;

impl Family {
    /// A single term. Its constructors are the symbols that none of the `rules` defines.
    pub fn of(tree: &Tree, rules: &[Rule]) -> Family {
        match tree {
            Tree::Variable(number) => Family::Variable(*number),
            Tree::Node(symbol, arguments) => match &arguments[..] {
                [only] if is_constructor(*symbol, rules) => {
                    Family::tower(*symbol, Count::fixed(1), Family::of(only, rules))
                }
                all => Family::Node(*symbol, all.iter().map(|argument| Family::of(argument, rules)).collect()),
            },
        }
    }

    /// No tower is empty, and none stands on one of its own constructor.
    pub fn tower(symbol: Symbol, count: Count, base: Family) -> Family {
        let (more, base) = base.without(symbol);
        let count = count.plus(more);
        if count == Count::fixed(0) { base.clone() } else { Family::Tower(symbol, count, Rc::new(base.clone())) }
    }

    /// How often a constructor stands at the top, and what is below that.
    pub fn without(&self, symbol: Symbol) -> (Count, &Family) {
        match self {
            Family::Tower(own, count, base) if *own == symbol => (*count, base),
            _ => (Count::fixed(0), self),
        }
    }

    pub fn parts(&self) -> &[Family] {
        match self {
            Family::Variable(_) => &[],
            Family::Node(_, arguments) => arguments,
            Family::Tower(.., base) => std::slice::from_ref(base),
        }
    }

    /// The same top over other parts.
    fn map(&self, mut change: impl FnMut(usize, &Family) -> Family) -> Family {
        match self {
            Family::Variable(_) => self.clone(),
            Family::Node(symbol, arguments) => {
                Family::Node(*symbol, arguments.iter().enumerate().map(|(index, part)| change(index, part)).collect())
            }
            Family::Tower(symbol, count, base) => Family::tower(*symbol, *count, change(0, base)),
        }
    }

    /// Itself and all its parts with their positions, each after its own parts.
    pub fn places(&self) -> Vec<(Position, &Family)> {
        let mut places = Vec::new();
        for (index, part) in self.parts().iter().enumerate() {
            let inner = part.places().into_iter();
            places.extend(inner.map(|(position, part)| ([&[index], &position[..]].concat(), part)));
        }
        places.push((Position::new(), self));
        places
    }

    pub fn at(&self, position: &[usize]) -> Option<&Family> {
        position.iter().try_fold(self, |family, &index| family.parts().get(index))
    }

    pub fn with(&self, position: &[usize], part: &Family) -> Family {
        let [first, rest @ ..] = position else { return part.clone() };
        self.map(|index, own| if index == *first { own.with(rest, part) } else { own.clone() })
    }

    pub fn is_small(&self) -> bool {
        let is_low = !matches!(self, Family::Tower(_, count, _) if !count.is_small());
        is_low && self.parts().iter().all(Family::is_small)
    }

    pub fn instance(&self, values: &Values) -> Family {
        match self {
            Family::Variable(number) => values.get(number).unwrap_or(self).clone(),
            _ => self.map(|_, part| part.instance(values)),
        }
    }

    /// With these in place of `n` and `m`.
    pub fn for_numbers(&self, values: [Count; 2]) -> Family {
        match self {
            Family::Tower(symbol, count, base) => Family::tower(*symbol, count.at(values), base.for_numbers(values)),
            _ => self.map(|_, part| part.for_numbers(values)),
        }
    }

    /// The values that make `other` of this pattern, for all `n` and `m`.
    pub fn matching(&self, other: &Family) -> Option<Values> {
        let mut values = Values::new();
        self.extend(other, &mut values).then_some(values)
    }

    fn extend(&self, other: &Family, values: &mut Values) -> bool {
        match (self, other) {
            (Family::Variable(number), _) => values.entry(*number).or_insert_with(|| other.clone()) == other,
            (Family::Tower(symbol, wanted, pattern), _) => {
                let (count, base) = other.without(*symbol);
                let Some(rest) = count.minus(*wanted) else { return false };
                pattern.extend(&Family::tower(*symbol, rest, base.clone()), values)
            }
            (Family::Node(own, patterns), Family::Node(symbol, parts)) => {
                own == symbol && patterns.iter().zip(&parts[..]).all(|(pattern, part)| pattern.extend(part, values))
            }
            (Family::Node(..), _) => false,
        }
    }

    /// The term in which `n` and `m` are both `number`.
    pub fn member(&self, number: u64) -> Tree {
        match self {
            Family::Variable(variable) => Tree::Variable(*variable),
            Family::Node(symbol, arguments) => Tree::node(*symbol, arguments.iter().map(|part| part.member(number))),
            Family::Tower(symbol, count, base) => {
                let height = count.at([Count::fixed(number); 2]).constant;
                (0..height).fold(base.member(number), |below, _| Tree::node(*symbol, [below]))
            }
        }
    }
}

pub fn is_constructor(symbol: Symbol, rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.left.root() != Some(symbol))
}
