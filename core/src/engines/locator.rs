//! Finds the next redex where rule order outranks position, without searching from the root.
//!
//! Each list carries a note of the first rule that matches anywhere below it, so a search goes
//! straight to its redex. The locator then stays there: a step can change a match above it only
//! within the depth of a pattern, or where a pattern compares whole subterms.

use crate::matching::{Matcher, Pattern, RuleIndex, Test};
use crate::runtime::{Result, Runtime};
use crate::terms::{Scope, Term, Terms, Zipper, deep};
use smallvec::SmallVec;

/// A rule's index; [`NONE`] comes after all of them.
type Rank = u32;
const NONE: Rank = (1 << 30) - 2;

/// Which of a rule's matches comes first. Both go from left to right.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Order {
    /// A term before its parts.
    Outermost,
    /// A term after its parts.
    Innermost,
}

/// The first rules that match outside the focus, seen from one level of the zipper.
#[derive(Clone, Copy, PartialEq)]
struct Outside {
    above: Rank,
    left: Rank,
    right: Rank,
    /// The depth of the outermost ancestor whose match could depend on anything below it.
    recheck_depth: usize,
}

const ROOT: Outside = Outside { above: NONE, left: NONE, right: NONE, recheck_depth: usize::MAX };

/// The first rules that match a term's top and a proper part of it. A list keeps this as its note.
#[derive(Clone, Copy)]
struct Inside {
    own: Rank,
    below: Rank,
    /// Whether a deep change could make another rule match the top.
    is_watchful: bool,
}

impl Inside {
    fn first(self) -> Rank {
        self.own.min(self.below)
    }

    fn note(self) -> u64 {
        u64::from(self.own) << 32 | u64::from(self.below) << 2 | u64::from(self.is_watchful) << 1 | 1
    }

    fn from_note(note: u64) -> Option<Inside> {
        (note != 0).then_some(Inside {
            own: (note >> 32) as Rank,
            below: note as Rank >> 2,
            is_watchful: note & 2 != 0,
        })
    }
}

/// A left side, as the locator uses it.
struct Left<'a> {
    pattern: &'a Pattern,
    order: Order,
    is_linear: bool,
}

/// A term that is being rewritten, with a focus on its last redex.
pub struct Locator<'a> {
    /// The term. Replace the focus, then ask for the next redex.
    pub zipper: Zipper,
    rules: Vec<Left<'a>>,
    index: RuleIndex,
    matches_atoms: bool,
    /// How many levels down any pattern looks.
    reach: usize,
    /// The same for those that could match a list, if any could, by the number of its first symbol.
    reach_by_head: Vec<Option<usize>>,
    reach_of_other_heads: Option<usize>,
    /// Each depth at which what is outside changes.
    outside: Vec<(usize, Outside)>,
    scope: Scope,
}

impl<'a> Locator<'a> {
    /// Prepares to rewrite `term` by rules with these patterns, which have no hooks.
    pub fn new(runtime: &mut Runtime, rules: Vec<(&'a Pattern, Order)>, term: Term) -> Locator<'a> {
        runtime.store.forget_notes();
        let patterns = || rules.iter().map(|&(pattern, _)| pattern);
        let left = |&(pattern, order): &(&'a Pattern, Order)| Left { pattern, order, is_linear: pattern.is_linear() };
        let outlines: Vec<Pattern> = patterns().map(Pattern::outline).collect();
        let heads = outlines.iter().filter_map(|outline| outline.head(0)).map(|head| head.name() + 1);
        let mut reach_by_head = vec![None; heads.max().unwrap_or(0)];
        let mut reach_of_other_heads = None;
        for (pattern, outline) in patterns().zip(&outlines) {
            let starts_with_list =
                outline.children(0).next().is_some_and(|first| outline.items()[first].test == Test::List);
            let reach = match outline.head(0) {
                Some(head) => &mut reach_by_head[head.name()],
                None if starts_with_list => continue,
                None => &mut reach_of_other_heads,
            };
            *reach = Some(pattern.depth()).max(*reach);
        }
        Locator {
            zipper: Zipper::new(term),
            rules: rules.iter().map(left).collect(),
            index: RuleIndex::new(patterns()),
            matches_atoms: outlines.iter().any(|outline| outline.items()[0].test != Test::List),
            reach: patterns().map(Pattern::depth).max().unwrap_or(0),
            reach_by_head,
            reach_of_other_heads,
            outside: Vec::new(),
            scope: runtime.store.scope(),
        }
    }

    /// Moves to the first match of the first rule that has one, and returns that rule's index.
    ///
    /// This is a safe point: of the terms that are newer than the locator, only the zipper's survive.
    pub fn next(&mut self, runtime: &mut Runtime) -> Result<Option<usize>> {
        let near = self.depth().saturating_sub(self.reach)..self.depth();
        let settled = near
            .into_iter()
            .find(|&depth| self.sees_focus(depth))
            .unwrap_or(usize::MAX)
            .min(self.outside().recheck_depth);
        while self.depth() > settled {
            self.up(runtime);
        }
        let rank = loop {
            self.safe_point(runtime)?;
            let rank = self.inside(runtime, self.zipper.focus())?.first();
            let outside = self.outside();
            let yields_to_above = self.rules.get(rank as usize).is_none_or(|rule| rule.order == Order::Outermost);
            let is_first =
                rank < outside.left && rank <= outside.right && rank + Rank::from(yields_to_above) <= outside.above;
            if is_first || self.depth() == 0 {
                break rank;
            }
            self.up(runtime);
        };
        let Some(order) = self.rules.get(rank as usize).map(|rule| rule.order) else { return Ok(None) };
        loop {
            let focus = self.zipper.focus();
            let Inside { own, below, is_watchful } = self.inside(runtime, focus)?;
            if own == rank && (order == Order::Outermost || below != rank) {
                return Ok(Some(rank as usize));
            }
            let mut outside = self.outside();
            outside.above = outside.above.min(own);
            if is_watchful {
                outside.recheck_depth = outside.recheck_depth.min(self.depth());
            }
            let child = self.first_child_with(runtime, focus, rank, &mut outside)?;
            self.zipper.down(&runtime.store, child);
            if outside != self.outside() {
                self.outside.push((self.depth(), outside));
            }
        }
    }

    /// What the pattern of the rule that [`Locator::next`] gave binds in the focus.
    pub fn values(&self, runtime: &mut Runtime, rule: usize) -> Result<Terms> {
        let focus = self.zipper.focus();
        match self.index.values(&runtime.store, rule, focus) {
            Some(values) => Ok(values),
            None => Ok(Matcher::first(runtime, self.rules[rule].pattern, focus)?.unwrap_or_default()),
        }
    }

    fn safe_point(&mut self, runtime: &mut Runtime) -> Result<()> {
        if runtime.store.collection_is_due(&self.scope, self.depth()) {
            self.zipper.shed(&mut runtime.store);
        }
        let held = size_of_val(&self.outside[..]) + size_of_val(self.zipper.path());
        runtime.safe_point_holding(held, &mut self.scope, &mut [self.zipper.roots()])
    }

    fn depth(&self) -> usize {
        self.zipper.path().len()
    }

    /// Whether a pattern that matches the ancestor at `depth`, or is about to, could look as far down as the focus.
    fn sees_focus(&self, depth: usize) -> bool {
        let head = self.zipper.ancestor(depth).head().filter(|_| self.zipper.path()[depth] != 0);
        head.is_none_or(|head| Some(self.depth() - depth) <= self.reach_under(head))
    }

    fn reach_under(&self, head: Term) -> Option<usize> {
        self.reach_by_head.get(head.name()).copied().flatten().max(self.reach_of_other_heads)
    }

    fn outside(&self) -> Outside {
        self.outside.last().map_or(ROOT, |&(_, outside)| outside)
    }

    fn up(&mut self, runtime: &mut Runtime) {
        let depth = self.depth();
        self.outside.pop_if(|(from, _)| *from == depth);
        self.zipper.up(&mut runtime.store);
    }

    /// The index of the first element that holds a match of `rank`. The others go into `outside`.
    fn first_child_with(&self, runtime: &mut Runtime, list: Term, rank: Rank, outside: &mut Outside) -> Result<usize> {
        if let Some([left, right]) = runtime.store.halves(list) {
            let in_left = self.inside(runtime, left)?.below;
            if in_left == rank {
                outside.right = outside.right.min(self.inside(runtime, right)?.below);
                return self.first_child_with(runtime, left, rank, outside);
            }
            outside.left = outside.left.min(in_left);
            return Ok(runtime.store.len(left) + self.first_child_with(runtime, right, rank, outside)?);
        }
        let mut found = None;
        for index in 0..runtime.store.len(list) {
            match (self.inside(runtime, runtime.store.field(list, index))?.first(), found) {
                (within, Some(_)) => outside.right = outside.right.min(within),
                (within, None) if within == rank => found = Some(index),
                (within, None) => outside.left = outside.left.min(within),
            }
        }
        Ok(found.unwrap_or_default())
    }

    #[inline(always)]
    fn inside(&self, runtime: &mut Runtime, term: Term) -> Result<Inside> {
        match Inside::from_note(runtime.store.note(term)) {
            Some(known) => Ok(known),
            None if !term.is_list() && !self.matches_atoms => Ok(Inside { own: NONE, below: NONE, is_watchful: false }),
            None => deep(|| self.look_inside(runtime, term)),
        }
    }

    #[inline(never)]
    fn look_inside(&self, runtime: &mut Runtime, term: Term) -> Result<Inside> {
        let mut inside = Inside { own: NONE, below: NONE, is_watchful: false };
        for index in 0..runtime.store.branches(term).len() {
            let part = self.inside(runtime, runtime.store.field(term, index))?;
            inside.below = inside.below.min(if term.is_long() { part.below } else { part.first() });
        }
        if term.head().is_none_or(|head| self.reach_under(head).is_some()) {
            self.match_top(runtime, term, &mut inside)?;
        }
        runtime.store.set_note(term, inside.note());
        runtime.tick()?;
        Ok(inside)
    }

    fn match_top(&self, runtime: &mut Runtime, term: Term, inside: &mut Inside) -> Result<()> {
        let mut undecided = SmallVec::<[usize; 4]>::new();
        let decided = self.index.find(&runtime.store, term, |rule| {
            undecided.extend((!self.index.decides(rule)).then_some(rule));
            self.index.decides(rule)
        });
        inside.own = decided.map_or(NONE, |rule| rule as Rank);
        for rule in undecided {
            inside.is_watchful |= !self.rules[rule].is_linear;
            if Matcher::first(runtime, self.rules[rule].pattern, term)?.is_some() {
                inside.own = rule as Rank;
                break;
            }
        }
        Ok(())
    }
}
