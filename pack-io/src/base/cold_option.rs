//! An `Option` for state that most encodings and decodings never have, such as an error.

use core::mem::ManuallyDrop;
use core::ops::{Deref, DerefMut};

/// An `Option` that costs one comparison to drop. The plain one's drop code is inlined twice into
/// every caller, for the normal and the unwinding path.
pub(crate) struct ColdOption<T>(ManuallyDrop<Option<T>>);

impl<T> ColdOption<T> {
    #[inline(always)]
    pub(crate) const fn none() -> Self {
        Self(ManuallyDrop::new(None))
    }

    #[cold]
    #[inline(never)]
    fn clear(&mut self) {
        *self.0 = None;
    }
}

impl<T> Drop for ColdOption<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_some() {
            self.clear();
        }
    }
}

impl<T> Deref for ColdOption<T> {
    type Target = Option<T>;

    #[inline(always)]
    fn deref(&self) -> &Option<T> {
        &self.0
    }
}

impl<T> DerefMut for ColdOption<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Option<T> {
        &mut self.0
    }
}
