//! What an engine keeps outside the store: registers, calls under way, and shared work.

use super::meter::Reading;
use crate::terms::Term;

/// Where a call returns to, in a machine whose registers are a window on a stack.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
pub struct Frame {
    /// The next instruction.
    pub pc: u32,
    /// How far the window moved for the call.
    pub offset: u32,
}

/// The work that a shared part took the first time.
#[derive(Default)]
pub(crate) struct SharedWork {
    pub(crate) work: Reading,
    pub(crate) writes: u64,
}

/// One pair of stacks serves all machines of a runtime, since each may call the others.
#[derive(Default)]
pub struct Stacks {
    /// The windows of registers.
    pub values: Vec<Term>,
    /// The calls under way.
    pub frames: Vec<Frame>,
    pub(crate) answers: Vec<Term>,
    /// Where the window of a nested run begins.
    pub(crate) top: usize,
    pub(crate) live: bool,
    pub(crate) staging: bool,
    pub(crate) shared: Vec<SharedWork>,
    pub(crate) free_shared: Vec<usize>,
    stamps: u64,
}

impl Stacks {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.values[..])
            + size_of_val(&self.answers[..])
            + size_of_val(&self.frames[..])
            + size_of_val(&self.shared[..])
    }

    pub(crate) fn new_stamp(&mut self) -> u64 {
        self.stamps += 1;
        self.stamps << 3
    }

    /// Empties the stacks after a run that was stopped.
    pub(crate) fn clear(&mut self) {
        *self = Stacks { stamps: self.stamps, ..Stacks::default() };
    }
}
