//! Decoding: the entry points, and the safe layer over the raw reader.

mod bridge;
mod decoder;
pub(crate) mod evolution;
#[cfg(feature = "alloc")]
mod keyed;
mod mode;
pub(crate) mod probe;
mod read;

pub use bridge::{Decode, deserialize};
pub(crate) use bridge::{Entry, enter, is_non_compact};
pub use decoder::Decoder;
pub use evolution::version_of;
#[cfg(feature = "alloc")]
pub(crate) use keyed::{Keyed, table_memory};
pub use mode::{Borrowed, Owned, ReadMode};
pub use read::Former;
#[cfg(feature = "batch")]
pub(crate) use read::SMALLEST_ALLOCATION;
#[cfg(feature = "alloc")]
pub(crate) use read::deserialize_items;
pub(crate) use read::{EmptyItemWatch, Frame, is_large};

use core::mem::ManuallyDrop;

use crate::codec::format::{ActiveRules, Native};
use crate::codec::raw::{ReadFailed, ReadResult, Reader, SMALL_CODE};
use crate::{Config, Deserialize, DeserializeView, Result, SerialError};

/// Runs `read` on `reader`, whose input it must use up.
#[inline(always)]
pub(crate) fn whole<'a, 's, T>(
    reader: &mut Reader<'a, 's>,
    read: impl FnOnce(&mut Reader<'a, 's>) -> ReadResult<T>,
) -> Result<T> {
    conclude(read(reader), reader)
}

/// A debug build has several copies of the value here, which must not be on the stack while it is read.
#[cfg_attr(not(debug_assertions), inline(always))]
fn conclude<T>(result: ReadResult<T>, reader: &mut Reader<'_, '_>) -> Result<T> {
    match result {
        Ok(value) if reader.remaining() == 0 => Ok(value),
        Ok(value) => {
            core::hint::cold_path();
            // Dropping a copy lets the fast path keep its own out of memory.
            drop(Some(value));
            Err(refusal(reader, None))
        }
        Err(fail) => Err(refusal(reader, Some(fail))),
    }
}

/// Runs `read` on `bytes` in another format, and returns its value with the rest.
#[inline(always)]
pub(crate) fn leading<'a, T>(
    bytes: &'a [u8],
    rules: ActiveRules,
    config: &Config,
    read: impl FnOnce(&mut Reader<'a, '_>) -> ReadResult<T>,
) -> Result<(T, &'a [u8])> {
    let mut reader = Reader::over(bytes, 0, config);
    reader.use_rules(rules);
    match read(&mut reader) {
        Ok(value) => Ok((value, &bytes[reader.offset()..])),
        Err(fail) => Err(reader.take_error(fail)),
    }
}

/// Runs `read` on `bytes` in another format. Only in canonical mode must it use them up.
#[inline(always)]
pub(crate) fn ignoring_rest<'a, T>(
    bytes: &'a [u8],
    rules: ActiveRules,
    config: &Config,
    read: impl FnOnce(&mut Reader<'a, '_>) -> ReadResult<T>,
) -> Result<T> {
    let mut reader = Reader::over(bytes, 0, config);
    reader.use_rules(rules);
    match read(&mut reader) {
        Ok(value) if !config.canonical || reader.remaining() == 0 => Ok(value),
        result => Err(refusal(&mut reader, result.err())),
    }
}

/// Returns a reader with the default limits. Not inlined: it is 150 bytes of code for each type
/// decoded, and a call is no slower.
///
/// All that a reader owns is an error, and that is always taken out. With no drop to wait for, the
/// value goes straight to the caller.
#[inline(never)]
fn default_reader(bytes: &[u8]) -> ManuallyDrop<Reader<'_, 'static>> {
    ManuallyDrop::new(Reader::over(bytes, 0, &Config::DEFAULT))
}

/// Returns why the input was not one whole value.
#[inline(always)]
fn refusal(reader: &mut Reader<'_, '_>, fail: Option<ReadFailed>) -> SerialError {
    #[cold]
    #[inline(never)]
    fn find(reader: &mut Reader<'_, '_>, fail: Option<ReadFailed>) -> SerialError {
        match fail {
            Some(fail) => reader.take_error(fail),
            None => SerialError::TrailingBytes { remaining: reader.remaining() },
        }
    }

    /// `find` would write straight to the caller's result. That would then have to be in memory,
    /// and a copy of the value from there stalls on the stores of its fields.
    #[cold]
    #[inline(never)]
    fn keep<'r>(reader: &'r mut Reader<'_, '_>, fail: Option<ReadFailed>) -> &'r mut SerialError {
        let error = find(reader, fail);
        reader.error.insert(error)
    }

    if SMALL_CODE {
        find(reader, fail)
    } else {
        core::mem::replace(keep(reader, fail), SerialError::VarintOverflow)
    }
}

/// Decodes a value that is the whole of `bytes`, under the default [`Config`].
///
/// # Errors
/// If the input is malformed, cut short, past a limit, or longer than the value.
///
/// ```
/// let value: (u16, String) = pack_io::decode(&[0xAC, 0x02, 0x02, b'h', b'i'])?;
/// assert_eq!(value, (300, "hi".into()));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn decode<T: Deserialize>(bytes: &[u8]) -> Result<T> {
    whole(&mut default_reader(bytes), Owned::read_outermost::<Native>)
}

/// As [`decode`], under `config`.
///
/// # Errors
/// As [`decode`].
///
/// ```
/// use pack_io::{Config, decode_with_config};
///
/// let padded_zero = [0x80, 0x00];
/// assert_eq!(decode_with_config(&padded_zero, Config::new()), Ok(0u16));
/// assert!(decode_with_config::<u16>(&padded_zero, Config::new().with_canonical(true)).is_err());
/// ```
#[inline]
pub fn decode_with_config<T: Deserialize>(bytes: &[u8], config: Config) -> Result<T> {
    whole(&mut Reader::over(bytes, 0, &config.checked()?), Owned::read_outermost::<Native>)
}

/// As [`decode`], for a value that borrows from `bytes`.
///
/// # Errors
/// As [`decode`].
///
/// ```
/// assert_eq!(pack_io::decode_view(b"\x02hi"), Ok("hi"));
/// ```
#[inline]
pub fn decode_view<'a, T: DeserializeView<'a>>(bytes: &'a [u8]) -> Result<T> {
    whole(&mut default_reader(bytes), Borrowed::read_outermost::<Native>)
}

/// As [`decode_view`], under `config`.
///
/// # Errors
/// As [`decode`].
///
/// ```
/// let config = pack_io::Config::new().with_max_alloc(1);
/// assert!(pack_io::decode_view_with_config::<&str>(b"\x02hi", config).is_err());
/// ```
#[inline]
pub fn decode_view_with_config<'a, T: DeserializeView<'a>>(
    bytes: &'a [u8],
    config: Config,
) -> Result<T> {
    whole(&mut Reader::over(bytes, 0, &config.checked()?), Borrowed::read_outermost::<Native>)
}

/// As [`decode`], but overwrites `value` and reuses its strings, vectors and boxes.
///
/// # Errors
/// As [`decode`]. `value` is then valid, but may hold parts of both the old and the new.
///
/// ```
/// let mut name = String::with_capacity(100);
/// pack_io::decode_in_place(b"\x02hi", &mut name)?;
/// assert_eq!((name.as_str(), name.capacity()), ("hi", 100));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn decode_in_place<T: Deserialize>(bytes: &[u8], value: &mut T) -> Result<()> {
    whole(&mut default_reader(bytes), |reader| reader.read_in_place::<Native, T>(value))
}

/// As [`decode_in_place`], under `config`.
///
/// # Errors
/// As [`decode_in_place`].
///
/// ```
/// let config = pack_io::Config::new().with_max_memory(1);
/// assert!(pack_io::decode_in_place_with_config(b"\x02hi", &mut String::new(), config).is_err());
/// ```
#[inline]
pub fn decode_in_place_with_config<T: Deserialize>(
    bytes: &[u8],
    value: &mut T,
    config: Config,
) -> Result<()> {
    whole(&mut Reader::over(bytes, 0, &config.checked()?), |reader| {
        reader.read_in_place::<Native, T>(value)
    })
}

/// Returns the varint that `bytes` starts with, which is the version if they hold a versioned type.
///
/// # Errors
/// If `bytes` does not start with a varint that fits a `u32`.
///
/// ```
/// assert_eq!(pack_io::peek_version(&[0x02, 0x01, 0x07]), Ok(2));
/// ```
#[inline]
pub fn peek_version(bytes: &[u8]) -> Result<u32> {
    Decoder::new(bytes).peek_version()
}
