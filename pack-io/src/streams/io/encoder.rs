//! Encoding to a [`Write`].

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, ErrorKind, Write};

use crate::codec::encode::{Entry, append, enter};
use crate::codec::format::{Format, Native};
use crate::codec::raw::Out;
use crate::{Encode, Result, Serialize};

/// A buffer larger than this is given up when a small value follows.
const KEPT: usize = 256 << 10;

/// Encodes `value` and writes all of it to `writer`, in one call if the writer takes that much.
///
/// # Errors
/// As [`encode`](crate::encode), or if the writer fails.
///
/// ```
/// let mut file = Vec::new();
/// pack_io::encode_into(&300u16, &mut file)?;
/// assert_eq!(file, [0xAC, 0x02]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn encode_into<T: Serialize + ?Sized, W: Write>(value: &T, writer: &mut W) -> Result<()> {
    Ok(send(writer, &crate::encode(value)?, &mut 0)?)
}

/// Writes `bytes` from `sent` on, and counts in `sent` what the writer has taken.
pub(crate) fn send(writer: &mut impl Write, bytes: &[u8], sent: &mut usize) -> io::Result<()> {
    while *sent < bytes.len() {
        match writer.write(&bytes[*sent..]) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(taken) if taken <= bytes.len() - *sent => *sent += taken,
            Ok(_) => {
                return Err(io::Error::other("the writer claims more bytes than it was given"));
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Encodes values one after another to a [`Write`], each in one call if the writer takes that much.
///
/// If the writer fails after taking part of a value, as on a timeout or `WouldBlock`, the rest is
/// kept. Writing the same value again carries on where it stopped, and so does
/// [`flush`](Self::flush). Writing another value first finishes the one that was cut.
///
/// ```
/// let mut encoder = pack_io::IoEncoder::new(Vec::new());
/// encoder.write(&300u16)?;
/// encoder.write("a")?;
/// assert_eq!(encoder.into_inner(), [0xAC, 0x02, 0x01, b'a']);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub struct IoEncoder<W: Write> {
    writer: W,
    /// Between calls: the value that was cut, or nothing.
    bytes: Vec<u8>,
    sent: usize,
}

impl<W: Write> IoEncoder<W> {
    /// Makes an encoder.
    pub const fn new(writer: W) -> Self {
        Self { writer, bytes: Vec::new(), sent: 0 }
    }

    /// Writes `value`. When this returns `Ok`, the writer has every byte.
    ///
    /// # Errors
    /// As [`encode`](crate::encode), in which case nothing is written, or if the writer fails.
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.run::<Native>(|out| out.put(value))
    }

    /// Writes the bytes of a `Vec` of `items`, without collecting them first. Like any value, they
    /// are encoded in full before the writer gets them.
    ///
    /// # Errors
    /// As [`write`](Self::write), or if the iterator gives more or fewer items than its `len`.
    pub fn write_iter<I>(&mut self, items: I) -> Result<()>
    where
        I: IntoIterator<IntoIter: ExactSizeIterator, Item: Serialize>,
    {
        self.run::<Native>(|out| out.iterated(items.into_iter()))
    }

    /// Finishes a value that was cut, and flushes the writer.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn flush(&mut self) -> Result<()> {
        self.send_all()?;
        Ok(self.writer.flush()?)
    }

    /// Returns the writer.
    pub fn writer(&self) -> &W {
        &self.writer
    }

    /// Returns the writer.
    pub fn writer_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Returns the writer.
    pub fn into_inner(self) -> W {
        self.writer
    }

    #[inline(always)]
    fn run<F: Format>(
        &mut self,
        write: impl for<'w> FnOnce(Out<'w, F>) -> Out<'w, F>,
    ) -> Result<()> {
        let cut = self.bytes.len();
        append(&mut self.bytes, None, write)?;
        if cut > 0 {
            self.follow_cut_value(cut)?;
        }
        self.send_all()
    }

    /// Leaves one value in the buffer, which holds one that was cut and then a new one.
    #[cold]
    fn follow_cut_value(&mut self, cut: usize) -> Result<()> {
        let (old, new) = self.bytes.split_at(cut);
        if old == new {
            self.bytes.truncate(cut);
            return Ok(());
        }
        if let Err(error) = send(&mut self.writer, old, &mut self.sent) {
            self.bytes.truncate(cut);
            return Err(error.into());
        }
        self.bytes.drain(..cut);
        self.sent = 0;
        Ok(())
    }

    fn send_all(&mut self) -> Result<()> {
        let result = send(&mut self.writer, &self.bytes, &mut self.sent);
        if result.is_ok() || self.sent == 0 {
            if self.bytes.capacity() > KEPT && self.bytes.len() < KEPT / 4 {
                self.bytes = Vec::new();
            }
            self.bytes.clear();
            self.sent = 0;
        }
        Ok(result?)
    }
}

impl<W: Write + fmt::Debug> fmt::Debug for IoEncoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IoEncoder")
            .field("writer", &self.writer)
            .field("unsent", &(self.bytes.len() - self.sent))
            .finish_non_exhaustive()
    }
}

impl<W: Write> Encode for IoEncoder<W> {
    fn write_byte(&mut self, byte: u8) -> Result<()> {
        self.write(&byte)
    }

    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        enter(self, |out, _| out.bytes(bytes))
    }

    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        self.run(|out| entry.0(out, true))
    }
}
