//! The subterm criterion: a call cannot recur for ever if one chosen argument becomes a proper part of what it
//! was, and no other call of its cycle changes that argument (Hirokawa and Middeldorp, 2004).

use crate::circuit::{Bit, Circuit};
use crate::clock::Clock;
use crate::proof::Descent;
use crate::tree::{Rule, Symbol};
use std::collections::BTreeMap;

/// The argument of each symbol, and the pairs in which it gets smaller.
pub fn find(pairs: &[Rule], clock: &Clock) -> Option<(Descent, Vec<Rule>)> {
    let mut circuit = Circuit::new(0);
    let mut choices = BTreeMap::<Symbol, Vec<Bit>>::new();
    for side in pairs.iter().flat_map(|pair| [&pair.left, &pair.right]) {
        choices.entry(side.root()?).or_insert_with(|| {
            let bits = circuit.number(side.arguments().len());
            circuit.require(&bits);
            (0..bits.len()).for_each(|at| bits[..at].iter().for_each(|&other| circuit.require(&[!bits[at], !other])));
            bits
        });
    }
    let mut is_smaller = Vec::new();
    for Rule { left, right } in pairs {
        let mut ways = Vec::new();
        for (from, &first) in left.arguments().iter().zip(&choices[&left.root()?]) {
            for (to, &second) in right.arguments().iter().zip(&choices[&right.root()?]) {
                match from.subterms().position(|part| part == to) {
                    None => circuit.require(&[!first, !second]),
                    Some(0) => {}
                    Some(_) => ways.push(circuit.and(first, second)),
                }
            }
        }
        is_smaller.push(circuit.any(ways));
    }
    circuit.require(&is_smaller);
    circuit.solve(clock)?.then_some(())?;
    let projection = choices
        .iter()
        .filter_map(|(&symbol, bits)| Some((symbol, bits.iter().position(|&literal| circuit.is_set(literal))?)));
    let removed = pairs.iter().zip(is_smaller).filter(|&(_, bit)| circuit.is_set(bit)).map(|(pair, _)| pair.clone());
    Some((Descent::Subterm(projection.collect()), removed.collect()))
}
