//! The baseline vector of x86.

#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

use super::Vector;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::codec::raw::cpu) struct Sse2(__m128i);

// SAFETY: it is two words, and this module is only built for targets that have SSE2.
unsafe impl Vector for Sse2 {
    intrinsics! {
        and(a, b: Self) = _mm_and_si128(a, b.0);
        or(a, b: Self) = _mm_or_si128(a, b.0);
        xor(a, b: Self) = _mm_xor_si128(a, b.0);
        add(a, b: Self) = _mm_add_epi64(a, b.0);
        sub(a, b: Self) = _mm_sub_epi64(a, b.0);
        shl(a, bits: i32) = _mm_sll_epi64(a, _mm_cvtsi32_si128(bits));
        shr(a, bits: i32) = _mm_srl_epi64(a, _mm_cvtsi32_si128(bits));
        count_above(a, b: Self, c: Self) = _mm_sub_epi32(a, _mm_cmpgt_epi32(b.0, c.0));
        join_halves(a) = _mm_madd_epi16(a, _mm_set1_epi32(0x4000_0001));
    }

    #[inline(always)]
    fn has_top_bit(self) -> bool {
        // SAFETY: the target has SSE2.
        unsafe { _mm_movemask_epi8(self.0) != 0 }
    }

    #[inline(always)]
    fn at_least(block: &[u8; 64], min: u8) -> u64 {
        let mut bits = 0;
        for (index, bytes) in block.as_chunks::<16>().0.iter().enumerate() {
            // SAFETY: the target has SSE2, and the load is of `bytes` alone.
            let tops = unsafe {
                let bytes = _mm_loadu_si128(bytes.as_ptr().cast());
                _mm_movemask_epi8(_mm_adds_epu8(bytes, _mm_set1_epi8((0x80 - min) as i8)))
            };
            bits |= u64::from(tops as u16) << (16 * index);
        }
        bits
    }
}
