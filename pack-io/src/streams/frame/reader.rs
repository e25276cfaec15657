//! Frames from a [`Read`].

use alloc::vec::Vec;
use core::fmt;
use std::io::Read;

use super::{Deframer, Framing};
use crate::io::Inbox;
use crate::{Config, Deserialize, Result};

/// Reads frames from a socket or file. It reads ahead, so the reader needs no buffer of its own.
///
/// After a timeout or `WouldBlock`, calling again carries on with nothing lost.
///
/// ```
/// use pack_io::frame::FrameReader;
///
/// let socket: &[u8] = &[1, 0xFF, 3, 2, b'h', b'i'];
/// let mut frames = FrameReader::new(socket);
/// assert!(frames.read::<String>().is_err());
/// assert_eq!(frames.read::<String>(), Ok(Some("hi".into())));
/// assert_eq!(frames.read::<String>(), Ok(None));
/// ```
pub struct FrameReader<R> {
    reader: R,
    inbox: Inbox,
    deframer: Deframer,
}

impl<R: Read> FrameReader<R> {
    /// Makes a reader of frames with the default [`Framing`].
    pub fn new(reader: R) -> Self {
        Self::with_framing(reader, Framing::new())
    }

    /// Makes a reader of frames.
    pub fn with_framing(reader: R, framing: Framing) -> Self {
        Self { reader, inbox: Inbox::default(), deframer: Deframer::new(framing) }
    }

    /// Reads a frame and decodes it, or returns `None` if the input ends between frames.
    ///
    /// # Errors
    /// As [`next_frame`](Self::next_frame), or as [`decode`](crate::decode), after which the next
    /// frame can be read.
    #[inline]
    pub fn read<T: Deserialize>(&mut self) -> Result<Option<T>> {
        self.read_with(crate::decode_with_config)
    }

    #[inline(always)]
    pub(crate) fn read_with<T>(
        &mut self,
        decode: impl FnOnce(&[u8], Config) -> Result<T>,
    ) -> Result<Option<T>> {
        let config = self.deframer.framing.config;
        let Some(payload) = self.next_frame()? else { return Ok(None) };
        let value = decode(payload, config).map(Some);
        self.inbox.shrink();
        value
    }

    /// Returns the next frame's payload, for [`peek_version`](crate::peek_version) and views, or
    /// `None` if the input ends between frames.
    ///
    /// # Errors
    /// If the reader fails, the input ends inside a frame, or as [`Deframer::next_frame`].
    #[inline]
    pub fn next_frame(&mut self) -> Result<Option<&[u8]>> {
        loop {
            if let Some(extent) = self.deframer.whole(self.inbox.held())? {
                return self.deframer.accept(self.inbox.take(extent.end), &extent).map(Some);
            }
            let held = self.inbox.held().len();
            self.inbox.fill(&mut self.reader, held + 1, true)?;
            if self.inbox.held().len() == held {
                return self.deframer.finish(self.inbox.held()).map(|()| None);
            }
        }
    }

    /// Skips to the next frame whose checksums hold, or else to the end of the input, and returns
    /// the offsets of the bytes that it skipped. The time is linear in the input.
    ///
    /// Call it when a read fails and [`position`](Self::position) has not moved. If the next frame
    /// is sound, it skips nothing.
    ///
    /// # Errors
    /// If the frames have no checksums, or the reader fails. Calling again carries on.
    ///
    /// ```
    /// use pack_io::frame::{FrameReader, Framing};
    ///
    /// let (framing, mut log) = (Framing::new().with_checksum(true), Vec::new());
    /// framing.append("lost", &mut log)?;
    /// framing.append("kept", &mut log)?;
    /// log[0] ^= 1;
    ///
    /// let mut frames = FrameReader::with_framing(&log[..], framing);
    /// assert!(frames.read::<String>().is_err());
    /// assert_eq!(frames.resync(), Ok(0..14));
    /// assert_eq!(frames.read::<String>(), Ok(Some("kept".into())));
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    #[cfg(feature = "crc")]
    pub fn resync(&mut self) -> Result<core::ops::Range<u64>> {
        let mut ended = false;
        loop {
            let mut rest = self.inbox.held();
            let skipped = self.deframer.resync(&mut rest, ended)?;
            let held = rest.len();
            self.inbox.consume(self.inbox.held().len() - held);
            if let Some(skipped) = skipped {
                return Ok(skipped);
            }
            self.inbox.fill(&mut self.reader, held + 1, true)?;
            ended = self.inbox.held().len() == held;
        }
    }

    /// Returns the offset of the next frame, counted from where this reader began. After a cut
    /// frame, that is where the whole ones end.
    pub fn position(&self) -> u64 {
        self.deframer.position()
    }

    /// Returns the reader.
    pub fn reader(&self) -> &R {
        &self.reader
    }

    /// Returns the reader. Reading from it would take bytes out of the middle of the frames.
    pub fn reader_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    /// Returns the reader, and the bytes that came from it but were not handed out.
    pub fn into_parts(self) -> (R, Vec<u8>) {
        (self.reader, self.inbox.held().to_vec())
    }
}

impl<R: fmt::Debug> fmt::Debug for FrameReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameReader")
            .field("reader", &self.reader)
            .field("unread", &self.inbox.held().len())
            .field("deframer", &self.deframer)
            .finish()
    }
}
