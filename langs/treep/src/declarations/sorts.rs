//! The declared sorts, and which of them a variable is named after.

use super::forms::{Form, Frame, Production, Sort, SortId, SortSet, set_of};
use super::name_sorts::NameSort;
use super::words::Words;
use rewrite_core::{Key, Store, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// For the prefix of each module: the words that it shares, with their symbols.
pub type Spellings = FxHashMap<String, FxHashMap<String, String>>;

#[derive(Default)]
pub struct Sorts {
    pub words: Rc<Words>,
    pub all: Vec<Sort>,
    pub productions: Vec<Production>,
    pub frames: Vec<Frame>,
    /// The context sorts of the bare hole.
    pub hole: SortSet,
    pub name_sorts: Vec<NameSort>,
    pub(super) by_name: FxHashMap<String, SortId>,
    pub(super) spellings: Spellings,
    /// The productions that begin with each symbol, and the others.
    pub(super) by_head: FxHashMap<Key, Vec<usize>>,
    pub(super) headless: Vec<usize>,
    pub(super) known: RefCell<Known>,
}

/// What has been worked out while running.
#[derive(Default)]
pub(super) struct Known {
    /// The sets that terms have turned out to have. A term keeps the number of its own.
    pub sets: Vec<SortSet>,
    pub numbers: FxHashMap<SortSet, u32>,
    pub symbols: FxHashMap<Key, SortSet>,
}

impl Sorts {
    /// The sort that a variable, or the symbol that it binds, is named after: `v` for `_v2`, `v'` and `_v_left...`.
    pub fn of_variable(&self, store: &Store, variable: Term) -> Option<SortId> {
        if self.all.is_empty() {
            return None;
        }
        let name = store.name(variable);
        let name = name.strip_prefix('_').unwrap_or(name).trim_end_matches("...");
        let (prefix, word) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
        let stem = word.split(|character: char| !character.is_alphabetic()).next().unwrap_or_default();
        let shared = self.spellings.get(prefix).and_then(|shared| shared.get(stem));
        let symbol = shared.map_or(&name[..prefix.len() + stem.len()], String::as_str);
        self.by_name.get(symbol).copied()
    }

    /// Whether a term is a name, and of a sort of names if one is given.
    pub fn is_name_of(&self, store: &Store, sort: Option<usize>, term: Term) -> bool {
        self.words.is_name(store, term) && sort.is_none_or(|sort| self.name_sorts[sort].has(store, term))
    }

    /// Whether a variable, or the symbol that it binds, is of a sort that has only atoms.
    pub fn is_atomic(&self, store: &Store, variable: Term) -> bool {
        let Some(sort) = self.of_variable(store, variable) else { return false };
        let is_context = self.all.iter().any(|own| own.is_context && own.supersorts & set_of(sort) != 0);
        let mut own = self.productions.iter().filter(|production| production.sorts & set_of(sort) != 0);
        !is_context && own.all(|production| !matches!(production.form, Form::Any | Form::List(_) | Form::Bag(..)))
    }

    /// What a sort is called.
    pub fn name<'a>(&self, store: &'a Store, sort: SortId) -> &'a str {
        self.all[sort].name.map_or("", |name| store.name(name))
    }

    /// The productions whose lists begin with `head`.
    pub fn beginning_with(&self, head: Term) -> impl Iterator<Item = &Production> {
        self.by_head.get(&head.key()).into_iter().flatten().map(|&index| &self.productions[index])
    }
}
