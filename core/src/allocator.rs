//! The global allocator: the system's, with huge pages for large columns.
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
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Filling a large column with 4 KiB pages spends more time in page faults than in the work.
#[inline]
fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        report_refusal();
    }
    choose_pages(block, size, true);
    block
}

/// Rust will abort next, as a plugin with a bug would. A signal reaches the program from any shared
/// library, and this one is ignored by a program that has not asked for it.
#[cold]
fn report_refusal() {
    #[cfg(unix)]
    // SAFETY: any thread may raise a signal.
    unsafe {
        libc::raise(libc::SIGURG);
    }
}

/// Gives small pages to a column that is filled one edit at a time.
///
/// A virtual machine hands its free huge pages back to its host, and takes milliseconds to get each
/// again, while small ones are recycled. There are only so many of those, so a vast column does without.
pub(crate) fn advise_growing<T>(column: &mut Vec<T>) {
    const RECYCLED_BYTES: usize = 384 << 20;
    let size = column.capacity() * size_of::<T>();
    choose_pages(column.as_mut_ptr().cast(), size, size > RECYCLED_BYTES);
}

#[cfg(target_os = "linux")]
#[inline]
fn choose_pages(block: *mut u8, size: usize, huge: bool) {
    const PAGE: usize = 4096;
    if size >= 4 << 20 && !block.is_null() {
        // Whole pages, so that the mapping is not split and can still be grown in place.
        let lead = block.addr() % PAGE;
        let advice = if huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
        // SAFETY: the pages hold the block, and this advice changes only how they are backed.
        unsafe { libc::madvise(block.wrapping_sub(lead).cast(), size + lead, advice) };
    }
}

#[cfg(not(target_os = "linux"))]
fn choose_pages(_block: *mut u8, _size: usize, _huge: bool) {}
