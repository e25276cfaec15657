//! The columns of std's types, other than collections. How each is read stands with its other readers.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use core::cell::{Cell, RefCell};
use core::cmp::Reverse;
use core::marker::PhantomData;
use core::num::{NonZero, Saturating, Wrapping};
use core::{net, ops};

use crate::codec::batch::Kind;
use crate::codec::batch::write::one;
use crate::codec::raw::{Fixed, Numbers};
use crate::{Batch, Deserialize, SerialError, Serialize};

/// Implements `Batch`.
macro_rules! gathers {
    ([$($generics:tt)*] $ty:ty $(where [$($bounds:tt)*])?, |$rows:pat_param, $get:pat_param, $to:pat_param| $body:expr $(, { $($more:tt)* })?) => {
        impl<$($generics)*> $crate::Batch for $ty $(where $($bounds)*)? {
            #[inline]
            fn __gather<'r, R>($rows: &'r [R], $get: impl Fn(&'r R) -> &'r Self + Copy, $to: &mut $crate::codec::batch::write::Columns<'_>)
            where
                Self: 'r,
            {
                $body
            }

            $($($more)*)?
        }
    };
}

/// Says which types a type holds: `in_place`, or `in_branch` for a list or a choice.
macro_rules! holds {
    (in_place $($part:ty),*) => { $crate::formats::batch::impls::holds!(@ false $(|| <$part>::__BRANCHES)*; $($part),*); };
    (in_branch $($part:ty),*) => { $crate::formats::batch::impls::holds!(@ true; $($part),*); };
    (@ $branches:expr; $($part:ty),*) => {
        const __BRANCHES: bool = $branches;

        #[inline]
        fn __meet(met: &mut $crate::codec::batch::write::Met) {
            $(<$part>::__meet(met);)*
        }
    };
}

/// Implements `Batch` for a type that adds one value at a time.
macro_rules! each {
    ([$($generics:tt)*] $ty:ty $(where [$($bounds:tt)*])?, |$value:pat_param, $to:ident| $body:expr $(, $more:tt)?) => {
        gathers!([$($generics)*] $ty $(where [$($bounds)*])?, |rows, get, to| to.each(rows, |row, $to| {
            let $value = get(row);
            $body
        }) $(, $more)?);
    };
}

/// Implements `Batch` for types that keep their native bytes.
macro_rules! whole {
    ($([$($generics:tt)*] $ty:ty),* $(,)?) => {$(
        each!([$($generics)*] $ty where [Self: $crate::Serialize], |value, to| to.whole(|out| out.put(value)));
    )*};
}

/// Implements `Batch` for types whose native bytes are those of some parts.
macro_rules! parts {
    ($($($ty:ty),+ => $parts:ty;)*) => {$($(
        gathers!([] $ty, |rows, get, to| to.lists($crate::codec::batch::Kind::Array, rows, |row, to| {
            to.converted(super::impls::parts_of::<$parts>(get(row)));
            1
        }));
    )+)*};
}

pub(super) use {each, gathers, holds, parts, whole};

/// Reads the parts back from the native bytes, so that a type's own checks are not written twice.
pub(super) fn parts_of<P: Deserialize>(value: &impl Serialize) -> crate::Result<P> {
    let mut bytes = [0; 256];
    crate::encode_to_slice(value, &mut bytes).and_then(|len| crate::decode(&bytes[..len]))
}

macro_rules! numbers {
    ($($ty:ty: $kind:ident $lane:ident $is_signed:literal $(, |$value:ident| $bits:expr)?;)*) => {$(
        gathers!([] $ty, |rows, get, to| {
            let lanes = rows.iter().map(|row| numbers!(@bits *get(row) $(, |$value| $bits)?) as $lane);
            to.numbers::<$lane>(Kind::$kind, $is_signed).extend(lanes);
        });
    )*};
    (@bits $number:expr) => { $number };
    (@bits $number:expr, |$value:ident| $bits:expr) => {{
        let $value = $number;
        $bits
    }};
}

gathers!([] u8, |rows, get, to| to.numbers(Kind::Fixed8, false).extend(rows.iter().map(|row| *get(row))), {
    const __IS_BYTE: bool = true;

    #[inline(always)]
    fn __as_bytes(items: &[Self]) -> &[u8] {
        items
    }
});

numbers! {
    bool: Fixed8 u8 false;
    i8: Fixed8 u8 true;
    u16: Varint16 u16 false;
    u32: Varint32 u32 false;
    u64: Varint64 u64 false;
    usize: Varint64 u64 false;
    char: Varint32 u32 false;
    i16: Zigzag16 u16 true;
    i32: Zigzag32 u32 true;
    i64: Zigzag64 u64 true;
    isize: Zigzag64 u64 true;
    f32: Fixed32 u32 false, |float| float.to_bits();
    f64: Fixed64 u64 false, |float| float.to_bits();
    Fixed<u16>: Fixed16 u16 false, |fixed| fixed.0;
    Fixed<u32>: Fixed32 u32 false, |fixed| fixed.0;
    Fixed<u64>: Fixed64 u64 false, |fixed| fixed.0;
    Fixed<usize>: Fixed64 u64 false, |fixed| fixed.0;
    Fixed<i16>: Fixed16 u16 true, |fixed| fixed.0;
    Fixed<i32>: Fixed32 u32 true, |fixed| fixed.0;
    Fixed<i64>: Fixed64 u64 true, |fixed| fixed.0;
    Fixed<isize>: Fixed64 u64 true, |fixed| fixed.0;
}

/// Implements `Batch` for types that are stored as something that they hold.
macro_rules! holders {
    ($([$($generics:tt)*] $ty:ty => $inner:ty, |$this:ident| $borrow:expr;)*) => {$(
        gathers!([$($generics)*] $ty, |rows, get, to| <$inner>::__gather(rows, move |row| {
            let $this = get(row);
            $borrow
        }, to), { $crate::formats::batch::impls::holds!(in_place $inner); });
    )*};
}

pub(super) use holders;

gathers!([] str, |rows, get, to| to.pieces(Kind::Text, rows, |row| get(row).as_bytes()));

holders! {
    [] String => str, |text| text.as_str();
    [T: Batch + ?Sized] &T => T, |pointer| &**pointer;
    [T: Batch + ?Sized] &mut T => T, |pointer| &**pointer;
    [T: Batch + ?Sized] Box<T> => T, |pointer| &**pointer;
    [T: Batch + ?Sized] Rc<T> => T, |pointer| &**pointer;
    [T: Batch + ToOwned + ?Sized] Cow<'_, T> => T, |pointer| &**pointer;
    [T: Batch] Wrapping<T> => T, |wrapper| &wrapper.0;
    [T: Batch] Saturating<T> => T, |wrapper| &wrapper.0;
    [T: Batch] Reverse<T> => T, |wrapper| &wrapper.0;
    [] Fixed<u8> => u8, |fixed| &fixed.0;
    [] Fixed<i8> => i8, |fixed| &fixed.0;
    [] Fixed<bool> => bool, |fixed| &fixed.0;
    [] Fixed<f32> => f32, |fixed| &fixed.0;
    [] Fixed<f64> => f64, |fixed| &fixed.0;
    [] core::ffi::CStr => [u8], |text| text.to_bytes();
    [] alloc::ffi::CString => [u8], |text| text.to_bytes();
}

#[cfg(target_has_atomic = "ptr")]
holders!([T: Batch + ?Sized] alloc::sync::Arc<T> => T, |pointer| &**pointer;);

gathers!([](), |_, _, _| {});
gathers!([T: ?Sized] PhantomData<T>, |_, _, _| {});

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $ty:ident $index:tt $($rest:tt)*) => {
        tuples!(@one $($done)* $ty $index);
        tuples!([$($done)* $ty $index] $($rest)*);
    };
    (@one $($ty:ident $index:tt)+) => {
        gathers!([$($ty: Batch),+] ($($ty,)+), |rows, get, to| {
            $($ty::__gather(rows, move |row| &get(row).$index, to);)+
        }, { holds!(in_place $($ty),+); });
    };
}

tuples!([] T0 0 T1 1 T2 2 T3 3 T4 4 T5 5 T6 6 T7 7 T8 8 T9 9 T10 10 T11 11 T12 12 T13 13 T14 14 T15 15);

gathers!([T: Batch] Option<T>, |rows, get, to| to.options(rows, |row| get(row).as_ref()), { holds!(in_branch T); });
gathers!([T: Numbers] Fixed<Option<T>> where [Fixed<T>: Batch], |rows, get, to| {
    to.options(rows, |row| get(row).0.as_ref().map(Fixed::of));
});
gathers!([T: Batch, U: Batch] Result<T, U>, |rows, get, to| {
    to.choices(&[0, 1], rows, |row| get(row).is_err().into(), |row, choice| match get(row) {
        Ok(value) => one(value, &mut choice.fields(0)),
        Err(error) => one(error, &mut choice.fields(1)),
    });
}, { holds!(in_branch T, U); });

each!([T: Batch + Copy] Cell<T>, |cell, to| one(&cell.get(), to), { holds!(in_place T); });
each!([T: Batch + ?Sized] RefCell<T>, |cell, to| match cell.try_borrow() {
    Ok(value) => one::<T>(&value, to),
    Err(_) => to.fail(SerialError::InvalidValue { kind: "mutably borrowed RefCell" }),
}, { holds!(in_place T); });

macro_rules! non_zero {
    ($($ty:ty),*) => {$(each!([] NonZero<$ty>, |number, to| one(&number.get(), to));)*};
}

non_zero!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

macro_rules! atomics {
    ($($width:literal: $($atomic:ident),+;)*) => {$($(
        #[cfg(target_has_atomic = $width)]
        each!([] core::sync::atomic::$atomic, |atomic, to| {
            one(&atomic.load(core::sync::atomic::Ordering::Relaxed), to)
        });
    )+)*};
}

atomics! {
    "8": AtomicBool, AtomicU8, AtomicI8;
    "16": AtomicU16, AtomicI16;
    "32": AtomicU32, AtomicI32;
    "64": AtomicU64, AtomicI64;
    "ptr": AtomicUsize, AtomicIsize;
}

parts! {
    core::time::Duration => (u64, u32);
    net::Ipv4Addr => [u8; 4];
    net::SocketAddrV4 => ([u8; 4], u16);
}

whole! {
    [] u128, [] i128, [] Fixed<u128>, [] Fixed<i128>,
    [] net::Ipv6Addr, [] net::SocketAddrV6, [] net::IpAddr, [] net::SocketAddr,
    [T] ops::Range<T>, [T] ops::RangeInclusive<T>, [T] ops::RangeFrom<T>, [T] ops::RangeTo<T>,
    [T] ops::RangeToInclusive<T>, [] ops::RangeFull, [T] ops::Bound<T>,
    ['a, T] crate::Seq<'a, T>,
}

#[cfg(feature = "std")]
const _: () = {
    use std::path::{Path, PathBuf};
    use std::sync::{Mutex, RwLock};

    each!([T: Batch + ?Sized] Mutex<T>, |lock, to| match lock.lock() {
        Ok(value) => one::<T>(&value, to),
        Err(_) => to.fail(SerialError::InvalidValue { kind: "poisoned Mutex" }),
    }, { holds!(in_place T); });
    each!([T: Batch + ?Sized] RwLock<T>, |lock, to| match lock.read() {
        Ok(value) => one::<T>(&value, to),
        Err(_) => to.fail(SerialError::InvalidValue { kind: "poisoned RwLock" }),
    }, { holds!(in_place T); });
    parts!(std::time::SystemTime => (u64, u32););
    whole!([] Path, [] PathBuf);
    #[cfg(any(unix, windows))]
    whole!([] std::ffi::OsStr, [] std::ffi::OsString);
};
