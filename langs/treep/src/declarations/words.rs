//! The words that declarations give a meaning.

use rewrite_core::{Key, Marks, Store, Term};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Words {
    /// Those that a form or a binder spells, and so are no names.
    pub keywords: FxHashSet<Key>,
    /// In the order of their declarations.
    pub relations: Vec<Term>,
    pub bags: Vec<Term>,
}

impl Words {
    /// Whether a form, a bag or a relation has this word.
    pub fn declares(&self, word: Term) -> bool {
        self.keywords.contains(&word.key()) || self.bags.contains(&word) || self.relations.contains(&word)
    }

    /// Whether a term is a word that nothing has declared, such as a variable of the language that is being defined.
    pub fn is_name(&self, store: &Store, term: Term) -> bool {
        term.is_symbol() && is_word(store, term) && !self.keywords.contains(&term.key())
    }

    /// The word of the bag that a term is. The bare word is the empty bag.
    #[inline]
    pub fn bag_of(&self, term: Term) -> Option<Term> {
        let word = term.head().unwrap_or(term);
        self.bags.contains(&word).then_some(word)
    }
}

pub fn is_word(store: &Store, term: Term) -> bool {
    !term.has(Marks::SPECIAL) && store.name(term).starts_with(char::is_alphabetic)
}
