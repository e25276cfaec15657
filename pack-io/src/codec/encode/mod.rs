//! Encoding: the entry points, and the safe layer over the raw cursor.

mod bridge;
mod depth;
#[cfg(feature = "alloc")]
mod encoder;
#[cfg(feature = "alloc")]
mod few_keys;
mod fields;
mod former;
#[cfg(feature = "alloc")]
mod keyed;
#[cfg(feature = "alloc")]
mod keys;
mod nesting;
pub(crate) mod relay;

pub(crate) use bridge::serialize_items;
pub use bridge::{Encode, serialize};
#[cfg(feature = "alloc")]
pub(crate) use bridge::{Entry, enter};
pub(crate) use depth::Depth;
#[cfg(feature = "alloc")]
pub(crate) use encoder::{Emit, append, collect};
#[cfg(feature = "alloc")]
pub use encoder::{Encoder, encode};
#[cfg(feature = "alloc")]
pub use keyed::{MapOrSet, Unsorted};
#[cfg(feature = "alloc")]
pub(crate) use keyed::{Order, stay_distinct, writes_keyed};
#[cfg(feature = "alloc")]
pub(crate) use keys::{Keys, SAME_KEYS};
pub(crate) use nesting::expect_stack;

use crate::codec::format::{ActiveRules, Format, Native};
use crate::codec::raw::{Out, Target};
use crate::{Result, SerialError, Serialize};

/// Encodes `value` at the start of `buffer`, and returns its length.
///
/// Bytes of `buffer` past that length may be overwritten too. Nothing is allocated, except to
/// sort the keys of a large map or set, or keys that are neither short strings nor small values.
///
/// # Errors
/// [`SerialError::BufferFull`] if `buffer` is too short, or the value's own error.
///
/// ```
/// let mut buffer = [0; 8];
/// let len = pack_io::encode_to_slice(&(300u16, "hi"), &mut buffer)?;
/// assert_eq!(buffer[..len], [0xAC, 0x02, 0x02, b'h', b'i']);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn encode_to_slice<T: Serialize + ?Sized>(value: &T, buffer: &mut [u8]) -> Result<usize> {
    fill::<Native>(buffer, None, |out| out.put(value))
}

/// Returns the length of `value`'s encoding, without allocating.
///
/// # Errors
/// If the value has no encoding.
///
/// ```
/// assert_eq!(pack_io::encoded_len(&(300u16, "hi")), Ok(5));
/// ```
pub fn encoded_len<T: Serialize + ?Sized>(value: &T) -> Result<usize> {
    Out::<Native>::scope(Target::Count, None, |out| out.put(value))
}

/// Runs `write` on `buffer`, and returns how much of it was filled.
#[inline(always)]
pub(crate) fn fill<F: Format>(
    buffer: &mut [u8],
    rules: ActiveRules,
    write: impl for<'w> FnOnce(Out<'w, F>) -> Out<'w, F>,
) -> Result<usize> {
    let capacity = buffer.len();
    match Out::scope(Target::Slice(buffer), rules, write)? {
        needed if needed > capacity => Err(SerialError::BufferFull { needed, capacity }),
        len => Ok(len),
    }
}
