//! Frames to a [`Write`].

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, ErrorKind, Write};

use super::Framing;
use crate::io::send;
use crate::{Result, Serialize};

/// How many queued bytes are worth a write, and the most buffer that is kept while idle.
const BATCH: usize = 8 << 10;
const PRESENT: &str = "only `into_parts` takes the writer";

/// Writes frames to a socket or file.
///
/// If a call fails, even with `WouldBlock` or a timeout, repeat that call before any other: its value is
/// then sent exactly once.
///
/// # Panics
/// Dropping it sends the frames that are queued. If that fails it panics, unless the connection is closed, a
/// call has already failed on those frames, or the thread is unwinding. To get the error instead, end with
/// [`flush`](Self::flush).
///
/// ```
/// use pack_io::frame::FrameWriter;
///
/// let mut socket = Vec::new();
/// let mut frames = FrameWriter::new(&mut socket);
/// frames.write("hi")?;
/// drop(frames);
/// assert_eq!(socket, [3, 2, b'h', b'i']);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub struct FrameWriter<W: Write> {
    /// Gone only in [`into_parts`](Self::into_parts).
    writer: Option<W>,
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
        Self {
            writer: Some(writer),
            framing,
            bytes: Vec::new(),
            sent: 0,
            stalled: false,
            cut: None,
        }
    }

    /// Sends `value` as one frame, in one call if the writer takes that much. When this returns `Ok`,
    /// the writer has every byte.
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
    /// for small ones. They go out with the next `write` or `flush`, or when this is dropped.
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
        Ok(self.writer_mut().flush()?)
    }

    /// Returns the writer.
    pub fn writer(&self) -> &W {
        self.writer.as_ref().expect(PRESENT)
    }

    /// Returns the writer. Writing to it would put bytes in the middle of the frames.
    pub fn writer_mut(&mut self) -> &mut W {
        self.writer.as_mut().expect(PRESENT)
    }

    /// Returns the writer, and the bytes that it has not been given yet.
    pub fn into_parts(mut self) -> (W, Vec<u8>) {
        self.bytes.drain(..self.sent);
        (self.writer.take().expect(PRESENT), core::mem::take(&mut self.bytes))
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
            (self.cut, self.stalled) = (None, false);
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
        send(self.writer.as_mut().expect(PRESENT), &self.bytes, &mut self.sent)?;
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

impl<W: Write> Drop for FrameWriter<W> {
    fn drop(&mut self) {
        // The `write` of a frame that was cut has failed, so that frame is not owed.
        let has_queued = self.cut.is_none() && self.sent < self.bytes.len();
        let is_unwinding = std::thread::panicking();
        // The panic may have come from the writer itself.
        if !has_queued || (is_unwinding && self.stalled) {
            return;
        }
        let is_reported = self.stalled;
        if let Err(error) = self.send().and_then(|()| self.writer_mut().flush())
            && !(is_reported || is_unwinding || has_hung_up(&error))
        {
            panic!(
                "a FrameWriter was dropped, and could not send its queued frames: {error}. \
                 To get this as an error, end with `flush`"
            );
        }
    }
}

/// A peer that has gone would not have read the frames even if the socket had taken them.
fn has_hung_up(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, NotConnected};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | NotConnected)
}

impl<W: Write + fmt::Debug> fmt::Debug for FrameWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameWriter")
            .field("writer", self.writer())
            .field("unsent", &(self.bytes.len() - self.sent))
            .field("framing", &self.framing)
            .finish_non_exhaustive()
    }
}
