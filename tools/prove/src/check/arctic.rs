//! Comparing two terms by arctic matrices (Koprowski and Waldmann, 2008). `None` is minus infinity, and the least.

use super::orders::Decrease;
use crate::proof::Arctic;
use crate::tree::{Symbol, Tree};
use std::collections::BTreeMap;

/// The matrix of each variable, and under `None` the vector.
type Form = BTreeMap<Option<u32>, Vec<Option<u64>>>;

impl Arctic {
    /// Whether a symbol has a meaning of the right shape, under which the first entry of a value stays finite.
    pub fn is_sound(&self, symbol: Symbol, arity: usize) -> bool {
        let size = self.dimension;
        let Some(function) = self.functions.get(&symbol) else { return false };
        let are_square = function.factors.iter().all(|matrix| matrix.len() == size * size);
        let has_shape = size > 0 && function.constant.len() == size && function.factors.len() == arity && are_square;
        has_shape && function.factors.iter().chain([&function.constant]).any(|entries| entries[0].is_some())
    }

    pub fn regards(&self, symbol: Symbol, index: usize) -> bool {
        self.functions[&symbol].factors[index].iter().any(Option::is_some)
    }

    /// The decrease is strict if each finite entry on the right is below its own on the left.
    pub fn compare(&self, left: &Tree, right: &Tree) -> Decrease {
        let high = self.form(left);
        let mut decrease = Decrease::Strict;
        for (key, entries) in self.form(right) {
            for (at, entry) in entries.into_iter().enumerate().filter(|(_, entry)| entry.is_some()) {
                let own = high.get(&key).and_then(|own| own[at]);
                if own < entry {
                    return Decrease::None;
                }
                if own == entry {
                    decrease = Decrease::Weak;
                }
            }
        }
        decrease
    }

    fn form(&self, tree: &Tree) -> Form {
        let size = self.dimension;
        let Tree::Node(symbol, arguments) = tree else {
            let identity = (0..size * size).map(|at| (at % (size + 1) == 0).then_some(0)).collect();
            return Form::from([(tree.variables().next(), identity)]);
        };
        let function = &self.functions[symbol];
        let mut form = Form::from([(None, function.constant.iter().map(|entry| entry.map(u64::from)).collect())]);
        for (factor, argument) in function.factors.iter().zip(&arguments[..]) {
            for (key, values) in self.form(argument) {
                let columns = values.len() / size;
                let sum = form.entry(key).or_insert_with(|| vec![None; values.len()]);
                for (at, entry) in sum.iter_mut().enumerate() {
                    let (row, column) = (at / columns, at % columns);
                    let product = |k: usize| Some(u64::from(factor[row * size + k]?) + values[k * columns + column]?);
                    *entry = (0..size).map(product).fold(*entry, Option::max);
                }
            }
        }
        form
    }
}
