//! What a type calls to add its values to columns.
//!
//! A type is given many rows at once, so that it fills one column after another. It must take the
//! same columns each time.

use alloc::vec::Vec;

use super::{Column, Shared};
use crate::codec::batch::lane::Lane;
use crate::codec::batch::{BARE, Kind, MAX_DEPTH};
use crate::codec::encode::append;
use crate::codec::format::Native;
use crate::codec::raw::Out;
use crate::{Batch, SerialError};

/// This many rows stay in the cache while each of their columns is filled.
const CHUNK: usize = 128;

const TOO_DEEP: SerialError = SerialError::Unsupported {
    kind: "more than 64 levels of lists, options and enums, unless a field on the way is `whole`",
    format: "a batch",
};
const TOO_LONG: SerialError =
    SerialError::Unsupported { kind: "a string or collection of 2³² or more", format: "a batch" };

/// A number that a column can gather.
pub trait Gathers: Lane {
    /// Returns the vector for it.
    fn of(column: &mut Column) -> &mut Vec<Self>;
}

macro_rules! gathers {
    ($($ty:ty: $vector:ident),*) => {$(
        impl Gathers for $ty {
            #[inline(always)]
            fn of(column: &mut Column) -> &mut Vec<Self> {
                &mut column.$vector
            }
        }
    )*};
}

gathers!(u8: bytes, u16: shorts, u32: words, u64: longs);

/// Adds one value.
#[inline(always)]
pub fn one<T: Batch + ?Sized>(value: &T, to: &mut Columns<'_>) {
    T::__gather(&[value], |value| *value, to);
}

/// Adds each of `items` as a row of a list's sequence.
#[inline(always)]
pub fn slice<T: Batch>(mut items: &[T], to: &mut Columns<'_>) {
    while !items.is_empty() {
        let chunk;
        (chunk, items) = items.split_at(items.len().min(CHUNK));
        to.next = 0;
        T::__gather(chunk, |item| item, to);
    }
}

/// The columns of a sequence, and the next one to be filled.
pub struct Columns<'w> {
    all: &'w mut Vec<Column>,
    next: usize,
    depth: usize,
    shared: &'w mut Shared,
}

#[cold]
#[inline(never)]
fn add(all: &mut Vec<Column>, kind: Kind, is_signed: bool, indexes: &[u32]) {
    let children = indexes.iter().map(|index| (*index, Vec::new())).collect();
    all.push(Column { children, ..Column::new(kind, is_signed) });
}

impl Shared {
    #[cold]
    fn fail(&mut self, error: SerialError) {
        self.error.get_or_insert(error);
    }

    #[inline(always)]
    fn length(&mut self, len: usize) -> u32 {
        u32::try_from(len).unwrap_or_else(|_| {
            self.fail(TOO_LONG);
            0
        })
    }
}

impl<'w> Columns<'w> {
    pub(super) fn new(all: &'w mut Vec<Column>, shared: &'w mut Shared) -> Self {
        Self { all, next: 0, depth: 0, shared }
    }

    /// Makes the encoding fail with `error`, unless it already has.
    #[cold]
    pub(crate) fn fail(&mut self, error: SerialError) {
        self.shared.fail(error);
    }

    /// Fails because the variant `kind` is marked as one that is not written.
    #[cold]
    pub fn refuse(&mut self, kind: &'static str) {
        self.fail(SerialError::InvalidValue { kind });
    }

    /// Returns the place of the next column.
    #[inline(always)]
    pub fn place(&self) -> usize {
        self.next
    }

    /// Returns the next column, whose sequences have `indexes`.
    #[inline(always)]
    fn take(&mut self, kind: Kind, is_signed: bool, indexes: &[u32]) -> (&mut Column, &mut Shared) {
        while self.next >= self.all.len() {
            add(self.all, kind, is_signed, indexes);
        }
        self.next += 1;
        (&mut self.all[self.next - 1], self.shared)
    }

    /// Returns the next column, which has numbers.
    #[inline(always)]
    pub(crate) fn numbers<T: Gathers>(&mut self, kind: Kind, is_signed: bool) -> &mut Vec<T> {
        T::of(self.take(kind, is_signed, &[]).0)
    }

    /// Adds the bytes of each row to the next column.
    #[inline(always)]
    pub(crate) fn pieces<'r, R>(
        &mut self,
        kind: Kind,
        rows: &'r [R],
        get: impl Fn(&'r R) -> &'r [u8],
    ) {
        let (column, shared) = self.take(kind, false, &[]);
        for row in rows {
            let piece = get(row);
            shared.length(piece.len());
            column.pieces.push(piece);
        }
    }

    /// Has `add` fill the same columns for each row, one row at a time.
    #[inline(always)]
    pub fn each<R>(
        &mut self,
        rows: impl IntoIterator<Item = R>,
        mut add: impl FnMut(R, &mut Self),
    ) {
        let start = self.next;
        for row in rows {
            self.next = start;
            add(row, self);
        }
    }

    /// Adds what `write` writes natively to the next column.
    #[inline]
    pub fn whole(&mut self, write: impl for<'x> FnOnce(Out<'x, Native>) -> Out<'x, Native>) {
        let (column, shared) = self.take(Kind::Whole, false, &[]);
        shared.scratch.clear();
        match append(&mut shared.scratch, None, write) {
            Ok(()) => _ = shared.length(shared.scratch.len()),
            Err(error) => shared.fail(error),
        }
        column.pieces.push(&shared.scratch);
    }

    /// Adds a value that may be missing for an error.
    #[inline(always)]
    pub fn converted<T: Batch>(&mut self, value: crate::Result<T>) {
        match value {
            Ok(value) => one(&value, self),
            Err(error) => self.fail(error),
        }
    }

    /// Takes a column for the digest of the columns in `slot`.
    #[inline]
    pub fn digest(&mut self, slot: core::ops::Range<usize>) {
        self.take(Kind::Digest, false, &[]).0.span = (slot.start, slot.len());
    }

    /// Opens the next column, whose sequences have `indexes`, unless that would be too deep.
    #[inline(always)]
    fn branch(&mut self, kind: Kind, indexes: &[u32]) -> Option<Choice<'_>> {
        let depth = self.depth + 1;
        let (column, shared) = self.take(kind, false, indexes);
        if depth > MAX_DEPTH {
            shared.fail(TOO_DEEP);
        }
        // After a failure nothing is entered, since a value that holds itself twice would never end.
        shared.error.is_none().then_some(Choice { column, depth, shared })
    }

    /// Adds a list or an array for each row. `add` is given the elements' columns, and returns how
    /// many it has added.
    #[inline(always)]
    pub(crate) fn lists<'r, R>(
        &mut self,
        kind: Kind,
        rows: &'r [R],
        mut add: impl FnMut(&'r R, &mut Columns<'_>) -> usize,
    ) {
        let Some(Choice { column, depth, shared }) = self.branch(kind, &[0]) else { return };
        let [(_, all)] = &mut column.children[..] else { return };
        let mut elements = Columns { all, next: 0, depth, shared };
        column.words.extend(rows.iter().map(|row| {
            elements.next = 0;
            let len = add(row, &mut elements);
            elements.shared.length(len)
        }));
    }

    /// Has `add` pick a variant for each row. `indexes` are what the native bytes have for those.
    #[inline(always)]
    pub fn choices<'r, R>(
        &mut self,
        indexes: &[u32],
        rows: &'r [R],
        mut add: impl FnMut(&'r R, &mut Choice<'_>),
    ) {
        if let Some(mut choice) = self.branch(Kind::Choice, indexes) {
            for row in rows {
                add(row, &mut choice);
            }
        }
    }

    /// Adds rows of a type at `version`, whose bodies `add` adds. A row that `keeps` part of a newer
    /// message has other columns than the rest, so it is given to `add_bare` with its envelope.
    #[inline(always)]
    pub fn versioned<'r, R>(
        &mut self,
        version: u32,
        mut rows: &'r [R],
        keeps: impl Fn(&'r R) -> bool,
        mut add_bare: impl FnMut(&'r R, &mut Columns<'_>),
        mut add: impl FnMut(&'r [R], &mut Columns<'_>),
    ) {
        let Some(mut choice) = self.branch(Kind::Versioned, &[version, BARE as u32]) else {
            return;
        };
        while let [first, rest @ ..] = rows {
            let mut len = 0;
            while len < rows.len() && !keeps(&rows[len]) {
                len += 1;
            }
            if len == 0 {
                add_bare(first, &mut choice.pick(1));
                rows = rest;
            } else {
                choice.column.words.resize(choice.column.words.len() + len - 1, 0);
                add(&rows[..len], &mut choice.pick(0));
                rows = &rows[len..];
            }
        }
    }
}

/// A column of variants.
pub struct Choice<'w> {
    column: &'w mut Column,
    depth: usize,
    shared: &'w mut Shared,
}

impl Choice<'_> {
    /// Gives the next row the variant at `place` among the indexes, and returns the columns of its fields.
    #[inline(always)]
    pub fn pick(&mut self, place: u32) -> Columns<'_> {
        self.column.words.push(place);
        let all = &mut self.column.children[place as usize].1;
        Columns { all, next: 0, depth: self.depth, shared: self.shared }
    }
}
