//! Narrowing and instantiation of dependency pairs (Giesl, Thiemann, Schneider-Kamp and Falke, 2006).

use super::steps::{Checked, cap, is_normal, require};
use crate::proof::Refinement;
use crate::tree::{Rule, Substitution, Tree};

/// A pair in its cycle.
pub struct Refined<'a> {
    pub rules: &'a [Rule],
    pub is_innermost: bool,
    pub cycle: &'a [&'a Rule],
    pub pair: &'a Rule,
}

impl Refined<'_> {
    /// Confirms that a chain which stays in the cycle can use one of `new` wherever it uses the pair.
    pub fn gives_way(&self, refinement: Refinement, new: &[Rule]) -> Checked {
        let cases = match refinement {
            Refinement::Narrowing(index) => {
                require(self.is_innermost || self.pair.right.is_linear(), "no step inside a variable matters")?;
                self.narrowed(index).ok_or("the call has that argument")?
            }
            Refinement::Backward => self.backward(),
            Refinement::Forward => self.forward(),
        };
        let is_impossible = |case: &Rule| self.is_innermost && !is_normal(self.rules, &case.left);
        require(cases.iter().all(|case| is_impossible(case) || new.contains(case)), "each case of the pair is there")
    }

    /// The pair with this call, where two terms are equal.
    fn case(&self, call: &Tree, one: &Tree, other: &Tree) -> Option<Rule> {
        let unifier = Substitution::unifying(one, other)?;
        Some(Rule::new(&unifier.apply(&self.pair.left), &unifier.apply(call)))
    }

    /// What stays of a call. Its new variables are numbered from `fresh` on.
    fn capped(&self, call: &Tree, fresh: &mut u32) -> Tree {
        let lefts: Vec<&Tree> = self.rules.iter().map(|rule| &rule.left).collect();
        cap(&lefts, call, self.is_innermost, fresh)
    }

    /// The argument either fits the next pair as it is, or a step in it comes first.
    fn narrowed(&self, index: usize) -> Option<Vec<Rule>> {
        let call = &self.pair.right;
        let argument = call.arguments().get(index)?;
        let mut cases = Vec::new();
        for next in self.cycle.iter().filter(|next| next.left.root() == call.root()) {
            cases.extend(self.case(call, argument, &next.left.arguments()[index].shifted(self.pair.fresh())));
        }
        for (position, part) in argument.places().into_iter().filter(|(_, part)| !part.is_variable()) {
            for rule in self.rules.iter().map(|rule| rule.shifted(self.pair.fresh())) {
                let rewritten = call.with(&[index], argument.with(&position, rule.right));
                cases.extend(self.case(&rewritten, part, &rule.left));
            }
        }
        Some(cases)
    }

    fn backward(&self) -> Vec<Rule> {
        let after = |earlier: &&Rule| {
            let earlier = earlier.shifted(self.pair.fresh());
            let mut fresh = earlier.fresh().max(self.pair.fresh());
            self.case(&self.pair.right, &self.capped(&earlier.right, &mut fresh), &self.pair.left)
        };
        self.cycle.iter().filter_map(after).collect()
    }

    fn forward(&self) -> Vec<Rule> {
        let mut fresh = self.pair.fresh();
        let call = self.capped(&self.pair.right, &mut fresh);
        self.cycle.iter().filter_map(|next| self.case(&self.pair.right, &call, &next.left.shifted(fresh))).collect()
    }
}
