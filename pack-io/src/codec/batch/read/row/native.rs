//! Reading a value from a cell's native bytes, where its column does not have it as the type asks.

use alloc::vec::Vec;

use super::{Cell, mismatch};
use crate::SerialError;
use crate::codec::batch::read::Column;
use crate::codec::batch::read::emit::Emitter;
use crate::codec::batch::{BARE, Kind};
use crate::codec::decode::ReadMode;
use crate::codec::raw::{ReadFailed, ReadResult, Reader};

/// The most memory that a column keeps for native bytes. It is not counted, and a batch may have many columns.
const KEPT_SCRATCH: usize = 1 << 10;

impl Reader<'_, '_> {
    /// Fails for a cell whose value has failed with `error`. If that is for lack of bytes, it may go on in the next.
    #[cold]
    fn fail_in_cell(&mut self, error: SerialError) -> ReadFailed {
        match error {
            SerialError::UnexpectedEof { .. } => mismatch(self),
            SerialError::InvalidLength { declared, .. }
                if declared <= self.config.max_alloc as u64 =>
            {
                mismatch(self)
            }
            error => self.fail(error),
        }
    }

    /// Has `read` take all of `bytes`, under what is left of this reader's limits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apart<'b, T>(
        &mut self,
        bytes: &'b [u8],
        read: impl FnOnce(&mut Reader<'b, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        self.count_work(bytes.len() as u64)?;
        let mut inner = Reader::over(bytes, 0, self.config);
        inner.budget = self.budget;
        let result = read(&mut inner);
        self.budget = inner.budget;
        match result {
            Ok(value) if inner.remaining() == 0 => Ok(value),
            Ok(_) => Err(mismatch(self)),
            Err(fail) => Err(self.fail_in_cell(inner.take_error(fail))),
        }
    }
}

impl<'a> Column<'a> {
    /// Returns the native bytes of the row `at`. They are in `scratch` unless the batch has them as they are.
    #[inline(never)]
    fn native<'b>(
        &'b mut self,
        at: usize,
        scratch: &'b mut Vec<u8>,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<&'b [u8]> {
        match (self.kind, self.as_it_is(at, reader)?) {
            (_, Some(piece)) => Ok(piece),
            (Kind::Digest, _) => Err(mismatch(reader)),
            _ => {
                self.expect_affordable(reader)?;
                Emitter::new(scratch).cell(self, at, reader).map(|()| &scratch[..])
            }
        }
    }

    /// Reads an owned value from the native bytes of the row `at`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn owned<T>(
        &mut self,
        at: usize,
        reader: &mut Reader<'_, '_>,
        read: impl FnOnce(&mut Reader<'_, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let mut scratch = core::mem::take(&mut self.scratch);
        scratch.clear();
        let value =
            self.native(at, &mut scratch, reader).and_then(|bytes| reader.apart(bytes, read));
        if scratch.capacity() <= KEPT_SCRATCH {
            self.scratch = scratch;
        }
        value
    }

    /// Returns the number of the row `at`, if it is an integer that is written as one of `kind` is, but narrower.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn widened(&self, kind: Kind, at: usize) -> Option<u64> {
        let number = self.block.get(self.kind, at);
        match (self.kind, kind) {
            (Kind::Varint16, Kind::Varint32)
            | (Kind::Varint16 | Kind::Varint32, Kind::Varint64) => Some(number),
            (Kind::Zigzag16, Kind::Zigzag32 | Kind::Zigzag64) => Some(number as i16 as u64),
            (Kind::Zigzag32, Kind::Zigzag64) => Some(number as i32 as u64),
            _ => None,
        }
    }

    /// Reads a number that the column does not simply have.
    #[cold]
    #[inline(never)]
    pub(super) fn odd_number<T: crate::Deserialize>(
        &mut self,
        kind: Kind,
        at: usize,
        reader: &mut Reader<'_, '_>,
        convert: impl Fn(u64) -> Option<T>,
    ) -> Option<T> {
        self.is_odd = true;
        self.widened(kind, at).and_then(convert).or_else(|| Cell(self, at).owned(reader).ok())
    }

    /// Reads a view from the native bytes of the row `at`, which the batch must have as they are.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn lent<T>(
        &mut self,
        at: usize,
        reader: &mut Reader<'_, '_>,
        read: impl FnOnce(&mut Reader<'a, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        match self.as_it_is(at, reader)? {
            Some(piece) => reader.apart(piece, read),
            None => Err(mismatch(reader)),
        }
    }

    /// Takes the native bytes of the row `at`, if the batch has them in one piece.
    #[inline(never)]
    fn as_it_is(&mut self, at: usize, reader: &mut Reader<'_, '_>) -> ReadResult<Option<&'a [u8]>> {
        if self.kind == Kind::Whole {
            return Ok(self.pieces.get(at));
        }
        let is_bare = self.kind == Kind::Versioned && self.word(at) == BARE;
        match self.variant(at).filter(|_| is_bare) {
            Some(bare) if matches!(bare.columns[..], [Column { kind: Kind::Whole, .. }]) => {
                let at = bare.advance(reader)?;
                Ok(bare.columns[0].pieces.get(at))
            }
            _ => Ok(None),
        }
    }
}

/// Reads a value from the native bytes of a column that is not of the expected kind.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn odd_cell<'a, M: ReadMode<'a, T>, T>(
    column: &mut Column<'a>,
    at: usize,
    reader: &mut Reader<'a, '_>,
) -> ReadResult<T> {
    /// If this returned the value, the usual path would have to put its own in memory too.
    #[cold]
    #[inline(never)]
    fn read<'a, M: ReadMode<'a, T>, T>(
        cell: Cell<'_, 'a>,
        reader: &mut Reader<'a, '_>,
        value: &mut Option<T>,
    ) {
        cell.0.is_odd = true;
        *value = M::cell(cell, reader).ok();
    }
    let mut value = None;
    read::<M, T>(Cell(column, at), reader, &mut value);
    value.ok_or(ReadFailed)
}

/// Reads a string from a column that does not have it as text.
#[cold]
#[inline(never)]
pub(super) fn odd_text<'a>(
    column: &mut Column<'a>,
    at: usize,
    reader: &mut Reader<'a, '_>,
) -> Option<&'a str> {
    column.is_odd = true;
    let (Kind::Bytes | Kind::Text, Some(piece)) = (column.kind, column.pieces.get(at)) else {
        return Cell(column, at).view(reader).ok();
    };
    reader.count_work(piece.len() as u64).ok()?;
    reader.check(str::from_utf8(piece).map_err(|_| SerialError::InvalidUtf8)).ok()
}
