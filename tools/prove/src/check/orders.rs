//! Comparing two terms in an algebra, and in the weighted path order (Yamada, Kusakari and Sakabe, 2015).
//!
//! Without an algebra that order is the lexicographic path order, after an argument filter.

use crate::proof::{Affine, Algebra, Order, Status};
use crate::tree::{Symbol, Tree};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Decrease {
    None,
    Weak,
    Strict,
}

/// The factor of each variable, and under `None` the constant. Numbers this wide do not overflow below [`MAX_VALUE`].
type Form = BTreeMap<Option<u32>, Vec<i128>>;
const MAX_VALUE: i128 = 1 << 48;

impl Order {
    /// Whether it is a reduction pair on terms with these symbols.
    pub fn is_sound(&self, symbols: &[(Symbol, usize)]) -> bool {
        symbols.iter().all(|&(symbol, arity)| {
            let pieces = self
                .algebra
                .as_ref()
                .map(|it| (it.dimension, it.functions.get(&symbol).map_or(&[][..], Vec::as_slice)));
            let is_monotone = pieces.is_none_or(|(size, pieces)| {
                let fits = |it: &Affine| {
                    it.constant.len() == size
                        && it.factors.len() == arity
                        && it.factors.iter().all(|it| it.len() == size * size)
                };
                let is_natural = |it: &Affine| {
                    it.factors.iter().flatten().chain(it.constant.iter().filter(|_| size > 1)).all(|&it| it >= 0)
                };
                size > 0
                    && (pieces.len() == 1 || size == 1 && !pieces.is_empty())
                    && pieces.iter().all(|it| fits(it) && is_natural(it))
            });
            // A symbol must be no smaller than each argument that the path order sees.
            let is_simple = |&index: &usize| {
                index < arity
                    && pieces.is_none_or(|(size, pieces)| {
                        size == 1 && pieces.iter().any(|it| it.factors[index][0] > 0 && it.constant[0] >= 0)
                    })
            };
            is_monotone
                && self.paths.as_ref().is_none_or(|paths| match paths.get(&symbol) {
                    Some(Status::Collapsed(index)) => *index < arity && pieces.is_none(),
                    Some(Status::Ranked(_, seen)) => seen.iter().all(is_simple),
                    None => false,
                })
        })
    }

    /// Whether a strict decrease in any argument is one of the whole term.
    pub fn is_strictly_monotone(&self, symbols: &[(Symbol, usize)]) -> bool {
        symbols.iter().all(|&(symbol, arity)| match (&self.paths, &self.algebra) {
            (Some(paths), _) => matches!(&paths[&symbol], Status::Ranked(_, seen) if (0..arity).all(|it| seen.contains(&it))),
            (None, Some(algebra)) => matches!(&algebra.functions[&symbol][..], [only] if only.constant[0] >= 0 && only.factors.iter().all(|it| it[0] > 0)),
            (None, None) => false,
        })
    }

    /// Whether an argument of a symbol can matter.
    pub fn regards(&self, symbol: Symbol, index: usize) -> bool {
        let counts =
            |algebra: &Algebra| algebra.functions[&symbol].iter().any(|it| it.factors[index].iter().any(|&it| it != 0));
        self.algebra.as_ref().is_some_and(counts)
            || self.paths.as_ref().is_some_and(|paths| match &paths[&symbol] {
                Status::Collapsed(own) => *own == index,
                Status::Ranked(_, seen) => seen.contains(&index),
            })
    }

    pub fn compare(&self, left: &Tree, right: &Tree) -> Decrease {
        Comparison { order: self, known: RefCell::default() }.of(left, right)
    }
}

struct Comparison<'a> {
    order: &'a Order,
    known: RefCell<FxHashMap<[&'a Tree; 2], Decrease>>,
}

impl<'a> Comparison<'a> {
    fn of(&self, left: &'a Tree, right: &'a Tree) -> Decrease {
        let known = self.known.borrow().get(&[left, right]).copied();
        known.unwrap_or_else(|| {
            let weighed = self.order.algebra.as_ref().map_or(Decrease::Weak, |algebra| algebra.compare(left, right));
            let paths = self.order.paths.as_ref().filter(|_| weighed == Decrease::Weak);
            let found = paths.map_or(weighed, |paths| self.by_paths(paths, left, right));
            *self.known.borrow_mut().entry([left, right]).or_insert(found)
        })
    }

    fn by_paths(&self, paths: &BTreeMap<Symbol, Status>, left: &'a Tree, right: &'a Tree) -> Decrease {
        let seen =
            |tree: &'a Tree, seen: &[usize]| seen.iter().map(|&index| &tree.arguments()[index]).collect::<Vec<_>>();
        match [left, right].map(|tree| tree.root().map(|symbol| &paths[&symbol])) {
            [Some(Status::Collapsed(index)), _] => self.of(&left.arguments()[*index], right),
            [_, Some(Status::Collapsed(index))] => self.of(left, &right.arguments()[*index]),
            [Some(Status::Ranked(_, own)), _]
                if seen(left, own).iter().any(|it| self.of(it, right) >= Decrease::Weak) =>
            {
                Decrease::Strict
            }
            [Some(Status::Ranked(high, own)), Some(Status::Ranked(low, other))] => {
                let (lefts, rights) = (seen(left, own), seen(right, other));
                let mut pairs = lefts.iter().zip(&rights).map(|(left, right)| self.of(left, right));
                let by_length = [Decrease::None, Decrease::Weak, Decrease::Strict]
                    [(lefts.len().cmp(&rights.len()) as i8 + 1) as usize];
                match high.cmp(low) {
                    _ if rights.iter().any(|it| self.of(left, it) != Decrease::Strict) => Decrease::None,
                    std::cmp::Ordering::Greater => Decrease::Strict,
                    std::cmp::Ordering::Equal => pairs.find(|&it| it != Decrease::Weak).unwrap_or(by_length),
                    std::cmp::Ordering::Less => Decrease::None,
                }
            }
            _ if left == right => Decrease::Weak,
            _ => Decrease::None,
        }
    }
}

impl Algebra {
    fn compare(&self, left: &Tree, right: &Tree) -> Decrease {
        let (Some(mut lows), Some(highs)) = (self.bound(left, false), self.bound(right, true)) else {
            return Decrease::None;
        };
        lows.push(Form::from([(None, vec![0; self.dimension])]));
        let exceeds = |low: &Form, high: &Form| {
            let covers = |(key, values): (&Option<u32>, &Vec<i128>)| {
                (0..values.len()).all(|at| low.get(key).map_or(0, |own| own[at]) >= values[at])
            };
            match high.iter().all(covers) {
                true if low[&None][0] > high[&None][0] => Decrease::Strict,
                true => Decrease::Weak,
                false => Decrease::None,
            }
        };
        highs.iter().filter_map(|high| lows.iter().map(|low| exceeds(low, high)).max()).min().unwrap_or(Decrease::None)
    }

    /// Forms whose greatest is at least, or else at most, the value of a term (Hirokawa and Middeldorp, 2007).
    fn bound(&self, tree: &Tree, is_upper: bool) -> Option<Vec<Form>> {
        let size = self.dimension;
        let Tree::Node(symbol, arguments) = tree else {
            let identity = (0..size * size).map(|at| i128::from(at % (size + 1) == 0)).collect();
            return Some(vec![Form::from([(None, vec![0; size]), (tree.variables().next(), identity)])]);
        };
        let bounds: Vec<Vec<Form>> = arguments.iter().map(|it| self.bound(it, is_upper)).collect::<Option<_>>()?;
        let mut all = Vec::new();
        for Affine { constant, factors } in &self.functions[symbol] {
            let mut sums = vec![Form::from([(None, constant.iter().map(|&it| it.into()).collect())])];
            for (factor, forms) in factors.iter().zip(&bounds).filter(|(factor, _)| factor.iter().any(|&it| it != 0)) {
                sums = sums
                    .iter()
                    .flat_map(|sum| forms.iter().map(|form| add_product(sum.clone(), factor, form, size)))
                    .collect();
            }
            all.extend(sums);
        }
        for constant in all.iter_mut().filter(|_| is_upper).filter_map(|form| form.get_mut(&None)) {
            constant[0] = constant[0].max(0);
        }
        all.iter().flat_map(Form::values).flatten().all(|it| it.abs() < MAX_VALUE).then_some(all)
    }
}

fn add_product(mut sum: Form, factor: &[i64], form: &Form, size: usize) -> Form {
    for (&key, values) in form {
        let (own, columns) = (sum.entry(key).or_insert_with(|| vec![0; values.len()]), values.len() / size);
        for (at, entry) in own.iter_mut().enumerate() {
            *entry += (0..size)
                .map(|k| i128::from(factor[at / columns * size + k]) * values[k * columns + at % columns])
                .sum::<i128>();
        }
    }
    sum
}
