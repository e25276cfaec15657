//! Finding frames in bytes, with no I/O.

use core::ops::Range;

use super::Framing;
#[cfg(feature = "crc")]
use super::checksum;
use crate::base::varint;
use crate::{Result, SerialError};

/// Finds the frames of one stream in bytes that the caller gathers.
///
/// ```
/// use pack_io::frame::{Deframer, Framing};
///
/// let mut deframer = Deframer::new(Framing::new());
/// let mut arrived: &[u8] = &[2, 0xAC, 0x02, 5, 1];
/// assert_eq!(deframer.next_frame(&mut arrived), Ok(Some(&[0xAC, 0x02][..])));
/// assert_eq!(deframer.next_frame(&mut arrived), Ok(None));
/// assert_eq!((deframer.position(), arrived), (3, &[5, 1][..]));
/// assert!(deframer.finish(arrived).is_err());
/// ```
#[derive(Debug, Clone, Default)]
pub struct Deframer {
    pub(super) framing: Framing,
    position: u64,
    #[cfg(all(feature = "alloc", feature = "crc"))]
    search: super::search::Search,
}

/// Where a frame lies in the bytes that start with it.
pub(super) struct Extent {
    pub(super) payload: Range<usize>,
    pub(super) end: usize,
}

impl Deframer {
    /// Starts at the beginning of a stream.
    pub const fn new(framing: Framing) -> Self {
        Self {
            framing,
            position: 0,
            #[cfg(all(feature = "alloc", feature = "crc"))]
            search: super::search::Search::new(),
        }
    }

    /// Returns the offset in the stream of the next frame. After a cut frame, that is where the
    /// whole ones end.
    pub const fn position(&self) -> u64 {
        self.position
    }

    /// Takes a frame from the front of `input` and returns its payload, or returns `None` and
    /// takes nothing if it is not all there. That takes constant time, however large the frame.
    ///
    /// # Errors
    /// A frame whose payload fails its checksum is taken all the same, so the next can be read.
    /// One with a bad or too large length is not, since nothing says where the next begins. Among
    /// checked frames, `resync` can search for it.
    #[inline]
    pub fn next_frame<'a>(&mut self, input: &mut &'a [u8]) -> Result<Option<&'a [u8]>> {
        let Some(extent) = self.whole(input)? else { return Ok(None) };
        let frame;
        (frame, *input) = input.split_at(extent.end);
        self.accept(frame, &extent).map(Some)
    }

    /// Takes bytes from the front of `input` until it starts with a frame whose checksums hold, and
    /// returns the offsets in the stream of all that was skipped. The time is linear in the input.
    ///
    /// It returns `None` if it needs more bytes to tell; call it again when they have come. Once
    /// the input has `ended` it always gives a range, which reaches the end if no frame is found.
    ///
    /// # Errors
    /// [`SerialError::Unsupported`] if the frames have no checksums.
    ///
    /// ```
    /// use pack_io::frame::{Deframer, Framing};
    ///
    /// let framing = Framing::new().with_checksum(true);
    /// let mut arrived = b"noise".to_vec();
    /// framing.append(&7u8, &mut arrived)?;
    ///
    /// let (mut deframer, mut input) = (Deframer::new(framing), &arrived[..]);
    /// assert_eq!(deframer.resync(&mut input, false), Ok(Some(0..5)));
    /// assert_eq!(deframer.next_frame(&mut input), Ok(Some(&[7][..])));
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    #[cfg(all(feature = "alloc", feature = "crc"))]
    pub fn resync(&mut self, input: &mut &[u8], ended: bool) -> Result<Option<Range<u64>>> {
        if !self.framing.checksum {
            let (kind, format) = ("a checksum to search by", "a plain frame");
            return Err(SerialError::Unsupported { kind, format });
        }
        let from = *self.search.from.get_or_insert(self.position);
        loop {
            match self.whole(input) {
                Ok(Some(Extent { payload, end })) => {
                    let stored = &input[payload.end..end];
                    if *stored == self.search.checksum(input, self.position, payload) {
                        break;
                    }
                }
                Ok(None) if !ended => return Ok(None),
                Ok(None) | Err(_) => {}
            }
            if input.split_off_first().is_none() {
                break;
            }
            self.position += 1;
        }
        self.search.from = None;
        Ok(Some(from..self.position))
    }

    /// Says whether the stream may end with `rest`, which holds no whole frame, left over.
    ///
    /// # Errors
    /// [`SerialError::UnexpectedEof`] unless `rest` is empty.
    pub fn finish(&self, rest: &[u8]) -> Result<()> {
        if rest.is_empty() {
            return Ok(());
        }
        let remaining = rest.len();
        let needed = self.header(rest)?.map_or(remaining + 1, |extent| extent.end);
        Err(SerialError::UnexpectedEof { needed, remaining })
    }

    /// Returns the extent of the frame that starts `input`, if all of it is there.
    #[inline]
    pub(super) fn whole(&self, input: &[u8]) -> Result<Option<Extent>> {
        Ok(self.header(input)?.filter(|extent| extent.end <= input.len()))
    }

    /// Steps over a whole frame, and returns its payload if that is intact.
    #[inline]
    pub(super) fn accept<'a>(&mut self, frame: &'a [u8], extent: &Extent) -> Result<&'a [u8]> {
        let payload = &frame[extent.payload.clone()];
        self.position += extent.end as u64;
        #[cfg(all(feature = "alloc", feature = "crc"))]
        self.search.from.take();
        #[cfg(feature = "crc")]
        if self.framing.checksum && frame[extent.payload.end..extent.end] != checksum::of(payload) {
            return Err(SerialError::ChecksumMismatch {
                offset: self.position - extent.end as u64,
            });
        }
        Ok(payload)
    }

    /// Returns the extent of the frame that starts `input`, if its header is there.
    #[inline]
    fn header(&self, input: &[u8]) -> Result<Option<Extent>> {
        let mut bytes = input.iter().copied();
        let Ok(length) = varint::read(self.framing.length_bits(), || bytes.next().ok_or(())) else {
            return Ok(None);
        };
        let margin = self.framing.margin();
        #[cfg(feature = "crc")]
        if self.framing.checksum {
            let damaged = Err(SerialError::ChecksumMismatch { offset: self.position });
            let Ok((len, prefix)) = length else { return damaged };
            let Some(found) = input.get(prefix..prefix + margin) else { return Ok(None) };
            if found != checksum::of(&input[..prefix]) || len < 2 * margin as u128 {
                return damaged;
            }
        }
        let (len, prefix) = length?;
        let start = prefix + margin;
        let payload = start..start + self.framing.admit(len as u64 - 2 * margin as u64)?;
        Ok(Some(Extent { end: payload.end + margin, payload }))
    }
}
