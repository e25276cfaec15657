//! Copying and checking runs of bytes, most of which are short.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, string::String, vec::Vec};

use super::cpu::{self, Cpu, SHORT};

/// Whether `len` is below the threshold for masked access. An empty run is left out: it may
/// dangle, and a masked access to an unmapped page is very slow.
#[inline(always)]
fn fits_mask(len: usize) -> bool {
    len != 0 && len < Cpu::known().short_below()
}

/// Copies the first and the last `N` of `len` bytes.
///
/// # Safety
/// As [`copy`], and `len >= N`.
#[inline(always)]
unsafe fn copy_ends<const N: usize>(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: `N <= len`, so both blocks lie within the `len` bytes that the caller vouches for.
    unsafe {
        core::ptr::copy_nonoverlapping(from, to, N);
        core::ptr::copy_nonoverlapping(from.add(len - N), to.add(len - N), N);
    }
}

/// As [`copy`], with no instruction that has to be looked for.
///
/// # Safety
/// As [`copy`].
#[inline(always)]
pub(super) unsafe fn copy_portably(from: *const u8, to: *mut u8, len: usize) {
    if len > SHORT {
        // SAFETY: the caller's promise.
        return unsafe { core::ptr::copy_nonoverlapping(from, to, len) };
    }
    // SAFETY: each arm's range makes `len` at least the block size, and every index less than
    // `len`. The caller vouches for the rest.
    unsafe {
        match len {
            0 => {}
            1..4 => {
                *to = *from;
                *to.add(len / 2) = *from.add(len / 2);
                *to.add(len - 1) = *from.add(len - 1);
            }
            4..8 => copy_ends::<4>(from, to, len),
            8..16 => copy_ends::<8>(from, to, len),
            16..=32 => copy_ends::<16>(from, to, len),
            _ => copy_ends::<32>(from, to, len),
        }
    }
}

/// Copies `len` bytes, and touches no others.
///
/// # Safety
/// As [`core::ptr::copy_nonoverlapping`].
#[inline(always)]
pub(super) unsafe fn copy(from: *const u8, to: *mut u8, len: usize) {
    if fits_mask(len) {
        // SAFETY: `len` is below the threshold, and the caller vouches for the rest.
        unsafe { cpu::copy_short(from, to, len) };
    } else {
        // SAFETY: the caller's promise.
        unsafe { copy_outlined(from, to, len) };
    }
}

/// # Safety
/// As [`copy`].
#[inline(never)]
unsafe fn copy_outlined(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: the caller's promise.
    unsafe { copy_portably(from, to, len) };
}

/// Returns the first `len` bytes of `block` as a string, if they are ASCII. Looking at the whole
/// block through a mask needs no branch on the length, and any CPU's vector unit can do it.
#[inline(always)]
pub(super) fn ascii_start(block: &[u8; SHORT], len: usize) -> Option<&str> {
    static TOP_BITS: [[u8; SHORT]; 2] = [[0x80; SHORT], [0; SHORT]];
    let mask: &[u8; SHORT] = TOP_BITS.as_flattened()[SHORT.checked_sub(len)?..].first_chunk()?;
    let pairs = block.as_chunks().0.iter().zip(mask.as_chunks().0);
    let found =
        pairs.fold(0, |found, (a, b)| found | u64::from_ne_bytes(*a) & u64::from_ne_bytes(*b));
    // SAFETY: none of the first `len` bytes has its top bit set, and ASCII is UTF-8.
    (found == 0).then(|| unsafe { core::str::from_utf8_unchecked(&block[..len]) })
}

/// Returns `bytes` as a string, if they are UTF-8.
#[inline]
pub(crate) fn to_str(bytes: &[u8]) -> Option<&str> {
    let is_ascii = if fits_mask(bytes.len()) {
        // SAFETY: the length is below the threshold.
        unsafe { cpu::is_short_ascii(bytes) }
    } else {
        bytes.len() <= SHORT && bytes.is_ascii()
    };
    if is_ascii {
        // SAFETY: ASCII is UTF-8.
        return Some(unsafe { core::str::from_utf8_unchecked(bytes) });
    }
    cfg_select! {
        all(any(target_arch = "x86", target_arch = "x86_64"), not(target_feature = "sse2")) => {
            core::str::from_utf8(bytes).ok()
        }
        _ => { simdutf8::basic::from_utf8(bytes).ok() }
    }
}

/// Looks at the CPU, for code that uses these functions without a reader or writer, which do.
#[inline]
pub(crate) fn prepare() {
    Cpu::get();
}

/// Appends a tag, a few more bytes and `tail`, with one check for room. With `varied`, the tail's
/// length is not expected to be a constant.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn append<const N: usize>(
    to: &mut Vec<u8>,
    tag: u8,
    head: [u8; N],
    tail: &[u8],
    varied: bool,
) {
    let len = 1 + N + tail.len();
    to.reserve(len);
    let start = to.len();
    // SAFETY: there is spare capacity for all three parts, which are written one after another
    // before the length takes them in. `tail` cannot lie in a vector that is borrowed mutably.
    unsafe {
        let at = to.as_mut_ptr().add(start);
        at.write(tag);
        at.add(1).cast::<[u8; N]>().write(head);
        if varied {
            copy(tail.as_ptr(), at.add(1 + N), tail.len());
        } else {
            core::ptr::copy_nonoverlapping(tail.as_ptr(), at.add(1 + N), tail.len());
        }
        to.set_len(start + len);
    }
}

/// Returns a copy of `text`.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn boxed(text: &str) -> Box<str> {
    let mut bytes = Box::<[u8]>::new_uninit_slice(text.len());
    // SAFETY: `bytes` is a new allocation of that length.
    unsafe { copy(text.as_ptr(), bytes.as_mut_ptr().cast(), text.len()) };
    // SAFETY: every byte is now that of a `str`.
    unsafe { alloc::str::from_boxed_utf8_unchecked(bytes.assume_init()) }
}

/// Makes `string` a copy of `text`, in its own allocation if that is large enough.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn assign(string: &mut String, text: &str) {
    if text.len() > string.capacity() {
        return assign_anew(string, text);
    }
    // SAFETY: the vector holds UTF-8 again before anything else can see it.
    let bytes: &mut Vec<u8> = unsafe { string.as_mut_vec() };
    // SAFETY: the capacity suffices, and `text` cannot lie in a string that is borrowed mutably.
    unsafe { copy(text.as_ptr(), bytes.as_mut_ptr(), text.len()) };
    // SAFETY: that many bytes have just been written.
    unsafe { bytes.set_len(text.len()) };
}

#[cfg(feature = "alloc")]
#[cold]
fn assign_anew(string: &mut String, text: &str) {
    *string = text.into();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_copies_touch_exactly_their_bytes() {
        Cpu::get();
        let source: [u8; 200] = core::array::from_fn(|at| at as u8 + 1);
        for routine in [copy, copy_portably] {
            for len in 0..=150 {
                let (mut found, mut expected) = ([0; 200], [0; 200]);
                expected[5..5 + len].copy_from_slice(&source[3..3 + len]);
                // SAFETY: both ranges lie within their arrays.
                unsafe { routine(source[3..].as_ptr(), found[5..].as_mut_ptr(), len) };
                assert_eq!(found, expected, "{len} bytes");
            }
        }
    }

    #[test]
    fn a_bad_byte_is_found_at_any_place_and_only_inside() {
        Cpu::get();
        for len in 0..=130 {
            for bad in 0..=len {
                let mut bytes = [b'a'; 200];
                bytes[bad] = 0xC3;
                assert_eq!(to_str(&bytes[..len]), core::str::from_utf8(&bytes[..len]).ok());
                let start = ascii_start(bytes.first_chunk().unwrap(), len);
                assert_eq!(start, to_str(&bytes[..len]).filter(|_| len <= SHORT));
            }
        }
    }
}
