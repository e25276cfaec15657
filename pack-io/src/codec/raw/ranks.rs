//! Sorting a few items with no branch on their order: each goes to the place that the count of lower ranks gives it.

use core::mem::MaybeUninit;

use super::cpu::count_lower;

/// The most items that are sorted in this way.
pub(crate) const FEW_RANKS: usize = 32;

/// A number for each of a few items.
pub(crate) struct Ranks([i32; FEW_RANKS]);

/// The indexes of the items, as a stable sort by their ranks leaves them.
pub(crate) struct Ranking {
    /// Invariant: the first `len` are a permutation of `0..len`.
    indexes: [u8; 2 * FEW_RANKS],
    len: usize,
    pub(crate) has_ties: bool,
}

impl Ranks {
    pub(crate) const NONE: Self = Self([0; _]);

    #[inline(always)]
    pub(crate) fn set(&mut self, index: usize, rank: u32) {
        // SSE2 compares only signed numbers.
        self.0[index % FEW_RANKS] = rank.cast_signed() ^ i32::MIN;
    }

    /// Sorts the first `len`.
    ///
    /// # Panics
    /// If that is more than [`FEW_RANKS`].
    #[inline(never)]
    pub(crate) fn sort(&self, len: usize) -> Ranking {
        let (mut indexes, mut places) = ([0; _], count_lower(&self.0, &self.0[..len]));
        const KEEP: [[u32; FEW_RANKS]; 2] = [[u32::MAX; _], [0; _]];
        let keep = &KEEP.as_flattened()[FEW_RANKS - len..][..FEW_RANKS];
        let lower_pairs =
            places.iter().zip(keep).map(|(place, keep)| place & keep).sum::<u32>() as usize;
        // Unless some are equal, one of each two is the lower.
        let has_ties = 2 * lower_pairs + len != len * len;
        if has_ties {
            let mut taken = [0; 2 * FEW_RANKS];
            for place in &mut places[..len] {
                let ahead = &mut taken[*place as usize];
                (*place, *ahead) = (*place + *ahead, *ahead + 1);
            }
        }
        // Backwards, so that the items themselves have the last word.
        for (index, place) in places.into_iter().enumerate().rev() {
            indexes[place as usize % (2 * FEW_RANKS)] = index as u8;
        }
        Ranking { indexes, len, has_ties }
    }
}

impl Ranking {
    /// Returns them, and rubbish up to [`FEW_RANKS`].
    #[inline(always)]
    pub(crate) fn indexes(&self) -> &[u8] {
        &self.indexes[..FEW_RANKS]
    }

    /// Puts `items` in this order.
    ///
    /// # Panics
    /// Unless they are as many as were ranked.
    #[inline(always)]
    pub(crate) fn arrange<T>(&self, items: &mut [T]) {
        assert!(items.len() == self.len && self.len <= FEW_RANKS);
        let mut moved = [const { MaybeUninit::<T>::uninit() }; FEW_RANKS];
        let (moved, start) = (moved.as_mut_ptr().cast::<T>(), items.as_mut_ptr());
        // SAFETY: both have room for all the items, and by the invariant each goes back once. Nothing can
        // panic meanwhile, and `moved` drops nothing.
        unsafe {
            moved.copy_from_nonoverlapping(start, self.len);
            for (at, index) in self.indexes[..self.len].iter().enumerate() {
                start.add(at).copy_from_nonoverlapping(moved.add((*index).into()), 1);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let mut state = 1_u64;
        for round in 0..3000 {
            let numbers: [u32; FEW_RANKS] = core::array::from_fn(|_| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                ((state >> 32) as i32 >> (round % 31)) as u32
            });
            let (mut items, mut ranks) = (Vec::from_iter(0..round % 33), Ranks::NONE);
            items.iter().for_each(|at| ranks.set(*at, numbers[*at]));
            let mut expected = items.clone();
            expected.sort_by_key(|at| numbers[*at]);
            let has_ties = expected.windows(2).any(|pair| numbers[pair[0]] == numbers[pair[1]]);
            let ranking = ranks.sort(items.len());
            ranking.arrange(&mut items);
            assert_eq!((ranking.has_ties, items), (has_ties, expected));
        }
    }
}
