//! Persistent tables, as tries over the hashes of their keys.
//!
//! The keys alone decide the shape. So two tables with equal entries are equal terms, however they were made.

use crate::values::form::TABLE;
use crate::values::order::{Comparer, order, sort};
use rewrite_core::{Key, Result, Runtime, Store, Term, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::hash::BuildHasher;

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

/// The longest string that a hash can hold, beside its length and its sign.
const SHORT: usize = 7;
/// The bits of a small integer, without its sign.
const HASH_MASK: u64 = (1 << 59) - 1;

/// A small integer is its own hash, so that keys which are counted off fill the trie evenly.
///
/// Only a short string has a negative one, which no other key has. Finding that key then reads no characters.
#[inline]
fn hash(store: &Store, key: Term) -> i64 {
    if let Some(number) = key.as_small() {
        return number & HASH_MASK as i64;
    }
    if !key.is_text() {
        return (store.hash(key, HASHED_PARTS) & HASH_MASK) as i64;
    }
    if store.is_open(key) {
        return hash_of_text(store.known_text(key).text.as_bytes());
    }
    hash_of_text(store.text_bytes(key))
}

fn hash_of_text(bytes: &[u8]) -> i64 {
    if bytes.len() > SHORT {
        return (FxBuildHasher.hash_one(bytes) >> 5) as i64;
    }
    let packed = bytes.iter().fold(0, |packed, &byte| packed << 8 | u64::from(byte)) << 3 | bytes.len() as u64;
    // Both steps can be undone, so different strings stay different.
    let mixed = packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) & HASH_MASK;
    !((mixed ^ mixed >> 35) as i64)
}

fn hash_of(store: &Store, leaf: Term) -> i64 {
    store.field(leaf, HASH).as_small().unwrap_or_default()
}

fn way(hash: i64, depth: usize) -> usize {
    (hash >> (BITS * depth)) as usize % WAYS
}

fn is_branch(table: Term) -> bool {
    table.key() == TABLE.key(WAYS)
}

fn has_key(store: &Store, leaf: Term, hash: i64, key: Term) -> bool {
    hash_of(store, leaf) == hash && (hash < 0 || store.equal(store.field(leaf, KEY), key))
}

pub fn get(store: &Store, mut table: Term, key: Term) -> Option<Term> {
    let hash = hash(store, key);
    let mut depth = 0;
    while is_branch(table) {
        table = store.field(table, way(hash, depth));
        depth += 1;
    }
    while table != EMPTY && !has_key(store, table, hash, key) {
        table = store.field(table, NEXT);
    }
    (table != EMPTY).then(|| store.field(table, VALUE))
}

/// The table with this value for `key`, or without the key.
pub fn set(runtime: &mut Runtime, table: Term, key: Term, value: Option<Term>) -> Result<Term> {
    let mut place = Place::new(&runtime.store, table, key);
    while place.is_contested() && order(runtime, runtime.store.field(place.end, KEY), key)?.is_le() {
        place.path.push(place.end);
        place.arrive(&runtime.store, runtime.store.field(place.end, NEXT));
    }
    Ok(place.set(&mut runtime.store, value))
}

/// The table of how often each key occurs.
pub fn tally(runtime: &mut Runtime, keys: &[Term]) -> Result<Term> {
    let mut counts = FxHashMap::<i64, SmallVec<[(Term, usize); 1]>>::default();
    for &key in keys {
        runtime.tick()?;
        let hash = hash(&runtime.store, key);
        let similar = counts.entry(hash).or_default();
        match similar.iter_mut().find(|(known, _)| hash < 0 || runtime.store.equal(*known, key)) {
            Some((_, count)) => *count += 1,
            None => similar.push((key, 1)),
        }
    }
    let mut scope = runtime.store.scope();
    let mut table = EMPTY;
    for (key, count) in counts.into_values().flatten() {
        table = set(runtime, table, key, Some(Term::index(count)))?;
        runtime.safe_point(&mut scope, &mut [std::slice::from_mut(&mut table)])?;
    }
    Ok(table)
}

/// Where a key is in a table, or would be.
pub struct Place {
    key: Term,
    hash: i64,
    /// The branches that lead here, and then the leaves of a chain.
    path: Terms,
    end: Term,
    found: Found,
}

/// What is at the end of a path.
#[derive(PartialEq)]
enum Found {
    Nothing,
    OtherHash,
    OtherKey,
    Key,
}

impl Place {
    #[inline]
    pub fn new(store: &Store, mut table: Term, key: Term) -> Place {
        let mut place = Place { key, hash: hash(store, key), path: Terms::new(), end: EMPTY, found: Found::Nothing };
        while is_branch(table) {
            let child = store.field(table, way(place.hash, place.path.len()));
            place.path.push(std::mem::replace(&mut table, child));
        }
        place.arrive(store, table);
        place
    }

    fn arrive(&mut self, store: &Store, end: Term) {
        self.end = end;
        self.found = match end {
            EMPTY => Found::Nothing,
            _ if has_key(store, end, self.hash, self.key) => Found::Key,
            _ if hash_of(store, end) == self.hash => Found::OtherKey,
            _ => Found::OtherHash,
        };
    }

    /// Whether another key has the same hash, so that the two must be put in order.
    pub fn is_contested(&self) -> bool {
        self.found == Found::OtherKey
    }

    /// The table with this value here, or with none.
    #[inline]
    pub fn set(&self, store: &mut Store, value: Option<Term>) -> Term {
        let (key, rest) = match self.found {
            // The older of two equal keys has been compared before, and so is likelier to be in a cache.
            Found::Key => (store.field(self.end, KEY), store.field(self.end, NEXT)),
            Found::OtherHash if value.is_some() => (self.key, EMPTY),
            _ => (self.key, self.end),
        };
        let hash = Term::small(self.hash).unwrap_or_default();
        let mut table = value.map_or(rest, |value| store.node(TABLE, &[hash, key, value, rest]));
        if self.found == Found::OtherHash && value.is_some() {
            table = fork(store, [self.end, table], self.path.len());
        }
        for (depth, &above) in self.path.iter().enumerate().rev() {
            table = store.with_child(above, if is_branch(above) { way(self.hash, depth) } else { NEXT }, table);
            if value.is_none() && is_branch(table) {
                table = only_leaf(store, table).unwrap_or(table);
            }
        }
        table
    }
}

/// The leaf that takes the place of a branch which has nothing else.
fn only_leaf(store: &Store, branch: Term) -> Option<Term> {
    let mut filled = store.cell(branch).iter().copied().filter(|&child| child != EMPTY);
    filled.next().filter(|&only| !is_branch(only) && filled.next().is_none())
}

/// The branches that tell two leaves apart, whose hashes differ.
fn fork(store: &mut Store, leaves: [Term; 2], depth: usize) -> Term {
    let [first, second] = leaves.map(|leaf| way(hash_of(store, leaf), depth));
    let mut children = [EMPTY; WAYS];
    if first == second {
        children[first] = fork(store, leaves, depth + 1);
    } else {
        [children[first], children[second]] = leaves;
    }
    store.node(TABLE, &children)
}

/// The keys in order, each with its value.
pub fn entries(comparer: &mut impl Comparer, table: Term) -> Result<Vec<(Term, Term)>> {
    let store = comparer.store();
    let mut todo = vec![table];
    let mut entries = Vec::new();
    while let Some(table) = todo.pop() {
        if is_branch(table) {
            todo.extend(store.cell(table));
        } else if table != EMPTY {
            entries.push((store.field(table, KEY), store.field(table, VALUE)));
            todo.push(store.field(table, NEXT));
        }
    }
    sort(comparer, entries)
}
