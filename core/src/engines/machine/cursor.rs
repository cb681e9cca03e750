//! What an interpreter and native code hand to each other.

use super::code::WINDOW;
use crate::runtime::Runtime;
use crate::terms::Scope;

/// Where a machine is.
#[derive(Default)]
pub struct Cursor {
    /// The next instruction.
    pub pc: u32,
    /// The start of the window.
    pub base: usize,
    /// How many more steps may be taken before the driver must look at the limits.
    pub fuel: u64,
    /// The place in the program to which the lazy machine lays an error.
    pub site: u32,
    /// How many effects the run has had.
    pub effects: u64,
    /// The address of the store at which it is time to collect.
    pub(super) nursery_end: usize,
}

impl Cursor {
    /// At an instruction, with no fuel.
    pub fn new(pc: u32, base: usize) -> Cursor {
        Cursor { pc, base, ..Cursor::default() }
    }

    /// Gets ready for a stretch of instructions, of a run whose first window starts at `bottom`, and that has so many `globals`.
    #[inline]
    pub fn refuel(&mut self, runtime: &Runtime, scope: &Scope, bottom: usize, globals: usize) {
        self.fuel = runtime.fuel();
        self.effects = runtime.output.writes;
        // No safe point counts more roots than these. So where native code stops to collect, a collection is due.
        let most_roots = self.base + WINDOW - bottom + globals;
        self.nursery_end = runtime.store.nursery_end(scope, most_roots);
    }
}

/// What an interpreter notes of a hot machine.
#[derive(Default)]
pub struct Profile {
    /// How often each instruction has been interpreted.
    pub(super) heat: Vec<u32>,
    /// How many of them have been, and how often in all.
    pub(super) seen: usize,
    pub(super) work: u64,
    /// Where native code can start.
    pub(super) is_entry: Vec<bool>,
    /// Whether an instruction has been interpreted since native code last had its turn.
    pub(super) has_moved: bool,
}

impl Profile {
    /// Says whether native code takes over at `pc`. If not, it counts the instruction.
    #[inline]
    pub fn hands_over(&mut self, pc: usize) -> bool {
        if std::mem::replace(&mut self.has_moved, true) && self.is_entry[pc] {
            return true;
        }
        self.seen += usize::from(self.heat[pc] == 0);
        self.work += 1;
        self.heat[pc] = self.heat[pc].saturating_add(1);
        false
    }
}
