//! The baseline vector of any other target: plain words.

use super::Vector;
use crate::base::varint::MORE;

const ONES: u64 = MORE >> 7;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::codec::raw::cpu) struct Words([u64; 2]);

macro_rules! each_word {
    ($($name:ident($a:ident $(, $b:ident: $ty:ty)*) at $index:ident = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $b: $ty)*) -> Self {
            Self(core::array::from_fn(|$index| {
                let $a = self.0[$index];
                $body
            }))
        }
    )*};
}

// SAFETY: it is two words, and needs no special instruction.
unsafe impl Vector for Words {
    each_word! {
        and(a, b: Self) at i = a & b.0[i];
        or(a, b: Self) at i = a | b.0[i];
        xor(a, b: Self) at i = a ^ b.0[i];
        add(a, b: Self) at i = a.wrapping_add(b.0[i]);
        sub(a, b: Self) at i = a.wrapping_sub(b.0[i]);
        shl(a, bits: i32) at i = a << bits;
        shr(a, bits: i32) at i = a >> bits;
        count_above(a, b: Self, c: Self) at i = {
            let half = |shift: u32| u64::from((b.0[i] >> shift) as i32 > (c.0[i] >> shift) as i32) << shift;
            a + half(0) + half(32)
        };
    }

    #[inline(always)]
    fn at_least(block: &[u8; 64], min: u8) -> u64 {
        block.as_chunks().0.iter().rfold(0, |bits, bytes| {
            let word = u64::from_le_bytes(*bytes);
            let tops = (word | ((word & !MORE) + ONES * u64::from(0x80 - min))) & MORE;
            // The product has the eight top bits side by side in its last byte.
            bits << 8 | tops.wrapping_mul(0x0002_0408_1020_4081) >> 56
        })
    }
}
