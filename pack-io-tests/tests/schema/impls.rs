//! The schema of each built-in and third-party impl describes the bytes that it writes.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::CString;
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::num::{NonZero, Saturating, Wrapping};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, RwLock, atomic};
use std::time::{Duration, UNIX_EPOCH};

use crate::tree::{shows, shows_each};

const ONE_IN_16_BYTES: &str = "(0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1)";

#[test]
fn integers_at_both_ends() {
    macro_rules! each {
        ($($ty:ident $($atomic:ident)?),*) => {$(
            let (min, max) = ($ty::MIN, $ty::MAX);
            shows((min, max, NonZero::<$ty>::MAX), &format!("({min} {max} {max})"));
            $(shows(atomic::$atomic::new(max), &max.to_string());)?
        )*};
    }
    each!(u8 AtomicU8, u16 AtomicU16, u32 AtomicU32, u64 AtomicU64, usize AtomicUsize, u128);
    each!(i8 AtomicI8, i16 AtomicI16, i32 AtomicI32, i64 AtomicI64, isize AtomicIsize, i128);
}

#[test]
fn other_scalars_and_text() {
    shows(
        ((), true, atomic::AtomicBool::new(true), 1.5f32, -0.0f64, 'é'),
        "(- true true 1.5 -0 é)",
    );
    shows(("a", String::from("b"), Path::new("c"), PathBuf::from("d")), "('a' 'b' 'c' 'd')");
    shows((c"a", CString::from(c"b")), "((97) (98))");
    #[cfg(unix)]
    shows(std::ffi::OsString::from("a"), "(Unix:(97))");
}

#[test]
fn wrappers_are_transparent() {
    let n = 300u16;
    shows((&n, Box::new(n), Rc::new(n), Arc::new(n), Cow::Borrowed(&n)), "(300 300 300 300 300)");
    shows((Cell::new(n), RefCell::new(n), Mutex::new(n), RwLock::new(n)), "(300 300 300 300)");
    shows((Reverse(n), Wrapping(n), Saturating(n), PhantomData::<str>), "(300 300 300 -)");
}

#[test]
fn collections() {
    let n = [300u16];
    shows((n, &n[..], Vec::from(n), VecDeque::from(n)), "((300) (300) (300) (300))");
    shows((LinkedList::from(n), BinaryHeap::from(n), [0u8; 0]), "((300) (300) ())");
    shows((BTreeSet::from(n), HashSet::from(n)), "((300) (300))");
    shows((BTreeMap::from([(1u8, -2i32)]), HashMap::from([("k", 2u8)])), "(((1 -2)) ('k' 2))");
}

#[test]
fn choices_and_ranges() {
    shows((Some(1u8), None::<u8>, Some(None::<u8>)), "(1 - (-))");
    shows([Ok(1u8), Err("no")], "((Ok:1) (Err:'no'))");
    shows(
        [Bound::Unbounded, Bound::Included(1u8), Bound::Excluded(2)],
        "(Unbounded (Included:1) (Excluded:2))",
    );
    shows((1u8..2, 1u8..=2, 1u8.., ..2u8), "((start:1 end:2) (start:1 last:2) (start:1) (end:2))");
}

#[test]
fn times_and_addresses() {
    let span = Duration::new(300, 999_999_999);
    shows(span, "(secs:300 nanos:999999999)");
    shows(UNIX_EPOCH + span, "(secs:300 nanos:999999999)");
    shows(IpAddr::from(Ipv4Addr::LOCALHOST), "(V4:(127 0 0 1))");
    shows(IpAddr::from(Ipv6Addr::LOCALHOST), &format!("(V6:{ONE_IN_16_BYTES})"));
    shows(SocketAddr::from((Ipv4Addr::LOCALHOST, 300)), "(V4:(ip:(127 0 0 1) port:300))");
    shows(
        SocketAddr::from((Ipv6Addr::LOCALHOST, 300)),
        &format!("(V6:(ip:{ONE_IN_16_BYTES} port:300))"),
    );
}

#[test]
fn third_party_collections() {
    shows((bytes::Bytes::from_static(&[200]), bytes::BytesMut::from("a")), "((200) (97))");
    shows(smallvec::SmallVec::<[u16; 1]>::from_slice(&[1, 300]), "(1 300)");
    shows(heapless::Vec::<u16, 2>::from_slice(&[1, 300]).unwrap(), "(1 300)");
    shows(heapless::String::<2>::try_from("é").unwrap(), "'é'");
    shows(indexmap::IndexMap::from([(2u8, 3u8), (1, 4)]), "((2 3) (1 4))");
    shows(indexmap::IndexSet::from([2u8, 1]), "(2 1)");
}

#[test]
fn identifiers_and_decimals() {
    shows(uuid::Uuid::from_u128(1), ONE_IN_16_BYTES);
    shows_each(ulid::Ulid::from(1u128), ONE_IN_16_BYTES, "'00000000000000000000000001'");
    shows_each(rust_decimal::Decimal::new(300, 0), "(0 300)", "'300'");
}

#[test]
fn chrono_types() {
    let moment = chrono::DateTime::from_timestamp(-300, 5).unwrap();
    let text = "'1969-12-31T23:55:00.000000005Z'";
    shows_each(moment, "(-300 5)", text);
    let local = pack_io::schema::of::<chrono::DateTime<chrono::Local>>();
    assert_eq!(local, pack_io::schema::of::<chrono::DateTime<chrono::Utc>>());
    let west = moment.with_timezone(&chrono::FixedOffset::west_opt(60).unwrap());
    shows_each(west, "(-300 5 -60)", "'1969-12-31T23:54:00.000000005-00:01'");
    shows_each(moment.naive_utc(), "(-300 5)", &text.replace('Z', ""));
    shows_each(moment.date_naive(), "-1", "'1969-12-31'");
    shows_each(moment.time(), "(86100 5)", "'23:55:00.000000005'");
    shows(chrono::TimeDelta::new(-300, 5).unwrap(), "(-300 5)");
}

#[test]
fn time_types() {
    let date = time::Date::from_ordinal_date(-5, 300).unwrap();
    let moment = date.with_hms_nano(1, 2, 3, 400).unwrap();
    let offset = time::UtcOffset::from_hms(-1, -2, -3).unwrap();
    shows(moment, "((-5 300) (1 2 3 400))");
    shows(moment.as_utc(), "((-5 300) (1 2 3 400))");
    shows(moment.assume_offset(offset), "((-5 300) (1 2 3 400) (-1 -2 -3))");
    shows(time::Duration::new(-300, -5), "(-300 -5)");
}
