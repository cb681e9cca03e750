//! Rule sets that have been active, kept so that each is lowered and compiled once.

use crate::compiled::Compiled;
use crate::form;
use crate::regexp::Regexps;
use crate::rules::{self, Rule};
use crate::vocabulary::Vocabulary;
use rewrite_core::{Store, Term};
use std::cell::OnceCell;
use std::rc::Rc;

/// How many rule sets are kept for when a force activates one of them again.
const CACHED_SETS: usize = 16;

pub struct RuleSet {
    pub term: Term,
    pub rules: Vec<Rule>,
    pub compiled: OnceCell<Compiled>,
    vocabulary: OnceCell<Vocabulary>,
}

impl RuleSet {
    pub fn vocabulary(&self, store: &Store) -> &Vocabulary {
        self.vocabulary.get_or_init(|| Vocabulary::new(store, &self.rules))
    }
}

#[derive(Default)]
pub struct RuleSets {
    /// The latest last.
    cache: Vec<Rc<RuleSet>>,
    pub regexps: Regexps,
}

impl RuleSets {
    /// The rule set that `term` is, ready to be used.
    pub fn activate(&mut self, store: &mut Store, term: Term) -> Rc<RuleSet> {
        let RuleSets { cache, regexps } = self;
        let is_unmoved = store.take_unmoved();
        cache.retain(|set| is_unmoved(set.term));
        // Equal rules from different places are different rules to a trace.
        let is_same = |set: &Rc<RuleSet>| {
            set.term == term
                || store.equal(set.term, term)
                    && form::rules_of(store, term)
                        .into_iter()
                        .zip(&set.rules)
                        .all(|(it, rule)| rules::id(store, it) == rule.id)
        };
        let set = match cache.iter().rposition(is_same) {
            Some(index) => cache.remove(index),
            None => {
                let rules =
                    form::rules_of(store, term).into_iter().map(|rule| Rule::new(store, regexps, rule)).collect();
                Rc::new(RuleSet { term, rules, compiled: OnceCell::new(), vocabulary: OnceCell::new() })
            }
        };
        cache.drain(..cache.len().saturating_sub(CACHED_SETS));
        cache.push(set.clone());
        set
    }
}
