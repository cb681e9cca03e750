//! Rule sets that have been active, kept so that each is lowered and compiled once.

use crate::eval::catch_alls;
use crate::eval::rules::{self, Rule};
use crate::grammar::Grammar;
use crate::values::form;
use crate::values::regexp::Regexps;

use rewrite_core::{RuleId, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::cell::OnceCell;
use std::rc::Rc;

/// How many rule sets are kept for when a force activates one of them again.
const CACHED_SETS: usize = 16;

#[derive(Default)]
pub struct RuleSet {
    pub term: Term,
    pub rules: Vec<Rule>,

    /// Those of its rules that a module gave.
    pub imported: FxHashSet<RuleId>,
    grammar: OnceCell<Grammar>,
    watched: OnceCell<Vec<Vec<usize>>>,
    /// What the fast engine makes of it.
    pub compiled: Derived,
    /// What the analysis does.
    pub analysed: Derived,
}

/// A value that a higher folder works out once, of a type that only that folder knows.
#[derive(Default)]
pub struct Derived(OnceCell<Box<dyn Any>>);

impl Derived {
    pub fn get_or_init<T: Any>(&self, derive: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| Box::new(derive())).downcast_ref().expect("each field has one user")
    }
}

impl RuleSet {
    /// For each rule, the elements in which something pending may have made it fire in place of an earlier one.
    pub fn watched(&self, store: &Store) -> &[Vec<usize>] {
        self.watched.get_or_init(|| catch_alls::watched_elements(store, &self.rules))
    }

    pub fn grammar(&self, store: &mut Store, regexps: &mut Regexps) -> &Grammar {
        self.grammar.get_or_init(|| {
            let unguarded = self.rules.iter().filter(|rule| rule.guards.is_empty());
            Grammar::new(store, regexps, unguarded.map(|rule| (rule.id, rule.pattern, rule.target)))
        })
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
        self.cache.retain(|set| is_unmoved(set.term));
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

                let imported = rules.iter().map(|rule| rule.id).filter(|id| self.imported.contains(id)).collect();
                Rc::new(RuleSet { term, rules, imported, ..RuleSet::default() })
            }
        };
        self.cache.drain(..self.cache.len().saturating_sub(CACHED_SETS));
        self.cache.push(set.clone());
        set
    }

    /// The rules of a set, with those of a module only at their first place.
    pub fn distinct_rules(&self, store: &Store, set: Term) -> Vec<Term> {
        let mut rules = form::rules_of(store, set);
        let mut seen = FxHashMap::<RuleId, Vec<Term>>::default();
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
