//! What a field marked `fixed` can hold. The types with a greatest length are written in
//! `raw::bounded`.

use crate::codec::format::Rules;
use crate::codec::raw::{Fixed, Numbers, Reads, Shape};
use crate::{Deserialize, MaxSize, SerialError, Serialize};

macro_rules! integers {
    ($($ty:ident as $wide:ident $($kind:ident)?),*) => {$(
        impl Numbers for $ty {}
        reads_owned!([] Fixed<$ty>, Shape::<Self, Reads>::OWN, |reader| {
            if !F::rules(reader.rules).has_fixed_integers() {
                return reader.owned::<F, $ty>().map(Fixed);
            }
            let wide = $wide::from_le_bytes(reader.array()?);
            $ty::try_from(wide).map(Fixed).map_err(|_| reader.fail(SerialError::IntegerOutOfRange))
        } $(, rows |row| row.number(crate::codec::batch::Kind::$kind, reader, |bits| {
            $ty::try_from(bits as $wide).ok().map(Fixed)
        }))?);
        max_size!([] Fixed<$ty> = size_of::<$wide>());
    )*};
}

integers!(
    u16 as u16 Fixed16,
    u32 as u32 Fixed32,
    u64 as u64 Fixed64,
    u128 as u128,
    usize as u64 Fixed64,
    i16 as i16 Fixed16,
    i32 as i32 Fixed32,
    i64 as i64 Fixed64,
    i128 as i128,
    isize as i64 Fixed64
);

macro_rules! unchanged {
    ($($ty:ty),*) => {$(
        impl Numbers for $ty {}
        reads_owned!([] Fixed<$ty>, <$ty>::__READS.unchanged_by_fixed(), |reader| {
            reader.owned::<F, $ty>().map(Fixed)
        }, rows |row| cells!(row, reader, $ty).map(Fixed));
        max_size!([] Fixed<$ty> = size!($ty));
    )*};
}

unchanged!(u8, i8, bool, f32, f64);

impl<T: Numbers> Numbers for Option<T> {}
reads_owned!([T: Numbers] Fixed<Option<T>> where [Fixed<T>: Deserialize], Shape::at_least(1), |reader| {
    read!(reader, Option<Fixed<T>>).map(|option| Fixed(option.map(Fixed::get)))
}, rows |row| cells!(row, reader, Option<Fixed<T>>).map(|option| Fixed(option.map(Fixed::get))));
max_size!([T: Numbers] Fixed<Option<T>> where [Fixed<T>: MaxSize] = 1 + size!(Fixed<T>));

impl<T: Numbers, const N: usize> Numbers for [T; N] {}
reads_owned!(
    [T: Numbers, const N: usize] Fixed<[T; N]> where [Fixed<T>: Deserialize],
    Fixed::<T>::__READS.fixed_array(),
    |reader| read!(reader, [Fixed<T>; N]).map(|items| Fixed(items.map(Fixed::get))),
    rows |row| cells!(row, reader, [Fixed<T>; N]).map(|items| Fixed(items.map(Fixed::get)))
);
max_size!([T: Numbers, const N: usize] Fixed<[T; N]> where [Fixed<T>: MaxSize] = N * size!(Fixed<T>));

/// Implements writing for a type that is a slice of `T`.
macro_rules! writes_slice {
    ([$($more:tt)*] $ty:ty) => {
        writes_slice!([$($more)*] $ty, seq);
    };
    ([$($more:tt)*] $ty:ty, $write:ident) => {
        impl<T: Numbers, $($more)*> Numbers for $ty {}
        writes!([T: Numbers, $($more)*] Fixed<$ty> where [Fixed<T>: Serialize], Shape::at_least(1), |items, out| {
            out.$write(Fixed::<T>::of_each(&items.0))
        });
    };
}

writes_slice!([] & [T]);

#[cfg(feature = "heapless")]
const _: () = {
    use heapless::{LenType, Vec};

    writes_slice!([L: LenType, const N: usize] Vec<T, N, L>, inline_seq);
    reads_owned!(
        [T: Numbers, L: LenType, const N: usize] Fixed<Vec<T, N, L>> where [Fixed<T>: Deserialize],
        Shape::at_least(1),
        |reader| {
            let items = read!(reader, Vec<Fixed<T>, N, L>)?;
            Ok(Fixed(items.into_iter().map(Fixed::get).collect()))
        }
    );
    max_size!([T: Numbers, L: LenType, const N: usize] Fixed<Vec<T, N, L>> where [Fixed<T>: MaxSize] = size!(Vec<Fixed<T>, N, L>));
};

#[cfg(feature = "alloc")]
const _: () = {
    use alloc::boxed::Box;
    use alloc::collections::VecDeque;
    use alloc::rc::Rc;
    use alloc::vec::Vec;

    use super::pointers::COUNTERS;

    /// Implements reading for a type that is made from a `Vec<T>`.
    macro_rules! reads_vector {
        ([$($more:tt)*] $ty:ty $(, $overhead:expr)?) => {
            reads_owned!([T: Numbers, $($more)*] Fixed<$ty> where [Fixed<T>: Deserialize], Shape::at_least(1), |reader| {
                $(reader.pay($overhead)?;)?
                read!(reader, Fixed<Vec<T>>).map(|items| Fixed(items.0.into()))
            });
        };
    }

    writes_slice!([] Vec<T>);
    reads_owned!(
        [T: Numbers] Fixed<Vec<T>> where [Fixed<T>: Deserialize],
        Shape::at_least(1),
        |reader| read!(reader, Vec<Fixed<T>>).map(|items| Fixed(Fixed::get_all(items))),
        in place |fixed| {
            let mut items = Fixed::wrap_all(core::mem::take(&mut fixed.0));
            let result = reader.list_in_place::<F, Fixed<T>>(&mut items);
            fixed.0 = Fixed::get_all(items);
            result
        },
        rows |row| cells!(row, reader, Vec<Fixed<T>>).map(|items| Fixed(Fixed::get_all(items)))
    );

    writes_slice!([] Box<[T]>);
    reads_vector!([] Box<[T]>);
    writes_slice!([] Rc<[T]>);
    reads_vector!([] Rc<[T]>, COUNTERS);
    #[cfg(target_has_atomic = "ptr")]
    writes_slice!([] alloc::sync::Arc<[T]>);
    #[cfg(target_has_atomic = "ptr")]
    reads_vector!([] alloc::sync::Arc<[T]>, COUNTERS);
    #[cfg(feature = "smallvec")]
    writes_slice!([A: smallvec::Array<Item = T>] smallvec::SmallVec<A>);
    #[cfg(feature = "smallvec")]
    reads_vector!([A: smallvec::Array<Item = T>] smallvec::SmallVec<A>);

    impl<T: Numbers> Numbers for VecDeque<T> {}
    writes!([T: Numbers] Fixed<VecDeque<T>> where [Fixed<T>: Serialize], Shape::at_least(1), |items, out| {
        let (front, back) = items.0.as_slices();
        out.split_seq(Fixed::of_each(front), Fixed::of_each(back))
    });
    reads_vector!([] VecDeque<T>);
};
