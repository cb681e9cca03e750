//! How far up a change in a term can make a rule apply.

use crate::eval::rules::Rule;
use rewrite_core::matching::RuleIndex;
use rewrite_core::{Store, Term};

pub struct Reach {
    /// How many levels above a change a rule can begin to match.
    pub levels: usize,
    /// The rules that a change at any depth can make apply, and their index.
    deep_rules: Vec<usize>,
    index: RuleIndex,
}

impl Reach {
    pub fn new(rules: &[Rule]) -> Reach {
        let looks_deep = |rule: &Rule| {
            !rule.guards.is_empty() || !rule.left.pattern.is_linear() || rule.left.declared_item().is_some()
        };
        let deep_rules: Vec<usize> = (0..rules.len()).filter(|&rule| looks_deep(&rules[rule])).collect();
        let index = RuleIndex::new(deep_rules.iter().map(|&rule| &rules[rule].left.pattern));
        let levels = rules.iter().map(|rule| rule.left.pattern.depth()).fold(1, usize::max);
        Reach { levels, deep_rules, index }
    }

    /// Whether a change deep inside `term` could make one of the rules apply to it.
    pub fn watches(&self, store: &Store, rules: &[Rule], term: Term) -> bool {
        let has_head = |found: usize| {
            let head = rules[self.deep_rules[found]].left.pattern.head(0);
            head.is_none_or(|head| term.head() == Some(head.key().head()))
        };
        !self.deep_rules.is_empty() && self.index.candidates(store, term).into_iter().any(has_head)
    }
}
