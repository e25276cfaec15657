//! The options that both ends agree on, and making a frame.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

#[cfg(feature = "crc")]
use super::checksum;
use crate::codec::format::Native;
use crate::codec::raw::Out;
use crate::{Config, Result, SerialError, Serialize};

/// How frames are laid out and limited.
///
/// ```
/// use pack_io::frame::Framing;
///
/// let mut buffer = [0; 16];
/// let len = Framing::new().encode_to_slice("hi", &mut buffer)?;
/// assert_eq!(buffer[..len], [3, 2, b'h', b'i']);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Framing {
    pub(super) max_len: usize,
    pub(super) config: Config,
    #[cfg(feature = "crc")]
    pub(super) checksum: bool,
}

impl Framing {
    /// Returns plain frames of at most 64 MiB, decoded under the default [`Config`].
    pub const fn new() -> Self {
        Self {
            max_len: crate::base::config::capped(64 << 20),
            config: Config::new(),
            #[cfg(feature = "crc")]
            checksum: false,
        }
    }

    /// Sets the largest payload. A larger one is not written, and is refused from its header.
    #[must_use]
    pub const fn with_max_len(mut self, max_len: usize) -> Self {
        self.max_len = max_len;
        self
    }

    /// Sets the limits under which typed reads decode a payload.
    #[must_use]
    pub const fn with_config(mut self, config: Config) -> Self {
        self.config = config;
        self
    }

    /// Guards each frame's length and payload with a CRC-32C, for 8 more bytes a frame.
    #[cfg(feature = "crc")]
    #[must_use]
    pub const fn with_checksum(mut self, checksum: bool) -> Self {
        self.checksum = checksum;
        self
    }

    /// Writes `value` as one frame at the start of `buffer`, and returns the frame's length.
    ///
    /// # Errors
    /// As [`encode_to_slice`](crate::encode_to_slice), or [`SerialError::FrameTooLarge`].
    pub fn encode_to_slice<T: Serialize + ?Sized>(
        &self,
        value: &T,
        buffer: &mut [u8],
    ) -> Result<usize> {
        let len =
            crate::codec::encode::fill(buffer, None, |out| self.around(out, |out| out.put(value)))?;
        self.seal(&mut buffer[..len])?;
        Ok(len)
    }

    /// Appends `value` to `buffer` as one frame, or on an error appends nothing.
    ///
    /// # Errors
    /// As [`encode`](crate::encode), or [`SerialError::FrameTooLarge`].
    #[cfg(feature = "alloc")]
    #[inline]
    pub fn append<T: Serialize + ?Sized>(&self, value: &T, buffer: &mut Vec<u8>) -> Result<()> {
        self.append_with(buffer, |out| out.put(value))
    }

    /// As [`append`](Self::append), but it refuses a value that is nested deeper than `max_depth`.
    #[cfg(feature = "file")]
    #[inline]
    pub(crate) fn append_shallow<T: Serialize + ?Sized>(
        &self,
        value: &T,
        buffer: &mut Vec<u8>,
    ) -> Result<()> {
        let depth = crate::codec::encode::Depth::at_most(self.config.max_depth);
        self.append_with(buffer, |out| out.with_depth(Some(depth)).put(value))
    }

    /// Appends a frame of `payload`, which is encoded already, or on an error appends nothing.
    ///
    /// # Errors
    /// [`SerialError::FrameTooLarge`].
    #[cfg(feature = "alloc")]
    pub fn append_raw(&self, payload: &[u8], buffer: &mut Vec<u8>) -> Result<()> {
        self.append_with(buffer, |out| out.bytes(payload))
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn append_with(
        &self,
        buffer: &mut Vec<u8>,
        payload: impl for<'w> FnOnce(Out<'w, Native>) -> Out<'w, Native>,
    ) -> Result<()> {
        let start = buffer.len();
        crate::codec::encode::append(buffer, None, |out| self.around(out, payload))?;
        self.seal(&mut buffer[start..]).inspect_err(|_| buffer.truncate(start))
    }

    /// The bytes on each side of a payload that are not its length.
    #[inline(always)]
    pub(super) const fn margin(&self) -> usize {
        #[cfg(feature = "crc")]
        if self.checksum {
            return checksum::LEN;
        }
        0
    }

    /// How many bits a frame's length may have.
    #[inline(always)]
    pub(super) const fn length_bits(&self) -> u32 {
        #[cfg(feature = "crc")]
        if self.checksum {
            return checksum::LENGTH_BITS;
        }
        u64::BITS
    }

    /// Returns the length of a payload, unless it is too large.
    #[inline]
    pub(super) fn admit(&self, len: u64) -> Result<usize> {
        let most = (u64::MAX >> (u64::BITS - self.length_bits())) - 2 * self.margin() as u64;
        // No slice is larger than this, and a frame's header can be added to it.
        let max_len = self.max_len.min(isize::MAX as usize);
        match usize::try_from(len) {
            Ok(fits) if fits <= max_len && len <= most => Ok(fits),
            _ => Err(SerialError::FrameTooLarge { len, max_len: self.max_len }),
        }
    }

    /// Writes the length, and room for any checksums, around `payload`.
    #[inline(always)]
    fn around<'w>(
        &self,
        out: Out<'w, Native>,
        payload: impl for<'x> FnOnce(Out<'x, Native>) -> Out<'x, Native>,
    ) -> Out<'w, Native> {
        let framed = out.run().prefixed(|run| self.pad(payload(self.pad(run.end()))).run());
        framed.end()
    }

    #[inline(always)]
    fn pad<'w>(&self, out: Out<'w, Native>) -> Out<'w, Native> {
        if self.margin() == 0 { out } else { out.array([0; 4]) }
    }

    /// Checks the size of a frame that has just been written, and fills in any checksums.
    #[inline]
    fn seal(&self, frame: &mut [u8]) -> Result<()> {
        let prefix = 1 + frame.iter().take_while(|byte| **byte >= 0x80).count();
        self.admit((frame.len() - prefix - 2 * self.margin()) as u64)?;
        #[cfg(feature = "crc")]
        if self.checksum {
            checksum::seal(frame, prefix);
        }
        Ok(())
    }
}

impl Default for Framing {
    fn default() -> Self {
        Self::new()
    }
}
