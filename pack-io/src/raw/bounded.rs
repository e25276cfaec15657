//! `Serialize` for the built-in types that have a greatest length.
//!
//! These impls may be handed a cursor that does not check for room, so each stands here beside
//! the shape that says how much it writes. They are read back by the impls in `impls/`.

use core::marker::PhantomData;

use super::{Facts, Shape, Writes};
use crate::format::{Group, Rules};
use crate::{Serialize, varint};

/// Implements a scalar from what it writes in a compact format, and in any other.
macro_rules! scalar {
    ($ty:ty, |$value:ident, $out:ident| $compact:expr, |$rules:ident| $other:expr) => {
        writes!([] $ty, Shape::trusted(Shape::<$ty, super::Reads>::OWN.facts()), |&$value, $out| {
            if F::COMPACT {
                // SAFETY: it writes one varint or array of the type's width, as its shape says.
                unsafe { $compact }
            } else {
                $out.by_rules(|$rules, $out| $other)
            }
        }, equal bytes if Self::__WRITES.facts().is_distinct());
    };
}

macro_rules! varints {
    ($($unsigned:ident $signed:ident $bits:literal),*) => {$(
        scalar!(
            $unsigned,
            |value, out| out.counted_varint::<$bits>(value as u64),
            |rules| rules.write_uint(out, value as u128)
        );
        scalar!(
            $signed,
            |value, out| {
                out.counted_varint::<$bits>(((value << 1) ^ (value >> ($signed::BITS - 1))) as $unsigned as u64)
            },
            |rules| rules.write_int(out, value as i128)
        );
    )*};
}

const _: () = assert!(usize::BITS <= 64, "`usize` is encoded as `u64`");
varints!(u16 i16 16, u32 i32 32, u64 i64 64, usize isize 64);

scalar!(u128, |value, out| out.counted_varint128(value), |rules| rules.write_uint(out, value));
scalar!(i128, |value, out| out.counted_varint128(varint::zigzag(value)), |rules| rules
    .write_int(out, value));
scalar!(f32, |value, out| out.counted_array(value.to_le_bytes()), |rules| rules
    .write_f32(out, value));
scalar!(f64, |value, out| out.counted_array(value.to_le_bytes()), |rules| rules
    .write_f64(out, value));

/// Implements a type that is one byte in every format.
macro_rules! bytes {
    ($($ty:ty: $facts:expr),*) => {$(
        writes!([] $ty, Shape::trusted($facts), |&value, out| {
            // SAFETY: its shape says one byte.
            unsafe { out.counted_array([value as u8]) }
        }, equal bytes if true);
    )*};
}

bytes!(u8: Facts::BYTE, i8: Facts::BYTE, bool: Facts::plain(1).distinct());

writes!([](), Shape::trusted(Facts::NOTHING), |_, out| out.group(Group::Tuple, 0));
writes!([T: ?Sized] PhantomData<T>, Shape::trusted(Facts::NOTHING), |_, out| out);

writes!([T: Serialize] Option<T>, Shape::trusted(T::__WRITES.facts().option()), |option, out| {
    let run = if F::COMPACT {
        out.run().put(&option.is_some())
    } else {
        out.by_rules(|rules, out| rules.write_option(out, option.is_some())).run()
    };
    match option {
        Some(value) => run.put(value).end(),
        None => run.end(),
    }
}, equal bytes if T::__EQUAL_BYTES);

writes!([T: Serialize, const N: usize] [T; N], Shape::trusted(T::__WRITES.facts().array(N)), |items, out| {
    if !F::RESERVED {
        return out.group(Group::Array, N).items(items);
    }
    match Shape::<T, Writes>::as_bytes(&T::__WRITES, items) {
        // SAFETY: these are the bytes of `N` elements, which its shape counts.
        Some(bytes) => unsafe { out.counted_bytes(bytes) },
        None => out.each(items),
    }
}, equal bytes if T::__EQUAL_BYTES);

// A tuple's layout in memory is not promised, so it is never plain.
macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $ty:ident $index:tt $($rest:tt)*) => {
        tuples!(@one $index; $($done)* $ty $index);
        tuples!([$($done)* $ty $index] $($rest)*);
    };
    (@one $last:tt; $($ty:ident $index:tt)+) => {
        writes!(
            [$($ty: Serialize),+] ($($ty,)+),
            Shape::trusted(Facts::fields(&[$($ty::__WRITES.facts()),+])),
            |tuple, out| out.group(Group::Tuple, $last + 1).run()$(.put(&tuple.$index))+.end(),
            equal bytes if $($ty::__EQUAL_BYTES)&&+
        );
    };
}

tuples!([] T0 0 T1 1 T2 2 T3 3 T4 4 T5 5 T6 6 T7 7 T8 8 T9 9 T10 10 T11 11 T12 12 T13 13 T14 14 T15 15);
