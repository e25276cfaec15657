//! The column codecs on their own, outside any table.

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use super::lazy::Lazy;
use super::strategy::{BoolRle, DeltaOfDelta, DeltaRle, Generic, ReadColumn, Rle, WriteColumn};
use crate::codec::decode::{Borrowed, Owned, ignoring_rest};
use crate::codec::postcard_rules::{POSTCARD, Postcard};
use crate::codec::raw::{Out, Target};
use crate::{Config, Result};

/// The cells of one column with strategy `S`.
struct Cells<'a, S: ReadColumn<'a, M, T>, T, M>(Lazy<'a, S::Cursor>);

impl<'a, S: ReadColumn<'a, M, T>, T, M> Cells<'a, S, T, M> {
    fn new(payload: &'a [u8]) -> Result<Self> {
        let cursor = ignoring_rest(payload, POSTCARD, &Config::DEFAULT, |reader| {
            S::open(0..payload.len(), reader)
        })?;
        Ok(Self(Lazy::new(payload, Config::DEFAULT, cursor)))
    }
}

impl<'a, S: ReadColumn<'a, M, T>, T, M> Iterator for Cells<'a, S, T, M> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        self.0.next(S::next)
    }
}

impl<'a, S: ReadColumn<'a, M, T>, T, M> FusedIterator for Cells<'a, S, T, M> {}

impl<'a, S: ReadColumn<'a, M, T>, T, M> fmt::Debug for Cells<'a, S, T, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells").field("ended", &self.0.has_ended()).finish_non_exhaustive()
    }
}

macro_rules! usable_alone {
    ($($strategy:ident $cells:literal $payload:literal),*) => {$(
        impl $strategy {
            /// Returns the payload of a column of `cells`.
            ///
            /// # Errors
            /// As [`to_vec`](super::to_vec).
            ///
            /// ```
            #[doc = concat!("use pack_io::columnar::", stringify!($strategy), " as Codec;")]
            ///
            #[doc = concat!("let (cells, payload) = (", $cells, ", ", $payload, ");")]
            /// assert_eq!(Codec::encode(&cells)?, payload);
            /// assert_eq!(Codec::decode(&payload), Ok(cells.to_vec()));
            /// assert_eq!(Codec::iter(&payload)?.next(), Some(Ok(cells[0])));
            /// # Ok::<(), pack_io::SerialError>(())
            /// ```
            pub fn encode<T>(cells: &[T]) -> Result<Vec<u8>>
            where
                Self: WriteColumn<Owned, T>,
            {
                let mut bytes = Vec::new();
                Out::<Postcard>::scope(Target::Fresh(&mut bytes), POSTCARD, |out| Self::write(cells.iter(), out))?;
                Ok(bytes)
            }

            /// Returns the cells of the column whose payload is `payload`.
            ///
            /// # Errors
            /// As [`from_bytes`](super::from_bytes).
            pub fn decode<'a, T>(payload: &'a [u8]) -> Result<Vec<T>>
            where
                Self: ReadColumn<'a, Owned, T>,
            {
                Self::decode_with_config(payload, Config::DEFAULT)
            }

            /// As [`decode`](Self::decode), under the limits of `config`.
            ///
            /// # Errors
            /// As [`from_bytes`](super::from_bytes). Canonical mode is for whole tables, and is refused.
            pub fn decode_with_config<'a, T>(payload: &'a [u8], config: Config) -> Result<Vec<T>>
            where
                Self: ReadColumn<'a, Owned, T>,
            {
                decode::<Self, T>(payload, config)
            }

            /// Returns the cells one at a time, in constant memory. They end after an error.
            ///
            /// # Errors
            /// If the column's header is malformed.
            pub fn iter<'a, T>(payload: &'a [u8]) -> Result<impl FusedIterator<Item = Result<T>> + fmt::Debug>
            where
                Self: ReadColumn<'a, Owned, T>,
            {
                Cells::<Self, T, Owned>::new(payload)
            }

            /// As [`iter`](Self::iter), for cells that borrow from `payload`.
            ///
            /// # Errors
            /// As [`iter`](Self::iter).
            pub fn iter_view<'a, T>(payload: &'a [u8]) -> Result<impl FusedIterator<Item = Result<T>> + fmt::Debug>
            where
                Self: ReadColumn<'a, Borrowed, T>,
            {
                Cells::<Self, T, Borrowed>::new(payload)
            }
        }
    )*};
}

usable_alone! {
    Generic "[1u8, 200]" "[2, 1, 200]",
    Rle "[1u8, 2, 2, 3]" "[1, 1, 4, 2, 1, 3]",
    DeltaRle "[1u64, 2, 3, 4]" "[8, 2]",
    BoolRle "[true, true, false]" "[0, 2, 1]",
    DeltaOfDelta "[1i64, 2, 3, 4, 5, 6]" "[1, 2, 5, 0xA0, 0]"
}

fn decode<'a, S: ReadColumn<'a, Owned, T>, T>(payload: &'a [u8], config: Config) -> Result<Vec<T>> {
    ignoring_rest(payload, POSTCARD, &config.checked()?, |reader| {
        reader.refuse_if_canonical("a column on its own cannot be checked")?;
        let (count, mut cells) = S::read(reader)?;
        super::group::Group::of_rows(count).build(reader, || cells.next())
    })
}
