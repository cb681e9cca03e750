//! The items that wait for a name, and Leo's shortcut (1991) through them.
//!
//! Where one item alone waits for a name, and has nothing to take after it, completing the name completes that item
//! too. Right recursion makes long chains of such items. Going straight to the top of one keeps the parse linear.

use super::empty::Tail;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// An item that waits for a name.
#[derive(Clone, Copy)]
pub struct Waiter {
    pub name: u32,
    pub item: u32,
    /// Its place among the links, if it is one.
    pub link: Option<u32>,
}

/// A waiter that is part of a chain.
#[derive(Clone, Copy)]
pub struct Link {
    pub item: u32,
    /// The link that waits for the name of this one's item.
    pub above: Option<u32>,
    /// What has to be empty after the name.
    tail: Tail,
    /// The item at the top of the chain, and all that has to be empty on the way there.
    pub top: u32,
    pub tails: Tail,
}

#[derive(Default)]
pub struct Chains {
    /// Those of each finished set are sorted by name.
    pub waiters: Vec<Waiter>,
    pub links: Vec<Link>,
    /// How far a link leads, when only this much of its tails is empty.
    partial_tops: FxHashMap<(u32, Tail), u32>,
}

impl Chains {
    /// Those of a finished set's waiters that wait for `name`.
    pub fn waiting_for(&self, name: u32, of_set: Range<usize>) -> Range<usize> {
        let all = &self.waiters[of_set.clone()];
        let before = all.partition_point(|waiter| waiter.name < name);
        let count = all[before..].iter().take_while(|waiter| waiter.name == name).count();
        of_set.start + before..of_set.start + before + count
    }

    /// Makes a waiter the lowest link of a chain.
    pub fn add_link(&mut self, waiter: usize, tail: Tail, above: Option<u32>) {
        let item = self.waiters[waiter].item;
        let higher = above.map(|above| self.links[above as usize]);
        let top = higher.map_or(item, |link| link.top);
        let tails = higher.map_or(tail, |link| link.tails | tail);
        self.waiters[waiter].link = Some(self.links.len() as u32);
        self.links.push(Link { item, above, tail, top, tails });
    }

    /// The highest item that a link leads to, if just these items of its tails are `empty`.
    pub fn top(&mut self, lowest: u32, empty: Tail) -> u32 {
        let Link { item, top, tails, .. } = self.links[lowest as usize];
        if tails == empty {
            return top;
        }
        let mut top = item;
        let mut passed = Vec::new();
        let mut next = Some(lowest);
        while let Some(number) = next {
            let link = self.links[number as usize];
            if link.tail & !empty != 0 {
                break;
            }
            let key = (number, empty & link.tails);
            if let Some(&known) = self.partial_tops.get(&key) {
                top = known;
                break;
            }
            passed.push(key);
            top = link.item;
            next = link.above;
        }
        self.partial_tops.extend(passed.into_iter().map(|key| (key, top)));
        top
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.waiters[..]) + size_of_val(&self.links[..]) + 32 * self.partial_tops.len()
    }
}
