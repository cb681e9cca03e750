//! Matching flat terms. A match that is missed could only make the checker refuse a proof.

use super::{Modulo, sum};
use crate::tree::{Substitution, Symbol, Tree};

/// Patterns, each with the term that it has to match.
type Goals = Vec<(Tree, Tree)>;
type Found = Result<Option<Substitution>, &'static str>;

/// Of more operands than this, a variable is tried only on each one alone.
const MAX_DIVIDED: usize = 8;

impl Modulo<'_> {
    /// More `values`, under which all goals are met.
    pub(super) fn matching(&self, mut goals: Goals, mut values: Substitution) -> Found {
        self.spend(1)?;
        while let Some((pattern, tree)) = goals.pop() {
            let Tree::Node(symbol, patterns) = &pattern else {
                if values.extend(&pattern, &tree) {
                    continue;
                }
                return Ok(None);
            };
            if tree.root() != Some(*symbol) || tree.arguments().len() < patterns.len() {
                return Ok(None);
            }
            if self.theory.commutative.contains(symbol) {
                return self.share_out(*symbol, patterns, tree.arguments(), &goals, &values);
            }
            goals.extend(patterns.iter().cloned().zip(tree.arguments().iter().cloned()));
        }
        Ok(Some(values))
    }

    /// Gives the last pattern some of the operands, and the other patterns the rest. Variables sort first.
    fn share_out(
        &self,
        symbol: Symbol,
        patterns: &[Tree],
        operands: &[Tree],
        goals: &Goals,
        values: &Substitution,
    ) -> Found {
        let Some((last, others)) = patterns.split_last() else { return Ok(None) };
        let count = operands.len();
        let takes_several = last.is_variable() && count <= MAX_DIVIDED;
        let shares: Vec<Vec<usize>> = match takes_several {
            true => {
                (1..1usize << count).map(|bits| (0..count).filter(|index| bits >> index & 1 == 1).collect()).collect()
            }
            false => (0..count).map(|index| vec![index]).collect(),
        };
        for share in shares.iter().filter(|share| count - share.len() >= others.len()) {
            if !last.is_variable() && last.root() != operands[share[0]].root() {
                continue;
            }
            let chosen = |is_own: bool| {
                (0..count).filter(move |index| share.contains(index) == is_own).map(|index| operands[index].clone())
            };
            let mut goals = goals.clone();
            goals.push((sum(symbol, others.to_vec()), sum(symbol, chosen(false).collect())));
            goals.push((last.clone(), sum(symbol, chosen(true).collect())));
            if let Some(found) = self.matching(goals, values.clone())? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
