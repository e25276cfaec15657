//! What one value has used of its limits.

use super::{StackGuard, Step};
use crate::codec::raw::Reader;
#[cfg(feature = "alloc")]
use crate::codec::raw::list::SMALL;
use crate::{Config, SerialError};

/// The memory that may be taken on a claim's word alone, before counting the input.
const ON_TRUST: usize = 256 << 10;
/// The memory that each byte of input adds to that.
#[cfg(feature = "alloc")]
pub(super) const TRUST_PER_BYTE: usize = 4;

/// The counters of one value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    /// Memory that may be taken with no further thought: it is within `max_memory`, within
    /// `max_alloc`, and on trust. So one comparison checks all three.
    allowance: usize,
    /// The memory taken so far, plus the allowance.
    granted: usize,
    pub(crate) depth_left: usize,
    pub(crate) stack: StackGuard,
    empty_items: usize,
    /// A versioned body with a length below this needs no closer look.
    pub(super) short_body_below: u8,
    /// Whether the collection that is about to be read has been charged for already.
    pub(super) prepaid: bool,
}

impl Budget {
    #[inline(always)]
    pub(crate) fn new(config: &Config) -> Self {
        let allowance = ON_TRUST.min(config.max_alloc).min(config.max_memory);
        Self {
            allowance,
            granted: allowance,
            depth_left: config.max_depth,
            stack: StackGuard::new(config),
            empty_items: 0,
            short_body_below: if config.canonical { 0 } else { config.max_alloc.min(0x80) as u8 },
            prepaid: false,
        }
    }

    /// Returns the memory taken so far.
    #[inline]
    pub(crate) fn spent(&self) -> usize {
        self.granted - self.allowance
    }

    /// Takes `bytes` from the allowance, if it has them.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn spend(&mut self, bytes: usize) -> bool {
        self.allowance.checked_sub(bytes).map(|left| self.allowance = left).is_some()
    }
}

#[cfg(feature = "alloc")]
impl Reader<'_, '_> {
    /// Counts `bytes` against `max_memory`, and returns whether they may be allocated before the
    /// input has backed them.
    #[inline(never)]
    pub(crate) fn charge(&mut self, bytes: usize) -> Step<bool> {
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
    pub(crate) fn memory_left(&self) -> usize {
        self.config.max_memory.saturating_sub(self.budget.spent())
    }

    /// Counts `bytes` that are about to be allocated against `max_memory`.
    #[inline(always)]
    pub(crate) fn pay(&mut self, bytes: usize) -> Step<()> {
        if self.budget.spend(bytes) { Ok(()) } else { self.charge(bytes).map(drop) }
    }
}

impl Reader<'_, '_> {
    /// Counts `count` elements against `max_empty_items`.
    #[cold]
    pub(crate) fn count_empty(&mut self, count: usize) -> Step<()> {
        let max_empty_items = self.config.max_empty_items;
        self.budget.empty_items = self.budget.empty_items.saturating_add(count);
        if self.budget.empty_items > max_empty_items {
            return Err(self.fail(SerialError::EmptyItemLimitExceeded { max_empty_items }));
        }
        Ok(())
    }

    /// Goes one level deeper. On success, [`ascend`](Self::ascend) must follow.
    #[inline(always)]
    pub(crate) fn descend(&mut self) -> Step<()> {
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
    fn examine_depth(&mut self) -> Step<()> {
        if self.budget.depth_left == 0 { Err(self.too_deep()) } else { self.examine_stack(0) }
    }
}

/// Watches a collection for elements that take no bytes.
pub(crate) struct Empties {
    watching: bool,
    position: usize,
}

impl Empties {
    /// Starts before the first element, each of which takes at least `min` bytes.
    #[inline(always)]
    pub(crate) fn new(reader: &mut Reader<'_, '_>, min: usize) -> Self {
        Self { watching: min == 0, position: if min == 0 { reader.position() } else { 0 } }
    }

    /// Looks at the element just read, which `missing` more follow.
    #[inline(always)]
    pub(crate) fn check(&mut self, reader: &mut Reader<'_, '_>, missing: usize) -> Step<()> {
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
