//! The type through which a field marked `fixed` is written and read.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

/// What a field marked `fixed` can hold.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be `fixed`",
    note = "`fixed` takes integers, also inside options, arrays and sequences; for a struct, mark its own fields"
)]
pub trait Numbers {}

/// A `T` whose integers are little-endian at full width.
#[derive(Debug, Clone, Copy)]
#[repr(transparent)]
pub struct Fixed<T: Numbers + ?Sized>(pub T);

#[allow(missing_docs)]
impl<T: Numbers + ?Sized> Fixed<T> {
    #[inline(always)]
    pub fn of(value: &T) -> &Self {
        // SAFETY: the wrapper is transparent.
        unsafe { &*(core::ptr::from_ref(value) as *const Self) }
    }

    #[inline(always)]
    pub fn of_mut(value: &mut T) -> &mut Self {
        // SAFETY: the wrapper is transparent, and has no rules of its own.
        unsafe { &mut *(core::ptr::from_mut(value) as *mut Self) }
    }
}

#[allow(missing_docs)]
impl<T: Numbers> Fixed<T> {
    #[inline(always)]
    pub fn get(self) -> T {
        self.0
    }

    #[inline(always)]
    pub(crate) fn of_each(items: &[T]) -> &[Self] {
        // SAFETY: the wrapper is transparent.
        unsafe { core::slice::from_raw_parts(items.as_ptr().cast(), items.len()) }
    }

    #[inline(always)]
    pub(crate) fn of_array<const N: usize>(items: &[T; N]) -> &[Self; N] {
        // SAFETY: the wrapper is transparent.
        unsafe { &*core::ptr::from_ref(items).cast() }
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn wrap_all(items: Vec<T>) -> Vec<Self> {
        let (start, len, capacity) = items.into_raw_parts();
        // SAFETY: the wrapper is transparent, so the allocation and the elements suit it too.
        unsafe { Vec::from_raw_parts(start.cast(), len, capacity) }
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn get_all(items: Vec<Self>) -> Vec<T> {
        let (start, len, capacity) = items.into_raw_parts();
        // SAFETY: as in `wrap_all`.
        unsafe { Vec::from_raw_parts(start.cast(), len, capacity) }
    }
}
