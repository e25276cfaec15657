//! Looking short pieces of bytes up in a batch's dictionary, with no branch on their lengths.

use super::cpu::{self, copy_short};

/// How many pieces are looked up together.
pub(crate) const GROUP: usize = 32;

/// A piece that is shorter than its 2, 4 or 8 words, then zeros, and its length in the last byte.
pub(crate) type Head<const WORDS: usize> = [u64; WORDS];

#[inline(always)]
pub(crate) fn mixed(first: u64, second: u64) -> u64 {
    let product =
        u128::from(first ^ 0x243F_6A88_85A3_08D3) * u128::from(second ^ 0x1319_8A2E_0370_7344);
    product as u64 ^ (product >> 64) as u64
}

/// How far each word of a head is rotated, before the even ones and the odd ones are added up.
pub(super) const TURNS: [u64; 8] = [0, 0, 23, 23, 46, 46, 11, 11];

/// Completes the head of a piece of `len` bytes, and returns it with its hash.
#[inline(always)]
pub(crate) fn hashed<const WORDS: usize>(mut head: Head<WORDS>, len: u32) -> (Head<WORDS>, u32) {
    head[WORDS - 1] |= u64::from(len) << 56;
    let turned = |at: usize| head[at].rotate_left(TURNS[at] as u32);
    let sum = |first: usize| (first..WORDS).step_by(2).map(turned).fold(0, u64::wrapping_add);
    (head, mixed(sum(0), sum(1)) as u32)
}

#[inline(always)]
pub(crate) fn differ<const WORDS: usize>(ours: &Head<WORDS>, theirs: &Head<WORDS>) -> bool {
    (0..WORDS).fold(0, |bits, at| bits | (ours[at] ^ theirs[at])) != 0
}

/// A table of the places of `heads`, by their hashes. Its length is a power of two.
#[derive(Clone, Copy)]
pub(crate) struct Dictionary<'d, const WORDS: usize> {
    pub(crate) table: &'d [u32],
    pub(crate) heads: &'d [Head<WORDS>],
}

impl<const WORDS: usize> Dictionary<'_, WORDS> {
    /// Returns the place that a hash leads to first, and the head there or one that no piece has.
    #[inline(always)]
    pub(super) fn first(&self, hash: u32) -> (u32, &Head<WORDS>) {
        let index = self.table[hash as usize & (self.table.len() - 1)];
        (index, self.heads.get(index as usize).unwrap_or(&[u64::MAX; WORDS]))
    }

    /// Gives each of up to [`GROUP`] pieces that place. Returns a bit for each whose head is not there.
    #[inline(always)]
    pub(crate) fn find(self, pieces: &[&[u8]], indexes: &mut [u32]) -> u32 {
        cpu::find_heads(self, pieces, indexes).unwrap_or_else(|| self.find_plainly(pieces, indexes))
    }

    #[inline(always)]
    fn find_plainly(self, pieces: &[&[u8]], indexes: &mut [u32]) -> u32 {
        const { assert!(8 * WORDS <= cpu::SHORT) };
        // All are copied first, since a load has to wait for the stores that it overlaps.
        let (mut padded, mut missed) = ([[0_u64; WORDS]; GROUP], 0);
        for (piece, head) in pieces.iter().zip(&mut padded).filter(|(it, _)| it.len() < 8 * WORDS) {
            // SAFETY: the piece is short and fits the head, which is a local in which any bytes are valid.
            unsafe { copy_short::<true>(piece.as_ptr(), head.as_mut_ptr().cast(), piece.len()) };
        }
        for (at, ((piece, padded), index)) in pieces.iter().zip(&padded).zip(indexes).enumerate() {
            // A longer piece gets a length that no head has.
            let (head, hash) = hashed(padded.map(u64::from_le), piece.len().min(8 * WORDS) as u32);
            let (first, entry) = self.first(hash);
            (*index, missed) = (first, missed | u32::from(differ(entry, &head)) << at);
        }
        missed
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    fn finds<const WORDS: usize>() {
        let text = Vec::from_iter((0..100).map(|at| at * 2));
        let (mut table, mut heads) = ([u32::MAX; 4096], Vec::new());
        for len in (0..8 * WORDS).step_by(2) {
            let mut bytes = [0; 64];
            bytes[..len].copy_from_slice(&text[..len]);
            let words = core::array::from_fn(|at| u64::from_le_bytes(bytes.as_chunks().0[at]));
            let (head, hash) = hashed::<WORDS>(words, len as u32);
            table[hash as usize % 4096] = heads.len() as u32;
            heads.push(head);
        }
        let dictionary = Dictionary { table: &table, heads: &heads };
        for lens in Vec::from_iter(0..96).chunks(GROUP) {
            let pieces = Vec::from_iter(lens.iter().map(|len| &text[..*len]));
            for find in [Dictionary::find, Dictionary::find_plainly] {
                let mut indexes = [0; GROUP];
                let missed = find(dictionary, &pieces, &mut indexes);
                for (at, len) in lens.iter().enumerate() {
                    let found = (missed >> at & 1 == 0).then_some(indexes[at] as usize);
                    assert_eq!(found, (len % 2 == 0 && *len < 8 * WORDS).then_some(len / 2));
                }
            }
        }
    }

    #[test]
    fn just_the_pieces_that_are_there_are_found() {
        finds::<2>();
        finds::<4>();
        finds::<8>();
    }
}
