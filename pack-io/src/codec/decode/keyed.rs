//! Reading maps and sets.

use core::ops::Range;

use super::{Step, Way};
use crate::codec::format::{Format, Head, Rules};
use crate::codec::raw::Reader;

/// A map from `K` to `V`, or with `V = ()` a set.
pub trait Keyed<K, V> {
    /// Whether a format that sorts keys sorts this collection's.
    const SORTED: bool = true;

    /// Estimates the memory that `count` entries take.
    fn memory(count: usize) -> usize;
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

impl<'a> Reader<'a, '_> {
    /// Reads a map.
    pub(crate) fn map<F: Format, W: Way<'a, K> + Way<'a, V>, K, V, C: Keyed<K, V>>(
        &mut self,
    ) -> Step<C> {
        let count = self.head::<F>(Head::Map)?;
        let value_min = const { <W as Way<'a, V>>::SHAPE.facts().min(F::COMPACT) };
        self.entries::<F, W, K, V, C>(count, value_min, <W as Way<'a, V>>::read::<F>)
    }

    /// Reads a set.
    pub(crate) fn set<F: Format, W: Way<'a, K>, K, C: Keyed<K, ()>>(&mut self) -> Step<C> {
        let count = self.head::<F>(Head::Seq)?;
        self.entries::<F, W, K, (), C>(count, 0, |_| Ok(()))
    }

    #[inline]
    fn entries<F: Format, W: Way<'a, K>, K, V, C: Keyed<K, V>>(
        &mut self,
        count: usize,
        value_min: usize,
        read_value: impl Fn(&mut Self) -> Step<V>,
    ) -> Step<C> {
        let min = value_min.saturating_add(const { W::SHAPE.facts().min(F::COMPACT) });
        let mut previous = None;
        self.gather::<(K, V), C>(count, min, C::memory(count), C::with_room, |reader, entries| {
            let start = reader.offset();
            let key = W::read::<F>(reader)?;
            if C::SORTED && reader.config.canonical {
                reader.expect_rising(&mut previous, start)?;
            }
            if entries.add(key, read_value(reader)?) {
                Ok(())
            } else {
                reader.irregular("two keys are equal")
            }
        })
    }

    /// In canonical mode, fails unless the bytes since `start` are above those at `previous`.
    #[inline(never)]
    pub(crate) fn expect_rising(
        &mut self,
        previous: &mut Option<Range<usize>>,
        start: usize,
    ) -> Step<()> {
        if !self.config.canonical || !self.rules.is_none_or(Rules::sorts_keys) {
            return Ok(());
        }
        let current = start..self.offset();
        let before = previous.replace(current.clone());
        if before.is_some_and(|before| self.arrived().get(before) >= self.arrived().get(current)) {
            self.irregular("keys are not in strictly rising order")?;
        }
        Ok(())
    }
}
