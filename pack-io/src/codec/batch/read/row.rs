//! What a type calls to read its value from a row.
//!
//! It takes one column after another, as it takes one value after another from native bytes, and
//! counts memory and depth in the same way. A column of another kind than it expects is turned into
//! native bytes for it. What still does not fit is a mismatch.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::emit::Emitter;
use super::{BLOCK, Column, Sequence, parse};
use crate::SerialError;
use crate::codec::batch::{BARE, Kind, SHORT_ARRAY};
use crate::codec::decode::{Former, Frame, Keyed, ReadMode, is_large};
use crate::codec::format::Native;
use crate::codec::raw::list::List;
use crate::codec::raw::{ReadFailed, ReadResult, Reader, array_with};

/// Only a view fails with this. An owned value is then read from the native bytes of the whole batch.
#[cold]
#[inline(never)]
fn mismatch(reader: &mut Reader<'_, '_>) -> ReadFailed {
    reader.fail(SerialError::ColumnMismatch)
}

/// Reads the batch that is all of the reader's input.
#[inline(always)]
pub(crate) fn read_rows<'a, M: ReadMode<'a, T>, T>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
    let mut root = parse::batch(reader)?;
    let value = root.read(reader, M::row)?;
    root.finish(reader).map(|()| value)
}

/// One row of a sequence, and the next of its columns.
pub struct Row<'r, 'a> {
    columns: &'r mut [Column<'a>],
    next: usize,
    /// The row's place in the block.
    at: usize,
}

impl<'a> Sequence<'a> {
    /// Has `read` take all of the next row.
    #[inline(always)]
    fn read<'s, T>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        self.read_body(false, reader, read)
    }

    /// As [`read`](Self::read). If the row `is_open_ended`, as the end of an envelope is, `read` may leave some of it.
    #[inline(always)]
    fn read_body<'s, T>(
        &mut self,
        is_open_ended: bool,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let at = self.advance(reader)?;
        let mut row = Row { columns: &mut self.columns, next: 0, at };
        let value = read(&mut row, reader)?;
        if !is_open_ended && row.next < row.columns.len() {
            return Err(mismatch(reader));
        } else if is_open_ended && row.next < self.branches_end {
            Self::skip(&mut row.columns[row.next..], at, reader)?;
        }
        Ok(value)
    }
}

impl Reader<'_, '_> {
    /// Has `read` take all of `bytes`, under what is left of this reader's limits.
    #[inline(always)]
    fn apart<'b, T>(
        &mut self,
        bytes: &'b [u8],
        read: impl FnOnce(&mut Reader<'b, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let mut inner = Reader::over(bytes, 0, self.config);
        inner.budget = self.budget;
        let result = read(&mut inner);
        self.budget = inner.budget;
        match result {
            Ok(value) if inner.remaining() == 0 => Ok(value),
            Ok(_) => Err(mismatch(self)),
            Err(fail) => Err(self.fail(inner.take_error(fail))),
        }
    }
}

impl<'a> Column<'a> {
    /// Returns the native bytes of the row `at`, which are in `scratch` unless the batch has them as they are.
    #[inline(never)]
    fn native<'b>(
        &'b mut self,
        at: usize,
        scratch: &'b mut Vec<u8>,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<&'b [u8]> {
        match (self.kind, self.pieces.get(at)) {
            (Kind::Whole, Some(piece)) => Ok(piece),
            (Kind::Digest, _) => Err(mismatch(reader)),
            _ => Emitter::new(scratch, reader).cell(self, at, reader).map(|()| &scratch[..]),
        }
    }

    /// Reads an owned value from the native bytes of the row `at`.
    #[inline(always)]
    fn owned<T>(
        &mut self,
        at: usize,
        reader: &mut Reader<'_, '_>,
        read: impl FnOnce(&mut Reader<'_, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let mut scratch = core::mem::take(&mut self.scratch);
        scratch.clear();
        let value =
            self.native(at, &mut scratch, reader).and_then(|bytes| reader.apart(bytes, read));
        self.scratch = scratch;
        value
    }

    /// Reads a view from the native bytes of the row `at`, which the batch must have as they are.
    #[inline(always)]
    fn lent<T>(
        &self,
        at: usize,
        reader: &mut Reader<'_, '_>,
        read: impl FnOnce(&mut Reader<'a, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        match (self.kind, self.pieces.get(at)) {
            (Kind::Whole, Some(piece)) => reader.apart(piece, read),
            _ => Err(mismatch(reader)),
        }
    }
}

/// One column's part of a row.
pub struct Cell<'c, 'a>(&'c mut Column<'a>, usize);

impl<'a> Cell<'_, 'a> {
    /// Reads a `T` from its native bytes.
    #[inline(never)]
    pub(crate) fn owned<T: crate::Deserialize>(self, reader: &mut Reader<'_, '_>) -> ReadResult<T> {
        self.0.owned(self.1, reader, |reader| reader.owned::<Native, T>())
    }

    /// Reads a `T` from its native bytes.
    #[inline(never)]
    pub(crate) fn view<T: crate::DeserializeView<'a>>(
        self,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<T> {
        self.0.lent(self.1, reader, |reader| reader.view())
    }
}

#[allow(missing_docs)]
impl<'a> Row<'_, 'a> {
    #[inline(always)]
    fn take(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<(&mut Column<'a>, usize)> {
        let column = self.columns.get_mut(self.next).ok_or_else(|| mismatch(reader))?;
        self.next += 1;
        Ok((column, self.at % BLOCK))
    }

    /// Reads the next column by `read` if it is of this `kind`, and otherwise from its native bytes.
    #[inline(always)]
    fn expect<'s, M: ReadMode<'a, T>, T>(
        &mut self,
        kind: Kind,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Column<'a>, usize, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        if column.kind == kind {
            return read(column, at, reader);
        }
        core::hint::cold_path();
        M::cell(Cell(column, at), reader)
    }

    /// Reads a type that takes one column of any kind.
    #[inline(always)]
    pub(crate) fn any<M: ReadMode<'a, T>, T>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        M::cell(Cell(column, at), reader)
    }

    /// Reads a `whole` field of an owned value.
    #[inline(always)]
    pub fn whole<T>(
        &mut self,
        reader: &mut Reader<'_, '_>,
        read: impl FnOnce(&mut Reader<'_, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        column.owned(at, reader, read)
    }

    /// Reads a `whole` field of a view.
    #[inline(always)]
    pub fn lent<T>(
        &mut self,
        reader: &mut Reader<'_, '_>,
        read: impl FnOnce(&mut Reader<'a, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        column.lent(at, reader, read)
    }

    /// Gives up on the columns.
    pub fn mismatch<T>(reader: &mut Reader<'_, '_>) -> ReadResult<T> {
        Err(mismatch(reader))
    }

    /// Reads a number. `convert` may leave it to the native reader, which then says what is wrong.
    #[inline(always)]
    pub(crate) fn number<T: crate::Deserialize>(
        &mut self,
        kind: Kind,
        reader: &mut Reader<'a, '_>,
        convert: impl FnOnce(u64) -> Option<T>,
    ) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        let number = if kind.bits() == 64 {
            column.wide.get(at).copied()
        } else {
            Some(column.narrow[at].into())
        };
        match number.filter(|_| column.kind == kind).and_then(convert) {
            Some(value) => Ok(value),
            None => {
                core::hint::cold_path();
                // By way of an `Option`, the value of the usual path stays in a register.
                Cell(column, at).owned::<T>(reader).ok().ok_or(ReadFailed)
            }
        }
    }

    #[inline(always)]
    pub(crate) fn text(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<&'a str> {
        let (column, at) = self.take(reader)?;
        match column.pieces.texts.block.get(at) {
            Some(text) if text.len() <= reader.config.max_alloc => Ok(text),
            _ => odd_text(column, at, reader).ok_or(ReadFailed),
        }
    }

    #[inline(always)]
    pub(crate) fn string(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<Box<str>> {
        let text = self.text(reader)?;
        reader.pay(text.len())?;
        Ok(text.into())
    }

    #[inline(always)]
    pub(crate) fn bytes(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<&'a [u8]> {
        let (column, at) = self.take(reader)?;
        match (column.kind, column.pieces.get(at)) {
            (Kind::Bytes | Kind::Text, Some(piece)) => {
                reader.allowed(piece.len() as u64).map(|_| piece)
            }
            _ => Cell(column, at).view(reader),
        }
    }

    /// Reads a list. `read` is given the sequence of its elements and their count, which is not zero
    /// and has been counted with the `memory` that they take.
    #[inline(always)]
    fn collection<'s, M: ReadMode<'a, C>, C>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        memory: impl FnOnce(usize) -> usize,
        empty: impl FnOnce() -> C,
        read: impl FnOnce(&mut Sequence<'a>, usize, &mut Reader<'a, 's>) -> ReadResult<C>,
    ) -> ReadResult<C> {
        self.expect::<M, C>(Kind::List, reader, |column, at, reader| {
            if column.narrow[at] == 0 {
                return Ok(empty());
            }
            let (elements, count) = column.elements(at, reader)?;
            reader.allowed(count as u64)?;
            reader.pay(memory(count))?;
            reader.descend()?;
            read(elements, count, reader).inspect(|_| reader.ascend())
        })
    }

    #[inline(always)]
    pub(crate) fn list<M: ReadMode<'a, T> + ReadMode<'a, Vec<T>>, T>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Vec<T>> {
        let shape = &<M as ReadMode<'a, T>>::SHAPE;
        if const { <M as ReadMode<'a, T>>::SHAPE.is_byte() && <M as ReadMode<'a, T>>::SHAPE.is_plain() }
            && self.columns.get(self.next).is_some_and(|column| {
                column.pieces.get(self.at).is_some() && column.kind != Kind::Whole
            })
        {
            let bytes = self.bytes(reader)?;
            reader.pay(bytes.len())?;
            let mut list = List::new(bytes.len(), true);
            shape.copy_many(bytes, &mut list);
            return Ok(list.finish().into());
        }
        let memory = |count: usize| count.saturating_mul(size_of::<T>());
        self.collection::<M, _>(reader, memory, Vec::new, |elements, count, reader| {
            items::<M, T>(elements, count, reader).map(Vec::from)
        })
    }

    #[inline]
    pub(crate) fn keyed<'s, M: ReadMode<'a, C>, K, V, C: Keyed<K, V>>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        read: impl Fn(&mut Row<'_, 'a>, &mut Reader<'a, 's>) -> ReadResult<(K, V)>,
    ) -> ReadResult<C> {
        self.collection::<M, C>(
            reader,
            C::memory,
            || C::with_room(0),
            |rows, count, reader| {
                let (mut entries, (in_debug, optimized)) = (C::with_room(count), C::copies(count));
                for _ in 0..count {
                    reader.with_stack_for::<(K, V), _>(
                        Frame::holding::<(K, V)>(in_debug, optimized),
                        |reader| {
                            rows.read(reader, &read).map(|(key, value)| entries.add(key, value))
                        },
                    )?;
                }
                Ok(entries)
            },
        )
    }

    #[inline(always)]
    pub(crate) fn array<M: ReadMode<'a, T> + ReadMode<'a, [T; N]>, T, const N: usize>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<[T; N]> {
        if const { N <= SHORT_ARRAY } {
            return array_with(|| M::row(self, reader));
        }
        self.expect::<M, [T; N]>(Kind::Array, reader, |column, at, reader| {
            match column.elements(at, reader)? {
                (elements, count) if count == N => array_with(|| elements.read(reader, M::row)),
                _ => Err(mismatch(reader)),
            }
        })
    }

    /// Reads an enum. `read` is given the variant's index and its fields, of which it may leave some
    /// if the enum `is_versioned`.
    #[inline(always)]
    pub fn choice<'s, T>(
        &mut self,
        is_versioned: bool,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>, u64) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        if column.kind != Kind::Choice {
            return Err(mismatch(reader));
        }
        let (index, fields) = column.variant(at, reader)?;
        let value =
            fields.read_body(is_versioned, reader, |row, reader| read(row, reader, index))?;
        // What a variant keeps of a newer message would have to take in any columns behind it.
        if is_versioned && self.next < self.columns.len() {
            Err(mismatch(reader))
        } else {
            Ok(value)
        }
    }

    /// Returns whether the next column has an envelope of a version of at most `previous`.
    #[inline]
    pub fn is_previous(&self, previous: u32) -> bool {
        let column = self.columns.get(self.next).filter(|column| column.kind == Kind::Versioned);
        let variant =
            column.and_then(|column| column.children.get(column.narrow[self.at % BLOCK] as usize));
        variant.is_some_and(|(version, _)| (1..=previous.into()).contains(version))
    }

    /// Reads a versioned type. `read` is given the body and its version.
    #[inline(always)]
    pub fn versioned<'s, M: ReadMode<'a, T>, T>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>, u32) -> ReadResult<T>,
    ) -> ReadResult<T> {
        self.expect::<M, T>(Kind::Versioned, reader, |column, at, reader| {
            match column.variant(at, reader)? {
                (BARE, bare) => {
                    core::hint::cold_path();
                    bare.read(reader, |row, reader| row.any::<M, T>(reader))
                }
                (version, body) => {
                    body.read_body(true, reader, |row, reader| read(row, reader, version as u32))
                }
            }
        })
    }

    /// Takes the rest of the row, and returns its native bytes.
    #[inline(never)]
    pub(crate) fn rest(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<Vec<u8>> {
        let (first, mut bytes) =
            (core::mem::replace(&mut self.next, self.columns.len()), Vec::new());
        // The sequences of a column that has been read cannot go back for its digest.
        let is_spent = |column: &Column<'_>| {
            column.digested_at >= Some(first)
                && (column.kind.is_branch() || column.kind == Kind::Digest)
        };
        if self.columns[..first].iter().any(is_spent) {
            return Err(mismatch(reader));
        }
        Emitter::new(&mut bytes, reader).row(self.columns, first, self.at, reader)?;
        Ok(bytes)
    }

    /// Reads an old slot of a field with `was`, if the row has it.
    #[inline(always)]
    pub fn former<'s, T>(
        &mut self,
        is_there: bool,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Self, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<Option<Former<T>>> {
        let first = self.next;
        if is_there {
            read(self, reader).map(|value| Some(Former::in_columns(value, first..self.next)))
        } else {
            Ok(None)
        }
    }

    /// Reads the digest of `former`, if the row has it. A column of digests says that no slot was edited.
    #[inline(always)]
    pub fn digest<T>(
        &mut self,
        is_there: bool,
        former: &Option<Former<T>>,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<Option<u32>> {
        if !is_there {
            return Ok(None);
        }
        let (column, _) = self.take(reader)?;
        let digest = former.as_ref().and_then(|former| former.digest_of(&column.span));
        digest.filter(|_| column.kind == Kind::Digest).map(Some).ok_or_else(|| mismatch(reader))
    }
}

/// Reads a string from a column that does not have it as text within the limit.
#[cold]
#[inline(never)]
fn odd_text<'a>(
    column: &mut Column<'a>,
    at: usize,
    reader: &mut Reader<'a, '_>,
) -> Option<&'a str> {
    let (Kind::Bytes | Kind::Text, Some(piece)) = (column.kind, column.pieces.get(at)) else {
        return Cell(column, at).view(reader).ok();
    };
    reader.allowed(piece.len() as u64).ok()?;
    reader.check(str::from_utf8(piece).map_err(|_| SerialError::InvalidUtf8)).ok()
}

/// Reads `count` elements, whose memory has been counted.
#[inline]
fn items<'a, M: ReadMode<'a, T>, T>(
    elements: &mut Sequence<'a>,
    count: usize,
    reader: &mut Reader<'a, '_>,
) -> ReadResult<Box<[T]>> {
    let mut list = List::new(count, true);
    while list.wants_more() {
        if const { is_large::<T>() } {
            reader.read_and_keep(|reader| elements.read(reader, M::row), |item| list.push(item))?;
        } else {
            list.push(elements.read(reader, M::row)?);
        }
    }
    Ok(list.finish())
}
