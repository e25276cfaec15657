//! Tables that are stored column by column, in the bytes of serde_columnar 0.3.
//!
//! ```
//! use pack_io::columnar::{self, Row, Table};
//!
//! #[derive(Row, Debug, PartialEq)]
//! struct Sample {
//!     #[columnar(strategy = "DeltaOfDelta")]
//!     second: i64,
//!     #[columnar(strategy = "Rle")]
//!     sensor: String,
//! }
//!
//! #[derive(Table, Debug, PartialEq)]
//! struct Series {
//!     #[columnar(class = "vec", iter)]
//!     samples: Vec<Sample>,
//! }
//!
//! let sample = |minute: i64| Sample { second: 60 * minute, sensor: "roof".into() };
//! let series = Series { samples: (0..1000).map(sample).collect() };
//! let bytes = columnar::to_vec(&series)?;
//! assert_eq!(bytes.len(), 141);
//! assert_eq!(columnar::from_bytes::<Series>(&bytes)?, series);
//!
//! let mut lazily = columnar::iter_from_bytes::<Series>(&bytes)?.samples;
//! assert_eq!(lazily.nth(999), Some(Ok(sample(999))));
//! # Ok::<(), pack_io::SerialError>(())
//! ```
//!
//! # Field attributes
//!
//! | `#[columnar(...)]` | On | Meaning |
//! |---|---|---|
//! | `strategy = "Rle"` | row | The column's codec: [`Rle`], [`DeltaRle`], [`BoolRle`] or [`DeltaOfDelta`]. Without it, [`Generic`] |
//! | `class = "vec"`, `class = "map"` | both | A `Vec` or `VecDeque` of rows, or a map to rows, stored by column |
//! | `optional, index = N` | both | May be absent, and is skipped by readers that lack it. Goes after the other fields |
//! | `skip` | both | Never written; reads as its default |
//! | `borrow` | both | Read as a view. A field that names a lifetime is anyway |
//! | `iter`, `iter = "Row"` | table | With `class = "vec"`: [`iter_from_bytes`] gives its [`Rows`] lazily |
//!
//! `#[pack_io(...)]` on a row's field is for its other derives, and does not change its column.

mod alone;
mod container;
mod delta_of_delta;
mod encoders;
mod generic;
mod group;
mod lazy;
mod rle;
mod runs;
mod strategy;

use alloc::vec::Vec;

pub use encoders::{BoolRleEncoder, DeltaOfDeltaEncoder, DeltaRleEncoder, RleEncoder};
pub use lazy::Rows;
/// Derives the columns of a struct that is stored in a container. See the [module](self).
pub use pack_io_derive::Row;
/// Derives [`Table`](trait@Table), `Serialize`, `DeserializeView` and, if nothing borrows,
/// `Deserialize`. See the [module](self).
pub use pack_io_derive::Table;
pub use strategy::{BoolRle, DeltaOfDelta, DeltaRle, Generic, Rle};
#[cfg(feature = "schema")]
pub(crate) use {group::UNEQUAL, runs::next_count};

use crate::codec::decode::{Borrowed, ReadMode, ignoring_rest};
use crate::codec::format::{Format, Native};
use crate::codec::postcard_rules::{POSTCARD, Postcard};
use crate::codec::raw::{Out, ReadResult, Reader};
use crate::{Config, DeserializeView, Result};

/// What generated code needs. Not public API.
#[doc(hidden)]
pub mod __private {
    pub use super::container::{AsMap, AsVec, List, WriteMode};
    pub use super::group::{Group, Tally};
    pub use super::strategy::{ReadColumn, WriteColumn};
    pub use crate::codec::decode::{Borrowed, Owned, ReadMode};
}

/// A struct whose fields are written as columns. Always derived.
#[diagnostic::on_unimplemented(note = "derive `pack_io::columnar::Row` for it")]
pub trait Row {
    #[doc(hidden)]
    const __COLUMNS: usize;

    #[doc(hidden)]
    fn __write_columns<'w, 'r, F: Format>(
        rows: impl ExactSizeIterator<Item = &'r Self> + Clone,
        out: Out<'w, F>,
    ) -> Out<'w, F>
    where
        Self: 'r;
}

/// A [`Row`](trait@Row) that can be read from input that lives for `'a`. Derived along with it.
#[diagnostic::on_unimplemented(note = "derive `pack_io::columnar::Row` for it")]
pub trait ReadRow<'a>: Sized {
    #[doc(hidden)]
    type __Cursors;

    #[doc(hidden)]
    fn __read_rows(group: group::Group, reader: &mut Reader<'a, '_>) -> ReadResult<Vec<Self>>;

    #[doc(hidden)]
    fn __open(group: group::Group, reader: &mut Reader<'a, '_>) -> ReadResult<Self::__Cursors>;

    #[doc(hidden)]
    fn __next(
        cursors: &mut Self::__Cursors,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<Self>>;
}

/// A struct that holds containers of rows. Always derived.
#[diagnostic::on_unimplemented(note = "derive `pack_io::columnar::Table` for it")]
pub trait Table<'a>: DeserializeView<'a> {
    /// The table with [`Rows`] in place of each field marked `iter`. For a table `Name` with such
    /// a field, the derive declares it as `NameIter`.
    type Iter;

    #[doc(hidden)]
    fn __iter(reader: &mut Reader<'a, '_>) -> ReadResult<Self::Iter>;
}

entry_points! {
    writes Postcard, reads Native, rules POSTCARD;

    /// The value is a table, or holds tables. It fails with
    /// [`IntegerOutOfRange`](crate::SerialError::IntegerOutOfRange) if a difference does not fit its strategy.
    ///
    /// ```
    /// # use pack_io::columnar::{self, Row, Table};
    /// # #[derive(Row)] struct Hit { #[columnar(strategy = "Rle")] status: u8 }
    /// # #[derive(Table)] struct Log { #[columnar(class = "vec", iter)] hits: Vec<Hit> }
    /// let log = Log { hits: vec![Hit { status: 7 }, Hit { status: 7 }] };
    /// assert_eq!(columnar::to_vec(&log)?, [1, 1, 2, 4, 7]);
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    to_vec;

    /// ```
    /// # use pack_io::columnar::{self, Row, Table};
    /// # #[derive(Row)] struct Hit { #[columnar(strategy = "Rle")] status: u8 }
    /// # #[derive(Table)] struct Log { #[columnar(class = "vec", iter)] hits: Vec<Hit> }
    /// let log = Log { hits: vec![Hit { status: 7 }, Hit { status: 7 }] };
    /// let mut buffer = vec![9];
    /// columnar::append(&log, &mut buffer)?;
    /// assert_eq!(buffer, [9, 1, 1, 2, 4, 7]);
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    append;
}

/// Decodes the table that `bytes` starts with, and like serde_columnar ignores the rest.
///
/// # Errors
/// If the input is malformed, cut short or past a limit of the default [`Config`].
///
/// ```
/// # use pack_io::columnar::{self, Row, Table};
/// # #[derive(Row)] struct Hit { #[columnar(strategy = "Rle")] status: u8 }
/// # #[derive(Table)] struct Log { #[columnar(class = "vec", iter)] hits: Vec<Hit> }
/// assert_eq!(columnar::from_bytes::<Log>(&[1, 1, 2, 4, 7])?.hits.len(), 2);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn from_bytes<'a, T: DeserializeView<'a>>(bytes: &'a [u8]) -> Result<T> {
    from_bytes_with_config(bytes, Config::DEFAULT)
}

/// As [`from_bytes`], under `config`.
///
/// # Errors
/// As [`from_bytes`].
///
/// ```
/// # use pack_io::columnar::{self, Row, Table};
/// # #[derive(Row)] struct Hit { #[columnar(strategy = "Rle")] status: u8 }
/// # #[derive(Table)] struct Log { #[columnar(class = "vec", iter)] hits: Vec<Hit> }
/// let config = pack_io::Config::new().with_max_alloc(10);
/// assert!(columnar::from_bytes_with_config::<Log>(&[1, 1, 2, 100, 7], config).is_err());
/// ```
#[inline]
pub fn from_bytes_with_config<'a, T: DeserializeView<'a>>(
    bytes: &'a [u8],
    config: Config,
) -> Result<T> {
    ignoring_rest(bytes, POSTCARD, &config.checked()?, Borrowed::read::<Native>)
}

/// As [`from_bytes`], but leaves the fields marked `iter` to be read a row at a time.
///
/// # Errors
/// As [`from_bytes`]. An error inside a column comes from the iterator, when it gets there.
///
/// ```
/// # use pack_io::columnar::{self, Row, Table};
/// # #[derive(Row)] struct Hit { #[columnar(strategy = "Rle")] status: u8 }
/// # #[derive(Table)] struct Log { #[columnar(class = "vec", iter)] hits: Vec<Hit> }
/// let mut hits = columnar::iter_from_bytes::<Log>(&[1, 1, 2, 4, 7])?.hits;
/// assert_eq!(hits.next().transpose()?.map(|hit| hit.status), Some(7));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn iter_from_bytes<'a, T: Table<'a>>(bytes: &'a [u8]) -> Result<T::Iter> {
    iter_from_bytes_with_config::<T>(bytes, Config::DEFAULT)
}

/// As [`iter_from_bytes`], under `config`, which then applies to each row afresh.
///
/// # Errors
/// As [`iter_from_bytes`]. Canonical mode needs whole columns, and is refused.
///
/// ```
/// # use pack_io::columnar::{self, Row, Table};
/// # #[derive(Row)] struct Hit { #[columnar(strategy = "Rle")] status: u8 }
/// # #[derive(Table)] struct Log { #[columnar(class = "vec", iter)] hits: Vec<Hit> }
/// let config = pack_io::Config::new().with_max_memory(1 << 10);
/// let log = columnar::iter_from_bytes_with_config::<Log>(&[1, 1, 2, 100, 7], config)?;
/// assert_eq!(log.hits.count(), 50);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub fn iter_from_bytes_with_config<'a, T: Table<'a>>(
    bytes: &'a [u8],
    config: Config,
) -> Result<T::Iter> {
    ignoring_rest(bytes, POSTCARD, &config.checked()?, |reader| {
        reader.refuse_if_canonical("rows that are read lazily cannot be checked")?;
        T::__iter(reader)
    })
}
