//! heapless collections and strings, which need no allocator.

use core::hash::{BuildHasher, Hash};

use heapless::{Deque, IndexMap, IndexSet, LenType, LinearMap, String, Vec};

use crate::base::varint;
use crate::codec::decode::{EmptyItemWatch, Frame};
use crate::codec::format::{Format, LengthOf};
use crate::codec::raw::{ReadResult, Reader, Shape};
use crate::{MaxSize, SerialError, Serialize};

/// Reads a length that has to fit `capacity`.
fn length<F: Format>(
    reader: &mut Reader<'_, '_>,
    head: LengthOf,
    capacity: usize,
) -> ReadResult<usize> {
    let declared = reader.head::<F>(head)? as u64;
    match reader.allowed(declared)? {
        len if len <= capacity => Ok(len),
        _ => Err(reader.refuse_length(declared)),
    }
}

/// Reads up to `capacity` entries of type `E` with `add`, which returns false for one whose key was there.
fn gather<'a, 's, F: Format, C: Default, E>(
    reader: &mut Reader<'a, 's>,
    head: LengthOf,
    capacity: usize,
    add: impl Fn(&mut Reader<'a, 's>, &mut C) -> ReadResult<bool>,
) -> ReadResult<C> {
    let (count, mut entries) = (length::<F>(reader, head, capacity)?, C::default());
    let mut empties = EmptyItemWatch::new(reader, 0);
    for missing in (0..count).rev() {
        let frame = Frame::holding::<E>(22, 4);
        if !reader.with_stack_for::<E, _>(frame, |reader| add(reader, &mut entries))? {
            reader.refuse_if_canonical("two keys are equal")?;
        }
        empties.check(reader, missing)?;
    }
    Ok(entries)
}

writes!([T: Serialize, L: LenType, const N: usize] Vec<T, N, L>, Shape::at_least(1), |items, out| out.inline_seq(items));
reads!([T] [L: LenType, const N: usize] for Vec<T, N, L>, Shape::at_least(1), |reader| {
    gather::<F, Self, T>(reader, LengthOf::Seq, N, |reader, items| Ok(items.push(read!(reader, T)?).is_ok()))
});
max_size!([T: MaxSize, L: LenType, const N: usize] Vec<T, N, L> = varint::len(N as u64) + N * size!(T));

writes!([L: LenType, const N: usize] String<N, L>, Shape::at_least(1), |text, out| out.text(text));
reads!([] [L: LenType, const N: usize] for String<N, L>, Shape::at_least(1), |reader| {
    let len = length::<F>(reader, LengthOf::Text, N)?;
    let mut bytes: Vec<u8, N, L> = core::iter::repeat_n(0, len).collect();
    reader.fill(&mut bytes)?;
    Self::from_utf8(bytes).map_err(|_| reader.fail(SerialError::InvalidUtf8))
});
max_size!([L: LenType, const N: usize] String<N, L> = varint::len(N as u64) + N);

writes!([T: Serialize, const N: usize] Deque<T, N>, Shape::at_least(1), |items, out| {
    let (front, back) = items.as_slices();
    out.head(LengthOf::Seq, items.len()).items(front).items(back)
});
reads!([T] [const N: usize] for Deque<T, N>, Shape::at_least(1), |reader| {
    gather::<F, Self, T>(reader, LengthOf::Seq, N, |reader, items| Ok(items.push_back(read!(reader, T)?).is_ok()))
});
max_size!([T: MaxSize, const N: usize] Deque<T, N> = size!(Vec<T, N>));

// Maps and sets keep their order, since sorting would need an allocator.
macro_rules! maps {
    ($([$($hasher:ident: $($bound:ident)+)?] $map:ty, $($key:ident)+;)*) => {$(
        writes!([K: Serialize $(+ $key)+, V: Serialize, $($hasher,)? const N: usize] $map, Shape::at_least(1), |map, out| {
            map.iter().fold(out.head(LengthOf::Map, map.len()), |out, (key, value)| out.put(key).put(value))
        });
        reads!([K, V] [$($hasher: $($bound +)+,)? const N: usize] for $map where [K: $($key +)+], Shape::at_least(1), |reader| {
            gather::<F, Self, (K, V)>(reader, LengthOf::Map, N, |reader, map| {
                Ok(matches!(map.insert(read!(reader, K)?, read!(reader, V)?), Ok(None)))
            })
        });
        max_size!([K: MaxSize, V: MaxSize, $($hasher,)? const N: usize] $map = size!(Vec<(K, V), N>));
    )*};
}

maps! {
    [] LinearMap<K, V, N>, Eq;
    [S: BuildHasher Default] IndexMap<K, V, S, N>, Eq Hash;
}

writes!([K: Serialize, S, const N: usize] IndexSet<K, S, N>, Shape::at_least(1), |set, out| {
    set.iter().fold(out.head(LengthOf::Seq, set.len()), |out, key| out.put(key))
});
reads!([K] [S: BuildHasher + Default, const N: usize] for IndexSet<K, S, N> where [K: Eq + Hash], Shape::at_least(1), |reader| {
    gather::<F, Self, K>(reader, LengthOf::Seq, N, |reader, set| Ok(matches!(set.insert(read!(reader, K)?), Ok(true))))
});
max_size!([K: MaxSize, S, const N: usize] IndexSet<K, S, N> = size!(Vec<K, N>));
