//! Keeping a decoding within the stack.
//!
//! `max_depth` counts levels, but what a level takes depends on the type and on the build. So the
//! stack pointer is checked too: at each level, before each frame that holds a large value, and
//! whenever hand-written code calls back.
//!
//! Rust does not say how large a frame is. Each estimate here covers one frame, and is kept close to
//! what the compiler takes, since a value that fits must not be refused. The `stack` tests hold them
//! from both sides. A debug build may be optimized too, so its estimate of a frame is never the lower.

use crate::codec::raw::budget::{UNASKED, kibibytes, unasked};
use crate::codec::raw::{ReadResult, Reader, Reads, Shape, stack};
use crate::{Config, Deserialize};

/// A value larger than this is read in a frame of its own, after a check that the frame fits.
const LARGE: usize = 1 << 10;

/// What each level of `max_depth` may take where the stack's size is not known. WebAssembly has
/// 1 MiB in all.
const LEVEL_IF_UNKNOWN: usize = kibibytes(if cfg!(target_family = "wasm") { 4 } else { 8 });
/// What it may take on a stack that is known to be larger, or that has no limit.
const LEVEL_AT_MOST: usize = kibibytes(512);

/// Whether a `T` must be kept out of any frame that has not been checked for it.
pub(crate) const fn is_large<T>() -> bool {
    size_of::<T>() > LARGE
}

/// The stack that a frame needs beyond an ordinary one.
#[derive(Debug, Clone, Copy)]
pub struct Frame(usize);

impl Frame {
    /// A frame with this many values of type `T`, in a debug build and in an optimized one.
    pub(crate) const fn holding<T>(in_debug: usize, optimized: usize) -> Self {
        Self::of(size_of::<T>(), in_debug, optimized)
    }

    /// A frame with this many copies of `size` bytes.
    const fn of(size: usize, in_debug: usize, optimized: usize) -> Self {
        let copies = if cfg!(debug_assertions) { in_debug } else { optimized };
        Self(if size > LARGE { size.saturating_mul(copies) } else { 0 })
    }

    /// A frame with the contents of both.
    pub(crate) const fn and(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// The frame that takes a `T` from its reader, and puts it on the heap.
    pub(crate) const fn moving<T>() -> Self {
        Self::holding::<T>(5, 2)
    }

    /// The frames of hand-written code that makes a `T`.
    pub(crate) const fn by_hand<T>() -> Self {
        Self::holding::<T>(8, 3)
    }

    /// The frame of `T`'s own reader.
    pub(crate) const fn reading<T>(shape: &Shape<T, Reads>) -> Self {
        Self::of_fields(shape).and(Self::of_history(shape))
    }

    /// What that frame, or the one that reads in place, needs for the fields with `was` or `retired`.
    pub(crate) const fn of_history<T>(shape: &Shape<T, Reads>) -> Self {
        Self::of(shape.held().changed, 26, 8).and(Self::of(shape.held().retired, 10, 5))
    }

    /// The frames that read a `T` from a batch. They are allowed much, since an owned value that is
    /// refused here is read from its native bytes.
    #[cfg(feature = "batch")]
    pub(crate) const fn in_batch<T>(shape: &Shape<T, Reads>) -> Self {
        Self::reading(shape).and(Self::reading(shape)).and(Self::holding::<T>(24, 6))
    }

    const fn of_fields<T>(shape: &Shape<T, Reads>) -> Self {
        let held = shape.held();
        match held.element {
            _ if !is_large::<T>() => Self(0),
            _ if shape.facts().is_by_hand() => Self::by_hand::<T>(),
            // An array of small elements is built in the place that its caller has for it.
            Some(..=LARGE) => Self::holding::<T>(3, 0),
            Some(element) => Self::holding::<T>(3, 2).and(Self::of(element, 8, 0)),
            // A debug build keeps the fields of all variants apart, and an optimized one up to two.
            None => {
                let more = held.fields.saturating_sub(size_of::<T>());
                let second = if more < size_of::<T>() { more } else { size_of::<T>() };
                Self::holding::<T>(6 + held.copies, 2)
                    .and(Self::of(more, 3, 0))
                    .and(Self::of(second, 0, 1))
            }
        }
    }

    pub(crate) const fn bytes(self) -> usize {
        self.0
    }
}

/// Where the stack pointer was when hand-written code last had dealings with its reader.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StackMark(usize);

impl Reader<'_, '_> {
    /// Returns whether `bytes` more of stack may be taken.
    #[inline(never)]
    pub(crate) fn stack_has(&self, bytes: usize) -> bool {
        let (config, left) = (self.config, stack::left());
        let origin = self.budget.stack.floor.wrapping_add(unasked(config));
        let used =
            usize::try_from(origin.wrapping_sub(stack::pointer()).cast_signed()).unwrap_or(0);
        // A level of hand-written code may be larger than its type shows, so expect one more
        // like those so far.
        let next = match config.max_depth.saturating_sub(self.budget.depth_left) {
            depth @ 1.. if self.budget.stack.ran_user_code => bytes.max(used / depth.max(2)),
            _ => bytes,
        };
        // So may code that calls itself with no level between, and the large parts that it reads.
        let step = self.budget.stack.widest_step as usize;
        let next = next.max(step.saturating_mul(4).min(used.saturating_sub(step) / 2));
        if left.is_some_and(|left| next >= left) {
            return false;
        }
        let per_level = if left.is_some() { LEVEL_AT_MOST } else { LEVEL_IF_UNKNOWN };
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

    /// Runs `read`. If its `frame` holds large values, that is made only once it is known to fit.
    #[inline(always)]
    pub(crate) fn with_stack<R>(
        &mut self,
        frame: Frame,
        read: impl FnOnce(&mut Self) -> ReadResult<R>,
    ) -> ReadResult<R> {
        self.expect_stack(frame.0)?;
        self.in_own_frame(read)
    }

    /// As [`with_stack`](Self::with_stack), if the values in the frame, of type `T`, are large.
    #[inline(always)]
    pub(crate) fn with_stack_for<T, R>(
        &mut self,
        frame: Frame,
        read: impl FnOnce(&mut Self) -> ReadResult<R>,
    ) -> ReadResult<R> {
        if const { is_large::<T>() } { self.with_stack(frame, read) } else { read(self) }
    }

    /// Reads a `T`, and gives it to `keep`, which moves it off the stack. If it is large, the
    /// copies that `keep` makes are not on the stack while it is read.
    #[inline(always)]
    pub(crate) fn read_and_keep<T, R>(
        &mut self,
        read: impl FnOnce(&mut Self) -> ReadResult<T>,
        keep: impl FnOnce(T) -> R,
    ) -> ReadResult<R> {
        if const { is_large::<T>() } {
            self.with_stack(Frame::moving::<T>(), |reader| read(reader).map(keep))
        } else {
            read(self).map(keep)
        }
    }

    /// Reads a new value over `place`.
    #[inline(always)]
    pub fn replace<T>(
        &mut self,
        place: &mut T,
        read: impl FnOnce(&mut Self) -> ReadResult<T>,
    ) -> ReadResult<()> {
        self.read_and_keep(read, |value| *place = value)
    }

    /// As [`replace`](Self::replace), where `read` is the whole of `T`'s reader, which has not been checked for.
    #[inline(always)]
    pub fn rebuild<T: Deserialize>(
        &mut self,
        place: &mut T,
        read: impl FnOnce(&mut Self) -> ReadResult<T>,
    ) -> ReadResult<()> {
        self.replace(place, |reader| {
            if const { Frame::reading(&T::__READS).bytes() > 0 } {
                reader.with_stack(const { Frame::reading(&T::__READS) }, read)
            } else {
                read(reader)
            }
        })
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
            self.examine_stack(0)?;
            self.budget.stack.ran_user_code = true;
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
