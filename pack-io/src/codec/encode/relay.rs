//! Writing a versioned value that may hold part of a newer message.

use crate::SerialError;
use crate::codec::format::{Format, Rules};
use crate::codec::owner::Owner;
use crate::codec::raw::{Out, Run};
use crate::codec::unknown::{Kept, Origin, UnknownRef};

/// The error for an [`Unknown`](crate::Unknown) that is not empty, where it cannot be written.
pub(crate) const NO_ENVELOPE: SerialError = SerialError::Unsupported {
    kind: "the unknown part of a newer message",
    format: "a format with no envelopes",
};

const MOVED: SerialError = SerialError::InvalidValue {
    kind: "Unknown that holds another variant's fields: give a new variant `Unknown::new()`",
};

const OTHER_VERSION: SerialError = SerialError::InvalidValue {
    kind: "Unknown that another type read, with another `version` or in another place, so its bytes do not fit here: give this one `Unknown::new()`",
};

const OTHER_TYPE: SerialError = SerialError::InvalidValue {
    kind: "Unknown that another type read: give this one `Unknown::new()`, or, if the two stand for the same message, `unknown.for_type::<ThisType>()`",
};

impl<'w, F: Format> Run<'w, F> {
    /// Writes a value or `variant` of the type `writer` at version `own`, whose `unknown` field is `kept`.
    /// `body` writes the rest, and is told the version that goes on the wire.
    #[inline(always)]
    pub fn with_rest<K: Kept>(
        self,
        own: u32,
        variant: Option<u32>,
        writer: impl FnOnce() -> Owner,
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
            .relay(own, variant, writer(), kept.borrowed(), false, &move |out, version| {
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
        writer: impl FnOnce() -> Owner,
        kept: &K,
        body: impl for<'x> Fn(Run<'x, F>, u32) -> Run<'x, F>,
    ) -> Self {
        if kept.is_empty() {
            return self.versioned(own, |run| body(run, own));
        }
        self.end()
            .relay(own, variant, writer(), kept.borrowed(), true, &move |out, version| {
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
        writer: Owner,
        kept: UnknownRef<'_>,
        is_other: bool,
        body: &dyn for<'x> Fn(Out<'x, F>, u32) -> Out<'x, F>,
    ) -> Self {
        let obstacle = |origin: &Origin| match () {
            () if origin.reader != own || origin.index.is_some() != is_other => Some(OTHER_VERSION),
            () if !self.rules().envelopes() => Some(NO_ENVELOPE),
            () if !origin.owner.allows(writer) => Some(OTHER_TYPE),
            () if !is_other && origin.variant != variant => Some(MOVED),
            () => None,
        };
        let (version, index, bytes) = match kept.0.map(|kept| (kept, obstacle(&kept.0))) {
            Some(((origin, bytes), None)) => (origin.version, origin.index, bytes),
            Some((_, Some(error))) if kept.substance().is_some() => return self.fail(error),
            // The newer version may have given this type or variant fields that the other did not get.
            _ => (own, None, &[][..]),
        };
        let written = self.run().versioned(version, |run| {
            let out = match index {
                Some(index) => run.end().varint::<64>(index),
                None => body(run.end(), version),
            };
            out.bytes(bytes).run()
        });
        written.end()
    }
}
