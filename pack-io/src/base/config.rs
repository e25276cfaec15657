//! The limits that bound what decoding may cost.

use crate::{Result, SerialError};

/// Limits for decoding. Each applies to one top-level value.
///
/// ```
/// use pack_io::{Config, SerialError};
///
/// let config = Config::new().with_max_alloc(4);
/// let result = pack_io::decode_with_config::<String>(b"\x05hello", config);
/// assert!(matches!(result, Err(SerialError::InvalidLength { declared: 5, .. })));
/// ```
#[non_exhaustive]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Config {
    /// The largest length or count that the input may declare. Default 1 GiB; 0 is refused.
    pub max_alloc: usize,
    /// The most bytes that all strings, collections and pointees of the value may take together.
    /// Default 4 GiB, or a quarter of the address space if that is less. A stream's buffer counts too.
    ///
    /// A batch or a columnar table can stand for far more than its length. Unless this is set, one gets
    /// at most 256 MiB plus 256 times the input's length, for its memory and its work together.
    pub max_memory: usize,
    /// Whether `with_max_memory` was called, perhaps with the default.
    is_memory_set: bool,
    /// How many pointers, non-empty collections and `with` fields may lie inside one another.
    /// A type that holds itself by way of a conversion counts as a pointer would. Default 128.
    pub max_depth: usize,
    /// The most bytes of stack that decoding may take, give or take one level of nesting.
    ///
    /// Decoding also stops short of the end of the thread's stack, where the system says where
    /// that is: with `std` on Linux, Android, Apple's systems and Windows. Elsewhere, and on a
    /// coroutine's stack, the default of `None` allows 1 MiB (half that on WebAssembly), or 8 KiB
    /// for each level of `max_depth` if that is more.
    pub max_stack: Option<usize>,
    /// The most collection elements that take no bytes on the wire. Default 2^20.
    pub max_empty_items: usize,
    /// Whether to accept only the bytes that the encoder writes. Default `false`.
    pub canonical: bool,
}

impl Config {
    pub(crate) const DEFAULT: Self = Self::new();

    /// Returns the default limits.
    pub const fn new() -> Self {
        let address_bits = usize::BITS - 2;
        let memory_bits = if address_bits < 32 { address_bits } else { 32 };
        Self {
            max_alloc: capped(1 << 30),
            max_memory: 1 << memory_bits,
            is_memory_set: false,
            max_depth: 128,
            max_stack: None,
            max_empty_items: capped(1 << 20),
            canonical: false,
        }
    }

    /// Sets [`max_alloc`](Self::max_alloc).
    #[must_use]
    pub const fn with_max_alloc(mut self, max_alloc: usize) -> Self {
        self.max_alloc = max_alloc;
        self
    }

    /// Sets [`max_memory`](Self::max_memory).
    #[must_use]
    pub const fn with_max_memory(mut self, max_memory: usize) -> Self {
        (self.max_memory, self.is_memory_set) = (max_memory, true);
        self
    }

    /// Sets [`max_depth`](Self::max_depth).
    #[must_use]
    pub const fn with_max_depth(mut self, max_depth: usize) -> Self {
        self.max_depth = max_depth;
        self
    }

    /// Sets [`max_stack`](Self::max_stack). Do so on a microcontroller or a small coroutine.
    #[must_use]
    pub const fn with_max_stack(mut self, max_stack: usize) -> Self {
        self.max_stack = Some(max_stack);
        self
    }

    /// Sets [`max_empty_items`](Self::max_empty_items).
    #[must_use]
    pub const fn with_max_empty_items(mut self, max_empty_items: usize) -> Self {
        self.max_empty_items = max_empty_items;
        self
    }

    /// Accepts only what the encoder writes, for bytes that get hashed or signed: shortest
    /// varints, strictly rising keys, the type's own version, no spare bytes in a body, and
    /// defaults in retired slots.
    #[must_use]
    pub const fn with_canonical(mut self, canonical: bool) -> Self {
        self.canonical = canonical;
        self
    }

    /// Whether the user has chosen `max_memory`.
    #[cfg(any(feature = "batch", feature = "columnar", feature = "file"))]
    pub(crate) const fn sets_memory(&self) -> bool {
        self.is_memory_set || self.max_memory != Self::DEFAULT.max_memory
    }

    /// Returns the budget for a batch or a table in an input of `len` bytes.
    #[cfg(any(feature = "batch", feature = "columnar", feature = "file"))]
    pub(crate) fn expansion_budget(&self, len: usize) -> usize {
        let by_length = len.saturating_mul(256).saturating_add(capped(256 << 20));
        if self.sets_memory() { self.max_memory } else { by_length.min(self.max_memory) }
    }

    /// Refuses a configuration under which nothing could be read.
    #[inline]
    pub(crate) const fn checked(self) -> Result<Self> {
        if self.max_alloc == 0 {
            return Err(SerialError::InvalidLength { declared: 0, remaining: 0 });
        }
        Ok(self)
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

/// Returns `value`, or the most that a `usize` holds.
pub(crate) const fn capped(value: u32) -> usize {
    if value as u64 > usize::MAX as u64 { usize::MAX } else { value as usize }
}
