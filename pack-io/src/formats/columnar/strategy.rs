//! The five column codecs, and what each has to do.

use core::ops::Range;

use crate::codec::format::Format;
use crate::codec::raw::{Out, ReadResult, Reader};

/// Any type: the number of cells, then each one.
#[derive(Debug)]
pub enum Generic {}

/// Any `Clone + PartialEq` type: runs of one repeated value, and stretches of different ones.
#[derive(Debug)]
pub enum Rle {}

/// Integers: runs of equal differences.
#[derive(Debug)]
pub enum DeltaRle {}

/// `bool`: the lengths of alternating runs.
#[derive(Debug)]
pub enum BoolRle {}

/// Integers that fit an `i64`: changes of the difference, in as few bits as they need.
#[derive(Debug)]
pub enum DeltaOfDelta {}

/// A strategy that can write a column of `T`, whose cells are written the mode `M`.
#[diagnostic::on_unimplemented(
    message = "the `{Self}` strategy cannot store `{T}`",
    note = "`BoolRle` takes `bool`, `DeltaRle` and `DeltaOfDelta` take integers, and `Rle` takes any `Clone + PartialEq` type"
)]
pub trait WriteColumn<M, T> {
    /// Writes the column's payload.
    fn write<'w, 'c, F: Format>(
        cells: impl ExactSizeIterator<Item = &'c T> + Clone,
        out: Out<'w, F>,
    ) -> Out<'w, F>
    where
        T: 'c;
}

/// A strategy that can read a column of `T`, whose cells are read the mode `M`.
#[diagnostic::on_unimplemented(
    message = "the `{Self}` strategy cannot store `{T}`",
    note = "`BoolRle` takes `bool`, `DeltaRle` and `DeltaOfDelta` take integers, and `Rle` takes any `Clone + PartialEq` type"
)]
pub trait ReadColumn<'a, M, T> {
    /// A whole column that has been checked and paid for, but whose runs are not yet expanded.
    type Checked: Iterator<Item = T>;
    /// A place in a column that is read lazily.
    type Cursor;

    /// Reads the payload that is the rest of `reader`, and returns how many cells it has.
    fn read(reader: &mut Reader<'a, '_>) -> ReadResult<(usize, Self::Checked)>;

    /// Starts on the bytes at `payload` of `reader`'s input, which is a slice.
    fn open(payload: Range<usize>, reader: &mut Reader<'a, '_>) -> ReadResult<Self::Cursor>;

    /// Reads the next cell. `reader` has the same input as before.
    fn next(cursor: &mut Self::Cursor, reader: &mut Reader<'a, '_>) -> ReadResult<Option<T>>;
}

/// A type that the delta strategies take.
#[diagnostic::on_unimplemented(
    message = "`DeltaRle` and `DeltaOfDelta` take integers, not `{Self}`"
)]
pub trait Integer: Copy + TryFrom<i128> + TryFrom<i64> + TryInto<i128> + TryInto<i64> {
    /// Keeps the low bits of `value`.
    fn wrapping_from(value: i128) -> Self;
    /// Adds, and keeps the low bits.
    fn wrapping_step(self, step: Self) -> Self;
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl Integer for $ty {
            #[inline(always)]
            fn wrapping_from(value: i128) -> Self {
                value as Self
            }

            #[inline(always)]
            fn wrapping_step(self, step: Self) -> Self {
                self.wrapping_add(step)
            }
        }
    )*};
}

integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
