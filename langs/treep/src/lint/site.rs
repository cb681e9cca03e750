//! What a check is given: one rule or term, with its phase.

use super::usage::Usage;
use crate::analysis::dry_run::{DryRun, Stage};
use crate::analysis::vocabulary::{Answers, Vocabulary};
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::syntax::dialect::Dialects;
use crate::syntax::parser::Written;
use crate::syntax::places::{Places, Sides};
use crate::syntax::printer::show;
use crate::values::form::{self, AND, FORCE, MATCH, NOT, OR, PHASE, PRINT, RULE};
use crate::values::function;
use crate::values::names::{self, Sharing, parts, patterns_in};
use crate::values::pragma::Pragma;
use rewrite_core::{Diagnostic, Runtime, Span, Store, Term};
use rustc_hash::{FxHashSet, FxHasher};
use std::cell::{OnceCell, RefCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A check of one part may look at all that is inside it. So after this many parts, only those of a new shape get one.
const PARTS_BEFORE_SHAPES: usize = 500;

pub struct Phase<'a> {
    pub runtime: &'a Runtime,
    pub dialects: &'a Dialects,
    pub places: &'a Places,
    pub usage: &'a Usage,
    pub set: &'a RuleSet,
    pub rules: &'a [Rule],
    pub vocabulary: &'a Vocabulary,
    pub earlier: &'a [Rc<RuleSet>],
    /// Only then is a target what it seems. That of an earlier phase may become a part of a later rule.
    pub is_last: bool,
    /// The guards and targets of this phase, and the terms that it is for.
    pub terms: Vec<Term>,
    /// The words whose lists have been said to be wrong at one length, and right at another.
    corrections: RefCell<FxHashSet<(Term, usize, usize)>>,
}

impl<'a> Phase<'a> {
    pub fn new(
        runtime: &'a Runtime,
        dialects: &'a Dialects,
        places: &'a Places,
        dry_run: &'a DryRun,
        usage: &'a Usage,
        index: usize,
    ) -> Phase<'a> {
        let set = &dry_run.phases[index];
        let is_last = index + 1 == dry_run.phases.len() && dry_run.unreached.is_empty();
        let terms =
            set.rules.iter().flat_map(Rule::uses).chain(dry_run.subjects.iter().map(|stage| stage.term)).collect();
        let rules = &set.rules[..];
        let vocabulary = set.vocabulary(&runtime.store);
        Phase {
            runtime,
            dialects,
            places,
            usage,
            set,
            rules,
            vocabulary,
            earlier: &dry_run.phases[..index],
            is_last,
            terms,
            corrections: RefCell::default(),
        }
    }

    /// Notes that the lists of a word should have another length, unless a warning has said the opposite.
    pub fn may_correct(&self, word: Term, wrong: usize, right: usize) -> bool {
        let mut corrections = self.corrections.borrow_mut();
        let is_contrary = corrections.contains(&(word, right, wrong));
        if !is_contrary {
            corrections.insert((word, wrong, right));
        }
        !is_contrary
    }

    /// The rules of the function that this rule is for, itself among them.
    pub fn siblings(&self, rule: &Rule) -> &'a [usize] {
        rule.name(&self.runtime.store).map_or(&[], |name| self.vocabulary.rules_of(name))
    }

    pub fn is_library(&self, rule: usize) -> bool {
        self.runtime.rules.span(self.rules[rule].id).is_some_and(|span| self.dialects.is_library(span.source))
    }
}

/// A part of a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Pattern,
    Guards,
    Target,
}

pub struct Site<'a> {
    pub phase: &'a Phase<'a>,
    pub store: &'a Store,
    /// The rule with its index, unless this is the program's term.
    pub rule: Option<(usize, &'a Rule)>,
    /// The rule's target, or the term.
    pub target: Term,
    /// The symbols that stand for values.
    pub scope: FxHashSet<Term>,
    /// Whether the earlier phases have had their turn on it.
    pub is_exact: bool,
    pub span: Span,
    sides: OnceCell<Sides>,
    evaluated: OnceCell<Vec<(Side, Term)>>,
}

impl<'a> Site<'a> {
    pub fn of_rule(phase: &'a Phase<'a>, index: usize) -> Option<Site<'a>> {
        let rule = &phase.rules[index];
        let store = &phase.runtime.store;
        let span = phase.runtime.rules.span(rule.id)?;
        let mut scope = rule.scope(store);
        scope.extend(rule.uses().flat_map(|term| bound_by_functions(store, term)));
        Some(Site {
            phase,
            store,
            rule: Some((index, rule)),
            target: rule.target,
            scope,
            is_exact: true,
            span,
            sides: OnceCell::new(),
            evaluated: OnceCell::new(),
        })
    }

    pub fn of_term(phase: &'a Phase<'a>, &Stage { term, span, is_exact, .. }: &Stage) -> Site<'a> {
        let sides = Sides { pattern: span, guards: span, target: span, arrow: None }.into();
        Site {
            phase,
            store: &phase.runtime.store,
            rule: None,
            target: term,
            scope: bound_by_functions(&phase.runtime.store, term).into_iter().collect(),
            is_exact,
            span,
            sides,
            evaluated: OnceCell::new(),
        }
    }

    pub fn guards(&self) -> &'a [Term] {
        self.rule.map_or(&[], |(_, rule)| &rule.guards)
    }

    /// The guards, and the target if it is what it seems.
    pub fn uses(&self) -> impl Iterator<Item = (Side, Term)> {
        let target = (self.phase.is_last && self.is_exact).then_some((Side::Target, self.target));
        self.guards().iter().map(|&guard| (Side::Guards, guard)).chain(target)
    }

    /// Their parts that this phase evaluates.
    pub fn evaluated(&self) -> Vec<(Side, Term)> {
        let of_side = |(side, term)| evaluated(self.store, term, |_| true).into_iter().map(move |term| (side, term));
        self.evaluated.get_or_init(|| self.uses().flat_map(of_side).collect()).clone()
    }

    /// The lists and symbols of its patterns, and then those that this phase evaluates.
    pub fn words(&self) -> impl Iterator<Item = (Side, Term)> {
        let inner = self.uses().flat_map(|(side, term)| patterns_in(self.store, term).map(move |term| (side, term)));
        let patterns = self.rule.map(|(_, rule)| (Side::Pattern, rule.pattern)).into_iter().chain(inner);
        let matched = patterns.flat_map(|(side, pattern)| parts(self.store, pattern).map(move |part| (side, part)));
        matched.chain(self.evaluated()).filter(|(_, term)| term.is_list() || term.is_symbol())
    }

    pub fn sides(&self) -> Sides {
        *self.sides.get_or_init(|| self.phase.places.sides(self.span))
    }

    pub fn span_of(&self, side: Side) -> Span {
        match side {
            Side::Pattern => self.sides().pattern,
            Side::Guards => self.sides().guards,
            Side::Target => self.sides().target,
        }
    }

    /// Where a term stands, if it was written just so.
    pub fn find(&self, side: Side, term: Term) -> Option<Written> {
        self.phase.places.find(self.store, term, self.span_of(side))
    }

    /// Where a part of a term stands, if the term was written just so.
    pub fn find_in(&self, side: Side, term: Term, part: Term) -> Option<Written> {
        self.phase.places.find(self.store, part, self.find(side, term)?.span)
    }

    /// Where each element of a list stands, with its parentheses, if the list was written just so.
    pub fn places_of_elements(&self, side: Side, list: Term) -> Option<Vec<Span>> {
        let places = self.phase.places;
        let mut rest = self.find(side, list)?.span;
        let next = |element: Term| {
            let span = places.widen(places.find(self.store, element, rest)?);
            rest = span.after().to(rest);
            Some(span)
        };
        self.store.children(list).map(next).collect()
    }

    pub fn warn(&self, side: Side, term: Term, message: String) -> Diagnostic {
        Diagnostic::warning(message).at(self.phase.places.near(self.store, term, self.span_of(side)))
    }

    /// The text of a place with its parentheses.
    pub fn text(&self, written: Written) -> &'a str {
        self.phase.runtime.sources.slice(self.phase.places.widen(written))
    }

    pub fn show(&self, term: Term) -> String {
        show(self.store, term)
    }

    /// The symbol that a term is, or that names its function, unless that stands for a value.
    pub fn name_of(&self, term: Term) -> Option<Term> {
        names::name_of(self.store, term, |part| self.scope.contains(&part))
    }

    /// The symbol at the head of a list, unless it stands for a value.
    pub fn head_of(&self, term: Term) -> Option<Term> {
        let is_prefix = names::name_position(self.store, term, |part| self.scope.contains(&part)) == Some(0);
        is_prefix.then(|| self.store.child(term, 0)).filter(|head| !self.phase.usage.floating.contains(head))
    }

    /// The head of a list, or a symbol alone, if it is a word that stands for no value, and so has to be guessed at.
    pub fn word_of(&self, term: Term) -> Option<Term> {
        let word = if term.is_symbol() { self.name_of(term) } else { self.head_of(term) }?;
        let is_word = self.store.name(word).starts_with(char::is_alphabetic) && !self.is_declared(word);
        (is_word && !self.phase.usage.floating.contains(&word)).then_some(word)
    }

    /// Whether a form or a bag has this word, so that it is known to be spelt and used as it should be.
    pub fn is_declared(&self, word: Term) -> bool {
        let words = &self.phase.set.declarations.words;
        words.keywords.contains(&word.key()) || words.bags.contains(&word)
    }

    pub fn pragma_of(&self, term: Term) -> Option<Pragma> {
        Pragma::named(self.store, self.head_of(term)?)
    }

    pub fn candidates(&self, term: Term) -> Vec<usize> {
        self.phase.vocabulary.candidates(self.store, self.phase.rules, term, &self.scope)
    }

    pub fn answers(&self, term: Term) -> Answers {
        self.phase.vocabulary.answers(self.store, self.phase.rules, term, &self.scope)
    }

    /// Whether the top of a term is sure to stay as it is written.
    pub fn is_data(&self, term: Term) -> bool {
        let stands_for_value = |part: Term| self.scope.contains(&part) || self.phase.usage.floating.contains(&part);
        if self.phase.set.declarations.words.bag_of(term).is_some() {
            return false;
        }
        if !term.is_list() {
            return term.form().is_none() && !stands_for_value(term) && self.candidates(term).is_empty();
        }
        let name =
            self.name_of(term).filter(|&name| !stands_for_value(name) && Pragma::named(self.store, name).is_none());
        let is_operator = |name: Term| !self.store.name(name).contains(char::is_alphanumeric);
        let is_named = name.is_some_and(|name| {
            (self.head_of(term).is_some() || is_operator(name)) && self.candidates(name).is_empty()
        });
        is_named
            && self.candidates(term).is_empty()
            && !self.store.children(term).any(|child| self.store.is_sequence_name(child))
    }

    /// Whether a term gives a map or `#f`, and nothing else.
    pub fn is_test(&self, term: Term) -> bool {
        matches!(term.form(), Some(MATCH | NOT)) || self.pragma_of(term).is_some_and(Pragma::is_test)
    }
}

/// The pattern, the guards and the target of a term that is a `##fn`.
fn function_rule(store: &Store, term: Term) -> Option<(Term, Vec<Term>, Term)> {
    let rule = function::rule_of(store, term);
    (term.is(form::FUNCTION) && rule.is(RULE)).then(|| form::rule_parts(store, rule))
}

/// The symbols that stand for values in any `##fn` inside a term.
fn bound_by_functions(store: &Store, term: Term) -> Vec<Term> {
    let mut bound = Vec::new();
    for function in parts(store, term).filter(|part| part.is(form::FUNCTION)) {
        let Some((pattern, guards, _)) = function_rule(store, function) else { continue };
        bound.extend(names::bound_by(store, pattern));
        bound.extend(guards.into_iter().flat_map(|guard| names::bound_in(store, guard)));
        bound.extend(function::captured(store, function).into_iter().map(|(name, _)| name));
    }
    bound
}

/// Whether rules see a term before it has its value.
pub fn is_reduced_late(term: Term) -> bool {
    matches!(term.form(), Some(MATCH | NOT | AND | OR | PRINT))
}

/// The parts of a term in which `opens` lets it look: not patterns, nor what a rule, force or phase inside it holds.
pub fn evaluated(store: &Store, term: Term, opens: impl Fn(Term) -> bool) -> Vec<Term> {
    let mut todo = vec![term];
    let mut sharing = Sharing::default();
    let mut shapes = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(term) = todo.pop() {
        if found.len() < PARTS_BEFORE_SHAPES || shapes.insert(shape(store, term)) {
            found.push(term);
        }
        if !matches!(term.form(), Some(RULE | FORCE | PHASE)) && opens(term) && sharing.may_open(term) {
            match function_rule(store, term) {
                Some((_, guards, target)) => todo.extend(guards.into_iter().chain([target])),
                None => todo.extend(form::parts(store, term).skip(usize::from(term.is(MATCH)))),
            }
        }
    }
    found
}

/// A hash of the top of a term and of the tops of its parts, in which all numbers are alike.
fn shape(store: &Store, term: Term) -> u64 {
    let mut hasher = FxHasher::default();
    for part in [term].into_iter().chain(form::parts(store, term)) {
        part.sort_key().hash(&mut hasher);
    }
    hasher.finish()
}
