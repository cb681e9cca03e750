//! The ways in which the parts of a pattern can each take a different element of a bag.
//!
//! Elements are offered from the left, and equal ones once. The order of a large bag only saves looking at those
//! that cannot match: a part that is known, or whose start is, is found by bisection.

use super::bags::{Arrangement, Bags, partition_point};
use super::join::{Join, find_in, fixed_parts, part_of};
use crate::values::order::{order, rank};
use rewrite_core::matching::{Piece, Split, Test};
use rewrite_core::{Result, Runtime, Store, Term, deep};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::Range;

pub struct BagSplit {
    bags: Bags,
    bag: Term,
    /// The index of the element that each piece has.
    taken: SmallVec<[usize; 4]>,
}

impl BagSplit {
    pub fn new(word: Term, bag: Term) -> BagSplit {
        BagSplit { bags: Bags { word }, bag, taken: SmallVec::new() }
    }

    /// The same, after some pieces have taken their elements.
    pub fn after(word: Term, bag: Term, taken: &[usize]) -> BagSplit {
        BagSplit { bags: Bags { word }, bag, taken: taken.into() }
    }

    /// The index of the next element for a piece. `tried` is the one that it had last.
    pub fn next(&self, runtime: &mut Runtime, piece: Piece<'_>, tried: Option<usize>) -> Result<Option<usize>> {
        let is_worth_order = (self.bag.is_long() || is_repeated_later(piece)) && !runtime.store.has_streams();
        if is_worth_order
            && !piece.pattern.is_up_to_names
            && self.bags.arrangement(runtime, self.bag)? != Arrangement::Unordered
        {
            return self.look_up(runtime, piece, tried);
        }
        self.scan(runtime, piece, tried.map_or(1, |tried| tried + 1))
    }

    /// The next element from the index `from` on, in any bag.
    fn scan(&self, runtime: &mut Runtime, piece: Piece<'_>, from: usize) -> Result<Option<usize>> {
        for index in from..runtime.store.len(self.bag) {
            let store = &runtime.store;
            let element = store.child(self.bag, index);
            if !could_match(store, piece, element) || self.taken.contains(&index) {
                continue;
            }
            let was_tried =
                |earlier: usize| store.equal(store.child(self.bag, earlier), element) && !self.taken.contains(&earlier);
            if !(1..index).rev().any(was_tried) {
                return Ok(Some(index));
            }
            runtime.tick()?;
        }
        Ok(None)
    }

    /// The same in a bag that is in order.
    fn look_up(&self, runtime: &mut Runtime, piece: Piece<'_>, tried: Option<usize>) -> Result<Option<usize>> {
        let mut index = match tried {
            Some(tried) => self.after_equal(runtime, tried)?,
            None => partition_point(runtime, self.bag, |runtime, element| {
                Ok(compare(runtime, piece, piece.item, element)?.is_lt())
            })?,
        };
        // Each element costs a search for its partner, and one pass shows all that have none.
        let join = Join::of(piece);
        if join.is_some() || has_known_part_after_unknown(piece) {
            index = self.skip_hopeless(runtime, piece, index, join)?;
        }
        if is_repeated_later(piece) {
            let Some(second) = self.next_repeat(runtime, self.bag, index + 1)? else { return Ok(None) };
            index = second - 1;
        }
        while self.taken.contains(&index) {
            index += 1;
        }
        if index >= runtime.store.len(self.bag) {
            return Ok(None);
        }
        let element = runtime.store.child(self.bag, index);
        Ok(compare(runtime, piece, piece.item, element)?.is_eq().then_some(index))
    }

    /// The indices of the elements that an item may match, as far as their order tells.
    fn range(&self, runtime: &mut Runtime, piece: Piece<'_>, item: usize) -> Result<Range<usize>> {
        let start = partition_point(runtime, self.bag, |runtime, it| Ok(compare(runtime, piece, item, it)?.is_lt()))?;
        let end = partition_point(runtime, self.bag, |runtime, it| Ok(compare(runtime, piece, item, it)?.is_le()))?;
        Ok(start..end)
    }

    /// The first index, from `from` on, whose element has all parts that are known, and may have a partner.
    fn skip_hopeless(&self, runtime: &mut Runtime, piece: Piece<'_>, from: usize, join: Option<Join>) -> Result<usize> {
        let end = self.range(runtime, piece, piece.item)?.end.max(from);
        let mut partners = None;
        if let Some(join) = join {
            let range = self.range(runtime, piece, join.later)?;
            partners = Some(join.partners(&runtime.store, self.bag, range));
        }
        let store = &runtime.store;
        let known_parts: SmallVec<[(usize, Term); 4]> = known_parts(piece).collect();
        let has_part = |element: Term, &(index, part): &(usize, Term)| {
            part_of(store, element, index).is_some_and(|own| store.equal(own, part))
        };
        let found = find_in(store, self.bag, from..end, &mut |index, element| {
            known_parts.iter().all(|part| has_part(element, part))
                && partners.as_ref().is_none_or(|partners| partners.may_have_one(store, index, element))
        });
        Ok(found.unwrap_or(end))
    }

    /// The index after all the elements that equal the one at `index`.
    fn after_equal(&self, runtime: &mut Runtime, index: usize) -> Result<usize> {
        let store = &runtime.store;
        let element = store.child(self.bag, index);
        if index + 1 == store.len(self.bag) || !store.equal(element, store.child(self.bag, index + 1)) {
            return Ok(index + 1);
        }
        partition_point(runtime, self.bag, |runtime, other| Ok(order(runtime, other, element)?.is_le()))
    }

    /// The first index of a list, from `from` on, whose element equals the one before it.
    fn next_repeat(&self, runtime: &mut Runtime, list: Term, from: usize) -> Result<Option<usize>> {
        let len = runtime.store.len(list);
        if from >= len || self.bags.arrangement(runtime, list)? == Arrangement::Distinct {
            return Ok(None);
        }
        let Some([left, right]) = runtime.store.halves(list) else {
            let elements = runtime.store.cell(list);
            return Ok((from.max(1)..len).find(|&index| runtime.store.equal(elements[index - 1], elements[index])));
        };
        let middle = runtime.store.len(left);
        if let Some(found) = self.next_repeat(runtime, left, from)? {
            return Ok(Some(found));
        }
        if from <= middle && self.bags.across(runtime, left, right)? == Arrangement::WithRepeats {
            return Ok(Some(middle));
        }
        Ok(self.next_repeat(runtime, right, from.saturating_sub(middle))?.map(|found| middle + found))
    }
}

impl Split for BagSplit {
    fn choose(&mut self, runtime: &mut Runtime, piece: Piece<'_>) -> Result<Option<Term>> {
        let tried = self.taken.get(piece.number).copied().filter(|_| piece.is_retry);
        self.taken.truncate(piece.number);
        let found = self.next(runtime, piece, tried)?;
        self.taken.extend(found);
        Ok(found.map(|index| runtime.store.child(self.bag, index)))
    }

    fn remainder(&mut self, store: &mut Store) -> Term {
        store.without(self.bag, self.taken.iter().copied().chain([0]))
    }
}

/// The one term that an item can match, if that is known.
fn known(piece: Piece<'_>, item: usize) -> Option<Term> {
    match piece.pattern.items()[item].test {
        Test::Equal(literal) => Some(literal),
        _ => piece.bindings.get(piece.pattern.variable(item)?),
    }
}

/// The elements of a piece that are known, but cannot be found by their order, each with its index.
fn known_parts(piece: Piece<'_>) -> impl Iterator<Item = (usize, Term)> {
    let parts = fixed_parts(piece.pattern, piece.item).map(move |item| known(piece, item)).enumerate();
    parts.skip_while(|(_, part)| part.is_some()).filter_map(|(index, part)| Some((index, part?)))
}

fn has_known_part_after_unknown(piece: Piece<'_>) -> bool {
    known_parts(piece).next().is_some()
}

/// A quick test that turns most elements away.
fn could_match(store: &Store, piece: Piece<'_>, element: Term) -> bool {
    match piece.pattern.head(piece.item) {
        Some(head) => element.head().map(Term::key) == Some(head.key()),
        None if piece.pattern.is_up_to_names => true,
        None => known(piece, piece.item).is_none_or(|wanted| store.equal(wanted, element)),
    }
}

/// Whether a piece is a variable that nothing has bound, and that a later piece is too.
fn is_repeated_later(piece: Piece<'_>) -> bool {
    let Some(slot) = piece.pattern.variable(piece.item) else { return false };
    let mut later = piece.pattern.children(piece.parent).skip(piece.number + 1);
    piece.bindings.get(slot).is_none() && later.any(|item| piece.pattern.variable(item) == Some(slot))
}

/// Whether a term comes before or after all that an item of the piece can match. It is `Equal` if it may match.
fn compare(runtime: &mut Runtime, piece: Piece<'_>, item: usize, term: Term) -> Result<Ordering> {
    if let Some(wanted) = known(piece, item) {
        return order(runtime, term, wanted);
    }
    if piece.pattern.items()[item].test != Test::List {
        return Ok(Ordering::Equal);
    }
    let store = &runtime.store;
    // Fractions are lists that stand among the numbers.
    if store.ratio.is_some() && piece.pattern.head(item).is_none_or(|head| Some(head) == store.ratio) {
        return Ok(Ordering::Equal);
    }
    let ranks = rank(store, term).cmp(&rank(store, Term::EMPTY));
    if ranks.is_ne() {
        return Ok(ranks);
    }
    // Lists are ordered by their first elements, so only a start that is known in full tells anything.
    for (index, child) in piece.pattern.children(item).enumerate() {
        if let Test::Sequence(_) = piece.pattern.items()[child].test {
            return Ok(Ordering::Equal);
        }
        if index == runtime.store.len(term) {
            return Ok(Ordering::Less);
        }
        let part = runtime.store.child(term, index);
        let ordering = deep(|| compare(runtime, piece, child, part))?;
        if ordering.is_ne() || known(piece, child).is_none() {
            return Ok(ordering);
        }
    }
    Ok(Ordering::Equal)
}
