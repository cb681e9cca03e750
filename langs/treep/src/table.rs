//! Persistent tables, as tries over the hashes of their keys.
//!
//! The keys alone decide the shape. So two tables with equal entries are equal terms, however they were made.

use crate::form::TABLE;
use crate::order::{Judge, order, sort};
use rewrite_core::{Key, Result, Runtime, Store, Term, deep};

pub const EMPTY: Term = TABLE.constant();

/// A key with more parts than this is hashed by its first ones.
const HASHED_PARTS: usize = 1 << 16;

/// A branch chooses among its children by this many bits of the hash.
const BITS: usize = 3;
const WAYS: usize = 1 << BITS;

/// The fields of a leaf. Keys with one hash form a chain, in their order.
const HASH: usize = 0;
const KEY: usize = 1;
const VALUE: usize = 2;
const NEXT: usize = 3;

/// The keys of a branch and of a leaf.
pub fn keys() -> Vec<Key> {
    vec![TABLE.key(WAYS), TABLE.key(NEXT + 1)]
}

/// A small integer is its own hash, so that keys which are counted off fill the trie evenly.
fn hash(store: &Store, key: Term) -> Term {
    let hash = key.as_small().map_or_else(|| store.hash(key, HASHED_PARTS), |number| (number as u64) << 7);
    Term::index(hash as usize >> 7)
}

fn way(hash: Term, depth: usize) -> usize {
    (hash.as_index() >> (BITS * depth)) % WAYS
}

fn is_branch(table: Term) -> bool {
    table.key() == TABLE.key(WAYS)
}

pub fn get(store: &Store, mut table: Term, key: Term) -> Option<Term> {
    let (hash, mut depth) = (hash(store, key), 0);
    while is_branch(table) {
        (table, depth) = (store.field(table, way(hash, depth)), depth + 1);
    }
    while table != EMPTY && !store.equal(store.field(table, KEY), key) {
        table = store.field(table, NEXT);
    }
    (table != EMPTY).then(|| store.field(table, VALUE))
}

/// The table with this value for `key`, or without the key.
pub fn set(runtime: &mut Runtime, table: Term, key: Term, value: Option<Term>) -> Result<Term> {
    Change { hash: hash(&runtime.store, key), key, value }.make(runtime, table, 0)
}

struct Change {
    hash: Term,
    key: Term,
    value: Option<Term>,
}

impl Change {
    fn make(&self, runtime: &mut Runtime, table: Term, depth: usize) -> Result<Term> {
        let (store, mut children) = (&runtime.store, [EMPTY; WAYS]);
        if is_branch(table) {
            children = store.fields(table);
        } else if table == EMPTY || store.field(table, HASH) == self.hash {
            return self.in_chain(runtime, table);
        } else {
            children[way(store.field(table, HASH), depth)] = table;
        }
        let way = way(self.hash, depth);
        children[way] = self.make(runtime, children[way], depth + 1)?;
        let mut filled = children.iter().filter(|&&child| child != EMPTY);
        Ok(match self.value.is_none().then(|| (filled.next(), filled.next())) {
            Some((Some(&only), None)) if !is_branch(only) => only,
            _ => runtime.store.node(TABLE, &children),
        })
    }

    fn in_chain(&self, runtime: &mut Runtime, chain: Term) -> Result<Term> {
        let first = (chain != EMPTY).then(|| runtime.store.fields(chain));
        let (key, rest) = match first {
            // The older of two equal keys has been compared before, and so is likelier to be in a cache.
            Some([_, key, _, next]) if runtime.store.equal(key, self.key) => (key, next),
            Some([_, key, _, next]) if order(runtime, key, self.key)?.is_le() => {
                let next = deep(|| self.in_chain(runtime, next))?;
                return Ok(runtime.store.with_child(chain, NEXT, next));
            }
            _ => (self.key, chain),
        };
        Ok(self.value.map_or(rest, |value| runtime.store.node(TABLE, &[self.hash, key, value, rest])))
    }
}

/// The keys in order, each with its value.
pub fn entries(judge: &mut impl Judge, table: Term) -> Result<Vec<(Term, Term)>> {
    let (store, mut todo, mut entries) = (judge.store(), vec![table], Vec::new());
    while let Some(table) = todo.pop() {
        if is_branch(table) {
            todo.extend(store.cell(table));
        } else if table != EMPTY {
            entries.push((store.field(table, KEY), store.field(table, VALUE)));
            todo.push(store.field(table, NEXT));
        }
    }
    sort(judge, entries)
}
