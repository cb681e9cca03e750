//! How far up a change in a term can make a rule apply.

use crate::eval::rules::Rule;
use rewrite_core::matching::RuleIndex;
use rewrite_core::{Store, Term};

pub struct Reach {
    /// How many levels above a change a rule can begin to match.
    pub levels: usize,
    /// The rules that a change at any depth can make apply, and their index.
    watchful: Vec<usize>,
    index: RuleIndex,
}

impl Reach {
    pub fn new(rules: &[Rule]) -> Reach {
        let is_watchful = |rule: &Rule| {
            !rule.guards.is_empty() || !rule.left.pattern.is_linear() || rule.left.declared_item().is_some()
        };
        let watchful: Vec<usize> = (0..rules.len()).filter(|&rule| is_watchful(&rules[rule])).collect();
        let index = RuleIndex::new(watchful.iter().map(|&rule| &rules[rule].left.pattern));
        let levels = rules.iter().map(|rule| rule.left.pattern.depth()).fold(1, usize::max);
        Reach { levels, watchful, index }
    }

    /// Whether a change deep inside `term` could make one of the rules apply to it.
    pub fn watches(&self, store: &Store, rules: &[Rule], term: Term) -> bool {
        let has_head = |found: usize| {
            let head = rules[self.watchful[found]].left.pattern.head(0);
            head.is_none_or(|head| term.head() == Some(head.key().head()))
        };
        !self.watchful.is_empty() && self.index.candidates(store, term).into_iter().any(has_head)
    }
}
