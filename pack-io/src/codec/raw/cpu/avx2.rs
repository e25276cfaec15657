//! The AVX2 tier: integers are read by the 32-byte vector, and written with BMI2.

use core::arch::x86_64::*;
use std::is_x86_feature_detected as has;

use super::vector::{Vector, intrinsics};
use super::{Progress, kernels};
use crate::base::varint::{MORE, SHAPES, ninth_and_tenth};

pub(super) fn is_present() -> bool {
    // Before Zen 3, the first of them with VAES, AMD's `pdep` is slower than shifting.
    // `cpuid` faults in an SGX enclave.
    let is_intel = !cfg!(target_env = "sgx") && __cpuid(0).ebx == u32::from_le_bytes(*b"Genu");
    let has_bits = has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
    has!("avx2") && has_bits && (is_intel || has!("vaes"))
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx2(__m256i);

// SAFETY: it is four words, and only functions use it whose callers have found AVX2.
unsafe impl Vector for Avx2 {
    intrinsics! {
        and(a, b: Self) = _mm256_and_si256(a, b.0);
        or(a, b: Self) = _mm256_or_si256(a, b.0);
        xor(a, b: Self) = _mm256_xor_si256(a, b.0);
        add(a, b: Self) = _mm256_add_epi64(a, b.0);
        sub(a, b: Self) = _mm256_sub_epi64(a, b.0);
        shl(a, bits: i32) = _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits));
        shr(a, bits: i32) = _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits));
        count_above(a, b: Self, c: Self) = _mm256_sub_epi32(a, _mm256_cmpgt_epi32(b.0, c.0));
        join_halves(a) = _mm256_madd_epi16(a, _mm256_set1_epi32(0x4000_0001));
    }

    #[inline(always)]
    fn at_least(block: &[u8; 64], min: u8) -> u64 {
        let mut bits = 0;
        for (index, bytes) in block.as_chunks::<32>().0.iter().enumerate() {
            // SAFETY: the CPU has AVX2, and the load is of `bytes` alone.
            let tops = unsafe {
                let bytes = _mm256_loadu_si256(bytes.as_ptr().cast());
                _mm256_movemask_epi8(_mm256_adds_epu8(bytes, _mm256_set1_epi8((0x80 - min) as i8)))
            };
            bits |= u64::from(tops as u32) << (32 * index);
        }
        bits
    }
}

/// # Safety
/// As [`super::encode`], on a CPU of this tier.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
pub(super) unsafe fn encode<const SIZE: usize, const SIGNED: bool>(
    from: *const u8,
    count: usize,
    to: *mut u8,
    room: usize,
) -> Progress {
    const STEP: usize = 8;
    let (mut done, mut written) = (0, 0);
    while done + STEP <= count && written + 10 * STEP <= room {
        for index in done..done + STEP {
            // SAFETY: `STEP` more integers of that type are there.
            let value = unsafe { super::load::<SIZE, SIGNED>(from.add(index * SIZE)) };
            // SAFETY: the CPU has the tier.
            let (word, len) = unsafe { to_word(value) };
            // SAFETY: each of the `STEP` varints has ten bytes of room, and keeps at most those.
            unsafe {
                to.add(written).cast::<u64>().write_unaligned(word);
                if SIZE == 8 {
                    to.add(written + 8).cast::<[u8; 2]>().write(ninth_and_tenth(value));
                }
            }
            written += len;
        }
        done += STEP;
    }
    (done, written)
}

/// By a value's leading zeros: its continuation bits, and its length.
const BY_ZEROS: &([u64; 65], [usize; 65]) = &{
    let (mut table, mut zeros) = (([0; 65], [1; 65]), 0);
    while zeros < 64 {
        (table.0[zeros], table.1[zeros]) = (SHAPES.0[63 - zeros], SHAPES.1[63 - zeros] as usize);
        zeros += 1;
    }
    table
};

/// As [`super::to_word`], on a CPU of this tier. It is assembly, because intrinsics cannot be
/// inlined into code that is built for the default target CPU.
#[inline(always)]
pub(super) unsafe fn to_word(value: u64) -> (u64, usize) {
    let (spread, zeros): (u64, usize);
    // SAFETY: the CPU has both instructions, which touch no memory. A `u64` has at most 64 leading
    // zeros.
    unsafe {
        core::arch::asm!(
            "pdep {spread}, {value}, {mask}",
            "lzcnt {value}, {value}",
            spread = out(reg) spread,
            value = inout(reg) value => zeros,
            mask = in(reg) !MORE,
            options(nomem, nostack),
        );
        core::hint::assert_unchecked(zeros <= 64);
    }
    (spread | BY_ZEROS.0[zeros], BY_ZEROS.1[zeros])
}

/// Returns the bits of `word` that `mask` has, side by side, on a CPU of this tier.
#[inline(always)]
pub(super) unsafe fn extract(mut word: u64, mask: u64) -> u64 {
    // SAFETY: the CPU has the instruction, which touches no memory.
    unsafe {
        core::arch::asm!("pext {0}, {0}, {1}", inout(reg) word, in(reg) mask, options(nomem, nostack, preserves_flags));
    }
    word
}

/// Undoes [`extract`], on a CPU of this tier.
#[cfg(any(feature = "batch", feature = "file"))]
#[inline(always)]
pub(super) unsafe fn deposit(mut word: u64, mask: u64) -> u64 {
    // SAFETY: the CPU has the instruction, which touches no memory.
    unsafe {
        core::arch::asm!("pdep {0}, {0}, {1}", inout(reg) word, in(reg) mask, options(nomem, nostack, preserves_flags));
    }
    word
}

/// # Safety
/// As [`super::decode`], on a CPU of this tier.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) unsafe fn decode<const SIZE: usize, const SIGNED: bool>(
    input: &[u8],
    to: *mut u8,
    count: usize,
) -> Progress {
    // SAFETY: the caller's promise.
    unsafe { kernels::decode::<Avx2, SIZE, SIGNED>(input, to, count) }
}

/// As [`super::count_lower`].
#[cfg(feature = "alloc")]
#[target_feature(enable = "avx2")]
pub(super) fn count_lower(numbers: &[i32; 32], others: &[i32]) -> [u32; 32] {
    kernels::count_lower::<Avx2>(numbers, others)
}

/// Lets the compiler use this tier's instructions for `work`.
#[cfg(any(feature = "batch", feature = "file"))]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
pub(super) fn run<I, O: ?Sized, R>(input: I, output: &mut O, work: impl FnOnce(I, &mut O) -> R) -> R {
    work(input, output)
}
