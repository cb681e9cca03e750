//! The rules of relations and their guards, made ready for the search for answers.

use crate::declarations::{Declarations, Words};
use crate::eval::left::{Left, context_pattern};
use crate::eval::rules::Rule;
use crate::values::form::{self, MATCH};
use crate::values::names::{is_variable, parts};
use crate::values::regexp::Regexps;
use rewrite_core::matching::{RuleIndex, index_or_push};
use rewrite_core::{Key, Marks, Store, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// The rules whose patterns begin with the word of one relation.
pub struct Relation {
    pub rules: Vec<usize>,
    index: RuleIndex,
}

impl Relation {
    pub fn all(words: &Words, rules: &[Rule]) -> FxHashMap<Key, Relation> {
        let relation = |&word: &Term| {
            let own: Vec<usize> = (0..rules.len()).filter(|&rule| rules[rule].pattern.head() == Some(word)).collect();
            let index = RuleIndex::new(own.iter().map(|&rule| &rules[rule].left.pattern));
            (!own.is_empty()).then(|| (word.key(), Relation { rules: own, index }))
        };
        words.relations.iter().filter_map(relation).collect()
    }

    /// The rules that may match a call, the last first.
    pub fn candidates(&self, store: &Store, call: Term) -> SmallVec<[usize; 4]> {
        self.index.candidates(store, call).into_iter().rev().map(|found| self.rules[found]).collect()
    }
}

/// The guards of one rule.
#[derive(Default)]
pub struct Premises {
    /// Whether one of them may ask for the answers of a relation.
    pub may_ask_relation: bool,
    /// For each that is a match: its pattern, if no step can change that.
    pub patterns: Vec<Option<ReadyPattern>>,
}

/// The pattern of a guard, with a slot for each symbol that stands for an earlier value.
pub struct ReadyPattern {
    pub left: Rc<Left>,
    pub given: Vec<Term>,
    /// Its other symbols, which stand for themselves unless a guard's map has bound one.
    pub literals: Vec<Term>,
}

impl Premises {
    pub fn all(
        store: &mut Store,
        declarations: &Rc<Declarations>,
        rules: &[Rule],
        may_ask_relation: impl Fn(&Store, &Rule) -> bool,
    ) -> Vec<Premises> {
        let name = |rule: &Rule| rule.name(store).filter(|&name| rule.pattern.head().unwrap_or(rule.pattern) == name);
        let names: Option<FxHashSet<Term>> = rules.iter().map(name).collect();
        let premises = |rule: &Rule| {
            let may_ask_relation = may_ask_relation(store, rule);
            let is_relation = rule.pattern.head().is_some_and(|head| declarations.words.relations.contains(&head));
            // A rule that does not begin with a name might rewrite any part of a pattern.
            let Some(functions) = names.as_ref().filter(|_| may_ask_relation || is_relation) else {
                return Premises { may_ask_relation, patterns: Vec::new() };
            };
            let mut scope = rule.left.pattern.names.clone();
            let mut patterns = Vec::new();
            for &guard in &rule.guards {
                let pattern = guard.is(MATCH).then(|| store.field(guard, 0));
                patterns.push(
                    pattern.and_then(|pattern| ReadyPattern::new(store, declarations, functions, &scope, pattern)),
                );
                let variables = pattern.into_iter().flat_map(|pattern| parts(store, pattern));
                scope.extend(variables.filter_map(|part| form::bound_by(store, part)));
            }
            Premises { may_ask_relation, patterns }
        };
        rules.iter().map(premises).collect()
    }
}

impl ReadyPattern {
    fn new(
        store: &mut Store,
        declarations: &Rc<Declarations>,
        functions: &FxHashSet<Term>,
        scope: &[Term],
        pattern: Term,
    ) -> Option<ReadyPattern> {
        if !is_inert(store, functions, scope, pattern) {
            return None;
        }
        let mut given = Vec::new();
        let mut literals = Vec::new();
        for symbol in parts(store, pattern).filter(|part| part.is_symbol() && !part.has(Marks::SPECIAL)) {
            index_or_push(if scope.contains(&symbol) { &mut given } else { &mut literals }, symbol);
        }
        let binds_given =
            parts(store, pattern).filter_map(|part| form::bound_by(store, part)).any(|name| given.contains(&name));
        let left = (!binds_given).then(|| Left::new(store, &mut Regexps::default(), declarations, pattern, &given))?;
        Some(ReadyPattern { left: Rc::new(left), given, literals })
    }
}

/// Whether no step applies within a pattern, whatever normal forms its symbols stand for.
fn is_inert(store: &Store, functions: &FxHashSet<Term>, scope: &[Term], pattern: Term) -> bool {
    if let Some([_, inner]) = context_pattern(store, pattern) {
        return deep(|| is_inert(store, functions, scope, inner));
    }
    if !pattern.is_list() {
        return is_variable(store, pattern) || pattern.marks() == Marks::NONE && !functions.contains(&pattern);
    }
    // A list that begins with anything else could be joined, or be a call.
    let has_fixed_head = pattern.head().is_some_and(|head| !scope.contains(&head));
    has_fixed_head && store.children(pattern).all(|element| deep(|| is_inert(store, functions, scope, element)))
}
