//! Building an array one element at a time.

use core::mem::MaybeUninit;

/// Drops the first `len` of `slots`, which are initialised.
struct Partial<'a, T> {
    slots: &'a mut [MaybeUninit<T>],
    len: usize,
}

impl<T> Drop for Partial<'_, T> {
    fn drop(&mut self) {
        // SAFETY: `len` counts the slots that were written, and nothing else owns them.
        unsafe { self.slots[..self.len].assume_init_drop() };
    }
}

/// Makes an array from `N` calls of `make`. An error or a panic drops what was made.
#[inline]
pub(crate) fn array_with<T, E, const N: usize>(
    mut make: impl FnMut() -> Result<T, E>,
) -> Result<[T; N], E> {
    let mut slots = [const { MaybeUninit::<T>::uninit() }; N];
    let mut partial = Partial { slots: &mut slots, len: 0 };
    while partial.len < N {
        partial.slots[partial.len].write(make()?);
        partial.len += 1;
    }
    core::mem::forget(partial);
    // SAFETY: all `N` slots are written, `MaybeUninit<T>` is laid out as `T`, and `slots` drops
    // nothing, so the copy is the only owner.
    Ok(unsafe { slots.as_ptr().cast::<[T; N]>().read() })
}
