//! `IndexMap` and `IndexSet`, which keep their order: it is part of their value.

use core::hash::{BuildHasher, Hash};

use indexmap::{IndexMap, IndexSet};

use crate::Serialize;
use crate::codec::decode::{Frame, Keyed, table_memory};
use crate::codec::encode::writes_keyed;
use crate::codec::raw::Shape;

/// What `count` entries of type `E` take: a vector of them with their hashes, and a table of indexes.
pub(crate) fn memory<E>(count: usize) -> usize {
    count.saturating_mul(size_of::<(E, usize)>()).saturating_add(table_memory::<usize>(count))
}

/// An entry passes through more frames than on its way into a `HashMap`.
const fn frame<E>() -> Frame {
    Frame::holding::<E>(17, 4)
}

impl<K: Hash + Eq, V, S: BuildHasher + Default> Keyed<K, V> for IndexMap<K, V, S> {
    const SORTED: bool = false;

    fn memory(count: usize) -> usize {
        memory::<(K, V)>(count)
    }

    fn frame(_: usize) -> Frame {
        frame::<(K, V)>()
    }

    fn with_room(count: usize) -> Self {
        Self::with_capacity_and_hasher(count, S::default())
    }

    fn add(&mut self, key: K, value: V) -> bool {
        self.insert(key, value).is_none()
    }
}

reads!(
    [K, V] [S: BuildHasher + Default] for IndexMap<K, V, S> where [K: Hash + Eq],
    Shape::at_least(1),
    |reader| reader.map::<F, M, K, V, Self>(),
    rows |row| row.keyed::<M, K, V, Self>(reader, |row, reader| cells!(row, reader, (K, V)))
);

impl<K: Hash + Eq, S: BuildHasher + Default> Keyed<K, ()> for IndexSet<K, S> {
    const SORTED: bool = false;

    fn memory(count: usize) -> usize {
        memory::<K>(count)
    }

    fn frame(_: usize) -> Frame {
        frame::<K>()
    }

    fn with_room(count: usize) -> Self {
        Self::with_capacity_and_hasher(count, S::default())
    }

    fn add(&mut self, key: K, (): ()) -> bool {
        self.insert(key)
    }
}

reads!(
    [K] [S: BuildHasher + Default] for IndexSet<K, S> where [K: Hash + Eq],
    Shape::at_least(1),
    |reader| reader.set::<F, M, K, Self>(),
    rows |row| row.keyed::<M, K, (), Self>(reader, |row, reader| cells!(row, reader, (K, ())))
);

writes_keyed!([S] IndexMap<K, V, S>, IndexSet<K, S>, Own);
