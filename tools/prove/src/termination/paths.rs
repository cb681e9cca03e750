//! Path orders with an unknown precedence and argument filter.
//!
//! The lexicographic path order is well founded (Kamin and Lévy, 1980), and stays so if terms are first
//! compared in an algebra (Yamada, Kusakari and Sakabe, 2015). With sums, that is Knuth and Bendix's order.

use super::algebra;
use crate::circuit::{Bit, Circuit, Number};
use crate::proof::Status;
use crate::tree::{Symbol, Tree};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

struct Entry {
    rank: Number,
    /// Which arguments are seen, in the order in which they are compared.
    seen: Vec<(usize, Bit)>,
    /// Whether the symbol stands for the one argument that is seen.
    collapses: Bit,
}

pub struct Unknown {
    entries: BTreeMap<Symbol, Entry>,
    known: FxHashMap<[Tree; 2], [Bit; 2]>,
}

impl Unknown {
    pub fn new(
        circuit: &mut Circuit,
        symbols: &BTreeMap<Symbol, usize>,
        weights: Option<&algebra::Unknown>,
        is_monotone: bool,
        is_from_right: bool,
    ) -> Unknown {
        let bits = (usize::BITS - symbols.len().leading_zeros()).min(4) as usize;
        let entry = |(&symbol, &arity): (&Symbol, &usize)| {
            let mut seen: Vec<(usize, Bit)> =
                (0..arity).map(|index| (index, if is_monotone { circuit.yes } else { circuit.bit() })).collect();
            let collapses = if is_monotone || weights.is_some() || arity == 0 { circuit.no } else { circuit.bit() };
            circuit.require(&seen.iter().map(|&(_, literal)| literal).chain([!collapses]).collect::<Vec<_>>());
            for &(index, own) in &seen {
                seen[..index].iter().for_each(|&(_, other)| circuit.require(&[!collapses, !own, !other]));
                let counts = weights.map_or(circuit.yes, |weights| weights.regards(circuit, symbol, index));
                circuit.require(&[!own, counts]);
            }
            if is_from_right {
                seen.reverse();
            }
            (symbol, Entry { rank: circuit.number(bits), seen, collapses })
        };
        Unknown { entries: symbols.iter().map(entry).collect(), known: FxHashMap::default() }
    }

    pub fn regards(&self, symbol: Symbol, index: usize) -> Option<Bit> {
        self.entries[&symbol].seen.iter().find(|(own, _)| *own == index).map(|&(_, literal)| literal)
    }

    /// Whether `left` is no less than `right`, and whether it is greater.
    pub fn compare(
        &mut self,
        circuit: &mut Circuit,
        weights: &mut Option<algebra::Unknown>,
        left: &Tree,
        right: &Tree,
    ) -> Option<[Bit; 2]> {
        let key = [left.clone(), right.clone()];
        if let Some(&known) = self.known.get(&key) {
            return Some(known);
        }
        if left == right || circuit.is_too_large() {
            return (left == right).then_some([circuit.yes, circuit.no]);
        }
        let [is_no_lighter, is_heavier] =
            weights.as_mut().map_or(Some([circuit.yes, circuit.no]), |weight| weight.compare(circuit, left, right))?;
        let found = self.by_paths(circuit, weights, left, right)?.map(|holds| {
            let on_a_tie = circuit.and(is_no_lighter, holds);
            circuit.or(is_heavier, on_a_tie)
        });
        Some(*self.known.entry(key).or_insert(found))
    }

    fn by_paths(
        &mut self,
        circuit: &mut Circuit,
        weights: &mut Option<algebra::Unknown>,
        left: &Tree,
        right: &Tree,
    ) -> Option<[Bit; 2]> {
        let parts = |tree: &Tree| {
            let entry = tree.root().map(|symbol| &self.entries[&symbol]);
            let seen = entry
                .iter()
                .flat_map(|entry| &entry.seen)
                .map(|&(index, seen)| (tree.arguments()[index].clone(), seen));
            (
                seen.collect::<Vec<_>>(),
                entry.map_or(circuit.no, |entry| entry.collapses),
                entry.map(|entry| entry.rank.clone()),
            )
        };
        let (lefts, left_collapses, high) = parts(left);
        let (rights, right_collapses, low) = parts(right);
        // Whether some argument on the left covers the right, and whether the left covers each one there.
        let mut some = [circuit.no; 2];
        let mut each = [circuit.yes; 2];
        for (argument, seen) in &lefts {
            let holds = self.compare(circuit, weights, argument, right)?.map(|literal| circuit.and(*seen, literal));
            some = [0, 1].map(|kind| circuit.or(some[kind], holds[kind]));
        }
        for (argument, seen) in &rights {
            let holds = self.compare(circuit, weights, left, argument)?.map(|literal| circuit.or(!*seen, literal));
            each = [0, 1].map(|kind| circuit.and(each[kind], holds[kind]));
        }
        let mut by_rank = [circuit.no; 2];
        if let (Some(high), Some(low)) = (high, low) {
            let lexically = self.lexically(circuit, weights, &lefts, &rights)?;
            let [is_no_lower, is_higher] = [true, false].map(|may_equal| {
                if left.root() == right.root() {
                    circuit.known(may_equal)
                } else {
                    circuit.exceeds(&high, &low, may_equal)
                }
            });
            by_rank = lexically.map(|holds| {
                let on_a_tie = circuit.and(is_no_lower, holds);
                let decided = circuit.or(is_higher, on_a_tie);
                circuit.and(each[1], decided)
            });
        }
        Some([0, 1].map(|kind| {
            let ranked = circuit.or(some[0], by_rank[kind]);
            let unless_left = circuit.choose(right_collapses, each[kind], ranked);
            circuit.choose(left_collapses, some[kind], unless_left)
        }))
    }

    /// Compares the arguments that are seen, from the first on.
    fn lexically(
        &mut self,
        circuit: &mut Circuit,
        weights: &mut Option<algebra::Unknown>,
        lefts: &[(Tree, Bit)],
        rights: &[(Tree, Bit)],
    ) -> Option<[Bit; 2]> {
        // `later[j]` compares the left arguments after the current one with the right ones from j on.
        let mut later = vec![[circuit.yes, circuit.no]; rights.len() + 1];
        for (j, (_, seen)) in rights.iter().enumerate().rev() {
            later[j][0] = circuit.and(!*seen, later[j + 1][0]);
        }
        for (left, left_seen) in lefts.iter().rev() {
            let mut row = later.clone();
            row[rights.len()][1] = circuit.or(*left_seen, later[rights.len()][1]);
            for (j, (right, right_seen)) in rights.iter().enumerate().rev() {
                let [weak, strict] = self.compare(circuit, weights, left, right)?;
                row[j] = [0, 1].map(|kind| {
                    let on_a_tie = circuit.and(weak, later[j + 1][kind]);
                    let decided = circuit.or(strict, on_a_tie);
                    let if_seen = circuit.choose(*right_seen, decided, row[j + 1][kind]);
                    circuit.choose(*left_seen, if_seen, later[j][kind])
                });
            }
            later = row;
        }
        Some(later[0])
    }

    /// The order that the solver has found.
    pub fn read(&self, circuit: &Circuit) -> BTreeMap<Symbol, Status> {
        let status = |entry: &Entry| {
            let seen: Vec<usize> =
                entry.seen.iter().filter(|(_, literal)| circuit.is_set(*literal)).map(|&(index, _)| index).collect();
            if circuit.is_set(entry.collapses) {
                Status::Collapsed(seen[0])
            } else {
                Status::Ranked(circuit.value(&entry.rank) as u64, seen)
            }
        };
        self.entries.iter().map(|(&symbol, entry)| (symbol, status(entry))).collect()
    }
}
