//! The middle of a list, which a sequence has matched, and new lists around that.

use super::cells::Store;
use crate::terms::word::{MAX_FLAT, Term};
use std::ops::Range;

/// How many elements of a list stand before a sequence, and how many after it.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[expect(missing_docs, reason = "the type describes them")]
pub struct Margins {
    pub before: u8,
    pub after: u8,
}

impl Margins {
    /// How many elements they take.
    #[inline]
    pub fn width(self) -> usize {
        usize::from(self.before) + usize::from(self.after)
    }

    /// What they leave of a list of this length.
    #[inline]
    pub fn inner(self, len: usize) -> Range<usize> {
        usize::from(self.before)..len - usize::from(self.after)
    }
}

impl Store {
    /// The list of the elements between the margins of `list`.
    pub fn between(&mut self, list: Term, margins: Margins) -> Term {
        if margins.width() == 0 {
            return list;
        }
        self.slice(list, margins.inner(self.len(list)))
    }

    /// `list` with other elements in place of its margins. It copies only the way to an end that changes.
    pub fn with_margins(&mut self, list: Term, margins: Margins, front: &[Term], back: &[Term]) -> Term {
        let len = self.len(list);
        let inner = margins.inner(len);
        if !list.is_long() {
            return self.with_range(list, inner, front, back);
        }
        let stays = |store: &Store, old: Range<usize>, new: &[Term]| {
            old.len() == new.len() && old.zip(new).all(|(index, &element)| store.child(list, index) == element)
        };
        let front_stays = stays(self, 0..inner.start, front);
        let back_stays = stays(self, inner.end..len, back);
        let list = if back_stays { list } else { self.with_back(list, margins.after.into(), back) };
        if front_stays { list } else { self.with_front(list, margins.before.into(), front) }
    }

    /// For a flat list.
    fn with_range(&mut self, list: Term, kept: Range<usize>, front: &[Term], back: &[Term]) -> Term {
        let len = front.len() + kept.len() + back.len();
        if len > MAX_FLAT {
            return self.list(&[front, &self.branches(list)[kept], back].concat());
        }
        let address = self.cells.len();
        self.cells.extend(front.iter().copied());
        for index in kept {
            self.cells.push(self.field(list, index));
        }
        self.cells.extend(back.iter().copied());
        self.list_at(address)
    }

    fn with_front(&mut self, list: Term, dropped: usize, front: &[Term]) -> Term {
        let Some([left, right]) = self.halves(list) else {
            return self.with_range(list, dropped..self.len(list), front, &[]);
        };
        if let Some(dropped) = dropped.checked_sub(self.len(left)) {
            return self.with_front(right, dropped, front);
        }
        let left = self.with_front(left, dropped, front);
        self.rejoin(left, right)
    }

    fn with_back(&mut self, list: Term, dropped: usize, back: &[Term]) -> Term {
        let Some([left, right]) = self.halves(list) else {
            return self.with_range(list, 0..self.len(list) - dropped, &[], back);
        };
        if let Some(dropped) = dropped.checked_sub(self.len(right)) {
            return self.with_back(left, dropped, back);
        }
        let right = self.with_back(right, dropped, back);
        self.rejoin(left, right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_margins_give_the_list_that_slicing_would() {
        let mut store = Store::default();
        let mut model: Vec<Term> = (0..200).map(Term::index).collect();
        let mut list = store.list(&model);
        for turn in 0..3000 {
            let margins = Margins { before: (turn % 5) as u8, after: (turn % 7 * 4) as u8 };
            let front = vec![Term::index(turn); turn % 4];
            let back = vec![Term::index(turn + 1); if turn / 200 % 2 == 0 { turn % 29 } else { turn % 23 }];
            if model.len() >= margins.width() {
                model = [&front, &model[margins.inner(model.len())], &back].concat();
                list = store.with_margins(list, margins, &front, &back);
                assert_eq!(store.children(list).collect::<Vec<Term>>(), model);
                assert_eq!(list.is_long(), model.len() > MAX_FLAT);
            }
        }
    }
}
