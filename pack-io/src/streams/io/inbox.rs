//! Bytes that have arrived and have not been used yet.

use alloc::vec::Vec;
use std::io::{self, ErrorKind, Read};

use crate::{Result, SerialError};

/// The first size of a buffer that is read ahead into.
const FIRST: usize = 8 << 10;
/// A buffer larger than this is given up once it holds little.
const KEPT: usize = 16 << 10;

/// A buffer that grows as bytes arrive, never to a length that the input merely declares.
#[derive(Default)]
pub(crate) struct Inbox {
    /// Initialised throughout, as `Read` demands. `start..end` is what is held.
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Inbox {
    #[inline]
    pub(crate) fn held(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// Lets go of the first `len` bytes held.
    #[inline]
    pub(crate) fn consume(&mut self, len: usize) {
        self.start = self.end.min(self.start + len);
    }

    /// Lets go of the first `len` bytes held, and returns them.
    #[inline]
    pub(crate) fn take(&mut self, len: usize) -> &[u8] {
        self.start += len;
        &self.bytes[self.start - len..self.start]
    }

    /// Gives up a large buffer once what made it grow has been used.
    #[inline]
    pub(crate) fn shrink(&mut self) {
        if self.bytes.len() > KEPT && self.start > 0 && self.end - self.start < FIRST {
            self.bytes = self.held().to_vec();
            (self.start, self.end) = (0, self.bytes.len());
        }
    }

    /// Returns at least one byte of room after what is held.
    fn room(&mut self, first: usize, wanted: usize) -> Result<&mut [u8]> {
        self.shrink();
        let held = self.end - self.start;
        // Moving much to gain little would be quadratic for a search that creeps forward.
        let is_full = self.end == self.bytes.len();
        if self.start > 0 && (held <= self.start || (is_full && held / 8 <= self.start)) {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, held);
        }
        if self.end == self.bytes.len() || self.bytes.len() < first {
            // It doubles, unless a long step is known to be enough.
            let is_far = wanted > self.end + held / 4;
            let grown =
                if is_far { (held * 2).min(wanted.saturating_add(first)) } else { held * 2 };
            let len = if self.end == self.bytes.len() { first.max(grown) } else { first };
            let reserved = self.bytes.try_reserve_exact(len - self.bytes.len());
            reserved.map_err(|_| SerialError::AllocationFailed { bytes: len })?;
            self.bytes.resize(len, 0);
        }
        Ok(&mut self.bytes[self.end..])
    }

    /// Reads until `len` bytes are held or `reader` ends. Without `ahead` it reads no further.
    pub(crate) fn fill(&mut self, reader: &mut dyn Read, len: usize, ahead: bool) -> Result<()> {
        while self.end - self.start < len {
            let most = if ahead { usize::MAX } else { len - (self.end - self.start) };
            let room = self.room(if ahead { FIRST } else { 64 }, len)?;
            let most = most.min(room.len());
            match reader.read(&mut room[..most]) {
                Ok(0) => break,
                Ok(read) if read <= most => self.end += read,
                Ok(_) => {
                    return Err(io::Error::other("the reader claims more bytes than fit").into());
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // This is how a TLS or gzip reader says that its own input was cut short.
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                    let remaining = self.end - self.start;
                    return Err(SerialError::UnexpectedEof { needed: len, remaining });
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}
