//! Copying and checking short runs of bytes without a call or a loop.

/// The longest run that [`copy`] and [`to_str`] handle inline.
pub(super) const SHORT: usize = 64;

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

/// Copies `len` bytes, and touches no others.
///
/// # Safety
/// As [`core::ptr::copy_nonoverlapping`].
#[inline(always)]
pub(super) unsafe fn copy(from: *const u8, to: *mut u8, len: usize) {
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
            33..=SHORT => copy_ends::<32>(from, to, len),
            _ => core::ptr::copy_nonoverlapping(from, to, len),
        }
    }
}

/// Returns `bytes` as a string, if they are UTF-8.
#[inline]
pub(super) fn to_str(bytes: &[u8]) -> Option<&str> {
    if bytes.len() <= SHORT && bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        return Some(unsafe { core::str::from_utf8_unchecked(bytes) });
    }
    simdutf8::basic::from_utf8(bytes).ok()
}
