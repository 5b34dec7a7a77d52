//! The global allocator: the system's, with huge pages for large columns that are made whole.
//!
//! Host and plugins then share one heap, so either may free what the other allocated.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

struct SystemHeap;

#[global_allocator]
static HEAP: SystemHeap = SystemHeap;

// SAFETY: every call goes to `System` unchanged, and the advice alters no memory.
unsafe impl GlobalAlloc for SystemHeap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        advise(unsafe { System.alloc(layout) }, layout.size(), Pages::Huge)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size(), Pages::Huge)
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let pages = if size > layout.size() { Pages::Small } else { Pages::Huge };
        // SAFETY: the caller upholds the same contract.
        advise(unsafe { System.realloc(block, layout, size) }, size, pages)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pages {
    /// Filling a large column at once with 4 KiB pages spends more time in faults than in the work.
    Huge,
    /// A column that grows is filled slowly, and perhaps never. Small pages are then recycled ones,
    /// while a virtual machine gives its free huge pages back, and takes milliseconds to get each again.
    Small,
}

#[cfg(target_os = "linux")]
#[inline]
fn advise(block: *mut u8, size: usize, pages: Pages) -> *mut u8 {
    const PAGE: usize = 4096;
    if size >= 4 << 20 && !block.is_null() {
        // Whole pages, so that the mapping is not split and can still be grown in place.
        let lead = block.addr() % PAGE;
        let advice = if pages == Pages::Huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
        // SAFETY: the pages hold the block, and this advice changes only how they are backed.
        unsafe { libc::madvise(block.wrapping_sub(lead).cast(), size + lead, advice) };
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn advise(block: *mut u8, _size: usize, _pages: Pages) -> *mut u8 {
    block
}
