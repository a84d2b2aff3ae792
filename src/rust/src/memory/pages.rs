//! Asks Linux for huge pages behind large buffers.
//!
//! A buffer of many megabytes comes fresh from the kernel, and touching it 4 kB
//! at a time takes longer than the arithmetic that fills it.

use std::alloc::{GlobalAlloc, Layout, System};

/// The size of a huge page.
const HUGE: usize = 2 << 20;

/// Advises huge pages for the whole ones within a buffer. It is only advice, so
/// a refusal changes nothing but the speed.
pub fn prefer_huge(start: *mut u8, bytes: usize) {
    if bytes >= 2 * HUGE && !start.is_null() {
        let skipped = start.align_offset(HUGE);
        advise(start.wrapping_add(skipped), (bytes - skipped) / HUGE * HUGE);
    }
}

#[cfg(target_os = "linux")]
fn advise(start: *mut u8, bytes: usize) {
    // SAFETY: this advice neither reads nor changes the memory's contents.
    unsafe { libc::madvise(start.cast(), bytes, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *mut u8, _: usize) {}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let start = unsafe { System.alloc(layout) };
        prefer_huge(start, layout.size());
        start
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let start = unsafe { System.alloc_zeroed(layout) };
        prefer_huge(start, layout.size());
        start
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        unsafe { System.realloc(start, layout, bytes) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        unsafe { System.dealloc(start, layout) }
    }
}
