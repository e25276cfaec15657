//! The AVX-512 tier: short runs of bytes through a mask, and integers by the 64-byte vector.
//!
//! The masked functions are inline assembly, because intrinsics cannot be inlined into code that is
//! built for the default target CPU.

use core::arch::asm;
use core::arch::x86_64::*;
use std::is_x86_feature_detected as has;

use super::Progress;

/// VBMI2 also marks the CPUs that do not slow their clock for 64-byte registers.
pub(super) fn is_present() -> bool {
    has!("avx512f")
        && has!("avx512bw")
        && has!("avx512cd")
        && has!("avx512vl")
        && has!("avx512vbmi")
        && has!("avx512vbmi2")
}

/// Loads `len` bytes from `from` into `zmm16`, zeroing the rest, and goes on with `$then`.
/// That register is out of reach of SSE code, so no `vzeroupper` is owed.
macro_rules! masked {
    ($from:ident, $len:ident, [$($then:literal),+], $($operands:tt)*) => {
        asm!(
            "bzhi {len}, {ones}, {len}",
            "kmovq k1, {len}",
            "vmovdqu8 zmm16 {{k1}}{{z}}, [{from}]",
            $($then,)+
            from = in(reg) $from,
            ones = in(reg) u64::MAX,
            out("k1") _,
            out("zmm16") _,
            $($operands)*
        )
    };
}

/// As [`super::copy`], on a CPU of this tier. Returns whether the bytes are ASCII.
#[inline(always)]
pub(super) unsafe fn copy(from: *const u8, to: *mut u8, len: usize) -> bool {
    let top_bits: u64;
    // SAFETY: the CPU has the instructions. The mask covers `len` bytes, and bytes outside a mask
    // are not accessed.
    unsafe {
        masked!(
            from,
            len,
            ["vmovdqu8 [{to}] {{k1}}, zmm16", "vpmovb2m k1, zmm16", "kmovq {len}, k1"],
            to = in(reg) to,
            len = inout(reg) len => top_bits,
            options(nostack),
        );
    }
    top_bits == 0
}

/// As [`super::copy_loosely`], on a CPU of this tier.
#[inline(always)]
pub(super) unsafe fn copy_loosely(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: as in `copy`, and the caller vouches for the whole store.
    unsafe {
        masked!(from, len, ["vmovdqu8 [{to}], zmm16"], to = in(reg) to, len = inout(reg) len => _, options(nostack),);
    }
}

/// The bytes of a vector that one varint is worked on in.
const fn width(size: usize) -> usize {
    if size == 2 { 4 } else { 8 }
}

/// A vector whose byte `i` is `i / divisor % modulus`.
const fn ramp(divisor: usize, modulus: usize) -> __m512i {
    let mut bytes = [0_u8; 64];
    let mut at = 0;
    while at < 64 {
        bytes[at] = (at / divisor % modulus) as u8;
        at += 1;
    }
    // SAFETY: both are 64 bytes, of which every pattern is valid.
    unsafe { core::mem::transmute(bytes) }
}

/// # Safety
/// As [`super::encode`], on a CPU of this tier.
#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vl,avx512vbmi,avx512vbmi2,popcnt")]
pub(super) unsafe fn encode<const SIZE: usize, const SIGNED: bool>(
    from: *const u8,
    count: usize,
    to: *mut u8,
    room: usize,
) -> Progress {
    let step = 64 / width(SIZE);
    let starts =
        if SIZE == 2 { [0, 7, 14, 21, 32, 39, 46, 53] } else { [0, 7, 14, 21, 28, 35, 42, 49] };
    let starts = _mm512_set1_epi64(i64::from_le_bytes(starts));
    let (ones, tops) = (_mm512_set1_epi8(-1), _mm512_set1_epi8(i8::MIN));
    let (mut done, mut written) = (0, 0);
    while done + step <= count && written + 64 <= room {
        // SAFETY: `step` more integers are there, which is 32 bytes, or 64 of the widest.
        let values = unsafe {
            let next = from.add(done * SIZE);
            match (SIZE, SIGNED) {
                (2, false) => _mm512_cvtepu16_epi32(_mm256_loadu_si256(next.cast())),
                (2, true) => _mm512_cvtepi16_epi32(_mm256_loadu_si256(next.cast())),
                (4, false) => _mm512_cvtepu32_epi64(_mm256_loadu_si256(next.cast())),
                (4, true) => _mm512_cvtepi32_epi64(_mm256_loadu_si256(next.cast())),
                _ => _mm512_loadu_si512(next.cast()),
            }
        };
        let values = match (SIZE, SIGNED) {
            (_, false) => values,
            (2, true) => _mm512_xor_si512(
                _mm512_slli_epi32::<1>(values),
                _mm512_srai_epi32::<31>(values),
            ),
            (_, true) => _mm512_xor_si512(
                _mm512_slli_epi64::<1>(values),
                _mm512_srai_epi64::<63>(values),
            ),
        };
        if SIZE == 8 && _mm512_test_epi64_mask(values, _mm512_set1_epi64(-1 << 56)) != 0 {
            break;
        }
        let groups = _mm512_andnot_si512(tops, _mm512_multishift_epi64_epi8(starts, values));
        // Ones from each varint's highest bit down: not 0 in its bytes, 0xFF in all but the last.
        let used = if SIZE == 2 {
            _mm512_srlv_epi32(
                ones,
                _mm512_lzcnt_epi32(_mm512_or_si512(groups, _mm512_set1_epi32(1))),
            )
        } else {
            _mm512_srlv_epi64(
                ones,
                _mm512_lzcnt_epi64(_mm512_or_si512(groups, _mm512_set1_epi64(1))),
            )
        };
        let keep = _mm512_test_epi8_mask(used, used);
        let bytes = _mm512_or_si512(groups, _mm512_and_si512(used, tops));
        // Merging into `bytes` avoids a false dependency that the zeroing form has on Zen 4.
        let packed = _mm512_mask_compress_epi8(bytes, keep, bytes);
        // SAFETY: 64 more bytes of room are there.
        unsafe { _mm512_storeu_si512(to.add(written).cast(), packed) };
        written += keep.count_ones() as usize;
        done += step;
    }
    (done, written)
}

/// # Safety
/// As [`super::decode`], on a CPU of this tier.
#[target_feature(
    enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt"
)]
pub(super) unsafe fn decode<const SIZE: usize, const SIGNED: bool>(
    input: &[u8],
    to: *mut u8,
    count: usize,
) -> Progress {
    let step = 64 / width(SIZE);
    let longest = crate::base::varint::max_len(8 * SIZE as u32).min(8);
    let places = const { ramp(1, 64) };
    let (owners, depths) = const { (ramp(width(SIZE), 64), ramp(1, width(SIZE))) };
    let (mut done, mut read) = (0, 0);
    while done + 2 * step <= count
        && let Some(block) = input.get(read..).and_then(<[u8]>::first_chunk::<64>)
    {
        // SAFETY: `block` is 64 bytes.
        let block = unsafe { _mm512_loadu_si512(block.as_ptr().cast()) };
        let more = _mm512_movepi8_mask(block);
        // Two vectors' worth of varints, or as many as end in the block.
        let stops = _pdep_u64(u64::MAX >> (64 - 2 * step), !more);
        let taken = 64 - stops.leading_zeros();
        let too_long = (1..longest).fold(more, |run, shift| run & (more >> shift));
        if stops == 0 || _bzhi_u64(too_long, taken) != 0 {
            break;
        }
        let firsts = _mm512_mask_compress_epi8(places, !more << 1 | 1, places);
        let lasts = _mm512_mask_compress_epi8(places, !more, places);
        let groups = _mm512_and_si512(block, _mm512_set1_epi8(0x7F));
        let found = stops.count_ones();
        let mut out_of_range = 0;
        for half in 0..2 {
            let owners = _mm512_add_epi8(owners, _mm512_set1_epi8((half * step) as i8));
            let sources = _mm512_add_epi8(_mm512_permutexvar_epi8(owners, firsts), depths);
            let inside =
                _mm512_cmple_epu8_mask(sources, _mm512_permutexvar_epi8(owners, lasts));
            let bytes = _mm512_maskz_permutexvar_epi8(inside, sources, groups);
            let pairs = _mm512_maddubs_epi16(_mm512_set1_epi16(0x8001_u16 as i16), bytes);
            let quads = _mm512_madd_epi16(pairs, _mm512_set1_epi32(0x4000_0001));
            let (values, excess) = if SIZE == 2 {
                (quads, _mm512_test_epi32_mask(quads, _mm512_set1_epi32(-1 << 16)))
            } else {
                let low = _mm512_set1_epi64(0x0FFF_FFFF);
                let high = _mm512_andnot_si512(low, _mm512_srli_epi64::<4>(quads));
                let values = _mm512_or_si512(_mm512_and_si512(quads, low), high);
                let beyond = _mm512_set1_epi64(if SIZE == 4 { -1 << 32 } else { 0 });
                (values, _mm512_test_epi64_mask(values, beyond).into())
            };
            out_of_range |= u32::from(excess) << (half * step);
            let values = match (SIZE, SIGNED) {
                (_, false) => values,
                (2, true) => _mm512_xor_si512(
                    _mm512_srli_epi32::<1>(values),
                    _mm512_srai_epi32::<31>(_mm512_slli_epi32::<31>(values)),
                ),
                (_, true) => _mm512_xor_si512(
                    _mm512_srli_epi64::<1>(values),
                    _mm512_srai_epi64::<63>(_mm512_slli_epi64::<63>(values)),
                ),
            };
            // SAFETY: there is room for `2 * step` more integers. Those past `found` are
            // rubbish, and are not counted as done.
            unsafe {
                let next = to.add((done + half * step) * SIZE);
                match SIZE {
                    2 => _mm256_storeu_si256(next.cast(), _mm512_cvtepi32_epi16(values)),
                    4 => _mm256_storeu_si256(next.cast(), _mm512_cvtepi64_epi32(values)),
                    _ => _mm512_storeu_si512(next.cast(), values),
                }
            }
        }
        if _bzhi_u32(out_of_range, found) != 0 {
            break;
        }
        done += found as usize;
        read += taken as usize;
    }
    (done, read)
}
