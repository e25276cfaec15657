//! Any serde type in the native format.
//!
//! A type gets the bytes that pack-io's own derive would give it, but for sets: serde presents a
//! set as a sequence, so it goes out in iteration order. It still reads back, here or natively.
//!
//! The format is positional, so some of serde cannot be carried:
//!
//! | Attribute | Outcome |
//! |---|---|
//! | `flatten`, and `skip_serializing_if` on a named field when it skips | [`SerialError::Unsupported`] when encoding |
//! | `untagged`, `tag = ".."`, and types such as `serde_json::Value` | serde hides these from an encoder. [`SerialError::Unsupported`] when decoding |
//! | `skip_serializing_if` on a tuple field, `skip_serializing` or `skip_deserializing` alone, `skip` on any variant but the last | serde hides these from both sides, and the bytes **misread** |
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
mod ser;
mod unknown;

use alloc::vec::Vec;
use core::fmt::Display;

use crate::decode::whole;
use crate::format::Native;
use crate::raw::{Out, Reader, Target};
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
    Out::<Native>::scope(Target::Fresh(&mut bytes), None, |out| ser::write(out, value))?;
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
    whole(&mut Reader::over(bytes, 0, &config.checked()?), de::read)
}

/// One serde field in a derived type: `#[pack_io(with = "pack_io::serde::compat")]`.
///
/// ```
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Legacy(u16);
///
/// #[derive(pack_io::Serialize, pack_io::Deserialize)]
/// struct Record {
///     #[pack_io(with = "pack_io::serde::compat")]
///     old: Legacy,
/// }
///
/// assert_eq!(pack_io::encode(&Record { old: Legacy(300) })?, [0xAC, 0x02]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub mod compat {
    use super::{de, ser};
    use crate::format::Dynamic;
    use crate::{Decode, Decoder, Encode, Result};

    const KIND: &str = "a serde type";

    /// Writes a serde value.
    ///
    /// # Errors
    /// As [`to_vec`](super::to_vec), or if the encoder fails.
    pub fn serialize<T: ::serde::Serialize + ?Sized, E: Encode + ?Sized>(
        value: &T,
        encoder: &mut E,
    ) -> Result<()> {
        crate::encode::enter(encoder, |out, _| out.admit(KIND).recast(|out| ser::write(out, value)))
    }

    /// Reads a serde value that owns its data.
    ///
    /// # Errors
    /// As [`from_slice`](super::from_slice), or if the decoder fails.
    pub fn deserialize<T: ::serde::de::DeserializeOwned, D: Decode + ?Sized>(
        decoder: &mut D,
    ) -> Result<T> {
        crate::decode::enter(decoder, |reader, _| {
            reader.admit::<Dynamic>(KIND)?;
            de::read(reader)
        })
    }

    /// Reads a serde value that may borrow from the input.
    ///
    /// # Errors
    /// As [`from_slice`](super::from_slice).
    pub fn deserialize_view<'de, T: ::serde::Deserialize<'de>>(
        decoder: &mut Decoder<'de>,
    ) -> Result<T> {
        decoder.run(de::read)
    }
}
