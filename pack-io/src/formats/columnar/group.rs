//! The layout that tables and containers share: a count of elements, the required ones in order,
//! then each optional one as its index and a length-prefixed value.

use alloc::vec::Vec;
use core::ops::Range;

use super::strategy::{ReadColumn, WriteColumn};
use crate::SerialError;
use crate::codec::decode::ReadMode;
use crate::codec::format::{Format, Native};
use crate::codec::raw::list::List;
use crate::codec::raw::{Cursor, Out, ReadResult, Reader};

pub(crate) const UNEQUAL: SerialError =
    SerialError::InvalidValue { kind: "columns of unequal length" };

impl<'w, F: Format> Out<'w, F> {
    /// Starts a table of `count` fields.
    #[inline]
    pub fn table(self, count: usize) -> Self {
        self.admit("a columnar table").length(count)
    }

    /// Writes an optional element.
    #[inline]
    pub fn optional(self, index: u32, write: impl for<'x> Fn(Out<'x, F>) -> Out<'x, F>) -> Self {
        self.varint::<32>(index.into()).measured(write)
    }

    /// Writes a column, with its length in front.
    #[inline]
    pub fn column<'c, S: WriteColumn<M, T>, M, T: 'c>(
        self,
        cells: impl ExactSizeIterator<Item = &'c T> + Clone,
    ) -> Self {
        self.measured(|out| S::write(cells.clone(), out))
    }
}

/// A table or container that is being read.
#[derive(Debug)]
pub struct Group {
    /// The elements that are still to come.
    missing: usize,
    /// The number of rows, once a column or the keys have told it.
    rows: Option<usize>,
    /// Whether a column was read, and whether one was skipped.
    known: bool,
    unknown: bool,
}

#[allow(missing_docs)]
impl Group {
    pub(super) fn open(reader: &mut Reader<'_, '_>) -> ReadResult<Self> {
        Ok(Self { missing: reader.count()?, rows: None, known: false, unknown: false })
    }

    /// Makes a group whose one column has been read.
    pub(super) fn of_rows(count: usize) -> Self {
        Self { missing: 0, rows: Some(count), known: true, unknown: false }
    }

    pub fn open_table<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Self> {
        reader.admit::<F>("a columnar table")?;
        Self::open(reader)
    }

    /// Accounts for an element that has to be there.
    pub fn require(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        self.missing = reader.valid(self.missing.checked_sub(1), "table with too few fields")?;
        Ok(())
    }

    /// Reads a table's field or a map's keys.
    #[inline]
    pub fn value<'a, M: ReadMode<'a, T>, T>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        M::read::<Native>(reader)
    }

    /// Hands each optional element to `read`, which says whether it knows the index.
    #[inline]
    pub fn optionals<'a, 's>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        mut read: impl FnMut(&mut Self, u64, &mut Reader<'a, 's>) -> ReadResult<bool>,
    ) -> ReadResult<()> {
        for _ in 0..core::mem::take(&mut self.missing) {
            let index = reader.varint::<64>()?;
            let known = reader.blob(|reader| read(self, index, reader))?;
            self.unknown |= !known;
        }
        Ok(())
    }

    pub(super) fn expect_rows(
        &mut self,
        count: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        self.known = true;
        if *self.rows.get_or_insert(count) == count { Ok(()) } else { Err(reader.fail(UNEQUAL)) }
    }

    /// Reads a whole column.
    #[inline]
    pub fn column<'a, S: ReadColumn<'a, M, T>, M, T>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<S::Checked> {
        let (count, cells) = reader.blob(S::read)?;
        self.expect_rows(count, reader).map(|()| cells)
    }

    /// Steps over a column, and returns a cursor for reading it lazily.
    pub fn cursor<'a, S: ReadColumn<'a, M, T>, M, T>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<S::Cursor> {
        self.known = true;
        let payload: Range<usize> =
            reader.blob(|reader| Ok(reader.offset()..reader.offset() + reader.left()))?;
        S::open(payload, reader)
    }

    /// Fails if there may be rows, but only columns that this type lacks could say how many.
    pub fn finish(&self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        reader.valid((self.known || !self.unknown).then_some(()), "rows with no known column")
    }

    /// Pays for all the rows, and only then makes them.
    #[inline(always)]
    pub fn build<R>(
        self,
        reader: &mut Reader<'_, '_>,
        mut row: impl FnMut() -> Option<R>,
    ) -> ReadResult<Vec<R>> {
        self.finish(reader)?;
        let count = self.rows.unwrap_or(0);
        let bytes = count.saturating_mul(size_of::<R>());
        reader.pay_for_rows(bytes)?;
        reader.expect_allocatable(bytes)?;
        if size_of::<R>() == 0 {
            reader.count_empty(count)?;
        }
        let mut rows = List::new(count, true);
        while rows.missing() > 0 {
            // Each column has been counted, so this cannot fail.
            let Some(row) = row() else { return Err(reader.fail(UNEQUAL)) };
            rows.push(row);
        }
        Ok(rows.finish().into())
    }

    /// In canonical mode, fails unless the table since `start` is what `write` writes.
    #[inline]
    pub fn expect_canonical(
        reader: &mut Reader<'_, '_>,
        start: usize,
        write: &dyn for<'w> Fn(Cursor<'w>) -> Cursor<'w>,
    ) -> ReadResult<()> {
        reader.expect_written(
            start..reader.offset(),
            write,
            "a table is not laid out as its writer would",
        )
    }
}

/// Sees whether the columns of a lazily read row all go on or all end.
#[derive(Debug, Default)]
pub struct Tally {
    some: bool,
    none: bool,
}

#[allow(missing_docs)]
impl Tally {
    #[inline(always)]
    pub fn next<'a, S: ReadColumn<'a, M, T>, M, T>(
        &mut self,
        cursor: &mut S::Cursor,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<T>> {
        let cell = S::next(cursor, reader)?;
        self.some |= cell.is_some();
        self.none |= cell.is_none();
        Ok(cell)
    }

    #[inline(always)]
    pub fn finish<R>(
        self,
        reader: &mut Reader<'_, '_>,
        row: impl FnOnce() -> Option<R>,
    ) -> ReadResult<Option<R>> {
        match self {
            Self { some: true, none: false } => Ok(row()),
            Self { some: true, none: true } => Err(reader.fail(UNEQUAL)),
            Self { some: false, .. } => Ok(None),
        }
    }
}
