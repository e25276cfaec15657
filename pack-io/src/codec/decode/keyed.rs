//! What a map or set must offer in order to be read.

use super::Frame;

/// A map from `K` to `V`, or with `V = ()` a set.
pub trait Keyed<K, V> {
    /// Whether a format that sorts keys sorts this collection's.
    const SORTED: bool = true;

    /// Estimates the memory that `count` entries take.
    fn memory(count: usize) -> usize;
    /// Estimates the stack that it takes to add one of `count` entries.
    #[inline(always)]
    fn frame(_count: usize) -> Frame {
        Frame::holding::<(K, V)>(10, 3)
    }
    /// Makes an empty collection that expects `count` entries.
    fn with_room(count: usize) -> Self;
    /// Adds an entry, and returns whether its key is new.
    fn add(&mut self, key: K, value: V) -> bool;
}

/// What a hash table of `count` entries of type `E` takes: a power of two of buckets, at most seven
/// eighths full, with a control byte each.
pub(crate) fn table_memory<E>(count: usize) -> usize {
    let buckets = (count.saturating_add(count / 7).max(4)).checked_next_power_of_two();
    buckets.unwrap_or(usize::MAX).saturating_mul(size_of::<E>() + 1)
}
