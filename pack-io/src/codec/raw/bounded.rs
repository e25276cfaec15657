//! `Serialize` for the built-in types that have a greatest length.
//!
//! These impls may be handed a cursor that does not check for room, so each stands here beside
//! the shape that says how much it writes. They are read back by the impls in `types/`.

use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem::offset_of;

use super::{Facts, Fixed, Numbers, Out, Reads, Shape, Writes, cpu};
use crate::Serialize;
use crate::base::varint;
use crate::codec::format::{Format, Group, Rules};

/// Implements a scalar from what it writes in a compact format, and in any other.
macro_rules! scalar {
    ($ty:ty, |$value:ident, $out:ident| $compact:expr, |$rules:ident| $other:expr) => {
        writes!([] $ty, Shape::trusted(Shape::<$ty, Reads>::OWN.facts()), |&$value, $out| {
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
            |rules| rules.write_uint(out, value as u128, $bits)
        );
        scalar!(
            $signed,
            |value, out| {
                out.counted_varint::<$bits>(((value << 1) ^ (value >> ($signed::BITS - 1))) as $unsigned as u64)
            },
            |rules| rules.write_int(out, value as i128, $bits)
        );
    )*};
}

const _: () = assert!(usize::BITS <= 64, "`usize` is encoded as `u64`");
varints!(u16 i16 16, u32 i32 32, u64 i64 64, usize isize 64);

scalar!(u128, |value, out| out.counted_varint128(value), |rules| rules.write_uint(out, value, 128));
scalar!(i128, |value, out| out.counted_varint128(varint::zigzag(value)), |rules| rules
    .write_int(out, value, 128));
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
    // A varint of 32 bits takes longer to write than the branch does to mispredict.
    if const { F::COMPACT && F::RESERVED && T::__WRITES.is_small() && T::__WRITES.facts().max() <= 4 } {
        #[repr(align(4))]
        struct Zeros([u8; 4]);
        static ZEROS: Zeros = Zeros([0; 4]);
        // With no branch: write a value either way, and then go back if there was none.
        let (zeros, is_some) = (ZEROS.0.as_ptr(), option.is_some());
        let value = select_unpredictable(is_some, option.as_slice().as_ptr().cast(), zeros);
        let out = out.put(&is_some);
        let after_tag = out.at;
        // SAFETY: it is the option's value or else zeros, which are a valid small `T`. That takes from one to
        // four bytes, and so is aligned to no more.
        let mut out = out.put(unsafe { &*cpu::settled(value).cast::<T>() });
        // A reserved cursor never leaves its window, so `after_tag` is still a place in it.
        out.at = select_unpredictable(is_some, out.at, after_tag);
        return out;
    }
    write_option(out, option.as_ref())
}, equal bytes if T::__EQUAL_BYTES);

/// Writes a byte, and at most one `T`.
#[inline(always)]
fn write_option<'w, F: Format, T: Serialize>(out: Out<'w, F>, option: Option<&T>) -> Out<'w, F> {
    let run = if F::COMPACT {
        out.run().put(&option.is_some())
    } else {
        out.by_rules(|rules, out| rules.write_option(out, option.is_some())).run()
    };
    match option {
        Some(value) => run.put(value).end(),
        None => run.end(),
    }
}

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

macro_rules! fixed_integers {
    ($($ty:ty as $wide:ty),*) => {$(
        scalar!(
            Fixed<$ty>,
            |value, out| out.counted_array((value.0 as $wide).to_le_bytes()),
            |rules| match rules.has_fixed_integers() {
                true => out.array((value.0 as $wide).to_le_bytes()),
                false => out.put(&value.0),
            }
        );
    )*};
}

fixed_integers!(
    u16 as u16,
    u32 as u32,
    u64 as u64,
    u128 as u128,
    usize as u64,
    i16 as i16,
    i32 as i32,
    i64 as i64,
    i128 as i128,
    isize as i64
);

macro_rules! unchanged_by_fixed {
    ($($ty:ty),*) => {$(
        writes!([] Fixed<$ty>, Shape::trusted(<$ty>::__WRITES.facts()), |value, out| out.put(&value.0));
    )*};
}

unchanged_by_fixed!(u8, i8, bool, f32, f64);

writes!(
    [T: Numbers] Fixed<Option<T>> where [Fixed<T>: Serialize],
    Shape::trusted(Fixed::<T>::__WRITES.facts().option()),
    |option, out| write_option(out, option.0.as_ref().map(Fixed::of))
);

writes!(
    [T: Numbers, const N: usize] Fixed<[T; N]> where [Fixed<T>: Serialize],
    Shape::trusted(Fixed::<T>::__WRITES.facts().array(N)),
    |items, out| out.put(Fixed::of_array(&items.0))
);

// A tuple's layout in memory is not promised, so its offsets are checked as those of a struct are.
macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $ty:ident $index:tt $($rest:tt)*) => {
        tuples!(@name $index; $($done)* $ty $index);
        tuples!([$($done)* $ty $index] $($rest)*);
    };
    (@name $last:tt; $($ty:ident $index:tt)+) => { tuples!(@one ($($ty,)+), $last; $($ty $index)+); };
    (@one $tuple:ty, $last:tt; $($ty:ident $index:tt)+) => {
        writes!(
            [$($ty: Serialize),+] ($($ty,)+),
            Shape::trusted(Facts::laid_out(&[$($ty::__WRITES.facts()),+], &[$(offset_of!(Self, $index)),+])),
            |tuple, out| out.group(Group::Tuple, $last + 1).run()$(.put(&tuple.$index))+.end(),
            equal bytes if $($ty::__EQUAL_BYTES)&&+
        );

        impl<$($ty),+> Shape<($($ty,)+), Reads> {
            /// The shape of a tuple whose elements are read one after another.
            pub(crate) const fn tuple(elements: ($(Shape<$ty, Reads>,)+)) -> Self {
                Self::trusted(Facts::laid_out(&[$(elements.$index.facts()),+], &[$(offset_of!($tuple, $index)),+]))
            }
        }
    };
}

tuples!([] T0 0 T1 1 T2 2 T3 3 T4 4 T5 5 T6 6 T7 7 T8 8 T9 9 T10 10 T11 11 T12 12 T13 13 T14 14 T15 15);
