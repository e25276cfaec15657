//! What a type calls to read its value from a row.
//!
//! It takes one column after another, as it takes one value after another from native bytes, and
//! counts memory and depth in the same way. A column of another kind than it expects is turned into
//! native bytes for it. What still does not fit is a mismatch.
//!
//! A debug build inlines none of this, since it would give each variant's locals room of their own in one frame.

mod items;
mod native;

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::emit::Emitter;
use super::{BLOCK, Column, Sequence, parse};
use crate::SerialError;
use crate::codec::batch::{BARE, Kind, SHORT_ARRAY};
use crate::codec::decode::{Former, Keyed, ReadMode};
use crate::codec::format::Native;
use crate::codec::raw::lanes;
use crate::codec::raw::list::List;
use crate::codec::raw::{ReadFailed, ReadResult, Reader, array_with};
use items::items;
use native::{odd_cell, odd_text};

/// Only a view fails with this. An owned value is then read from the native bytes of the whole batch.
#[cold]
#[inline(never)]
fn mismatch(reader: &mut Reader<'_, '_>) -> ReadFailed {
    reader.fail(SerialError::ColumnMismatch)
}

/// Reads the batch that is all of the reader's input.
#[cfg_attr(not(debug_assertions), inline(always))]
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<'s, T>(
        &mut self,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let at = self.advance(reader)?;
        Row::new(&mut self.columns, at, false).read_all(reader, read)
    }
}

/// The envelope that a row is the end of.
#[derive(Debug, Clone, Copy)]
pub struct Envelope {
    /// The version of the message.
    pub version: u32,
    /// The last version of which the type has to take all.
    pub known: u32,
}

/// One column's part of a row.
pub struct Cell<'c, 'a>(&'c mut Column<'a>, usize);

impl<'a> Cell<'_, 'a> {
    /// Has `read` take the fields of this variant. If they end an `envelope`, it may leave some.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fields<'s, T>(
        self,
        envelope: Option<Envelope>,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Row<'_, 'a>, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (at, branches_end, columns) = match self.0.variant(self.1) {
            Some(fields) => (fields.advance(reader)?, fields.branches_end, &mut fields.columns[..]),
            None => (0, 0, &mut [][..]),
        };
        let mut row = Row::new(columns, at, false);
        match envelope {
            Some(envelope) => row.read_some(envelope, branches_end, reader, read),
            None => row.read_all(reader, read),
        }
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(columns: &'r mut [Column<'a>], at: usize, is_known: bool) -> Self {
        Self { columns, next: 0, at, is_known }
    }

    /// Has `read` take all of it.
    #[cfg_attr(not(debug_assertions), inline(always))]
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

    /// Has `read` take some of it. Of a newer message, it steps over the rest of those before `branches_end`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_some<'s, T>(
        &mut self,
        Envelope { version, known }: Envelope,
        branches_end: usize,
        reader: &mut Reader<'a, 's>,
        read: impl FnOnce(&mut Self, &mut Reader<'a, 's>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let mut result = read(self, reader);
        if self.next < self.columns.len()
            && (version <= known || self.next < branches_end)
            && result.is_ok()
        {
            core::hint::cold_path();
            let ended = if version <= known {
                Row { columns: self.columns, ..*self }.expect_no_bytes(version, reader)
            } else {
                // A row that is taken on trust would not step over them.
                self.columns[self.next].is_odd = true;
                Sequence::skip(&mut self.columns[self.next..], self.at, reader)
            };
            if let Err(fail) = ended {
                result = Err(fail);
            }
        }
        result
    }

    /// Fails if the columns that are left have any native bytes in this row.
    #[inline(never)]
    fn expect_no_bytes(mut self, version: u32, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        // They may have some in a later row, so no row is taken on trust.
        self.columns[self.next].is_odd = true;
        match self.rest(reader)?.len() {
            0 => Ok(()),
            remaining => Err(reader.fail(SerialError::SpareBytes { version, remaining })),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<(&mut Column<'a>, usize)> {
        let Some(column) = self.columns.get_mut(self.next) else {
            core::hint::cold_path();
            return Err(mismatch(reader));
        };
        self.next += 1;
        Ok((column, self.at % BLOCK))
    }

    /// Reads the next column by `read` if it is of this `kind`, and otherwise from its native bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn any<M: ReadMode<'a, T>, T>(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        M::cell(Cell(column, at), reader)
    }

    /// Reads a `whole` field of an owned value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn whole<T>(
        &mut self,
        reader: &mut Reader<'_, '_>,
        read: impl FnOnce(&mut Reader<'_, '_>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (column, at) = self.take(reader)?;
        column.owned(at, reader, read)
    }

    /// Reads a `whole` field of a view.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn number<T: crate::Deserialize>(
        &mut self,
        kind: Kind,
        reader: &mut Reader<'a, '_>,
        convert: impl Fn(u64) -> Option<T>,
    ) -> ReadResult<T> {
        let (is_known, (column, at)) = (self.is_known, self.take(reader)?);
        if (is_known || column.block_kind == kind)
            && let Some(value) = convert(column.block.get(kind, at))
        {
            return Ok(value);
        }
        core::hint::cold_path();
        // A number of the right kind that `convert` refuses is one that the native reader refuses too.
        column.odd_number(kind, at, reader, convert).filter(|_| !is_known).ok_or(ReadFailed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn string(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<Box<str>> {
        let text = self.text(reader)?;
        reader.pay(reader.allocation(text.len()))?;
        Ok(lanes::copied(text))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn bytes(&mut self, reader: &mut Reader<'a, '_>) -> ReadResult<&'a [u8]> {
        let (column, at) = self.take(reader)?;
        match (column.kind, column.pieces.get(at)) {
            (Kind::Bytes | Kind::Text, Some(piece)) => Ok(piece),
            _ => Cell(column, at).view(reader),
        }
    }

    /// Reads a list. `read` is given the sequence of its elements and their count, which is not zero
    /// and has been counted with the `memory` that they take.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
            #[cfg_attr(not(debug_assertions), inline(always))]
            |column, at, reader| {
                if column.word(at) == 0 {
                    return Ok(empty());
                }
                let (elements, count) = column.elements(at, reader)?;
                reader.allowed(count as u64)?;
                let bytes = memory(count);
                reader.pay(reader.allocation(bytes))?;
                reader.expect_allocatable(bytes)?;
                if elements.is_blank {
                    reader.count_empty(count)?;
                }
                reader.descend()?;
                read(elements, count, reader).inspect(|_| reader.ascend())
            },
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn list<M: ReadMode<'a, T> + ReadMode<'a, Vec<T>>, T>(
        &mut self,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Vec<T>> {
        self.small_list::<M, T>(0, reader)
    }

    /// As [`list`](Self::list), for a type that keeps up to `inline` elements without taking memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
            reader.pay(reader.allocation(memory(bytes.len())))?;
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
            #[cfg_attr(not(debug_assertions), inline(always))]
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
                let mut entries = C::with_room(count);
                for _ in 0..count {
                    reader.with_stack_for::<(K, V), _>(C::frame(count), |reader| {
                        rows.read(reader, &read).map(|(key, value)| entries.add(key, value))
                    })?;
                }
                Ok(entries)
            },
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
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
    #[cfg_attr(not(debug_assertions), inline(always))]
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
    #[cfg_attr(not(debug_assertions), inline(always))]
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

    /// Returns whether the next column has native bytes, as that of a choice does through which a type holds itself.
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.columns.get(self.next).is_some_and(|column| column.kind == Kind::Whole)
    }

    /// Returns whether the next column has an envelope of a version of at most `previous`.
    #[inline]
    pub fn is_previous(&self, previous: u32) -> bool {
        let column = self.columns.get(self.next).filter(|column| column.kind == Kind::Versioned);
        column.is_some_and(|column| (1..=previous).contains(&column.word(self.at)))
    }

    /// Reads a versioned type. `read` is given the body and its version, and has to take all of it in
    /// the versions up to `known`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn versioned<'s, M: ReadMode<'a, T>, T>(
        &mut self,
        known: u32,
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
            Some(Envelope { version, known }),
            reader,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |row, reader| read(row, reader, version),
        )
    }

    /// Takes the rest of the row, and returns its native bytes.
    #[inline(never)]
    pub(crate) fn rest(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<Vec<u8>> {
        let (first, mut bytes) =
            (core::mem::replace(&mut self.next, self.columns.len()), Vec::new());
        let is_needed_again = |column: &Column<'_>| column.digested_at >= Some(first);
        if self.columns[..first].iter().any(|it| it.kind == Kind::Digest && is_needed_again(it)) {
            return Err(mismatch(reader));
        }
        let swap = |columns: &mut [Column<'_>], reader: &mut Reader<'_, '_>| {
            let mut spent = columns[..first].iter_mut().filter(|column| is_needed_again(column));
            spent.try_for_each(|column| column.swap_sequences(reader))
        };
        self.columns[first..].iter_mut().try_for_each(|column| column.expect_affordable(reader))?;
        swap(self.columns, reader)?;
        Emitter::new(&mut bytes).row(self.columns, first, self.at, reader)?;
        swap(self.columns, reader)?;
        // This takes in what was written only for a digest.
        reader.count_work(bytes.capacity() as u64 / 2).map(|()| bytes)
    }

    /// Reads an old slot of a field with `was`, if the row has it.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
    #[cfg_attr(not(debug_assertions), inline(always))]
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
