//! Frames to a [`Write`].

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, ErrorKind, Write};

use super::Framing;
use crate::io::send;
use crate::{Result, Serialize};

/// How many queued bytes are worth a write, and the most buffer that is kept while idle.
const BATCH: usize = 8 << 10;

/// Writes frames to a socket or file.
///
/// On a socket that is non-blocking or has a timeout, one rule holds: a call that fails with
/// `WouldBlock` or `TimedOut` has not taken its value, so make the same call again. A frame that
/// was taken but could not all be sent waits here, so end with [`flush`](Self::flush).
///
/// ```
/// use pack_io::frame::FrameWriter;
///
/// let mut socket = Vec::new();
/// let mut frames = FrameWriter::new(&mut socket);
/// frames.write("hi")?;
/// frames.flush()?;
/// assert_eq!(socket, [3, 2, b'h', b'i']);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub struct FrameWriter<W> {
    writer: W,
    framing: Framing,
    /// Whole frames, of which the writer has the first `sent` bytes.
    bytes: Vec<u8>,
    sent: usize,
    /// Whether the last try to send stopped short.
    stalled: bool,
}

impl<W: Write> FrameWriter<W> {
    /// Makes a writer of frames with the default [`Framing`].
    pub const fn new(writer: W) -> Self {
        Self::with_framing(writer, Framing::new())
    }

    /// Makes a writer of frames.
    pub const fn with_framing(writer: W, framing: Framing) -> Self {
        Self { writer, framing, bytes: Vec::new(), sent: 0, stalled: false }
    }

    /// Sends `value` as one frame, in one call if the writer takes that much.
    ///
    /// # Errors
    /// As [`Framing::append`], or if the writer fails. If that is in the middle of this frame, and
    /// not for a timeout or `WouldBlock`, the rest is kept for [`flush`](Self::flush).
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.queue(value)?;
        self.send_if_possible()
    }

    /// As [`write`](Self::write), for a payload that is encoded already.
    ///
    /// # Errors
    /// As [`write`](Self::write).
    pub fn write_raw(&mut self, payload: &[u8]) -> Result<()> {
        self.make_way()?;
        self.framing.append_raw(payload, &mut self.bytes)?;
        self.send_if_possible()
    }

    /// As [`write`](Self::write), but lets frames gather to be sent together, which is much faster
    /// for small ones. Those that are queued when this is dropped are never sent.
    ///
    /// # Errors
    /// As [`Framing::append`], or if the writer fails on earlier frames. `value` is then not taken.
    #[inline]
    pub fn queue<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.make_way()?;
        self.framing.append(value, &mut self.bytes)
    }

    /// Sends all that has been taken, and flushes the writer.
    ///
    /// # Errors
    /// If the writer fails. Calling again carries on.
    pub fn flush(&mut self) -> Result<()> {
        self.send()?;
        self.shrink();
        Ok(self.writer.flush()?)
    }

    /// Returns the writer.
    pub fn writer(&self) -> &W {
        &self.writer
    }

    /// Returns the writer. Writing to it would put bytes in the middle of the frames.
    pub fn writer_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Returns the writer, and the bytes that it has not been given yet.
    pub fn into_parts(mut self) -> (W, Vec<u8>) {
        self.bytes.drain(..self.sent);
        (self.writer, self.bytes)
    }

    /// Keeps the backlog to one batch and one frame.
    #[inline]
    fn make_way(&mut self) -> Result<()> {
        if self.stalled || self.bytes.len() >= BATCH {
            self.send()?;
        }
        Ok(())
    }

    fn send_if_possible(&mut self) -> Result<()> {
        match self.send() {
            Ok(()) => self.shrink(),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    fn send(&mut self) -> io::Result<()> {
        self.stalled = true;
        send(&mut self.writer, &self.bytes, &mut self.sent)?;
        self.bytes.clear();
        (self.sent, self.stalled) = (0, false);
        Ok(())
    }

    fn shrink(&mut self) {
        if self.bytes.capacity() > BATCH {
            self.bytes = Vec::new();
        }
    }
}

impl<W: fmt::Debug> fmt::Debug for FrameWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameWriter")
            .field("writer", &self.writer)
            .field("unsent", &(self.bytes.len() - self.sent))
            .field("framing", &self.framing)
            .finish_non_exhaustive()
    }
}
