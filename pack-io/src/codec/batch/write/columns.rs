//! What a type calls to add its values to columns.
//!
//! A type is given many rows at once, so that it fills one column after another. It must take the
//! same columns each time.

use alloc::vec::Vec;

use super::{Column, Packers};
use crate::codec::batch::lane::Lane;
use crate::codec::batch::{BARE, Kind, MAX_DEPTH};
use crate::codec::encode::append;
use crate::codec::format::Native;
use crate::codec::raw::Out;
use crate::{Batch, Result, SerialError};

/// This many rows stay in the cache while each of their columns is filled.
const CHUNK: usize = 128;
/// The elements of lists are taken this many at a time, so that short lists cost no branch.
const GROUP: usize = 8;

const TOO_DEEP: SerialError = SerialError::Unsupported {
    kind: "more than 64 levels of lists, options, enums and versioned types, unless a field on the way is `whole`",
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

/// The columns of one type. They are made when their first value comes, and keep their memory.
#[derive(Default)]
pub(crate) struct Tree {
    root: Vec<Column>,
    shared: Shared,
    packers: Packers,
}

/// What all the columns of a batch share.
#[derive(Default)]
struct Shared {
    error: Option<SerialError>,
    /// One value's native bytes.
    scratch: Vec<u8>,
}

impl Tree {
    /// Appends a batch of the one row that `gather` adds. After an error or a panic, the tree is new.
    pub(crate) fn write(
        &mut self,
        out: &mut Vec<u8>,
        gather: &mut dyn FnMut(&mut Columns<'_>),
    ) -> Result<()> {
        let (mut root, mut shared) =
            (core::mem::take(&mut self.root), core::mem::take(&mut self.shared));
        gather(&mut Columns { all: &mut root, next: 0, depth: 0, shared: &mut shared });
        shared.error.take().map_or(Ok(()), Err)?;
        self.packers.batch(&mut root, out);
        (self.root, self.shared) = (root, shared);
        Ok(())
    }
}

/// Adds one value.
///
/// A list, an option or an enum adds what it holds through this function or the three below, and not through a
/// closure of its own. That would take in its type parameters, without end if two types hold each other.
#[inline(always)]
pub fn one<T: Batch + ?Sized>(value: &T, to: &mut Columns<'_>) {
    T::__gather_found(&[value], to);
}

/// Adds the value that `get` finds in each of `rows`, by the one copy of code that its type has.
#[inline]
pub fn by_reference<'r, R, T: Batch + ?Sized + 'r>(
    rows: &'r [R],
    get: impl Fn(&'r R) -> &'r T,
    to: &mut Columns<'_>,
) {
    let start = to.next;
    if let [row] = rows {
        return one(get(row), to);
    }
    for rows in rows.chunks(CHUNK) {
        let mut found = [get(&rows[0]); CHUNK];
        for at in 1..rows.len() {
            found[at] = get(&rows[at]);
        }
        to.next = start;
        T::__gather_found(&found[..rows.len()], to);
    }
}

/// What finds a value that has been found already.
#[inline(always)]
pub fn dereference<'r, T: ?Sized>(found: &&'r T) -> &'r T {
    found
}

/// As [`one`], for a field marked `unsorted`.
#[inline(always)]
pub fn one_unsorted<T: Batch + ?Sized>(value: &T, to: &mut Columns<'_>) {
    T::__gather_unsorted(&[value], |value| *value, to);
}

/// Whether a `T` is probably a few numbers, which vector code can take straight from a slice.
const fn is_numbers<T>() -> bool {
    !core::mem::needs_drop::<T>() && size_of::<T>() <= 64
}

/// As [`some`], for a whole slice.
#[inline(never)]
fn all<T: Batch>(items: &[T], to: &mut Columns<'_>) {
    for items in items.chunks(4 * CHUNK) {
        to.next = 0;
        T::__gather(items, |item| item, to);
    }
}

/// Adds `items` as the next rows of a sequence. All lists and options of a type share this code.
#[inline(never)]
fn some<T: Batch>(items: &[&T], to: &mut Columns<'_>) {
    if !items.is_empty() {
        to.next = 0;
        T::__gather_found(items, to);
    }
}

/// The columns of a sequence, and the next one to be filled.
pub struct Columns<'w> {
    pub(super) all: &'w mut Vec<Column>,
    pub(super) next: usize,
    depth: usize,
    shared: &'w mut Shared,
}

#[cold]
#[inline(never)]
fn add(all: &mut Vec<Column>, kind: Kind, is_signed: bool, indexes: &[u32]) {
    let children = indexes.iter().map(|index| (*index, Vec::new())).collect();
    all.push(Column { children, ..Column::new(kind, is_signed) });
}

#[inline(never)]
fn add_pieces(column: &mut Column, pieces: &[&[u8]], shared: &mut Shared) {
    if column.add_pieces(pieces).is_none() {
        shared.fail(TOO_LONG);
    }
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

impl Columns<'_> {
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

    /// Fails the batch, since the bytes of this `kind` of value are not known.
    pub fn cannot_carry(&mut self, kind: &'static str) {
        self.fail(SerialError::Unsupported { kind, format: "a batch" });
    }

    /// Returns the place of the next column.
    #[inline(always)]
    pub fn place(&self) -> usize {
        self.next
    }

    /// Returns the next column, whose sequences have `indexes`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, kind: Kind, is_signed: bool, indexes: &[u32]) -> (&mut Column, &mut Shared) {
        while self.next >= self.all.len() {
            add(self.all, kind, is_signed, indexes);
        }
        self.next += 1;
        (&mut self.all[self.next - 1], self.shared)
    }

    /// Returns the next column, which has numbers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn numbers<T: Gathers>(&mut self, kind: Kind, is_signed: bool) -> &mut Vec<T> {
        T::of(self.take(kind, is_signed, &[]).0)
    }

    /// Adds the bytes of each row to the next column.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn pieces<'r, R>(
        &mut self,
        kind: Kind,
        rows: &'r [R],
        get: impl Fn(&'r R) -> &'r [u8],
    ) {
        let (column, shared) = self.take(kind, false, &[]);
        if let [row] = rows {
            return add_pieces(column, &[get(row)], shared);
        }
        for rows in rows.chunks(CHUNK / 2) {
            let mut pieces = [&[][..]; CHUNK / 2];
            pieces.iter_mut().zip(rows).for_each(|(piece, row)| *piece = get(row));
            add_pieces(column, &pieces[..rows.len()], shared);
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
    pub fn whole(&mut self, mut write: impl for<'x> FnMut(Out<'x, Native>) -> Out<'x, Native>) {
        self.add_whole(&mut write);
    }

    /// One copy serves all types.
    #[inline(never)]
    fn add_whole(&mut self, write: &mut dyn for<'x> FnMut(Out<'x, Native>) -> Out<'x, Native>) {
        let (column, shared) = self.take(Kind::Whole, false, &[]);
        shared.scratch.clear();
        append(&mut shared.scratch, None, write).unwrap_or_else(|error| shared.fail(error));
        if column.add_pieces(&[&shared.scratch]).is_none() {
            shared.fail(TOO_LONG);
        }
    }

    /// Adds a value that may be missing for an error.
    #[inline(always)]
    pub fn converted<T: Batch>(&mut self, value: Result<T>) {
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
    #[cfg_attr(not(debug_assertions), inline(always))]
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

    /// As [`lists`](Self::lists), for slices. The elements of many short ones are added together.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn slices<'r, R, T: Batch + 'r>(
        &mut self,
        kind: Kind,
        rows: &'r [R],
        get: impl Fn(&'r R) -> &'r [T],
    ) {
        let Some(mut list) = self.branch(kind, &[0]) else { return };
        list.column.words.extend(rows.iter().map(|row| list.shared.length(get(row).len())));
        let first = rows.iter().find_map(|row| get(row).first());
        let Some(first) = first.filter(|_| list.shared.error.is_none()) else { return };
        let (elements, mut chunk, mut len) = (&mut list.fields(0), [first; CHUNK + GROUP], 0);
        for mut items in rows.iter().map(get) {
            if const { is_numbers::<T>() } && items.len() > 2 * GROUP {
                some(&chunk[..core::mem::take(&mut len)], elements);
                all(items, elements);
                continue;
            }
            loop {
                for (at, place) in chunk[len..len + GROUP].iter_mut().enumerate() {
                    *place = items.get(at).unwrap_or(first);
                }
                let taken = items.len().min(GROUP);
                (len, items) = (len + taken, &items[taken..]);
                if len >= CHUNK {
                    some(&chunk[..core::mem::take(&mut len)], elements);
                }
                if items.is_empty() {
                    break;
                }
            }
        }
        some(&chunk[..len], elements);
    }

    /// Adds an option for each row, with no branch on which it is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn options<'r, R, T: Batch + 'r>(
        &mut self,
        rows: &'r [R],
        get: impl Fn(&'r R) -> Option<&'r T>,
    ) {
        let Some(mut choice) = self.branch(Kind::Choice, &[1]) else { return };
        choice.column.words.extend(rows.iter().map(|row| u32::from(get(row).is_some())));
        let Some(first) = rows.iter().find_map(&get) else { return };
        let mut chunk = [first; CHUNK / 2];
        for rows in rows.chunks(CHUNK / 2) {
            let mut len = 0;
            for item in rows.iter().map(&get) {
                chunk[len % (CHUNK / 2)] = item.unwrap_or(first);
                len += usize::from(item.is_some());
            }
            some(&chunk[..len], &mut choice.fields(0));
        }
    }

    /// Adds the `tag` of each row, which is one of `indexes`, and has `add` add its fields.
    #[inline(always)]
    pub fn choices<'r, R>(
        &mut self,
        indexes: &[u32],
        rows: &'r [R],
        tag: impl Fn(&'r R) -> u32,
        mut add: impl FnMut(&'r R, &mut Choice<'_>),
    ) {
        if let Some(mut choice) = self.branch(Kind::Choice, indexes) {
            choice.column.words.extend(rows.iter().map(tag));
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
        let Some(mut choice) = self.branch(Kind::Versioned, &[version, BARE]) else {
            return;
        };
        while let [first, rest @ ..] = rows {
            let mut len = 0;
            while len < rows.len() && !keeps(&rows[len]) {
                len += 1;
            }
            if len == 0 {
                choice.column.words.push(BARE);
                add_bare(first, &mut choice.fields(1));
                rows = rest;
            } else {
                choice.column.words.resize(choice.column.words.len() + len, version);
                add(&rows[..len], &mut choice.fields(0));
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
    /// Returns the columns of the variant at `place` among the indexes.
    #[inline(always)]
    pub fn fields(&mut self, place: usize) -> Columns<'_> {
        let all = &mut self.column.children[place].1;
        Columns { all, next: 0, depth: self.depth, shared: self.shared }
    }
}
