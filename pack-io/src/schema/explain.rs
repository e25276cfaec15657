//! Decoding with errors that say where. Only after a failure are the bytes gone over again, by the
//! schema, so success pays nothing.

mod by_hand;
#[cfg(feature = "std")]
mod frames;
mod locate;

pub(crate) use locate::locate;
#[cfg(feature = "file")]
pub(crate) use locate::walk_on_this_stack;

use super::{Schema, of};
pub use crate::base::explanation::Explanation;
use crate::codec::decode::{Borrowed, Owned, ReadMode, whole};
use crate::codec::format::Native;
use crate::codec::raw::Reader;
use crate::{Config, Deserialize, DeserializeView};

/// As [`decode`](crate::decode), with an error that names the field and the offset.
///
/// # Errors
/// Whenever `decode` fails.
///
/// ```
/// #[derive(pack_io::Deserialize, pack_io::Schema, Debug)]
/// struct Order {
///     skus: Vec<String>,
/// }
///
/// let error = pack_io::schema::decode_explained::<Order>(b"\x02\x01a\x01\xFF").unwrap_err();
/// assert_eq!(error.to_string(), "Order.skus[1], byte 3: invalid UTF-8");
/// ```
#[inline]
pub fn decode_explained<T: Schema + Deserialize>(bytes: &[u8]) -> Result<T, Explanation> {
    explained::<Owned, T>(bytes, &Config::DEFAULT)
}

/// As [`decode_explained`], under `config`. The search for the field keeps to those limits too.
///
/// # Errors
/// Whenever [`decode_with_config`](crate::decode_with_config) fails.
#[inline]
pub fn decode_explained_with_config<T: Schema + Deserialize>(
    bytes: &[u8],
    config: Config,
) -> Result<T, Explanation> {
    explained::<Owned, T>(bytes, &config)
}

/// As [`decode_explained`], for a value that borrows from `bytes`.
///
/// # Errors
/// Whenever [`decode_view`](crate::decode_view) fails.
#[inline]
pub fn decode_view_explained<'a, T: Schema + DeserializeView<'a>>(
    bytes: &'a [u8],
) -> Result<T, Explanation> {
    explained::<Borrowed, T>(bytes, &Config::DEFAULT)
}

/// As [`decode_view_explained`], under `config`.
///
/// # Errors
/// Whenever [`decode_view_with_config`](crate::decode_view_with_config) fails.
#[inline]
pub fn decode_view_explained_with_config<'a, T: Schema + DeserializeView<'a>>(
    bytes: &'a [u8],
    config: Config,
) -> Result<T, Explanation> {
    explained::<Borrowed, T>(bytes, &config)
}

/// Returns the error of [`decode_explained`], or `None` if `bytes` decode.
///
/// ```
/// assert!(pack_io::schema::explain::<(u8, bool)>(&[7, 1]).is_none());
/// assert_eq!(pack_io::schema::explain::<(u8, bool)>(&[7, 2]).unwrap().offset, 1);
/// ```
#[must_use]
pub fn explain<T: Schema + Deserialize>(bytes: &[u8]) -> Option<Explanation> {
    decode_explained::<T>(bytes).err()
}

/// As [`explain`], for [`decode_view`](crate::decode_view).
#[must_use]
pub fn explain_view<'a, T: Schema + DeserializeView<'a>>(bytes: &'a [u8]) -> Option<Explanation> {
    decode_view_explained::<T>(bytes).err()
}

#[inline(always)]
fn explained<'a, M: ReadMode<'a, T>, T: Schema>(
    bytes: &'a [u8],
    config: &Config,
) -> Result<T, Explanation> {
    if let Err(error) = config.checked() {
        return Err(locate(of::<T>, &[], config, error, 0));
    }
    let mut reader = Reader::over(bytes, 0, config);
    whole(&mut reader, M::read_outermost::<Native>)
        .map_err(|error| locate(of::<T>, bytes, config, error, reader.offset()))
}
