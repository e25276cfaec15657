//! The digest of a slot, by which a reader sees that an older program has edited it.
//!
//! It takes eight bytes at a time, and pads the last with zeros. The length plays no part, since no
//! value's bytes are the start of another's of the same type.

const START: u64 = 0x243F_6A88_85A3_08D3;

/// Both halves of the product count, so that a change in any bit reaches all of the others.
#[inline(always)]
const fn absorbed(state: u64, word: u64) -> u64 {
    let product = (state ^ word) as u128 * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

/// Returns the digest of `bytes`.
#[inline(never)]
pub fn of(bytes: &[u8]) -> u32 {
    continued(START, bytes)
}

#[inline(always)]
fn continued(state: u64, bytes: &[u8]) -> u32 {
    let (words, tail) = bytes.as_chunks();
    let state = words.iter().fold(state, |state, word| absorbed(state, u64::from_le_bytes(*word)));
    let word = match (tail.len(), bytes.last_chunk()) {
        (0, _) => return state as u32,
        (len, Some(last)) => u64::from_le_bytes(*last) >> (64 - 8 * len),
        (_, None) => tail.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
    };
    absorbed(state, word) as u32
}

/// Returns the digest of the last `len` of `bytes`, which has that many. Those before them let a
/// short slot be loaded in one piece.
#[inline(always)]
pub(crate) fn of_last(len: usize, bytes: &[u8]) -> u32 {
    match (len, bytes.last_chunk()) {
        (1..=8, Some(last)) => absorbed(START, u64::from_le_bytes(*last) >> (64 - 8 * len)) as u32,
        _ => of(&bytes[bytes.len().saturating_sub(len)..]),
    }
}

/// Returns the digest of the first `len` of `bytes`, which is at least one.
#[inline(always)]
pub(crate) fn of_first(len: usize, bytes: [u8; 8]) -> u32 {
    absorbed(START, u64::from_le_bytes(bytes) & u64::MAX >> (64 - 8 * len)) as u32
}

/// Returns the digest of `text` with its length in front, if that takes one byte.
#[inline(always)]
pub(crate) fn of_text(text: &[u8]) -> Option<u32> {
    let (first, rest) = text.split_at(text.len().min(7));
    let word = match (first.first_chunk(), first.last_chunk()) {
        (Some(low), Some(high)) => {
            u64::from(u32::from_le_bytes(*low))
                | u64::from(u32::from_le_bytes(*high)) << (8 * (first.len() - 4))
        }
        _ => first.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
    };
    (text.len() < 0x80).then(|| continued(absorbed(START, word << 8 | text.len() as u64), rest))
}

/// The digest of bytes that come piece by piece.
pub(crate) struct Digest {
    state: u64,
    word: u64,
    /// How many bits of `word` have come.
    bits: u32,
}

impl Default for Digest {
    fn default() -> Self {
        Self { state: START, word: 0, bits: 0 }
    }
}

impl Digest {
    pub(crate) fn update(&mut self, bytes: &[u8]) {
        for byte in bytes {
            self.word |= u64::from(*byte) << self.bits;
            self.bits = (self.bits + 8) % 64;
            if self.bits == 0 {
                self.state = absorbed(self.state, core::mem::take(&mut self.word));
            }
        }
    }

    pub(crate) const fn finish(&self) -> u32 {
        (if self.bits == 0 { self.state } else { absorbed(self.state, self.word) }) as u32
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_way_gives_the_same_digest() {
        let bytes: [u8; 40] = core::array::from_fn(|at| (at * 37 + 11) as u8);
        for (end, start) in (0..=40).flat_map(|end| (0..=end).map(move |start| (end, start))) {
            let (slot, mut digest) = (&bytes[start..end], Digest::default());
            slot.chunks(3).for_each(|piece| digest.update(piece));
            assert_eq!([digest.finish(), of_last(slot.len(), &bytes[..end])], [of(slot); 2]);
            assert_eq!(of_text(slot), Some(of(&[&[slot.len() as u8], slot].concat())));
            if let (1..=8, Some(first)) = (slot.len(), bytes[start..].first_chunk()) {
                assert_eq!(of_first(slot.len(), *first), of(slot));
            }
        }
    }

    /// Simpler hashes let the change of one sign or letter undo that of another.
    #[test]
    fn like_slots_have_different_digests() {
        let count = |slots: &mut dyn Iterator<Item = u32>| slots.collect::<BTreeSet<_>>().len();
        assert_eq!(count(&mut (0..1 << 14).map(|number: u16| of(&number.to_le_bytes()))), 1 << 14);
        let mut signs = (0..1 << 12).map(|signs: u32| {
            let floats: [_; 12] = core::array::from_fn(|at| 0x3F80_0000 | signs >> at << 31);
            of(floats.map(u32::to_le_bytes).as_flattened())
        });
        assert_eq!(count(&mut signs), 1 << 12);
    }
}
