//! Copying and checking runs of bytes, most of which are short.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, string::String, vec::Vec};

use super::SMALL_CODE;
use super::cpu::{self, SHORT};
#[cfg(feature = "alloc")]
use super::list::List;

/// Copies `len` bytes, and touches no others.
///
/// # Safety
/// As [`core::ptr::copy_nonoverlapping`].
#[inline(never)]
pub(super) unsafe fn copy(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: the caller's promise, and the first arm's length.
    unsafe {
        match len {
            1..=SHORT if !SMALL_CODE => _ = cpu::copy(from, to, len),
            _ => core::ptr::copy_nonoverlapping(from, to, len),
        }
    }
}

/// Returns `bytes` as a string, if they are UTF-8.
#[inline]
pub(crate) fn to_str(bytes: &[u8]) -> Option<&str> {
    if !SMALL_CODE && cpu::is_ascii(bytes) {
        // SAFETY: ASCII is UTF-8.
        return Some(unsafe { core::str::from_utf8_unchecked(bytes) });
    }
    validate(bytes)
}

#[inline]
fn validate(bytes: &[u8]) -> Option<&str> {
    cfg_select! {
        // On x86, simdutf8 needs vector registers and looks at the CPU.
        all(
            any(target_arch = "x86", target_arch = "x86_64"),
            any(not(target_feature = "sse2"), pack_io_cpu = "baseline"),
        ) => { core::str::from_utf8(bytes).ok() }
        _ => { simdutf8::basic::from_utf8(bytes).ok() }
    }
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

/// Copies `bytes`, and returns whether they are UTF-8.
///
/// # Safety
/// `bytes` is not empty, and `to` is writable for as many others.
#[cfg(feature = "alloc")]
#[inline(always)]
unsafe fn copy_checked(bytes: &[u8], to: *mut u8) -> bool {
    let is_ascii = if !SMALL_CODE && bytes.len() <= SHORT {
        // SAFETY: the run is short, and the caller vouches for the rest.
        unsafe { cpu::copy(bytes.as_ptr(), to, bytes.len()) }
    } else {
        // SAFETY: the caller's promise.
        unsafe { core::ptr::copy_nonoverlapping(bytes.as_ptr(), to, bytes.len()) };
        false
    };
    is_ascii || validate(bytes).is_some()
}

/// Returns a copy of `bytes`, if they are UTF-8.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn boxed(bytes: &[u8]) -> Option<Box<str>> {
    if bytes.is_empty() {
        return Some(Box::default());
    }
    let mut list = List::<u8>::new(bytes.len(), true);
    // SAFETY: the list is a new allocation of that length. Once it is filled it holds UTF-8, or is
    // dropped.
    unsafe {
        copy_checked(bytes, list.spare().as_mut_ptr().cast()).then(|| {
            list.advance(bytes.len());
            alloc::str::from_boxed_utf8_unchecked(list.finish())
        })
    }
}

/// As `Box::from`, with no call but the allocator's if `bytes` are few.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(super) fn boxed_bytes(bytes: &[u8]) -> Box<[u8]> {
    if !(1..=SHORT).contains(&bytes.len()) {
        return bytes.into();
    }
    let mut list = List::<u8>::new(bytes.len(), true);
    // SAFETY: the run is short, and the list is a new allocation of that length, which it fills.
    unsafe {
        cpu::copy(bytes.as_ptr(), list.spare().as_mut_ptr().cast(), bytes.len());
        list.advance(bytes.len());
    }
    list.finish()
}

/// As `String::from`, which is a call that puts the string in memory.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn into_string(text: Box<str>) -> String {
    let len = text.len();
    // SAFETY: the box is an allocation of exactly `len` bytes of UTF-8, and is given up.
    unsafe { String::from_raw_parts(Box::into_raw(text).cast(), len, len) }
}

/// Makes `string` a copy of `bytes`, in its own allocation if that is large enough. Unless they
/// are UTF-8, it returns `None` and leaves the string as it was.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn assign(string: &mut String, bytes: &[u8]) -> Option<()> {
    let (text, len) = (to_str(bytes)?, bytes.len());
    if len > string.capacity() {
        core::hint::cold_path();
        *string = text.into();
        return Some(());
    }
    // SAFETY: the capacity suffices, and `bytes` cannot lie in a string that is borrowed mutably.
    // The vector holds UTF-8 again before anything else can see it.
    unsafe {
        let vector = string.as_mut_vec();
        match len {
            1..=SHORT if !SMALL_CODE => _ = cpu::copy(bytes.as_ptr(), vector.as_mut_ptr(), len),
            _ => core::ptr::copy_nonoverlapping(bytes.as_ptr(), vector.as_mut_ptr(), len),
        }
        vector.set_len(len);
    }
    Some(())
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::super::{Reads, Shape};
    use super::*;

    #[test]
    fn a_bad_byte_is_found_at_any_place_and_only_inside() {
        for (len, bad) in (0..=130).flat_map(|len| (0..=len).map(move |bad| (len, bad))) {
            let mut bytes = [1; 200];
            bytes[bad..][..2].copy_from_slice("é".as_bytes());
            let (bytes, expected) = (&bytes[..len], core::str::from_utf8(&bytes[..len]).ok());
            assert_eq!((to_str(bytes), boxed(bytes).as_deref()), (expected, expected));
            let mut string = "x".repeat(100);
            assert_eq!(assign(&mut string, bytes).map(|()| &*string), expected);
            let mut bools = Vec::with_capacity(len);
            assert_eq!(Shape::<bool, Reads>::OWN.copy_tags(bytes, &mut bools), bad == len);
            assert_eq!(bools, alloc::vec![true; if bad == len { len } else { 0 }]);
        }
    }
}
