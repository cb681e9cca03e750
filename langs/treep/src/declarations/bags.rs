//! Putting a bag in order. A bag is a list like any other, so a large one is a balanced tree.
//!
//! Each part of that tree remembers whether it is in order. After a small change, only the new parts are looked at.

use crate::values::order::{GLANCE, order, order_at_a_glance};
use rewrite_core::{MAX_FLAT, Marks, Result, Runtime, Store, Term, Terms, deep};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::Range;

/// The fact that holds a bag's word, and above that its [`Arrangement`].
const ARRANGEMENT: usize = 1;
/// Elements are put into a run one by one if that is this many times as long, and else the two are merged.
const LONG_RUN: usize = 16;

/// How the elements of a bag, or of a part of one, stand. From the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arrangement {
    Distinct,
    WithRepeats,
    /// Or one of them is a bag of the same word.
    Unordered,
}

/// Some elements of a list that are in order.
struct Run {
    list: Term,
    elements: Range<usize>,
}

/// The bags of one word.
#[derive(Clone, Copy)]
pub struct Bags {
    pub word: Term,
}

impl Bags {
    /// A bag with its inner bags spliced in and its elements sorted, unless it is so already.
    pub fn put_in_order(self, runtime: &mut Runtime, bag: Term) -> Result<Option<Term>> {
        runtime.read_streams(bag)?;
        if let Some(ordered) = self.order_short(&mut runtime.store, bag) {
            return Ok((ordered != bag).then_some(ordered));
        }
        if self.arrangement(runtime, bag)? != Arrangement::Unordered {
            return Ok(None);
        }
        let mut runs = Vec::new();
        self.add_runs(runtime, bag, &mut runs)?;
        let total: usize = runs.iter().map(|run| run.elements.len()).sum();
        let Some(longest) = (0..runs.len()).max_by_key(|&index| runs[index].elements.len()) else {
            return Ok(Some(self.word));
        };
        runtime.require_memory((total - runs[longest].elements.len()).saturating_mul(2 * size_of::<Term>()))?;
        if (total - runs[longest].elements.len()) * LONG_RUN > total {
            let elements = self.merged(runtime, &runs)?;
            return Ok(Some(runtime.store.list(&[&[self.word], &elements[..]].concat())));
        }
        let mut bag = self.bag_of_run(&mut runtime.store, &runs.swap_remove(longest));
        for Run { list, elements } in runs {
            for index in elements {
                let element = runtime.store.child(list, index);
                let place =
                    partition_point(runtime, bag, |runtime, other| Ok(order(runtime, other, element)?.is_le()))?;
                bag = runtime.store.insert(bag, place, element);
            }
        }
        Ok(Some(bag))
    }

    /// A short bag of plain data in order, which is the same term if it is so already. Nothing, if that takes more than a glance.
    ///
    /// It sorts by insertion, since most elements are in order already, as the rest of a match.
    pub fn order_short(self, store: &mut Store, bag: Term) -> Option<Term> {
        if bag.marks() != Marks::NONE || bag.flat_len().is_none() || store.has_streams() {
            return None;
        }
        let mut elements: SmallVec<[Term; 32]> = SmallVec::from_slice(store.branches(bag));
        let mut has_changed = false;
        while let Some(inner) = elements[1..].iter().position(|&element| self.is_bag(element)) {
            let inner = elements.remove(inner + 1);
            if inner.is_list() {
                inner.flat_len().filter(|len| elements.len() + len <= MAX_FLAT + 1)?;
                elements.extend_from_slice(&store.branches(inner)[1..]);
            }
            has_changed = true;
        }
        let elements = Some(&mut elements[..]).filter(|elements| elements.len() > 1)?;
        for mut index in (1..elements.len() - 1).rev() {
            let element = elements[index];
            while index + 1 < elements.len() && order_at_a_glance(store, element, elements[index + 1], GLANCE)?.is_gt()
            {
                elements.swap(index, index + 1);
                index += 1;
                has_changed = true;
            }
        }
        Some(if has_changed { store.list(elements) } else { bag })
    }

    /// That of a bag, or of a part of one. The word at the start of a list is not counted.
    pub fn arrangement(self, runtime: &mut Runtime, list: Term) -> Result<Arrangement> {
        use Arrangement::{Distinct, Unordered, WithRepeats};
        let fact = runtime.store.fact(list, ARRANGEMENT);
        if fact as u32 == self.word.key().bits() as u32 {
            return Ok([Distinct, WithRepeats, Unordered][(fact >> 32) as usize]);
        }
        let mut arrangement = Distinct;
        if let Some([left, right]) = runtime.store.halves(list) {
            arrangement = self.arrangement(runtime, left)?.max(self.arrangement(runtime, right)?);
            arrangement = arrangement.max(self.across(runtime, left, right)?);
        } else {
            for index in 0..runtime.store.len(list) {
                arrangement = arrangement.max(self.at(runtime, list, index)?);
                if arrangement == Unordered {
                    break;
                }
            }
        }
        runtime.store.set_fact(list, ARRANGEMENT, (arrangement as u64) << 32 | self.word.key().bits());
        Ok(arrangement)
    }

    /// How an element of a flat list stands to the one before it.
    pub fn at(self, runtime: &mut Runtime, list: Term, index: usize) -> Result<Arrangement> {
        let element = runtime.store.field(list, index);
        match index.checked_sub(1) {
            Some(before) => self.of_pair(runtime, runtime.store.field(list, before), element),
            None if element.head() == Some(self.word) => Ok(Arrangement::Unordered),
            None => Ok(Arrangement::Distinct),
        }
    }

    /// How the first element of a list's right half stands to the last of its left.
    pub fn across(self, runtime: &mut Runtime, left: Term, right: Term) -> Result<Arrangement> {
        self.of_pair(runtime, runtime.store.last(left), runtime.store.first(right))
    }

    fn of_pair(self, runtime: &mut Runtime, before: Term, element: Term) -> Result<Arrangement> {
        if self.is_bag(element) {
            return Ok(Arrangement::Unordered);
        }
        if self.is_bag(before) {
            return Ok(Arrangement::Distinct);
        }
        Ok(match order(runtime, before, element)? {
            Ordering::Less => Arrangement::Distinct,
            Ordering::Equal => Arrangement::WithRepeats,
            Ordering::Greater => Arrangement::Unordered,
        })
    }

    fn is_bag(self, term: Term) -> bool {
        term.head().unwrap_or(term) == self.word
    }

    /// Adds the longest runs of a bag, and those of the bags in it.
    fn add_runs(self, runtime: &mut Runtime, bag: Term, runs: &mut Vec<Run>) -> Result<()> {
        let mut starts = vec![1];
        self.add_breaks(runtime, bag, 0, &mut starts)?;
        starts.push(runtime.store.len(bag));
        starts.dedup();
        for &[mut start, end] in starts.array_windows() {
            let first = runtime.store.child(bag, start);
            if self.is_bag(first) {
                start += 1;
                if first.is_list() {
                    deep(|| self.add_runs(runtime, first, runs))?;
                }
            }
            runs.extend((start < end).then_some(Run { list: bag, elements: start..end }));
        }
        Ok(())
    }

    /// Adds the index of each element that is an inner bag, or out of order. The list begins at `offset`.
    fn add_breaks(self, runtime: &mut Runtime, list: Term, offset: usize, breaks: &mut Vec<usize>) -> Result<()> {
        if self.arrangement(runtime, list)? != Arrangement::Unordered {
            return Ok(());
        }
        let Some([left, right]) = runtime.store.halves(list) else {
            for index in 0..runtime.store.len(list) {
                if self.at(runtime, list, index)? == Arrangement::Unordered {
                    breaks.push(offset + index);
                }
            }
            return Ok(());
        };
        let middle = offset + runtime.store.len(left);
        self.add_breaks(runtime, left, offset, breaks)?;
        if self.across(runtime, left, right)? == Arrangement::Unordered {
            breaks.push(middle);
        }
        self.add_breaks(runtime, right, middle, breaks)
    }

    fn bag_of_run(self, store: &mut Store, Run { list, elements }: &Run) -> Term {
        if elements.start == 1 {
            return store.slice(*list, 0..elements.end);
        }
        let rest = store.slice(*list, elements.clone());
        store.insert(rest, 0, self.word)
    }

    fn merged(self, runtime: &mut Runtime, runs: &[Run]) -> Result<Terms> {
        if let [Run { list, elements }] = runs {
            return Ok(elements.clone().map(|index| runtime.store.child(*list, index)).collect());
        }
        let (left, right) = runs.split_at(runs.len() / 2);
        let left = self.merged(runtime, left)?;
        let right = self.merged(runtime, right)?;
        let mut merged = Terms::with_capacity(left.len() + right.len());
        let mut left = &left[..];
        let mut right = &right[..];
        while let ([own, ..], [other, ..]) = (left, right) {
            let side = if order(runtime, *other, *own)?.is_lt() { &mut right } else { &mut left };
            merged.extend(side.split_off_first().copied());
        }
        merged.extend_from_slice(left);
        merged.extend_from_slice(right);
        Ok(merged)
    }
}

/// The index in an ordered bag of the first element that does not come before what is sought.
pub fn partition_point(
    runtime: &mut Runtime,
    mut list: Term,
    mut is_before: impl FnMut(&mut Runtime, Term) -> Result<bool>,
) -> Result<usize> {
    let mut offset = 0;
    while let Some([left, right]) = runtime.store.halves(list) {
        let goes_right = is_before(runtime, runtime.store.first(right))?;
        offset += if goes_right { runtime.store.len(left) } else { 0 };
        list = if goes_right { right } else { left };
    }
    // The first of this part is the word, or has been seen to come before.
    let mut unknown = 1..runtime.store.len(list);
    while !unknown.is_empty() {
        let middle = unknown.start.midpoint(unknown.end);
        if is_before(runtime, runtime.store.field(list, middle))? {
            unknown.start = middle + 1;
        } else {
            unknown.end = middle;
        }
    }
    Ok(offset + unknown.start)
}
