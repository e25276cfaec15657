//! Lists, heaps and ordered maps and sets.

use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
use alloc::vec::Vec;

use crate::Serialize;
use crate::codec::decode::{Frame, Keyed, Owned, is_large};
use crate::codec::encode::writes_keyed;
use crate::codec::format::LengthOf;
use crate::codec::raw::{FEW_RANKS, Ranks, ReadResult, Reader, Reads, Shape};

writes!([T: Serialize] Vec<T>, Shape::at_least(1), |items, out| out.seq(items),
    equal bytes if T::__EQUAL_BYTES);
reads!(
    [T] for Vec<T>,
    Shape::at_least(1),
    |reader| reader.list::<F, M, T>(),
    in place |items| reader.list_in_place::<F, T>(items),
    rows |row| row.list::<M, T>(reader)
);

writes!([T: Serialize] VecDeque<T>, Shape::at_least(1), |items, out| {
    let (front, back) = items.as_slices();
    out.split_seq(front, back)
});
reads!(
    [T] for VecDeque<T>,
    Shape::at_least(1),
    |reader| reader.list::<F, M, T>().map(VecDeque::from),
    in place |deque| {
        if const { is_large::<T>() } {
            // Turning a deque into a vector takes room for a whole element on the stack.
            *deque = VecDeque::new();
            return reader.list::<F, Owned, T>().map(|items| *deque = items.into());
        }
        let mut items = Vec::from(core::mem::take(deque));
        let result = reader.list_in_place::<F, T>(&mut items);
        *deque = items.into();
        result
    },
    rows |row| cells!(row, reader, Vec<T>).map(VecDeque::from)
);

writes!([T: Serialize] LinkedList<T>, Shape::at_least(1), |items, out| {
    let out = out.head(LengthOf::Seq, items.len());
    out.level::<T>(items.len(), |out| items.iter().fold(out, |out, item| out.put_deeper(item)))
});
reads!([T] for LinkedList<T>, Shape::at_least(1), |reader| {
    let count = reader.head::<F>(LengthOf::Seq)?;
    let min = const { shape!(T).facts().min(F::COMPACT) };
    let memory = linked_memory::<T>(count);
    reader.gather(count, min, memory, |_| Self::new(), |reader, list| {
        reader.with_stack_for::<T, ()>(Frame::holding::<T>(9, 2), |reader| {
            read!(reader, T).map(|item| list.push_back(item))
        })
    })
}, rows |row| {
    let items = cells!(row, reader, Vec<T>)?;
    reader.pay(linked_memory::<T>(items.len()) - size_of_val(&items[..]))?;
    reader.with_stack_for::<T, _>(Frame::holding::<T>(12, 3), |_| Ok(items.into_iter().collect()))
});

/// What `count` elements take in a linked list.
fn linked_memory<T>(count: usize) -> usize {
    count.saturating_mul(size_of::<(T, [usize; 2])>())
}

writes!([T: Serialize] BinaryHeap<T>, Shape::at_least(1), |heap, out| out.seq(heap.as_slice()));
reads!([T] for BinaryHeap<T> where [T: Ord], Shape::at_least(1), |reader| {
    let items = reader.list::<F, M, T>()?;
    if reader.config.canonical && (1..items.len()).any(|at| items[at] > items[(at - 1) / 2]) {
        reader.refuse_if_canonical("a heap is not in heap order")?;
    }
    heap(items, reader)
}, rows |row| heap(cells!(row, reader, Vec<T>)?, reader));

/// Puts `items` in heap order, which moves them by way of the stack. Where that code is inlined, as it
/// can be in a debug build too, its frame is made even for one item.
fn heap<T: Ord>(items: Vec<T>, reader: &mut Reader<'_, '_>) -> ReadResult<BinaryHeap<T>> {
    let frame = match items.len() {
        0 => return Ok(BinaryHeap::new()),
        1 => Frame::holding::<T>(2, 2),
        _ => Frame::moving::<T>(),
    };
    reader.with_stack_for::<T, _>(frame, |_| Ok(items.into()))
}

/// What a B-tree of `count` entries of type `E` takes: nodes of 11, which are half full when
/// keys come in order.
fn tree_memory<E>(count: usize) -> usize {
    let nodes = if count <= 11 { 1 } else { count.div_ceil(6) };
    nodes.saturating_mul(size_of::<E>().saturating_mul(11).saturating_add(16))
}

/// Every entry but the first passes through the many frames that can split a node.
const fn tree_frame<K, V>(count: usize) -> Frame {
    match count {
        ..=1 => Frame::holding::<(K, V)>(15, 3).and(Frame::holding::<K>(1, 2)),
        _ => Frame::holding::<(K, V)>(32, 6).and(Frame::holding::<K>(1, 3)),
    }
}

/// Whether a tree is built from all its entries. Integers do not arrive in their own order, so adding one after
/// another would take four times as long.
const fn is_built_at_once<K, V>(key: &Shape<K, Reads>) -> bool {
    key.is_primitive_varint() && size_of::<(K, V)>() <= 64
}

/// The entries of such a tree.
struct Entries<K, V>(Vec<(K, V)>);

impl<K, V> Entries<K, V> {
    /// Sorts a few by their integers, which usually leaves nothing for the tree's own sort.
    #[inline(always)]
    fn presorted(mut self, key: &Shape<K, Reads>) -> Vec<(K, V)> {
        if (2..=FEW_RANKS).contains(&self.0.len()) {
            let keys = self.0.iter().map(|entry| key.magnitude(&entry.0));
            let (mut least, mut shift, mut ranks) = (0, 32, Ranks::NONE);
            if size_of::<K>() > 4 {
                least = keys.clone().min().unwrap_or(0);
                shift = keys.clone().fold(1, |bits, key| bits | (key - least)).leading_zeros();
            }
            keys.enumerate()
                .for_each(|(at, key)| ranks.set(at, ((key - least) << shift >> 32) as u32));
            ranks.sort(self.0.len()).arrange(&mut self.0);
        }
        self.0
    }
}

impl<K, V> Keyed<K, V> for Entries<K, V> {
    fn memory(count: usize) -> usize {
        tree_memory::<(K, V)>(count)
    }

    fn with_room(count: usize) -> Self {
        Self(Vec::with_capacity(count))
    }

    fn add(&mut self, key: K, value: V) -> bool {
        // Beside the tree, whose nodes will be full, there is room in the estimate for little more than the entries.
        if self.0.len() == self.0.capacity() {
            self.0.reserve_exact(self.0.len() / 8 + 16);
        }
        self.0.push((key, value));
        true
    }
}

fn expect_distinct(entries: usize, keys: usize, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
    if entries == keys { Ok(()) } else { reader.refuse_if_canonical("two keys are equal") }
}

impl<K: Ord, V> Keyed<K, V> for BTreeMap<K, V> {
    fn memory(count: usize) -> usize {
        tree_memory::<(K, V)>(count)
    }

    fn frame(count: usize) -> Frame {
        tree_frame::<K, V>(count)
    }

    fn with_room(_: usize) -> Self {
        Self::new()
    }

    fn add(&mut self, key: K, value: V) -> bool {
        self.insert(key, value).is_none()
    }
}

reads!([K, V] for BTreeMap<K, V> where [K: Ord], Shape::at_least(1), |reader| {
    if const { is_built_at_once::<K, V>(&shape!(K)) } {
        let entries = reader.map::<F, M, K, V, Entries<K, V>>()?;
        let (count, map) = (entries.0.len(), Self::from_iter(entries.presorted(&shape!(K))));
        return expect_distinct(count, map.len(), reader).map(|()| map);
    }
    reader.map::<F, M, K, V, Self>()
}, rows |row| row.keyed::<M, K, V, Self>(reader, |row, reader| cells!(row, reader, (K, V))));

impl<K: Ord> Keyed<K, ()> for BTreeSet<K> {
    fn memory(count: usize) -> usize {
        tree_memory::<K>(count)
    }

    fn frame(count: usize) -> Frame {
        tree_frame::<K, ()>(count)
    }

    fn with_room(_: usize) -> Self {
        Self::new()
    }

    fn add(&mut self, key: K, (): ()) -> bool {
        self.insert(key)
    }
}

reads!([K] for BTreeSet<K> where [K: Ord], Shape::at_least(1), |reader| {
    if const { is_built_at_once::<K, ()>(&shape!(K)) } {
        let entries = reader.set::<F, M, K, Entries<K, ()>>()?;
        let (count, keys) = (entries.0.len(), entries.presorted(&shape!(K)).into_iter());
        let set = Self::from_iter(keys.map(|(key, ())| key));
        return expect_distinct(count, set.len(), reader).map(|()| set);
    }
    reader.set::<F, M, K, Self>()
}, rows |row| row.keyed::<M, K, (), Self>(reader, |row, reader| cells!(row, reader, (K, ()))));

writes_keyed!([] BTreeMap<K, V>, BTreeSet<K>, SortedFromTree);
