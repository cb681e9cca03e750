//! Large blocks of memory on large pages. A growing store otherwise spends a third of its time in page faults.

use std::alloc::{GlobalAlloc, Layout, System};

/// A smaller block could take a good deal more memory on large pages.
#[cfg(target_os = "linux")]
const LARGE: usize = 16 << 20;

/// The system's allocator, which asks Linux for large pages where a block is large.
pub struct HugePages;

fn advised(block: *mut u8, _size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if _size >= LARGE && !block.is_null() {
        // Advice on a part of a mapping would split it, and then it could no longer grow in place.
        let skew = block.addr() % rustix::param::page_size();
        let start = block.wrapping_sub(skew).cast();
        let advice = rustix::mm::Advice::LinuxHugepage;
        // SAFETY: these are the pages that hold the block, and this advice changes no contents.
        _ = unsafe { rustix::mm::madvise(start, _size + skew, advice) };
    }
    block
}

// SAFETY: each method is the system allocator's, with the same arguments and the same result.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and the block is the system's.
        unsafe { System.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and the block is the system's.
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }
}
