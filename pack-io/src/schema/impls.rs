//! The schemas of the built-in and third-party impls.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use core::ops::{Bound, Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

use super::describe::{Rows, Schema, Site, Type, Types};
use super::model::{Body, Definition, Field, Node, Variant};

/// The site of the definitions here, whose full names all differ.
static BUILT_IN: Site = 0;

impl Types {
    fn boxed<T: Schema + ?Sized>(&mut self) -> Box<Node> {
        Box::new(self.node::<T>())
    }
}

/// Implements `Schema` with an expression for the [`Node`]. `default` lists the parts that its default is
/// made of, and `holds` any others.
macro_rules! nodes {
    ($($(#[$gate:meta])* [$($generics:tt)*] $ty:ty => |$types:pat_param| $node:expr $(, $(default($($part:ty),*))? $(holds($($held:ty),*))?)?;)*) => {$(
        $(#[$gate])*
        impl<$($generics)*> Schema for $ty {
            const __BY_HAND: bool = false;
            const __HIDES_DEFAULT: bool = false $($($(|| <$part>::__HIDES_DEFAULT)*)?)?;

            fn describe($types: &mut Types) -> Type {
                Type($node)
            }

            #[inline]
            fn __add_decoders(_types: &mut Types) {
                $($($(<$part>::__add_decoders(_types);)*)?)?
                $($($(<$held>::__add_decoders(_types);)*)?)?
            }
        }
    )*};
}

/// Implements `Schema` for types that are written as another.
macro_rules! same {
    ($($(#[$gate:meta])* [$($generics:tt)*] $ty:ty => $like:ty;)*) => {
        nodes! { $($(#[$gate])* [$($generics)*] $ty => |types| types.node::<$like>(), default($like);)* }
    };
}

/// Implements `Schema` for types with rules of their own: their bytes natively, then in postcard.
macro_rules! known {
    ($($(#[$gate:meta])* $ty:ty as $name:literal => $native:ty, $postcard:ty;)*) => {
        nodes! {$(
            $(#[$gate])* [] $ty => |types| Node::Known {
                name: $name.into(),
                native: types.boxed::<$native>(),
                postcard: types.boxed::<$postcard>(),
            };
        )*}
    };
}

/// Implements `Schema` for types that are written as a struct or an enum of newtype variants.
macro_rules! defined {
    ($([$($generics:tt)*] $ty:ty => $kind:ident { $($name:ident $(: $part:ty)?),* };)*) => {
        nodes! {$(
            [$($generics)*] $ty => |types| Node::Named(types.define::<Self>(&BUILT_IN, |types| {
                defined!(@$kind types; $($name $(: $part)?),*)
            }));
        )*}
    };
    (@struct $types:ident; $($name:ident: $part:ty),*) => {
        Definition::Struct { version: None, upgrade: false, previous: None, previous_may_fail: Default::default(), partial: false, fields: Body(vec![$(Field::new(stringify!($name), $types.node::<$part>())),*]) }
    };
    (@enum $types:ident; $($name:ident $(: $part:ty)?),*) => {{
        let variants = [$((stringify!($name), vec![$(Field::new("0", $types.node::<$part>()))?])),*];
        let variants = (0..).zip(variants).map(|(index, (name, fields))| Variant::new(name, index, fields));
        Definition::Enum { version: None, upgrade: false, previous: None, previous_may_fail: Default::default(), partial: false, variants: variants.collect() }
    }};
}

macro_rules! integers {
    ($($ty:ident $node:ident $($width:literal $atomic:ident)?),*) => {$(
        nodes! {
            [] $ty => |_| Node::$node;
            [] core::num::NonZero<$ty> => |_| Node::NonZero(Box::new(Node::$node));
            $(#[cfg(target_has_atomic = $width)] [] core::sync::atomic::$atomic => |_| Node::$node;)?
        }
    )*};
}

integers! {
    u8 U8 "8" AtomicU8, u16 U16 "16" AtomicU16, u32 U32 "32" AtomicU32, u64 U64 "64" AtomicU64,
    i8 I8 "8" AtomicI8, i16 I16 "16" AtomicI16, i32 I32 "32" AtomicI32, i64 I64 "64" AtomicI64,
    usize U64 "ptr" AtomicUsize, isize I64 "ptr" AtomicIsize, u128 U128, i128 I128
}

macro_rules! tuples {
    () => {};
    ($head:ident $($tail:ident)*) => {
        nodes! {
            [$head: Schema, $($tail: Schema),*] ($head, $($tail,)*) => |types| {
                Node::Tuple(vec![types.node::<$head>(), $(types.node::<$tail>()),*])
            }, default($head $(, $tail)*);
        }
        tuples!($($tail)*);
    };
}

tuples!(T0 T1 T2 T3 T4 T5 T6 T7 T8 T9 T10 T11 T12 T13 T14 T15);

/// The nanoseconds of a `Duration`.
enum Nanos {}

nodes! {
    [] () => |_| Node::Unit;
    [] bool => |_| Node::Bool;
    [] f32 => |_| Node::F32;
    [] f64 => |_| Node::F64;
    [] char => |_| Node::Char;
    [] str => |_| Node::String;
    [] Nanos => |_| Node::AtMost { max: 999_999_999, of: Box::new(Node::U32) };
    [T: Schema] Option<T> => |types| Node::Option(types.boxed::<T>()), holds(T);
    [T: Schema, E: Schema] Result<T, E> => |types| Node::Result { ok: types.boxed::<T>(), err: types.boxed::<E>() }, holds(T, E);
    [T: Schema] [T] => |types| Node::List(types.boxed::<T>()), holds(T);
    [T: Schema] BinaryHeap<T> => |types| {
        types.saw_heap = true;
        types.node::<[T]>()
    }, holds(T);
    // As the derive names a field with that module, so that going from one to the other is no change.
    #[cfg(feature = "serde")]
    [T] crate::serde::Compat<T> => |_| {
        let name = super::describe::short_name(core::any::type_name::<T>());
        Node::Opaque(name + " with pack_io::serde::compat")
    };
    [T: Schema, const N: usize] [T; N] => |types| Node::Array { len: N, of: types.boxed::<T>() }, default(T);
    #[cfg(feature = "heapless")]
    [T: Schema, L: heapless::LenType, const N: usize] heapless::Vec<T, N, L> => |types| Node::AtMost { max: N as u64, of: Node::List(types.boxed::<T>()).into() };
    #[cfg(feature = "heapless")]
    [T: Schema, const N: usize] heapless::Deque<T, N> => |types| types.node::<heapless::Vec<T, N>>();
    #[cfg(feature = "heapless")]
    [K: Schema, V: Schema, const N: usize] heapless::LinearMap<K, V, N> => |types| Node::AtMost { max: N as u64, of: Node::Map { sorted: false, key: types.boxed::<K>(), value: types.boxed::<V>() }.into() };
    #[cfg(feature = "heapless")]
    [K: Schema, V: Schema, S, const N: usize] heapless::IndexMap<K, V, S, N> => |types| types.node::<heapless::LinearMap<K, V, N>>();
    #[cfg(feature = "heapless")]
    [K: Schema, S, const N: usize] heapless::IndexSet<K, S, N> => |types| Node::AtMost { max: N as u64, of: Node::Set { sorted: false, of: types.boxed::<K>() }.into() };
    #[cfg(feature = "heapless")]
    [L: heapless::LenType, const N: usize] heapless::String<N, L> => |_| Node::AtMost { max: N as u64, of: Node::String.into() };
}

macro_rules! keyed {
    ($($(#[$gate:meta])* [$($hasher:ident)?] $map:ty, $set:ty, sorted: $sorted:literal;)*) => {$(
        $(#[$gate])*
        const _: () = {
            nodes! {
                [K: Schema, V: Schema, $($hasher)?] $map => |types| {
                    Node::Map { sorted: $sorted, key: types.boxed::<K>(), value: types.boxed::<V>() }
                }, holds(K, V);
                [K: Schema, $($hasher)?] $set => |types| Node::Set { sorted: $sorted, of: types.boxed::<K>() }, holds(K);
            }

            impl<K: Schema, V: Schema, $($hasher)?> Rows for $map {
                fn describe_rows(types: &mut Types) -> Node {
                    let key = types.boxed::<K>();
                    V::__row(types).map_or_else(unknown_rows, |rows| Node::KeyedRows { sorted: $sorted, key, rows })
                }
            }
        };
    )*};
}

keyed! {
    [] BTreeMap<K, V>, BTreeSet<K>, sorted: true;
    #[cfg(feature = "std")]
    [S] std::collections::HashMap<K, V, S>, std::collections::HashSet<K, S>, sorted: true;
    #[cfg(feature = "indexmap")]
    [S] indexmap::IndexMap<K, V, S>, indexmap::IndexSet<K, S>, sorted: false;
}

fn unknown_rows() -> Node {
    Node::Opaque("rows with a hand-written schema".into())
}

impl<R: Schema> Rows for Vec<R> {
    fn describe_rows(types: &mut Types) -> Node {
        R::__row(types).map_or_else(unknown_rows, Node::Rows)
    }
}

impl<R: Schema> Rows for VecDeque<R> {
    fn describe_rows(types: &mut Types) -> Node {
        Vec::<R>::describe_rows(types)
    }
}

same! {
    [] String => str;
    [] RangeFull => ();
    [] alloc::ffi::CString => core::ffi::CStr;
    [T: ?Sized] core::marker::PhantomData<T> => ();
    [T: Schema] Vec<T> => [T];
    [T: Schema] VecDeque<T> => [T];
    [T: Schema] LinkedList<T> => [T];
    #[cfg(feature = "smallvec")] [A: smallvec::Array<Item: Schema>] smallvec::SmallVec<A> => [A::Item];
    [T: Schema + ?Sized] Box<T> => T;
    [T: Schema + ?Sized] alloc::rc::Rc<T> => T;
    #[cfg(target_has_atomic = "ptr")] [T: Schema + ?Sized] alloc::sync::Arc<T> => T;
    [T: Schema] crate::Seq<'_, T> => [T];
    [T: Schema + ?Sized] &T => T;
    [T: Schema + ?Sized] &mut T => T;
    [T: Schema + ToOwned + ?Sized] Cow<'_, T> => T;
    [T: Schema] core::cell::Cell<T> => T;
    [T: Schema + ?Sized] core::cell::RefCell<T> => T;
    [T: Schema] core::cmp::Reverse<T> => T;
    [T: Schema] core::num::Wrapping<T> => T;
    [T: Schema] core::num::Saturating<T> => T;
    #[cfg(target_has_atomic = "8")] [] core::sync::atomic::AtomicBool => bool;
    #[cfg(feature = "std")] [T: Schema + ?Sized] std::sync::Mutex<T> => T;
    #[cfg(feature = "std")] [T: Schema + ?Sized] std::sync::RwLock<T> => T;
    #[cfg(feature = "std")] [] std::path::Path => str;
    #[cfg(feature = "std")] [] std::path::PathBuf => str;
    #[cfg(feature = "std")] [] std::ffi::OsString => std::ffi::OsStr;
    #[cfg(feature = "bytes")] [] bytes::Bytes => [u8];
    #[cfg(feature = "bytes")] [] bytes::BytesMut => [u8];
    #[cfg(all(feature = "chrono", feature = "std"))] [] chrono::DateTime<chrono::Local> => chrono::DateTime<chrono::Utc>;
}

defined! {
    [] core::time::Duration => struct { secs: u64, nanos: Nanos };
    [] SocketAddrV4 => struct { ip: Ipv4Addr, port: u16 };
    [] SocketAddrV6 => struct { ip: Ipv6Addr, port: u16 };
    [] IpAddr => enum { V4: Ipv4Addr, V6: Ipv6Addr };
    [] SocketAddr => enum { V4: SocketAddrV4, V6: SocketAddrV6 };
    [T: Schema] Range<T> => struct { start: T, end: T };
    [T: Schema] RangeInclusive<T> => struct { start: T, last: T };
    [T: Schema] RangeFrom<T> => struct { start: T };
    [T: Schema] RangeTo<T> => struct { end: T };
    [T: Schema] RangeToInclusive<T> => struct { last: T };
    [T: Schema] Bound<T> => enum { Unbounded, Included: T, Excluded: T };
}

#[cfg(feature = "std")]
defined! {
    [] std::ffi::OsStr => enum { Unix: [u8], Windows: [u16] };
}

known! {
    Ipv4Addr as "Ipv4Addr" => [u8; 4], [u8; 4];
    Ipv6Addr as "Ipv6Addr" => [u8; 16], [u8; 16];
    core::ffi::CStr as "CString" => [u8], [u8];
    #[cfg(feature = "std")] std::time::SystemTime as "SystemTime" => core::time::Duration, core::time::Duration;
    #[cfg(feature = "uuid")] uuid::Uuid as "Uuid" => [u8; 16], [u8];
    #[cfg(feature = "url")] url::Url as "Url" => str, str;
    #[cfg(feature = "ulid")] ulid::Ulid as "Ulid" => [u8; 16], str;
    #[cfg(feature = "rust_decimal")] rust_decimal::Decimal as "Decimal" => (u8, u128), str;
}

#[cfg(feature = "chrono")]
known! {
    chrono::DateTime<chrono::Utc> as "chrono::DateTime<Utc>" => (i64, u32), str;
    chrono::DateTime<chrono::FixedOffset> as "chrono::DateTime<FixedOffset>" => (i64, u32, i32), str;
    chrono::NaiveDateTime as "chrono::NaiveDateTime" => (i64, u32), str;
    chrono::NaiveDate as "chrono::NaiveDate" => i32, str;
    chrono::NaiveTime as "chrono::NaiveTime" => (u32, u32), str;
    chrono::Weekday as "chrono::Weekday" => u8, str;
    chrono::Month as "chrono::Month" => u8, str;
    chrono::TimeDelta as "chrono::TimeDelta" => (i64, i32), (i64, i32);
}

#[cfg(feature = "time")]
const _: () = {
    use time::{Date, Duration, OffsetDateTime, PrimitiveDateTime, Time, UtcDateTime, UtcOffset};

    known! {
        Date as "time::Date" => (i32, u16), (i32, u16);
        Time as "time::Time" => (u8, u8, u8, u32), (u8, u8, u8, u32);
        UtcOffset as "time::UtcOffset" => (i8, i8, i8), (i8, i8, i8);
        PrimitiveDateTime as "time::PrimitiveDateTime" => (Date, Time), (Date, Time);
        UtcDateTime as "time::UtcDateTime" => (Date, Time), (Date, Time);
        OffsetDateTime as "time::OffsetDateTime" => (Date, Time, UtcOffset), (Date, Time, UtcOffset);
        time::Weekday as "time::Weekday" => u8, u8;
        time::Month as "time::Month" => u8, u8;
        Duration as "time::Duration" => (i64, i32), (i64, i32);
    }
};

#[cfg(feature = "jiff")]
known! {
    jiff::Timestamp as "jiff::Timestamp" => (i64, i32), str;
    jiff::SignedDuration as "jiff::SignedDuration" => (i64, i32), str;
    jiff::ZonedDateTime as "jiff::ZonedDateTime" => str, str;
    jiff::civil::Date as "jiff::Date" => (i16, i8, i8), str;
    jiff::civil::Time as "jiff::Time" => (i8, i8, i8, i32), str;
    jiff::civil::DateTime as "jiff::DateTime" => (jiff::civil::Date, jiff::civil::Time), str;
}
