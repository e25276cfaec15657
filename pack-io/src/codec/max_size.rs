//! Upper bounds on encoded length, for buffers sized at compile time.

use crate::base::varint;

/// A type whose native encoding has a greatest length. Usually derived. For postcard, use
/// `postcard::max_size`.
///
/// ```
/// use pack_io::{MaxSize, Serialize};
///
/// #[derive(Serialize, MaxSize)]
/// struct Reading {
///     sensor: u16,
///     celsius: Option<f32>,
/// }
///
/// let mut buffer = [0; Reading::MAX_SIZE];
/// let reading = Reading { sensor: u16::MAX, celsius: Some(21.5) };
/// assert_eq!(pack_io::encode_to_slice(&reading, &mut buffer), Ok(8));
/// assert_eq!(Reading::MAX_SIZE, 8);
/// ```
#[diagnostic::on_unimplemented(
    note = "strings and growable collections have no greatest length; use `pack_io::encoded_len` for values that hold them"
)]
pub trait MaxSize {
    /// No value of the type encodes to more bytes than this.
    const MAX_SIZE: usize;

    #[doc(hidden)]
    const __POSTCARD_SIZE: usize = Self::MAX_SIZE;
}

/// The greatest of `sizes`, or 0 if there are none.
pub const fn largest(mut sizes: &[usize]) -> usize {
    let mut best = 0;
    while let [size, rest @ ..] = sizes {
        if *size > best {
            best = *size;
        }
        sizes = rest;
    }
    best
}

/// The length of a versioned value whose body takes `body` bytes.
pub const fn enveloped(version: u32, body: usize) -> usize {
    body.saturating_add(varint::len(version as u64) + varint::len(body as u64))
}
