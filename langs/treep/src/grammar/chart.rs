//! Earley's recognizer (1970), with Leo's shortcut (1991), which makes right recursion linear.
//!
//! There is a set of items for each position at which a token ends. An item remembers the first two
//! ways in which it came about: one is enough to build the result, and two show an ambiguity.

use super::dots::Next;
use super::empty::Tail;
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
    pub link: Link,
}

/// How an item came about.
#[derive(Clone, Copy)]
pub enum Link {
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
    /// By a chain of items that each complete the one above, and that begins with `child`.
    Shortcut {
        child: u32,
    },
}

/// An item that waits for a name.
#[derive(Clone, Copy)]
pub struct Waiter {
    name: u32,
    pub item: u32,
    /// If it alone waits, and for its last item but empty ones: the top of the chain that the name would complete.
    pub top: Option<u32>,
    /// The items that have to be empty, all along that chain.
    tail: Tail,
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
    pub other_links: FxHashMap<u32, Link>,
    /// For the first complete item of a name over some stretch: a second one.
    pub rivals: FxHashMap<u32, u32>,
    /// Where the last set looked for tokens, and each that it tried with its end.
    pub frontier: usize,
    pub tried: Vec<(u32, Option<usize>)>,
    /// The complete root of the latest set that has one, and whether only a gap follows it.
    pub root: Option<(u32, bool)>,
    /// Those of each finished set are sorted by name.
    waiters: Vec<Waiter>,
    /// Of the set being made: its items by dot and origin, and the complete ones by name and origin.
    known: FxHashMap<(u32, u32), u32>,
    complete: FxHashMap<(u32, u32), u32>,
    /// The set in which each name was last predicted, plus 1.
    predicted: Vec<usize>,
    /// The byte at the frontier, which most tokens cannot start with.
    next_byte: Option<u8>,
    /// For the later sets: where a token ends, the item that took it, and where it starts.
    scanned: BinaryHeap<Reverse<(usize, u32, u32)>>,
}

impl<'a> Chart<'a> {
    /// Recognizes as much of the text as can follow the dot `root`.
    pub fn new(runtime: &mut Runtime, grammar: &'a Grammar, scanner: &Scanner, root: u32) -> Result<Chart<'a>> {
        let mut chart = Chart {
            grammar,
            items: Vec::new(),
            sets: Vec::new(),
            other_links: FxHashMap::default(),
            rivals: FxHashMap::default(),
            frontier: 0,
            tried: Vec::new(),
            root: None,
            waiters: Vec::new(),
            known: FxHashMap::default(),
            complete: FxHashMap::default(),
            predicted: vec![0; grammar.names.len()],
            next_byte: None,
            scanned: BinaryHeap::new(),
        };
        chart.open_set(runtime, scanner, 0)?;
        chart.add(Item { dot: root, origin: 0, link: Link::Predicted });
        chart.fill_set(runtime, scanner, 0)?;
        while let Some(&Reverse((end, ..))) = chart.scanned.peek() {
            chart.open_set(runtime, scanner, end)?;
            while let Some(&Reverse((_, before, start))) = chart.scanned.peek().filter(|next| next.0.0 == end) {
                chart.scanned.pop();
                chart.advance(before, Link::Token { before, start });
            }
            chart.fill_set(runtime, scanner, end)?;
            runtime.require_memory(
                size_of_val(&chart.items[..]) + size_of_val(&chart.waiters[..]) + 32 * chart.other_links.len(),
            )?;
        }
        Ok(chart)
    }

    fn open_set(&mut self, runtime: &mut Runtime, scanner: &Scanner, end: usize) -> Result<()> {
        self.sets.push(Set { end, first_item: self.items.len() as u32, first_waiter: self.waiters.len() as u32 });
        self.known.clear();
        self.complete.clear();
        let frontier = scanner.skip(runtime, end)?;
        if std::mem::replace(&mut self.frontier, frontier) != frontier {
            self.tried.clear();
        }
        self.next_byte = runtime.store.text_bytes(scanner.text).get(frontier).copied();
        Ok(())
    }

    fn fill_set(&mut self, runtime: &mut Runtime, scanner: &Scanner, end: usize) -> Result<()> {
        let here = self.sets.len() as u32 - 1;
        let frontier = self.frontier;
        let mut index = self.sets[here as usize].first_item as usize;
        while let Some(&item) = self.items.get(index) {
            runtime.tick()?;
            let own = index as u32;
            match self.grammar.dots[item.dot as usize].next {
                Next::Token(token) => match self.scan(runtime, scanner, token)? {
                    Some(after) if after == end => {
                        self.advance(own, Link::Token { before: own, start: frontier as u32 })
                    }
                    Some(after) => self.scanned.push(Reverse((after, own, frontier as u32))),
                    None => {}
                },
                Next::Name(name) => {
                    self.waiters.push(Waiter { name, item: own, top: None, tail: 0 });
                    self.predict(runtime, scanner, name)?;
                    // The name may have been found empty already.
                    if let Some(&child) = self.complete.get(&(name, here)) {
                        self.advance(own, Link::Name { before: own, child });
                    }
                }
                Next::End if self.grammar.production(item.dot).name == ROOT => {
                    let is_whole = frontier == runtime.store.text(scanner.text).len();
                    match self.root {
                        Some((first, true)) => _ = self.rivals.insert(first, own),
                        _ => self.root = Some((own, is_whole)),
                    }
                }
                Next::End => self.finish(runtime, scanner, own, here)?,
            }
            index += 1;
        }
        self.close_set(here);
        Ok(())
    }

    fn scan(&mut self, runtime: &mut Runtime, scanner: &Scanner, token: u32) -> Result<Option<usize>> {
        if let Some(&(_, end)) = self.tried.iter().find(|(known, _)| *known == token) {
            return Ok(end);
        }
        let wanted = &self.grammar.tokens[token as usize];
        let may_start = self.next_byte.is_none_or(|byte| wanted.starts[usize::from(byte)]);
        let end = if may_start { scanner.scan(runtime, wanted, self.frontier)? } else { None };
        self.tried.push((token, end));
        Ok(end)
    }

    fn predict(&mut self, runtime: &mut Runtime, scanner: &Scanner, name: u32) -> Result<()> {
        if std::mem::replace(&mut self.predicted[name as usize], self.sets.len()) == self.sets.len() {
            return Ok(());
        }
        for &dot in &self.grammar.names[name as usize].starts {
            // Most productions fail at their first token, and need take no room.
            if let Next::Token(token) = self.grammar.dots[dot as usize].next
                && self.scan(runtime, scanner, token)?.is_none()
            {
                continue;
            }
            self.items.push(Item { dot, origin: self.sets.len() as u32 - 1, link: Link::Predicted });
        }
        Ok(())
    }

    /// Moves on each item that waits for the name of the complete item `child`.
    fn finish(&mut self, runtime: &mut Runtime, scanner: &Scanner, child: u32, here: u32) -> Result<()> {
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
            true => self.sets[here as usize].first_waiter as usize..self.waiters.len(),
            false => self.waiters_for(name, origin),
        };
        for index in waiters {
            let waiter = self.waiters[index];
            match waiter {
                _ if waiter.name != name => {}
                Waiter { top: Some(top), item, tail, .. }
                    if top != item && self.is_empty_here(runtime, scanner, tail)? =>
                {
                    self.advance(top, Link::Shortcut { child })
                }
                Waiter { item, .. } => self.advance(item, Link::Name { before: item, child }),
            }
        }
        Ok(())
    }

    /// Whether no name of a tail can take a token at the frontier.
    fn is_empty_here(&mut self, runtime: &mut Runtime, scanner: &Scanner, tail: Tail) -> Result<bool> {
        if tail == 0 {
            return Ok(true);
        }
        let names = self.grammar.empties.first_tokens.iter().enumerate().filter(|&(bit, _)| tail >> bit & 1 == 1);
        for &token in names.flat_map(|(_, tokens)| tokens) {
            if self.scan(runtime, scanner, token)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn advance(&mut self, item: u32, link: Link) {
        let Item { dot, origin, .. } = self.items[item as usize];
        self.add(Item { dot: dot + 1, origin, link });
    }

    fn add(&mut self, item: Item) {
        match self.known.entry((item.dot, item.origin)) {
            Entry::Occupied(known) => _ = self.other_links.entry(*known.get()).or_insert(item.link),
            Entry::Vacant(entry) => {
                entry.insert(self.items.len() as u32);
                self.items.push(item);
            }
        }
    }

    /// Sorts the waiters, and finds the chains. An item comes after the one that it was predicted for.
    fn close_set(&mut self, here: u32) {
        let first = self.sets[here as usize].first_waiter as usize;
        self.waiters[first..].sort_unstable_by_key(|waiter| waiter.name);
        for item in self.sets[here as usize].first_item as usize..self.items.len() {
            let dot = self.items[item].dot as usize;
            let Next::Name(name) = self.grammar.dots[dot].next else { continue };
            let Some(tail) = self.grammar.empties.tails[dot + 1] else { continue };
            let waiters = self.waiters_for(name, here);
            if waiters.len() == 1 {
                let above = self.above(item as u32);
                let waiter = &mut self.waiters[waiters.start];
                waiter.top = above.map_or(Some(item as u32), |above| above.top);
                waiter.tail = tail | above.map_or(0, |above| above.tail);
            }
        }
    }

    fn waiters_for(&self, name: u32, set: u32) -> std::ops::Range<usize> {
        let first = self.sets[set as usize].first_waiter as usize;
        let all = &self.waiters
            [first..self.sets.get(set as usize + 1).map_or(self.waiters.len(), |set| set.first_waiter as usize)];
        first + all.partition_point(|waiter| waiter.name < name)
            ..first + all.partition_point(|waiter| waiter.name <= name)
    }

    /// The next link of a chain: the one item that the completion of this one would complete.
    pub fn above(&self, item: u32) -> Option<Waiter> {
        let Item { dot, origin, .. } = self.items[item as usize];
        let waiters = &self.waiters[self.waiters_for(self.grammar.production(dot).name, origin)];
        waiters.first().copied().filter(|waiter| waiter.top.is_some())
    }

    /// The byte up to which an item has come.
    pub fn end_of(&self, item: u32) -> usize {
        self.sets[self.sets.partition_point(|set| set.first_item <= item) - 1].end
    }
}
