//! Persistent tables, as treaps: search trees by key, and heaps by the hash of the key.
//!
//! The keys alone decide the shape. So two tables with equal entries are equal terms, however they were made.

use crate::form::TABLE;
use crate::order::order;
use rewrite_core::{Result, Runtime, Store, Term, deep};
use std::cmp::Ordering;

pub const EMPTY: Term = TABLE.constant();

/// A key with more parts than this is hashed by its first ones.
const HASHED_PARTS: usize = 1 << 16;

/// The fields of a node.
const KEY: usize = 0;
const VALUE: usize = 1;
const LEFT: usize = 2;
const RIGHT: usize = 3;
const HASH: usize = 4;

/// The side of a node on which `key` belongs, unless it is the node's own.
fn side(runtime: &mut Runtime, node: Term, key: Term) -> Result<Option<usize>> {
    Ok(match order(runtime, key, runtime.store.field(node, KEY))? {
        Ordering::Less => Some(LEFT),
        Ordering::Equal => None,
        Ordering::Greater => Some(RIGHT),
    })
}

pub fn get(runtime: &mut Runtime, mut table: Term, key: Term) -> Result<Option<Term>> {
    while table != EMPTY {
        let Some(side) = side(runtime, table, key)? else { return Ok(Some(runtime.store.field(table, VALUE))) };
        table = runtime.store.field(table, side);
    }
    Ok(None)
}

pub fn put(runtime: &mut Runtime, table: Term, key: Term, value: Term) -> Result<Term> {
    if table == EMPTY {
        let hash = Term::index(runtime.store.hash(key, HASHED_PARTS) as usize >> 8);
        return Ok(runtime.store.node(TABLE, &[key, value, EMPTY, EMPTY, hash]));
    }
    let Some(side) = side(runtime, table, key)? else { return Ok(runtime.store.with_child(table, VALUE, value)) };
    let below = deep(|| put(runtime, runtime.store.field(table, side), key, value))?;
    let (store, other) = (&mut runtime.store, LEFT + RIGHT - side);
    let [left, right] = if side == LEFT { [below, table] } else { [table, below] };
    if is_above(store, left, right) != (side == LEFT) {
        return Ok(store.with_child(table, side, below));
    }
    let lowered = store.with_child(table, side, store.field(below, other));
    Ok(store.with_child(below, other, lowered))
}

pub fn remove(runtime: &mut Runtime, table: Term, key: Term) -> Result<Term> {
    if table == EMPTY {
        return Ok(table);
    }
    let Some(side) = side(runtime, table, key)? else {
        let [_, _, left, right] = runtime.store.fields(table);
        return Ok(merge(&mut runtime.store, left, right));
    };
    let below = deep(|| remove(runtime, runtime.store.field(table, side), key))?;
    Ok(runtime.store.with_child(table, side, below))
}

/// Whether the node with the lesser key belongs nearer to the root.
fn is_above(store: &Store, left: Term, right: Term) -> bool {
    store.field(left, HASH).as_index() >= store.field(right, HASH).as_index()
}

/// All keys of `left` are less than those of `right`.
fn merge(store: &mut Store, left: Term, right: Term) -> Term {
    if left == EMPTY || right == EMPTY {
        return if left == EMPTY { right } else { left };
    }
    if is_above(store, left, right) {
        let below = deep(|| merge(store, store.field(left, RIGHT), right));
        store.with_child(left, RIGHT, below)
    } else {
        let below = deep(|| merge(store, left, store.field(right, LEFT)));
        store.with_child(right, LEFT, below)
    }
}
