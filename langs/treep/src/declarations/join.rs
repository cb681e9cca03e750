//! A variable in two pieces of a bag's pattern is a *join*, as in `sum (times _a _x) (times _b _x) _rest...`.
//!
//! Where the order of the bag does not bring partners together, their hashes do. That takes one pass over the bag,
//! where trying each pair would take one for each element.

use rewrite_core::matching::{Pattern, Piece, Test};
use rewrite_core::{Store, Term};
use std::ops::Range;

/// A larger term is hashed by its first parts.
const HASHED_PARTS: usize = 16;
/// With so many counters for each element, few without a partner seem to have one.
const COUNTERS: usize = 16;

#[derive(Clone, Copy)]
pub struct Join {
    /// The item of the later piece.
    pub later: usize,
    /// The index of the variable in the earlier piece, and in the later one.
    own_index: usize,
    later_index: usize,
}

/// How many of the elements for the later piece have each hash where the variable stands.
pub struct Partners {
    join: Join,
    range: Range<usize>,
    counts: Vec<u8>,
}

impl Join {
    /// The first join of a piece for which a search by order is of no help.
    pub fn of(piece: Piece<'_>) -> Option<Join> {
        let pattern = piece.pattern;
        let unbound = |item: usize| pattern.variable(item).filter(|&slot| piece.bindings.get(slot).is_none());
        let own_index = |item: usize| {
            let slot = unbound(item)?;
            fixed_parts(pattern, piece.item).position(|own| pattern.variable(own) == Some(slot))
        };
        let will_be_known = |item: usize| match pattern.items()[item].test {
            Test::Equal(_) => true,
            _ => pattern.variable(item).is_some() && (unbound(item).is_none() || own_index(item).is_some()),
        };
        pattern.children(piece.parent).skip(piece.number + 1).find_map(|later| {
            let mut parts = fixed_parts(pattern, later).enumerate().skip_while(|&(_, item)| will_be_known(item));
            parts.find_map(|(later_index, item)| Some(Join { later, own_index: own_index(item)?, later_index }))
        })
    }

    /// Counts the elements of a bag that the later piece may match.
    pub fn partners(self, store: &Store, bag: Term, range: Range<usize>) -> Partners {
        let counts = vec![0; (COUNTERS * range.len()).next_power_of_two()];
        let mut partners = Partners { join: self, range: range.clone(), counts };
        find_in(store, bag, range, &mut |_, element| {
            if let Some(counter) = partners.counter(store, element, self.later_index) {
                partners.counts[counter] = partners.counts[counter].saturating_add(1);
            }
            false
        });
        partners
    }
}

impl Partners {
    /// Whether the element at `index` may have a partner, which cannot be itself.
    pub fn may_have_one(&self, store: &Store, index: usize, element: Term) -> bool {
        let Some(counter) = self.counter(store, element, self.join.own_index) else { return false };
        let Join { own_index, later_index, .. } = self.join;
        let has_like_part = own_index == later_index || self.counter(store, element, later_index) == Some(counter);
        self.counts[counter] > u8::from(has_like_part && self.range.contains(&index))
    }

    #[inline]
    fn counter(&self, store: &Store, element: Term, index: usize) -> Option<usize> {
        let hash = store.hash(part_of(store, element, index)?, HASHED_PARTS);
        Some((hash ^ hash >> 32) as usize & (self.counts.len() - 1))
    }
}

/// The children of an item that is a list, up to its first sequence.
pub fn fixed_parts(pattern: &Pattern, item: usize) -> impl Iterator<Item = usize> {
    let is_list = pattern.items()[item].test == Test::List;
    pattern
        .children(item)
        .take_while(move |&child| is_list && !matches!(pattern.items()[child].test, Test::Sequence(_)))
}

#[inline]
pub fn part_of(store: &Store, element: Term, index: usize) -> Option<Term> {
    (element.is_list() && index < store.len(element)).then(|| store.child(element, index))
}

/// The first index in a range whose element is wanted. It walks a long list leaf by leaf.
pub fn find_in(
    store: &Store,
    list: Term,
    range: Range<usize>,
    is_wanted: &mut impl FnMut(usize, Term) -> bool,
) -> Option<usize> {
    let mut todo = vec![(list, 0)];
    while let Some((part, start)) = todo.pop() {
        if start >= range.end || start + store.len(part) <= range.start {
            continue;
        }
        if let Some([left, right]) = store.halves(part) {
            todo.extend([(right, start + store.len(left)), (left, start)]);
            continue;
        }
        let mut elements = (start..).zip(store.cell(part)).filter(|(index, _)| range.contains(index));
        if let Some((index, _)) = elements.find(|&(index, &element)| is_wanted(index, element)) {
            return Some(index);
        }
    }
    None
}
