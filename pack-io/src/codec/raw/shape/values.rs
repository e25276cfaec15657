//! Turning values into bytes and back by copying, where a shape proves that this is sound.

use super::{Reads, Shape, Writes};
use crate::base::varint;
use crate::codec::raw::cpu::Integer;
#[cfg(feature = "alloc")]
use crate::codec::raw::cpu::{SHORT, copy_short};

impl<T> Shape<T, Writes> {
    /// Returns the encoding of `items` in a compact format, if it is their memory.
    #[inline(always)]
    pub(crate) fn as_bytes<'a>(&self, items: &'a [T]) -> Option<&'a [u8]> {
        // SAFETY: a tag is one byte, and a plain `T` consists of bools and numbers with no padding, so all of the
        // slice's memory is initialised, and none of it is in a cell.
        (self.is_plain() || self.is_tag()).then(|| unsafe {
            core::slice::from_raw_parts(items.as_ptr().cast(), size_of_val(items))
        })
    }
}

impl<T> Shape<T, Reads> {
    /// Decodes the value that starts the little-endian `word`, and returns it with the index of its last byte.
    ///
    /// # Panics
    /// Unless `T` is small.
    #[inline(always)]
    pub(in crate::codec::raw) fn small_value(&self, word: u64) -> Option<(T, usize)> {
        assert!(self.is_small());
        let (bytes, len) = match self.varint_type() {
            None if self.is_tag() && word as u8 >= self.0.values => return None,
            None => ((word as u32).to_le_bytes(), size_of::<T>() - 1),
            Some(Integer { size, signed }) => {
                let (value, len) = match size {
                    2 => varint::from_word::<16>(word)?,
                    _ => varint::from_word::<32>(word)?,
                };
                let value = if signed { (value >> 1) ^ (value & 1).wrapping_neg() } else { value };
                let shift = if cfg!(target_endian = "big") { 32 - 8 * size } else { 0 };
                (((value as u32) << shift).to_ne_bytes(), len)
            }
        };
        // SAFETY: `T` has at most four bytes, and any are valid but for a tag, checked above.
        Some((unsafe { core::mem::transmute_copy(&bytes) }, len))
    }

    /// Returns a number that rises with the integer in `value`.
    ///
    /// # Panics
    /// Unless `T` is one integer.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn magnitude(&self, value: &T) -> u64 {
        let Integer { size, signed } = self.varint_type().unwrap();
        let sign = u64::from(signed) << (8 * size - 1);
        // SAFETY: the memory of a `T` is an integer of that size.
        sign ^ unsafe {
            match size {
                2 => core::mem::transmute_copy::<T, u16>(value).into(),
                4 => core::mem::transmute_copy::<T, u32>(value).into(),
                _ => core::mem::transmute_copy::<T, u64>(value),
            }
        }
    }

    /// Appends the values that `bytes` encodes, and returns whether they are all valid. If not, it appends none.
    ///
    /// # Panics
    /// Unless `T` is a tag and the capacity suffices.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn copy_tags(&self, bytes: &[u8], items: &mut alloc::vec::Vec<T>) -> bool {
        assert!(self.is_tag());
        let (from, len) = (bytes.as_ptr(), bytes.len());
        let to = items.spare_capacity_mut()[..len].as_mut_ptr().cast::<u8>();
        let is_valid = if self.0.values.is_power_of_two() && len <= SHORT {
            // SAFETY: the run is short, and there is room for it in a vector that is borrowed exclusively.
            let seen = unsafe { copy_short::<true>(from, to, len) };
            seen & u64::from_ne_bytes([!(self.0.values - 1); 8]) == 0
        } else {
            let copy = |most: u8, (at, byte): (usize, &u8)| {
                // SAFETY: there is room for all of them.
                unsafe { to.add(at).write(*byte) };
                most.max(*byte)
            };
            bytes.iter().enumerate().fold(0, copy) < self.0.values
        };
        if is_valid {
            // SAFETY: that many have been written, each with one of the type's values.
            unsafe { items.set_len(items.len() + len) };
        }
        is_valid
    }

    /// Returns the value that `bytes` encodes.
    ///
    /// # Panics
    /// Unless `T` is plain and `bytes` is as long as one.
    #[inline(always)]
    pub(crate) fn copy_one(&self, bytes: &[u8]) -> T {
        assert!(self.is_plain() && bytes.len() == size_of::<T>());
        // SAFETY: `bytes` holds one `T`'s worth, and any bytes are a valid plain `T`.
        unsafe { bytes.as_ptr().cast::<T>().read_unaligned() }
    }

    /// As [`copy_one`](Self::copy_one), over `value`, which is not dropped.
    #[inline(always)]
    pub(crate) fn copy_onto(&self, bytes: &[u8], value: &mut T) {
        assert!(self.is_plain() && bytes.len() == size_of::<T>());
        let to = core::ptr::from_mut(value).cast();
        // SAFETY: both have one `T`'s worth, `value` is borrowed exclusively, and any bytes are a
        // valid plain `T`.
        unsafe { core::ptr::copy_nonoverlapping(bytes.as_ptr(), to, bytes.len()) };
    }

    /// As [`copy_one`](Self::copy_one), straight into a box.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn copy_boxed(&self, bytes: &[u8]) -> alloc::boxed::Box<T> {
        assert!(self.is_plain() && bytes.len() == size_of::<T>());
        let mut boxed = alloc::boxed::Box::<T>::new_uninit();
        // SAFETY: both have one `T`'s worth, and the box is a new allocation.
        unsafe {
            core::ptr::copy_nonoverlapping(bytes.as_ptr(), boxed.as_mut_ptr().cast(), bytes.len())
        };
        // SAFETY: it now holds bytes, and any bytes are a valid plain `T`.
        unsafe { boxed.assume_init() }
    }

    /// Appends as many of the whole values that `bytes` encodes as there is room for.
    ///
    /// # Panics
    /// Unless `T` is plain.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn copy_many(&self, bytes: &[u8], list: &mut crate::codec::raw::list::List<T>) {
        assert!(self.is_plain());
        let spare = list.spare();
        let count = spare.len().min(bytes.len() / size_of::<T>());
        // SAFETY: both have `count` values' worth, and `spare` is borrowed exclusively.
        unsafe {
            crate::codec::raw::text::copy(
                bytes.as_ptr(),
                spare.as_mut_ptr().cast(),
                count * size_of::<T>(),
            )
        };
        // SAFETY: those elements now hold bytes, and any bytes are a valid plain `T`.
        unsafe { list.advance(count) };
    }

    /// Makes `items` the whole values that `bytes` encodes.
    ///
    /// # Panics
    /// Unless `T` is plain and the capacity suffices.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn copy_over(&self, bytes: &[u8], items: &mut alloc::vec::Vec<T>) {
        let count = bytes.len() / size_of::<T>();
        assert!(self.is_plain() && count <= items.capacity());
        items.clear();
        // SAFETY: both have `count` values' worth, and `items` is borrowed exclusively.
        unsafe {
            crate::codec::raw::text::copy(
                bytes.as_ptr(),
                items.as_mut_ptr().cast(),
                count * size_of::<T>(),
            )
        };
        // SAFETY: those elements now hold bytes, and any bytes are a valid plain `T`.
        unsafe { items.set_len(count) };
    }
}
