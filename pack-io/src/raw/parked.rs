//! A reader that outlives a call, for iterators.

use alloc::boxed::Box;
use core::mem::ManuallyDrop;
use core::ptr::NonNull;

use super::Reader;
use crate::Config;

/// A reader of a slice, together with the configuration that it points to.
pub(crate) struct Parked<'a> {
    /// `'static` stands for the life of `config`, and no caller sees it.
    reader: ManuallyDrop<Reader<'a, 'static>>,
    /// From `Box::leak`, and freed after `reader` is dropped. The default needs no box.
    config: Option<NonNull<Config>>,
}

// SAFETY: the reader's supply is a slice, so its pointers stand for a `&'a [u8]` and a `&Config`,
// and its other fields are plain data, an error and `Sync` rules.
unsafe impl Send for Parked<'_> {}
// SAFETY: nothing can be reached through `&Parked`.
unsafe impl Sync for Parked<'_> {}

impl<'a> Parked<'a> {
    pub(crate) fn new(input: &'a [u8], config: Config) -> Self {
        let config =
            (config != Config::DEFAULT).then(|| NonNull::from(Box::leak(Box::new(config))));
        // SAFETY: the allocation is only read, and lives until after the reader is dropped.
        let lasting = config.map_or(&Config::DEFAULT, |config| unsafe { config.as_ref() });
        let reader = Reader::over(input, 0, lasting);
        Self { reader: ManuallyDrop::new(reader), config }
    }

    /// Lends the reader under a lifetime of its own, so that `use_it` cannot keep the
    /// configuration or put another reader in its place.
    #[inline(always)]
    pub(crate) fn with<T>(&mut self, use_it: impl for<'s> FnOnce(&mut Reader<'a, 's>) -> T) -> T {
        use_it(&mut self.reader)
    }
}

impl Drop for Parked<'_> {
    fn drop(&mut self) {
        // SAFETY: the reader is not used again.
        unsafe { ManuallyDrop::drop(&mut self.reader) };
        // SAFETY: `config` came from a box, and the one reference to it is gone.
        drop(self.config.map(|config| unsafe { Box::from_raw(config.as_ptr()) }));
    }
}
