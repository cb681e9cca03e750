//! Arctic matrices with unknown entries (Koprowski and Waldmann, 2008).
//!
//! In arctic arithmetic a sum is a maximum and a product is a sum, so minus infinity is its zero. A term's value then
//! grows with its longest path of some kind, and not with its size.

use crate::circuit::{Bit, Circuit};
use crate::proof::{Arctic, ArcticFunction};
use crate::tree::{Symbol, Tree};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// For each number from 0 on, whether it is at least that. With no bit set, it is minus infinity.
type Number = Vec<Bit>;

/// A kind of interpretation.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Shape {
    pub dimension: usize,
    /// The largest entry of a symbol's matrices, and of a whole term's.
    pub largest_entry: usize,
    pub largest_value: usize,
}

/// A vector, and a matrix for each argument.
struct Function {
    constant: Vec<Number>,
    factors: Vec<Vec<Number>>,
}

/// The same for a whole term: the matrix of each variable, and under `None` the vector.
type Form = BTreeMap<Option<u32>, Vec<Number>>;

pub struct Unknown {
    shape: Shape,
    functions: BTreeMap<Symbol, Function>,
    forms: FxHashMap<Tree, Rc<Form>>,
}

impl Unknown {
    pub fn new(circuit: &mut Circuit, shape: Shape, symbols: &BTreeMap<Symbol, usize>) -> Unknown {
        let size = shape.dimension;
        let mut functions = BTreeMap::new();
        for (&symbol, &arity) in symbols {
            let mut entries = |count: usize| (0..count).map(|_| number(circuit, shape.largest_entry)).collect();
            let constant: Vec<Number> = entries(size);
            let factors: Vec<Vec<Number>> = (0..arity).map(|_| entries(size * size)).collect();
            // The first entry of every value must be finite.
            let corners: Vec<Bit> = factors.iter().chain([&constant]).map(|entries| entries[0][0]).collect();
            circuit.require(&corners);
            functions.insert(symbol, Function { constant, factors });
        }
        Unknown { shape, functions, forms: FxHashMap::default() }
    }

    /// Whether an argument counts.
    pub fn regards(&self, circuit: &mut Circuit, symbol: Symbol, index: usize) -> Bit {
        circuit.any(self.functions[&symbol].factors[index].iter().map(|entry| entry[0]))
    }

    /// Whether `left` is no less than `right`, and whether it is greater.
    pub fn compare(&mut self, circuit: &mut Circuit, left: &Tree, right: &Tree) -> [Bit; 2] {
        let high = self.form(circuit, left);
        let low = self.form(circuit, right);
        [0, 1].map(|margin| {
            let mut covers = Vec::new();
            for (key, entries) in low.iter() {
                for (at, entry) in entries.iter().enumerate() {
                    let own = high.get(key).map_or(&[][..], |own| &own[at]);
                    for (value, &is_reached) in entry.iter().enumerate() {
                        let is_exceeded = own.get(value + margin).copied().unwrap_or(circuit.no);
                        covers.push(circuit.or(!is_reached, is_exceeded));
                    }
                }
            }
            circuit.all(covers)
        })
    }

    fn form(&mut self, circuit: &mut Circuit, tree: &Tree) -> Rc<Form> {
        if let Some(known) = self.forms.get(tree) {
            return known.clone();
        }
        let size = self.shape.dimension;
        let mut form = Form::new();
        match tree {
            Tree::Variable(variable) => {
                let identity = (0..size * size).map(|at| vec![circuit.yes; usize::from(at % (size + 1) == 0)]);
                form.insert(Some(*variable), identity.collect());
            }
            Tree::Node(symbol, arguments) => {
                form.insert(None, self.functions[symbol].constant.clone());
                for (index, argument) in arguments.iter().enumerate() {
                    let own = self.form(circuit, argument);
                    for (&key, values) in own.iter() {
                        let sum = form.entry(key).or_insert_with(|| vec![Number::new(); values.len()]);
                        self.add_product(circuit, sum, &self.functions[symbol].factors[index], values);
                    }
                }
            }
        }
        self.forms.entry(tree.clone()).or_insert(Rc::new(form)).clone()
    }

    fn add_product(&self, circuit: &mut Circuit, sum: &mut [Number], factor: &[Number], values: &[Number]) {
        let size = self.shape.dimension;
        let columns = values.len() / size;
        for (at, entry) in sum.iter_mut().enumerate() {
            // For each number, the ways in which the entry can be at least that.
            let mut ways: Vec<Vec<Bit>> = entry.iter().map(|&bit| vec![bit]).collect();
            for middle in 0..size {
                for (first, &one) in factor[at / columns * size + middle].iter().enumerate() {
                    for (second, &other) in values[middle * columns + at % columns].iter().enumerate() {
                        if first + second > self.shape.largest_value {
                            circuit.require(&[!one, !other]);
                            continue;
                        }
                        ways.resize(ways.len().max(first + second + 1), Vec::new());
                        ways[first + second].push(circuit.and(one, other));
                    }
                }
            }
            *entry = ways.into_iter().map(|bits| circuit.any(bits)).collect();
        }
    }

    /// The interpretation that the solver has found.
    pub fn read(&self, circuit: &Circuit) -> Arctic {
        let value = |number: &Number| number.iter().rposition(|&bit| circuit.is_set(bit)).map(|value| value as u32);
        let values = |numbers: &Vec<Number>| numbers.iter().map(value).collect();
        let function = |(&symbol, own): (&Symbol, &Function)| {
            (
                symbol,
                ArcticFunction { constant: values(&own.constant), factors: own.factors.iter().map(values).collect() },
            )
        };
        Arctic { dimension: self.shape.dimension, functions: self.functions.iter().map(function).collect() }
    }
}

fn number(circuit: &mut Circuit, largest: usize) -> Number {
    let bits = circuit.number(largest + 1);
    for &[lower, higher] in bits.array_windows() {
        circuit.require(&[!higher, lower]);
    }
    bits
}
