//! Writing maps and sets in the order of their encoded keys.

use alloc::vec::Vec;

use crate::format::{Format, Head, Rules};
use crate::raw::{Out, Target};
use crate::{Result, SerialError, Serialize};

/// Whether keys of type `K` that differ are known to have bytes that differ. Those with a skipped
/// field, say, may not.
pub(crate) const fn stay_distinct<K: Serialize + ?Sized>() -> bool {
    K::__EQUAL_BYTES || K::__WRITES.facts().is_distinct()
}

/// The order in which a map or set is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// That of its encoded keys, in a format that sorts them.
    Sorted,
    /// That of its iterator.
    Own,
}

/// Encoded keys, back to back.
pub(crate) struct Keys {
    bytes: Vec<u8>,
    /// Where each key starts, and then where the last one ends.
    starts: Vec<usize>,
}

impl Keys {
    /// How many rounds of [`refine`](Self::refine) come before keys are compared whole.
    const ROUNDS: usize = 8;

    pub(crate) fn with_capacity(count: usize) -> Self {
        let mut starts = Vec::with_capacity(count + 1);
        starts.push(0);
        Self { bytes: Vec::new(), starts }
    }

    /// Adds what `append` appends as one key.
    pub(crate) fn push_with(
        &mut self,
        append: impl FnOnce(&mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        append(&mut self.bytes).map(|()| self.starts.push(self.bytes.len()))
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.starts[index]..self.starts[index + 1]]
    }

    /// Returns the keys' indexes in the order to write them: that of their bytes if `sorted`.
    ///
    /// Unless they are known to be `distinct`, fails if two have the same bytes, since a reader
    /// would keep only one of those entries.
    #[inline(never)]
    pub(crate) fn order(&mut self, sorted: bool, distinct: bool) -> Result<Vec<u64>> {
        let mut order = self.by_bytes();
        let key = |index: u64| self.get(index as usize);
        if !distinct && order.windows(2).any(|pair| key(pair[0]) == key(pair[1])) {
            return Err(SerialError::InvalidValue {
                kind: "map or set with two keys of equal bytes",
            });
        }
        if !sorted {
            order.iter_mut().zip(0..).for_each(|(place, index)| *place = index);
        }
        Ok(order)
    }

    fn by_bytes(&mut self) -> Vec<u64> {
        // Padding, so that a whole word can be read at any key.
        self.bytes.extend([0; 8]);
        let count = self.len().max(1) as u64;
        let index_mask = u64::MAX >> (count.leading_zeros() / 8 * 8);
        let mut order: Vec<u64> = (0..self.len() as u64).collect();
        self.refine(&mut order, index_mask, 0);
        order.iter_mut().for_each(|word| *word &= index_mask);
        order
    }

    /// Sorts words that each hold a key's index under its next few bytes, and then each run of
    /// ties by the bytes after those. Integers sort several times faster than slices do.
    fn refine(&self, words: &mut [u64], index_mask: u64, round: usize) {
        let key = |word: u64| self.get((word & index_mask) as usize);
        if words.len() <= 2 || round == Self::ROUNDS {
            return words.sort_unstable_by_key(|word| key(*word));
        }
        let seen = round * (index_mask.leading_zeros() / 8) as usize;
        for word in words.iter_mut() {
            let index = (*word & index_mask) as usize;
            let end = self.starts[index + 1];
            let start = end.min(self.starts[index] + seen);
            let next =
                self.bytes[start..].first_chunk().map_or(0, |next| u64::from_be_bytes(*next));
            let next = next & !(u64::MAX.unbounded_shr(8 * (end - start).min(8) as u32));
            *word = next & !index_mask | *word & index_mask;
        }
        words.sort_unstable();
        for ties in words.chunk_by_mut(|a, b| a ^ b <= index_mask).filter(|ties| ties.len() > 1) {
            self.refine(ties, index_mask, round + 1);
        }
    }
}

impl<'w, F: Format> Out<'w, F> {
    /// Writes a map.
    pub(crate) fn map<'e, K: Serialize + 'e, V: Serialize + 'e>(
        self,
        entries: impl ExactSizeIterator<Item = (&'e K, &'e V)>,
        order: Order,
    ) -> Self {
        self.head(Head::Map, entries.len()).entries(entries, order, |out, value| out.put(value))
    }

    /// Writes a set.
    pub(crate) fn set<'e, K: Serialize + 'e>(
        self,
        keys: impl ExactSizeIterator<Item = &'e K>,
        order: Order,
    ) -> Self {
        self.head(Head::Seq, keys.len()).entries(keys.map(|key| (key, ())), order, |out, ()| out)
    }

    fn entries<'e, K: Serialize + 'e, V: Copy>(
        self,
        entries: impl ExactSizeIterator<Item = (&'e K, V)>,
        order: Order,
        write_value: impl Fn(Self, V) -> Self,
    ) -> Self {
        let (count, distinct) = (entries.len(), const { stay_distinct::<K>() });
        let sorted = order == Order::Sorted && self.rules().sorts_keys();
        if count < 2 || (distinct && !sorted) || matches!(self.target(), Target::Count) {
            return entries.fold(self, |out, (key, value)| write_value(out.put(key), value));
        }
        let mut keys = Keys::with_capacity(count);
        let mut values = Vec::with_capacity(count);
        let written = Out::<F>::scope(Target::Indexed(&mut keys.bytes), self.active(), |out| {
            entries.fold(out, |out, (key, value)| {
                let out = out.put(key);
                keys.starts.push(out.position());
                values.push(value);
                out
            })
        });
        match written.and_then(|_| keys.order(sorted, distinct)) {
            Ok(order) => order
                .into_iter()
                .map(|index| index as usize)
                .fold(self, |out, index| write_value(out.bytes(keys.get(index)), values[index])),
            Err(error) => self.fail(error),
        }
    }
}
