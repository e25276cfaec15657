//! What a type calls to read its value from a row.
//!
//! It takes one column after another, as it takes one value after another from native bytes, and
//! counts memory and depth in the same way. A column of another kind than it expects is turned into
//! native bytes for it. What still does not fit is a mismatch.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem::needs_drop;
use core::ops::Range;

use super::emit::Emitter;
use super::{BLOCK, Column, Sequence, parse};
use crate::SerialError;
use crate::codec::batch::{BARE, Kind, SHORT_ARRAY};
use crate::codec::decode::{Former, Frame, Keyed, ReadMode, is_large};
use crate::codec::format::Native;
use crate::codec::raw::lanes::{self, Lanes};
use crate::codec::raw::list::List;
use crate::codec::raw::{ReadFailed, ReadResult, Reader, array_with};

/// With more elements than this to come, it pays to find out whether all are like the first.
const MANY: usize = 64;
/// The most memory that a column keeps for native bytes. It is not counted, and a batch may have many columns.
const KEPT_SCRATCH: usize = 1 << 10;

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
    /// Whether an earlier row has shown that each column is of the kind that it will be asked for. This is
    /// a constant once the type's code is inlined. If it were wrong, a value would be, but nothing worse.
    is_known: bool,
}

impl<'a> Sequence<'a> {
    /// Has `read` take all of the next row.
    #[inline(always)]
    fn read<'s, T>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let at = self.advance(reader)?;
        Row::new(&mut self.columns, at, false).read_all(reader, read)
    }

    /// Takes up to `count` rows that are in one block, and returns their places in it.
    #[inline(always)]
    fn next_rows(&mut self, count: usize, reader: &mut Reader<'_, '_>) -> ReadResult<Range<usize>> {
        if self.at == self.len {
            self.unpack(reader)?;
        }
        let end = self.len.min(self.at.saturating_add(count));
        Ok(core::mem::replace(&mut self.at, end)..end)
    }

    /// Whether a type takes every row as it took the first, and found the kinds that it asked for there.
    fn is_regular(&self) -> bool {
        self.columns.iter().all(|column| match (column.kind, &column.children[..]) {
            _ if column.is_odd => false,
            (Kind::Versioned, [(version, body)]) => {
                column.is_settled && column.word(0) == *version && body.is_regular()
            }
            (kind, _) => !kind.is_branch(),
        })
    }

    /// Takes the next `count` rows, if they are in the block and are each one number that is a `T` as it is.
    #[inline(always)]
    fn take_numbers<'m, M: ReadMode<'m, T>, T>(&mut self, count: usize) -> Option<Box<[T]>> {
        let kind = const { number_kind::<M, T>() }?;
        let (rows, [column]) = (self.at..self.at + count, &self.columns[..]) else { return None };
        if column.kind != kind || rows.end > self.len {
            return None;
        }
        let items = M::SHAPE.copy_lanes(match kind.bits() {
            8 => Lanes::Bytes(column.block.bytes.get(rows)?),
            16 => Lanes::Shorts(column.block.shorts.get(rows)?),
            32 => Lanes::Words(column.block.words.get(rows)?),
            _ => Lanes::Longs(column.block.longs.get(rows)?),
        })?;
        self.at += count;
        Some(items)
    }
}

/// Returns the kind of column whose numbers have the bits of a `T`, if there is one.
const fn number_kind<'a, M: ReadMode<'a, T>, T>() -> Option<Kind> {
    Some(match (M::SHAPE.varint_sign(), size_of::<T>()) {
        (None, _) if !M::SHAPE.is_plain() && !M::SHAPE.is_bool() => return None,
        (None, 1) => Kind::Fixed8,
        // A number's bytes in memory are its encoding only on a little-endian machine.
        (None, _) if cfg!(target_endian = "big") => return None,
        (None, 2) => Kind::Fixed16,
        (None, 4) => Kind::Fixed32,
        (None, 8) => Kind::Fixed64,
        (Some(false), 2) => Kind::Varint16,
        (Some(false), 4) => Kind::Varint32,
        (Some(false), 8) => Kind::Varint64,
        (Some(true), 2) => Kind::Zigzag16,
        (Some(true), 4) => Kind::Zigzag32,
        (Some(true), 8) => Kind::Zigzag64,
        _ => return None,
    })
}

impl Reader<'_, '_> {
    /// Counts the work on `len` bytes that a cell stands for.
    #[inline(never)]
    fn count_work(&mut self, len: usize) -> ReadResult<()> {
        self.budget.cell_bytes = self.budget.cell_bytes.saturating_add(len as u64);
        if self.budget.cell_bytes <= parse::allowance(self) {
            return Ok(());
        }
        Err(self.fail(SerialError::MemoryLimitExceeded { max_memory: self.config.max_memory }))
    }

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
    #[inline(always)]
    fn apart<'b, T>(
        &mut self,
        bytes: &'b [u8],
        read: impl FnOnce(&mut Reader<'b, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        self.count_work(bytes.len())?;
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
        if scratch.capacity() <= KEPT_SCRATCH {
            self.scratch = scratch;
        }
        value
    }

    /// Returns the number of the row `at`, if it is an integer that is written as one of `kind` is, but narrower.
    #[inline(always)]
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
    fn odd_number<T: crate::Deserialize>(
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
    #[inline(always)]
    fn lent<T>(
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

/// One column's part of a row.
pub struct Cell<'c, 'a>(&'c mut Column<'a>, usize);

impl<'a> Cell<'_, 'a> {
    /// Has `read` take the fields of this variant. If the row `is_open_ended`, as the end of an envelope
    /// is, it may leave some.
    #[inline(always)]
    pub fn fields<'s, T>(
        self,
        is_open_ended: bool,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (at, branches_end, columns) = match self.0.variant(self.1) {
            Some(fields) => (fields.advance(reader)?, fields.branches_end, &mut fields.columns[..]),
            None => (0, 0, &mut [][..]),
        };
        let mut row = Row::new(columns, at, false);
        if !is_open_ended {
            return row.read_all(reader, read);
        }
        row.read_some(branches_end, reader, read)
    }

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
impl<'r, 'a> Row<'r, 'a> {
    #[inline(always)]
    fn new(columns: &'r mut [Column<'a>], at: usize, is_known: bool) -> Self {
        Self { columns, next: 0, at, is_known }
    }

    /// Has `read` take all of it.
    #[inline(always)]
    fn read_all<'s, T>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Self, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let mut result = read(self, reader);
        if self.next < self.columns.len() && result.is_ok() {
            result = Err(mismatch(reader));
        }
        result
    }

    /// Has `read` take some of it, and steps over the rest of those before `branches_end`.
    #[inline(always)]
    fn read_some<'s, T>(
        &mut self,
        branches_end: usize,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Self, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let mut result = read(self, reader);
        if self.next < branches_end && result.is_ok() {
            core::hint::cold_path();
            if let Err(fail) = Sequence::skip(&mut self.columns[self.next..], self.at, reader) {
                result = Err(fail);
            }
        }
        result
    }

    #[inline(always)]
    fn take(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<(&mut Column<'a>, usize)> {
        let Some(column) = self.columns.get_mut(self.next) else {
            core::hint::cold_path();
            return Err(mismatch(reader));
        };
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
        odd_cell::<M, T>(column, at, reader)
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
        convert: impl Fn(u64) -> Option<T>,
    ) -> ReadResult<T> {
        let (is_known, (column, at)) = (self.is_known, self.take(reader)?);
        if (is_known || column.kind == kind)
            && let Some(value) = convert(column.block.get(kind, at))
        {
            return Ok(value);
        }
        core::hint::cold_path();
        // A number of the right kind that `convert` refuses is one that the native reader refuses too.
        column.odd_number(kind, at, reader, convert).filter(|_| !is_known).ok_or(ReadFailed)
    }

    #[inline(always)]
    pub(crate) fn text(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<&'a str> {
        let (is_known, (column, at)) = (self.is_known, self.take(reader)?);
        if let Some(text) = column.pieces.texts.block.get(at) {
            return Ok(text);
        }
        core::hint::cold_path();
        if is_known {
            return Err(mismatch(reader));
        }
        odd_text(column, at, reader).ok_or(ReadFailed)
    }

    #[inline(always)]
    pub(crate) fn string(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<Box<str>> {
        let text = self.text(reader)?;
        reader.pay(text.len())?;
        Ok(lanes::copied(text))
    }

    #[inline(always)]
    pub(crate) fn bytes(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<&'a [u8]> {
        let (column, at) = self.take(reader)?;
        match (column.kind, column.pieces.get(at)) {
            (Kind::Bytes | Kind::Text, Some(piece)) => Ok(piece),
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
        self.expect::<M, C>(
            Kind::List,
            reader,
            #[inline(always)]
            |column, at, reader| {
                if column.word(at) == 0 {
                    return Ok(empty());
                }
                let (elements, count) = column.elements(at, reader)?;
                reader.allowed(count as u64)?;
                reader.pay(memory(count))?;
                if elements.is_blank {
                    reader.count_empty(count)?;
                }
                reader.descend()?;
                read(elements, count, reader).inspect(|_| reader.ascend())
            },
        )
    }

    #[inline(always)]
    pub(crate) fn list<M: ReadMode<'a, T> + ReadMode<'a, Vec<T>>, T>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Vec<T>> {
        self.small_list::<M, T>(0, reader)
    }

    /// As [`list`](Self::list), for a type that keeps up to `inline` elements without taking memory.
    #[inline(always)]
    pub(crate) fn small_list<M: ReadMode<'a, T> + ReadMode<'a, Vec<T>>, T>(
        &mut self,
        inline: usize,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Vec<T>> {
        let memory =
            |count: usize| if count > inline { count.saturating_mul(size_of::<T>()) } else { 0 };
        let shape = &<M as ReadMode<'a, T>>::SHAPE;
        if const { <M as ReadMode<'a, T>>::SHAPE.is_byte() && <M as ReadMode<'a, T>>::SHAPE.is_plain() }
            && self.columns.get(self.next).is_some_and(|column| {
                column.pieces.get(self.at).is_some() && column.kind != Kind::Whole
            })
        {
            let bytes = self.bytes(reader)?;
            reader.pay(memory(bytes.len()))?;
            if !bytes.is_empty() {
                reader.descend().map(|()| reader.ascend())?;
            }
            let mut list = List::new(bytes.len(), true);
            shape.copy_many(bytes, &mut list);
            return Ok(list.finish().into());
        }
        self.collection::<M, _>(
            reader,
            memory,
            Vec::new,
            #[inline(always)]
            |elements, count, reader| {
                match elements.take_numbers::<M, T>(count) {
                    Some(numbers) => Ok(numbers),
                    None => items::<M, T>(elements, count, reader),
                }
                .map(Vec::from)
            },
        )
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
            return self.short_array::<M, T, N>(reader);
        }
        self.expect::<M, [T; N]>(Kind::Array, reader, |column, at, reader| {
            match column.elements(at, reader)? {
                (elements, count) if count == N => array_with(|| elements.read(reader, M::row)),
                _ => Err(mismatch(reader)),
            }
        })
    }

    /// With no loop, the places of the columns stay constants.
    #[inline(always)]
    fn short_array<M: ReadMode<'a, T>, T, const N: usize>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<[T; N]> {
        macro_rules! item {
            ($at:literal) => {
                if const { $at < N } { Some(M::row(self, reader)?) } else { None }
            };
        }
        let mut items: [Option<T>; SHORT_ARRAY] = [item!(0), item!(1), item!(2), item!(3)];
        Ok(core::array::from_fn(|at| items[at].take().expect("it has been read")))
    }

    /// Reads an enum's index, and returns it with the way to the variant's fields. If those are left
    /// unread, the batch does not [finish](Sequence::finish).
    #[inline(always)]
    pub fn choice(
        &mut self,
        is_versioned: bool,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<(u64, Cell<'_, 'a>)> {
        // What a variant keeps of a newer message would have to take in any columns behind it.
        let is_followed = is_versioned && self.next + 1 < self.columns.len();
        let (is_known, (column, at)) = (self.is_known, self.take(reader)?);
        if is_known || column.kind != Kind::Choice || is_followed {
            core::hint::cold_path();
            return Err(mismatch(reader));
        }
        Ok((column.word(at).into(), Cell(column, at)))
    }

    /// Returns whether the next column has an envelope of a version of at most `previous`.
    #[inline]
    pub fn is_previous(&self, previous: u32) -> bool {
        let column = self.columns.get(self.next).filter(|column| column.kind == Kind::Versioned);
        column.is_some_and(|column| (1..=previous).contains(&column.word(self.at)))
    }

    /// Reads a versioned type. `read` is given the body and its version.
    #[inline(always)]
    pub fn versioned<'s, M: ReadMode<'a, T>, T>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>, u32) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (is_known, (column, at)) = (self.is_known, self.take(reader)?);
        if is_known {
            let [(version, body)] = &mut column.children[..] else { return Err(mismatch(reader)) };
            let at = body.advance(reader)?;
            return read(&mut Row::new(&mut body.columns, at, true), reader, *version);
        }
        let version = column.word(at);
        if column.kind != Kind::Versioned || version == BARE {
            return odd_cell::<M, T>(column, at, reader);
        }
        Cell(column, at).fields(
            true,
            reader,
            #[inline(always)]
            |row, reader| read(row, reader, version),
        )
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
        // This takes in what was written only for a digest.
        reader.count_work(bytes.capacity() / 2).map(|()| bytes)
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

/// Reads a value from the native bytes of a column that is not of the expected kind.
#[inline(always)]
fn odd_cell<'a, M: ReadMode<'a, T>, T>(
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
fn odd_text<'a>(
    column: &mut Column<'a>,
    at: usize,
    reader: &mut Reader<'a, '_>,
) -> Option<&'a str> {
    column.is_odd = true;
    let (Kind::Bytes | Kind::Text, Some(piece)) = (column.kind, column.pieces.get(at)) else {
        return Cell(column, at).view(reader).ok();
    };
    reader.count_work(piece.len()).ok()?;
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
    while list.missing() > 0 {
        let rows = elements.next_rows(list.missing(), reader)?;
        add_items::<M, T>(&mut list, &mut elements.columns, rows, false, reader)?;
        // Where each element allocates, the checks that this saves do not count.
        if const { !needs_drop::<T>() && !is_large::<T>() }
            && list.missing() > MANY
            && elements.is_regular()
        {
            known_items::<M, T>(&mut list, elements, reader)?;
        }
    }
    Ok(list.finish())
}

#[inline(never)]
fn known_items<'a, M: ReadMode<'a, T>, T>(
    list: &mut List<T>,
    elements: &mut Sequence<'a>,
    reader: &mut Reader<'a, '_>,
) -> ReadResult<()> {
    /// As arguments of their own, these are known not to overlap.
    #[inline(never)]
    fn add<'a, M: ReadMode<'a, T>, T>(
        list: &mut List<T>,
        columns: &mut [Column<'a>],
        rows: Range<usize>,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<()> {
        add_items::<M, T>(list, columns, rows, true, reader)
    }
    while list.missing() > 0 {
        let rows = elements.next_rows(list.missing(), reader)?;
        add::<M, T>(list, &mut elements.columns, rows, reader)?;
    }
    Ok(())
}

#[inline(always)]
fn add_items<'a, M: ReadMode<'a, T>, T>(
    list: &mut List<T>,
    columns: &mut [Column<'a>],
    rows: Range<usize>,
    is_known: bool,
    reader: &mut Reader<'a, '_>,
) -> ReadResult<()> {
    for at in rows {
        let mut row = Row::new(columns, at, is_known);
        if const { is_large::<T>() } {
            reader.read_and_keep(|reader| M::row(&mut row, reader), |item| list.push(item))?;
        } else {
            list.push(M::row(&mut row, reader)?);
        }
        if !is_known && row.next < row.columns.len() {
            return Err(mismatch(reader));
        }
    }
    Ok(())
}
