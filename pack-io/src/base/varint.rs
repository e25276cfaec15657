//! LEB128 and zigzag arithmetic, with no I/O in it.

use crate::{Result, SerialError};

/// The top bit of each byte of a word.
pub(crate) const MORE: u64 = 0x8080_8080_8080_8080;

/// The most bytes that a varint of `bits` bits takes.
pub(crate) const fn max_len(bits: u32) -> usize {
    bits.div_ceil(7) as usize
}

/// The bytes that `value` takes.
#[inline]
pub const fn len(value: u64) -> usize {
    max_len((value | 1).ilog2() + 1)
}

#[inline]
pub(crate) const fn zigzag(value: i128) -> u128 {
    ((value << 1) ^ (value >> 127)) as u128
}

#[inline]
pub(crate) const fn unzigzag(value: u128) -> i128 {
    (value >> 1) as i128 ^ -((value & 1) as i128)
}

/// An encoded varint. This is the plain encoder that the word-at-a-time ones must agree with.
pub(crate) struct Varint {
    bytes: [u8; max_len(128)],
    len: usize,
}

impl Varint {
    pub(crate) fn new(mut value: u128) -> Self {
        let mut bytes = [0; max_len(128)];
        let mut last = 0;
        while value >= 0x80 {
            bytes[last] = value as u8 | 0x80;
            value >>= 7;
            last += 1;
        }
        bytes[last] = value as u8;
        Self { bytes, len: last + 1 }
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

/// Reads a varint of at most `bits` bits from `next`, and returns it with its length.
///
/// This is the plain decoder that the word-at-a-time one must agree with.
#[inline]
pub(crate) fn read<E>(
    bits: u32,
    mut next: impl FnMut() -> core::result::Result<u8, E>,
) -> core::result::Result<Result<(u128, usize)>, E> {
    let mut value = 0;
    for (index, shift) in (0..bits).step_by(7).enumerate() {
        let byte = next()?;
        if bits - shift <= 7 && byte >> (bits - shift) != 0 {
            break;
        }
        value |= u128::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(Ok((value, index + 1)));
        }
    }
    Ok(Err(SerialError::VarintOverflow))
}

/// By the position of a value's highest bit: the continuation bits of its first eight bytes, and
/// its length.
pub(crate) const SHAPES: &([u64; 64], [u8; 64]) = &{
    let (mut table, mut bit) = (([MORE; 64], [0; 64]), 0);
    while bit < 64 {
        if bit < 56 {
            table.0[bit] = MORE & ((1 << (bit / 7 * 8)) - 1);
        }
        table.1[bit] = (bit / 7 + 1) as u8;
        bit += 1;
    }
    table
};

/// Encodes a value as a little-endian word, and returns it with the varint's length. A length above 8
/// means that the word holds the low 56 bits only.
#[inline(always)]
pub(crate) const fn to_word(value: u64) -> (u64, usize) {
    let top = (value | 1).ilog2() as usize;
    // Adding a part of a value to it moves that part up by one bit, and adding it thrice by two.
    let halves = (value & 0x0FFF_FFFF) | (value & 0x00FF_FFFF_F000_0000) << 4;
    let quarters = halves + 3 * (halves & 0x0FFF_C000_0FFF_C000);
    let spread = quarters + (quarters & 0x3F80_3F80_3F80_3F80);
    (spread | SHAPES.0[top], SHAPES.1[top] as usize)
}

/// Returns what follows that word, if anything does. The ninth byte's top bit is bit 63, which is also what the tenth holds.
#[inline(always)]
pub(crate) const fn ninth_and_tenth(value: u64) -> [u8; 2] {
    ((value >> 56) as u16 | 0x100).to_le_bytes()
}

/// As [`to_word`] for 32 bits. `top` is the position of the value's highest bit, counted from either
/// end of a `u64`: the two counts never coincide, so one table serves both.
#[inline(always)]
pub(crate) const fn to_word_32(value: u32, top: usize) -> (u64, usize) {
    const EITHER: &([u64; 64], [u8; 64]) = &{
        let (mut table, mut bit) = (*SHAPES, 0);
        while bit < 32 {
            (table.0[63 - bit], table.1[63 - bit]) = (SHAPES.0[bit], SHAPES.1[bit]);
            bit += 1;
        }
        table
    };
    let (third, fifth) = ((value & !0x3FFF) as u64, (value & !0x0FFF_FFFF) as u64);
    let pairs = value as u64 + 3 * (third + 4 * fifth);
    ((pairs + (pairs & 0x3F80_3F80)) | EITHER.0[top], EITHER.1[top] as usize)
}

/// As [`to_word`] for 16 bits, but the word's fourth byte is the length.
#[inline(always)]
pub(crate) const fn to_word_16(value: u16) -> (u64, usize) {
    /// The words of the values whose low seven bits are 0.
    const UPPER: &[u32; 512] = &{
        let (mut table, mut index) = ([0; 512], 0);
        while index < 512 {
            let (word, len) = to_word((index as u64) << 7);
            table[index] = word as u32 | (len as u32) << 24;
            index += 1;
        }
        table
    };
    let upper = UPPER[value as usize >> 7];
    ((upper | value as u32 & 0x7F) as u64, upper as usize >> 24)
}

/// Decodes the varint that starts the little-endian `word`, as [`in_word`] finds it.
#[inline(always)]
pub(crate) const fn from_word<const BITS: u32>(word: u64) -> Option<(u64, usize)> {
    match in_word::<BITS>(word) {
        Some((bytes, last)) => Some((join_groups::<BITS>(bytes), last)),
        None => None,
    }
}

/// Finds the varint that starts the little-endian `word`, if it ends within the word and fits `BITS` bits
/// in no more bytes than those need. Returns its groups of bits, and the index of its last byte.
#[inline(always)]
pub(crate) const fn in_word<const BITS: u32>(word: u64) -> Option<(u64, usize)> {
    let stops = !word & if BITS <= 16 { MORE >> 40 } else { MORE };
    // The varint's own bytes. If there is no stop, this is too large for a narrow type.
    let bytes = word & stops.wrapping_sub(1);
    let fits = match BITS {
        ..=32 => bytes >> (BITS + BITS / 7) == 0,
        _ => stops != 0,
    };
    if !fits {
        core::hint::cold_path();
        return None;
    }
    Some((bytes, stops.trailing_zeros() as usize / 8))
}

/// Joins the low seven bits of each of the `bytes` of a little-endian word, which make a value below 2^`BITS`.
#[inline(always)]
pub(crate) const fn join_groups<const BITS: u32>(bytes: u64) -> u64 {
    if BITS <= 16 {
        let bytes = bytes as u32;
        ((bytes & 0x7F) | (bytes >> 1 & 0x3F80) | (bytes >> 16 << 14)) as u64
    } else if BITS <= 32 {
        let groups = bytes as u32 & 0x7F7F_7F7F;
        let pairs = groups - (groups >> 1 & 0x3F80_3F80);
        (pairs - 3 * (pairs >> 16 << 14) + ((bytes >> 32) << 28) as u32) as u64
    } else {
        let groups = bytes & !MORE;
        let pairs = groups - (groups >> 1 & 0x3F80_3F80_3F80_3F80);
        let quads = pairs - 3 * (pairs >> 2 & 0x0FFF_C000_0FFF_C000);
        quads as u32 as u64 | (quads >> 32 << 28)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agree<const BITS: u32>(to_word: fn(u64) -> (u64, usize)) {
        let mut state = 0x9E37_79B9_7F4A_7C15_u64;
        for round in 0..20_000_u32 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let shift = 64 - BITS + round % BITS;
            for value in [state >> shift, u64::MAX >> shift, (1 << 63) >> shift] {
                let plain = Varint::new(value.into());
                let (word, length) = to_word(value);
                assert_eq!((length, len(value)), (plain.len, plain.len));
                let head = length.min(8);
                assert_eq!(word.to_le_bytes()[..head], plain.as_bytes()[..head]);

                let mut noisy = state.to_le_bytes();
                noisy[..head].copy_from_slice(&plain.as_bytes()[..head]);
                let expected = (length <= 8).then_some((value, length - 1));
                assert_eq!(from_word::<BITS>(u64::from_le_bytes(noisy)), expected);
            }
        }
    }

    #[test]
    fn word_codecs_agree_with_the_plain_one() {
        agree::<16>(|value| to_word_16(value as u16));
        agree::<32>(|value| to_word_32(value as u32, (value | 1).ilog2() as usize));
        agree::<32>(|value| to_word_32(value as u32, (value | 1).leading_zeros() as usize));
        agree::<64>(to_word);
    }
}
