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
/// If a call fails, make the same call again: its value is stored once, whatever the error was.
/// After `WouldBlock` or a timeout the writer may keep a frame that it could not all send, so end
/// with [`flush`](Self::flush).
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
    /// Where the last frame starts, if its `write` failed after part of it was sent.
    cut: Option<usize>,
}

impl<W: Write> FrameWriter<W> {
    /// Makes a writer of frames with the default [`Framing`].
    pub const fn new(writer: W) -> Self {
        Self::with_framing(writer, Framing::new())
    }

    /// Makes a writer of frames.
    pub const fn with_framing(writer: W, framing: Framing) -> Self {
        Self { writer, framing, bytes: Vec::new(), sent: 0, stalled: false, cut: None }
    }

    /// Sends `value` as one frame, in one call if the writer takes that much.
    ///
    /// # Errors
    /// As [`Framing::append`], or if the writer fails. If none of the frame was sent, it is
    /// dropped. If part was, the rest is kept: writing the same value again carries on where it
    /// stopped, and [`flush`](Self::flush) or writing another value finishes it first.
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let start = self.take(|framing, bytes| framing.append(value, bytes))?;
        self.send_frame(start)
    }

    /// As [`write`](Self::write), for a payload that is encoded already.
    ///
    /// # Errors
    /// As [`write`](Self::write).
    pub fn write_raw(&mut self, payload: &[u8]) -> Result<()> {
        let start = self.take(|framing, bytes| framing.append_raw(payload, bytes))?;
        self.send_frame(start)
    }

    /// As [`write`](Self::write), but lets frames gather to be sent together, which is much faster
    /// for small ones. Those that are queued when this is dropped are never sent.
    ///
    /// # Errors
    /// As [`Framing::append`], or if the writer fails on earlier frames. `value` is then not taken.
    #[inline]
    pub fn queue<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.take(|framing, bytes| framing.append(value, bytes)).map(drop)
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

    /// Adds the frame that `append` makes, and returns where it starts. The backlog stays within
    /// one batch and one frame.
    #[inline]
    fn take(&mut self, append: impl FnOnce(&Framing, &mut Vec<u8>) -> Result<()>) -> Result<usize> {
        if self.cut.is_none() && (self.stalled || self.bytes.len() >= BATCH) {
            self.send()?;
        }
        let start = self.bytes.len();
        append(&self.framing, &mut self.bytes)?;
        match self.cut {
            Some(cut) => self.follow_cut_frame(cut, start),
            None => Ok(start),
        }
    }

    /// Deals with the new frame at `start`, which may be a second try at the one at `cut`.
    #[cold]
    fn follow_cut_frame(&mut self, cut: usize, start: usize) -> Result<usize> {
        let new = self.bytes.split_off(start);
        if self.bytes[cut..] == new {
            self.cut = None;
            return Ok(cut);
        }
        self.send()?;
        self.bytes = new;
        Ok(0)
    }

    /// Sends all that has been taken, of which the last frame is at `start`.
    fn send_frame(&mut self, start: usize) -> Result<()> {
        match self.send() {
            Ok(()) => self.shrink(),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
            Err(error) => {
                if self.sent > start {
                    self.cut = Some(start);
                } else {
                    self.bytes.truncate(start);
                }
                return Err(error.into());
            }
        }
        Ok(())
    }

    fn send(&mut self) -> io::Result<()> {
        self.stalled = true;
        send(&mut self.writer, &self.bytes, &mut self.sent)?;
        self.bytes.clear();
        (self.sent, self.stalled, self.cut) = (0, false, None);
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
