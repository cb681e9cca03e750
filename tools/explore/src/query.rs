//! A mistyped pattern matches nothing, and so looks like an invariant that holds.

use rewrite_core::matching::{Pattern, Test};
use rewrite_core::{Diagnostic, Key, Store, Term, counted};
use rewrite_session::{PatternId, Session};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The words of some terms, and the lengths of the lists that each one starts.
#[derive(Default)]
struct Vocabulary {
    words: FxHashMap<Key, Term>,
    lengths: FxHashMap<Key, BTreeSet<usize>>,
    /// The words that start a list with a sequence in it.
    of_any_length: FxHashSet<Key>,
}

/// Warns of each word of the pattern that neither the program nor a term that was `reached` has, or not with that arity.
pub fn review(session: &mut Session, pattern: PatternId, reached: &[Term]) {
    let plain = session.plain_rules().unwrap_or_default();
    let sides: Vec<Term> = plain.rules.iter().flat_map(|rule| [rule.left, rule.right]).collect();
    let store = &session.runtime.store;
    let Some(patterns) = session.program.patterns() else { return };
    let Some(pattern) = patterns.pattern(pattern) else { return };
    let mut vocabulary = Vocabulary::default();
    vocabulary.learn(store, &sides);
    vocabulary.learn(store, &patterns.written_terms());
    if vocabulary.warnings(store, pattern).is_empty() {
        return;
    }
    vocabulary.learn(store, reached);
    for warning in vocabulary.warnings(store, pattern) {
        session.runtime.warn(warning);
    }
}

impl Vocabulary {
    fn learn(&mut self, store: &Store, terms: &[Term]) {
        let mut seen = FxHashSet::default();
        let mut todo = terms.to_vec();
        while let Some(term) = todo.pop() {
            if term.is_symbol() {
                self.words.insert(term.key(), term);
            } else if seen.insert(term) {
                self.learn_length(store, term);
                todo.extend(store.children(term));
            }
        }
    }

    fn learn_length(&mut self, store: &Store, list: Term) {
        let Some(head) = list.head() else { return };
        self.lengths.entry(head.key()).or_default().insert(store.len(list));
        if store.children(list).any(|element| store.is_sequence_name(element)) {
            self.of_any_length.insert(head.key());
        }
    }

    fn warnings(&self, store: &Store, pattern: &Pattern) -> Vec<Diagnostic> {
        let warning = |index: usize| match pattern.items()[index].test {
            Test::Equal(word) if word.is_symbol() => self.unknown_word(store, word),
            Test::List => self.odd_arity(store, pattern, index),
            _ => None,
        };
        let mut warnings: Vec<Diagnostic> = (0..pattern.items().len()).filter_map(warning).collect();
        let mut said = FxHashSet::default();
        warnings.retain(|warning| said.insert(warning.message.clone()));
        warnings
    }

    fn unknown_word(&self, store: &Store, word: Term) -> Option<Diagnostic> {
        if self.words.contains_key(&word.key()) {
            return None;
        }
        let name = store.name(word);
        let mut known: Vec<&str> = self.words.values().map(|&known| store.name(known)).collect();
        known.sort_unstable();
        let warning = Diagnostic::warning(format!("the pattern has the word `{name}`, which the program does not"));
        Some(warning.note("so it can match nothing").suggest(name, known))
    }

    fn odd_arity(&self, store: &Store, pattern: &Pattern, index: usize) -> Option<Diagnostic> {
        let list = pattern.items()[index];
        let head = pattern.head(index).filter(|head| !self.of_any_length.contains(&head.key()))?;
        let lengths = self.lengths.get(&head.key())?;
        if list.sequences > 0 || lengths.contains(&list.arity) {
            return None;
        }
        let given = counted(list.arity as u64 - 1, "argument");
        let usual: Vec<String> = lengths.iter().map(|length| (length - 1).to_string()).collect();
        let message = format!(
            "the pattern gives `{}` {given}, but the program gives it {}",
            store.name(head),
            usual.join(" or ")
        );
        Some(Diagnostic::warning(message).note("so it can match nothing"))
    }
}
