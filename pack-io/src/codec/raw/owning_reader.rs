//! A reader that owns its configuration, so that an iterator can keep it between calls.
//!
//! Safe code has to make a new reader for each item, which takes 9 to 23% more instructions in the
//! `columnar-*/iterate` benchmarks.

use alloc::boxed::Box;
use core::mem::MaybeUninit;
use core::ptr::NonNull;

use super::Reader;
use crate::Config;

/// A reader of a slice, together with the configuration that it points to.
pub(crate) struct OwningReader<'a> {
    /// `'static` stands for the life of `config`, and no caller sees it. Always initialised:
    /// `MaybeUninit` keeps a function that takes an `OwningReader` by value, and drops it, from asserting
    /// that the reference to `config` is valid until it returns.
    reader: MaybeUninit<Reader<'a, 'static>>,
    /// From `Box::leak`, and freed after `reader` is dropped. The default needs no box.
    config: Option<NonNull<Config>>,
}

// SAFETY: the reader's source is a slice, so its pointers stand for a `&'a [u8]` and a `&Config`,
// and its other fields are plain data, an error and `Sync` rules.
unsafe impl Send for OwningReader<'_> {}
// SAFETY: nothing can be reached through `&OwningReader`.
unsafe impl Sync for OwningReader<'_> {}

impl<'a> OwningReader<'a> {
    pub(crate) fn new(input: &'a [u8], config: Config) -> Self {
        let config =
            (config != Config::DEFAULT).then(|| NonNull::from(Box::leak(Box::new(config))));
        // SAFETY: the allocation is only read, and lives until after the reader is dropped.
        let lasting = config.map_or(&Config::DEFAULT, |config| unsafe { config.as_ref() });
        let reader = Reader::over(input, 0, lasting);
        Self { reader: MaybeUninit::new(reader), config }
    }

    /// Lends the reader under a lifetime of its own, so that `use_it` cannot keep the
    /// configuration or put another reader in its place.
    #[inline(always)]
    pub(crate) fn with<T>(&mut self, use_it: impl for<'s> FnOnce(&mut Reader<'a, 's>) -> T) -> T {
        // SAFETY: the reader is initialised until `drop`.
        use_it(unsafe { self.reader.assume_init_mut() })
    }
}

impl Drop for OwningReader<'_> {
    fn drop(&mut self) {
        // SAFETY: the reader is initialised, and is not used again.
        unsafe { self.reader.assume_init_drop() };
        // SAFETY: `config` came from a box, and the one reference to it is gone.
        drop(self.config.map(|config| unsafe { Box::from_raw(config.as_ptr()) }));
    }
}
