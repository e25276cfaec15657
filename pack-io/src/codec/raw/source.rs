//! Where a reader's bytes come from.

use super::{ReadResult, Reader, UserDecoder};
use crate::Result;

/// A buffer that holds the start of a value, and can fetch more of it.
pub(crate) trait Refill {
    /// Fetches until `len` bytes are held or the stream ends. What was held stays.
    fn fill(&mut self, len: usize) -> Result<()>;
    /// Returns what is held.
    fn held(&self) -> &[u8];
}

/// Where bytes past the window come from.
pub(crate) enum InputSource<'s> {
    /// Nowhere: the window is the whole input.
    Slice,
    /// The window grows, and may move when it does.
    Stream(&'s mut dyn Refill),
    /// The window stays empty, and each piece is asked of a hand-written decoder.
    UserDecoder(&'s mut UserDecoder<'s>),
}

/// How a reader goes past its window, if it has a stream or a hand-written decoder to ask.
pub(crate) struct SourceFns {
    /// Fetches what it can of that many bytes, and returns how many may be there.
    pub(crate) fetch: fn(&mut Reader<'_, '_>, usize) -> ReadResult<usize>,
    /// Fills the slice from a hand-written decoder, and returns whether there is one.
    pub(crate) pull: fn(&mut Reader<'_, '_>, &mut [u8]) -> ReadResult<bool>,
}

impl SourceFns {
    pub(crate) const ALL: Self = Self {
        fetch: |reader, len| {
            if len > reader.remaining() {
                let result = reader.refill(len);
                reader.check(result)?;
            }
            Ok(reader.left())
        },
        pull: |reader, out| match reader.user_decoder().map(|decoder| decoder.read_into(out)) {
            Some(result) => reader.check(result).map(|()| true),
            None => Ok(false),
        },
    };
}
