//! Hash maps and sets.

use core::hash::{BuildHasher, Hash};
use std::collections::{HashMap, HashSet};

use crate::Serialize;
use crate::codec::decode::{Keyed, table_memory};
use crate::codec::encode::writes_keyed;
use crate::codec::raw::Shape;

impl<K: Hash + Eq, V, S: BuildHasher + Default> Keyed<K, V> for HashMap<K, V, S> {
    fn memory(count: usize) -> usize {
        table_memory::<(K, V)>(count)
    }

    fn with_room(count: usize) -> Self {
        Self::with_capacity_and_hasher(count, S::default())
    }

    fn add(&mut self, key: K, value: V) -> bool {
        self.insert(key, value).is_none()
    }
}

reads!(
    [K, V] [S: BuildHasher + Default] for HashMap<K, V, S> where [K: Hash + Eq],
    Shape::at_least(1),
    |reader| reader.map::<F, M, K, V, Self>(),
    rows |row| row.keyed::<M, K, V, Self>(reader, |row, reader| cells!(row, reader, (K, V)))
);

impl<K: Hash + Eq, S: BuildHasher + Default> Keyed<K, ()> for HashSet<K, S> {
    fn memory(count: usize) -> usize {
        table_memory::<K>(count)
    }

    fn with_room(count: usize) -> Self {
        Self::with_capacity_and_hasher(count, S::default())
    }

    fn add(&mut self, key: K, (): ()) -> bool {
        self.insert(key)
    }
}

reads!(
    [K] [S: BuildHasher + Default] for HashSet<K, S> where [K: Hash + Eq],
    Shape::at_least(1),
    |reader| reader.set::<F, M, K, Self>(),
    rows |row| row.keyed::<M, K, (), Self>(reader, |row, reader| cells!(row, reader, (K, ())))
);

writes_keyed!([S] HashMap<K, V, S>, HashSet<K, S>, Sorted);
