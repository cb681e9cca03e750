//! Interpretations with unknown coefficients: linear polynomials, maxima of them, and matrices.
//!
//! If each symbol is a monotone function on the naturals, a term that gets smaller as a number cannot do so for
//! ever (Lankford, 1979). Vectors serve as well (Endrullis, Waldmann and Zantema, 2008), and so do negative
//! constants, if 0 is the least value (Hirokawa and Middeldorp, 2007).

use crate::circuit::{Bit, Circuit, Number};
use crate::proof::{Affine, Algebra};
use crate::tree::{Rule, Symbol, Tree};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A sum of maxima is multiplied out, to at most this many forms.
const MAX_FORMS: usize = 40;

/// Which symbols are a maximum, and no sum.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Maxima {
    None,
    /// Those that have one variable in two arguments, which a sum would count twice.
    WhereCopied,
    All,
}

/// A kind of interpretation.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Shape {
    pub dimension: usize,
    pub factor_bits: usize,
    pub constant_bits: usize,
    pub has_negatives: bool,
    pub maxima: Maxima,
}

/// `constant - debt + factors[0]·x₀ + …`
struct Piece {
    constant: Vec<Number>,
    debt: Number,
    factors: Vec<Vec<Number>>,
}

/// The same for a whole term, with a factor for each of its variables.
#[derive(Clone)]
struct Form {
    constant: Vec<Number>,
    debt: Number,
    factors: BTreeMap<u32, Vec<Number>>,
}

pub struct Unknown {
    shape: Shape,
    functions: BTreeMap<Symbol, Vec<Piece>>,
    bounds: FxHashMap<(Tree, bool), Rc<[Form]>>,
}

impl Unknown {
    /// If it `is_monotone`, every argument counts.
    pub fn new(
        circuit: &mut Circuit,
        shape: Shape,
        symbols: &BTreeMap<Symbol, usize>,
        rules: &[&Rule],
        is_monotone: bool,
    ) -> Unknown {
        let size = shape.dimension;
        let copies = |part: &Tree| {
            let mut arguments = part.arguments().iter().enumerate();
            arguments.any(|(at, own)| {
                own.variables().any(|variable| {
                    part.arguments()[..at].iter().flat_map(Tree::variables).any(|other| other == variable)
                })
            })
        };
        let copying: Vec<Symbol> = rules
            .iter()
            .flat_map(|rule| rule.right.subterms())
            .filter(|part| shape.maxima == Maxima::WhereCopied && copies(part))
            .filter_map(Tree::root)
            .collect();
        let mut piece = |arity: usize, only: Option<usize>| {
            let mut factor = |index: usize| -> Vec<Number> {
                let bits = only.map_or(shape.factor_bits, |only| usize::from(only == index));
                let entries: Vec<Number> = (0..size * size).map(|_| circuit.number(bits)).collect();
                if is_monotone && bits > 0 {
                    circuit.require(&entries[0]);
                }
                entries
            };
            let factors = (0..arity).map(&mut factor).collect();
            let debt = circuit.number(usize::from(shape.has_negatives && arity > 0));
            Piece { constant: (0..size).map(|_| circuit.number(shape.constant_bits)).collect(), debt, factors }
        };
        let function = |(&symbol, &arity): (&Symbol, &usize)| match arity > 1
            && (shape.maxima == Maxima::All || copying.contains(&symbol))
        {
            true => (symbol, (0..arity).map(|index| piece(arity, Some(index))).collect()),
            false => (symbol, vec![piece(arity, None)]),
        };
        Unknown { shape, functions: symbols.iter().map(function).collect(), bounds: FxHashMap::default() }
    }

    /// Whether an argument counts.
    pub fn regards(&self, circuit: &mut Circuit, symbol: Symbol, index: usize) -> Bit {
        circuit.any(self.functions[&symbol].iter().flat_map(|piece| piece.factors[index].concat()))
    }

    /// Whether `left` is no less than `right`, and whether it is greater. Nothing, if that takes too many forms.
    pub fn compare(&mut self, circuit: &mut Circuit, left: &Tree, right: &Tree) -> Option<[Bit; 2]> {
        let lows = self.bound(circuit, left, false)?;
        let highs = self.bound(circuit, right, true)?;
        let mut each_high = [Vec::new(), Vec::new()];
        for high in &highs[..] {
            let mut some_low = [Vec::new(), Vec::new()];
            for low in &lows[..] {
                let mut covers = Vec::new();
                for (variable, entries) in &high.factors {
                    let own = |at: usize| low.factors.get(variable).map_or(&[][..], |own| &own[at]);
                    covers.extend(entries.iter().enumerate().map(|(at, entry)| circuit.exceeds(own(at), entry, true)));
                }
                covers.extend(
                    (1..self.shape.dimension).map(|at| circuit.exceeds(&low.constant[at], &high.constant[at], true)),
                );
                let covers = circuit.all(covers);
                let owed = circuit.add(&high.constant[0], &low.debt);
                for (found, may_equal) in some_low.iter_mut().zip([true, false]) {
                    let exceeds = circuit.exceeds(&low.constant[0], &owed, may_equal);
                    found.push(circuit.and(covers, exceeds));
                }
            }
            if self.shape.has_negatives {
                some_low[0]
                    .push(!circuit.any(high.factors.values().flatten().chain(&high.constant).flatten().copied()));
            }
            each_high.iter_mut().zip(some_low).for_each(|(all, some)| all.push(circuit.any(some)));
        }
        Some(each_high.map(|bits| circuit.all(bits)))
    }

    fn bound(&mut self, circuit: &mut Circuit, tree: &Tree, is_upper: bool) -> Option<Rc<[Form]>> {
        let key = (tree.clone(), is_upper && self.shape.has_negatives);
        let size = self.shape.dimension;
        if let Some(known) = self.bounds.get(&key) {
            return Some(known.clone());
        }
        let bounds: Vec<Rc<[Form]>> =
            tree.arguments().iter().map(|argument| self.bound(circuit, argument, is_upper)).collect::<Option<_>>()?;
        let mut forms = Vec::new();
        if let Tree::Variable(number) = *tree {
            let identity = (0..size * size).map(|at| vec![circuit.yes; usize::from(at % (size + 1) == 0)]).collect();
            forms.push(Form {
                constant: vec![Number::new(); size],
                debt: Number::new(),
                factors: [(number, identity)].into(),
            });
        }
        for piece in tree.root().map_or(&[][..], |symbol| &self.functions[&symbol]) {
            let mut sums =
                vec![Form { constant: piece.constant.clone(), debt: piece.debt.clone(), factors: BTreeMap::new() }];
            for (factor, own) in piece.factors.iter().zip(&bounds).filter(|(factor, _)| !factor[0].is_empty()) {
                (forms.len() + sums.len() * own.len() <= MAX_FORMS).then_some(())?;
                let pairs: Vec<(&Form, &Form)> =
                    sums.iter().flat_map(|sum| own.iter().map(move |form| (sum, form))).collect();
                sums = pairs
                    .into_iter()
                    .map(|(sum, form)| add_product(circuit, sum.clone(), factor, form, size))
                    .collect();
            }
            forms.extend(sums);
        }
        // An upper bound may have any constant that is no less than the true one, nor than 0.
        for form in forms.iter_mut().filter(|form| key.1 && !form.debt.is_empty()) {
            let raised = circuit.number(form.constant[0].len());
            let debt = std::mem::take(&mut form.debt);
            let paid = circuit.add(&raised, &debt);
            let is_enough = circuit.exceeds(&paid, &form.constant[0], true);
            circuit.require(&[is_enough]);
            form.constant[0] = raised;
        }
        Some(self.bounds.entry(key).or_insert(forms.into()).clone())
    }

    /// The interpretation that the solver has found.
    pub fn read(&self, circuit: &Circuit) -> Algebra {
        let values = |numbers: &Vec<Number>| numbers.iter().map(|number| circuit.value(number)).collect::<Vec<_>>();
        let affine = |piece: &Piece| {
            let mut constant = values(&piece.constant);
            constant[0] -= circuit.value(&piece.debt);
            Affine { constant, factors: piece.factors.iter().map(values).collect() }
        };
        let functions = self.functions.iter().map(|(&symbol, pieces)| (symbol, pieces.iter().map(affine).collect()));
        Algebra { dimension: self.shape.dimension, functions: functions.collect() }
    }
}

fn add_product(circuit: &mut Circuit, mut sum: Form, factor: &[Number], form: &Form, size: usize) -> Form {
    let mut add = |own: &mut [Number], values: &[Number]| {
        let columns = values.len() / size;
        for (at, entry) in own.iter_mut().enumerate() {
            for k in 0..size {
                let product = circuit.multiply(&factor[at / columns * size + k], &values[k * columns + at % columns]);
                *entry = circuit.add(entry, &product);
            }
        }
    };
    add(&mut sum.constant, &form.constant);
    if !form.debt.is_empty() {
        add(std::slice::from_mut(&mut sum.debt), std::slice::from_ref(&form.debt));
    }
    for (&variable, values) in &form.factors {
        add(sum.factors.entry(variable).or_insert_with(|| vec![Number::new(); size * size]), values);
    }
    sum
}
