//! Lists of any length, and access to the children of any term.
//!
//! A list longer than [`MAX_FLAT`] is a height-balanced tree whose leaves are flat lists. Slicing
//! and joining such lists shares almost everything, so walking one element by element is cheap.

use super::cells::{Store, Terms};
use super::generations::Finger;
use crate::terms::word::{LONG, MAX_FLAT, Marks, Term};
use smallvec::SmallVec;
use std::ops::Range;

/// A long list's third word holds its length above this many bits of height.
const HEIGHT_BITS: u32 = 8;
/// A length is counted no further than this.
const MAX_LEN: u64 = 1 << 50;

impl Store {
    /// The list of `elements`.
    #[inline]
    pub fn list(&mut self, elements: &[Term]) -> Term {
        match elements {
            [] => Term::EMPTY,
            [first, ..] if elements.len() <= MAX_FLAT => {
                let (address, marks) = self.allocate(elements);
                Term::list(*first, elements.len(), address, marks)
            }
            _ => self.long_list(elements),
        }
    }

    fn long_list(&mut self, elements: &[Term]) -> Term {
        let (left, right) = elements.split_at(elements.len() / 2);
        let left = self.list(left);
        let right = self.list(right);
        self.join(left, right)
    }

    /// How many children a list or node has; 0 for an atom.
    #[inline]
    pub fn len(&self, term: Term) -> usize {
        if term.is_long() {
            (self.field(term, 2).as_count() >> HEIGHT_BITS) as usize
        } else if term.is_list() || term.form().is_some() {
            term.arity()
        } else {
            0
        }
    }

    /// One child of a list or node.
    #[inline]
    pub fn child(&self, term: Term, index: usize) -> Term {
        if term.is_long() { self.child_of_long(term, index) } else { self.cell(term)[index] }
    }

    /// The last element of a list that has one.
    #[inline]
    pub fn last(&self, list: Term) -> Term {
        let finger = self.collector.finger.get().filter(|finger| finger.list == list);
        finger.and_then(|finger| finger.last).unwrap_or_else(|| {
            let mut leaf = list;
            while let Some([_, right]) = self.halves(leaf) {
                leaf = right;
            }
            let last = self.field(leaf, leaf.arity() - 1);
            finger.inspect(|&finger| self.collector.finger.set(Some(Finger { last: Some(last), ..finger })));
            last
        })
    }

    /// Going through a list by index mostly stays in one leaf.
    fn child_of_long(&self, list: Term, index: usize) -> Term {
        let finger = self.collector.finger.get().filter(|finger| finger.list == list);
        if let Some(&near) = finger.and_then(|finger| self.cell(finger.leaf).get(index.wrapping_sub(finger.first))) {
            return near;
        }
        let mut leaf = list;
        let mut first = 0;
        while let Some([left, right]) = self.halves(leaf) {
            (leaf, first) =
                if index < first + self.len(left) { (left, first) } else { (right, first + self.len(left)) };
        }
        self.collector.finger.set(Some(Finger { list, leaf, first, last: finger.and_then(|finger| finger.last) }));
        self.cell(leaf)[index - first]
    }

    /// The children of a list or node, from the left.
    pub fn children(&self, term: Term) -> impl Iterator<Item = Term> {
        let mut later: SmallVec<[Term; 4]> = smallvec::smallvec![term];
        let mut leaf = [].iter();
        std::iter::from_fn(move || {
            loop {
                if let Some(&child) = leaf.next() {
                    return Some(child);
                }
                let next = later.pop()?;
                match self.halves(next) {
                    Some([left, right]) => later.extend([right, left]),
                    None if self.len(next) > 0 => leaf = self.cell(next).iter(),
                    None => {}
                }
            }
        })
    }

    /// `term` and all its parts, in pre-order.
    pub fn subterms(&self, term: Term) -> impl Iterator<Item = Term> {
        self.subterms_where(term, |_| true)
    }

    /// `term` and its parts in pre-order, going only into those that `opens` picks.
    pub fn subterms_where(&self, term: Term, opens: impl Fn(Term) -> bool) -> impl Iterator<Item = Term> {
        let mut todo = vec![term];
        std::iter::from_fn(move || {
            let term = todo.pop()?;
            if opens(term) {
                let start = todo.len();
                todo.extend(self.children(term));
                todo[start..].reverse();
            }
            Some(term)
        })
    }

    /// The two shorter lists that a long list is made of.
    #[inline]
    pub fn halves(&self, term: Term) -> Option<[Term; 2]> {
        term.is_long().then(|| self.fields(term))
    }

    /// The children of a list or node as its cell has them: for a long list, its two halves.
    #[inline]
    pub fn branches(&self, term: Term) -> &[Term] {
        match if term.is_long() { 2 } else { self.len(term) } {
            0 => &[],
            count => &self.cell(term)[..count],
        }
    }

    /// A list or node like `model`, with other children.
    pub fn rebuild(&mut self, model: Term, children: &[Term]) -> Term {
        match model.form() {
            Some(form) => self.node(form, children),
            None => self.list(children),
        }
    }

    /// `term` with one child replaced.
    #[inline]
    pub fn with_child(&mut self, term: Term, index: usize, child: Term) -> Term {
        match self.halves(term) {
            Some(halves) => self.with_child_in(halves, index, child),
            None => self.with_field(term, index, child),
        }
    }

    fn with_child_in(&mut self, [left, right]: [Term; 2], index: usize, child: Term) -> Term {
        let (left, right) = match index.checked_sub(self.len(left)) {
            None => (self.with_child(left, index, child), right),
            Some(index) => (left, self.with_child(right, index, child)),
        };
        self.join(left, right)
    }

    /// A list with one more element, at `index`.
    pub fn insert(&mut self, list: Term, index: usize, element: Term) -> Term {
        let Some([left, right]) = self.halves(list) else {
            let mut elements = SmallVec::<[Term; MAX_FLAT + 2]>::from_slice(self.branches(list));
            elements.insert(index, element);
            return self.list(&elements);
        };
        let [left, right] = match index.checked_sub(self.len(left)) {
            None => [self.insert(left, index, element), right],
            Some(index) => [left, self.insert(right, index, element)],
        };
        self.balance(left, right)
    }

    /// A list without its element at `index`.
    pub fn remove(&mut self, list: Term, index: usize) -> Term {
        let Some([left, right]) = self.halves(list) else {
            let mut elements = SmallVec::<[Term; MAX_FLAT + 2]>::from_slice(self.cell(list));
            elements.remove(index);
            return self.list(&elements);
        };
        let [left, right] = match index.checked_sub(self.len(left)) {
            None => [self.remove(left, index), right],
            Some(index) => [left, self.remove(right, index)],
        };
        self.rejoin(left, right)
    }

    /// A list without its elements at some indices, which are all different.
    pub fn without(&mut self, list: Term, indices: impl Iterator<Item = usize>) -> Term {
        if list.is_long() {
            let mut indices: SmallVec<[usize; 4]> = indices.collect();
            indices.sort_unstable();
            return indices.into_iter().rfold(list, |rest, index| self.remove(rest, index));
        }
        let gone = indices.fold(0u64, |set, index| set | 1 << index);
        let mut kept = [Term::EMPTY; MAX_FLAT];
        let mut count = 0;
        for (index, &element) in self.cell(list).iter().enumerate() {
            kept[count] = element;
            count += usize::from(gone >> index & 1 == 0);
        }
        self.list(&kept[..count])
    }

    /// Puts the halves of a list together again, after one of them has changed.
    pub(super) fn rejoin(&mut self, left: Term, right: Term) -> Term {
        let is_balanced = self.height(left).abs_diff(self.height(right)) <= 2;
        if is_balanced && left != Term::EMPTY && right != Term::EMPTY {
            return self.balance(left, right);
        }
        self.concat(left, right)
    }

    /// The first element of a list that has one.
    #[inline]
    pub fn first(&self, mut list: Term) -> Term {
        while list.is_long() {
            list = self.field(list, 0);
        }
        self.field(list, 0)
    }

    /// The index of the first child at or after `from` that has one of `marks`.
    pub fn find_marked(&self, term: Term, from: usize, marks: Marks) -> Option<usize> {
        if !term.has(marks) || from >= self.len(term) {
            return None;
        }
        match self.halves(term) {
            Some([left, right]) => self.find_marked(left, from, marks).or_else(|| {
                let skipped = self.len(left);
                Some(skipped + self.find_marked(right, from.saturating_sub(skipped), marks)?)
            }),
            None => (from..term.arity()).find(|&index| self.field(term, index).has(marks)),
        }
    }

    /// The list of some consecutive elements of `list`.
    pub fn slice(&mut self, list: Term, range: Range<usize>) -> Term {
        if range.is_empty() {
            return Term::EMPTY;
        }
        if range.len() == self.len(list) {
            return list;
        }
        let Some([left, right]) = self.halves(list) else {
            let elements = SmallVec::<[Term; MAX_FLAT + 2]>::from_slice(&self.cell(list)[range]);
            return self.list(&elements);
        };
        let middle = self.len(left);
        let left = self.slice(left, range.start.min(middle)..range.end.min(middle));
        let right = self.slice(right, range.start.saturating_sub(middle)..range.end.saturating_sub(middle));
        self.concat(left, right)
    }

    /// The elements of one list, then those of another.
    pub fn concat(&mut self, left: Term, right: Term) -> Term {
        if left == Term::EMPTY || right == Term::EMPTY {
            return if left == Term::EMPTY { right } else { left };
        }
        // A lone leaf goes all the way down, to fill the leaf beside it if there is room.
        let sinks = |store: &Store, short: Term, tall: Term| {
            store.height(tall) > store.height(short) + usize::from(short.is_long())
        };
        if sinks(self, right, left) {
            let [outer, inner] = self.fields(left);
            let inner = self.concat(inner, right);
            self.balance(outer, inner)
        } else if sinks(self, left, right) {
            let [inner, outer] = self.fields(right);
            let inner = self.concat(left, inner);
            self.balance(inner, outer)
        } else {
            self.join(left, right)
        }
    }

    /// The list of `terms`, in which each one that `is_spliced` picks stands for its elements.
    ///
    /// A list of one element is that element, unless the element is itself a sequence's name.
    pub fn splice(&mut self, terms: &[Term], is_spliced: impl Fn(usize) -> bool) -> Term {
        let mut list = Term::EMPTY;
        let mut done = 0;
        for index in (0..=terms.len()).filter(|&index| index == terms.len() || is_spliced(index)) {
            let singles = self.list(&terms[done..index]);
            list = self.concat(list, singles);
            list = self.concat(list, terms.get(index).copied().unwrap_or(Term::EMPTY));
            done = index + 1;
        }
        self.unwrapped(list)
    }

    /// What a list stands for once a sequence has been put into it.
    pub fn unwrapped(&self, list: Term) -> Term {
        match (self.len(list) == 1).then(|| self.field(list, 0)) {
            Some(only) if !self.is_sequence_name(only) => only,
            _ => list,
        }
    }

    /// Whether a term is a marked symbol that ends in three dots.
    pub fn is_sequence_name(&self, term: Term) -> bool {
        term.has(Marks::SPECIAL) && self.name(term).ends_with("...")
    }

    fn height(&self, list: Term) -> usize {
        if list.is_long() { self.field(list, 2).as_index() % (1 << HEIGHT_BITS) } else { 0 }
    }

    /// Joins lists whose heights differ by at most two, as an AVL tree does.
    fn balance(&mut self, left: Term, right: Term) -> Term {
        if self.height(left).abs_diff(self.height(right)) <= 1 {
            return self.join(left, right);
        }
        let pieces: Terms = if self.height(left) > self.height(right) {
            match self.fields(left) {
                [a, b] if self.height(a) >= self.height(b) => [a, self.join(b, right)][..].into(),
                [a, b] => [a, self.field(b, 0), self.field(b, 1), right][..].into(),
            }
        } else {
            match self.fields(right) {
                [a, b] if self.height(b) >= self.height(a) => [self.join(left, a), b][..].into(),
                [a, b] => [left, self.field(a, 0), self.field(a, 1), b][..].into(),
            }
        };
        if let [a, b, c, d] = pieces[..] {
            let left = self.join(a, b);
            let right = self.join(c, d);
            return self.join(left, right);
        }
        self.join(pieces[0], pieces[1])
    }

    /// Puts two non-empty lists side by side, in one cell if they fit.
    pub(crate) fn join(&mut self, left: Term, right: Term) -> Term {
        let len = (self.len(left) as u64 + self.len(right) as u64).min(MAX_LEN).try_into().unwrap_or(usize::MAX);
        // Only with 32 bits can a list outgrow its indices.
        self.has_overlong_list |= len > usize::MAX / 4;
        if len <= MAX_FLAT {
            let mut elements = SmallVec::<[Term; MAX_FLAT + 2]>::from_slice(self.cell(left));
            elements.extend_from_slice(self.cell(right));
            return self.list(&elements);
        }
        let height = self.height(left).max(self.height(right)) + 1;
        let (address, marks) = self.allocate(&[left, right, Term::count((len as u64) << HEIGHT_BITS | height as u64)]);
        Term::list(left.head().unwrap_or_default(), LONG, address, marks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_and_joins_agree_with_vectors_and_stay_shallow() {
        let mut store = Store::default();
        let mut model: Vec<Term> = (0..5000).map(Term::index).collect();
        let mut list = store.list(&model);
        for round in 0..3000 {
            let cut = round * 7919 % model.len();
            let len = model.len();
            let front = store.slice(list, 0..cut);
            let back = store.slice(list, cut + 1..len);
            let fresh = store.list(&[Term::index(round)]);
            let back = store.concat(back, fresh);
            list = store.concat(back, front);
            model = [&model[cut + 1..], &[Term::index(round)], &model[..cut]].concat();
            assert_eq!(store.child(list, cut), model[cut]);
        }
        assert!(store.children(list).eq(model.iter().copied()));
        assert!(store.height(list) < 16);
        let flat = store.list(&model);
        assert!(store.equal(list, flat));
    }
}
