//! Keeping a decoding within its limits: memory, depth, elements that take no bytes, and stack.
//!
//! `max_depth` counts levels, but what a level takes depends on the type and on the build. So the
//! stack pointer is checked too: at each level, before each frame that holds a large value, and
//! whenever hand-written code calls back.

use crate::codec::raw::budget::{ON_TRUST, UNASKED, kibibytes, unasked};
#[cfg(feature = "alloc")]
use crate::codec::raw::list::SMALL;
use crate::codec::raw::{ReadFailed, ReadResult, Reader, stack};
use crate::{Config, SerialError};

/// The memory that each byte of input adds to that.
#[cfg(feature = "alloc")]
pub(super) const TRUST_PER_BYTE: usize = 4;

/// A value larger than this is read in a frame of its own, after a check that the frame fits.
const LARGE: usize = 1 << 10;
/// The most copies of a large value that one frame is expected to hold.
const COPIES: usize = if cfg!(debug_assertions) { 12 } else { 4 };

/// The most that is kept free at the end of a thread's stack, for frames that are not checked.
const RESERVE: usize = kibibytes(256);
/// What each level of `max_depth` may take where the stack's size is not known. WebAssembly has
/// 1 MiB in all.
const LEVEL_IF_UNKNOWN: usize = kibibytes(if cfg!(target_family = "wasm") { 4 } else { 8 });
/// What it may take on a stack that is known to be larger, or that has no limit.
const LEVEL_AT_MOST: usize = kibibytes(512);

/// Whether a `T` must be kept out of any frame that has not been checked for it.
pub(crate) const fn is_large<T>() -> bool {
    size_of::<T>() > LARGE
}

/// Returns the stack that a frame with values of type `T` needs beyond an ordinary one.
pub(crate) const fn frame_for<T>() -> usize {
    if is_large::<T>() { size_of::<T>().saturating_mul(COPIES) } else { 0 }
}

/// Where the stack pointer was when hand-written code last had dealings with its reader.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StackMark(usize);

impl Reader<'_, '_> {
    /// Counts `bytes` against `max_memory`, and returns whether they may be allocated before the
    /// input has backed them.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    pub(crate) fn charge(&mut self, bytes: usize) -> ReadResult<bool> {
        let Config { max_memory, max_alloc, .. } = *self.config;
        let before = self.budget.spent();
        let Some(spent) = before.checked_add(bytes).filter(|spent| *spent <= max_memory) else {
            return Err(self.fail(SerialError::MemoryLimitExceeded { max_memory }));
        };
        let input = self.arrived().len().max(self.position());
        let trusted = input.saturating_mul(TRUST_PER_BYTE).saturating_add(ON_TRUST);
        let allowance = trusted.saturating_sub(spent).max(SMALL);
        self.budget.allowance = allowance.min(max_memory - spent).min(max_alloc);
        self.budget.granted = spent + self.budget.allowance;
        Ok(spent <= trusted || bytes <= SMALL)
    }

    /// Returns what is left of `max_memory`.
    #[cfg(feature = "alloc")]
    pub(crate) fn memory_left(&self) -> usize {
        self.config.max_memory.saturating_sub(self.budget.spent())
    }

    /// Counts `bytes` that are about to be allocated against `max_memory`.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn pay(&mut self, bytes: usize) -> ReadResult<()> {
        if self.budget.spend(bytes) { Ok(()) } else { self.charge(bytes).map(drop) }
    }

    /// Counts `count` elements against `max_empty_items`.
    #[cold]
    pub(crate) fn count_empty(&mut self, count: usize) -> ReadResult<()> {
        let max_empty_items = self.config.max_empty_items;
        self.budget.empty_items = self.budget.empty_items.saturating_add(count);
        if self.budget.empty_items > max_empty_items {
            return Err(self.fail(SerialError::EmptyItemLimitExceeded { max_empty_items }));
        }
        Ok(())
    }

    /// Goes one level deeper. On success, [`ascend`](Self::ascend) must follow.
    #[inline(always)]
    pub(crate) fn descend(&mut self) -> ReadResult<()> {
        if self.budget.depth_left == 0 || !self.budget.stack.plainly_has(0) {
            core::hint::cold_path();
            self.examine_depth()?;
        }
        self.budget.depth_left -= 1;
        Ok(())
    }

    /// Comes back one level.
    #[inline(always)]
    pub(crate) fn ascend(&mut self) {
        self.budget.depth_left += 1;
    }

    #[cold]
    #[inline(never)]
    fn examine_depth(&mut self) -> ReadResult<()> {
        if self.budget.depth_left == 0 { Err(self.too_deep()) } else { self.examine_stack(0) }
    }

    /// Returns whether `bytes` more of stack may be taken.
    #[inline(never)]
    pub(crate) fn stack_has(&self, bytes: usize) -> bool {
        let (here, config, thread) = (stack::pointer(), self.config, stack::of_thread());
        let origin = self.budget.stack.floor.wrapping_add(unasked(config));
        let used = usize::try_from(origin.wrapping_sub(here).cast_signed()).unwrap_or(0);
        let is_known = thread.contains(&here);
        // A level of hand-written code may be larger than its type shows, so expect one more
        // like those so far.
        let next = match config.max_depth.saturating_sub(self.budget.depth_left) {
            0 => bytes,
            depth => bytes.max(used / (depth + 1)),
        };
        if is_known && next.saturating_add(RESERVE.min(thread.len() / 8)) > here - thread.start {
            return false;
        }
        let per_level = if is_known { LEVEL_AT_MOST } else { LEVEL_IF_UNKNOWN };
        let levels = config.max_depth.max(Config::DEFAULT.max_depth);
        used.saturating_add(bytes) <= config.max_stack.unwrap_or(levels.saturating_mul(per_level))
    }

    /// Fails unless `bytes` more of stack may be taken.
    #[inline(always)]
    pub(crate) fn expect_stack(&mut self, bytes: usize) -> ReadResult<()> {
        if self.budget.stack.plainly_has(bytes) {
            return Ok(());
        }
        core::hint::cold_path();
        self.examine_stack(bytes)
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn examine_stack(&mut self, bytes: usize) -> ReadResult<()> {
        if self.stack_has(bytes) { Ok(()) } else { Err(self.too_deep()) }
    }

    #[cold]
    pub(crate) fn too_deep(&mut self) -> ReadFailed {
        self.fail(SerialError::DepthLimitExceeded { max_depth: self.config.max_depth })
    }

    /// Runs `read`, whose frame holds values of type `T`. If those are large, the frame is made
    /// only once it is known to fit.
    #[inline(always)]
    pub(crate) fn with_stack_for<T, R>(
        &mut self,
        read: impl FnOnce(&mut Self) -> ReadResult<R>,
    ) -> ReadResult<R> {
        if const { is_large::<T>() } {
            self.expect_stack(frame_for::<T>())?;
            self.in_own_frame(read)
        } else {
            read(self)
        }
    }

    #[inline(never)]
    fn in_own_frame<R>(&mut self, read: impl FnOnce(&mut Self) -> ReadResult<R>) -> ReadResult<R> {
        read(self)
    }

    /// Prepares to run hand-written code. That may start a decoding of its own, which measures
    /// from a new origin, so each decoding compares with the thread's stack once.
    #[inline(always)]
    pub(crate) fn before_user_code(&mut self) -> ReadResult<StackMark> {
        if !self.budget.stack.ran_user_code {
            self.budget.stack.ran_user_code = true;
            self.examine_stack(0)?;
        }
        Ok(StackMark(stack::pointer()))
    }

    /// Checks the stack when hand-written code calls back. If the call comes on another stack,
    /// such as a coroutine's, what was left of the allowance moves there.
    #[inline(always)]
    pub(crate) fn after_user_code(&mut self, bookmark: &mut StackMark) -> ReadResult<()> {
        let here = stack::pointer();
        let before = core::mem::replace(&mut bookmark.0, here);
        if here.abs_diff(before) > UNASKED {
            core::hint::cold_path();
            self.budget.stack.follow(before, here);
        }
        self.expect_stack(0)
    }
}

/// Watches a collection for elements that take no bytes.
pub(crate) struct EmptyItemWatch {
    watching: bool,
    position: usize,
}

impl EmptyItemWatch {
    /// Starts before the first element, each of which takes at least `min` bytes.
    #[inline(always)]
    pub(crate) fn new(reader: &mut Reader<'_, '_>, min: usize) -> Self {
        Self { watching: min == 0, position: if min == 0 { reader.position() } else { 0 } }
    }

    /// Looks at the element just read, which `missing` more follow.
    #[inline(always)]
    pub(crate) fn check(&mut self, reader: &mut Reader<'_, '_>, missing: usize) -> ReadResult<()> {
        if self.watching
            && core::mem::replace(&mut self.position, reader.position()) == self.position
        {
            // The rest will find the same input and take none of it either.
            self.watching = false;
            reader.count_empty(missing + 1)?;
        }
        Ok(())
    }
}
