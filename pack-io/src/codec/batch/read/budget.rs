//! What a batch may cost. A few bytes can stand for billions of cells, so its tables, its cells, the native
//! bytes that are rebuilt and the value itself all count against one `max_memory`.

use crate::codec::raw::{ReadFailed, ReadResult, Reader};
use crate::{Config, SerialError};

/// However low `max_memory` is, a batch may take this much for its columns.
const LEAST: u64 = 1 << 20;
/// What each byte of a batch adds to that: the eight bits that it has.
const LEAST_PER_BYTE: u64 = 8;

/// How many bytes can be digested, or moved up, in the time of one cell.
pub(super) const DIGESTED_PER_CELL: u64 = 4;
pub(super) const MOVED_PER_CELL: u64 = 16;

/// Returns the limits for `batch`.
#[cfg(feature = "batch")]
pub fn limits_of(batch: &[u8], config: Config) -> Config {
    config.with_max_memory(config.expansion_budget(batch.len()))
}

/// Returns the limits for a block of a file, whose frames take `plain_len` bytes. Its batch is shorter
/// than that, and each four bytes of a batch can be a column.
#[cfg(feature = "file")]
pub(super) fn limits_of_block(plain_len: usize, config: &Config) -> Config {
    const { assert!(size_of::<super::Column<'_>>() < 3 << 10) };
    let budget = config.expansion_budget(plain_len).min(plain_len.saturating_mul(1 << 10));
    if config.sets_memory() { *config } else { config.with_max_memory(budget) }
}

impl Reader<'_, '_> {
    /// Prepares to read the batch that is all of the input.
    pub(super) fn open_budget(&mut self) {
        let least = (self.arrived().len() as u64).saturating_mul(LEAST_PER_BYTE);
        self.budget.free_work =
            least.saturating_add(LEAST).saturating_sub(self.config.max_memory as u64);
    }

    /// Counts cells, or bytes that are not the value's own.
    #[inline(never)]
    pub(super) fn count_work(&mut self, amount: u64) -> ReadResult<()> {
        let free = amount.min(self.budget.free_work);
        self.budget.free_work -= free;
        match usize::try_from(amount - free) {
            Ok(rest) => self.pay(rest),
            Err(_) => Err(self.over_budget()),
        }
    }

    /// Returns what an allocation of `bytes` is charged. Allocators round a small one up, which counts as work does.
    #[cfg(feature = "batch")]
    #[inline(always)]
    pub(crate) fn allocation(&self, bytes: usize) -> usize {
        if self.budget.free_work == 0 && bytes > 0 {
            bytes.max(crate::codec::decode::SMALLEST_ALLOCATION)
        } else {
            bytes
        }
    }

    pub(super) fn work_left(&self) -> u64 {
        self.budget.free_work.saturating_add(self.memory_left() as u64)
    }

    #[cold]
    pub(super) fn over_budget(&mut self) -> ReadFailed {
        self.fail(SerialError::MemoryLimitExceeded { max_memory: self.config.max_memory })
    }
}
