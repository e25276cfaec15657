//! The unsigned integers in which a column's numbers are worked on.

use core::ops::{BitOr, BitXor};

/// All arithmetic wraps, so the same code serves signed numbers.
#[allow(missing_docs)]
pub trait Lane:
    Copy + Default + Ord + BitOr<Output = Self> + BitXor<Output = Self> + Into<u64>
{
    const BITS: u32;
    /// The sign bit. With it flipped, signed numbers compare as unsigned ones do.
    const SIGN: Self;

    /// Keeps the low bits of `number`.
    fn cut(number: u64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn byte_at(self, shift: u32) -> u8;
    fn from_byte_at(byte: u8, shift: u32) -> Self;
}

macro_rules! lanes {
    ($($ty:ident),*) => {$(
        impl Lane for $ty {
            const BITS: u32 = $ty::BITS;
            const SIGN: Self = 1 << ($ty::BITS - 1);

            #[inline(always)]
            fn cut(number: u64) -> Self {
                number as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn byte_at(self, shift: u32) -> u8 {
                self.wrapping_shr(shift) as u8
            }

            #[inline(always)]
            fn from_byte_at(byte: u8, shift: u32) -> Self {
                Self::from(byte).wrapping_shl(shift)
            }
        }
    )*};
}

lanes!(u8, u16, u32, u64);

/// Returns the low `bits` of each of the eight bytes of `word`, side by side. The others must be zero.
#[inline(always)]
pub(super) const fn squeezed(word: u64, bits: u32) -> u64 {
    let word = word & 0x00FF_00FF_00FF_00FF | (word >> 8 & 0x00FF_00FF_00FF_00FF) << bits;
    let word = word & 0x0000_FFFF_0000_FFFF | (word >> 16 & 0x0000_FFFF_0000_FFFF) << (2 * bits);
    word & 0xFFFF_FFFF | (word >> 32) << (4 * bits)
}

/// Undoes [`squeezed`], for `bits` below 8.
#[inline(always)]
pub(super) const fn spread(word: u64, bits: u32) -> u64 {
    let four = (1 << (4 * bits)) - 1;
    let two = ((1 << (2 * bits)) - 1) * 0x0000_0001_0000_0001;
    let one = ((1 << bits) - 1) * 0x0001_0001_0001_0001;
    let word = word & four | (word >> (4 * bits) & four) << 32;
    let word = word & two | (word >> (2 * bits) & two) << 16;
    word & one | (word >> bits & one) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squeezing_and_spreading_move_each_bit_as_a_loop_would() {
        for (bits, byte, bit) in
            (1..8).flat_map(|bits| (0..8 * bits).map(move |at| (bits, at / bits, at % bits)))
        {
            let (loose, tight) = (1 << (8 * byte + bit), 1 << (bits * byte + bit));
            assert_eq!(squeezed(loose, bits), tight);
            assert_eq!(spread(tight | u64::MAX << (8 * bits), bits), loose);
        }
    }
}
