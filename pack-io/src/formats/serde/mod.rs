//! Any serde type in the native format.
//!
//! A type gets the bytes that pack-io's own derive would give it, but for sets: serde presents a
//! set as a sequence, so it goes out in iteration order. It still reads back, here or natively.
//!
//! The format is positional, so some of serde cannot be carried:
//!
//! | Attribute | Outcome |
//! |---|---|
//! | `flatten`, `tag = ".."`, `serde_json::Value`, and `skip_serializing_if` on a named field when it skips | [`SerialError::Unsupported`] when encoding. Use `serde::json` for such a field |
//! | `untagged` | serde hides it from an encoder. [`SerialError::Unsupported`] when decoding |
//! | `other`, when the unknown variant has data | The data is not skipped, and the bytes after it **misread** |
//! | `skip_serializing_if` on a tuple field, `skip_serializing` or `skip_deserializing` alone, `skip` on any variant but the last | serde hides these from both sides, and the bytes **misread** |
//!
//! A field with [`compat`] or [`in_order`] is decoded again as it is encoded, so there `untagged` and the last row fail to encode.
//!
//! ```
//! #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
//! struct Point<'a> {
//!     label: &'a str,
//!     x: i32,
//! }
//!
//! let bytes = pack_io::serde::to_vec(&Point { label: "a", x: -1 })?;
//! assert_eq!(bytes, pack_io::encode(&("a", -1i32))?);
//! assert_eq!(pack_io::serde::from_slice(&bytes), Ok(Point { label: "a", x: -1 }));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

mod de;
pub(crate) mod field;
#[cfg(feature = "serde_json")]
pub mod json;
#[cfg(feature = "serde_json")]
mod nulls;
pub(crate) mod read_back;
mod ser;
mod unknown;
mod wrapper;

use alloc::vec::Vec;
use core::fmt::Display;

pub use field::{compat, in_order};
pub use wrapper::Compat;

use crate::codec::decode::whole;
use crate::codec::encode::Order;
use crate::codec::format::Native;
use crate::codec::raw::{Out, Reader, Target};
use crate::{Config, Result, SerialError};

const fn unsupported(kind: &'static str) -> SerialError {
    SerialError::Unsupported { kind, format: "a positional format" }
}

impl ::serde::ser::Error for SerialError {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }
}

impl ::serde::de::Error for SerialError {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }
}

/// Encodes a serde type into a new vector.
///
/// # Errors
/// If the value's own impl fails, or it uses what a positional format cannot carry.
///
/// ```
/// assert_eq!(pack_io::serde::to_vec(&(7u8, "hi"))?, b"\x07\x02hi");
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn to_vec<T: ::serde::Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Out::<Native>::scope(Target::Fresh(&mut bytes), None, |out| {
        ser::write(out, Order::Sorted, value)
    })?;
    Ok(bytes)
}

/// Decodes a serde type that is the whole of `bytes`, and may borrow from them.
///
/// # Errors
/// As [`decode`](crate::decode), or if the type needs a self-describing format.
///
/// ```
/// assert_eq!(pack_io::serde::from_slice(b"\x07\x02hi"), Ok((7u8, "hi")));
/// ```
pub fn from_slice<'de, T: ::serde::Deserialize<'de>>(bytes: &'de [u8]) -> Result<T> {
    from_slice_with_config(bytes, Config::DEFAULT)
}

/// As [`from_slice`], under `config`. serde hides pointers, so `max_depth` counts each `Some`,
/// non-empty collection and variant with data instead.
///
/// # Errors
/// As [`from_slice`].
///
/// ```
/// let config = pack_io::Config::new().with_max_alloc(1);
/// assert!(pack_io::serde::from_slice_with_config::<&str>(b"\x02hi", config).is_err());
/// ```
pub fn from_slice_with_config<'de, T: ::serde::Deserialize<'de>>(
    bytes: &'de [u8],
    config: Config,
) -> Result<T> {
    whole(&mut Reader::over(bytes, 0, &config.checked()?), |reader| {
        de::read::<Native, T>(reader, Order::Sorted)
    })
}
