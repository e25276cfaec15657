//! The methods of [`Reader`](crate::codec::raw::Reader), grouped by what they read.
//!
//! Most have a fast path, which is inlined and takes only input that is plainly right, and a `_slow`
//! twin that handles everything else and alone decides what is refused.

mod bytes;
#[cfg(feature = "alloc")]
mod collections;
mod former;
mod hand_written;
mod limits;
mod numbers;
mod stack;
mod values;
mod versioned;

#[cfg(feature = "alloc")]
pub(crate) use collections::deserialize_items;
pub use former::Former;
pub(crate) use limits::EmptyItemWatch;
#[cfg(feature = "batch")]
pub(crate) use limits::SMALLEST_ALLOCATION;
pub(super) use stack::StackMark;
pub(crate) use stack::{Frame, is_large};

use crate::codec::raw::ReadResult;

/// Passes on the result of a slow path. Its failure gets a branch of its own, which the fence
/// keeps from being merged into the fast path: that would then have to test for it too.
#[inline(always)]
fn from_slow_path<T>(result: ReadResult<T>) -> ReadResult<T> {
    result
        .inspect_err(|_| core::sync::atomic::compiler_fence(core::sync::atomic::Ordering::Acquire))
}
