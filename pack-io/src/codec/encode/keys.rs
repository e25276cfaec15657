//! Sorting keys by their encoded bytes.
//!
//! Each key gets a *rank*: a number with its first bytes on top and its index below. Numbers sort
//! several times faster than slices do.

use alloc::vec;
use alloc::vec::Vec;

use crate::{Result, SerialError};

pub(crate) const SAME_KEYS: SerialError =
    SerialError::InvalidValue { kind: "map or set with two keys of equal bytes" };

/// The zeros after the last key, so that this many bytes can be read at any key.
const PADDING: usize = 32;
/// With fewer keys than this, a table of counts costs more than it saves.
pub(super) const WORTH_COUNTING: usize = 200;
/// How many rounds of [`Keys::refine`] come before keys are compared whole.
const ROUNDS: usize = 8;

/// Encoded keys, back to back.
pub(crate) struct Keys {
    pub(super) bytes: Vec<u8>,
    /// Where each key starts, and then where the last one ends.
    pub(super) starts: Vec<usize>,
}

impl Keys {
    pub(crate) fn with_capacity(count: usize) -> Self {
        let mut starts = Vec::with_capacity(count + 1);
        starts.push(0);
        Self { bytes: Vec::with_capacity(count.saturating_mul(8).saturating_add(256)), starts }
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

    /// Returns a block that starts with a short key, and the key's length.
    #[inline]
    pub(super) fn padded(&self, index: usize) -> Option<(&[u8; PADDING], usize)> {
        let (start, end) = (self.starts[index], self.starts[index + 1]);
        let block = self.bytes.get(start..)?.first_chunk()?;
        (end - start <= PADDING).then_some((block, end - start))
    }

    /// Returns the keys' indexes in the order to write them: that of their bytes if `sorted`.
    ///
    /// Unless they are known to be `distinct`, fails if two have the same bytes, since a reader
    /// would keep only one of those entries.
    #[inline(never)]
    pub(crate) fn order(&mut self, sorted: bool, distinct: bool) -> Result<Vec<u64>> {
        self.bytes.extend([0; PADDING]);
        let mut order = self.by_bytes();
        let key = |index: u64| self.get(index as usize);
        if !distinct && order.windows(2).any(|pair| key(pair[0]) == key(pair[1])) {
            return Err(SAME_KEYS);
        }
        if !sorted {
            order.iter_mut().zip(0..).for_each(|(place, index)| *place = index);
        }
        Ok(order)
    }

    fn by_bytes(&self) -> Vec<u64> {
        let (count, spans) = (self.len(), self.starts.windows(2));
        let index_mask = u64::MAX >> ((count.max(1) as u64).leading_zeros() / 8 * 8);
        let longest = spans.clone().map(|span| span[1] - span[0]).max().unwrap_or(0);
        let ranks = spans.zip(0_u64..).map(|(span, index)| (self.prefix(span[0], span[1]), index));

        // A few bytes, such as an integer's, are sorted outright from the last to the first.
        if count >= WORTH_COUNTING
            && longest <= 5
            && index_mask.leading_zeros() as usize >= 8 * longest
        {
            let mut ranks: Vec<u64> =
                ranks.map(|(prefix, index)| (prefix >> 64) as u64 | index).collect();
            let mut spare = vec![0; count];
            for byte in (0..longest).rev() {
                let byte = |rank: u64| (rank >> (56 - 8 * byte)) as u8;
                // A tree's integers come in the order of their last byte.
                if !ranks.is_sorted_by_key(|rank| byte(*rank)) {
                    distribute(&ranks, &mut spare, byte);
                    core::mem::swap(&mut ranks, &mut spare);
                }
            }
            ranks.iter_mut().for_each(|rank| *rank &= index_mask);
            return ranks;
        }

        let index_mask = u128::from(index_mask);
        let mut ranks: Vec<u128> =
            ranks.map(|(prefix, index)| prefix & !index_mask | u128::from(index)).collect();
        if count >= WORTH_COUNTING {
            let unsorted = core::mem::replace(&mut ranks, vec![0; count]);
            let ends = distribute(&unsorted, &mut ranks, |rank| (rank >> 120) as u8);
            ends.into_iter().fold(0, |start, end| {
                self.refine(&mut ranks[start..end], index_mask, 1);
                end
            });
        } else {
            self.refine(&mut ranks, index_mask, 1);
        }
        ranks.iter().map(|rank| (rank & index_mask) as u64).collect()
    }

    /// Returns the first 16 of the bytes from `start` to `end`, filled up with zeros.
    #[inline(always)]
    fn prefix(&self, start: usize, end: usize) -> u128 {
        const KEEP: [[u8; 16]; 2] = [[0xFF; 16], [0; 16]];
        let number =
            |bytes: &[u8]| bytes.first_chunk().map_or(0, |bytes| u128::from_ne_bytes(*bytes));
        let keep = &KEEP.as_flattened()[16 - (end - start).min(16)..];
        u128::from_be(number(&self.bytes[start..]) & number(keep))
    }

    /// Sorts `ranks`, which hold the `round`th stretch of their keys, and then each run of ties by
    /// the next stretch.
    fn refine(&self, ranks: &mut [u128], index_mask: u128, round: usize) {
        let index = |rank: u128| (rank & index_mask) as usize;
        ranks.sort_unstable();
        for ties in ranks.chunk_by_mut(|a, b| a ^ b <= index_mask).filter(|ties| ties.len() > 1) {
            if round == ROUNDS || ties.len() == 2 {
                ties.sort_unstable_by_key(|rank| self.get(index(*rank)));
                continue;
            }
            let seen = round * (index_mask.leading_zeros() / 8) as usize;
            for rank in ties.iter_mut() {
                let (start, end) = (self.starts[index(*rank)], self.starts[index(*rank) + 1]);
                *rank = self.prefix(end.min(start + seen), end) & !index_mask | *rank & index_mask;
            }
            self.refine(ties, index_mask, round + 1);
        }
    }
}

/// Copies `from` to `to` in the order of each item's `byte`, and otherwise in their own. Returns
/// where the items of each byte end.
#[inline(always)]
pub(super) fn distribute<T: Copy>(
    from: &[T],
    to: &mut [T],
    byte: impl Fn(T) -> u8,
) -> [usize; 256] {
    let mut places = [0; 256];
    from.iter().for_each(|item| places[usize::from(byte(*item))] += 1);
    places.iter_mut().fold(0, |start, place| start + core::mem::replace(place, start));
    for item in from {
        let place = &mut places[usize::from(byte(*item))];
        to[*place] = *item;
        *place += 1;
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_the_bytes() {
        let mut state = 1_u64;
        let mut below = |limit: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) % limit
        };
        for count in [0, 1, 2, 50, 199, 200, 255, 256, 3000] {
            for (shared, longest) in [(0, 2), (0, 4), (0, 5), (0, 30), (13, 4), (130, 4)] {
                let mut keys = Keys::with_capacity(count);
                for _ in 0..count {
                    // As with any encoding, no key is the start of another.
                    let len = below(longest + 1);
                    let own: Vec<u8> = (0..len).map(|_| [0, 1, 0xFF][below(3) as usize]).collect();
                    let key = [&vec![7; shared][..], &[len as u8], &own].concat();
                    keys.bytes.extend(key);
                    keys.starts.push(keys.bytes.len());
                }
                let mut order = keys.order(true, true).unwrap();
                assert!(order.is_sorted_by_key(|index| keys.get(*index as usize)), "{count}");
                order.sort_unstable();
                assert!(order.into_iter().eq(0..count as u64));
            }
        }
    }
}
