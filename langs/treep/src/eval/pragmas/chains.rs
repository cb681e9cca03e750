//! Chains of numbers and operators, like `1 + 2 * 3 < 8`.

use crate::eval::context::Context;
use rewrite_core::{Store, Term};

/// The operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 3] = [&["<", ">", "<=", ">=", "==", "!="], &["+", "-"], &["*", "/", "%"]];

/// The elements of a list as lists of three, by precedence and from the left. Nothing, if they are no such chain.
pub fn group(context: &mut Context<'_>, list: Term) -> Option<Term> {
    let chain: Vec<Term> = context.elements(list)?.collect();
    let store = &context.runtime.store;
    let levels: Vec<usize> = chain.iter().skip(1).step_by(2).map(|&sign| level(store, sign)).collect::<Option<_>>()?;
    let has_numbers = chain.iter().step_by(2).all(|&operand| context.is_of(b'q', operand));
    let comparisons = levels.iter().filter(|&&level| level == 0).count();
    if !has_numbers || chain.len().is_multiple_of(2) || comparisons > 1 {
        return None;
    }
    Some(group_at(&mut context.runtime.store, &chain, 0))
}

fn level(store: &Store, operator: Term) -> Option<usize> {
    LEVELS.iter().position(|operators| operators.contains(&store.name(operator)))
}

/// Groups a chain that has no operator looser than `loosest`.
fn group_at(store: &mut Store, chain: &[Term], loosest: usize) -> Term {
    if let [only] = chain {
        return *only;
    }
    let cuts: Vec<usize> = (1..chain.len()).step_by(2).filter(|&at| level(store, chain[at]) == Some(loosest)).collect();
    let mut ends = cuts.iter().copied().chain([chain.len()]);
    let first_end = ends.next().unwrap_or(chain.len());
    let mut left = group_at(store, &chain[..first_end], loosest + 1);
    for (&cut, end) in cuts.iter().zip(ends) {
        let right = group_at(store, &chain[cut + 1..end], loosest + 1);
        left = store.list(&[left, chain[cut], right]);
    }
    left
}
