//! What encodes decodes to an equal value, or else fails to encode: every built-in and third-party
//! type, at the edges of its range, in every format.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::{CString, OsString};
use std::fmt::Debug;
use std::marker::PhantomData;
use std::net::{IpAddr, SocketAddr};
use std::num::{NonZero, Saturating, Wrapping};
use std::ops::Bound;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex, RwLock};
use std::time::{Duration, UNIX_EPOCH};

use chrono::{DateTime, FixedOffset, Local, TimeDelta, Timelike, Utc};
use indexmap::{IndexMap, IndexSet};
use pack_io::columnar::{self, DeltaOfDelta, DeltaRle, Generic, Row, Table};
use pack_io::{Config, Deserialize, SerialError, Serialize};
use proptest::prelude::*;
use rust_decimal::Decimal;

use crate::checks::Format;
use crate::support::for_all;

/// Checks the law as seen through `view`, and returns how many of the formats took the value.
#[track_caller]
fn law_by<T: Serialize + Deserialize, V: PartialEq + Debug>(value: T, view: fn(&T) -> V) -> usize {
    let (list, expected) = (vec![value], |list: &[T]| list.iter().map(view).collect::<Vec<V>>());
    let mut taken = 0;
    for format in Format::ALL {
        let Ok(bytes) = format.try_encode(&list) else { continue };
        let read = format.decode::<Vec<T>>(&bytes, Config::new());
        assert_eq!(read.map(|read| expected(&read)), Ok(expected(&list)), "{format:?}");
        taken += 1;
    }
    if let Ok(column) = Generic::encode(&list) {
        assert_eq!(Generic::decode::<T>(&column).map(|read| expected(&read)), Ok(expected(&list)));
    }
    taken
}

#[track_caller]
fn law<T: Serialize + Deserialize + PartialEq + Debug + Clone>(value: T) -> usize {
    law_by(value, T::clone)
}

/// For a value that the native format must take.
#[track_caller]
fn holds<T: Serialize + Deserialize + PartialEq + Debug + Clone>(value: T) {
    assert_eq!(pack_io::encode(&value).err(), None, "{value:?}");
    law(value);
}

/// Numbers in `low..=high`, most of them at or near an end, zero or a power of two.
fn edges(low: i128, high: i128) -> impl Strategy<Value = i128> + Clone {
    let power =
        (0..127, any::<bool>()).prop_map(|(bit, up)| if up { 1i128 << bit } else { -1i128 << bit });
    let anchor = prop_oneof![Just(low), Just(high), Just(0), power, low..=high];
    (anchor, -2..=2i128).prop_map(move |(anchor, by)| anchor.saturating_add(by).clamp(low, high))
}

fn nanos() -> impl Strategy<Value = u32> {
    edges(0, 999_999_999).prop_map(|nanos| nanos as u32)
}

#[test]
fn numbers() {
    for_all(400, (edges(i128::MIN, i128::MAX), any::<char>()), |(bits, letter)| {
        macro_rules! integers {
            ($($ty:ty),*) => {$(
                holds((bits as $ty, NonZero::new(bits as $ty), Wrapping(bits as $ty)));
                let cells = [bits as $ty, <$ty>::MIN, <$ty>::MAX, (bits >> 64) as $ty];
                for cells in [&cells[..1], &cells[..2], &cells] {
                    if let Ok(column) = DeltaRle::encode(cells) {
                        assert_eq!(DeltaRle::decode(&column).as_deref(), Ok(cells));
                    }
                    if let Ok(column) = DeltaOfDelta::encode(cells) {
                        assert_eq!(DeltaOfDelta::decode(&column).as_deref(), Ok(cells));
                    }
                }
            )*};
        }
        integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
        holds((letter, char::MAX, bits > 0, (), Saturating(bits), Reverse(bits)));
        // senax has one zero, and `0.0 == -0.0`.
        law_by(f32::from_bits(bits as u32), |float| (*float != 0.0).then(|| float.to_bits()));
        law_by(f64::from_bits(bits as u64), |float| (*float != 0.0).then(|| float.to_bits()));
    });
}

#[test]
fn standard_types() {
    let parts = (edges(0, u64::MAX.into()), nanos(), any::<IpAddr>(), any::<Vec<u8>>(), ".*");
    for_all(200, parts, |(number, nanos, ip, bytes, text)| {
        let (number, span) = (number as u64, Duration::new(number as u64, nanos));
        holds((span, UNIX_EPOCH.checked_add(span), ip, SocketAddr::new(ip, number as u16)));
        law(UNIX_EPOCH.checked_sub(span));
        holds((
            text.clone(),
            PathBuf::from(&text),
            OsString::from(&text),
            CString::new(&*bytes).ok(),
        ));
        #[cfg(unix)]
        {
            let raw: OsString = std::os::unix::ffi::OsStringExt::from_vec(bytes.clone());
            holds(raw.clone());
            law(PathBuf::from(raw));
        }
        holds((number..7, number..=7, number.., ..number, ..=number, .., Bound::Excluded(number)));
        holds((Ok::<_, u8>(number), Err::<u8, _>(number), [Some(None), Some(Some(number)), None]));
        holds((Box::new(number), Rc::<str>::from(&*text), Arc::<[u8]>::from(&*bytes)));
        holds((
            Cow::<str>::Owned(text),
            Cell::new(number),
            RefCell::new(number),
            PhantomData::<u8>,
        ));
        let each = || bytes.iter().copied();
        let pairs = || each().map(|key| (key, number));
        holds((VecDeque::from_iter(each()), LinkedList::from_iter(each())));
        holds((BTreeSet::from_iter(each()), BTreeMap::from_iter(pairs())));
        holds((HashSet::<_>::from_iter(each()), HashMap::<_, _>::from_iter(pairs())));
        law_by(BinaryHeap::from_iter(each()), |heap| heap.clone().into_sorted_vec());
        law_by(Mutex::new(number), |lock| *lock.lock().unwrap());
        law_by(RwLock::new(number), |lock| *lock.read().unwrap());
        law_by(AtomicI64::new(number as i64), |atomic| atomic.load(Ordering::Relaxed));
    });
}

#[test]
fn an_exhausted_range_is_refused() {
    let mut range = 1..=1u8;
    range.next();
    assert_eq!(law(range), 0);
}

#[test]
fn chrono_types() {
    let (first, last) =
        (DateTime::<Utc>::MIN_UTC.timestamp(), DateTime::<Utc>::MAX_UTC.timestamp());
    let offset = prop_oneof![edges(-86_399, 86_399), edges(-1439, 1439).prop_map(|m| 60 * m)];
    let parts = (edges(first.into(), last.into()), nanos(), any::<bool>(), offset);
    for_all(1500, parts, |(seconds, nanos, leaps, offset)| {
        let moment = DateTime::from_timestamp(seconds as i64, nanos).unwrap();
        holds((moment, moment.naive_utc(), moment.date_naive(), moment.time()));
        let nanos = nanos + u32::from(leaps) * 1_000_000_000;
        let moment = moment.naive_utc().with_nanosecond(nanos).unwrap().and_utc();
        law(moment);
        law(moment.naive_utc());
        law(moment.time());
        law_by(moment.with_timezone(&Local), DateTime::to_utc);
        let zoned = moment.with_timezone(&FixedOffset::east_opt(offset as i32).unwrap());
        law_by(zoned, |time| (time.to_utc(), *time.offset()));
    });
    for_all(300, (edges(-i128::from(i64::MAX), i64::MAX.into()), nanos()), |(millis, nanos)| {
        let delta = TimeDelta::milliseconds(millis as i64);
        holds((delta, delta.checked_add(&TimeDelta::nanoseconds(nanos.into()))));
    });
}

#[test]
fn which_chrono_values_are_refused() {
    let leap = |second| DateTime::from_timestamp(second, 0).unwrap().with_nanosecond(1_500_000_000);
    assert_eq!(
        (law(leap(59).unwrap().time()), law(leap(0).unwrap().time())),
        (Format::ALL.len(), 0)
    );
    let odd = DateTime::UNIX_EPOCH.with_timezone(&FixedOffset::east_opt(90).unwrap());
    assert!(pack_io::encode(&odd).is_ok());
    assert!(matches!(pack_io::postcard::to_vec(&odd), Err(SerialError::Unsupported { .. })));
}

#[test]
fn time_types() {
    let days =
        edges(time::Date::MIN.to_julian_day().into(), time::Date::MAX.to_julian_day().into());
    let seconds =
        (edges(0, 86_399), edges(-93_599, 93_599), edges(i64::MIN.into(), i64::MAX.into()));
    for_all(400, (days, seconds, nanos()), |(day, (second, offset, span), nanos)| {
        let date = time::Date::from_julian_day(day as i32).unwrap();
        let clock = time::Time::MIDNIGHT + Duration::new(second as u64, nanos);
        let offset = time::UtcOffset::from_whole_seconds(offset as i32).unwrap();
        let local = date.with_time(clock);
        holds((date, clock, offset, local, local.as_utc()));
        holds(time::Duration::new(span as i64, nanos as i32 * span.signum() as i32));
        law_by(local.assume_offset(offset), |at| (at.date(), at.time(), at.offset()));
    });
}

#[test]
fn other_third_party_types() {
    let digits = edges(1 - (1 << 96), (1 << 96) - 1);
    let parts = (edges(i128::MIN, i128::MAX), digits, 0..=28u32, any::<Vec<u8>>());
    for_all(400, parts, |(bits, digits, scale, bytes)| {
        holds((uuid::Uuid::from_u128(bits as u128), ulid::Ulid(bits as u128)));
        holds([Decimal::from_i128_with_scale(digits, scale), -Decimal::ZERO]);
        holds((bytes::Bytes::from(bytes.clone()), bytes::BytesMut::from(&bytes[..])));
        holds(smallvec::SmallVec::<[u8; 4]>::from_slice(&bytes));
        holds(heapless::Vec::<u8, 4>::from_iter(bytes.iter().copied().take(4)));
        holds(heapless::String::<4>::try_from("🦀").unwrap());
        holds(IndexSet::<u8>::from_iter(bytes.iter().copied()));
        holds(IndexMap::<u8, i128>::from_iter(bytes.iter().map(|key| (*key, bits))));
    });
}

#[test]
fn two_keys_with_equal_bytes_are_refused() {
    #[derive(
        Serialize, Deserialize, serde::Serialize, Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash,
    )]
    struct Key(
        u8,
        #[pack_io(skip)]
        #[serde(skip)]
        u8,
    );

    #[derive(Serialize, Deserialize, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
    #[pack_io(version = 2)]
    enum Retired {
        Only(#[pack_io(retired = 2)] u8),
    }

    #[derive(Row)]
    struct Cell(u8);

    #[derive(Table)]
    struct ByKey(#[columnar(class = "map")] BTreeMap<Key, Cell>);

    for (second, formats) in [(Key(1, 9), 0), (Key(2, 0), Format::ALL.len())] {
        let keys = [Key(1, 0), Key(3, 0), second];
        let pairs = keys.clone().map(|key| (key, 7u8));
        assert_eq!(law(BTreeSet::from(keys.clone())), formats);
        assert_eq!(law(HashSet::from(keys.clone().map(|key| vec![key]))), formats);
        assert_eq!(law(IndexSet::from(keys.clone().map(|key| (1u8, Some(key))))), formats);
        assert_eq!(law(HashMap::from(pairs.clone())), formats);
        assert_eq!(law(IndexMap::from(pairs.clone())), formats);
        assert_eq!(pack_io::serde::to_vec(&BTreeMap::from(pairs)).is_ok(), formats > 0);
        let table = ByKey(keys.map(|key| (key, Cell(7))).into());
        assert_eq!(columnar::to_vec(&table).is_ok(), formats > 0);
        assert_eq!(pack_io::encode(&table).is_ok(), formats > 0);
    }
    assert_eq!(law(BTreeSet::from([Retired::Only(1), Retired::Only(2)])), 0);
}
