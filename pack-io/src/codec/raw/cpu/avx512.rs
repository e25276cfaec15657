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

/// Returns a mask of the first `count` lanes.
#[inline]
#[target_feature(enable = "bmi2")]
fn first(count: usize) -> u64 {
    _bzhi_u64(u64::MAX, count.min(64) as u32)
}

/// Returns the varints of the values in lanes of `WIDTH` bytes, and a mask of the bytes that they take. A value in
/// a lane of 4 has at most 28 bits, and in one of 8 at most 56. A lane of 16 has its value twice.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vbmi")]
fn spread<const WIDTH: usize>(values: __m512i) -> (__m512i, u64) {
    let word = |bytes| i64::from_le_bytes(bytes);
    let low = word([0, 7, 14, 21, 28, 35, 42, 49]);
    let (ones, tops) = (_mm512_set1_epi8(-1), _mm512_set1_epi8(i8::MIN));
    if WIDTH == 16 {
        let pairs = |low, high| _mm512_set4_epi64(high, low, high, low);
        let groups = _mm512_multishift_epi64_epi8(pairs(low, word([56, 63, 0, 0, 0, 0, 0, 0])), values);
        let groups = _mm512_and_si512(groups, pairs(word([0x7F; 8]), 0x017F));
        // Each byte up to the last that is not 0. The six unused ones keep the lanes apart.
        let mut keep = _mm512_test_epi8_mask(groups, groups) | 0x0001_0001_0001_0001;
        for distance in [1, 2, 3, 3] {
            keep |= keep >> distance & 0x03FF_03FF_03FF_03FF;
        }
        return (_mm512_mask_add_epi8(groups, keep >> 1, groups, tops), keep);
    }
    let starts = _mm512_set1_epi64(if WIDTH == 4 { word([0, 7, 14, 21, 32, 39, 46, 53]) } else { low });
    let groups = _mm512_andnot_si512(tops, _mm512_multishift_epi64_epi8(starts, values));
    // Ones from each varint's highest bit down: not 0 in its bytes, 0xFF in all but the last.
    let used = if WIDTH == 4 {
        _mm512_srlv_epi32(ones, _mm512_lzcnt_epi32(_mm512_or_si512(groups, _mm512_set1_epi32(1))))
    } else {
        _mm512_srlv_epi64(ones, _mm512_lzcnt_epi64(_mm512_or_si512(groups, _mm512_set1_epi64(1))))
    };
    (_mm512_or_si512(groups, _mm512_and_si512(used, tops)), _mm512_test_epi8_mask(used, used))
}

/// Writes the `taken` integers at `from`, each by way of a lane of `WIDTH` bytes, unless one does not fit that.
/// Returns their length.
///
/// # Safety
/// They are there, and are no more than the lanes. `to` has 64 bytes of room, and the CPU has the tier.
#[inline(always)]
unsafe fn encode_lanes<const SIZE: usize, const SIGNED: bool, const WIDTH: usize>(
    from: *const u8,
    taken: usize,
    to: *mut u8,
) -> Option<usize> {
    // SAFETY: the caller's promise. The mask covers only those integers.
    unsafe {
        let loaded = _mm512_maskz_loadu_epi8(first(taken * SIZE), from.cast());
        let zigzag = match (SIZE, SIGNED) {
            (_, false) => loaded,
            (2, true) => _mm512_xor_si512(_mm512_slli_epi16::<1>(loaded), _mm512_srai_epi16::<15>(loaded)),
            (4, true) => _mm512_xor_si512(_mm512_slli_epi32::<1>(loaded), _mm512_srai_epi32::<31>(loaded)),
            (_, true) => _mm512_xor_si512(_mm512_slli_epi64::<1>(loaded), _mm512_srai_epi64::<63>(loaded)),
        };
        let (values, excess) = match (SIZE, WIDTH) {
            (2, _) => (_mm512_cvtepu16_epi32(_mm512_castsi512_si256(zigzag)), 0),
            (4, 4) => (zigzag, _mm512_test_epi32_mask(zigzag, _mm512_set1_epi32(-1 << 28))),
            (4, _) => (_mm512_cvtepu32_epi64(_mm512_castsi512_si256(zigzag)), 0),
            (_, 8) => (zigzag, _mm512_test_epi64_mask(zigzag, _mm512_set1_epi64(-1 << 56)).into()),
            _ => (_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 0, 1, 1, 2, 2, 3, 3), zigzag), 0),
        };
        if excess != 0 {
            return None;
        }
        let (bytes, keep) = spread::<WIDTH>(values);
        // Merging into `bytes` avoids a false dependency that the zeroing form has on Zen 4.
        let packed = _mm512_mask_compress_epi8(bytes, keep, bytes);
        _mm512_storeu_si512(to.cast(), packed);
        // Each missing integer is a 0, which has taken a byte at the end.
        Some(keep.count_ones() as usize + taken - 64 / WIDTH)
    }
}

/// Goes on from some progress with [`encode_lanes`], for as long as that can.
///
/// # Safety
/// As [`encode`].
#[inline(always)]
unsafe fn encode_in_lanes<const SIZE: usize, const SIGNED: bool, const WIDTH: usize>(
    (from, count): (*const u8, usize),
    (to, room): (*mut u8, usize),
    (mut done, mut written): Progress,
) -> Progress {
    while written + 64 <= room {
        // SAFETY: `done` integers and `written` bytes are within bounds, and so are those that are taken next.
        let len = unsafe {
            let (from, to) = (from.add(done * SIZE), to.add(written));
            if count - done <= 64 / WIDTH {
                let len = encode_lanes::<SIZE, SIGNED, WIDTH>(from, count - done, to);
                return len.map_or((done, written), |len| (count, written + len));
            }
            encode_lanes::<SIZE, SIGNED, WIDTH>(from, 64 / WIDTH, to)
        };
        let Some(len) = len else { break };
        (done, written) = (done + 64 / WIDTH, written + len);
    }
    (done, written)
}

/// # Safety
/// As [`super::encode`], on a CPU of this tier.
#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vl,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
pub(super) unsafe fn encode<const SIZE: usize, const SIGNED: bool>(
    from: *const u8,
    count: usize,
    to: *mut u8,
    room: usize,
) -> Progress {
    let (from, to) = ((from, count), (to, room));
    // SAFETY: the caller's promise.
    unsafe {
        // Neither the length of a short list nor the width of its integers can be predicted.
        if SIZE == 4 && count <= 16 && room >= 128 {
            let half = count.min(8);
            let len = encode_lanes::<4, SIGNED, 8>(from.0, half, to.0).unwrap_or(0);
            let rest = encode_lanes::<4, SIGNED, 8>(from.0.add(4 * half), count - half, to.0.add(len));
            return (count, len + rest.unwrap_or(0));
        }
        let narrow = match SIZE {
            2 | 4 => encode_in_lanes::<SIZE, SIGNED, 4>(from, to, (0, 0)),
            _ => encode_in_lanes::<SIZE, SIGNED, 8>(from, to, (0, 0)),
        };
        match SIZE {
            4 if narrow.0 < count => encode_in_lanes::<SIZE, SIGNED, 8>(from, to, narrow),
            8 if narrow.0 < count => encode_in_lanes::<SIZE, SIGNED, 16>(from, to, narrow),
            _ => narrow,
        }
    }
}

/// Returns the values of the varints that start at `sources` in `block`, in lanes of 8 bytes for a `u64` and
/// otherwise of 4. They must be known to fit `SIZE`.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn gather<const SIZE: usize, const SIGNED: bool>(block: __m512i, sources: __m512i) -> __m512i {
    let (tops, groups) = (_mm512_set1_epi8(i8::MIN), _mm512_set1_epi8(0x7F));
    let bytes = _mm512_permutexvar_epi8(sources, block);
    let stops = _mm512_andnot_si512(bytes, tops);
    let up_to_end = match SIZE {
        8 => _mm512_sub_epi64(stops, _mm512_set1_epi64(1)),
        _ => _mm512_sub_epi32(stops, _mm512_set1_epi32(1)),
    };
    let own = _mm512_and_si512(_mm512_and_si512(bytes, groups), up_to_end);
    let pairs = _mm512_maddubs_epi16(_mm512_set1_epi16(0x8001_u16 as i16), own);
    let quads = _mm512_madd_epi16(pairs, _mm512_set1_epi32(0x4000_0001));
    // What follows the lane's bytes, for a varint that does not end in them.
    let beyond = _mm512_permutexvar_epi8(_mm512_add_epi8(sources, _mm512_set1_epi8(SIZE as i8)), block);
    let values = match SIZE {
        2 => quads,
        4 => _mm512_mask_or_epi32(quads, _mm512_testn_epi32_mask(stops, stops), quads, _mm512_slli_epi32::<28>(beyond)),
        _ => {
            let low = _mm512_set1_epi64(0x0FFF_FFFF);
            let values = _mm512_or_si512(_mm512_and_si512(quads, low), _mm512_andnot_si512(low, _mm512_srli_epi64::<4>(quads)));
            // The tenth byte is 1, as is the top bit of the ninth.
            _mm512_mask_or_epi64(values, _mm512_testn_epi64_mask(stops, stops), values, _mm512_slli_epi64::<56>(beyond))
        }
    };
    match (SIZE, SIGNED) {
        (_, false) => values,
        (8, true) => _mm512_xor_si512(_mm512_srli_epi64::<1>(values), _mm512_srai_epi64::<63>(_mm512_slli_epi64::<63>(values))),
        (_, true) => _mm512_xor_si512(_mm512_srli_epi32::<1>(values), _mm512_srai_epi32::<31>(_mm512_slli_epi32::<31>(values))),
    }
}

/// Each turn takes the varints that start in a fixed stride, so it need not wait for the one before.
///
/// # Safety
/// As [`super::decode`], on a CPU of this tier.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
pub(super) unsafe fn decode<const SIZE: usize, const SIGNED: bool>(
    input: &[u8],
    to: *mut u8,
    count: usize,
) -> Progress {
    let before_last = crate::base::varint::max_len(8 * SIZE as u32) - 1;
    let (stride, lanes) = (64 - before_last, if SIZE == 8 { 8 } else { 16 });
    let places = const { ramp(1, 64) };
    let (owners, depths) = const {
        let width = if SIZE == 8 { 8 } else { 4 };
        (ramp(width, 64), ramp(1, width))
    };
    let (mut done, mut read, mut starts_here) = (0, 0, 1);
    // Without a stop the input covers the stride, since the first byte beyond the input would be one.
    loop {
        let (there, wanted) = (first(input.len() - read), first(count - done));
        // SAFETY: `read` is within the input, and so is each byte of the mask.
        let block = unsafe { _mm512_mask_loadu_epi8(_mm512_set1_epi8(-1), there, input.as_ptr().add(read).cast()) };
        let more = _mm512_movepi8_mask(block);
        let bad_last = match SIZE {
            8 => _mm512_cmpneq_epu8_mask(block, _mm512_set1_epi8(1)),
            _ => _mm512_cmpge_epu8_mask(block, _mm512_set1_epi8(1 << (8 * SIZE - 7 * before_last))),
        };
        // A varint that runs past the input is too long, since 0xFF stands there.
        let unsound = (0..before_last).fold(bad_last >> before_last, |run, at| run & more >> at);
        let starts = (!more << 1 | starts_here) & first(stride);
        let mut stops = starts & unsound;
        if count - done < 64 {
            stops |= _pdep_u64(!wanted, starts);
        }
        let found = (starts & !stops & stops.wrapping_sub(1)).count_ones() as usize;
        let firsts = _mm512_mask_compress_epi8(places, starts, places);
        let mut at = 0;
        loop {
            for at in [at, at + lanes] {
                let owners = _mm512_add_epi8(owners, _mm512_set1_epi8(at as i8));
                let sources = _mm512_add_epi8(_mm512_permutexvar_epi8(owners, firsts), depths);
                let (values, room) = (gather::<SIZE, SIGNED>(block, sources), wanted >> at);
                let to = to.wrapping_add((done + at) * SIZE);
                // SAFETY: the mask covers only integers that are wanted. Those past `found` are rubbish,
                // and are not counted as done.
                unsafe {
                    match SIZE {
                        2 => _mm256_mask_storeu_epi16(to.cast(), room as u16, _mm512_cvtepi32_epi16(values)),
                        4 => _mm512_mask_storeu_epi32(to.cast(), room as u16, values),
                        _ => _mm512_mask_storeu_epi64(to.cast(), room as u8, values),
                    }
                }
            }
            at += 2 * lanes;
            if at >= found {
                break;
            }
        }
        done += found;
        starts_here = !more >> (stride - 1) & 1;
        if stops != 0 {
            return (done, read + stops.trailing_zeros() as usize);
        }
        read += stride;
    }
}

/// As [`super::find_heads`].
#[cfg(any(feature = "batch", feature = "file"))]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,bmi2")]
pub(super) fn find_heads<const WORDS: usize>(
    dictionary: crate::codec::raw::heads::Dictionary<'_, WORDS>,
    pieces: &[&[u8]],
    indexes: &mut [u32],
) -> u32 {
    use crate::codec::raw::heads::{GROUP, TURNS, mixed};

    const { assert!(WORDS <= 8) };
    // SAFETY: both are 64 bytes, of which every pattern is valid.
    let turns = unsafe { core::mem::transmute::<[u64; 8], __m512i>(TURNS) };
    let mut missed = 0;
    for (at, (piece, index)) in pieces.iter().zip(indexes).enumerate().take(GROUP) {
        let len = piece.len().min(8 * WORDS);
        // An empty piece may dangle, and a masked access to an unmapped page is very slow.
        let from = core::hint::select_unpredictable(len == 0, pieces.as_ptr().cast(), piece.as_ptr());
        // SAFETY: the mask covers no more than the piece.
        let bytes = unsafe { _mm512_maskz_loadu_epi8(first(len), from.cast()) };
        let head = _mm512_mask_set1_epi8(bytes, 1 << (8 * WORDS - 1), len as i8);
        let turned = _mm512_rolv_epi64(head, turns);
        let (mut halves, mut sums) = (_mm512_castsi512_si256(turned), _mm512_castsi512_si128(turned));
        if WORDS > 4 {
            halves = _mm256_add_epi64(halves, _mm512_extracti64x4_epi64::<1>(turned));
        }
        if WORDS > 2 {
            sums = _mm_add_epi64(_mm256_castsi256_si128(halves), _mm256_extracti128_si256::<1>(halves));
        }
        let hash = mixed(_mm_cvtsi128_si64(sums) as u64, _mm_extract_epi64::<1>(sums) as u64);
        let (place, entry) = dictionary.first(hash as u32);
        // SAFETY: the mask covers just the entry.
        let entry = unsafe { _mm512_maskz_loadu_epi64(first(WORDS) as u8, entry.as_ptr().cast()) };
        (*index, missed) = (place, missed | u32::from(_mm512_cmpneq_epi64_mask(head, entry) != 0) << at);
    }
    missed
}

/// Lets the compiler use this tier's instructions for `work`.
#[cfg(any(feature = "batch", feature = "file"))]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,bmi1,bmi2,lzcnt")]
pub(super) fn run<I, O: ?Sized, R>(input: I, output: &mut O, work: impl FnOnce(I, &mut O) -> R) -> R {
    work(input, output)
}
