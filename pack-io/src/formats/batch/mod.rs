//! A value with its bytes arranged by column, which makes many similar rows much smaller.
//!
//! ```
//! use pack_io::{Batch, Deserialize, Serialize, batch};
//!
//! #[derive(Serialize, Deserialize, Batch, Debug, PartialEq)]
//! #[pack_io(version = 1)]
//! struct Line {
//!     at: u64,
//!     host: String,
//! }
//!
//! let lines: Vec<_> = (0..1000).map(|at| Line { at, host: "alpha".into() }).collect();
//! let bytes = batch::encode(&lines)?;
//! assert!(bytes.len() < 50);
//! assert_eq!(batch::decode::<Vec<Line>>(&bytes)?, lines);
//! assert_eq!(batch::to_native(&bytes)?, pack_io::encode(&lines)?);
//! # Ok::<(), pack_io::SerialError>(())
//! ```
//!
//! A batch stands for the value's native bytes, and decodes as those do. So `since`, `was`, `upgrade`,
//! `previous`, [`Unknown`](crate::Unknown) and the schema check all hold.
//!
//! A few bytes can stand for very many rows, so a batch has a budget that follows its length.
//! [`Config::max_memory`] replaces that.

mod collections;
mod foreign;
mod impls;

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

/// Derives [`Batch`](trait@Batch). It takes the attributes of `Serialize`.
///
/// A type whose `Serialize` is hand-written is stored whole. If a type has type or const parameters and
/// does not derive `Serialize`, encoding may refuse it with [`SerialError::Unsupported`]. Derive that, or
/// mark the field that holds it `#[pack_io(whole)]`.
pub use pack_io_derive::Batch;

use crate::codec::batch::read;
use crate::codec::batch::write::{Columns, Met, Tree, one};
use crate::codec::decode::{Borrowed, Owned, ReadMode};
use crate::codec::raw::Reader;
use crate::{Config, Deserialize, DeserializeView, Result, SerialError};

/// A type that can be stored in a batch. It is derived, and cannot be implemented by hand.
#[diagnostic::on_unimplemented(
    note = "derive `pack_io::Batch` for it, or give the field `#[pack_io(whole)]`, which keeps its native bytes"
)]
pub trait Batch {
    /// Adds the value that `get` finds in each of `rows`, of which there is at least one.
    #[doc(hidden)]
    fn __gather<'r, R>(rows: &'r [R], get: impl Fn(&'r R) -> &'r Self + Copy, to: &mut Columns<'_>)
    where
        Self: 'r;

    /// As [`__gather`](Self::__gather), for values that have been found. Most derived types have all their code
    /// here, once.
    #[doc(hidden)]
    #[inline]
    fn __gather_found(values: &[&Self], to: &mut Columns<'_>) {
        Self::__gather(values, |value| *value, to);
    }

    /// As [`__gather`](Self::__gather), for a field marked `unsorted`.
    #[doc(hidden)]
    fn __gather_unsorted<'r, R>(
        rows: &'r [R],
        get: impl Fn(&'r R) -> &'r Self + Copy,
        to: &mut Columns<'_>,
    ) where
        Self: 'r,
    {
        Self::__gather(rows, get, to);
    }

    /// Adds the derived types whose columns are among its own.
    #[doc(hidden)]
    #[inline]
    fn __meet(_met: &mut Met) {}

    /// Whether it has a list or a choice that the field which holds it must check for recursion. A derived
    /// struct checks its own fields.
    #[doc(hidden)]
    const __BRANCHES: bool = false;

    /// Whether this is `u8`, of which a slice is stored in one piece.
    #[doc(hidden)]
    const __IS_BYTE: bool = false;

    #[doc(hidden)]
    #[inline(always)]
    fn __as_bytes(_items: &[Self]) -> &[u8]
    where
        Self: Sized,
    {
        &[]
    }
}

/// Encodes `value` as a batch. Within one release, equal native bytes give equal batches of a type.
///
/// # Errors
/// Wherever [`pack_io::encode`](crate::encode) fails, and for a value that is more than 64 lists, options,
/// enums and versioned types deep, outside its `whole` fields.
pub fn encode<T: Batch + ?Sized>(value: &T) -> Result<Vec<u8>> {
    let mut encoder = Encoder::new();
    encoder.encode(value)?;
    Ok(encoder.bytes)
}

/// Encodes batches of one type, and reuses its memory.
///
/// ```
/// let mut encoder = pack_io::batch::Encoder::<[u32]>::new();
/// let len = encoder.encode(&[7; 1000])?.len();
/// assert_eq!(encoder.encode(&[8; 1000])?.len(), len);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub struct Encoder<T: ?Sized> {
    tree: Tree,
    bytes: Vec<u8>,
    value: PhantomData<fn(&T)>,
}

impl<T: Batch + ?Sized> Encoder<T> {
    /// Makes an encoder.
    pub fn new() -> Self {
        Self { tree: Tree::default(), bytes: Vec::new(), value: PhantomData }
    }

    /// Returns the bytes that [`encode`] would.
    ///
    /// # Errors
    /// As [`encode`]. The encoder can be used again.
    pub fn encode(&mut self, value: &T) -> Result<&[u8]> {
        self.bytes.clear();
        self.tree.write(&mut self.bytes, &mut |to| one(value, to))?;
        Ok(&self.bytes)
    }
}

impl<T: Batch + ?Sized> Default for Encoder<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: ?Sized> fmt::Debug for Encoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Decodes a batch to the value that [`pack_io::decode`](crate::decode) gives for its native bytes.
///
/// # Errors
/// [`SerialError::InvalidBatch`] or the end of the input, if the batch is damaged. Otherwise as `pack_io::decode`.
pub fn decode<T: Deserialize>(bytes: &[u8]) -> Result<T> {
    decode_with_config(bytes, Config::DEFAULT)
}

/// As [`decode`], under `config`. Canonical mode judges the native bytes, not the packing.
///
/// The work counts against `max_memory` too: the cells, and the native bytes that are read for them.
/// `max_alloc` does not apply to the body of a versioned type, whose length a batch does not have.
///
/// # Errors
/// As [`decode`].
pub fn decode_with_config<T: Deserialize>(bytes: &[u8], config: Config) -> Result<T> {
    let config = read::limits_of(bytes, config.checked()?);
    // Reading by column holds more copies of the value on the stack.
    if config.canonical || const { size_of::<T>() > 16 << 10 } {
        by_native_bytes(bytes, config)
    } else {
        by_columns_first(bytes, config)
    }
}

fn by_columns_first<T: Deserialize>(bytes: &[u8], config: Config) -> Result<T> {
    match by_columns::<Owned, T>(bytes, &config) {
        // The native reader would meet these at the same place.
        result @ (Ok(_)
        | Err(
            SerialError::MemoryLimitExceeded { .. }
            | SerialError::AllocationFailed { .. }
            | SerialError::EmptyItemLimitExceeded { .. },
        )) => result,
        Err(_) => by_native_bytes(bytes, config),
    }
}

#[inline(never)]
fn by_columns<'a, M: ReadMode<'a, T>, T>(bytes: &'a [u8], config: &Config) -> Result<T> {
    let mut reader = Reader::over(bytes, 0, config);
    read::read_rows::<M, T>(&mut reader).map_err(|fail| reader.take_error(fail))
}

#[cold]
#[inline(never)]
fn by_native_bytes<T: Deserialize>(bytes: &[u8], config: Config) -> Result<T> {
    let (native, spent) = read::to_native(bytes, &config, usize::MAX)?;
    let mut result =
        crate::decode_with_config(&native, config.with_max_memory(config.max_memory - spent));
    if let Err(SerialError::MemoryLimitExceeded { max_memory }) = &mut result {
        *max_memory = config.max_memory;
    }
    result
}

/// Decodes a batch, and borrows its strings and bytes.
///
/// A view follows fields and variants that were added, integers that were widened, and `was`.
///
/// # Errors
/// As [`decode`]. [`SerialError::ColumnMismatch`] if the view differs from the writer's type in another way,
/// or would have to borrow native bytes, as a [`Seq`](crate::Seq) or an [`UnknownRef`](crate::UnknownRef) does.
pub fn decode_view<'a, T: DeserializeView<'a>>(bytes: &'a [u8]) -> Result<T> {
    decode_view_with_config(bytes, Config::DEFAULT)
}

/// As [`decode_view`], under `config`.
///
/// # Errors
/// As [`decode_view`]. It refuses canonical mode, which needs the native bytes.
pub fn decode_view_with_config<'a, T: DeserializeView<'a>>(
    bytes: &'a [u8],
    config: Config,
) -> Result<T> {
    if config.checked()?.canonical {
        return Err(SerialError::Unsupported {
            kind: "canonical mode",
            format: "a view of a batch",
        });
    }
    by_columns::<Borrowed, T>(bytes, &read::limits_of(bytes, config))
}

/// Returns the native bytes that a batch stands for. It needs no type.
///
/// # Errors
/// If the batch is damaged, or is past `max_memory` or `max_alloc`.
pub fn to_native(bytes: &[u8]) -> Result<Vec<u8>> {
    to_native_with_config(bytes, Config::DEFAULT)
}

/// As [`to_native`], under `config`.
///
/// # Errors
/// As [`to_native`].
pub fn to_native_with_config(bytes: &[u8], config: Config) -> Result<Vec<u8>> {
    let config = read::limits_of(bytes, config.checked()?);
    read::to_native(bytes, &config, config.max_memory).map(|(native, _)| native)
}
