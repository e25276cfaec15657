//! The "pack" format of senax-encoder 0.2, for any type with pack-io's traits.
//!
//! The derives take these attributes for it:
//!
//! | On | `#[senax(...)]` | Meaning |
//! |---|---|---|
//! | struct, enum | `hash = N` | Pins the structure hash, so that names and type spellings may change |
//! | struct, enum | `disable_pack` | Packing or unpacking it fails with `Unsupported` |
//! | variant | `id = N` | Its id, in place of the CRC-64 of its name |
//! | variant | `rename = "Name"` | The name that its id is made from |
//!
//! senax-encoder's field attributes are accepted and, as in its own "pack" format, do nothing. A
//! versioned type writes its current fields with no envelope.
//!
//! ```
//! #[derive(pack_io::Serialize, pack_io::Deserialize, Debug, PartialEq)]
//! enum Message {
//!     #[senax(id = 1)]
//!     Text(String),
//! }
//!
//! let bytes = pack_io::senax::pack(&Message::Text("Hi".into()))?;
//! assert_eq!(bytes, [0xDA, 0xDA, 0x01, 0x01, 0x8D, b'H', b'i']);
//! assert_eq!(pack_io::senax::unpack(&bytes), Ok(Message::Text("Hi".into())));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

mod rules;
mod tags;

use alloc::vec::Vec;

use self::rules::Senax;
use crate::codec::encode::Emit;
use crate::codec::format::ActiveRules;
use crate::codec::raw::Out;
use crate::{Result, SerialError, Serialize};

const MAGIC: [u8; 2] = [0xDA, 0xDA];
/// The magic of senax-encoder's other format.
const ENCODE_MAGIC: [u8; 2] = [0x5A, 0xA5];
const NAME: &str = "senax pack";
const ACTIVE: ActiveRules = Some(&Senax);

struct Message<'a, T: ?Sized>(&'a T);

impl<T: Serialize + ?Sized> Emit<Senax> for Message<'_, T> {
    #[inline]
    fn emit<'w>(&self, out: Out<'w, Senax>) -> Out<'w, Senax> {
        out.array(MAGIC).put(self.0)
    }
}

/// Encodes the magic and `value` into a new vector.
///
/// # Errors
/// As [`encode`](crate::encode), or [`SerialError::Unsupported`] for a type that the format has no
/// encoding for.
///
/// ```
/// assert_eq!(pack_io::senax::pack(&384u32)?, [0xDA, 0xDA, 0x84, 0x80, 0x01]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn pack<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    crate::codec::encode::collect(ACTIVE, &Message(value))
}

/// Appends the magic and `value` to `buffer`, or on an error appends nothing.
///
/// # Errors
/// As [`pack`].
///
/// ```
/// let mut buffer = vec![9];
/// pack_io::senax::append(&7u32, &mut buffer)?;
/// assert_eq!(buffer, [9, 0xDA, 0xDA, 7]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn append<T: Serialize + ?Sized>(value: &T, buffer: &mut Vec<u8>) -> Result<()> {
    crate::codec::encode::append(buffer, ACTIVE, |out| Message(value).emit(out))
}

entry_points! {
    writes Senax, reads Senax, rules ACTIVE, after after_magic;

    /// It is also an error if the magic is wrong, or a type's structure hash differs.
    ///
    /// ```
    /// assert_eq!(pack_io::senax::unpack(&[0xDA, 0xDA, 0x88, 0x00]), Ok(-1i32));
    /// ```
    from_bytes as unpack;

    /// It is also an error if the magic is wrong, or a type's structure hash differs.
    /// Canonical mode also refuses a number in a longer form than it needs, and bytes after the value.
    ///
    /// ```
    /// let config = pack_io::Config::new().with_canonical(true);
    /// assert!(pack_io::senax::unpack_with_config::<u32>(&[0xDA, 0xDA, 7, 8], config).is_err());
    /// ```
    from_bytes_with_config as unpack_with_config;

    /// It is also an error if the magic is wrong, or a type's structure hash differs.
    ///
    /// ```
    /// assert_eq!(pack_io::senax::take_from_bytes(&[0xDA, 0xDA, 7, 8]), Ok((7u32, &[8][..])));
    /// ```
    take_from_bytes;

    /// It is also an error if the magic is wrong, or a type's structure hash differs.
    take_from_bytes_with_config;
}

/// Values with no magic before them, as senax-encoder's `Packer::pack` and `Unpacker::unpack` have.
///
/// ```
/// use pack_io::senax::bare;
///
/// let mut bytes = Vec::new();
/// bare::append(&384u32, &mut bytes)?;
/// assert_eq!(bytes, [0x84, 0x80, 0x01]);
/// assert_eq!(bare::take_from_bytes(&bytes), Ok((384u32, &[][..])));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub mod bare {
    use super::{ACTIVE, Senax};

    entry_points! {
        writes Senax, reads Senax, rules ACTIVE;

        append;

        take_from_bytes;

        take_from_bytes_with_config;
    }
}

#[inline]
fn after_magic(bytes: &[u8]) -> Result<&[u8]> {
    let found = match bytes.split_first_chunk() {
        Some((&MAGIC, rest)) => return Ok(rest),
        Some((&ENCODE_MAGIC, _)) => "senax's \"encode\" format, with field ids",
        Some(_) => "bytes without its magic",
        None => {
            return Err(SerialError::UnexpectedEof { needed: MAGIC.len(), remaining: bytes.len() });
        }
    };
    Err(SerialError::WrongFormat { expected: NAME, found })
}
