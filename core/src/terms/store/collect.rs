//! When to collect, and how much: by generations, within nested scopes.
//!
//! A term can only refer to older terms. So a loop that opens a [`Scope`] can collect everything
//! allocated since, knowing only its own roots: what its callers hold is older, and does not move.

use super::cells::Store;
use super::generations::{Level, Scope};
use crate::terms::word::Term;

/// Small enough to stay in a core's own cache.
const NURSERY_BYTES: usize = 256 << 10;

const MAX_EXTRA_BYTES: usize = 8 << 20;
/// The garbage that even a small run may keep.
const SLACK_BYTES: usize = 3 << 20;

impl Scope {
    /// By how much it may outgrow what was alive in it, beside the slack.
    fn growth(&self) -> usize {
        self.live_bytes / 4 * 3
    }

    /// Plans the next collection, from how many of the bytes that were `made` have `survived` this one.
    fn size_nursery(&mut self, made: usize, survived: usize) {
        let room = self.growth() + SLACK_BYTES;
        let share = survived as f64 / made as f64;
        // Most of a growing term survives, and an old thunk that is dead keeps all that came of it.
        let share_of_whole = self.live_bytes as f64 / room as f64;
        self.skips_young = share > share_of_whole.clamp(1.0 / 16.0, 3.0 / 4.0);
        if self.skips_young {
            let used = self.young.bytes.saturating_sub(self.floor.bytes + self.live_bytes);
            self.extra_bytes = room.saturating_sub(used);
            return;
        }
        // What survives a small nursery, such as the paths of a table, often dies in a larger one.
        let wanted = (32 * survived).saturating_sub(NURSERY_BYTES);
        self.extra_bytes = wanted.min(self.live_bytes / 4).min(MAX_EXTRA_BYTES);
    }
}

impl Store {
    /// Opens a scope. Terms that exist now stay valid through all of its collections.
    #[inline]
    pub fn scope(&self) -> Scope {
        Scope { floor: self.level(), young: self.level(), live_bytes: 0, extra_bytes: 0, skips_young: false }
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

    /// Frees what `roots` cannot reach in the scope's young part, or in all of it once it has outgrown its room.
    pub fn collect(&mut self, scope: &mut Scope, roots: &mut [&mut [Term]]) {
        self.collector.is_always_due = self.collector.eager;
        let root_count = roots.iter().map(|root| root.len()).sum();
        let limit = self.nursery_limit(scope, root_count);
        // What overshoots the nursery by far was made in one go, and is mostly alive. It would be marked twice running.
        let overshoot = self.level().bytes.saturating_sub(limit);
        let old_bytes = scope.young.bytes.saturating_sub(scope.floor.bytes) + overshoot;
        let slack = if self.collector.eager { 0 } else { SLACK_BYTES };
        let is_full = old_bytes > scope.live_bytes + scope.growth() + slack;
        if std::mem::take(&mut self.collector.is_urgent) || is_full || scope.skips_young {
            return self.collect_all(scope, roots);
        }
        let made = self.level().bytes.saturating_sub(scope.young.bytes);
        self.collect_above(scope.young, roots);
        let survived = self.level().bytes.saturating_sub(scope.young.bytes);
        scope.young = self.level();
        self.collector.last = (scope.floor, scope.young);
        if made >= NURSERY_BYTES {
            scope.size_nursery(made, survived);
        }
    }

    /// Frees everything in the scope that `roots` cannot reach.
    pub fn collect_all(&mut self, scope: &mut Scope, roots: &mut [&mut [Term]]) {
        self.collect_above(scope.floor, roots);
        scope.young = self.level();
        scope.live_bytes = scope.young.bytes.saturating_sub(scope.floor.bytes);
        if std::mem::take(&mut scope.skips_young) {
            scope.extra_bytes = 0;
        }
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

    fn collect_above(&mut self, floor: Level, roots: &mut [&mut [Term]]) {
        self.compact(floor, roots);
        self.collector.finger.take();
        if self.collector.lowest_moved.is_none_or(|lowest| floor.cells < lowest.cells) {
            self.collector.lowest_moved = Some(floor);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terms::store::blob::Blob;
    use crate::terms::word::Form;

    #[test]
    fn a_collection_keeps_roots_notes_and_everything_older() {
        let mut store = Store::default();
        let older = store.string("older");
        let mut scope = store.scope();
        store.string("garbage".repeat(1000));
        let text = store.string("kept");
        let mut roots = [store.list(&[older, text, text])];
        store.set_note(roots[0], 7);
        store.collect(&mut scope, &mut [&mut roots]);
        let [first, second, third] = store.fields(roots[0]);
        assert_eq!((first, second), (older, third));
        assert_eq!((store.text(first), store.text(second), store.note(roots[0])), ("older", "kept", 7));
        assert_eq!((store.cells.len(), store.blobs.len()), (9, 2));
        assert_eq!(store.blob_bytes, 2 * size_of::<Blob>() + "older".len() + "kept".len());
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
