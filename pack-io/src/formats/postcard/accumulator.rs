//! Finding COBS frames in bytes that arrive piece by piece.

use crate::{Result, SerialError};

/// Collects bytes as they arrive, and gives the payload of each COBS frame of up to `N` bytes, not
/// counting its terminator. It needs no allocator.
///
/// Noise costs only the frame that it touches: whatever goes wrong, the next frame starts after the
/// next zero. COBS itself finds little damage, so put a [CRC](super::crc) in the payload.
///
/// ```
/// use pack_io::postcard::{self, cobs::Accumulator};
///
/// let (mut accumulator, mut received) = (Accumulator::<16>::new(), Vec::new());
/// for mut arrived in [&[9, 9, 0, 3][..], &[0xAC, 0x02, 0, 2, 7, 0]] {
///     while let Some(frame) = accumulator.feed(&mut arrived) {
///         received.push(frame.and_then(postcard::from_bytes::<u16>).ok());
///     }
/// }
/// assert_eq!(received, [None, Some(300), Some(7)]);
/// ```
#[derive(Debug, Clone)]
pub struct Accumulator<const N: usize> {
    buffer: [u8; N],
    /// The bytes of the current frame so far. Above `N`, they are only counted.
    len: usize,
}

impl<const N: usize> Accumulator<N> {
    /// Makes an empty accumulator.
    pub const fn new() -> Self {
        Self { buffer: [0; N], len: 0 }
    }

    /// Takes bytes from the start of `input` up to the end of a frame, and returns its payload.
    /// Returns `None` once it has taken all of them. Zeros between frames are skipped.
    ///
    /// # Errors
    /// [`SerialError::BufferFull`] for a frame that is too long, and [`SerialError::InvalidValue`]
    /// for one that is not COBS. The frame is dropped, and the next call goes on after it.
    pub fn feed(&mut self, input: &mut &[u8]) -> Option<Result<&[u8]>> {
        while let Some(&byte) = input.split_off_first() {
            if byte != 0 {
                if let Some(place) = self.buffer.get_mut(self.len) {
                    *place = byte;
                }
                self.len = self.len.saturating_add(1);
            } else if self.len > 0 {
                let needed = core::mem::take(&mut self.len);
                let frame = self
                    .buffer
                    .get_mut(..needed)
                    .ok_or(SerialError::BufferFull { needed, capacity: N });
                return Some(frame.and_then(super::cobs::unwrap).map(|(payload, _)| payload));
            }
        }
        None
    }
}

impl<const N: usize> Default for Accumulator<N> {
    fn default() -> Self {
        Self::new()
    }
}
