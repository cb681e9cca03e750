//! One word beside each word of the cells, for whatever the running strategy wants to remember about a term.
//!
//! Most stay 0, so they are kept in pages, and a page exists only once something is written on it.

use super::live::Live;

const PAGE: usize = 256;

#[derive(Default)]
pub struct Notes {
    pages: Vec<Option<Box<[u64; PAGE]>>>,
    page_count: usize,
}

impl Notes {
    #[inline]
    pub fn get(&self, address: usize) -> u64 {
        match self.pages.get(address / PAGE) {
            Some(Some(page)) => page[address % PAGE],
            _ => 0,
        }
    }

    #[inline]
    pub fn set(&mut self, address: usize, note: u64) {
        match self.pages.get_mut(address / PAGE) {
            Some(Some(page)) => page[address % PAGE] = note,
            _ if note == 0 => {}
            _ => self.add_page(address / PAGE)[address % PAGE] = note,
        }
    }

    #[cold]
    fn add_page(&mut self, number: usize) -> &mut [u64; PAGE] {
        if self.pages.len() <= number {
            self.pages.resize(number + 1, None);
        }
        self.page_count += 1;
        self.pages[number].insert(Box::new([0; PAGE]))
    }

    /// Moves the notes of the words that survive a collection above `floor`.
    pub fn slide(&mut self, floor: usize, survivors: &Live) {
        if self.pages.iter().skip(floor / PAGE).any(Option::is_some) {
            survivors.for_each(|from, to| self.set(to, self.get(from)));
        }
    }

    /// Drops all from this address on.
    pub fn truncate(&mut self, end: usize) {
        let kept = end.div_ceil(PAGE).min(self.pages.len());
        self.page_count -= self.pages.drain(kept..).flatten().count();
        if let Some(Some(page)) = self.pages.get_mut(end / PAGE) {
            page[end % PAGE..].fill(0);
        }
    }

    pub fn bytes(&self) -> usize {
        self.page_count * size_of::<[u64; PAGE]>() + size_of_val(&self.pages[..])
    }
}
