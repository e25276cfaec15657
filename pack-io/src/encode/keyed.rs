//! Writing maps and sets in the order of their encoded keys.

use alloc::vec::Vec;

use crate::Serialize;
use crate::format::{Format, Head, Rules};
use crate::raw::{Out, Target};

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
        append: impl FnOnce(&mut Vec<u8>) -> crate::Result<()>,
    ) -> crate::Result<()> {
        append(&mut self.bytes).map(|()| self.starts.push(self.bytes.len()))
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.starts[index]..self.starts[index + 1]]
    }

    /// Returns the keys' indexes in the order of their bytes.
    #[inline(never)]
    pub(crate) fn order(&mut self) -> Vec<u64> {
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
    ) -> Self {
        self.head(Head::Map, entries.len()).entries(entries, |out, value| out.put(value))
    }

    /// Writes a set.
    pub(crate) fn set<'e, K: Serialize + 'e>(
        self,
        keys: impl ExactSizeIterator<Item = &'e K>,
    ) -> Self {
        self.head(Head::Seq, keys.len()).entries(keys.map(|key| (key, ())), |out, ()| out)
    }

    fn entries<'e, K: Serialize + 'e, V: Copy>(
        self,
        entries: impl ExactSizeIterator<Item = (&'e K, V)>,
        write_value: impl Fn(Self, V) -> Self,
    ) -> Self {
        let count = entries.len();
        if count < 2 || !self.rules().sorts_keys() || matches!(self.target(), Target::Count) {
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
        if let Err(error) = written {
            return self.fail(error);
        }
        keys.order()
            .into_iter()
            .map(|index| index as usize)
            .fold(self, |out, index| write_value(out.bytes(keys.get(index)), values[index]))
    }
}
