//! Every built-in and third-party type.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4};
use std::num::{NonZero, Saturating, Wrapping};
use std::ops::{Bound, Range, RangeInclusive};
use std::rc::Rc;
use std::sync::{Arc, Mutex, RwLock, atomic};
use std::time::{Duration, SystemTime};

use pack_io::{Batch, Serialize, batch, encode};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{Decodable, for_all};
use crate::{lawful, stands_for};

/// Tries lists of a type that is made from a seed, long enough for several blocks.
#[track_caller]
fn made<S: Arbitrary + Clone, T: Batch + Serialize + Decodable>(make: impl Fn(S) -> T) {
    for_all(6, vec(any::<S>(), 0..140), |seeds| {
        lawful(&Vec::from_iter(seeds.iter().cloned().map(&make)));
        seeds.into_iter().take(1).for_each(|seed| lawful(&make(seed)));
    });
}

macro_rules! arbitrary {
    ($($ty:ty),* $(,)?) => {$(made(|value: $ty| value);)*};
}

#[test]
fn numbers() {
    arbitrary!(bool, u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, char, ());
    made(|(single, double): (u32, u64)| (f32::from_bits(single), f64::from_bits(double)));
    arbitrary!((NonZero<u8>, NonZero<i32>, NonZero<u64>, NonZero<u128>));
    made(|number: u32| {
        (Wrapping(number), Saturating(number), std::cmp::Reverse(number), PhantomData::<str>)
    });
    made(|number: i16| (atomic::AtomicI16::new(number), atomic::AtomicBool::new(number > 0)));
}

#[test]
fn text_and_bytes() {
    arbitrary!(String, Vec<u8>, [u8; 3], [u8; 32], Vec<i8>, std::ffi::CString);
    made(|text: String| {
        (Box::<str>::from(&*text), Arc::<str>::from(&*text), std::path::PathBuf::from(text))
    });
    made(|text: String| std::ffi::OsString::from(text));
}

#[test]
fn compounds_and_collections() {
    arbitrary!(Option<Option<u8>>, Result<u16, String>, (u8, (i32, bool), ()), [i16; 0], [u16; 4], [[i32; 2]; 5]);
    made(|(a, b): ([u16; 3], bool)| {
        (
            vec![a.to_vec(); b.into()],
            VecDeque::from(a),
            LinkedList::from(a),
            vec![(); a[0] as usize % 9],
        )
    });
    made(|a: [i16; 5]| {
        (BinaryHeap::from(a), BTreeSet::from(a), HashSet::from(a), Rc::<[i16]>::from(a))
    });
    made(|a: [(u16, Option<i8>); 4]| {
        (BTreeMap::from(a), HashMap::from(a.map(|(key, value)| (key.to_string(), value))))
    });
}

#[test]
fn pointers_and_cells() {
    made(|pair: (u8, i64)| {
        (Box::new(pair), Rc::new(Some(pair)), Arc::new([pair; 2]), Cow::<(u8, i64)>::Owned(pair))
    });
    made(|pair: (u8, i64)| {
        (Cell::new(pair), RefCell::new(pair), Mutex::new(pair), RwLock::new(pair))
    });
    let cell = RefCell::new(1_u8);
    let _borrowed = cell.borrow_mut();
    assert_eq!(batch::encode(&cell), encode(&cell));
}

#[test]
fn times_addresses_and_ranges() {
    arbitrary!(
        Duration,
        Ipv4Addr,
        Ipv6Addr,
        IpAddr,
        SocketAddrV4,
        Range<u8>,
        RangeInclusive<i32>,
        Bound<u16>
    );
    made(|(ip, port): (Ipv4Addr, u16)| (SocketAddr::from((ip, port)), port.., ..port, ..=port, ..));
    made(|nanos: u64| SystemTime::UNIX_EPOCH + Duration::from_nanos(nanos));
    let early = SystemTime::UNIX_EPOCH - Duration::from_secs(1);
    assert_eq!(batch::encode(&early), encode(&early));
}

#[test]
fn third_party_times() {
    use chrono::Datelike;

    made(|nanos: i64| {
        let at = chrono::DateTime::from_timestamp_nanos(nanos);
        let month = chrono::Month::try_from(at.month() as u8).unwrap();
        let zoned = (at.fixed_offset(), at.with_timezone(&chrono::Local));
        (
            at,
            zoned,
            at.naive_utc(),
            at.date_naive(),
            at.time(),
            at.weekday(),
            month,
            chrono::TimeDelta::nanoseconds(nanos),
        )
    });
    made(|nanos: i64| {
        let at = time::OffsetDateTime::from_unix_timestamp_nanos(nanos.into()).unwrap();
        let plain = (time::PrimitiveDateTime::new(at.date(), at.time()), at.to_utc());
        (
            at,
            plain,
            at.date(),
            at.time(),
            at.offset(),
            at.month(),
            at.weekday(),
            time::Duration::nanoseconds(nanos),
        )
    });
    made(|nanos: i64| {
        let at = jiff::Timestamp::from_nanosecond(nanos.into()).unwrap();
        let zoned = jiff::ZonedDateTime::new(at, jiff::tz::TimeZone::UTC);
        (
            at,
            jiff::SignedDuration::from_nanos(nanos),
            zoned.datetime(),
            zoned.date(),
            zoned.time(),
            zoned,
        )
    });
}

#[test]
fn other_third_party_types() {
    made(|bits: u128| {
        (uuid::Uuid::from_u128(bits), ulid::Ulid(bits), rust_decimal::Decimal::new(bits as i64, 2))
    });
    made(|number: u8| url::Url::parse(&format!("https://example.com/{number}")).unwrap());
    made(|a: [u8; 5]| {
        (bytes::Bytes::from(a.to_vec()), bytes::BytesMut::from(&a[..]), pack_io::serde::Compat(a))
    });
    made(|a: [u16; 3]| {
        let ordered = (
            indexmap::IndexSet::<_>::from(a),
            indexmap::IndexMap::<_, _>::from(a.map(|key| (key, true))),
        );
        (
            ordered,
            smallvec::SmallVec::<[u16; 2]>::from_slice(&a),
            smallvec::SmallVec::<[u8; 2]>::from_slice(&a[0].to_le_bytes()),
        )
    });
    made(|a: [u16; 3]| {
        let map = heapless::LinearMap::<_, _, 4>::from_iter(a.map(|key| (key, true)));
        (
            heapless::Vec::<u16, 4>::from_array(a),
            heapless::String::<8>::try_from(a[0]).unwrap(),
            map,
        )
    });
    made(|a: [f32; 16]| {
        use glam::*;
        let (wide, ints) = (a.map(f64::from), a.map(|float| float as i32));
        let singles = (
            Vec2::from_slice(&a),
            Vec3A::from_slice(&a),
            Quat::from_slice(&a),
            Mat2::from_cols_slice(&a),
        );
        let matrices = (
            Mat3A::from_cols_slice(&a),
            Mat4::from_cols_slice(&a),
            Affine2::from_cols_slice(&a),
            Affine3A::from_cols_slice(&a),
        );
        let doubles = (
            DVec3::from_slice(&wide),
            DMat3::from_cols_slice(&wide),
            DMat4::from_cols_slice(&wide),
            DAffine3::from_cols_slice(&wide),
        );
        (singles, matrices, doubles, IVec3::from_slice(&ints), IVec4::from_slice(&ints).as_uvec4())
    });
}

#[test]
fn a_view_borrows_strings_and_bytes_from_the_batch() {
    type Line<'a> = (&'a str, &'a [u8], Option<Cow<'a, str>>, Vec<&'a str>, &'a std::path::Path);
    let names = Vec::from_iter((0..200).map(|at| format!("né{}", at % 150)));
    let lines = names.iter().map(|name| {
        (&**name, name.as_bytes(), Some(Cow::from(name)), vec!["a"; name.len()], name.as_ref())
    });
    let lines: Vec<Line> = lines.collect();
    let bytes = stands_for(&lines);
    let view: Vec<Line> = batch::decode_view(&bytes).unwrap();
    assert_eq!(view, lines);
    assert!(view.iter().all(|line| bytes.as_ptr_range().contains(&line.0.as_ptr())));
    assert!(view.iter().all(|line| matches!(line.2, Some(Cow::Borrowed(_)))));
}

#[test]
fn keys_with_equal_bytes_are_refused() {
    #[derive(Serialize, Batch, PartialEq, Eq, PartialOrd, Ord)]
    struct Key(u8, #[pack_io(skip)] u8);

    let keys = BTreeSet::from([Key(1, 1), Key(1, 2)]);
    assert!(batch::encode(&keys).is_err() && batch::encode(&keys) == encode(&keys));
}
