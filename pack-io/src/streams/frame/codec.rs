//! Frames for `tokio_util::codec`.
//!
//! The codecs keep no part of a frame themselves: all of it stays in `Framed`'s buffer until it is
//! whole. So reading is safe to cancel inside `select!`.

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::{Deframer, Framing};
use crate::{Config, Deserialize, Result, SerialError, Serialize};

/// The size that `Framed` gives its buffers, and that they are brought back to.
const BUFFER: usize = 8 << 10;

/// Brings one of `Framed`'s buffers back to size once the bytes that made it grow are gone.
#[derive(Debug, Clone, Default)]
struct Shrinker {
    grown: bool,
}

impl Shrinker {
    #[inline]
    fn watch(&mut self, buffer: &BytesMut) {
        self.grown |= buffer.len() > 2 * BUFFER;
    }

    #[inline]
    fn shrink(&mut self, buffer: &mut BytesMut) {
        if self.grown && buffer.len() <= BUFFER / 2 {
            let rest = core::mem::replace(buffer, BytesMut::with_capacity(BUFFER));
            buffer.extend_from_slice(&rest);
            self.grown = false;
        }
    }
}

/// What both codecs do with `Framed`'s buffers.
#[derive(Debug, Clone, Default)]
struct Frames {
    deframer: Deframer,
    scratch: Vec<u8>,
    incoming: Shrinker,
    outgoing: Shrinker,
}

impl Frames {
    fn with_framing(framing: Framing) -> Self {
        Self { deframer: Deframer::new(framing), ..Self::default() }
    }

    /// Takes a frame from `source`, by way of `take`, which is given the payload's length once the
    /// payload is at the front, and has to remove it. The inner error is about this frame alone.
    #[inline]
    fn split<T>(
        &mut self,
        source: &mut BytesMut,
        take: impl FnOnce(&mut BytesMut, usize) -> Result<T>,
    ) -> Result<Option<Result<T>>> {
        self.incoming.watch(source);
        let Some(extent) = self.deframer.whole(source)? else { return Ok(None) };
        if let Err(damage) = self.deframer.accept(source, &extent) {
            source.advance(extent.end);
            return Ok(Some(Err(damage)));
        }
        source.advance(extent.payload.start);
        let item = take(source, extent.payload.len());
        source.advance(extent.end - extent.payload.end);
        self.incoming.shrink(source);
        Ok(Some(item))
    }

    /// Returns `item`, or if there is none, whether the stream may end here.
    fn or_finish<T>(&self, item: Option<T>, source: &BytesMut) -> Result<Option<T>> {
        if item.is_none() {
            self.deframer.finish(source)?;
        }
        Ok(item)
    }

    /// Adds the frame that `append` makes to `sink`.
    #[inline]
    fn join(
        &mut self,
        sink: &mut BytesMut,
        append: impl FnOnce(&Framing, &mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        self.outgoing.shrink(sink);
        let result = append(&self.deframer.framing, &mut self.scratch);
        sink.extend_from_slice(&self.scratch);
        self.outgoing.watch(sink);
        self.scratch.clear();
        if self.scratch.capacity() > BUFFER / 2 {
            self.scratch = Vec::new();
        }
        result
    }
}

/// A codec of payloads as [`Bytes`], for routing by version and for views.
///
/// Each item is a `Result` of its own: an error in it is a payload that failed its checksum, and the
/// next frame follows.
///
/// ```
/// use bytes::BytesMut;
/// use pack_io::frame::{Framing, PayloadCodec};
/// use tokio_util::codec::Decoder;
///
/// let (framing, mut wire) = (Framing::new().with_checksum(true), Vec::new());
/// framing.append(&7u8, &mut wire)?;
/// wire[5] ^= 1;
/// let item = PayloadCodec::with_framing(framing).decode(&mut BytesMut::from(&wire[..]))?;
/// assert_eq!(item, Some(Err(pack_io::SerialError::ChecksumMismatch { offset: 0 })));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct PayloadCodec(Frames);

impl PayloadCodec {
    /// Makes a codec with the default [`Framing`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a codec.
    pub fn with_framing(framing: Framing) -> Self {
        Self(Frames::with_framing(framing))
    }
}

impl Decoder for PayloadCodec {
    type Item = Result<Bytes>;
    type Error = SerialError;

    fn decode(&mut self, source: &mut BytesMut) -> Result<Option<Result<Bytes>>> {
        self.0.split(source, |source, len| Ok(source.split_to(len).freeze()))
    }

    fn decode_eof(&mut self, source: &mut BytesMut) -> Result<Option<Result<Bytes>>> {
        let item = self.decode(source)?;
        self.0.or_finish(item, source)
    }
}

impl Encoder<Bytes> for PayloadCodec {
    type Error = SerialError;

    fn encode(&mut self, payload: Bytes, sink: &mut BytesMut) -> Result<()> {
        self.0.join(sink, |framing, scratch| framing.append_raw(&payload, scratch))
    }
}

/// A codec that receives `In` and sends `Out`.
///
/// `Framed` ends its stream at the first error, so each item is a `Result` of its own: an error in
/// it is a payload that failed its checksum or did not decode, and the next frame follows.
///
/// ```
/// use bytes::BytesMut;
/// use pack_io::frame::Codec;
/// use tokio_util::codec::{Decoder, Encoder};
///
/// let (mut codec, mut wire) = (Codec::<u16>::new(), BytesMut::new());
/// codec.encode(300, &mut wire)?;
/// assert_eq!(codec.decode(&mut wire)?, Some(Ok(300)));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub struct Codec<In, Out = In> {
    frames: Frames,
    /// What decodes a payload, if not [`decode_with_config`](crate::decode_with_config).
    decode: Option<DecodeFn<In>>,
    types: PhantomData<fn(Out) -> In>,
}

type DecodeFn<T> = fn(&[u8], Config) -> Result<T>;

impl<In, Out> Codec<In, Out> {
    /// Makes a codec with the default [`Framing`].
    pub fn new() -> Self {
        Self::with_framing(Framing::new())
    }

    /// Makes a codec.
    pub fn with_framing(framing: Framing) -> Self {
        Self { frames: Frames::with_framing(framing), decode: None, types: PhantomData }
    }

    pub(crate) fn decoding_with(self, decode: DecodeFn<In>) -> Self {
        Self { decode: Some(decode), ..self }
    }
}

impl<In, Out> Default for Codec<In, Out> {
    fn default() -> Self {
        Self::new()
    }
}

impl<In, Out> Clone for Codec<In, Out> {
    fn clone(&self) -> Self {
        Self { frames: self.frames.clone(), decode: self.decode, types: PhantomData }
    }
}

impl<In, Out> fmt::Debug for Codec<In, Out> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Codec").field(&self.frames).finish()
    }
}

impl<In: Deserialize, Out> Decoder for Codec<In, Out> {
    type Item = Result<In>;
    type Error = SerialError;

    #[inline]
    fn decode(&mut self, source: &mut BytesMut) -> Result<Option<Result<In>>> {
        let (config, decode) = (self.frames.deframer.framing.config, self.decode);
        self.frames.split(source, |source, len| {
            let value = match decode {
                None => crate::decode_with_config(&source[..len], config),
                Some(decode) => decode(&source[..len], config),
            };
            source.advance(len);
            value
        })
    }

    fn decode_eof(&mut self, source: &mut BytesMut) -> Result<Option<Result<In>>> {
        let item = self.decode(source)?;
        self.frames.or_finish(item, source)
    }
}

impl<In, Out: Serialize> Encoder<Out> for Codec<In, Out> {
    type Error = SerialError;

    #[inline]
    fn encode(&mut self, value: Out, sink: &mut BytesMut) -> Result<()> {
        self.frames.join(sink, |framing, scratch| framing.append(&value, scratch))
    }
}
