//! One word beside each word of the cells, for whatever the running strategy wants to remember about a term.
//!
//! Most stay 0. Zeroes that come fresh from the system take no memory until they are written, so none is written in vain.

use super::live::Live;

/// The words of one page of memory.
const PAGE: usize = 512;

#[derive(Default)]
pub struct Notes {
    words: Vec<u64>,
    /// All from this address on are 0.
    end: usize,
}

impl Notes {
    #[inline]
    pub fn get(&self, address: usize) -> u64 {
        self.words.get(address).copied().unwrap_or(0)
    }

    #[inline]
    pub fn set(&mut self, address: usize, note: u64) {
        if address >= self.words.len() {
            self.lengthen(2 * address + PAGE);
        }
        self.words[address] = note;
        self.end = self.end.max(address + 1);
    }

    #[cold]
    fn lengthen(&mut self, len: usize) {
        let mut longer = vec![0; len];
        for (old, new) in self.words[..self.end].chunks(PAGE).zip(longer.chunks_mut(PAGE)) {
            if !is_blank(old) {
                new[..old.len()].copy_from_slice(old);
            }
        }
        self.words = longer;
    }

    /// Moves the notes of the words that survive a collection above `floor`.
    pub fn slide(&mut self, floor: usize, survivors: &Live) {
        if self.end <= floor {
            return;
        }
        survivors.for_each(|from, to| {
            let note = self.get(from);
            if self.get(to) != note {
                self.words[to] = note;
            }
        });
    }

    /// Drops all from this address on.
    pub fn truncate(&mut self, end: usize) {
        let end = end.min(self.end);
        for page in self.words[end..self.end].chunks_mut(PAGE) {
            if !is_blank(page) {
                page.fill(0);
            }
        }
        self.end = end;
    }

    /// The most memory that they can take.
    pub fn bytes(&self) -> usize {
        self.end * size_of::<u64>()
    }
}

fn is_blank(words: &[u64]) -> bool {
    words.iter().fold(0, |all, word| all | word) == 0
}
