//! Which of the cells' words, or of the blobs, survive a collection, and where each of those goes.

use std::ops::Range;

pub const BLOCK: usize = u64::BITS as usize;

/// A set of addresses from a floor on, with a bit for each.
#[derive(Default)]
pub struct Live {
    floor: usize,
    blocks: Vec<u64>,
    /// For each block, where its first survivor goes.
    destinations: Vec<usize>,
}

impl Live {
    /// Becomes the empty set of these addresses.
    pub fn reset(&mut self, addresses: Range<usize>) {
        self.floor = addresses.start;
        self.blocks.clear();
        // One more, since an insertion touches the block after its own.
        self.blocks.resize(addresses.len().div_ceil(BLOCK) + 1, 0);
    }

    #[inline]
    fn locate(&self, address: usize) -> (usize, usize) {
        let offset = address - self.floor;
        (offset / BLOCK, offset % BLOCK)
    }

    #[inline]
    pub fn contains(&self, address: usize) -> bool {
        let (block, bit) = self.locate(address);
        self.blocks[block] >> bit & 1 == 1
    }

    /// Adds `len` addresses, which are fewer than a block has.
    #[inline]
    pub fn insert(&mut self, first: usize, len: usize) {
        let (block, bit) = self.locate(first);
        let row = (1 << len) - 1;
        self.blocks[block] |= row << bit;
        if bit + len > BLOCK {
            self.blocks[block + 1] |= row >> (BLOCK - bit);
        }
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// The first address of a block, and its bits.
    #[inline]
    pub fn block(&self, number: usize) -> (usize, u64) {
        (self.floor + number * BLOCK, self.blocks[number])
    }

    /// Works out where each survivor goes, and gives the address after the last.
    pub fn plan(&mut self) -> usize {
        let mut next = self.floor;
        self.destinations.clear();
        for block in &self.blocks {
            self.destinations.push(next);
            next += block.count_ones() as usize;
        }
        next
    }

    /// Where a survivor goes: it keeps its order, and the gaps close.
    #[inline]
    pub fn destination(&self, address: usize) -> usize {
        let (block, bit) = self.locate(address);
        let earlier = self.blocks[block] & ((1 << bit) - 1);
        self.destinations[block] + earlier.count_ones() as usize
    }

    /// Gives `slide` each survivor's address and its destination, from the lowest up.
    #[inline]
    pub fn for_each(&self, mut slide: impl FnMut(usize, usize)) {
        let mut to = self.floor;
        for number in 0..self.blocks.len() {
            let (first, block) = self.block(number);
            for bit in ones(block) {
                slide(first + bit, to);
                to += 1;
            }
        }
    }
}

/// The places of the bits that are set, from the lowest up.
#[inline]
pub fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}
