//! How often each word of a program is used, and how.

use super::likeness::Lexicon;
use crate::analysis::dry_run::DryRun;
use crate::eval::rules::Rule;
use crate::values::form::{self, MATCH, PARSE, RULE};
use crate::values::names::{Sharing, bound_in, is_variable, name_of, name_position, parts, pattern_of, patterns_in};
use crate::values::pragma::{OnProcess, Pragma};
use rewrite_core::{MAX_FLAT, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// So many functions without a call are a stock to choose from, and no evidence of a slip.
const MAX_UNCALLED: usize = 100;

/// The uses of a word at the head of lists of one length, or alone for the length 0.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    /// At the top of a rule's pattern.
    pub defined: usize,
    /// Elsewhere in a pattern.
    pub matched: usize,
    /// In a guard, a target or the program's term.
    pub built: usize,
}

#[derive(Default)]
pub struct Usage {
    pub words: FxHashMap<Term, FxHashMap<usize, Uses>>,
    /// The words that stand at the head of a list with a sequence in it, which has any length.
    pub stretchy: FxHashSet<Term>,
    /// The uses of those that have a `[` among their own elements, as in `f [ a ]` without layout.
    pub bracketed: FxHashMap<Term, Uses>,
    /// The symbols that something makes: other than a target that repeats a symbol of its own pattern.
    pub made: FxHashSet<Term>,
    /// The symbols that a pattern asks for and its rule does not use, as a constant would be.
    pub tested: FxHashSet<Term>,
    /// How often each symbol stands in the program as it was written.
    pub written: FxHashMap<Term, usize>,
    /// The symbols that some variable binds.
    pub variables: FxHashSet<Term>,
    /// The symbols that a match outside a guard binds. Its map may take them anywhere.
    pub floating: FxHashSet<Term>,
    /// The lengths of the list patterns with variables alone, which take any data. A sequence is 0.
    pub generic_lengths: FxHashSet<usize>,
    /// Whether the term to run, or some rules, are yet to come.
    pub is_unfinished: bool,
    /// Whether terms may come from where they cannot be seen: in that way, or from a text.
    pub is_open: bool,
    /// Whether some rule or term uses the productions.
    pub parses: bool,
    /// Whether one of those says what to skip.
    pub chooses_gaps: bool,
    /// The names that have productions, and whether more may come, as in the REPL.
    pub produced: FxHashSet<Term>,
    pub expects_rules: bool,
    /// The constructors in which some pattern asks for `#f`.
    pub holding_failure: FxHashSet<Term>,
    /// Whether some rule takes any call apart, and gives it more arguments.
    pub extends_calls: bool,
    /// The functions that nothing calls, in a program that can be seen whole and has few of them.
    pub uncalled: Vec<Term>,
    lexicons: [OnceCell<Lexicon>; 2],
}

impl Uses {
    pub fn total(self) -> usize {
        self.defined + self.matched + self.built
    }
}

impl Usage {
    pub fn new(store: &Store, dry_run: &DryRun) -> Usage {
        let is_unfinished = dry_run.is_open || dry_run.subjects.is_empty() || !dry_run.unreached.is_empty();
        let floating = dry_run.mapped.iter().copied().collect();
        let mut usage = Usage {
            is_unfinished,
            is_open: is_unfinished,
            expects_rules: dry_run.is_open,
            floating,
            ..Usage::default()
        };
        for rule in dry_run.phases.iter().flat_map(|set| &set.rules) {
            usage.add_rule(store, rule);
        }
        for stage in dry_run.subjects.iter().chain(&dry_run.unreached) {
            usage.add_term(store, stage.term, &FxHashSet::default(), &FxHashSet::default());
            usage.floating.extend(bound_in(store, stage.term));
        }
        // The calls that an earlier phase has worked out no longer show in the later ones.
        for part in dry_run.written.iter().flat_map(|&stage| parts(store, stage)).filter(|term| term.is_symbol()) {
            *usage.written.entry(part).or_default() += 1;
        }
        let is_uncalled = |word: &Term| {
            let uses = usage.uses(*word);
            uses.defined > 0 && uses.built == 0 && usage.written.get(word).is_none_or(|&index| index <= uses.defined)
        };
        let uncalled: Vec<Term> = usage.words.keys().copied().filter(is_uncalled).collect();
        if !usage.is_open && uncalled.len() <= MAX_UNCALLED {
            usage.uncalled = uncalled;
        }
        usage
    }

    /// The words that may be one slip of the fingers from `word`. Data can have very many, so they may be `only_of_patterns`.
    pub fn spelt_like(&self, store: &Store, word: Term, only_of_patterns: bool) -> impl Iterator<Item = Term> {
        let is_wanted = |other: &Term| !only_of_patterns || self.uses(*other).total() > self.uses(*other).built;
        let lexicon = || Lexicon::new(store, self.words.keys().copied().filter(is_wanted));
        self.lexicons[usize::from(only_of_patterns)].get_or_init(lexicon).near(store.name(word))
    }

    /// All uses of a word.
    pub fn uses(&self, word: Term) -> Uses {
        let all = self.words.get(&word).into_iter().flat_map(FxHashMap::values);
        all.fold(Uses::default(), |sum, uses| Uses {
            defined: sum.defined + uses.defined,
            matched: sum.matched + uses.matched,
            built: sum.built + uses.built,
        })
    }

    /// The uses of a word at the head of lists of this length.
    pub fn uses_with(&self, word: Term, len: usize) -> Uses {
        self.words.get(&word).and_then(|lengths| lengths.get(&len)).copied().unwrap_or_default()
    }

    fn add_rule(&mut self, store: &Store, rule: &Rule) {
        let scope = rule.scope(store);
        let symbols = |term| parts(store, term).filter(|part| part.is_symbol());
        if form::is_production(store, rule.pattern) {
            self.variables.extend(&scope);
            self.produced.extend(rule.guards.is_empty().then(|| store.child(rule.pattern, 0)));
            return self.add_term(store, rule.target, &scope, &FxHashSet::default());
        }
        self.add_pattern(store, rule.pattern, true, &FxHashSet::default());
        self.extends_calls |= extends_calls(store, rule);
        let own: FxHashSet<Term> = symbols(rule.pattern).collect();
        let in_guards = rule.guards.iter().filter_map(|&guard| pattern_of(store, guard)).flat_map(symbols);
        let literals = in_guards.filter(|guard| !scope.contains(guard)).chain(own.iter().copied()).collect();
        rule.uses().for_each(|term| self.add_term(store, term, &scope, &literals));
        // What is left of a `=` may be a call, and so use a symbol of the pattern.
        let left = rule.uses().flat_map(symbols).filter(|term| own.contains(term));
        let used: FxHashSet<Term> = rule.values(store).flat_map(symbols).chain(left).collect();
        self.tested.extend(literals.difference(&used));
        self.floating.extend(bound_in(store, rule.target));
    }

    fn add_pattern(&mut self, store: &Store, pattern: Term, is_rule: bool, scope: &FxHashSet<Term>) {
        self.count(store, pattern, scope, |uses, is_top| {
            *if is_rule && is_top { &mut uses.defined } else { &mut uses.matched } += 1
        });
        for part in parts(store, pattern) {
            self.variables.extend(form::bound_by(store, part));
            let is_generic = part.is_list()
                && store.len(part) > 0
                && store.children(part).all(|child| is_variable(store, child) || child.is_list());
            if store.children(part).any(|child| store.name(child) == "#f") {
                self.holding_failure.extend(name_of(store, part, |term| is_variable(store, term)));
            }
            // A rule for any call at all is no evidence that one of them is right.
            if is_generic && !(is_rule && part == pattern) {
                let has_sequence = store.children(part).any(|child| store.is_sequence_name(child));
                self.generic_lengths.insert(if has_sequence { 0 } else { store.len(part) });
            }
        }
    }

    fn add_term(&mut self, store: &Store, term: Term, scope: &FxHashSet<Term>, literals: &FxHashSet<Term>) {
        self.count(store, term, scope, |uses, _| uses.built += 1);
        patterns_in(store, term).for_each(|pattern| self.add_pattern(store, pattern, false, scope));
        for part in parts(store, term) {
            self.made.extend(
                Some(part).filter(|part| part.is_symbol() && !scope.contains(part) && !literals.contains(part)),
            );
            let pragma = Pragma::named(store, part);
            self.is_open |= part.is(PARSE) || pragma == Some(Pragma::Process(OnProcess::Load));
            self.parses |= matches!(pragma, Some(Pragma::Parse(_)));
            let called = part.head().and_then(|head| Pragma::named(store, head));
            self.chooses_gaps |= matches!(called, Some(Pragma::Parse(_))) && store.len(part) != 3;
        }
    }

    /// Shows `add` the entry for each word of `term`, outside the left sides of its matches.
    fn count(&mut self, store: &Store, term: Term, scope: &FxHashSet<Term>, add: impl Fn(&mut Uses, bool)) {
        let mut todo = vec![term];
        let mut sharing = Sharing::default();
        while let Some(part) = todo.pop() {
            let is_value = |part: Term| scope.contains(&part) || is_variable(store, part);
            let word = match name_position(store, part, is_value) {
                Some(0) => Some(store.child(part, 0)),
                _ => Some(part).filter(|&part| part.is_symbol() && !is_value(part)),
            };
            if let Some(word) = word {
                add(self.words.entry(word).or_default().entry(store.len(part)).or_default(), part == term);
                self.stretchy.extend(store.children(part).any(|child| store.is_sequence_name(child)).then_some(word));
            }
            if let Some(word) =
                word.filter(|_| store.children(part).skip(1).take(MAX_FLAT).any(|child| store.name(child) == "["))
            {
                add(self.bracketed.entry(word).or_default(), part == term);
            }
            let skipped = usize::from(
                word.is_some() || part.is(MATCH) || part.is(RULE) && form::rule_parts(store, part).1.is_empty(),
            );
            if sharing.may_open(part) {
                todo.extend(form::parts(store, part).skip(skipped));
            }
        }
    }
}

/// Whether a rule matches `(_f …)`, and builds a longer list that starts with `f`.
fn extends_calls(store: &Store, rule: &Rule) -> bool {
    let patterns = [rule.pattern].into_iter().chain(rule.uses().flat_map(|term| patterns_in(store, term)));
    patterns.flat_map(|pattern| parts(store, pattern)).any(|taken| {
        let Some(function) = taken.head().and_then(|_| form::bound_by(store, store.child(taken, 0))) else {
            return false;
        };
        let mut built = rule.uses().flat_map(|term| parts(store, term));
        built.any(|list| list.head() == Some(function) && store.len(list) > store.len(taken))
    })
}
