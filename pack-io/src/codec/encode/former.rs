//! Writing the old slots of a field that has changed type, and their digests.

use crate::base::digest::{self, Digest};
use crate::codec::format::{Dynamic, Format, Rules};
use crate::codec::raw::{Out, Run, Target};
use crate::{Result, SerialError, Serialize};

const MAX_OLD_SLOTS: u8 = 8;
const DOUBLES: SerialError = SerialError::InvalidValue {
    kind: "a field with `was` inside eight others, each of which doubles the message: give the one that holds its own type `no_downgrade`",
};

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
        let (run, peeked) = match const { T::__WRITES.facts().is_bounded() || T::__EQUAL_BYTES } {
            true => self.put_and_peek(&value),
            false => (self.end().put_counted(&value).run(), None),
        };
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
        if run.out().has_failed() {
            return (run, 0);
        }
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
    /// Writes an old slot that may have old slots inside it. Each such level doubles the message, and the derive
    /// cannot see one that is behind an alias or another type.
    #[inline(always)]
    fn put_counted<T: Serialize>(mut self, value: &T) -> Self {
        if *self.old_slots() == MAX_OLD_SLOTS {
            return self.fail(DOUBLES);
        }
        *self.old_slots() += 1;
        let mut out = self.put(value);
        *out.old_slots() -= 1;
        out
    }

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
