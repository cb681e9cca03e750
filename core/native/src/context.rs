//! The one argument of native code.

use rewrite_core::machine::native::Counters;
use rewrite_core::{Frame, Term};

/// How many words may be allocated after one look at `top_limit`.
pub const ROOM: usize = 64;

#[repr(C)]
pub struct Context {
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
}

/// The offset of a field.
macro_rules! field {
    ($($name:ident).+) => {
        std::mem::offset_of!(crate::context::Context, $($name).+) as i32
    };
}
pub(crate) use field;
