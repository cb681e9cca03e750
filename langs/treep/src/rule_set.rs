//! Rule sets that have been active, kept so that each is lowered and compiled once.

use crate::compiled::Compiled;
use crate::form;
use crate::grammar::Grammar;
use crate::regexp::Regexps;
use crate::rules::{self, Rule};
use crate::vocabulary::Vocabulary;
use rewrite_core::{RuleId, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::rc::Rc;

/// How many rule sets are kept for when a force activates one of them again.
const CACHED_SETS: usize = 16;

pub struct RuleSet {
    pub term: Term,
    pub rules: Vec<Rule>,
    /// The targets that were made for it, which are newer than its term.
    own_targets: Vec<Term>,
    pub compiled: OnceCell<Compiled>,
    /// Those of its rules that a module gave.
    pub imported: FxHashSet<RuleId>,
    vocabulary: OnceCell<Vocabulary>,
    grammar: OnceCell<Grammar>,
}

impl RuleSet {
    pub fn grammar(&self, store: &mut Store, regexps: &mut Regexps) -> &Grammar {
        self.grammar.get_or_init(|| Grammar::new(store, regexps, &self.rules))
    }

    pub fn vocabulary(&self, store: &Store) -> &Vocabulary {
        self.vocabulary.get_or_init(|| Vocabulary::new(store, &self.rules))
    }
}

#[derive(Default)]
pub struct RuleSets {
    /// The latest last.
    cache: Vec<Rc<RuleSet>>,
    pub regexps: Regexps,
    /// The rules that modules have given.
    pub imported: FxHashSet<RuleId>,
}

impl RuleSets {
    /// The rule set that `term` is, ready to be used.
    pub fn activate(&mut self, store: &mut Store, term: Term) -> Rc<RuleSet> {
        let is_unmoved = store.take_unmoved();
        self.cache.retain(|set| is_unmoved(set.term) && set.own_targets.iter().all(|&it| is_unmoved(it)));
        // Equal rules from different places are different rules to a trace.
        let is_same = |set: &Rc<RuleSet>| {
            let ids = || self.distinct_rules(store, term).into_iter().map(|rule| rules::id(store, rule));
            set.term == term || store.equal(set.term, term) && ids().eq(set.rules.iter().map(|rule| rule.id))
        };
        let set = match self.cache.iter().rposition(is_same) {
            Some(index) => self.cache.remove(index),
            None => {
                let written = self.distinct_rules(store, term);
                let rules: Vec<Rule> = written.iter().map(|&rule| Rule::new(store, &mut self.regexps, rule)).collect();
                let targets =
                    rules.iter().zip(written).filter(|&(rule, written)| rule.target != store.field(written, 1));
                let own_targets = targets.map(|(rule, _)| rule.target).collect();
                let imported = rules.iter().map(|rule| rule.id).filter(|id| self.imported.contains(id)).collect();
                let (compiled, vocabulary, grammar) = Default::default();
                Rc::new(RuleSet { term, rules, own_targets, compiled, imported, vocabulary, grammar })
            }
        };
        self.cache.drain(..self.cache.len().saturating_sub(CACHED_SETS));
        self.cache.push(set.clone());
        set
    }

    /// The rules of a set, with those of a module only at their first place.
    pub fn distinct_rules(&self, store: &Store, set: Term) -> Vec<Term> {
        let (mut rules, mut seen) = (form::rules_of(store, set), FxHashMap::<RuleId, Vec<Term>>::default());
        rules.retain(|&rule| {
            let id = rules::id(store, rule);
            !self.imported.contains(&id) || {
                // A phase can make many rules of one that was written.
                let alike = seen.entry(id).or_default();
                let is_new = !alike.iter().any(|&known| store.equal(known, rule));
                alike.extend(is_new.then_some(rule));
                is_new
            }
        });
        rules
    }
}
