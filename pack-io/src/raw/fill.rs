//! Building elements straight into arrays and vectors.

use core::mem::MaybeUninit;

/// Appends what `make` returns. Unlike `Vec::push`, nothing can happen between making the element
/// and storing it, so it is built in its slot.
///
/// # Panics
/// If `items` has no spare capacity.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn push_with<T, E>(
    items: &mut alloc::vec::Vec<T>,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<(), E> {
    let len = items.len();
    assert!(len != items.capacity());
    let item = make()?;
    // SAFETY: `len` is below the capacity, and `make` could not reach `items`.
    unsafe { items.as_mut_ptr().add(len).write(item) };
    // SAFETY: the element at `len` has just been written.
    unsafe { items.set_len(len + 1) };
    Ok(())
}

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
