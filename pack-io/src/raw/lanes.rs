//! Slices of integers, many varints at a time.
//!
//! The kernels take only what they can do exactly as the scalar code would, and stop before
//! anything else: a value of nine or ten bytes, an error, the last few of the slice. The scalar
//! code goes on from there, so it alone decides what is refused.

/// An integer type that is written as a varint.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Lane {
    /// 2, 4 or 8.
    pub(super) size: u8,
    pub(super) signed: bool,
}

/// Fewer integers than this are not worth a call.
pub(crate) const WORTHWHILE: usize = 16;

/// How many integers and how many bytes a kernel got through.
pub(super) type Progress = (usize, usize);

if_x86_64! {
    { pub(super) use avx512::{decode, encode}; }
    else {
        /// Gets through nothing.
        pub(super) unsafe fn encode(_: Lane, _: *const u8, _: usize, _: *mut u8, _: usize) -> Progress {
            (0, 0)
        }

        /// Gets through nothing.
        pub(super) unsafe fn decode(_: Lane, _: &[u8], _: *mut u8, _: usize) -> Progress {
            (0, 0)
        }
    }
}

if_x86_64! {{
mod avx512 {
    use core::arch::x86_64::*;

    use super::{Lane, Progress};
    use crate::raw::cpu::Cpu;

    /// Calls the kernel for `$lane`. The wrappers have it compiled here, not in each user's crate.
    macro_rules! dispatch {
        ($lane:ident, $kernel:ident $parameters:tt $arguments:tt) => {
            match ($lane.size, $lane.signed) {
                (2, false) => dispatch!(2, false, $kernel $parameters $arguments),
                (2, true) => dispatch!(2, true, $kernel $parameters $arguments),
                (4, false) => dispatch!(4, false, $kernel $parameters $arguments),
                (4, true) => dispatch!(4, true, $kernel $parameters $arguments),
                (_, false) => dispatch!(8, false, $kernel $parameters $arguments),
                (_, true) => dispatch!(8, true, $kernel $parameters $arguments),
            }
        };
        ($size:literal, $signed:literal, $kernel:ident $parameters:tt $arguments:tt) => {{
            #[inline(never)]
            unsafe fn wrapper $parameters -> Progress {
                // SAFETY: the caller's promise is the kernel's.
                unsafe { $kernel::<$size, $signed> $arguments }
            }
            wrapper $arguments
        }};
    }

    /// Writes some of the `count` integers at `from` to the `room` bytes at `to`.
    ///
    /// # Safety
    /// `from` holds `count` integers of type `lane`, and `to` is writable for `room` other bytes.
    #[inline(always)]
    pub(in crate::raw) unsafe fn encode(
        lane: Lane,
        from: *const u8,
        count: usize,
        to: *mut u8,
        room: usize,
    ) -> Progress {
        if Cpu::known().short_below() == 0 {
            return (0, 0);
        }
        // SAFETY: that threshold is 0 unless the CPU has all the kernel's features.
        unsafe {
            dispatch!(lane, encode_kernel(from: *const u8, count: usize, to: *mut u8, room: usize)(from, count, to, room))
        }
    }

    /// Reads some of `count` integers from `input` to `to`.
    ///
    /// # Safety
    /// `to` is writable for `count` integers of type `lane`.
    #[inline(always)]
    pub(in crate::raw) unsafe fn decode(
        lane: Lane,
        input: &[u8],
        to: *mut u8,
        count: usize,
    ) -> Progress {
        if Cpu::known().short_below() == 0 {
            return (0, 0);
        }
        // SAFETY: that threshold is 0 unless the CPU has all the kernel's features.
        unsafe {
            dispatch!(lane, decode_kernel(input: &[u8], to: *mut u8, count: usize)(input, to, count))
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

    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vl,avx512vbmi,avx512vbmi2,popcnt")]
    unsafe fn encode_kernel<const SIZE: usize, const SIGNED: bool>(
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

    #[target_feature(
        enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt"
    )]
    unsafe fn decode_kernel<const SIZE: usize, const SIGNED: bool>(
        input: &[u8],
        to: *mut u8,
        count: usize,
    ) -> Progress {
        let step = 64 / width(SIZE);
        let longest = crate::varint::max_len(8 * SIZE as u32).min(8);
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
}
} else {}}
