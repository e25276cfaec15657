//! Sorting the entries of a small map on the stack, by the first bytes of their keys.

use core::cmp::Ordering;

use crate::Serialize;
use crate::codec::format::Format;
use crate::codec::raw::{FEW_RANKS, Out, Ranks};

/// The bytes of a key, as far as they can be had with no allocation. They compare as the bytes do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Start<'k> {
    /// A string whose length takes one byte.
    Text(usize, &'k str),
    /// Up to eight bytes of a short key, the first on top.
    Word(u64),
}

impl Start<'_> {
    #[inline(always)]
    fn rank(&self) -> u32 {
        match *self {
            Self::Text(len, text) => {
                let byte = |at: usize| text.as_bytes().get(at).map_or(0, |byte| u32::from(*byte));
                (len as u32) << 24 | byte(0) << 16 | byte(1) << 8 | byte(2)
            }
            Self::Word(word) => (word >> 32) as u32,
        }
    }
}

#[inline(always)]
fn entry<T: Copy>(all: &[Option<T>; FEW_RANKS], index: u8) -> T {
    all[usize::from(index) % FEW_RANKS].expect("it has been ranked")
}

impl<F: Format> Out<'_, F> {
    #[inline(always)]
    fn start_of_key<K: Serialize>(self, key: &K) -> (Self, Option<Start<'_>>) {
        if let Some(text) = key.__as_text() {
            return (self, (text.len() < 0x80).then_some(Start::Text(text.len(), text)));
        }
        let (out, word) = self.preview(key);
        (out, word.map(|word| Start::Word(word.swap_bytes())))
    }

    /// Puts `entries`, which are at most [`FEW_RANKS`], in `all`, and their places in `order`, by their keys' bytes.
    /// It fails if their starts do not show that order, or that they all differ.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn rank_few<'e, K: Serialize + 'e, V: Copy>(
        mut self,
        entries: impl Iterator<Item = (&'e K, V)>,
        all: &mut [Option<(&'e K, V)>; FEW_RANKS],
        order: &mut [u8],
    ) -> Result<Self, Self> {
        let (mut ranks, mut count) = (Ranks::NONE, 0);
        for (key, value) in entries {
            let (out, start) = self.start_of_key(key);
            let (Some(start), Some(place)) = (start, all.get_mut(count)) else { return Err(out) };
            ranks.set(count, start.rank());
            (self, *place, count) = (out, Some((key, value)), count + 1);
        }
        let ranking = ranks.sort(count);
        order.copy_from_slice(ranking.indexes());
        match ranking.has_ties {
            true => self.settle_ties(&mut order[..count], &|index| entry(all, index).0),
            false => Ok(self),
        }
    }

    /// Writes `entries` in that order, or else gives the cursor back untouched.
    #[inline(never)]
    pub(super) fn few_entries<'e, K: Serialize + 'e, V: Copy>(
        self,
        entries: impl ExactSizeIterator<Item = (&'e K, V)>,
        write_value: impl Fn(Self, V) -> Self,
    ) -> Result<Self, Self> {
        let (count, mut all, mut order) = (entries.len(), [None; FEW_RANKS], [0; FEW_RANKS]);
        let mut out = self.rank_few(entries, &mut all, &mut order)?;
        for index in &order[..count] {
            let (key, value) = entry(&all, *index);
            out = write_value(out.put(key), value);
        }
        Ok(out)
    }

    /// An insertion sort, which has little left to do.
    #[inline(never)]
    fn settle_ties<'e, K: Serialize + 'e>(
        mut self,
        order: &mut [u8],
        key: &dyn Fn(u8) -> &'e K,
    ) -> Result<Self, Self> {
        for end in 1..order.len() {
            for at in (1..=end).rev() {
                let (out, first) = self.start_of_key(key(order[at - 1]));
                let (out, second) = out.start_of_key(key(order[at]));
                self = out;
                match first.cmp(&second) {
                    Ordering::Less => break,
                    Ordering::Equal => return Err(self),
                    Ordering::Greater => order.swap(at - 1, at),
                }
            }
        }
        Ok(self)
    }
}
