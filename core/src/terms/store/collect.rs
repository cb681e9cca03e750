//! The collector: generational copying, within nested scopes.
//!
//! A term can only refer to older terms. So a loop that opens a [`Scope`] can collect everything
//! allocated since, knowing only its own roots: what its callers hold is older, and does not move.

use super::blob::Blob;
use super::cells::Store;
use super::generations::{Level, Scope};
use crate::terms::word::{Form, Term};

/// Small enough to stay in a core's own cache.
const NURSERY_BYTES: usize = 256 << 10;

const MAX_EXTRA_BYTES: usize = 8 << 20;

impl Store {
    /// Opens a scope. Terms that exist now stay valid through all of its collections.
    #[inline]
    pub fn scope(&self) -> Scope {
        Scope { floor: self.level(), young: self.level(), live_bytes: 0, extra_bytes: 0 }
    }

    /// Makes every chance to collect count as due, which exposes a forgotten root at once.
    pub fn collect_eagerly(&mut self) {
        self.collector.eager = true;
        self.collector.is_always_due = true;
    }

    /// Makes the next chance to collect free all that it can, so that objects which no term holds are dropped.
    pub fn collect_soon(&mut self) {
        self.collector.is_urgent = true;
        self.collector.is_always_due = true;
    }

    /// Whether [`Store::collect_eagerly`] has been called.
    pub(crate) fn is_eager(&self) -> bool {
        self.collector.eager
    }

    /// Overwrites a child in place. The term must belong to the innermost open scope.
    #[inline]
    pub fn overwrite(&mut self, term: Term, index: usize, child: Term) {
        let address = term.address() + index;
        self.cells[address] = child;
        if address < self.collector.last.1.cells {
            self.collector.overwritten.push(address);
        }
    }

    /// Makes `label` the first child, and lets go of the others, so that they can be collected.
    #[inline]
    pub fn empty(&mut self, term: Term, label: Term) {
        self.cells[term.address()..][..term.arity()].fill(label);
    }

    /// Whether enough has been allocated to pay for a collection with this many roots.
    #[inline]
    pub fn collection_is_due(&self, scope: &Scope, roots: usize) -> bool {
        self.level().bytes > self.nursery_limit(scope, roots) || self.collector.is_always_due
    }

    /// The address at which a collection becomes due, if only cells are added.
    #[inline]
    pub(crate) fn nursery_end(&self, scope: &Scope, roots: usize) -> usize {
        self.nursery_limit(scope, roots).saturating_sub(self.blob_bytes) / size_of::<Term>()
    }

    /// The address below which [`Store::overwrite`] has to tell the collector.
    pub(crate) fn old_end(&self) -> usize {
        self.collector.last.1.cells
    }

    #[inline]
    fn nursery_limit(&self, scope: &Scope, roots: usize) -> usize {
        // What an inner scope just found alive would only be copied again.
        let (floor, top) = self.collector.last;
        let known_live = if floor.cells >= scope.young.cells { top.bytes.saturating_sub(floor.bytes) } else { 0 };
        scope.young.bytes + NURSERY_BYTES + scope.extra_bytes + 2 * known_live + roots * size_of::<Term>()
    }

    /// Frees what `roots` cannot reach in the scope's young part, or in all of it once it has doubled.
    pub fn collect(&mut self, scope: &mut Scope, roots: &mut [&mut [Term]]) {
        self.collector.is_always_due = self.collector.eager;
        // What overshoots the nursery by far was made in one go, and is mostly alive. It would be copied twice running.
        let overshoot =
            self.level().bytes.saturating_sub(self.nursery_limit(scope, roots.iter().map(|root| root.len()).sum()));
        let old_bytes = scope.young.bytes.saturating_sub(scope.floor.bytes) + overshoot;
        let slack = if self.collector.eager { 0 } else { 8 * NURSERY_BYTES };
        if std::mem::take(&mut self.collector.is_urgent) || old_bytes > 2 * scope.live_bytes + slack {
            return self.collect_all(scope, roots);
        }
        self.evacuate(scope.young, roots);
        // What survives a small nursery, such as the paths of a table, often dies in a larger one.
        let survived = self.level().bytes.saturating_sub(scope.young.bytes);
        scope.extra_bytes =
            (32 * survived).saturating_sub(NURSERY_BYTES).min(scope.live_bytes / 4).min(MAX_EXTRA_BYTES);
        scope.young = self.level();
        self.collector.last = (scope.floor, scope.young);
    }

    /// Frees everything in the scope that `roots` cannot reach.
    pub fn collect_all(&mut self, scope: &mut Scope, roots: &mut [&mut [Term]]) {
        self.evacuate(scope.floor, roots);
        scope.young = self.level();
        scope.live_bytes = scope.young.bytes.saturating_sub(scope.floor.bytes);
        self.collector.last = (scope.floor, scope.young);
    }

    /// A test for terms that were valid at the last call: has no collection touched them since?
    pub fn take_unmoved(&mut self) -> impl Fn(Term) -> bool + use<> {
        let lowest = self.collector.lowest_moved.take();
        move |term| lowest.is_none_or(|level| !term.has_cell() || term.address() < level.cells)
    }

    #[inline]
    fn level(&self) -> Level {
        let cells = self.cells.len();
        Level { cells, blobs: self.blobs.len(), bytes: cells * size_of::<Term>() + self.blob_bytes }
    }

    /// Cheney's algorithm. Survivors are gathered aside, then put back from `floor` upwards.
    fn evacuate(&mut self, floor: Level, roots: &mut [&mut [Term]]) {
        let overwritten = std::mem::take(&mut self.collector.overwritten);
        let cells = std::mem::take(&mut self.collector.spare);
        let from = Space { cells: &mut self.cells[..], notes: &self.notes[..], blobs: &mut self.blobs[..] };
        let mut copy =
            Evacuation { from, floor, cells, has_facts: self.has_facts, notes: Vec::new(), blobs: Vec::new() };
        for root in roots.iter_mut().flat_map(|roots| roots.iter_mut()) {
            *root = copy.forward(*root);
        }
        let old: Vec<(usize, Term)> = (overwritten.iter().filter(|&&address| address < floor.cells))
            .map(|&address| (address, copy.forward(copy.from.cells[address])))
            .collect();
        let mut scanned = 0;
        // One test tells most words apart, since a processor cannot guess what comes next.
        let may_move = |word: &Term| word.has_cell() & (word.address() >= floor.cells) | word.is_blob();
        while let Some(skipped) = copy.cells[scanned..].iter().position(may_move) {
            scanned += skipped;
            copy.cells[scanned] = copy.forward(copy.cells[scanned]);
            scanned += 1;
        }

        let Evacuation { mut cells, notes, blobs, .. } = copy;
        for (address, word) in old {
            self.cells[address] = word;
        }
        self.cells.truncate(floor.cells);
        self.cells.append(&mut cells);
        self.collector.finger.take();
        if cells.capacity() * size_of::<Term>() <= 16 * NURSERY_BYTES {
            self.collector.spare = cells;
        }
        self.notes.truncate(floor.cells);
        if !notes.is_empty() {
            self.lengthen_notes(floor.cells);
            self.notes.extend(notes);
        }
        self.blob_bytes -= self.blobs.drain(floor.blobs..).map(|blob| blob.bytes()).sum::<usize>();
        self.blob_bytes += blobs.len() * size_of::<Blob>();
        self.blobs.extend(blobs);
        if self.collector.lowest_moved.is_none_or(|lowest| floor.cells < lowest.cells) {
            self.collector.lowest_moved = Some(floor);
        }
    }
}

/// What the survivors are taken from.
struct Space<'a> {
    cells: &'a mut [Term],
    notes: &'a [u64],
    blobs: &'a mut [Blob],
}

struct Evacuation<'a> {
    from: Space<'a>,
    floor: Level,
    cells: Vec<Term>,
    has_facts: bool,
    notes: Vec<u64>,
    blobs: Vec<Blob>,
}

impl Evacuation<'_> {
    /// The term as it will be after the collection.
    #[inline(always)]
    fn forward(&mut self, mut term: Term) -> Term {
        loop {
            if !term.has_cell() {
                return if term.is_blob() { self.forward_blob(term) } else { term };
            }
            let address = term.address();
            if address < self.floor.cells {
                return term;
            }
            let first = self.from.cells[address];
            if first.is(Form::MOVED) {
                return term.at(first.address());
            }
            if term.is(Form::THUNK) && first.as_label().is_none() {
                term = first;
                continue;
            }
            let moved = term.at(self.floor.cells + self.cells.len());
            if let Some(&note @ 1..) = self.from.notes.get(address) {
                self.notes.resize(self.cells.len(), 0);
                self.notes.push(note);
            }
            if self.has_facts {
                self.forward_facts(term);
            }
            self.cells.extend(self.from.cells[address..][..term.cell_size()].iter().copied());
            self.from.cells[address] = Form::MOVED.constant().at(moved.address());
            return moved;
        }
    }

    #[inline(never)]
    fn forward_facts(&mut self, term: Term) {
        for offset in 1..term.cell_size().min(1 + super::cells::MAX_FACTS) {
            if let Some(&fact @ 1..) = self.from.notes.get(term.address() + offset) {
                self.notes.resize(self.cells.len() + offset, 0);
                self.notes.push(fact);
            }
        }
    }

    fn forward_blob(&mut self, term: Term) -> Term {
        if term.address() < self.floor.blobs {
            return term;
        }
        let blob = &mut self.from.blobs[term.address()];
        if let Blob::Moved(index) = *blob {
            return term.at(index);
        }
        let index = self.floor.blobs + self.blobs.len();
        self.blobs.push(std::mem::replace(blob, Blob::Moved(index)));
        term.at(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_collection_keeps_roots_notes_and_everything_older() {
        let mut store = Store::default();
        let older = store.string("older");
        let mut scope = store.scope();
        let before = store.bytes();
        store.string("garbage".repeat(1000));
        let text = store.string("kept");
        let mut roots = [store.list(&[older, text, text])];
        store.set_note(roots[0], 7);
        store.collect(&mut scope, &mut [&mut roots]);
        let [first, second, third] = store.fields(roots[0]);
        assert_eq!((first, second), (older, third));
        assert_eq!((store.text(first), store.text(second), store.note(roots[0])), ("older", "kept", 7));
        assert!(store.bytes() < before + 500);
    }

    #[test]
    fn an_old_thunk_keeps_its_young_value_and_then_gives_way_to_it() {
        let mut store = Store::default();
        let mut scope = store.scope();
        let mut roots = [store.node(Form::THUNK, &[Term::label(0)])];
        store.collect(&mut scope, &mut [&mut roots]);
        store.string("garbage");
        let value = store.string("value");
        store.overwrite(roots[0], 0, value);
        store.collect(&mut scope, &mut [&mut roots]);
        assert_eq!(store.text(store.field(roots[0], 0)), "value");
        store.collect_all(&mut scope, &mut [&mut roots]);
        assert_eq!(store.text(roots[0]), "value");
    }
}
