//! The [postcard](https://postcard.jamesmunns.com) format, for any type with pack-io's traits.
//!
//! The bytes are those that the postcard crate writes for the same type under serde's derive. A
//! versioned type writes its current fields with no envelope.
//!
//! ```
//! let bytes = pack_io::postcard::to_vec(&('é', 300u16))?;
//! assert_eq!(bytes, [0x02, 0xC3, 0xA9, 0xAC, 0x02]);
//! assert_eq!(pack_io::postcard::from_bytes(&bytes), Ok(('é', 300u16)));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

mod accumulator;
pub mod cobs;
pub mod crc;
#[cfg(feature = "embedded-io")]
pub mod embedded_io;

use crate::codec::format::Native;
use crate::codec::postcard_rules::{POSTCARD, Postcard};
use crate::codec::raw::{Out, Target};
use crate::{MaxSize, Result, Serialize};

entry_points! {
    writes Postcard, reads Native, rules POSTCARD;

    /// ```
    /// assert_eq!(pack_io::postcard::to_vec(&'A')?, [0x01, 0x41]);
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    to_vec;

    /// ```
    /// let mut buffer = vec![9];
    /// pack_io::postcard::append(&300u16, &mut buffer)?;
    /// assert_eq!(buffer, [9, 0xAC, 0x02]);
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    append;

    /// ```
    /// assert_eq!(pack_io::postcard::from_bytes(&[0xAC, 0x02, 0xFF]), Ok(300u16));
    /// ```
    from_bytes;

    /// Canonical mode also refuses a number in a longer form than it needs, and bytes after the value.
    ///
    /// ```
    /// let config = pack_io::Config::new().with_canonical(true);
    /// assert!(pack_io::postcard::from_bytes_with_config::<u8>(&[7, 8], config).is_err());
    /// ```
    from_bytes_with_config;

    /// ```
    /// assert_eq!(pack_io::postcard::from_bytes_view(b"\x02hi"), Ok("hi"));
    /// ```
    from_bytes_view;

    /// Canonical mode also refuses a number in a longer form than it needs, and bytes after the value.
    ///
    /// ```
    /// let config = pack_io::Config::new().with_max_alloc(1);
    /// assert!(pack_io::postcard::from_bytes_view_with_config::<&str>(b"\x02hi", config).is_err());
    /// ```
    from_bytes_view_with_config;

    /// ```
    /// assert_eq!(pack_io::postcard::take_from_bytes(&[7, 8]), Ok((7u8, &[8][..])));
    /// ```
    take_from_bytes;

    /// ```
    /// let config = pack_io::Config::new().with_max_alloc(1);
    /// assert!(pack_io::postcard::take_from_bytes_with_config::<String>(b"\x02hi", config).is_err());
    /// ```
    take_from_bytes_with_config;

    /// ```
    /// assert_eq!(pack_io::postcard::take_from_bytes_view(b"\x02hi!"), Ok(("hi", &b"!"[..])));
    /// ```
    take_from_bytes_view;

    take_from_bytes_view_with_config;
}

/// Encodes `value` at the start of `buffer`, and returns that part. The rest may be overwritten.
///
/// # Errors
/// As [`encode_to_slice`](crate::encode_to_slice).
///
/// ```
/// assert_eq!(pack_io::postcard::to_slice(&300u16, &mut [0; 8])?, [0xAC, 0x02]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn to_slice<'b, T: Serialize + ?Sized>(
    value: &T,
    buffer: &'b mut [u8],
) -> Result<&'b mut [u8]> {
    let len = crate::codec::encode::fill::<Postcard>(buffer, POSTCARD, |out| out.put(value))?;
    Ok(&mut buffer[..len])
}

/// Returns the length of `value`'s encoding, without allocating.
///
/// # Errors
/// If the value has no encoding.
///
/// ```
/// assert_eq!(pack_io::postcard::encoded_len(&'é'), Ok(3));
/// ```
pub fn encoded_len<T: Serialize + ?Sized>(value: &T) -> Result<usize> {
    Out::<Postcard>::scope(Target::Count, POSTCARD, |out| out.put(value))
}

/// Returns a length that no `T` exceeds in postcard. A `char`, a UUID, a date and a decimal can be
/// longer here than [`MaxSize::MAX_SIZE`]. A hand-written impl or a `with` module is taken at its
/// `MAX_SIZE`.
///
/// ```
/// let mut buffer = [0; pack_io::postcard::max_size::<(char, u16)>()];
/// assert_eq!(pack_io::postcard::to_slice(&('🦀', u16::MAX), &mut buffer)?.len(), 8);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub const fn max_size<T: MaxSize + ?Sized>() -> usize {
    T::__POSTCARD_SIZE
}
