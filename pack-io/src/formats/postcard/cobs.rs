//! postcard's COBS framing: a message with no zero byte in it, then a zero.
//!
//! [`wrap`] and [`unwrap`] work on any payload, such as one with a [CRC](super::crc). An
//! [`Accumulator`] finds frames in bytes that arrive piece by piece.
//!
//! ```
//! use pack_io::postcard::cobs;
//!
//! let mut frame = cobs::to_vec(&[0x11u8, 0x22, 0x00, 0x33])?;
//! assert_eq!(frame, [0x03, 0x11, 0x22, 0x02, 0x33, 0x00]);
//! assert_eq!(cobs::from_bytes(&mut frame), Ok([0x11u8, 0x22, 0x00, 0x33]));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use ::cobs::{EncoderState, PushResult};

pub use super::accumulator::Accumulator;
use crate::codec::postcard_rules::POSTCARD;
use crate::codec::raw::{Cursor, Target};
use crate::{Config, Deserialize, DeserializeView, Result, SerialError, Serialize};

/// Stuffs bytes into a slice, and only counts once that is full.
///
/// It drives the cobs crate's state machine itself, because that crate's encoders leave out the
/// empty block after a full one, and postcard writes it.
struct Stuffer<'b> {
    state: EncoderState,
    frame: &'b mut [u8],
    len: usize,
}

impl<'b> Stuffer<'b> {
    fn new(frame: &'b mut [u8]) -> Self {
        Self { state: EncoderState::default(), frame, len: 1 }
    }

    fn set(&mut self, at: usize, byte: u8) {
        if let Some(place) = self.frame.get_mut(at) {
            *place = byte;
        }
    }

    fn push(&mut self, byte: u8) {
        self.set(self.len, byte);
        self.len += 1;
    }

    fn extend(&mut self, bytes: &[u8]) {
        for byte in bytes {
            let (at, code) = match self.state.push(*byte) {
                PushResult::AddSingle(byte) => {
                    self.push(byte);
                    continue;
                }
                PushResult::ModifyFromStartAndSkip(block) => block,
                PushResult::ModifyFromStartAndPushAndSkip((at, code, byte)) => {
                    self.push(byte);
                    (at, code)
                }
            };
            self.set(at, code);
            self.push(0);
        }
    }

    /// Returns the length of the whole frame.
    fn finish(mut self) -> usize {
        let (at, code) = core::mem::take(&mut self.state).finalize();
        self.set(at, code);
        self.push(0);
        self.len
    }
}

/// Returns `payload` as a frame, with its terminator.
///
/// ```
/// assert_eq!(pack_io::postcard::cobs::wrap(&[7, 0]), [2, 7, 1, 0]);
/// ```
#[cfg(feature = "alloc")]
pub fn wrap(payload: &[u8]) -> Vec<u8> {
    let mut frame = alloc::vec![0; payload.len() + payload.len() / 254 + 2];
    let mut stuffer = Stuffer::new(&mut frame);
    stuffer.extend(payload);
    let len = stuffer.finish();
    frame.truncate(len);
    frame
}

/// Decodes the first frame of `bytes` where it lies, and returns its payload and the bytes after
/// its terminator. The last frame need not have one.
///
/// # Errors
/// [`SerialError::InvalidValue`] if a block runs past the frame's end.
///
/// ```
/// assert_eq!(pack_io::postcard::cobs::unwrap(&mut [2, 7, 1, 0])?.0, [7, 0]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn unwrap(bytes: &mut [u8]) -> Result<(&[u8], &mut [u8])> {
    let end = bytes.iter().position(|byte| *byte == 0).unwrap_or(bytes.len());
    let (frame, rest) = bytes.split_at_mut(end);
    let len = if frame.is_empty() { Ok(0) } else { ::cobs::decode_in_place(frame) };
    let len = len.map_err(|_| SerialError::InvalidValue { kind: "COBS frame" })?;
    Ok((&frame[..len], rest.get_mut(1..).unwrap_or_default()))
}

/// Encodes `value` as a frame.
///
/// # Errors
/// As [`postcard::to_vec`](super::to_vec).
///
/// ```
/// assert_eq!(pack_io::postcard::cobs::to_vec(&7u8)?, [2, 7, 0]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[cfg(feature = "alloc")]
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    super::to_vec(value).map(|payload| wrap(&payload))
}

/// Encodes `value` as a frame at the start of `buffer`, and returns that part.
///
/// # Errors
/// As [`postcard::to_slice`](super::to_slice).
///
/// ```
/// assert_eq!(pack_io::postcard::cobs::to_slice(&7u8, &mut [0; 8])?, [2, 7, 0]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn to_slice<'b, T: Serialize + ?Sized>(
    value: &T,
    buffer: &'b mut [u8],
) -> Result<&'b mut [u8]> {
    let mut stuffer = Stuffer::new(buffer);
    Cursor::scope(Target::Stream(&mut |bytes| stuffer.extend(bytes)), POSTCARD, |out| {
        out.put(value)
    })?;
    let (needed, capacity) = (stuffer.finish(), buffer.len());
    buffer.get_mut(..needed).ok_or(SerialError::BufferFull { needed, capacity })
}

/// Decodes the value in the first frame of `bytes`, which is overwritten.
///
/// # Errors
/// As [`unwrap`] and [`postcard::from_bytes`](super::from_bytes).
///
/// ```
/// assert_eq!(pack_io::postcard::cobs::from_bytes(&mut [2, 7, 0]), Ok(7u8));
/// ```
pub fn from_bytes<T: Deserialize>(bytes: &mut [u8]) -> Result<T> {
    super::from_bytes(unwrap(bytes)?.0)
}

/// As [`from_bytes`], and also returns the bytes after the frame.
///
/// # Errors
/// As [`from_bytes`].
///
/// ```
/// let mut bytes = [2, 7, 0, 9];
/// assert_eq!(pack_io::postcard::cobs::take_from_bytes(&mut bytes), Ok((7u8, &mut [9][..])));
/// ```
pub fn take_from_bytes<T: Deserialize>(bytes: &mut [u8]) -> Result<(T, &mut [u8])> {
    take_from_bytes_with_config(bytes, Config::DEFAULT)
}

/// As [`take_from_bytes`], under `config`.
///
/// # Errors
/// As [`from_bytes`].
///
/// ```
/// use pack_io::{Config, postcard::cobs};
///
/// let mut frame = cobs::to_vec("hi")?;
/// let config = Config::new().with_max_alloc(1);
/// assert!(cobs::take_from_bytes_with_config::<String>(&mut frame, config).is_err());
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn take_from_bytes_with_config<T: Deserialize>(
    bytes: &mut [u8],
    config: Config,
) -> Result<(T, &mut [u8])> {
    let (payload, rest) = unwrap(bytes)?;
    Ok((super::from_bytes_with_config(payload, config)?, rest))
}

/// As [`from_bytes`], for a value that borrows from `bytes`.
///
/// # Errors
/// As [`from_bytes`].
pub fn from_bytes_view<'a, T: DeserializeView<'a>>(bytes: &'a mut [u8]) -> Result<T> {
    super::from_bytes_view(unwrap(bytes)?.0)
}

/// As [`take_from_bytes`], for a value that borrows from `bytes`.
///
/// # Errors
/// As [`from_bytes`].
pub fn take_from_bytes_view<'a, T: DeserializeView<'a>>(
    bytes: &'a mut [u8],
) -> Result<(T, &'a mut [u8])> {
    take_from_bytes_view_with_config(bytes, Config::DEFAULT)
}

/// As [`take_from_bytes_view`], under `config`.
///
/// # Errors
/// As [`from_bytes`].
///
/// ```
/// use pack_io::postcard::cobs;
///
/// let config = pack_io::Config::new().with_max_alloc(1);
/// assert!(cobs::take_from_bytes_view_with_config::<&str>(&mut cobs::to_vec("hi")?, config).is_err());
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn take_from_bytes_view_with_config<'a, T: DeserializeView<'a>>(
    bytes: &'a mut [u8],
    config: Config,
) -> Result<(T, &'a mut [u8])> {
    let (payload, rest) = unwrap(bytes)?;
    Ok((super::from_bytes_view_with_config(payload, config)?, rest))
}
