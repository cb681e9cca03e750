//! Rules that make some symbols commutative, or associative too, beside others that end whatever those do.
//!
//! They are confluent if the critical pairs of the others join, where terms that are only reordered count as one.

use crate::check;
use crate::clock::Clock;
use crate::proof::{Confluence, Criterion, Theory};
use crate::rewriting::signature;
use crate::termination::polynomials;
use crate::tree::Rule;

pub fn find(rules: &[Rule], clock: &Clock) -> Option<Confluence> {
    let mut theory = Theory::default();
    for symbol in signature(rules).into_keys().filter(|&symbol| rules.contains(&Theory::commutativity(symbol))) {
        let law = Theory::associativity(symbol);
        theory.commutative.insert(symbol);
        theory.associative.extend((rules.contains(&law) || rules.contains(&law.reversed())).then_some(symbol));
    }
    if theory.commutative.is_empty() {
        return None;
    }
    let others = theory.others(rules);
    let mut left = others.clone();
    let arguments = polynomials::remove(&mut left, &theory.laws(), clock);
    if !left.is_empty() || check::joins_modulo(&others, &theory).is_err() {
        return None;
    }
    let criterion = Criterion::Reordering(theory, arguments);
    Some(Confluence { added: Vec::new(), dropped: Vec::new(), rules: rules.to_vec(), criterion, valleys: Vec::new() })
}
