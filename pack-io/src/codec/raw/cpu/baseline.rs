//! The baseline tier, which needs no instruction that has to be looked for.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::vector::{Baseline, Vector};
use super::{Progress, SHORT, kernels};

/// Returns whether `block` starts with `len` bytes of ASCII.
#[inline(always)]
pub(in crate::codec::raw) fn starts_ascii(block: &[u8; SHORT], len: usize) -> bool {
    static TOP_BITS: [[u8; SHORT]; 2] = [[0x80; SHORT], [0; SHORT]];
    let Some(mask) = SHORT.checked_sub(len).map(|start| &TOP_BITS.as_flattened()[start..]) else {
        return false;
    };
    let vector = |bytes: &[u8], index: usize| {
        // SAFETY: the range is one vector, for which any bits are valid.
        unsafe { bytes[16 * index..][..16].as_ptr().cast::<Baseline>().read_unaligned() }
    };
    let tops = |index| vector(block, index).and(vector(mask, index));
    !if len <= 16 { tops(0) } else { tops(0).or(tops(1)).or(tops(2).or(tops(3))) }.has_top_bit()
}

/// Copies the `T` at `offset` if `STORE`, and returns it.
///
/// # Safety
/// Any bits are a valid `T`, and its bytes at `offset` can be read and, if `STORE`, written.
#[inline(always)]
unsafe fn piece<T: Copy, const STORE: bool>(from: *const u8, to: *mut u8, offset: usize) -> T {
    // SAFETY: the caller's promise.
    unsafe {
        let value = from.add(offset).cast::<T>().read_unaligned();
        if STORE {
            to.add(offset).cast::<T>().write_unaligned(value);
        }
        value
    }
}

/// Reads `len` bytes and no others, and copies them if `STORE`. Returns a word whose bytes
/// together have just the bits that those bytes have.
///
/// Lengths vary too much to predict, so there is one branch on them: pieces that overlap cover
/// every length below 16, and four vectors every other.
///
/// # Safety
/// `len` is at most [`SHORT`], and `from` is readable for that many bytes. If `STORE`, `to` is
/// writable for as many others.
#[inline(always)]
pub(in crate::codec::raw) unsafe fn copy_short<const STORE: bool>(
    from: *const u8,
    to: *mut u8,
    len: usize,
) -> u64 {
    debug_assert!(len <= SHORT);
    if let Some(last) = len.checked_sub(16) {
        // SAFETY: no offset is above `len - 16`.
        let vector = |offset| unsafe { piece::<Baseline, STORE>(from, to, offset) };
        let seen = vector(0).or(vector(last.min(16))).or(vector(last.min(32))).or(vector(last));
        return seen.word(0) | seen.word(1);
    }
    if len == 0 {
        return 0;
    }
    // SAFETY: each offset is below `len`.
    let byte = |offset| unsafe { piece::<u8, STORE>(from, to, offset) };
    let seen = byte(0) | byte(len / 2) | byte(len - 1);

    // Those were all of up to three bytes, for which the words go from zeros to nowhere.
    let mut nowhere = MaybeUninit::<[u8; 4]>::uninit();
    let from = select_unpredictable(len < 4, [0; 4].as_ptr(), from);
    let to = select_unpredictable(len < 4, nowhere.as_mut_ptr().cast(), to);
    let (last, step) = (len.saturating_sub(4), len / 8 * 4);
    // SAFETY: `step <= last`, and `last` is `len - 4`, or 0 for the stand-ins of four bytes.
    let word = |offset| unsafe { piece::<u32, STORE>(from, to, offset) };
    (u32::from(seen) | word(0) | word(step) | word(last - step) | word(last)).into()
}

/// # Safety
/// As [`super::encode`].
#[inline(always)]
pub(super) unsafe fn encode<const SIZE: usize, const SIGNED: bool>(
    from: *const u8,
    count: usize,
    to: *mut u8,
    room: usize,
) -> Progress {
    // SAFETY: the caller's promise.
    unsafe { kernels::encode::<Baseline, SIZE, SIGNED>(from, count, to, room) }
}

/// # Safety
/// As [`super::decode`].
#[inline(always)]
pub(super) unsafe fn decode<const SIZE: usize, const SIGNED: bool>(
    input: &[u8],
    to: *mut u8,
    count: usize,
) -> Progress {
    // SAFETY: the caller's promise.
    unsafe { kernels::decode::<Baseline, SIZE, SIGNED>(input, to, count) }
}
