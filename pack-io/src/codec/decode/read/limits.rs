//! Keeping a decoding within its limits: memory, depth, and elements that take no bytes.

#[cfg(feature = "alloc")]
use crate::codec::raw::SMALL_CODE;
use crate::codec::raw::budget::ON_TRUST;
#[cfg(feature = "alloc")]
use crate::codec::raw::list::SMALL;
use crate::codec::raw::{ReadFailed, ReadResult, Reader};
use crate::{Config, SerialError};

/// The memory that each byte of input adds to that.
#[cfg(feature = "alloc")]
pub(super) const TRUST_PER_BYTE: usize = 4;

/// What an allocation counts as where a few bytes can stand for many of them.
#[cfg(any(feature = "batch", feature = "columnar"))]
pub(crate) const SMALLEST_ALLOCATION: usize = 32;

impl Reader<'_, '_> {
    /// Counts `bytes` against `max_memory`, and returns whether they may be allocated before the
    /// input has backed them. They stand for at least the next `len` bytes of that.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    pub(crate) fn charge(&mut self, bytes: usize, len: usize) -> ReadResult<bool> {
        let Config { max_memory, max_alloc, .. } = *self.config;
        let before = self.budget.spent();
        let room = max_memory.saturating_sub(self.buffered(len));
        let Some(spent) = before.checked_add(bytes).filter(|spent| *spent <= room) else {
            return Err(self.fail(SerialError::MemoryLimitExceeded { max_memory }));
        };
        let input = self.arrived().len().max(self.position());
        let trusted = input.saturating_mul(TRUST_PER_BYTE).saturating_add(ON_TRUST);
        let allowance = trusted.saturating_sub(spent).max(SMALL);
        self.budget.allowance = allowance.min(room - spent).min(max_alloc);
        #[cfg(feature = "columnar")]
        if let Some(count) = &mut self.budget.allocations {
            (*count, self.budget.allowance) = (count.saturating_add(1), 0);
        }
        self.budget.granted = spent + self.budget.allowance;
        let is_trusted = spent <= trusted || bytes <= SMALL;
        // A microcontroller has no memory of that size, and saves the flash.
        if is_trusted && (!SMALL_CODE || cfg!(feature = "std")) {
            self.expect_allocatable(bytes)?;
        }
        Ok(is_trusted)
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
        if self.budget.spend(bytes) { Ok(()) } else { self.charge(bytes, 0).map(drop) }
    }

    /// As [`pay`](Self::pay), for the rows of a table, which the input does not back.
    #[cfg(feature = "columnar")]
    pub(crate) fn pay_for_rows(&mut self, bytes: usize) -> ReadResult<()> {
        let max_memory = self.config.expansion_budget(self.arrived().len().max(self.position()));
        if self.budget.spent().saturating_add(bytes) > max_memory {
            return Err(self.fail(SerialError::MemoryLimitExceeded { max_memory }));
        }
        self.pay(bytes)
    }

    /// Runs `read`, and returns its result with what a clone of that takes. Allocators round small pieces up.
    #[cfg(feature = "columnar")]
    #[inline(always)]
    pub(crate) fn weighed<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> ReadResult<T>,
    ) -> ReadResult<(T, usize)> {
        let (before, outer) = (self.budget.spent(), self.budget.allocations.replace(0));
        (self.budget.granted, self.budget.allowance) = (before, 0);
        let result = read(self);
        let count = self.budget.allocations.unwrap_or(0);
        self.budget.allocations = outer.map(|outer| outer.saturating_add(count));
        let least = (count as usize).saturating_mul(SMALLEST_ALLOCATION);
        result.map(|value| (value, least.max(self.budget.spent() - before)))
    }

    /// Fails if the system would refuse a large allocation of `bytes`, where a collection would abort.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn expect_allocatable(&mut self, bytes: usize) -> ReadResult<()> {
        #[cold]
        #[inline(never)]
        fn try_out(bytes: usize) -> crate::Result<()> {
            let mut trial = alloc::vec::Vec::<u8>::new();
            let reserved = trial.try_reserve_exact(bytes);
            // The optimizer would take an allocation that is never used for granted.
            core::hint::black_box(trial);
            reserved.map_err(|_| SerialError::AllocationFailed { bytes })
        }
        if bytes < crate::base::config::capped(32 << 20) {
            Ok(())
        } else {
            self.check(try_out(bytes))
        }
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

    #[cold]
    pub(crate) fn too_deep(&mut self) -> ReadFailed {
        self.fail(SerialError::DepthLimitExceeded { max_depth: self.config.max_depth })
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
