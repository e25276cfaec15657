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
    /// Puts the lowest byte of each number in the first of `planes`, and so on for as many as there are.
    fn split<const N: usize>(numbers: &[Self; N], planes: &mut [[u8; N]]);
    fn from_byte_at(byte: u8, shift: u32) -> Self;
}

macro_rules! lanes {
    ($($ty:ident: |$numbers:ident, $planes:ident| $split:expr),*) => {$(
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
            fn split<const N: usize>($numbers: &[Self; N], $planes: &mut [[u8; N]]) {
                $split
            }

            #[inline(always)]
            fn from_byte_at(byte: u8, shift: u32) -> Self {
                Self::from(byte).wrapping_shl(shift)
            }
        }
    )*};
}

/// Splits numbers by way of their halves, which vectors do in far fewer steps than one byte after another.
#[inline(always)]
fn by_halves<T: Lane, Half: Lane, const N: usize>(numbers: &[T; N], planes: &mut [[u8; N]]) {
    let (mut low, mut high) = ([Half::default(); N], [Half::default(); N]);
    for ((number, low), high) in numbers.iter().zip(&mut low).zip(&mut high) {
        let number: u64 = (*number).into();
        (*low, *high) = (Half::cut(number), Half::cut(number >> Half::BITS));
    }
    let (first, rest) = planes.split_at_mut(planes.len().min(size_of::<Half>()));
    Half::split(&low, first);
    if !rest.is_empty() {
        Half::split(&high, rest);
    }
}

lanes! {
    u8: |numbers, planes| planes[0] = *numbers,
    u16: |numbers, planes| by_halves::<_, u8, N>(numbers, planes),
    u32: |numbers, planes| by_halves::<_, u16, N>(numbers, planes),
    u64: |numbers, planes| by_halves::<_, u32, N>(numbers, planes)
}

/// Returns a word with the low `bits` of each byte set.
#[inline(always)]
pub(super) const fn low_bits(bits: usize) -> u64 {
    0x0101_0101_0101_0101 * ((1 << bits) - 1)
}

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
