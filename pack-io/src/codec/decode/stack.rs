//! Keeping a decoding within its stack.
//!
//! `max_depth` counts levels, but what a level takes depends on the type and on the build. So the
//! stack pointer is checked too: at each level, before each frame that holds a large value, and
//! whenever hand-written code calls back.

use super::Step;
use crate::codec::raw::{Reader, stack};
use crate::{Config, SerialError};

/// The stack that a decoding may take before the system is asked how much there is.
const UNASKED: usize = kibibytes(16);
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
/// Where no stack's bounds are known, a step larger than this is taken for a switch of stacks.
const SWITCH: usize = kibibytes(1024);

const fn kibibytes(count: u32) -> usize {
    crate::base::config::capped(count << 10)
}

/// Whether a `T` must be kept out of any frame that has not been checked for it.
pub(crate) const fn is_large<T>() -> bool {
    size_of::<T>() > LARGE
}

/// Returns the stack that a frame with values of type `T` needs beyond an ordinary one.
pub(crate) const fn frame_for<T>() -> usize {
    if is_large::<T>() { size_of::<T>().saturating_mul(COPIES) } else { 0 }
}

#[inline(always)]
fn unasked(config: &Config) -> usize {
    config.max_stack.map_or(UNASKED, |max_stack| max_stack.min(UNASKED))
}

/// Where one outermost call began on the stack.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StackGuard {
    /// That place less [`unasked`], wrapping. Above this, no closer look is needed.
    floor: usize,
    /// Whether hand-written code has run yet.
    entered_by_hand: bool,
}

impl StackGuard {
    /// Measures from the caller's frame.
    #[inline(always)]
    pub(crate) fn new(config: &Config) -> Self {
        Self { floor: stack::pointer().wrapping_sub(unasked(config)), entered_by_hand: false }
    }

    #[inline(always)]
    pub(super) fn plainly_has(self, bytes: usize) -> bool {
        let above = stack::pointer().wrapping_sub(self.floor).cast_signed();
        isize::try_from(bytes).is_ok_and(|bytes| above >= bytes)
    }

    /// Moves the origin along with the stack pointer, if that has gone to another stack.
    #[cold]
    #[inline(never)]
    fn follow(&mut self, from: usize, to: usize) {
        let thread = stack::of_thread();
        let has_switched = match (thread.contains(&from), thread.contains(&to)) {
            (false, false) => from.abs_diff(to) > SWITCH,
            (was_on_it, is_on_it) => was_on_it != is_on_it,
        };
        if has_switched {
            self.floor = self.floor.wrapping_add(to.wrapping_sub(from));
        }
    }
}

/// Where the stack pointer was when hand-written code last had dealings with its reader.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bookmark(usize);

impl Reader<'_, '_> {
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
    pub(crate) fn expect_stack(&mut self, bytes: usize) -> Step<()> {
        if self.budget.stack.plainly_has(bytes) {
            return Ok(());
        }
        core::hint::cold_path();
        self.examine_stack(bytes)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn examine_stack(&mut self, bytes: usize) -> Step<()> {
        if self.stack_has(bytes) { Ok(()) } else { Err(self.too_deep()) }
    }

    #[cold]
    pub(crate) fn too_deep(&mut self) -> super::Fail {
        self.fail(SerialError::DepthLimitExceeded { max_depth: self.config.max_depth })
    }

    /// Runs `read`, whose frame holds values of type `T`. If those are large, the frame is made
    /// only once it is known to fit.
    #[inline(always)]
    pub(crate) fn holding<T, R>(&mut self, read: impl FnOnce(&mut Self) -> Step<R>) -> Step<R> {
        if const { is_large::<T>() } {
            self.expect_stack(frame_for::<T>())?;
            self.in_own_frame(read)
        } else {
            read(self)
        }
    }

    #[inline(never)]
    fn in_own_frame<R>(&mut self, read: impl FnOnce(&mut Self) -> Step<R>) -> Step<R> {
        read(self)
    }

    /// Prepares to run hand-written code. That may start a decoding of its own, which measures
    /// from a new origin, so each decoding compares with the thread's stack once.
    #[inline(always)]
    pub(super) fn leave_to_hand(&mut self) -> Step<Bookmark> {
        if !self.budget.stack.entered_by_hand {
            self.budget.stack.entered_by_hand = true;
            self.examine_stack(0)?;
        }
        Ok(Bookmark(stack::pointer()))
    }

    /// Checks the stack when hand-written code calls back. If the call comes on another stack,
    /// such as a coroutine's, what was left of the allowance moves there.
    #[inline(always)]
    pub(super) fn return_from_hand(&mut self, bookmark: &mut Bookmark) -> Step<()> {
        let here = stack::pointer();
        let before = core::mem::replace(&mut bookmark.0, here);
        if here.abs_diff(before) > UNASKED {
            core::hint::cold_path();
            self.budget.stack.follow(before, here);
        }
        self.expect_stack(0)
    }
}
