//! What the collector remembers between collections.

use super::live::Live;
use crate::terms::word::Term;
use std::cell::Cell;

/// A point in the history of allocation.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub(super) cells: usize,
    pub(super) blobs: usize,
    pub(super) bytes: usize,
}

/// The part of the store that one running loop may collect: all that is newer than the scope.
pub struct Scope {
    pub(super) floor: Level,
    /// Where the survivors of earlier collections end.
    pub(super) young: Level,
    /// How much survived the last collection of the whole scope.
    pub(super) live_bytes: usize,
    /// By how much its nursery is larger than usual.
    pub(super) extra_bytes: usize,
    /// Whether so much of its young part survives that the next collection had better be of the whole.
    pub(super) skips_young: bool,
}

#[derive(Default)]
pub(super) struct Collector {
    /// The floor of the scope that collected last, and the top that it left.
    pub(super) last: (Level, Level),
    /// Old cells that have been overwritten, and so may refer to young ones.
    pub(super) overwritten: Vec<usize>,
    pub(super) lowest_moved: Option<Level>,
    pub(super) eager: bool,
    pub(super) is_urgent: bool,
    /// Either of those two.
    pub(super) is_always_due: bool,
    /// These two are kept only for their memory.
    pub(super) live_cells: Live,
    pub(super) live_blobs: Live,
    /// It is lost when terms move.
    pub(super) finger: Cell<Option<Finger>>,
}

/// The long list whose element was asked for last.
#[derive(Clone, Copy)]
pub(super) struct Finger {
    pub(super) list: Term,
    /// The leaf with that element, and the index at which the leaf starts.
    pub(super) leaf: Term,
    pub(super) first: usize,
    /// The list's last element, once that has been asked for too.
    pub(super) last: Option<Term>,
}
