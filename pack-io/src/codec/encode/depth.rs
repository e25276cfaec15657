//! Counting levels as a reader does, so that a record file gets no value that is past its `max_depth`.
//!
//! Only a file's writer sets a limit. Any other encoding pays one untaken branch for each level, and
//! nothing without the feature `file`.

use crate::codec::format::Format;
use crate::codec::raw::Out;
use crate::codec::raw::budget::Conversions;
use crate::{SerialError, Serialize};

/// How deep an encoding is, and may be.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    max: usize,
    open: usize,
    conversions: Conversions,
}

impl Depth {
    #[cfg(feature = "file")]
    pub(crate) fn at_most(max: usize) -> Self {
        Self { max, open: 0, conversions: Conversions::default() }
    }
}

impl<F: Format> Out<'_, F> {
    /// Opens `levels` levels. If they are empty, a reader does not count them.
    #[inline(always)]
    pub(crate) fn descend(mut self, levels: usize, is_empty: bool) -> Self {
        let Some(depth) = self.depth() else { return self };
        core::hint::cold_path();
        depth.open += levels;
        if depth.open > depth.max && !is_empty { self.too_deep() } else { self }
    }

    /// Closes the `levels` that [`descend`](Self::descend) opened.
    #[inline(always)]
    pub(crate) fn ascend(mut self, levels: usize) -> Self {
        if let Some(depth) = self.depth() {
            core::hint::cold_path();
            depth.open -= levels;
        }
        self
    }

    /// Runs `write` for what is inside a pointer or a collection, which holds `len` values of type `T`.
    #[inline(always)]
    pub(crate) fn level<T: Serialize + ?Sized>(
        self,
        len: usize,
        write: impl FnOnce(Self) -> Self,
    ) -> Self {
        let out = self.descend(1, len == 0);
        // A type of bounded size has no levels of its own, so one branch does for both steps.
        if const { T::__WRITES.facts().is_bounded() } {
            write(out.ascend(1))
        } else {
            write(out).ascend(1)
        }
    }

    /// Runs `write` for a `T` that is converted to a `Target`. That is a level if it lies directly in
    /// another `T`.
    #[inline(always)]
    pub fn converted<T, Target>(mut self, write: impl FnOnce(Self) -> Self) -> Self {
        let outer = self.depth().copied();
        let id = core::any::type_name::<T>().as_ptr().addr();
        let is_cycle = self
            .depth()
            .is_some_and(|depth| depth.conversions.open(id, depth.max.saturating_sub(depth.open)));
        let out = self.descend(is_cycle.into(), !is_cycle);
        out.with_stack_for::<(T, Target)>(write).with_depth(outer)
    }

    #[cold]
    #[inline(never)]
    fn too_deep(mut self) -> Self {
        let max_depth = self.depth().map_or(0, |depth| depth.max);
        self.fail(SerialError::DepthLimitExceeded { max_depth })
    }
}
