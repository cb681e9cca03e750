//! Comparing terms by their structure.

use super::cells::Store;
use crate::terms::deep;
use crate::terms::word::{Form, Term};
use rustc_hash::{FxBuildHasher, FxHasher};
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hasher};

impl Store {
    /// Structural equality.
    #[inline]
    pub fn equal(&self, left: Term, right: Term) -> bool {
        left == right || left.key() == right.key() && self.equal_below(left, right)
    }

    fn equal_below(&self, mut left: Term, mut right: Term) -> bool {
        if left.is_text() {
            return self.equal_texts(left, right);
        }
        // A numeral needs no stack.
        while left.flat_len() == Some(2) && left.head().is_some() {
            left = self.field(left, 1);
            right = self.field(right, 1);
            if left == right || left.key() != right.key() {
                return left == right;
            }
        }
        if left.flat_len().is_none() {
            return self.equal_parts(left, right);
        }
        // Nor do most small terms, or those that share their parts.
        self.equal_elements(left, right, |left, right| match left.flat_len() {
            Some(_) => self.equal_elements(left, right, |left, right| self.equal_parts(left, right)),
            None => self.equal_parts(left, right),
        })
    }

    /// Compares two short lists with one key. `are_equal` gets the elements that only a closer look can tell apart.
    #[inline(always)]
    fn equal_elements(&self, left: Term, right: Term, are_equal: impl Fn(Term, Term) -> bool) -> bool {
        let mut pairs = self.branches(left).iter().zip(self.branches(right));
        pairs.all(|(&own, &other)| {
            own == other || own.key() == other.key() && own.as_small().is_none() && are_equal(own, other)
        })
    }

    #[inline(never)]
    fn equal_parts(&self, left: Term, right: Term) -> bool {
        /// A comparison this long may be lost in shared subterms, so it starts to remember pairs.
        const FORGETFUL_PAIRS: usize = 1 << 22;
        let mut pairs: SmallVec<[(Term, Term); 16]> = smallvec::smallvec![(left, right)];
        let mut seen = rustc_hash::FxHashSet::default();
        let mut compared = 0;
        while let Some((left, right)) = pairs.pop() {
            compared += 1;
            if left == right || compared > FORGETFUL_PAIRS && !seen.insert((left, right)) {
                continue;
            }
            let alike = if left.key() != right.key() || left.as_small().is_some() || left.is(Form::OBJECT) {
                false
            } else if left.is_text() {
                self.equal_texts(left, right)
            } else if left.is(Form::BIG) {
                self.big(left) == self.big(right)
            } else if left.is_long() {
                pairs.extend(self.children(left).zip(self.children(right)));
                self.len(left) == self.len(right)
            } else {
                if left.has_cell() {
                    let children = self.cell(left).iter().zip(self.cell(right)).rev();
                    pairs.extend(children.filter(|(a, b)| a != b).map(|(&a, &b)| (a, b)));
                }
                true
            };
            if !alike {
                return false;
            }
        }
        true
    }

    /// How many parts a term has, or `most` if it has more.
    pub fn size(&self, term: Term, most: usize) -> usize {
        self.subterms_where(term, |part| self.len(part) <= most).take(most).count()
    }

    /// A hash of a term's structure, unless the term has more than `most` parts, or an open string.
    pub fn fingerprint(&self, term: Term, most: usize) -> Option<u64> {
        let mut parts = self.subterms_where(term, |part| self.len(part) <= most);
        let is_small = parts.by_ref().take(most).all(|part| self.len(part) <= most && !self.is_open(part));
        (is_small && parts.next().is_none()).then(|| self.hash(term, most))
    }

    /// A hash of about the first `most` parts of a term. Open strings must have been read.
    pub fn hash(&self, term: Term, most: usize) -> u64 {
        let mut hasher = FxHasher::default();
        self.hash_part(term, &mut hasher, &mut { most }, 0);
        // That hasher leaves patterns in the lower bits.
        let hash = hasher.finish();
        (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
    }

    /// Hashes a term, while some `room` is left for its parts.
    #[inline(always)]
    fn hash_part(&self, term: Term, hasher: &mut FxHasher, room: &mut usize, depth: usize) {
        if term.is_text() || term.is(Form::BIG) {
            return hasher.write_u64(self.hash_value(term));
        }
        hasher.write_u64(term.case());
        if term.has_cell() && *room > 0 {
            self.hash_children(term, hasher, room, depth + 1);
        }
    }

    fn hash_children(&self, term: Term, hasher: &mut FxHasher, room: &mut usize, depth: usize) {
        /// To look at the stack takes longer than to hash a small term.
        const UNCHECKED_DEPTH: usize = 32;
        if depth > UNCHECKED_DEPTH {
            return deep(|| self.hash_children(term, hasher, room, 0));
        }
        if term.is_long() {
            hasher.write_usize(self.len(term));
            let count = self.len(term).min(*room);
            *room -= count;
            return self.children(term).take(count).for_each(|child| self.hash_part(child, hasher, room, depth));
        }
        *room = room.saturating_sub(term.arity());
        // The key has told of a first symbol.
        for &child in &self.cell(term)[usize::from(term.head().is_some())..] {
            self.hash_part(child, hasher, room, depth);
        }
    }

    /// The hash of a string or a big integer.
    #[inline(never)]
    fn hash_value(&self, term: Term) -> u64 {
        match term.is_text() {
            true => FxBuildHasher.hash_one(&self.known_text(term).text),
            false => FxBuildHasher.hash_one(self.big(term)),
        }
    }
}
