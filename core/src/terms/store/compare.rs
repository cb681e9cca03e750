//! Comparing terms by their structure.

use super::cells::Store;
use crate::terms::word::{Form, Term};
use smallvec::SmallVec;
use std::hash::{DefaultHasher, Hash, Hasher};

impl Store {
    /// Structural equality.
    #[inline]
    pub fn equal(&self, left: Term, right: Term) -> bool {
        left == right || left.key() == right.key() && self.equal_below(left, right)
    }

    fn equal_below(&self, left: Term, right: Term) -> bool {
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
            let alike = if left.key() != right.key() || left.as_small().is_some() {
                false
            } else if left.is_text() {
                self.text(left) == self.text(right)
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

    /// A hash of a term's structure, unless the term has more than `most` parts.
    pub fn fingerprint(&self, term: Term, most: usize) -> Option<u64> {
        let (mut hasher, mut parts) = (DefaultHasher::new(), self.subterms_where(term, |part| self.len(part) <= most));
        for part in parts.by_ref().take(most) {
            let len = Some(self.len(part)).filter(|&len| len <= most)?;
            (part.key(), len, self.text(part), self.big(part)).hash(&mut hasher);
        }
        parts.next().is_none().then(|| hasher.finish())
    }
}
