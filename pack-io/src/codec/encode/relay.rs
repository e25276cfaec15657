//! Writing a versioned value that may hold part of a newer message.

use crate::SerialError;
use crate::codec::format::{Format, Rules};
use crate::codec::raw::{Out, Run};
use crate::codec::unknown::{Kept, Origin, UnknownRef};

/// The error for an [`Unknown`](crate::Unknown) that is not empty, where it cannot be written.
pub(crate) const NO_ENVELOPE: SerialError = SerialError::Unsupported {
    kind: "the unknown part of a newer message",
    format: "a format with no envelopes",
};

const MOVED: SerialError = SerialError::InvalidValue {
    kind: "Unknown that holds another variant's fields: give a new variant `Unknown::default()`",
};

impl<'w, F: Format> Run<'w, F> {
    /// Writes a value or `variant` of a type at version `own`, whose `unknown` field is `kept`.
    /// `body` writes the rest, and is told the version that goes on the wire.
    #[inline(always)]
    pub fn with_rest<K: Kept>(
        self,
        own: u32,
        variant: Option<u32>,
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
        self.end()
            .relay(own, variant, kept.borrowed(), false, &move |out, version| {
                body(out.run(), version).end()
            })
            .run()
    }

    /// As [`with_rest`](Self::with_rest), for an `other` variant. If anything is `kept`, it stands
    /// in place of the `body`.
    #[inline(always)]
    pub fn with_variant<K: Kept>(
        self,
        own: u32,
        variant: Option<u32>,
        kept: &K,
        body: impl for<'x> Fn(Run<'x, F>, u32) -> Run<'x, F>,
    ) -> Self {
        if kept.is_empty() {
            return self.versioned(own, |run| body(run, own));
        }
        self.end()
            .relay(own, variant, kept.borrowed(), true, &move |out, version| {
                body(out.run(), version).end()
            })
            .run()
    }
}

impl<F: Format> Out<'_, F> {
    /// One copy serves every type, which keeps the code of each small.
    #[inline(never)]
    fn relay(
        self,
        own: u32,
        variant: Option<u32>,
        kept: UnknownRef<'_>,
        is_other: bool,
        body: &dyn for<'x> Fn(Out<'x, F>, u32) -> Out<'x, F>,
    ) -> Self {
        let fits = |origin: &Origin| origin.reader == own && origin.index.is_some() == is_other;
        let Some((mut origin, bytes)) = kept.0.filter(|(origin, _)| fits(origin)) else {
            return self.fail(SerialError::InvalidValue { kind: "Unknown that another type read" });
        };
        let has_envelopes = self.rules().envelopes();
        if !has_envelopes || (!is_other && origin.variant != variant) {
            if kept.substance().is_some() {
                return self.fail(if has_envelopes { MOVED } else { NO_ENVELOPE });
            }
            // The newer version may have given this variant fields that the other did not get.
            (origin.version, origin.index) = (own, None);
        }
        let written = self.run().versioned(origin.version, |run| {
            let out = match origin.index {
                Some(index) => run.end().varint::<64>(index),
                None => body(run.end(), origin.version),
            };
            out.bytes(bytes).run()
        });
        written.end()
    }
}
