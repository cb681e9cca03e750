//! One collection: mark what the roots reach, and then slide it down over the gaps.
//!
//! Sliding needs no second space, and it keeps terms in the order in which they were made. So parts stay near their
//! whole, and lie below it, which lets one sweep downwards find them all. Only a thunk's value can lie above.

use super::blob::Blob;
use super::cells::Store;
use super::generations::Level;
use super::live::{BLOCK, Live, ones};
use crate::terms::word::{Form, Term};
use std::collections::VecDeque;

/// What survives of the part of the store above a floor.
struct Survivors {
    floor: Level,
    cells: Live,
    blobs: Live,
}

impl Store {
    /// Frees all above `floor` that `roots` cannot reach.
    pub(super) fn compact(&mut self, floor: Level, roots: &mut [&mut [Term]]) {
        let cells = std::mem::take(&mut self.collector.live_cells);
        let blobs = std::mem::take(&mut self.collector.live_blobs);
        let mut survivors = Survivors { floor, cells, blobs };
        survivors.cells.reset(floor.cells..self.cells.len());
        survivors.blobs.reset(floor.blobs..self.blobs.len());

        // An old word that has been overwritten is a root too.
        let mut overwritten = std::mem::take(&mut self.collector.overwritten);
        overwritten.retain(|&address| address < floor.cells);
        let mut old_words: Vec<Term> = overwritten.iter().map(|&address| self.cells[address]).collect();

        let mut marker =
            Marker { cells: &mut self.cells, survivors: &mut survivors, swept: usize::MAX, late: VecDeque::new() };
        for root in roots.iter_mut().flat_map(|roots| roots.iter_mut()).chain(&mut old_words) {
            *root = marker.reach(*root);
        }
        marker.sweep();

        self.slide_blobs(&mut survivors);
        self.slide_cells(&mut survivors);
        for root in roots.iter_mut().flat_map(|roots| roots.iter_mut()) {
            *root = survivors.forward(*root);
        }
        for (address, word) in overwritten.into_iter().zip(old_words) {
            self.cells[address] = survivors.forward(word);
        }
        self.collector.live_cells = survivors.cells;
        self.collector.live_blobs = survivors.blobs;
    }

    fn slide_blobs(&mut self, survivors: &mut Survivors) {
        let end = survivors.blobs.plan();
        survivors.blobs.for_each(|from, to| self.blobs.swap(from, to));
        let freed: usize = self.blobs[end..].iter().map(Blob::bytes).sum();
        self.blob_bytes -= freed;
        self.blobs.truncate(end);
    }

    fn slide_cells(&mut self, survivors: &mut Survivors) {
        let end = survivors.cells.plan();
        let cells = &mut self.cells[..];
        survivors.cells.for_each(|from, to| cells[to] = survivors.forward(cells[from]));
        self.cells.truncate(end);
        self.notes.slide(survivors.floor.cells, &survivors.cells);
        self.notes.truncate(end);
    }
}

impl Survivors {
    #[inline]
    fn is_young_cell(&self, term: Term) -> bool {
        term.has_cell() & (term.address() >= self.floor.cells)
    }

    #[inline]
    fn is_young_blob(&self, term: Term) -> bool {
        term.is_blob() && term.address() >= self.floor.blobs
    }

    /// The term as it will be after the collection.
    #[inline(always)]
    fn forward(&self, term: Term) -> Term {
        if self.is_young_cell(term) {
            return term.at(self.cells.destination(term.address()));
        }
        if self.is_young_blob(term) {
            return term.at(self.blobs.destination(term.address()));
        }
        term
    }
}

struct Marker<'a> {
    cells: &'a mut [Term],
    survivors: &'a mut Survivors,
    /// The sweep has passed this address, and all above it.
    swept: usize,
    /// The cells that were reached after the sweep had passed them. In a queue, their reads need not wait for each other.
    late: VecDeque<Term>,
}

impl Marker<'_> {
    /// Marks a term. It gives what should stand for it, which for an evaluated thunk is its value.
    #[inline(always)]
    fn reach(&mut self, mut term: Term) -> Term {
        while self.survivors.is_young_cell(term) {
            let address = term.address();
            if term.is(Form::THUNK) && self.cells[address].as_label().is_none() {
                term = self.cells[address];
                continue;
            }
            let size = term.cell_size();
            if address + size > self.swept && !self.survivors.cells.contains(address) {
                self.late.push_back(term);
            }
            self.survivors.cells.insert(address, size);
            return term;
        }
        if self.survivors.is_young_blob(term) {
            self.survivors.blobs.insert(term.address(), 1);
        }
        term
    }

    #[inline(always)]
    fn visit(&mut self, address: usize) {
        self.cells[address] = self.reach(self.cells[address]);
    }

    /// Visits each word that is marked, or comes to be.
    fn sweep(&mut self) {
        for number in (0..self.survivors.cells.block_count()).rev() {
            let mut visited = 0;
            loop {
                let (first, marked) = self.survivors.cells.block(number);
                if marked == visited {
                    break;
                }
                self.swept = first + BLOCK;
                for bit in ones(marked & !visited) {
                    self.visit(first + bit);
                }
                visited = marked;
                self.visit_late();
            }
        }
    }

    #[inline]
    fn visit_late(&mut self) {
        while let Some(term) = self.late.pop_front() {
            for address in term.address()..term.address() + term.cell_size() {
                self.visit(address);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_whose_tails_lie_far_above_it_survives_with_its_notes() {
        let mut store = Store::default();
        let mut scope = store.scope();
        let mut roots = [store.node(Form::THUNK, &[Term::label(0)])];
        let mut tail = roots[0];
        for number in 0..500 {
            store.list(&vec![Term::EMPTY; number % 97]);
            store.string("garbage");
            let head = store.string(number.to_string());
            let next = store.node(Form::THUNK, &[Term::label(0)]);
            let pair = store.list(&[head, next]);
            store.set_note(pair, number as u64 % 3);
            store.overwrite(std::mem::replace(&mut tail, next), 0, pair);
        }
        store.collect_all(&mut scope, &mut [&mut roots]);
        let mut pair = roots[0];
        for number in 0..500 {
            assert_eq!((store.text(store.field(pair, 0)), store.note(pair)), (&*number.to_string(), number % 3));
            pair = store.field(pair, 1);
        }
        assert!(pair.is(Form::THUNK));
        assert_eq!((store.cells.len(), store.blobs.len()), (500 * 5 + 1, 500));
    }
}
