//! The columns of arrays, lists, maps and sets.

use alloc::boxed::Box;
use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
use alloc::rc::Rc;
use alloc::vec::Vec;

use super::impls::{each, gathers, holders, holds, whole};
use crate::codec::batch::write::{Columns, one};
use crate::codec::batch::{Kind, SHORT_ARRAY};
use crate::codec::encode::SAME_KEYS;
use crate::codec::raw::{Fixed, Numbers};
use crate::{Batch, Encoder, Serialize};

/// Adds a slice for each row: bytes in one piece of the kind `bytes`, and others in a column of the kind `list`.
#[inline(always)]
fn slices<'r, R, T: Batch + 'r>(
    [bytes, list]: [Kind; 2],
    rows: &'r [R],
    get: impl Fn(&'r R) -> &'r [T],
    to: &mut Columns<'_>,
) {
    if const { T::__IS_BYTE } {
        to.pieces(bytes, rows, |row| T::__as_bytes(get(row)));
    } else {
        to.slices(list, rows, get);
    }
}

gathers!([T: Batch] [T], |rows, get, to| slices([Kind::Bytes, Kind::List], rows, get, to), { holds!(in_branch T); });
gathers!([T: Batch, const N: usize] [T; N], |rows, get, to| {
    if const { N <= SHORT_ARRAY } {
        (0..N).for_each(|at| T::__gather(rows, move |row| &get(row)[at], to));
    } else {
        slices([Kind::Whole, Kind::Array], rows, |row| get(row), to);
    }
}, { holds!(in_place T); });

holders! {
    [T: Batch] Vec<T> => [T], |items| items.as_slice();
    [T: Batch] BinaryHeap<T> => [T], |heap| heap.as_slice();
}

/// Adds each of `items` to a list's sequence, and returns how many there are.
#[inline(always)]
pub(super) fn in_order<I>(
    items: impl IntoIterator<Item = I>,
    to: &mut Columns<'_>,
    add: impl Fn(I, &mut Columns<'_>),
) -> usize {
    let mut count = 0;
    to.each(items, |item, to| {
        add(item, to);
        count += 1;
    });
    count
}

gathers!([T: Batch] VecDeque<T>, |rows, get, to| to.lists(Kind::List, rows, |row, to| in_order(get(row), to, one)), { holds!(in_branch T); });
gathers!([T: Batch] LinkedList<T>, |rows, get, to| to.lists(Kind::List, rows, |row, to| in_order(get(row), to, one)), { holds!(in_branch T); });

#[inline(always)]
pub(super) fn entry<K: Batch, V: Batch>((key, value): (&K, &V), to: &mut Columns<'_>) {
    one(key, to);
    one(value, to);
}

/// As [`in_order`], in the order of the keys' native bytes.
fn sorted<'e, K: Batch + Serialize + 'e, V: Batch + 'e>(
    entries: impl Iterator<Item = (&'e K, &'e V)>,
    to: &mut Columns<'_>,
) -> usize {
    let mut keys = Encoder::new();
    let with_key = |entry: (&'e K, &'e V)| {
        let start = keys.as_bytes().len();
        keys.write(entry.0).map(|()| (start..keys.as_bytes().len(), entry))
    };
    let mut entries: Vec<_> = entries
        .map(with_key)
        .collect::<Result<_, _>>()
        .map_err(|error| to.fail(error))
        .unwrap_or_default();
    let key = |place: &core::ops::Range<usize>| &keys.as_bytes()[place.clone()];
    entries.sort_unstable_by(|(a, _), (b, _)| key(a).cmp(key(b)));
    if entries.windows(2).any(|pair| key(&pair[0].0) == key(&pair[1].0)) {
        to.fail(SAME_KEYS);
    }
    in_order(entries, to, |(_, pair), to| entry(pair, to))
}

macro_rules! keyed {
    ([$($generics:tt)*] $ty:ty $(=> $value:ty)?, |$this:ident| $entries:expr) => {
        gathers!([K: Batch + Serialize, $($generics)*] $ty, |rows, get, to| to.lists(Kind::List, rows, |row, to| {
            let $this = get(row);
            sorted($entries, to)
        }), {
            holds!(in_branch K $(, $value)?);

            fn __gather_unsorted<'r, R>(rows: &'r [R], get: impl Fn(&'r R) -> &'r Self + Copy, to: &mut Columns<'_>)
            where
                Self: 'r,
            {
                to.lists(Kind::List, rows, |row, to| {
                    let $this = get(row);
                    in_order($entries, to, entry)
                });
            }
        });
    };
}

keyed!([V: Batch] BTreeMap<K, V> => V, |map| map.iter());
keyed!([] BTreeSet<K>, |set| set.iter().map(|key| (key, &())));
#[cfg(feature = "std")]
keyed!([V: Batch, S] std::collections::HashMap<K, V, S> => V, |map| map.iter());
#[cfg(feature = "std")]
keyed!([S] std::collections::HashSet<K, S>, |set| set.iter().map(|key| (key, &())));

gathers!([T: Numbers, const N: usize] Fixed<[T; N]> where [Fixed<T>: Batch], |rows, get, to| {
    <[Fixed<T>; N]>::__gather(rows, move |row| Fixed::of_array(&get(row).0), to);
});
gathers!([T: Numbers] Fixed<VecDeque<T>> where [Fixed<T>: Batch], |rows, get, to| {
    to.lists(Kind::List, rows, |row, to| in_order(get(row).0.iter().map(Fixed::of), to, one));
});

/// Implements `Batch` for types that are a slice of `T` in a field marked `fixed`.
macro_rules! fixed_slices {
    ($([$($more:tt)*] $ty:ty),*) => {$(
        gathers!([T: $crate::codec::raw::Numbers, $($more)*] $crate::codec::raw::Fixed<$ty> where [$crate::codec::raw::Fixed<T>: $crate::Batch], |rows, get, to| {
            <[$crate::codec::raw::Fixed<T>]>::__gather(rows, move |row| $crate::codec::raw::Fixed::of_each(&get(row).0[..]), to);
        });
    )*};
}

pub(super) use fixed_slices;

fixed_slices!([] &[T], [] Vec<T>, [] Box<[T]>, [] Rc<[T]>);
#[cfg(target_has_atomic = "ptr")]
fixed_slices!([] alloc::sync::Arc<[T]>);
whole!(['a, T: Numbers] Fixed<crate::Seq<'a, T>>);
