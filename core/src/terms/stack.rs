//! Recursion that is limited by memory alone.

use std::cell::Cell;

const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 2 << 20;

thread_local! {
    static SEGMENTS: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, on a new piece of stack if this one is nearly full.
///
/// Every function that recurses on the shape of its input calls itself through this.
#[inline]
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) { work() } else { on_new_segment(work) }
}

#[cold]
#[inline(never)]
fn on_new_segment<T>(work: impl FnOnce() -> T) -> T {
    SEGMENTS.set(SEGMENTS.get() + 1);
    let result = stacker::grow(SEGMENT, work);
    SEGMENTS.set(SEGMENTS.get() - 1);
    result
}

/// The extra stack in use, which counts towards the memory limit.
pub(crate) fn stack_bytes() -> usize {
    SEGMENTS.get() * SEGMENT
}
