//! Writing a versioned value that may hold part of a newer message.

use crate::SerialError;
use crate::codec::format::{Format, Rules};
use crate::codec::raw::{Out, Run};
use crate::codec::unknown::{Kept, Origin};

/// The error for an [`Unknown`](crate::Unknown) that is not empty, where it cannot be written.
pub(crate) const NO_ENVELOPE: SerialError = SerialError::Unsupported {
    kind: "the unknown part of a newer message",
    format: "a format with no envelopes",
};

impl<'w, F: Format> Run<'w, F> {
    /// Writes a value of a type at version `own`, whose `unknown` field is `kept`. `body` writes
    /// the rest of the value, and is told the version that goes on the wire.
    #[inline(always)]
    pub fn with_rest<K: Kept>(
        self,
        own: u32,
        kept: &K,
        body: impl for<'x> Fn(Run<'x, F>, u32) -> Run<'x, F>,
    ) -> Self {
        if kept.is_empty() {
            return self.versioned(
                own,
                #[inline(always)]
                |run| body(run, own),
            );
        }
        core::hint::cold_path();
        self.end().relay(own, kept, false, body).run()
    }

    /// As [`with_rest`](Self::with_rest), for an `other` variant. If anything is `kept`, it stands
    /// in place of the `body`.
    #[inline(always)]
    pub fn with_variant<K: Kept>(
        self,
        own: u32,
        kept: &K,
        body: impl for<'x> Fn(Run<'x, F>, u32) -> Run<'x, F>,
    ) -> Self {
        if kept.is_empty() {
            return self.versioned(own, |run| body(run, own));
        }
        self.end().relay(own, kept, true, |run, _| run).run()
    }
}

impl<F: Format> Out<'_, F> {
    #[inline(never)]
    fn relay(
        self,
        own: u32,
        kept: &impl Kept,
        is_variant: bool,
        body: impl for<'x> Fn(Run<'x, F>, u32) -> Run<'x, F>,
    ) -> Self {
        let fits = |origin: &Origin| origin.reader == own && origin.index.is_some() == is_variant;
        let Some((origin, bytes)) = kept.borrowed().0.filter(|(origin, _)| fits(origin)) else {
            return self.fail(SerialError::InvalidValue { kind: "Unknown that another type read" });
        };
        if !self.rules().envelopes() {
            return self.fail(NO_ENVELOPE);
        }
        let written = self.run().versioned(origin.version, |run| {
            let out = match origin.index {
                Some(index) => run.end().varint::<64>(index),
                None => body(run, origin.version).end(),
            };
            out.bytes(bytes).run()
        });
        written.end()
    }
}
