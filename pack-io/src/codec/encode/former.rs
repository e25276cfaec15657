//! Writing the old slots of a field that has changed type, and their digests.

use crate::base::digest::{self, Digest};
use crate::codec::format::{Dynamic, Format, Rules};
use crate::codec::raw::{Out, Run, Target};
use crate::{Result, Serialize};

impl<F: Format> Run<'_, F> {
    /// Returns whether the format has versions. One that does not has only a field's present type.
    #[inline(always)]
    pub fn has_envelopes(&self) -> bool {
        self.out().rules().envelopes()
    }

    /// Writes the outcome of a downgrade, and returns the digest of its bytes.
    #[inline(always)]
    pub fn put_former<T: Serialize>(self, value: Result<T>) -> (Self, u32) {
        let value = match value {
            Ok(value) => value,
            Err(error) => return (self.fail(error), 0),
        };
        // Loading what has just been stored in two pieces would have to wait for both.
        if let Some(digest) = value.__as_text().and_then(|text| digest::of_text(text.as_bytes())) {
            return (self.put(&value), digest);
        }
        let start = self.out().position();
        let (run, peeked) = self.put_and_peek(&value);
        let always_fits =
            const { T::__WRITES.facts().min(true) > 0 && T::__WRITES.facts().max() <= 8 };
        let len = match peeked {
            Some((len, bytes)) if always_fits || matches!(len, 1..=8) => {
                return (run, digest::of_first(len, bytes));
            }
            Some((len, _)) => len,
            None => run.out().position().wrapping_sub(start),
        };
        if let Some(bytes) = run.out().written(len) {
            let digest = digest::of_last(len, bytes);
            return (run, digest);
        }
        core::hint::cold_path();
        match run.out().digest_anew(value) {
            Ok(digest) => (run, digest),
            Err(error) => (run.fail(error), 0),
        }
    }

    /// Writes the slot that holds a digest.
    #[inline(always)]
    pub fn put_digest(self, digest: u32) -> Self {
        self.put(&digest.to_le_bytes())
    }
}

impl<F: Format> Out<'_, F> {
    /// Writes `value` again, for its digest, since its bytes have left the window.
    #[inline(always)]
    fn digest_anew<T: Serialize>(&self, value: T) -> Result<u32> {
        #[inline(never)]
        fn outlined<T: Serialize>(
            rules: crate::codec::format::ActiveRules,
            value: T,
        ) -> Result<u32> {
            let mut digest = Digest::default();
            let mut update = |bytes: &[u8]| digest.update(bytes);
            Out::<Dynamic>::scope(Target::Stream(&mut update), rules, |out| {
                out.with_stack(|out| out.put(&value))
            })?;
            Ok(digest.finish())
        }
        if matches!(self.target(), Target::Count) { Ok(0) } else { outlined(self.active(), value) }
    }
}
