//! Comparing terms by their structure.

use super::cells::Store;
use crate::terms::word::{Form, Term};
use rustc_hash::FxHasher;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

impl Store {
    /// Structural equality.
    #[inline]
    pub fn equal(&self, left: Term, right: Term) -> bool {
        left == right || left.key() == right.key() && self.equal_below(left, right)
    }

    fn equal_below(&self, mut left: Term, mut right: Term) -> bool {
        // A numeral needs no stack, and nor does a string.
        while left.flat_len() == Some(2) && left.head().is_some() {
            (left, right) = (self.field(left, 1), self.field(right, 1));
            if left == right || left.key() != right.key() {
                return left == right;
            }
        }
        if left.is_text() { self.equal_texts(left, right) } else { self.equal_parts(left, right) }
    }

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
        let mut add = |part: Term, todo: &mut SmallVec<[Term; 32]>| match part {
            _ if part.is_text() => self.known_text(part).text.hash(&mut hasher),
            _ if part.is(Form::BIG) => self.big(part).hash(&mut hasher),
            _ => {
                hasher.write_u64(part.case() | if part.is_long() { (self.len(part) as u64) << 32 } else { 0 });
                if part.has_cell() {
                    todo.push(part);
                }
            }
        };
        let (mut todo, mut left) = (SmallVec::new(), most);
        add(term, &mut todo);
        while let Some(part) = todo.pop().filter(|_| left > 0) {
            match part.is_long() {
                true => self.children(part).take(left).for_each(|child| add(child, &mut todo)),
                // The key has told of a first symbol.
                false => {
                    self.cell(part)[usize::from(part.head().is_some())..].iter().for_each(|&it| add(it, &mut todo))
                }
            }
            left = left.saturating_sub(self.len(part).max(1));
        }
        // That hasher leaves patterns in the lower bits.
        let hash = hasher.finish();
        (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
    }
}
