//! The digest of a slot, by which a reader sees that an older program has edited it. It is
//! MurmurHash3's 32-bit hash with seed 0, less the last mixing, which only spreads the bits.

#[inline(always)]
const fn scrambled(word: u32) -> u32 {
    word.wrapping_mul(0xCC9E_2D51).rotate_left(15).wrapping_mul(0x1B87_3593)
}

#[inline(always)]
const fn absorbed(state: u32, word: u32) -> u32 {
    (state ^ scrambled(word)).rotate_left(13).wrapping_mul(5).wrapping_add(0xE654_6B64)
}

/// Returns the digest of `bytes`.
#[inline(always)]
pub fn of(bytes: &[u8]) -> u32 {
    let len = bytes.len();
    let (state, tail) = match (bytes.last_chunk(), bytes) {
        (Some(last), _) => {
            let words = bytes.as_chunks().0.iter();
            let state = words.fold(0, |state, word| absorbed(state, u32::from_le_bytes(*word)));
            (state, (u64::from(u32::from_le_bytes(*last)) >> (32 - 8 * (len % 4))) as u32)
        }
        (None, []) => (0, 0),
        (None, _) => {
            let at = |index: usize| u32::from(bytes[index]) << (8 * index);
            (0, at(0) | at(len / 2) | at(len - 1))
        }
    };
    state ^ scrambled(tail) ^ len as u32
}

/// The digest of bytes that come piece by piece.
#[derive(Default)]
pub(crate) struct Digest {
    state: u32,
    tail: u32,
    len: u32,
}

impl Digest {
    pub(crate) fn update(&mut self, bytes: &[u8]) {
        for byte in bytes {
            self.tail |= u32::from(*byte) << (8 * (self.len % 4));
            self.len = self.len.wrapping_add(1);
            if self.len.is_multiple_of(4) {
                self.state = absorbed(self.state, core::mem::take(&mut self.tail));
            }
        }
    }

    pub(crate) const fn finish(&self) -> u32 {
        self.state ^ scrambled(self.tail) ^ self.len
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_mixing_makes_it_murmur3() {
        let mixed = |mut hash: u32| {
            hash = (hash ^ hash >> 16).wrapping_mul(0x85EB_CA6B);
            hash = (hash ^ hash >> 13).wrapping_mul(0xC2B2_AE35);
            hash ^ hash >> 16
        };
        for (bytes, hash) in [
            (&b""[..], 0),
            (b"\x21", 0x7266_1CF4),
            (b"\x21\x43\x65", 0x7E4A_8634),
            (b"\x21\x43\x65\x87", 0xF55B_516B),
            (b"The quick brown fox jumps over the lazy dog", 0x2E4F_F723),
        ] {
            assert_eq!(mixed(of(bytes)), hash);
        }
    }

    #[test]
    fn pieces_give_the_digest_of_the_whole() {
        let bytes: [u8; 40] = core::array::from_fn(|at| (at * 37 + 11) as u8);
        for (len, cut) in (0..=40).flat_map(|len| (0..=len).map(move |cut| (len, cut))) {
            let mut digest = Digest::default();
            digest.update(&bytes[..cut]);
            digest.update(&bytes[cut..len]);
            assert_eq!(digest.finish(), of(&bytes[..len]));
        }
    }
}
