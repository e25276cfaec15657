//! Writing maps and sets in the order of their encoded keys.

use alloc::vec::Vec;

use super::keys::{Keys, WORTH_COUNTING, distribute};
use crate::Serialize;
use crate::codec::format::{Format, LengthOf, Rules};
use crate::codec::raw::{FEW_RANKS, Out, Target};

/// Whether keys of type `K` that differ are known to have bytes that differ. Those with a skipped
/// field, say, may not.
pub(crate) const fn stay_distinct<K: Serialize + ?Sized>() -> bool {
    K::__EQUAL_BYTES || K::__WRITES.facts().is_distinct()
}

/// The order in which a map or set is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// That of its encoded keys, in a format that sorts them.
    Sorted,
    /// The same, for an iterator that gives the keys in their own order.
    SortedFromTree,
    /// That of its iterator.
    Own,
}

impl<'w, F: Format> Out<'w, F> {
    /// Writes a map.
    pub(crate) fn map<'e, K: Serialize + 'e, V: Serialize + 'e>(
        self,
        entries: impl ExactSizeIterator<Item = (&'e K, &'e V)> + Clone,
        order: Order,
    ) -> Self {
        self.head(LengthOf::Map, entries.len()).level::<(K, V)>(entries.len(), |out| {
            out.deeper::<(K, V)>(|out| out.entries(entries, order, |out, value| out.put(value)))
        })
    }

    /// Writes a set.
    pub(crate) fn set<'e, K: Serialize + 'e>(
        self,
        keys: impl ExactSizeIterator<Item = &'e K> + Clone,
        order: Order,
    ) -> Self {
        self.head(LengthOf::Seq, keys.len()).level::<K>(keys.len(), |out| {
            out.deeper::<K>(|out| out.entries(keys.map(|key| (key, ())), order, |out, ()| out))
        })
    }

    fn entries<'e, K: Serialize + 'e, V: Copy>(
        mut self,
        entries: impl ExactSizeIterator<Item = (&'e K, V)> + Clone,
        order: Order,
        write_value: impl Fn(Self, V) -> Self,
    ) -> Self {
        let (count, distinct) = (entries.len(), const { stay_distinct::<K>() });
        let sorted = order != Order::Own && self.rules().sorts_keys();
        if count < 2 || (distinct && !sorted) || matches!(self.target(), Target::Count) {
            return entries.fold(self, |out, (key, value)| write_value(out.put(key), value));
        }
        if F::COMPACT && sorted && count <= FEW_RANKS {
            match self.few_entries(entries.clone(), &write_value) {
                Ok(out) => return out,
                Err(out) => self = out,
            }
        }
        self.many_entries(entries, order, sorted, write_value)
    }

    /// Apart, so that a nested map has only this frame or that of a few entries.
    #[inline(never)]
    fn many_entries<'e, K: Serialize + 'e, V: Copy>(
        mut self,
        entries: impl ExactSizeIterator<Item = (&'e K, V)> + Clone,
        order: Order,
        sorted: bool,
        write_value: impl Fn(Self, V) -> Self,
    ) -> Self {
        let (count, distinct) = (entries.len(), const { stay_distinct::<K>() });
        if F::COMPACT
            && order == Order::SortedFromTree
            && count >= WORTH_COUNTING
            && let Some(entries) = by_length(entries.clone())
        {
            return entries
                .into_iter()
                .fold(self, |out, (key, value)| write_value(out.put(key), value));
        }
        let mut keys = Keys::with_capacity(count);
        let mut values = Vec::with_capacity(count);
        let written = self.aside::<F>(Target::Indexed(&mut keys.bytes), |out| {
            entries.fold(out, |out, (key, value)| {
                let out = out.put(key);
                keys.starts.push(out.position());
                values.push(value);
                out
            })
        });
        match written.and_then(|_| keys.order(sorted, distinct)) {
            Ok(order) => order.into_iter().fold(self, |out, index| {
                let index = index as usize;
                let out = match keys.padded(index) {
                    Some((padded, len)) => out.start_of(*padded, len),
                    None => out.bytes(keys.get(index)),
                };
                write_value(out, values[index])
            }),
            Err(error) => self.fail(error),
        }
    }
}

/// Sorts entries whose keys are short strings, and are in order, by their bytes. Those start with
/// the length, so it is enough to group them by that.
#[inline]
fn by_length<'e, K: Serialize + 'e, V: Copy>(
    entries: impl ExactSizeIterator<Item = (&'e K, V)> + Clone,
) -> Option<Vec<(&'e K, V)>> {
    let first = entries.clone().next().filter(|(key, _)| key.__as_text().is_some())?;
    let unsorted: Vec<(&K, V)> = entries.collect();
    let mut sorted = alloc::vec![first; unsorted.len()];
    let length =
        |(key, _): (&K, V)| key.__as_text().map_or(0x80, |text| text.len().min(0x80) as u8);
    let ends = distribute(&unsorted, &mut sorted, length);
    (ends[0x7F] == sorted.len()).then_some(sorted)
}

/// A map or set that a field marked `unsorted` can hold.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a map or set, so it is never sorted",
    note = "remove `#[pack_io(unsorted)]`"
)]
pub trait MapOrSet {}

/// Writes a map or set in the order of its iterator.
#[derive(Debug)]
pub struct Unsorted<'c, C: MapOrSet>(pub &'c C);

/// Implements `Serialize` for a map and a set, and for both as [`Unsorted`].
macro_rules! writes_keyed {
    ([$($hasher:ident)?] $map:ty, $set:ty, $order:ident) => {
        writes_keyed!(map [K: Serialize, V: Serialize, $($hasher)?] [K, V, $($hasher)?] $map, $order);
        writes_keyed!(set [K: Serialize, $($hasher)?] [K, $($hasher)?] $set, $order);
    };
    ($kind:ident [$($bounded:tt)*] [$($bare:tt)*] $ty:ty, $order:ident) => {
        impl<$($bare)*> $crate::codec::encode::MapOrSet for $ty {}
        writes!([$($bounded)*] $ty, Shape::at_least(1), |all, out| {
            out.$kind(all.iter(), $crate::codec::encode::Order::$order)
        });
        writes!([$($bounded)*] $crate::codec::encode::Unsorted<'_, $ty>, Shape::at_least(1), |all, out| {
            out.$kind(all.0.iter(), $crate::codec::encode::Order::Own)
        });
    };
}
pub(crate) use writes_keyed;
