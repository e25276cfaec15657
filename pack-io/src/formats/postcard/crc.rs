//! postcard's CRC framing: a message, then its checksum in little-endian.
//!
//! ```
//! use pack_io::postcard::crc::{from_bytes, to_vec};
//!
//! const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_XMODEM);
//! let bytes = to_vec(&(300u16, "hi"), &CRC)?;
//! assert_eq!(bytes, [0xAC, 0x02, 0x02, 0x68, 0x69, 0x4B, 0x5D]);
//! assert_eq!(from_bytes(&bytes, &CRC), Ok((300u16, String::from("hi"))));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use ::crc::{Crc, Table};

use crate::{Config, Deserialize, DeserializeView, Result, SerialError, Serialize};

mod sealed {
    pub trait Sealed {
        /// The bytes of a checksum.
        const LEN: usize;
        fn sum(&self, bytes: &[u8]) -> u128;
    }
}

/// An algorithm of the crc crate, version 3, of any width and table size.
pub trait Checksum: sealed::Sealed {}

macro_rules! checksums {
    ($($width:ty),*) => {$(
        checksums!(@one $width, 0);
        checksums!(@one $width, 1);
        checksums!(@one $width, 16);
    )*};
    (@one $width:ty, $lanes:literal) => {
        impl Checksum for Crc<$width, Table<$lanes>> {}
        impl sealed::Sealed for Crc<$width, Table<$lanes>> {
            const LEN: usize = size_of::<$width>();

            fn sum(&self, bytes: &[u8]) -> u128 {
                self.checksum(bytes).into()
            }
        }
    };
}

checksums!(u8, u16, u32, u64, u128);

/// Encodes `value` and its checksum.
///
/// # Errors
/// As [`postcard::to_vec`](super::to_vec).
///
/// ```
/// let crc = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
/// assert_eq!(pack_io::postcard::crc::to_vec(&1u8, &crc)?, [1, 7]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[cfg(feature = "alloc")]
pub fn to_vec<T: Serialize + ?Sized, C: Checksum>(value: &T, crc: &C) -> Result<Vec<u8>> {
    let mut bytes = super::to_vec(value)?;
    bytes.extend_from_slice(&crc.sum(&bytes).to_le_bytes()[..C::LEN]);
    Ok(bytes)
}

/// Encodes `value` and its checksum at the start of `buffer`, and returns that part.
///
/// # Errors
/// As [`postcard::to_slice`](super::to_slice).
///
/// ```
/// let crc = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
/// assert_eq!(pack_io::postcard::crc::to_slice(&1u8, &crc, &mut [0; 8])?, [1, 7]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn to_slice<'b, T: Serialize + ?Sized, C: Checksum>(
    value: &T,
    crc: &C,
    buffer: &'b mut [u8],
) -> Result<&'b mut [u8]> {
    let capacity = buffer.len();
    let len = match super::to_slice(value, buffer) {
        Ok(message) => message.len(),
        Err(SerialError::BufferFull { needed, .. }) => needed,
        Err(error) => return Err(error),
    };
    let needed = len.saturating_add(C::LEN);
    let frame = buffer.get_mut(..needed).ok_or(SerialError::BufferFull { needed, capacity })?;
    let (message, checksum) = frame.split_at_mut(len);
    checksum.copy_from_slice(&crc.sum(message).to_le_bytes()[..C::LEN]);
    Ok(frame)
}

/// Decodes a value, verifies the checksum after it, and ignores the rest.
///
/// # Errors
/// As [`postcard::from_bytes`](super::from_bytes), or [`SerialError::ChecksumMismatch`].
///
/// ```
/// let crc = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
/// assert_eq!(pack_io::postcard::crc::from_bytes(&[1, 7], &crc), Ok(1u8));
/// ```
pub fn from_bytes<T: Deserialize, C: Checksum>(bytes: &[u8], crc: &C) -> Result<T> {
    take_from_bytes(bytes, crc).map(|(value, _)| value)
}

/// As [`from_bytes`], and also returns the bytes after the checksum.
///
/// # Errors
/// As [`from_bytes`].
///
/// ```
/// let crc = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
/// assert_eq!(pack_io::postcard::crc::take_from_bytes(&[1, 7, 9], &crc), Ok((1u8, &[9][..])));
/// ```
pub fn take_from_bytes<'a, T: Deserialize, C: Checksum>(
    bytes: &'a [u8],
    crc: &C,
) -> Result<(T, &'a [u8])> {
    take_from_bytes_with_config(bytes, crc, Config::DEFAULT)
}

/// As [`take_from_bytes`], under `config`.
///
/// # Errors
/// As [`from_bytes`].
///
/// ```
/// use pack_io::postcard::crc::{take_from_bytes_with_config, to_vec};
///
/// let crc = crc::Crc::<u8>::new(&crc::CRC_8_SMBUS);
/// let config = pack_io::Config::new().with_max_alloc(1);
/// assert!(take_from_bytes_with_config::<String, _>(&to_vec("hi", &crc)?, &crc, config).is_err());
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn take_from_bytes_with_config<'a, T: Deserialize, C: Checksum>(
    bytes: &'a [u8],
    crc: &C,
    config: Config,
) -> Result<(T, &'a [u8])> {
    verified(super::take_from_bytes_with_config(bytes, config)?, bytes, crc)
}

/// As [`from_bytes`], for a value that borrows from `bytes`.
///
/// # Errors
/// As [`from_bytes`].
pub fn from_bytes_view<'a, T: DeserializeView<'a>, C: Checksum>(
    bytes: &'a [u8],
    crc: &C,
) -> Result<T> {
    take_from_bytes_view(bytes, crc).map(|(value, _)| value)
}

/// As [`take_from_bytes`], for a value that borrows from `bytes`.
///
/// # Errors
/// As [`from_bytes`].
pub fn take_from_bytes_view<'a, T: DeserializeView<'a>, C: Checksum>(
    bytes: &'a [u8],
    crc: &C,
) -> Result<(T, &'a [u8])> {
    take_from_bytes_view_with_config(bytes, crc, Config::DEFAULT)
}

/// As [`take_from_bytes_view`], under `config`.
///
/// # Errors
/// As [`from_bytes`].
pub fn take_from_bytes_view_with_config<'a, T: DeserializeView<'a>, C: Checksum>(
    bytes: &'a [u8],
    crc: &C,
    config: Config,
) -> Result<(T, &'a [u8])> {
    verified(super::take_from_bytes_view_with_config(bytes, config)?, bytes, crc)
}

/// Checks the checksum that comes `after` the value that `bytes` starts with.
fn verified<'a, T, C: Checksum>(
    (value, after): (T, &'a [u8]),
    bytes: &[u8],
    crc: &C,
) -> Result<(T, &'a [u8])> {
    let cut = SerialError::UnexpectedEof { needed: C::LEN, remaining: after.len() };
    let (found, rest) = after.split_at_checked(C::LEN).ok_or(cut)?;
    if *found != crc.sum(&bytes[..bytes.len() - after.len()]).to_le_bytes()[..C::LEN] {
        return Err(SerialError::ChecksumMismatch { offset: 0 });
    }
    Ok((value, rest))
}
