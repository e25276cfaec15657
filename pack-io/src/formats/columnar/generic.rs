//! The column with no strategy.

use alloc::vec;
use core::ops::Range;

use super::container::WriteMode;
use super::strategy::{Generic, ReadColumn, WriteColumn};
use crate::codec::decode::ReadMode;
use crate::codec::format::{Format, Native};
use crate::codec::raw::{Out, ReadResult, Reader};

impl<M: WriteMode<T>, T> WriteColumn<M, T> for Generic {
    #[inline]
    fn write<'w, 'c, F: Format>(
        cells: impl ExactSizeIterator<Item = &'c T> + Clone,
        out: Out<'w, F>,
    ) -> Out<'w, F>
    where
        T: 'c,
    {
        let out = out.length(cells.len());
        cells.fold(out, |out, cell| M::write(cell, out))
    }
}

impl<'a, M: ReadMode<'a, T>, T> ReadColumn<'a, M, T> for Generic {
    type Checked = vec::IntoIter<T>;
    /// The bytes and the cells that are left.
    type Cursor = (Range<usize>, usize);

    #[inline]
    fn read(reader: &mut Reader<'a, '_>) -> ReadResult<(usize, Self::Checked)> {
        reader.list::<Native, M, T>().map(|cells| (cells.len(), cells.into_iter()))
    }

    fn open(mut payload: Range<usize>, reader: &mut Reader<'a, '_>) -> ReadResult<Self::Cursor> {
        let count = reader.visit(&mut payload, |reader| reader.count())?;
        if const { M::SHAPE.facts().min(true) == 0 } && payload.is_empty() {
            reader.count_empty(count)?;
        }
        Ok((payload, count))
    }

    #[inline(always)]
    fn next(
        (rest, missing): &mut Self::Cursor,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<T>> {
        let Some(fewer) = missing.checked_sub(1) else { return Ok(None) };
        *missing = fewer;
        if const { M::SHAPE.is_plain() }
            && rest.len() >= size_of::<T>()
            && let Some(bytes) = reader.arrived().get(rest.start..rest.start + size_of::<T>())
        {
            rest.start += size_of::<T>();
            return Ok(Some(M::SHAPE.copy_one(bytes)));
        }
        reader.visit(rest, M::read::<Native>).map(Some)
    }
}
