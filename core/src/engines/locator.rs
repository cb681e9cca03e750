//! Finds the next redex where rule order outranks position, without searching from the root.
//!
//! Each list carries a note of the first rule that matches anywhere below it, so a search goes
//! straight to its redex. The locator then stays there: a step can change a match above it only
//! within the depth of a pattern, or where a pattern compares whole subterms.

use crate::matching::{Matcher, Pattern, RuleIndex};
use crate::runtime::{Result, Runtime};
use crate::terms::{Scope, Term, Zipper, deep};

/// A rule's index; [`NONE`] comes after all of them.
type Rank = u32;
const NONE: Rank = u32::MAX - 1;

/// Which of a rule's matches comes first. Both go from left to right.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Order {
    /// A term before its parts.
    Outermost,
    /// A term after its parts.
    Innermost,
}

/// The first rules that match outside the focus, seen from one level of the zipper.
#[derive(Clone, Copy)]
struct Outside {
    above: Rank,
    left: Rank,
    right: Rank,
    /// The depth of the outermost ancestor whose match could depend on anything below it.
    watchful: usize,
}

const ROOT: Outside = Outside { above: NONE, left: NONE, right: NONE, watchful: usize::MAX };

/// A term that is being rewritten, with a focus on its last redex.
pub struct Locator<'a> {
    /// The term. Replace the focus, then ask for the next redex.
    pub zipper: Zipper,
    rules: Vec<(&'a Pattern, Order)>,
    /// For each rule: whether its outline decides it, and whether it is linear.
    traits: Vec<(bool, bool)>,
    index: RuleIndex,
    reach: usize,
    outside: Vec<Outside>,
    scope: Scope,
}

impl<'a> Locator<'a> {
    /// Prepares to rewrite `term` by rules with these patterns, which have no hooks.
    pub fn new(runtime: &mut Runtime, rules: Vec<(&'a Pattern, Order)>, term: Term) -> Locator<'a> {
        runtime.store.forget_notes();
        let patterns = || rules.iter().map(|&(pattern, _)| pattern);
        let traits = patterns().map(|it| (it.is_compilable() && it.is_linear(), it.is_linear())).collect();
        let (index, reach) = (RuleIndex::new(patterns()), patterns().map(Pattern::depth).max().unwrap_or(0));
        Locator {
            zipper: Zipper::new(term),
            rules,
            traits,
            index,
            reach,
            outside: Vec::new(),
            scope: runtime.store.scope(),
        }
    }

    /// Moves to the first match of the first rule that has one, and returns that rule's index.
    ///
    /// This is a safe point: of the terms that are newer than the locator, only the zipper's survive.
    pub fn next(&mut self, runtime: &mut Runtime) -> Result<Option<usize>> {
        let held = size_of_val(&self.outside[..]) + size_of_val(self.zipper.path());
        runtime.safe_point_holding(held, &mut self.scope, &mut [self.zipper.roots()])?;
        let settled = self.outside.len().saturating_sub(self.reach).min(self.outside().watchful);
        while self.outside.len() > settled {
            self.up(runtime);
        }
        let rank = loop {
            let (rank, outside) = (self.within(runtime, self.zipper.focus())?, self.outside());
            let yields_to_above = self.rules.get(rank as usize).is_none_or(|(_, order)| *order == Order::Outermost);
            let is_first =
                rank < outside.left && rank <= outside.right && rank + Rank::from(yields_to_above) <= outside.above;
            if is_first || self.outside.is_empty() {
                break rank;
            }
            self.up(runtime);
        };
        let Some(&(_, order)) = self.rules.get(rank as usize) else { return Ok(None) };
        loop {
            let focus = self.zipper.focus();
            let (own, is_watchful) = self.own(runtime, focus)?;
            if own == rank && (order == Order::Outermost || self.below(runtime, focus)? != rank) {
                return Ok(Some(rank as usize));
            }
            let mut outside = self.outside();
            outside.above = outside.above.min(own);
            if is_watchful {
                outside.watchful = outside.watchful.min(self.outside.len());
            }
            let child = self.first_child_with(runtime, focus, rank, &mut outside)?;
            self.zipper.down(&runtime.store, child);
            self.outside.push(outside);
        }
    }

    fn outside(&self) -> Outside {
        self.outside.last().copied().unwrap_or(ROOT)
    }

    fn up(&mut self, runtime: &mut Runtime) {
        self.zipper.up(&mut runtime.store);
        self.outside.pop();
    }

    /// The index of the first element that holds a match of `rank`. The others go into `outside`.
    fn first_child_with(&self, runtime: &mut Runtime, list: Term, rank: Rank, outside: &mut Outside) -> Result<usize> {
        if let Some([left, right]) = runtime.store.halves(list) {
            let in_left = self.below(runtime, left)?;
            if in_left == rank {
                outside.right = outside.right.min(self.below(runtime, right)?);
                return self.first_child_with(runtime, left, rank, outside);
            }
            outside.left = outside.left.min(in_left);
            return Ok(runtime.store.len(left) + self.first_child_with(runtime, right, rank, outside)?);
        }
        let mut found = None;
        for index in 0..runtime.store.len(list) {
            match (self.within(runtime, runtime.store.field(list, index))?, found) {
                (within, Some(_)) => outside.right = outside.right.min(within),
                (within, None) if within == rank => found = Some(index),
                (within, None) => outside.left = outside.left.min(within),
            }
        }
        Ok(found.unwrap_or_default())
    }

    /// The first rule that matches the top of `term`, and whether a deep change could make another.
    fn own(&self, runtime: &mut Runtime, term: Term) -> Result<(Rank, bool)> {
        let mut is_watchful = false;
        for rule in self.index.candidates(&runtime.store, term) {
            let (is_decided, is_linear) = self.traits[rule];
            is_watchful |= !is_linear;
            if is_decided || Matcher::first(runtime, self.rules[rule].0, term)?.is_some() {
                return Ok((rule as Rank, is_watchful));
            }
        }
        Ok((NONE, is_watchful))
    }

    /// The first rule that matches `term` or any part of it. The note's upper half keeps it.
    fn within(&self, runtime: &mut Runtime, term: Term) -> Result<Rank> {
        if let Some(known) = ((runtime.store.note(term) >> 32) as Rank).checked_sub(1) {
            return Ok(known);
        }
        let below = self.below(runtime, term)?;
        let within = below.min(self.own(runtime, term)?.0);
        runtime.store.set_note(term, u64::from(within + 1) << 32 | u64::from(below + 1));
        Ok(within)
    }

    /// The first rule that matches a proper part of `term`. The note's lower half keeps it.
    fn below(&self, runtime: &mut Runtime, term: Term) -> Result<Rank> {
        if let Some(known) = (runtime.store.note(term) as Rank).checked_sub(1) {
            return Ok(known);
        }
        let mut below = NONE;
        for index in 0..runtime.store.branches(term).len() {
            let part = runtime.store.field(term, index);
            below = below
                .min(deep(|| if term.is_long() { self.below(runtime, part) } else { self.within(runtime, part) })?);
        }
        runtime.store.set_note(term, u64::from(below + 1));
        runtime.tick()?;
        Ok(below)
    }
}
