//! What the words of a rule set mean: which name functions, which name data, and what a call can give.
//!
//! Treep declares none of this, so it is read off the rules. Where that leaves a doubt, the answer says so.

use crate::eval::left::context_pattern;
use crate::eval::rule_set::RuleSet;
use crate::eval::rules::Rule;
use crate::values::form::{self, AND, MATCH, NOT, OR, PRINT, REGEXP};
use crate::values::names::{is_variable, name_of, name_position, operands, parts, parts_where, patterns_in};
use crate::values::pragma::Pragma;
use rewrite_core::{Key, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

/// The words that other languages use for false, and for true.
pub const DENIALS: [&str; 9] = ["false", "False", "FALSE", "no", "No", "ff", "#false", "#F", "#no"];
const ASSENTS: [&str; 8] = ["true", "True", "TRUE", "yes", "Yes", "tt", "#true", "#t"];

/// Whether a term is a word for true or false.
pub fn is_truth_word(store: &Store, term: Term) -> bool {
    DENIALS.iter().chain(&ASSENTS).any(|&word| word == store.name(term))
}

/// What a term may give.
#[derive(Clone, Copy, Default)]
pub struct Answers {
    /// `#f`.
    pub falsehood: bool,
    /// A map with bindings.
    pub bindings: bool,
    /// A word like `true` or `no`.
    pub truth_word: bool,
    /// A `=`, `!`, `&&` or `||`, which is reduced only after the rules have seen it.
    pub logic: bool,
    /// A `#[…]#`, of which the same holds.
    pub print: bool,
    /// Anything at all.
    pub unknown: bool,
}

#[derive(Default)]
pub struct Vocabulary {
    /// The rules of each function.
    functions: FxHashMap<Key, Vec<usize>>,
    /// The rules whose pattern names no function, like `_f _x` or a regexp.
    nameless: Vec<usize>,
    relations: FxHashSet<Key>,
    /// The symbols that some pattern asks for as data.
    constructors: FxHashSet<Key>,
    /// The functions that a guard calls directly.
    guarding: FxHashSet<Key>,
    answers: RefCell<FxHashMap<Key, Answers>>,
}

impl RuleSet {
    pub fn vocabulary(&self, store: &Store) -> &Vocabulary {
        self.analysed.get_or_init(|| Vocabulary {
            relations: self.relations.keys().copied().collect(),
            ..Vocabulary::new(store, &self.rules)
        })
    }
}

impl Vocabulary {
    pub fn new(store: &Store, rules: &[Rule]) -> Vocabulary {
        let mut vocabulary = Vocabulary::default();
        for (index, rule) in rules.iter().enumerate() {
            if form::is_production(store, rule.pattern) {
                continue;
            }
            match rule.name(store) {
                Some(name) => vocabulary.functions.entry(name.key()).or_default().push(index),
                None => vocabulary.nameless.push(index),
            }
            let name = name_position(store, rule.pattern, |term| is_variable(store, term));
            let mut arguments: Vec<Term> = form::parts(store, rule.pattern)
                .enumerate()
                .filter(|&(at, _)| Some(at) != name)
                .map(|(_, part)| part)
                .collect();
            // `(f _a) _b --> f a b` lets a function take its arguments in two turns, and makes no data of it.
            if let Some(&first) = arguments
                .first()
                .filter(|argument| name.is_none() && argument.head().is_some() && argument.head() == rule.target.head())
            {
                arguments.splice(..1, store.children(first).skip(1));
            }
            let inner = rule.uses().flat_map(|term| patterns_in(store, term));
            let data = arguments.into_iter().chain(inner).flat_map(|pattern| parts(store, pattern));
            vocabulary.constructors.extend(data.filter(|part| part.is_symbol()).map(Term::key));
            if !rule.guards.is_empty() {
                let scope = rule.scope(store);
                let operands = rule.guards.iter().flat_map(|&guard| operands(store, guard));
                vocabulary.guarding.extend(
                    operands.filter_map(|call| name_of(store, call, |term| scope.contains(&term))).map(Term::key),
                );
            }
        }
        vocabulary
    }

    /// The rules of the function `name`, whatever their number of arguments.
    pub fn rules_of(&self, name: Term) -> &[usize] {
        self.functions.get(&name.key()).map_or(&[], Vec::as_slice)
    }

    pub fn is_constructor(&self, name: Term) -> bool {
        self.constructors.contains(&name.key())
    }

    /// The names that have rules, and that no pattern takes for data.
    pub fn pure_functions(&self) -> impl Iterator<Item = Key> {
        self.functions.keys().copied().filter(|name| !self.constructors.contains(name))
    }

    /// Whether `name` is one of those.
    pub fn is_pure(&self, name: Term) -> bool {
        !self.rules_of(name).is_empty() && !self.is_constructor(name)
    }

    /// Whether a call of `name` is there to give true or false.
    pub fn is_predicate(&self, store: &Store, rules: &[Rule], name: Term) -> bool {
        self.is_pure(name)
            && (self.guarding.contains(&name.key()) || {
                let answers = self.answers_of(store, rules, name);
                answers.falsehood || answers.truth_word
            })
    }

    /// The rules that could take `term`, by its length and the symbols at its top.
    pub fn candidates(&self, store: &Store, rules: &[Rule], term: Term, scope: &FxHashSet<Term>) -> Vec<usize> {
        let names =
            store.children(term).take(2).chain([term]).filter(|child| child.is_symbol() && !scope.contains(child));
        let mut found: Vec<usize> = names.flat_map(|name| self.rules_of(name)).copied().collect();
        // A generic rule, such as one that passes errors on, could take almost anything. It counts only where it shows.
        let is_known = !found.is_empty();
        let is_meant =
            |rule: &Rule| (!is_known || rule.guards.is_empty()) && plainly_fits(store, rule.pattern, term, scope);
        found.extend(self.nameless.iter().filter(|&&rule| is_meant(&rules[rule])));
        found.retain(|&rule| could_take(store, rules[rule].pattern, term, scope));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// What `term` may give, where the symbols of `scope` stand for values.
    pub fn answers(&self, store: &Store, rules: &[Rule], term: Term, scope: &FxHashSet<Term>) -> Answers {
        let mut answers = Answers::default();
        let mut called = Vec::new();
        self.add_answers(store, rules, (term, scope), &mut answers, &mut called);
        called.into_iter().fold(answers, |all, name| all.or(self.answers_of(store, rules, name)))
    }

    fn answers_of(&self, store: &Store, rules: &[Rule], name: Term) -> Answers {
        *self.answers.borrow_mut().entry(name.key()).or_insert_with(|| {
            let mut answers = Answers::default();
            let mut todo = vec![name];
            let mut seen = FxHashSet::default();
            while let Some(name) = todo.pop() {
                for rule in self.rules_of(name).iter().filter(|&&rule| seen.insert(rule)).map(|&rule| &rules[rule]) {
                    self.add_answers(store, rules, (rule.target, &rule.scope(store)), &mut answers, &mut todo);
                }
            }
            answers
        })
    }

    /// Adds what `term` gives by itself, and the functions that it leaves the answer to.
    fn add_answers(
        &self,
        store: &Store,
        rules: &[Rule],
        (term, scope): (Term, &FxHashSet<Term>),
        answers: &mut Answers,
        called: &mut Vec<Term>,
    ) {
        for part in parts_where(store, term, |term| term.is(AND) || term.is(OR)) {
            let name = name_of(store, part, |term| scope.contains(&term));
            match (part.form(), name.and_then(|name| Pragma::named(store, name))) {
                (Some(AND | OR), _) => answers.logic = true,
                (Some(NOT), _) => {
                    answers.logic = true;
                    answers.falsehood = true;
                }
                (Some(MATCH), _) => {
                    answers.logic = true;
                    answers.falsehood = true;
                    answers.bindings = true;
                }
                (Some(PRINT), _) => answers.print = true,
                (Some(_), _) => answers.unknown = true,
                (_, Some(pragma)) if pragma.is_test() => answers.falsehood = true,
                (_, Some(pragma)) => answers.unknown |= !matches!(pragma, Pragma::Arithmetic(_)),
                _ if store.name(part) == "#f" => answers.falsehood = true,
                _ if name.is_some_and(|name| self.relations.contains(&name.key())) => {
                    answers.falsehood = true;
                    answers.unknown = true;
                }
                _ => {
                    let first = store.children(part).next().unwrap_or(part);
                    let is_infix = name_position(store, part, |term| scope.contains(&term)) == Some(1)
                        && name.is_some_and(|term| !store.name(term).contains(char::is_alphabetic));
                    answers.unknown |= (scope.contains(&first) || first.is_list() && part != Term::EMPTY) && !is_infix;
                    answers.truth_word |= is_truth_word(store, part);
                    for rule in self.candidates(store, rules, part, scope) {
                        match rules[rule].name(store) {
                            Some(name) => called.push(name),
                            None => answers.unknown = true,
                        }
                    }
                    called.dedup();
                }
            }
        }
    }

    /// Whether evaluating `term` may come to a pragma that has an effect.
    pub fn has_effects(&self, store: &Store, rules: &[Rule], term: Term) -> bool {
        let mut todo = vec![term];
        let mut seen = FxHashSet::default();
        while let Some(term) = todo.pop() {
            for symbol in parts(store, term).filter(|part| part.is_symbol() && seen.insert(part.key())) {
                if Pragma::named(store, symbol).is_some_and(Pragma::has_effect) {
                    return true;
                }
                todo.extend(self.rules_of(symbol).iter().flat_map(|&rule| rules[rule].uses()));
            }
        }
        false
    }
}

impl Answers {
    fn or(self, other: Answers) -> Answers {
        Answers {
            falsehood: self.falsehood || other.falsehood,
            bindings: self.bindings || other.bindings,
            truth_word: self.truth_word || other.truth_word,
            logic: self.logic || other.logic,
            print: self.print || other.print,
            unknown: self.unknown || other.unknown,
        }
    }
}

/// Whether the arguments of `term` are written as `pattern` asks for them, up to any sequence.
fn plainly_fits(store: &Store, pattern: Term, term: Term, scope: &FxHashSet<Term>) -> bool {
    let pairs = store.children(pattern).zip(store.children(term));
    let pairs = pairs.take_while(|&(asked, given)| !store.is_sequence_name(asked) && !store.is_sequence_name(given));
    pairs.skip(1).all(|(asked, given)| !asked.is_list() || could_take(store, asked, given, scope))
}

/// Whether `pattern` has the length of `term`, and agrees with it in its name.
pub fn could_take(store: &Store, pattern: Term, term: Term, scope: &FxHashSet<Term>) -> bool {
    if context_pattern(store, pattern).is_some() {
        return true;
    }
    if !pattern.is_list() || !term.is_list() {
        return is_variable(store, pattern)
            || pattern.is(REGEXP) && term.is_text()
            || pattern.key() == term.key() && !pattern.is_list();
    }
    let sequences = |list: Term| store.children(list).filter(|&child| store.is_sequence_name(child)).count();
    let is_named_alike = name_position(store, pattern, |part| is_variable(store, part)).is_none_or(|at| {
        let name = store.child(pattern, at);
        let is_exact = at == 0 || sequences(pattern) == 0;
        let is_name = |part: Term| part.key() == name.key() && !scope.contains(&part);
        if is_exact {
            at < store.len(term) && is_name(store.child(term, at))
        } else {
            store.children(term).any(is_name)
        }
    });
    is_named_alike
        && match (sequences(pattern), sequences(term)) {
            (0, 0) => store.len(pattern) == store.len(term),
            (own, 0) => store.len(pattern) - own <= store.len(term),
            (0, own) => store.len(term) - own <= store.len(pattern),
            _ => true,
        }
}
