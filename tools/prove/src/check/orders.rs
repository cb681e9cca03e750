//! Comparing two terms in an algebra, and in the weighted path order (Yamada, Kusakari and Sakabe, 2015).
//!
//! Without an algebra that order is the lexicographic path order, after an argument filter.

use crate::proof::{Affine, Algebra, Order, Status};
use crate::tree::{Symbol, Tree};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
            let is_monotone = self.algebra.as_ref().is_none_or(|algebra| algebra.is_weakly_monotone(symbol, arity));
            is_monotone && self.has_sound_status(symbol, arity)
        })
    }

    fn has_sound_status(&self, symbol: Symbol, arity: usize) -> bool {
        let Some(paths) = &self.paths else { return true };
        // A symbol must be no smaller than each argument that the path order sees.
        let is_simple = |index: usize| self.algebra.as_ref().is_none_or(|algebra| algebra.is_simple(symbol, index));
        match paths.get(&symbol) {
            Some(Status::Collapsed(index)) => *index < arity && self.algebra.is_none(),
            Some(Status::Ranked(_, seen)) => seen.iter().all(|&index| index < arity && is_simple(index)),
            None => false,
        }
    }

    /// Whether a strict decrease in any argument is one of the whole term.
    pub fn is_strictly_monotone(&self, symbols: &[(Symbol, usize)]) -> bool {
        symbols.iter().all(|&(symbol, arity)| match (&self.paths, &self.algebra) {
            (Some(paths), _) => match &paths[&symbol] {
                Status::Ranked(_, seen) => (0..arity).all(|index| seen.contains(&index)),
                Status::Collapsed(_) => false,
            },
            (None, Some(algebra)) => algebra.is_strictly_monotone(symbol),
            (None, None) => false,
        })
    }

    /// Whether an argument of a symbol can matter.
    pub fn regards(&self, symbol: Symbol, index: usize) -> bool {
        let has_factor = |piece: &Affine| piece.factors[index].iter().any(|&entry| entry != 0);
        let by_algebra = self.algebra.as_ref().is_some_and(|algebra| algebra.functions[&symbol].iter().any(has_factor));
        let by_paths = self.paths.as_ref().is_some_and(|paths| match &paths[&symbol] {
            Status::Collapsed(kept) => *kept == index,
            Status::Ranked(_, seen) => seen.contains(&index),
        });
        by_algebra || by_paths
    }

    /// Whether the precedence says anything of two roots. To say less than the ranks do only makes the order smaller.
    fn may_compare(&self, left: &Tree, right: &Tree) -> bool {
        let Some((precedence, (own, other))) = self.precedence.as_ref().zip(left.root().zip(right.root())) else {
            return true;
        };
        own == other || precedence.contains(&[own, other])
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
    /// The algebra decides first. The path order is asked only where that finds a tie.
    fn of(&self, left: &'a Tree, right: &'a Tree) -> Decrease {
        if let Some(&known) = self.known.borrow().get(&[left, right]) {
            return known;
        }
        let weighed = self.order.algebra.as_ref().map_or(Decrease::Weak, |algebra| algebra.compare(left, right));
        let found = match &self.order.paths {
            Some(paths) if weighed == Decrease::Weak => self.by_paths(paths, left, right),
            _ => weighed,
        };
        self.known.borrow_mut().insert([left, right], found);
        found
    }

    fn by_paths(&self, paths: &BTreeMap<Symbol, Status>, left: &'a Tree, right: &'a Tree) -> Decrease {
        let [left_status, right_status] = [left, right].map(|tree| tree.root().map(|symbol| &paths[&symbol]));
        if let Some(Status::Collapsed(index)) = left_status {
            return self.of(&left.arguments()[*index], right);
        }
        if let Some(Status::Collapsed(index)) = right_status {
            return self.of(left, &right.arguments()[*index]);
        }
        let Some(Status::Ranked(left_rank, seen)) = left_status else {
            return if left == right { Decrease::Weak } else { Decrease::None };
        };
        let lefts = arguments_at(left, seen);
        if lefts.iter().any(|argument| self.of(argument, right) >= Decrease::Weak) {
            return Decrease::Strict;
        }
        let Some(Status::Ranked(right_rank, seen)) = right_status else { return Decrease::None };
        let rights = arguments_at(right, seen);
        if rights.iter().any(|argument| self.of(left, argument) != Decrease::Strict) {
            return Decrease::None;
        }
        match left_rank.cmp(right_rank) {
            _ if !self.order.may_compare(left, right) => Decrease::None,
            Ordering::Greater => Decrease::Strict,
            Ordering::Equal => self.lexicographically(&lefts, &rights),
            Ordering::Less => Decrease::None,
        }
    }

    fn lexicographically(&self, lefts: &[&'a Tree], rights: &[&'a Tree]) -> Decrease {
        for (left, right) in lefts.iter().zip(rights) {
            let decrease = self.of(left, right);
            if decrease != Decrease::Weak {
                return decrease;
            }
        }
        match lefts.len().cmp(&rights.len()) {
            Ordering::Greater => Decrease::Strict,
            Ordering::Equal => Decrease::Weak,
            Ordering::Less => Decrease::None,
        }
    }
}

fn arguments_at<'a>(tree: &'a Tree, indices: &[usize]) -> Vec<&'a Tree> {
    indices.iter().map(|&index| &tree.arguments()[index]).collect()
}

impl Algebra {
    /// Whether a symbol has a meaning of the right shape, which no larger argument makes smaller.
    fn is_weakly_monotone(&self, symbol: Symbol, arity: usize) -> bool {
        let size = self.dimension;
        let Some(pieces) = self.functions.get(&symbol) else { return false };
        let has_shape = |piece: &Affine| {
            let are_square = piece.factors.iter().all(|matrix| matrix.len() == size * size);
            piece.constant.len() == size && piece.factors.len() == arity && are_square
        };
        // Only numbers, and not vectors, may have a negative constant or be the greatest of several functions.
        let is_natural = |piece: &Affine| {
            let has_natural_constant = size == 1 || piece.constant.iter().all(|&entry| entry >= 0);
            has_natural_constant && piece.factors.iter().flatten().all(|&entry| entry >= 0)
        };
        let has_pieces = if size == 1 { !pieces.is_empty() } else { pieces.len() == 1 };
        size > 0 && has_pieces && pieces.iter().all(|piece| has_shape(piece) && is_natural(piece))
    }

    fn is_strictly_monotone(&self, symbol: Symbol) -> bool {
        let [only] = &self.functions[&symbol][..] else { return false };
        only.constant[0] >= 0 && only.factors.iter().all(|matrix| matrix[0] > 0)
    }

    /// Whether a symbol's value is never less than that of this argument.
    fn is_simple(&self, symbol: Symbol, index: usize) -> bool {
        let covers = |piece: &Affine| piece.factors[index][0] > 0 && piece.constant[0] >= 0;
        self.dimension == 1 && self.functions[&symbol].iter().any(covers)
    }

    /// Each upper bound of the right side must lie below some lower bound of the left.
    fn compare(&self, left: &Tree, right: &Tree) -> Decrease {
        let Some(mut lows) = self.bound(left, false) else {
            return Decrease::None;
        };
        let Some(highs) = self.bound(right, true) else {
            return Decrease::None;
        };
        lows.push(Form::from([(None, vec![0; self.dimension])]));
        let best = |high: &Form| lows.iter().map(|low| compare_forms(low, high)).max();
        highs.iter().filter_map(best).min().unwrap_or(Decrease::None)
    }

    /// Forms whose greatest is at least, or else at most, the value of a term (Hirokawa and Middeldorp, 2007).
    fn bound(&self, tree: &Tree, is_upper: bool) -> Option<Vec<Form>> {
        let size = self.dimension;
        let Tree::Node(symbol, arguments) = tree else {
            let identity = (0..size * size).map(|at| i128::from(at % (size + 1) == 0)).collect();
            return Some(vec![Form::from([(None, vec![0; size]), (tree.variables().next(), identity)])]);
        };
        let bounds: Vec<Vec<Form>> =
            arguments.iter().map(|argument| self.bound(argument, is_upper)).collect::<Option<_>>()?;
        let mut all = Vec::new();
        for Affine { constant, factors } in &self.functions[symbol] {
            let mut sums = vec![Form::from([(None, constant.iter().map(|&number| number.into()).collect())])];
            for (factor, forms) in
                factors.iter().zip(&bounds).filter(|(factor, _)| factor.iter().any(|&number| number != 0))
            {
                sums = sums
                    .iter()
                    .flat_map(|sum| forms.iter().map(|form| add_product(sum.clone(), factor, form, size)))
                    .collect();
            }
            all.extend(sums);
        }
        if is_upper {
            for constant in all.iter_mut().filter_map(|form| form.get_mut(&None)) {
                constant[0] = constant[0].max(0);
            }
        }
        all.iter().flat_map(Form::values).flatten().all(|entry| entry.abs() < MAX_VALUE).then_some(all)
    }
}

/// Compares two forms entry by entry. The first entry of the constant decides whether it is strict.
fn compare_forms(left: &Form, right: &Form) -> Decrease {
    for (key, entries) in right {
        for (index, &entry) in entries.iter().enumerate() {
            if left.get(key).map_or(0, |own| own[index]) < entry {
                return Decrease::None;
            }
        }
    }
    if left[&None][0] > right[&None][0] { Decrease::Strict } else { Decrease::Weak }
}

/// `sum + factor · form`, where `factor` is a square matrix of this `size`.
fn add_product(mut sum: Form, factor: &[i64], form: &Form, size: usize) -> Form {
    for (&key, values) in form {
        let columns = values.len() / size;
        let entries = sum.entry(key).or_insert_with(|| vec![0; values.len()]);
        for row in 0..size {
            for column in 0..columns {
                let products = (0..size).map(|k| i128::from(factor[row * size + k]) * values[k * columns + column]);
                entries[row * columns + column] += products.sum::<i128>();
            }
        }
    }
    sum
}
