//! Collections of rows, stored by column.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;

use super::group::Group;
use super::{ReadRow, Row};
use crate::Serialize;
use crate::codec::decode::{Borrowed, Frame, Keyed, Owned, ReadMode};
use crate::codec::encode::{Keys, stay_distinct};
use crate::codec::format::{Format, Native, Rules};
use crate::codec::raw::{Out, ReadResult, Reader, Reads, Shape, Target};

/// How a `T` is written: the twin of [`ReadMode`].
pub trait WriteMode<T> {
    /// Writes `value`.
    fn write<'w, F: Format>(value: &T, out: Out<'w, F>) -> Out<'w, F>;
}

macro_rules! as_it_is {
    ($($mode:ty),*) => {$(
        impl<T: Serialize> WriteMode<T> for $mode {
            #[inline(always)]
            fn write<'w, F: Format>(value: &T, out: Out<'w, F>) -> Out<'w, F> {
                out.put(value)
            }
        }
    )*};
}

as_it_is!(Owned, Borrowed);

/// A collection that `class = "vec"` takes.
#[diagnostic::on_unimplemented(
    message = "`class = \"vec\"` takes a `Vec` or `VecDeque` of rows, not `{Self}`"
)]
pub trait List: From<Vec<Self::Row>> {
    /// Its elements.
    type Row;
    /// Returns them in order.
    fn rows(&self) -> impl ExactSizeIterator<Item = &Self::Row> + Clone;
}

macro_rules! lists {
    ($($list:ident),*) => {$(
        impl<R> List for $list<R> {
            type Row = R;

            fn rows(&self) -> impl ExactSizeIterator<Item = &R> + Clone {
                self.iter()
            }
        }
    )*};
}

lists!(Vec, VecDeque);

/// The mode of `class = "vec"`.
#[derive(Debug)]
pub enum AsVec {}

impl<L: List<Row: Row>> WriteMode<L> for AsVec {
    fn write<'w, F: Format>(list: &L, out: Out<'w, F>) -> Out<'w, F> {
        let out = out.length(L::Row::__COLUMNS).descend(1, false);
        out.with_stack(|out| L::Row::__write_columns(list.rows(), out)).ascend(1)
    }
}

/// Reads the columns of `group` one level down, since a row may hold containers of its own kind.
fn read_rows<'a, R: ReadRow<'a>>(group: Group, reader: &mut Reader<'a, '_>) -> ReadResult<Vec<R>> {
    reader.descend()?;
    let rows = reader
        .with_stack_for::<R, _>(Frame::by_hand::<R>(), |reader| R::__read_rows(group, reader))?;
    reader.ascend();
    Ok(rows)
}

impl<'a, L: List<Row: ReadRow<'a>>> ReadMode<'a, L> for AsVec {
    const SHAPE: Shape<L, Reads> = Shape::OPAQUE;

    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<L> {
        read_rows(Group::open(reader)?, reader).map(L::from)
    }
}

/// A collection that `class = "map"` takes.
#[diagnostic::on_unimplemented(message = "`class = \"map\"` takes a map to rows, not `{Self}`")]
pub trait Map: Keyed<Self::Key, Self::Row> {
    /// Its keys.
    type Key;
    /// Its values.
    type Row;
    /// Returns the entries in the map's own order.
    fn entries(&self) -> Vec<(&Self::Key, &Self::Row)>;
}

macro_rules! map {
    ($map:ty $(, $hasher:ident)?) => {
        impl<K, R $(, $hasher)?> Map for $map
        where
            Self: Keyed<K, R>,
        {
            type Key = K;
            type Row = R;

            fn entries(&self) -> Vec<(&K, &R)> {
                self.iter().collect()
            }
        }
    };
}

map!(BTreeMap<K, R>);
#[cfg(feature = "std")]
map!(std::collections::HashMap<K, R, S>, S);
#[cfg(feature = "indexmap")]
map!(indexmap::IndexMap<K, R, S>, S);

/// The mode of `class = "map"`, whose keys are read in the mode `M`.
#[derive(Debug)]
pub struct AsMap<M>(core::marker::PhantomData<M>);

impl<M, C: Map<Key: Serialize, Row: Row>> WriteMode<C> for AsMap<M> {
    fn write<'w, F: Format>(map: &C, mut out: Out<'w, F>) -> Out<'w, F> {
        let mut entries = map.entries();
        let (sorted, distinct) = (C::SORTED && out.rules().sorts_keys(), stay_distinct::<C::Key>());
        if sorted || !distinct {
            let mut keys = Keys::with_capacity(entries.len());
            for (key, _) in &entries {
                let mut write = |bytes: &mut _| {
                    out.aside::<F>(Target::Buffer(bytes), |out| out.put_deeper(*key))
                };
                if let Err(error) = keys.push_with(|bytes| write(bytes).map(drop)) {
                    return out.fail(error);
                }
            }
            entries = match keys.order(sorted, distinct) {
                Ok(order) => order.into_iter().map(|index| entries[index as usize]).collect(),
                Err(error) => return out.fail(error),
            };
        }
        let out = out.length(1 + C::Row::__COLUMNS).length(entries.len()).descend(1, false);
        let out = entries.iter().fold(out, |out, (key, _)| out.put_deeper(*key));
        out.with_stack(|out| C::Row::__write_columns(entries.iter().map(|(_, row)| *row), out))
            .ascend(1)
    }
}

impl<'a, M: ReadMode<'a, C::Key>, C: Map<Row: ReadRow<'a>>> ReadMode<'a, C> for AsMap<M> {
    const SHAPE: Shape<C, Reads> = Shape::OPAQUE;

    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<C> {
        let mut group = Group::open(reader)?;
        group.require(reader)?;
        let keys = reader.list::<Native, M, C::Key>()?;
        group.expect_rows(keys.len(), reader)?;
        let rows = read_rows::<C::Row>(group, reader)?;
        reader.pay(if keys.is_empty() { 0 } else { C::memory(keys.len()) })?;
        let mut map = C::with_room(keys.len());
        for (key, row) in keys.into_iter().zip(rows) {
            map.add(key, row);
        }
        Ok(map)
    }
}
