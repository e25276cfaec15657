//! Keeping an encoding within the thread's stack.
//!
//! A type can reach itself only through a pointer, a collection, a conversion or hand-written code,
//! so those check. Encoding has no limits to set, so it stops only where it knows that the stack is
//! about to end.

use crate::codec::decode::{Frame, is_large};
use crate::codec::format::Format;
use crate::codec::raw::{Out, stack};
use crate::{Result, SerialError, Serialize};

/// Whether a `T` is known to hold no type that could reach itself.
const fn is_flat<T: Serialize + ?Sized>() -> bool {
    T::__WRITES.facts().is_bounded() || T::__EQUAL_BYTES
}

/// Fails if the thread's stack is about to end.
#[inline]
pub(crate) fn expect_stack() -> Result<()> {
    if stack::left() == Some(0) { Err(SerialError::TooDeepToEncode) } else { Ok(()) }
}

/// Stops the optimizer from making a loop of the call before it. With no frames to run out of, a value
/// that holds itself would be written for ever.
#[inline(always)]
fn keep_frame() {
    core::hint::black_box(());
}

impl<F: Format> Out<'_, F> {
    /// Runs `write`, which writes values of type `T` one level down. After a failure it does not,
    /// since a value that holds itself twice would never end.
    #[inline(always)]
    pub(crate) fn deeper<T: Serialize + ?Sized>(
        mut self,
        write: impl FnOnce(Self) -> Self,
    ) -> Self {
        if const { cfg!(feature = "std") && !is_flat::<T>() } && !self.is_shallow() {
            core::hint::cold_path();
            self = self.examine_stack();
            if self.error().is_some() {
                return self;
            }
        }
        write(self)
    }

    /// Writes `value` one level down.
    #[inline(always)]
    pub(crate) fn put_deeper<T: Serialize + ?Sized>(self, value: &T) -> Self {
        let out = self.deeper::<T>(|out| out.put(value));
        if const { cfg!(feature = "std") && !is_flat::<T>() } {
            keep_frame();
        }
        out
    }

    /// As [`deeper`](Self::deeper), for code that may start an encoding of its own. That would not know
    /// what this one has taken, so this always looks at the thread's stack.
    #[inline]
    pub fn with_stack(mut self, write: impl FnOnce(Self) -> Self) -> Self {
        match expect_stack() {
            _ if self.error().is_some() => self,
            Ok(()) => {
                let out = write(self);
                keep_frame();
                out
            }
            Err(error) => self.fail(error),
        }
    }

    /// As [`with_stack`](Self::with_stack), for code that makes a `T`. If that is large, its frame is
    /// made only once it is known to fit.
    #[inline(always)]
    pub fn with_stack_for<T>(self, write: impl FnOnce(Self) -> Self) -> Self {
        if const { !is_large::<T>() } {
            return self.with_stack(write);
        }
        if stack::left().is_some_and(|left| left <= Frame::holding::<T>(3, 2).bytes()) {
            return self.fail(SerialError::TooDeepToEncode);
        }
        self.in_own_frame(write)
    }

    #[inline(never)]
    fn in_own_frame(self, write: impl FnOnce(Self) -> Self) -> Self {
        self.with_stack(write)
    }

    #[cold]
    #[inline(never)]
    fn examine_stack(self) -> Self {
        match expect_stack() {
            Ok(()) => self,
            Err(error) => self.fail(error),
        }
    }
}
