//! Rule sets that have been active, kept so that each is lowered and compiled once.

use crate::declarations::Declarations;
use crate::eval::catch_alls;
use crate::eval::reach::Reach;
use crate::eval::rules::{self, Rule};
use crate::grammar::{Automata, Grammar};
use crate::modules::{Modules, library};
use crate::values::form::{self, MATCH};
use crate::values::regexp::Regexps;
use rewrite_core::{Key, RuleId, Runtime, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// How many rule sets are kept for when a force activates one of them again.
const CACHED_SETS: usize = 16;

#[derive(Default)]
pub struct RuleSet {
    pub term: Term,
    pub rules: Vec<Rule>,
    pub declarations: Rc<Declarations>,
    /// The relations that have rules here, each with the indices of those.
    pub relations: FxHashMap<Key, Vec<usize>>,
    pub library: LibraryFunctions,
    library_rules: FxHashSet<RuleId>,
    guard_calls: OnceCell<FxHashMap<RuleId, Vec<(Term, usize)>>>,
    /// Those of its rules that a module gave.
    pub imported: FxHashSet<RuleId>,
    /// The functions without a name that have been applied, if they were found among what was written.
    pub functions: RefCell<FxHashMap<RuleId, Option<WrittenFunction>>>,
    grammar: OnceCell<Grammar>,
    pub automata: Automata,
    reach: OnceCell<Reach>,
    watched: OnceCell<Vec<Vec<usize>>>,
    /// What the fast engine makes of it.
    pub compiled: Derived,
    /// What the analysis does.
    pub analysed: Derived,
}

/// A `##fn` as it was written. The collector never moves its terms, so its rule can be kept.
pub struct WrittenFunction {
    pub term: Term,
    pub rule: Rc<Rule>,
    /// The symbols of its pattern, which a variable around it may stand for.
    pub symbols: Vec<Term>,
}

/// The functions of the library that have rules in one phase.
#[derive(Default)]
pub struct LibraryFunctions {
    /// The kinds of the arguments of each, by the key of its calls.
    pub calls: FxHashMap<Key, &'static str>,
    pub operators: Vec<Term>,
}

impl LibraryFunctions {
    /// Takes in a rule of the library.
    pub fn add(&mut self, store: &Store, rule: &Rule) {
        let Some(name) = rule.name(store).filter(|_| rule.pattern.is_list()) else { return };
        if rule.pattern.head() == Some(name) {
            let kinds = library::parameters(store.name(name), store.len(rule.pattern) - 1);
            self.calls.extend(kinds.map(|kinds| (rule.pattern.key(), kinds)));
        } else if !self.operators.contains(&name) {
            self.operators.push(name);
        }
    }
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
    /// The rules of the relation that a term is a call of.
    #[inline]
    pub fn relation_of(&self, term: Term) -> Option<&Vec<usize>> {
        if self.relations.is_empty() {
            return None;
        }
        self.relations.get(&term.head()?.key())
    }

    /// The words whose lists mean something else where they are live: those of bags and of relations.
    pub fn live_words(&self) -> impl Iterator<Item = Key> {
        self.declarations.words.bags.iter().map(|word| word.key()).chain(self.relations.keys().copied())
    }

    /// Whether a guard of a rule may ask for the answers of a relation.
    pub fn may_ask_relation(&self, store: &Store, rule: &Rule) -> bool {
        let may_be_call = |value: Term| {
            let is_given = |head: Term| rule.scope(store).contains(&head);
            self.relation_of(value).is_some() || value.is_list() && store.children(value).take(1).any(is_given)
        };
        !self.relations.is_empty()
            && rule.guards.iter().any(|&guard| guard.is(MATCH) && may_be_call(store.field(guard, 1)))
    }

    /// For each rule, the elements in which something pending may have made it fire in place of an earlier one.
    pub fn watched(&self, store: &Store) -> &[Vec<usize>] {
        self.watched.get_or_init(|| catch_alls::watched_elements(store, &self.rules, &self.library_rules))
    }

    /// For each strict rule: the calls that its guards must work out, each with the position of its name.
    pub fn guard_calls(&self, store: &Store) -> &FxHashMap<RuleId, Vec<(Term, usize)>> {
        self.guard_calls.get_or_init(|| {
            let mut calls: FxHashMap<RuleId, Vec<(Term, usize)>> = FxHashMap::default();
            for rule in self.rules.iter().filter(|rule| rule.is_strict && !rule.guards.is_empty()) {
                calls.entry(rule.id).or_default().extend(rule.named_calls(store));
            }
            calls
        })
    }

    pub fn reach(&self) -> &Reach {
        self.reach.get_or_init(|| Reach::new(&self.rules))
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
    pub fn activate(&mut self, runtime: &mut Runtime, modules: &Modules, term: Term) -> Rc<RuleSet> {
        let declarations = &modules.declarations;
        let store = &mut runtime.store;
        let is_unmoved = store.take_unmoved();
        // The guards of a relation may have been made when the set was activated.
        let is_whole = |set: &RuleSet| {
            let of_relations = set.relations.values().flatten().flat_map(|&rule| &set.rules[rule].guards);
            of_relations.chain([&set.term]).all(|&term| is_unmoved(term))
        };
        self.cache.retain(|set| is_whole(set) && Rc::ptr_eq(&set.declarations, declarations));
        // Equal rules from different places are different rules to a trace.
        let is_same = |set: &Rc<RuleSet>| {
            let ids = || self.distinct_rules(store, term).into_iter().map(|rule| rules::id(store, rule));
            set.term == term || store.equal(set.term, term) && ids().eq(set.rules.iter().map(|rule| rule.id))
        };
        let set = match self.cache.iter().rposition(is_same) {
            Some(index) => self.cache.remove(index),
            None => Rc::new(self.lower(runtime, modules, term)),
        };
        self.cache.drain(..self.cache.len().saturating_sub(CACHED_SETS));
        self.cache.push(set.clone());
        set
    }

    fn lower(&mut self, runtime: &mut Runtime, modules: &Modules, term: Term) -> RuleSet {
        let declarations = modules.declarations.clone();
        let store = &mut runtime.store;
        let mut rules = Vec::new();
        let mut library = LibraryFunctions::default();
        let mut library_rules = FxHashSet::default();
        for written in self.distinct_rules(store, term) {
            let mut rule = Rule::new(store, &mut self.regexps, &declarations, written);
            let source = runtime.rules.span(rule.id).map(|span| span.source);
            rule.is_strict = source.is_some_and(|source| modules.dialects.is_layout(&runtime.sources, source));
            let is_declared = word_of(store, &rule).is_some_and(|word| declarations.words.declares(word));
            if source.is_some_and(|source| modules.dialects.is_library(source)) {
                // A word that a file declares is that file's own.
                if is_declared {
                    continue;
                }
                library_rules.insert(rule.id);
                library.add(store, &rule);
            }
            rules.push(rule);
        }
        put_own_rules_first(store, &mut rules, &library_rules);
        let imported = rules.iter().map(|rule| rule.id).filter(|id| self.imported.contains(id)).collect();
        let mut relations: FxHashMap<Key, Vec<usize>> = FxHashMap::default();
        for (index, rule) in rules.iter().enumerate() {
            if let Some(word) = rule.pattern.head().filter(|word| declarations.words.relations.contains(word)) {
                relations.entry(word.key()).or_default().push(index);
            }
        }
        RuleSet { term, rules, imported, relations, library, library_rules, declarations, ..RuleSet::default() }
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

/// The word that a rule is for. An operator is none.
fn word_of(store: &Store, rule: &Rule) -> Option<Term> {
    rule.name(store).filter(|&name| store.name(name).starts_with(char::is_alphabetic))
}

/// Moves the library's rules for a word to the end, if a file has rules of its own for that.
fn put_own_rules_first(store: &Store, rules: &mut [Rule], library: &FxHashSet<RuleId>) {
    if library.is_empty() {
        return;
    }
    let own = rules.iter().filter(|rule| !library.contains(&rule.id));
    let own_words: FxHashSet<Term> = own.filter_map(|rule| word_of(store, rule)).collect();
    rules.sort_by_cached_key(|rule| {
        library.contains(&rule.id) && word_of(store, rule).is_some_and(|word| own_words.contains(&word))
    });
}
