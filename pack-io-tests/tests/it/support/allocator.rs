//! A global allocator that keeps its counts per thread, so tests can run side by side.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static LARGEST: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn record_allocation(growth: isize) {
    LIVE.set(LIVE.get().wrapping_add(growth));
    PEAK.set(PEAK.get().max(LIVE.get()));
    CALLS.set(CALLS.get() + 1);
}

// SAFETY: every call fails or goes to `System` unchanged, and the counters neither allocate nor unwind.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST.get() {
            return std::ptr::null_mut();
        }
        record_allocation(layout.size() as isize);
        // SAFETY: the caller meets the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        if new_size > LARGEST.get() {
            return std::ptr::null_mut();
        }
        record_allocation(new_size as isize - layout.size() as isize);
        // SAFETY: the caller meets the same contract, and `block` came from `System`.
        unsafe { System.realloc(block, layout, new_size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get().wrapping_sub(layout.size() as isize));
        // SAFETY: the caller meets the same contract, and `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The heap use of one piece of work.
#[derive(Debug)]
pub struct Usage {
    /// The most bytes held at once, beyond what the thread held before.
    pub peak: usize,
    /// The number of allocations and reallocations.
    pub allocations: usize,
}

pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    let (live, calls) = (LIVE.get(), CALLS.get());
    PEAK.set(live);
    let result = work();
    let usage = Usage { peak: (PEAK.get() - live) as usize, allocations: CALLS.get() - calls };
    (result, usage)
}

/// The bytes that `work` allocated and did not free.
pub fn retained_by(work: impl FnOnce()) -> isize {
    let before = LIVE.get();
    work();
    LIVE.get() - before
}

/// Runs `work` as on a system that has no piece of memory above `largest`.
pub fn refusing_above(largest: usize, work: impl FnOnce()) {
    LARGEST.set(largest);
    work();
    LARGEST.set(usize::MAX);
}
