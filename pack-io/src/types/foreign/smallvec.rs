//! `SmallVec`, which is written as a `Vec` is.

use smallvec::{Array, SmallVec};

use crate::Serialize;
use crate::codec::format::LengthOf;
use crate::codec::raw::Shape;

writes!([A: Array<Item: Serialize>] SmallVec<A>, Shape::at_least(1), |items, out| out.seq(items));
reads!([T] [A: Array<Item = T>] for SmallVec<A>, Shape::at_least(1).copied(1), |reader| {
    let count = reader.head::<F>(LengthOf::Seq)?;
    let min = const { shape!(T).facts().min(F::COMPACT) };
    let memory = if count > A::size() { count.saturating_mul(size_of::<T>()) } else { 0 };
    reader.gather(count, min, memory, Self::with_capacity, |reader, items| {
        reader.read_and_keep(|reader| read!(reader, T), |item| items.push(item))
    })
}, rows |row| row.small_list::<M, T>(A::size(), reader).map(Self::from_vec));
