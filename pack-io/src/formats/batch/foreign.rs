//! The columns of other crates' types.

// Each feature uses only some of these.
#![allow(unused_imports)]

use super::collections::{entry, fixed_slices, in_order};
use super::impls::{each, gathers, holders, holds, parts, whole};
use crate::Batch;
use crate::codec::batch::Kind;
use crate::codec::batch::write::one;
use crate::codec::raw::{Fixed, Numbers};

#[cfg(feature = "bytes")]
holders! {
    [] bytes::Bytes => [u8], |bytes| &bytes[..];
    [] bytes::BytesMut => [u8], |bytes| &bytes[..];
}

#[cfg(feature = "chrono")]
const _: () = {
    use chrono::{DateTime, FixedOffset, NaiveDateTime, Utc};

    parts! {
        DateTime<Utc>, NaiveDateTime => (i64, u32);
        DateTime<FixedOffset> => (i64, u32, i32);
        chrono::NaiveDate => i32;
        chrono::NaiveTime => (u32, u32);
        chrono::TimeDelta => (i64, i32);
        chrono::Weekday, chrono::Month => u8;
    }
    #[cfg(feature = "std")]
    parts!(DateTime<chrono::Local> => (i64, u32););
};

#[cfg(feature = "glam")]
const _: () = {
    use glam::*;

    parts! {
        Vec2 => [f32; 2];
        Vec3, Vec3A => [f32; 3];
        Vec4, Quat, Mat2 => [f32; 4];
        DVec2 => [f64; 2];
        DVec3 => [f64; 3];
        DVec4, DQuat, DMat2 => [f64; 4];
        IVec2 => [i32; 2];
        IVec3 => [i32; 3];
        IVec4 => [i32; 4];
        UVec2 => [u32; 2];
        UVec3 => [u32; 3];
        UVec4 => [u32; 4];
        Affine2 => [f32; 6];
        Mat3, Mat3A => [f32; 9];
        Affine3A => [f32; 12];
        Mat4 => [f32; 16];
        DAffine2 => [f64; 6];
        DMat3 => [f64; 9];
        DAffine3 => [f64; 12];
        DMat4 => [f64; 16];
    }
};

#[cfg(feature = "heapless")]
const _: () = {
    use heapless::{Deque, IndexMap, IndexSet, LenType, LinearMap, String, Vec};

    holders!([L: LenType, const N: usize] String<N, L> => str, |text| text.as_str(););
    whole! {
        [T, L: LenType, const N: usize] Vec<T, N, L>,
        [T, const N: usize] Deque<T, N>,
        [K, V, const N: usize] LinearMap<K, V, N>,
        [K, V, S, const N: usize] IndexMap<K, V, S, N>,
        [K, S, const N: usize] IndexSet<K, S, N>,
    }
    fixed_slices!([L: LenType, const N: usize] Vec<T, N, L>);
};

#[cfg(feature = "indexmap")]
const _: () = {
    gathers!([K: Batch, V: Batch, S] indexmap::IndexMap<K, V, S>, |rows, get, to| {
        to.lists(Kind::List, rows, |row, to| in_order(get(row), to, entry));
    }, { holds!(in_branch K, V); });
    gathers!([K: Batch, S] indexmap::IndexSet<K, S>, |rows, get, to| {
        to.lists(Kind::List, rows, |row, to| in_order(get(row), to, one));
    }, { holds!(in_branch K); });
};

#[cfg(feature = "jiff")]
const _: () = {
    parts! {
        jiff::Timestamp, jiff::SignedDuration => (i64, i32);
        jiff::civil::Date => (i16, i8, i8);
        jiff::civil::Time => (i8, i8, i8, i32);
        jiff::civil::DateTime => (i16, i8, i8, i8, i8, i8, i32);
    }
    whole!([] jiff::ZonedDateTime);
};

#[cfg(feature = "rust_decimal")]
whole!([] rust_decimal::Decimal);

#[cfg(feature = "serde")]
whole!([T] crate::serde::Compat<T>);

#[cfg(feature = "smallvec")]
const _: () = {
    use smallvec::{Array, SmallVec};

    holders!([A: Array<Item: Batch>] SmallVec<A> => [A::Item], |items| items.as_slice(););
    gathers!([A: Array<Item: Numbers>] Fixed<SmallVec<A>> where [Fixed<A::Item>: Batch], |rows, get, to| {
        <[Fixed<A::Item>]>::__gather(rows, move |row| Fixed::of_each(&get(row).0), to);
    });
};

#[cfg(feature = "time")]
parts! {
    time::Date => (i32, u16);
    time::Time => (u8, u8, u8, u32);
    time::UtcOffset => (i8, i8, i8);
    time::PrimitiveDateTime, time::UtcDateTime => (i32, u16, u8, u8, u8, u32);
    time::OffsetDateTime => (i32, u16, u8, u8, u8, u32, i8, i8, i8);
    time::Duration => (i64, i32);
    time::Month, time::Weekday => u8;
}

#[cfg(feature = "ulid")]
whole!([] ulid::Ulid);

#[cfg(feature = "url")]
gathers!([] url::Url, |rows, get, to| {
    if let Err(error) = rows.iter().try_for_each(|row| crate::types::foreign::url::check(get(row))) {
        to.fail(error);
    }
    str::__gather(rows, move |row| get(row).as_str(), to);
});

#[cfg(feature = "uuid")]
whole!([] uuid::Uuid);
