//! The baseline vector of 64-bit ARM.

use core::arch::aarch64::*;

use super::Vector;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::codec::raw::cpu) struct Neon(uint64x2_t);

// SAFETY: it is two words, and this module is only built for targets that have NEON.
unsafe impl Vector for Neon {
    intrinsics! {
        and(a, b: Self) = vandq_u64(a, b.0);
        or(a, b: Self) = vorrq_u64(a, b.0);
        xor(a, b: Self) = veorq_u64(a, b.0);
        add(a, b: Self) = vaddq_u64(a, b.0);
        sub(a, b: Self) = vsubq_u64(a, b.0);
        shl(a, bits: i32) = vshlq_u64(a, vdupq_n_s64(bits.into()));
        shr(a, bits: i32) = vshlq_u64(a, vdupq_n_s64((-bits).into()));
        count_above(a, b: Self, c: Self) = {
            let is_above = vcgtq_s32(vreinterpretq_s32_u64(b.0), vreinterpretq_s32_u64(c.0));
            vreinterpretq_u64_u32(vsubq_u32(vreinterpretq_u32_u64(a), is_above))
        };
    }

    #[inline(always)]
    fn at_least(block: &[u8; 64], min: u8) -> u64 {
        // SAFETY: the target has NEON, and the load is of `block` alone.
        unsafe {
            let uint8x16x4_t(a, b, c, d) = vld1q_u8_x4(block.as_ptr());
            // Each byte that passes keeps its own bit, and three rounds add up groups of eight.
            let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let bits = |bytes| vandq_u8(vcgeq_u8(bytes, vdupq_n_u8(min)), places);
            let fours = vpaddq_u8(vpaddq_u8(bits(a), bits(b)), vpaddq_u8(bits(c), bits(d)));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
        }
    }
}
