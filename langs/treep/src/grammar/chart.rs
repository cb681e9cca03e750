//! Earley's recognizer (1970).
//!
//! There is a set of items for each position at which a token ends. An item remembers the first two
//! ways in which it came about: one is enough to build the result, and two show an ambiguity.

use super::chains::{Chains, Waiter};
use super::dots::Next;
use super::empty::Tail;
use super::lookahead::Lookahead;
use super::productions::{Grammar, ROOT};
use super::scanner::Scanner;
use rewrite_core::{Result, Runtime};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

/// A production that has been recognized from the set `origin` up to a dot.
#[derive(Clone, Copy)]
pub struct Item {
    pub dot: u32,
    pub origin: u32,
    pub way: Way,
}

/// How an item came about.
#[derive(Clone, Copy)]
pub enum Way {
    Predicted,
    /// From the item `before`, by a token that starts at this byte.
    Token {
        before: u32,
        start: u32,
    },
    /// From the item `before`, by the name of the complete item `child`.
    Name {
        before: u32,
        child: u32,
    },
    /// From the item `before`, by a chain of items that each complete the one above, and that begins with `child`.
    Shortcut {
        before: u32,
        child: u32,
    },
}

pub struct Set {
    /// The byte at which the last token ended.
    pub end: usize,
    first_item: u32,
    first_waiter: u32,
}

pub struct Chart<'a> {
    pub grammar: &'a Grammar,
    pub items: Vec<Item>,
    pub sets: Vec<Set>,
    /// The second way to an item.
    pub other_ways: FxHashMap<u32, Way>,
    /// For the first complete item of a name over some stretch: a second one.
    pub rivals: FxHashMap<u32, u32>,
    /// Where the last set looked for tokens, and the dots whose tokens it did not find there.
    pub lookahead: Lookahead<'a>,
    pub missed: Vec<u32>,
    /// The complete root of the latest set that has one, and whether only a gap follows it.
    pub root: Option<(u32, bool)>,
    chains: Chains,
    /// Of the set being made: its items by dot and origin, and the complete ones by name and origin.
    known: FxHashMap<(u32, u32), u32>,
    complete: FxHashMap<(u32, u32), u32>,
    /// The set in which each name was last predicted, plus 1.
    predicted: Vec<usize>,
    /// For the later sets: where a token ends, the item that took it, and where it starts.
    scanned: BinaryHeap<Reverse<(usize, u32, u32)>>,
}

impl<'a> Chart<'a> {
    /// Recognizes as much of the text as can follow the dot `root`.
    pub fn new(runtime: &mut Runtime, grammar: &'a Grammar, scanner: &'a Scanner<'a>, root: u32) -> Result<Chart<'a>> {
        let mut chart = Chart {
            grammar,
            items: Vec::new(),
            sets: Vec::new(),
            other_ways: FxHashMap::default(),
            rivals: FxHashMap::default(),
            lookahead: Lookahead::new(runtime, grammar, scanner)?,
            missed: Vec::new(),
            root: None,
            chains: Chains::default(),
            known: FxHashMap::default(),
            complete: FxHashMap::default(),
            predicted: vec![0; grammar.names.len()],
            scanned: BinaryHeap::new(),
        };
        chart.open_set(runtime, 0)?;
        chart.add(Item { dot: root, origin: 0, way: Way::Predicted });
        chart.fill_set(runtime, 0)?;
        while let Some(&Reverse((end, ..))) = chart.scanned.peek() {
            chart.open_set(runtime, end)?;
            while let Some(&Reverse((_, before, start))) = chart.scanned.peek().filter(|next| next.0.0 == end) {
                chart.scanned.pop();
                chart.advance(before, Way::Token { before, start });
            }
            chart.fill_set(runtime, end)?;
            runtime
                .require_memory(size_of_val(&chart.items[..]) + chart.chains.bytes() + 32 * chart.other_ways.len())?;
        }
        Ok(chart)
    }

    fn open_set(&mut self, runtime: &mut Runtime, end: usize) -> Result<()> {
        self.sets.push(Set {
            end,
            first_item: self.items.len() as u32,
            first_waiter: self.chains.waiters.len() as u32,
        });
        self.known.clear();
        self.complete.clear();
        let frontier = self.lookahead.frontier;
        self.lookahead.move_to(runtime, end)?;
        if self.lookahead.frontier != frontier {
            self.missed.clear();
        }
        Ok(())
    }

    fn fill_set(&mut self, runtime: &mut Runtime, end: usize) -> Result<()> {
        let here = self.sets.len() as u32 - 1;
        let frontier = self.lookahead.frontier;
        let mut index = self.sets[here as usize].first_item as usize;
        while let Some(&item) = self.items.get(index) {
            runtime.tick()?;
            let own = index as u32;
            match self.grammar.dots[item.dot as usize].next {
                Next::Token(token) => match self.expect(runtime, item.dot, token)? {
                    Some(after) if after == end => {
                        self.advance(own, Way::Token { before: own, start: frontier as u32 })
                    }
                    Some(after) => self.scanned.push(Reverse((after, own, frontier as u32))),
                    None => {}
                },
                Next::Name(name) => {
                    self.chains.waiters.push(Waiter { name, item: own, link: None });
                    self.predict(runtime, name)?;
                    // The name may have been found empty already.
                    if let Some(&child) = self.complete.get(&(name, here)) {
                        self.advance(own, Way::Name { before: own, child });
                    }
                }
                Next::End if self.grammar.production(item.dot).name == ROOT => {
                    let is_whole = self.lookahead.is_at_end();
                    match self.root {
                        Some((first, true)) => _ = self.rivals.insert(first, own),
                        _ => self.root = Some((own, is_whole)),
                    }
                }
                Next::End => self.finish(runtime, own, here)?,
            }
            index += 1;
        }
        self.close_set(here);
        Ok(())
    }

    /// Where the token after a dot ends. If it is not there, an error can say that it was expected.
    fn expect(&mut self, runtime: &mut Runtime, dot: u32, token: u32) -> Result<Option<usize>> {
        let end = self.lookahead.scan(runtime, token)?;
        if end.is_none() {
            self.missed.push(dot);
        }
        Ok(end)
    }

    fn predict(&mut self, runtime: &mut Runtime, name: u32) -> Result<()> {
        if std::mem::replace(&mut self.predicted[name as usize], self.sets.len()) == self.sets.len() {
            return Ok(());
        }
        for &dot in &self.grammar.names[name as usize].starts {
            // Most productions fail at their first token, and need take no room.
            if let Next::Token(token) = self.grammar.dots[dot as usize].next
                && self.expect(runtime, dot, token)?.is_none()
            {
                continue;
            }
            self.items.push(Item { dot, origin: self.sets.len() as u32 - 1, way: Way::Predicted });
        }
        Ok(())
    }

    /// Moves on each item that waits for the name of the complete item `child`.
    fn finish(&mut self, runtime: &mut Runtime, child: u32, here: u32) -> Result<()> {
        let Item { dot, origin, .. } = self.items[child as usize];
        let name = self.grammar.production(dot).name;
        match self.complete.entry((name, origin)) {
            Entry::Occupied(first) => {
                self.rivals.entry(*first.get()).or_insert(child);
                return Ok(());
            }
            Entry::Vacant(entry) => entry.insert(child),
        };
        let waiters = match origin == here {
            true => self.sets[here as usize].first_waiter as usize..self.chains.waiters.len(),
            false => self.waiters_for(name, origin),
        };
        for index in waiters {
            let waiter = self.chains.waiters[index];
            if waiter.name != name {
                continue;
            }
            let mut before = waiter.item;
            if let Some(link) = waiter.link {
                let empty = self.empty_part(runtime, self.chains.links[link as usize].tails)?;
                before = self.chains.top(link, empty);
            }
            let is_direct = before == waiter.item;
            self.advance(before, if is_direct { Way::Name { before, child } } else { Way::Shortcut { before, child } });
        }
        Ok(())
    }

    /// Those items of a tail that are empty at the frontier, and can be nothing else there.
    fn empty_part(&mut self, runtime: &mut Runtime, tail: Tail) -> Result<Tail> {
        let grammar = self.grammar;
        let mut empty = tail;
        let mut unseen = tail;
        while unseen != 0 {
            let bit = unseen.trailing_zeros();
            unseen ^= 1 << bit;
            for &dot in &grammar.empties.first_tokens[bit as usize] {
                let Next::Token(token) = grammar.dots[dot as usize].next else { continue };
                let when_empty = grammar.tokens[token as usize].may_be_empty.then_some(self.lookahead.end);
                if self.expect(runtime, dot, token)? != when_empty {
                    empty &= !(1 << bit);
                }
            }
        }
        Ok(empty)
    }

    fn advance(&mut self, item: u32, way: Way) {
        let Item { dot, origin, .. } = self.items[item as usize];
        self.add(Item { dot: dot + 1, origin, way });
    }

    fn add(&mut self, item: Item) {
        match self.known.entry((item.dot, item.origin)) {
            Entry::Occupied(known) => _ = self.other_ways.entry(*known.get()).or_insert(item.way),
            Entry::Vacant(entry) => {
                entry.insert(self.items.len() as u32);
                self.items.push(item);
            }
        }
    }

    /// Sorts the waiters, and finds the chains. An item comes after the one that it was predicted for.
    fn close_set(&mut self, here: u32) {
        let first = self.sets[here as usize].first_waiter as usize;
        self.chains.waiters[first..].sort_unstable_by_key(|waiter| waiter.name);
        for item in self.sets[here as usize].first_item as usize..self.items.len() {
            let dot = self.items[item].dot as usize;
            let Next::Name(name) = self.grammar.dots[dot].next else { continue };
            let Some(tail) = self.grammar.empties.tails[dot + 1] else { continue };
            let waiters = self.waiters_for(name, here);
            if waiters.len() == 1 {
                self.chains.add_link(waiters.start, tail, self.link_above(item as u32));
            }
        }
    }

    fn waiters_for(&self, name: u32, set: u32) -> std::ops::Range<usize> {
        let first = self.sets[set as usize].first_waiter as usize;
        let end = self.sets.get(set as usize + 1).map_or(self.chains.waiters.len(), |next| next.first_waiter as usize);
        self.chains.waiting_for(name, first..end)
    }

    /// The link that the completion of an item would complete.
    fn link_above(&self, item: u32) -> Option<u32> {
        let Item { dot, origin, .. } = self.items[item as usize];
        let waiter = self.waiters_for(self.grammar.production(dot).name, origin).next()?;
        self.chains.waiters[waiter].link
    }

    /// The items of the chain from a complete item up to `top`, with both of those.
    pub fn chain(&self, child: u32, top: u32) -> Vec<u32> {
        let mut items = vec![child];
        let mut next = self.link_above(child);
        while let Some(link) = next.map(|link| self.chains.links[link as usize]) {
            items.push(link.item);
            next = link.above.filter(|_| link.item != top);
        }
        items
    }

    /// The byte up to which an item has come.
    pub fn end_of(&self, item: u32) -> usize {
        self.sets[self.sets.partition_point(|set| set.first_item <= item) - 1].end
    }
}
