//! Buffered reading at any offset of a file.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::vec::Vec;

use super::layout::HEADER_LEN;

/// The least that is read at once, and the step of a search.
pub(super) const CHUNK: usize = 16 << 10;
/// The least that is read where nothing near it is likely to be needed.
pub(super) const PEEK: usize = 4 << 10;
/// A buffer above this size is given up once it is mostly unused.
pub(super) const KEPT: usize = 1 << 20;

/// Gives `buffer` room for `len` bytes, and keeps no more than that of its contents.
pub(super) fn fit(buffer: &mut Vec<u8>, len: usize) -> io::Result<()> {
    buffer.truncate(len);
    if buffer.capacity() > KEPT.max(len.saturating_mul(2)) {
        buffer.shrink_to(len);
    }
    Ok(buffer.try_reserve_exact(len - buffer.len())?)
}

/// A file, and a copy of one stretch of it.
pub(super) struct Window<R> {
    pub(super) inner: R,
    /// The length of the file at the last [`refresh`](Self::refresh).
    pub(super) len: u64,
    /// Its first `held` bytes are the file's from the offset `start`.
    buffer: Vec<u8>,
    start: u64,
    held: usize,
}

impl<R: Read + Seek> Window<R> {
    pub(super) const fn new(inner: R) -> Self {
        Self { inner, len: 0, buffer: Vec::new(), start: 0, held: 0 }
    }

    /// Forgets the copy and asks for the length again, since a writer may have changed the file.
    pub(super) fn refresh(&mut self) -> io::Result<()> {
        self.held = 0;
        self.len = self.inner.seek(SeekFrom::End(0))?;
        Ok(())
    }

    /// Returns `len` bytes from `offset`, or fewer where the file ends.
    pub(super) fn get(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        let place = self.load(offset, len)?;
        Ok(&self.buffer[place])
    }

    /// As [`get`](Self::get), but reads little ahead.
    pub(super) fn peek(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        let place = self.load_at_least(offset, len, PEEK)?;
        Ok(&self.buffer[place])
    }

    /// Whether these bytes can be had without a read.
    pub(super) const fn holds(&self, offset: u64, len: usize) -> bool {
        self.start <= offset && offset + len as u64 <= self.start + self.held as u64
    }

    /// As [`get`](Self::get), but returns their place in [`buffer`](Self::buffer).
    pub(super) fn load(&mut self, offset: u64, len: usize) -> io::Result<Range<usize>> {
        self.load_at_least(offset, len, CHUNK)
    }

    fn load_at_least(&mut self, offset: u64, len: usize, least: usize) -> io::Result<Range<usize>> {
        let in_file = usize::try_from(self.len.saturating_sub(offset)).unwrap_or(usize::MAX);
        let len = len.min(in_file);
        let skip = match offset.checked_sub(self.start) {
            Some(skip) if skip < self.held as u64 => skip as usize,
            _ => self.held,
        };
        if len <= self.held - skip {
            return Ok(skip..skip + len);
        }
        self.buffer.copy_within(skip..self.held, 0);
        (self.start, self.held) = (offset, self.held - skip);
        // With the next header read too, each large block takes one read and is never moved.
        let room = len.saturating_add(HEADER_LEN).max(least).min(in_file);
        if room > self.buffer.len() || self.buffer.len() > KEPT {
            fit(&mut self.buffer, room)?;
            self.buffer.resize(room, 0);
        }
        self.inner.seek(SeekFrom::Start(offset + self.held as u64))?;
        while self.held < len {
            match self.inner.read(&mut self.buffer[self.held..room]) {
                Ok(0) => break,
                Ok(count) => self.held = self.held.saturating_add(count).min(room),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(0..len.min(self.held))
    }

    #[inline]
    pub(super) fn buffer(&self) -> &[u8] {
        &self.buffer
    }

    /// Shows `each` the bytes in `range`, a chunk at a time, and returns whether it accepted all.
    pub(super) fn all(
        &mut self,
        range: Range<u64>,
        mut each: impl FnMut(&[u8]) -> bool,
    ) -> io::Result<bool> {
        for at in range.clone().step_by(CHUNK) {
            if !each(self.get(at, (range.end - at).min(CHUNK as u64) as usize)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn is_zero_from(&mut self, offset: u64) -> io::Result<bool> {
        self.all(offset..self.len, |bytes| bytes.iter().all(|byte| *byte == 0))
    }
}
