//! The one argument of native code.

use rewrite_core::machine::native::{Assistant, Counters};
use rewrite_core::{Frame, Store, Term};

/// How many words may be allocated after one look at `top_limit`.
pub const ROOM: usize = 64;
/// What is set aside before a run, so that it seldom stops for lack of room.
const SPARE_CELLS: usize = 64 * ROOM;

#[repr(C)]
pub struct Context<'a> {
    pub cells: *mut Term,
    /// The next free address of the store, and the last at which there is [`ROOM`] and no collection is due.
    pub top: usize,
    pub top_limit: usize,
    /// The current window, and the last place at which a whole one fits.
    pub base: *mut Term,
    pub base_limit: *mut Term,
    /// The next free frame, and the end of those that there is room for.
    pub frame: *mut Frame,
    pub frame_limit: *mut Frame,
    pub fuel: u64,
    pub uses: *mut u64,
    pub globals: *const Term,
    /// The address of the next instruction.
    pub pc: u64,
    pub counters: Counters,
    /// Only the functions that native code calls use these.
    pub store: &'a mut Store,
    pub assistant: Option<Assistant<'a>>,
}

impl Context<'_> {
    /// Lets native code read the store's cells, and add to them.
    #[inline(always)]
    pub fn lend_cells(&mut self) {
        let cells = self.store.cells_mut();
        if cells.capacity() - cells.len() < SPARE_CELLS {
            cells.reserve(SPARE_CELLS);
        }
        self.top = cells.len();
        // An address has 32 bits.
        let end = least(cells.capacity(), u32::MAX as usize) - ROOM;
        self.top_limit = least(end, self.counters.nursery_end as usize);
        self.cells = cells.as_mut_ptr();
    }

    /// Tells the store of the cells that native code has added.
    #[inline(always)]
    pub fn return_cells(&mut self) {
        // SAFETY: the code has written every word below `top`, and stays within the capacity.
        unsafe { self.store.cells_mut().set_len(self.top) };
    }
}

/// This crate is built for size, and so would call `min`.
#[inline(always)]
fn least(one: usize, other: usize) -> usize {
    if one < other { one } else { other }
}

/// The offset of a field.
macro_rules! field {
    ($($name:ident).+) => {
        std::mem::offset_of!(crate::context::Context<'_>, $($name).+) as i32
    };
}
pub(crate) use field;
