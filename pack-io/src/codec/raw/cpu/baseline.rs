//! The baseline tier, which needs no instruction that has to be looked for.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ops::RangeInclusive;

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

/// As [`copy_short`], but only for the first byte, the last and the one in the middle. Those are all of up to three.
///
/// # Safety
/// As [`copy_short`].
#[inline(always)]
pub(in crate::codec::raw) unsafe fn copy_tiny<const STORE: bool>(
    from: *const u8,
    to: *mut u8,
    len: usize,
) -> u8 {
    // SAFETY: each offset is below `len`.
    let byte = |offset| unsafe { piece::<u8, STORE>(from, to, offset) };
    if len == 0 { 0 } else { byte(0) | byte(len / 2) | byte(len - 1) }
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
    // SAFETY: the caller's promise.
    let seen = unsafe { copy_tiny::<STORE>(from, to, len) };

    // Those were all of up to three bytes, for which the words go from zeros to nowhere.
    let mut nowhere = MaybeUninit::<[u8; 4]>::uninit();
    let from = select_unpredictable(len < 4, [0; 4].as_ptr(), from);
    let to = select_unpredictable(len < 4, nowhere.as_mut_ptr().cast(), to);
    let (last, step) = (len.saturating_sub(4), len / 8 * 4);
    // SAFETY: `step <= last`, and `last` is `len - 4`, or 0 for the stand-ins of four bytes.
    let word = |offset| unsafe { piece::<u32, STORE>(from, to, offset) };
    (u32::from(seen) | word(0) | word(step) | word(last - step) | word(last)).into()
}

/// The lengths of most strings.
pub(in crate::codec::raw) const USUAL: RangeInclusive<usize> = 4..=32;

/// Copies `len` bytes with no branch, and reads no others. It may write rubbish after them, up to 16 bytes in all.
///
/// Names and keys fall on both sides of 16 bytes, where the branch of [`copy_short`] takes a third of the time.
///
/// # Safety
/// `len` is [`USUAL`], `from` is readable for that many bytes, and `to` is writable for 32 others.
#[inline(always)]
pub(in crate::codec::raw) unsafe fn copy_usual(from: *const u8, to: *mut u8, len: usize) {
    /// By length: where the first three of four words start that cover the last 16 bytes, or all if there are fewer.
    const WORDS: &[[u8; 4]; 33] = &{
        let (mut table, mut len) = ([[0; 4]; 33], 0_u8);
        while len <= 32 {
            table[len as usize] =
                [len.saturating_sub(16), len.saturating_sub(12), len.saturating_sub(8), 0];
            len += 1;
        }
        table
    };
    debug_assert!(USUAL.contains(&len));
    let start = super::settled(select_unpredictable(len < 16, WORDS.as_ptr().cast(), from));
    // SAFETY: `start` has 16 bytes, of the run or else of the table, which has an entry for `len`. No word
    // starts after `len - 4`.
    unsafe {
        piece::<Baseline, true>(start, to, 0);
        let offset = |index: usize| usize::from(WORDS.get_unchecked(len)[index]);
        for offset in [offset(0), offset(1), offset(2), len - 4] {
            piece::<u32, true>(from, to, offset);
        }
    }
}

/// # Safety
/// As [`super::encode`].
#[inline(never)]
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
#[inline(never)]
pub(super) unsafe fn decode<const SIZE: usize, const SIGNED: bool>(
    input: &[u8],
    to: *mut u8,
    count: usize,
) -> Progress {
    // SAFETY: the caller's promise.
    unsafe { kernels::decode::<Baseline, SIZE, SIGNED>(input, to, count) }
}
