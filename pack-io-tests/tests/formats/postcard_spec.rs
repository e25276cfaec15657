//! postcard's types one by one, as literal bytes that the real crate confirms.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::CString;
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::num::{NonZeroU32, Saturating, Wrapping};
use std::ops::Bound;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use pack_io::Config;
use pack_io::SerialError::{self, *};
use pack_io::postcard::{from_bytes, from_bytes_with_config, take_from_bytes, to_slice, to_vec};

use crate::checks::{Ours, Serde, assert_postcard, like_postcard, shared_types};
use crate::samples::{Id, Marker, Node, Vertex};
use crate::support::hex;
use crate::support::types::Op;

#[track_caller]
fn golden<T: Ours + Serde>(value: T, bytes: &str) {
    assert_eq!(like_postcard(&value), hex(bytes));
}

#[track_caller]
fn reads<T: Ours + Serde>(bytes: &str, value: T) {
    assert_eq!(postcard::from_bytes(&hex(bytes)).as_ref(), Ok(&value));
    assert_eq!(from_bytes(&hex(bytes)), Ok(value));
}

/// Our error for bytes that the real crate refuses too.
#[track_caller]
fn error<T: Ours + Serde>(bytes: &str) -> SerialError {
    postcard::from_bytes::<T>(&hex(bytes)).unwrap_err();
    from_bytes::<T>(&hex(bytes)).unwrap_err()
}

#[test]
fn unsigned_varints() {
    golden(0u16, "00");
    golden(127u16, "7F");
    golden(128u16, "80 01");
    golden(300u16, "AC 02");
    golden(16383u16, "FF 7F");
    golden(16384u16, "80 80 01");
    golden(16385u16, "81 80 01");
    golden(65535u16, "FF FF 03");
    golden(u32::MAX, "FF FF FF FF 0F");
    golden(u64::MAX, &format!("{} 01", "FF ".repeat(9)));
    golden(u128::MAX, &format!("{} 03", "FF ".repeat(18)));
    golden(300usize, "AC 02");
}

#[test]
fn signed_varints() {
    golden(0i16, "00");
    golden(-1i16, "01");
    golden(1i16, "02");
    golden(63i16, "7E");
    golden(-64i16, "7F");
    golden(64i16, "80 01");
    golden(-65i16, "81 01");
    golden(32767i16, "FE FF 03");
    golden(-32768i16, "FF FF 03");
    golden(-300i32, "D7 04");
    golden(-300isize, "D7 04");
    golden(i64::MIN, &format!("{} 01", "FF ".repeat(9)));
    golden(i128::MIN, &format!("{} 03", "FF ".repeat(18)));
    // The published table gives these bytes for 32767.
    reads("FF FF 02", -24576i16);
}

#[test]
fn padding_is_accepted_up_to_the_width() {
    reads("80 00", 0u16);
    reads("80 80 00", 0u16);
    reads("80 80 80 80 00", 0u32);
    reads("80 00 05", Ok::<u8, u8>(5));
    reads("80 80 80 80 00", Node::Empty);
    reads("81 00 41", 'A');
    for bytes in ["80 80 80 00", "FF FF 07", "FF FF 83 00"] {
        assert_eq!(error::<u16>(bytes), VarintOverflow, "{bytes}");
        assert_eq!(error::<i16>(bytes), VarintOverflow, "{bytes}");
        // Long runs take the bulk path.
        let run = format!("41 {0} {bytes} {0}", "01 ".repeat(32));
        assert_eq!(error::<Vec<u16>>(&run), VarintOverflow, "{bytes}");
    }
    assert_eq!(error::<u32>("80 80 80 80 80 00"), VarintOverflow);
    assert_eq!(error::<u32>("FF FF FF FF 1F"), VarintOverflow);
    assert_eq!(error::<Node>("80 80 80 80 80 00"), VarintOverflow);
    assert_eq!(error::<u64>(&format!("{} 02", "FF ".repeat(9))), VarintOverflow);
    assert_eq!(error::<u128>(&format!("{} 04", "FF ".repeat(18))), VarintOverflow);
}

#[test]
fn bytes_floats_and_text() {
    golden((false, true, 200u8, -1i8), "00 01 C8 FF");
    golden(f32::from_bits(0xC200_0600), "00 06 00 C2");
    golden(-32.005859375f64, "00 00 00 00 C0 00 40 C0");
    golden(-0.0f32, "00 00 00 80");
    golden('A', "01 41");
    golden('é', "02 C3 A9");
    golden(['€', '🦀'], "03 E2 82 AC 04 F0 9F A6 80");
    golden("hi".to_owned(), "02 68 69");
    golden(vec![1u8, 200], "02 01 C8");
    assert_eq!(error::<bool>("02"), InvalidBool { byte: 2 });
    assert_eq!(error::<String>("01 FF"), InvalidUtf8);
    for bytes in ["00", "02 41 42", "05 41 41 41 41 41"] {
        assert_eq!(error::<char>(bytes), InvalidValue { kind: "char" }, "{bytes}");
    }
}

#[test]
fn options_tuples_and_structs() {
    golden((None::<u8>, Some(300u16)), "00 01 AC 02");
    assert_eq!(error::<Option<u8>>("80 00"), InvalidTag { kind: "Option", tag: 0x80 });
    golden(((), Marker, PhantomData::<u8>), "");
    golden(Id(300), "AC 02");
    golden((1u8, 300u16), "01 AC 02");
    golden([1u16, 300], "01 AC 02");
    golden(vec![Vertex { x: 1.0, y: 2.0 }], "01 00 00 80 3F 00 00 00 40");
    assert_postcard(&[7u8; 33], &[7; 33]);
}

#[test]
fn enums() {
    shared_types! {
        enum Numbered {
            A = 5,
            B = 9,
        }
    }
    golden(Node::Empty, "00");
    golden(Node::Letter('A'), "01 01 41");
    golden(Node::Pair(-1, true), "02 01 01");
    golden(Node::List { items: vec![Node::Empty] }, "05 01 00");
    golden((Numbered::A, Numbered::B), "00 01");
    golden([Ok::<u8, u8>(5), Err(5)], "00 05 01 05");
    assert_eq!(error::<Node>("06"), UnknownVariant { kind: "Node", index: 6 });
    assert_postcard(&(Op::Get, Op::Put(1)), &hex("05 06 01"));
}

#[test]
fn collections_keep_their_iteration_order() {
    golden(VecDeque::from([1u16, 300]), "02 01 AC 02");
    golden(LinkedList::from([1u16, 300]), "02 01 AC 02");
    golden(BTreeSet::from([255u16, 256]), "02 FF 01 80 02");
    golden(BTreeSet::from([-1i32, 0, 1]), "03 01 00 02");
    golden(BTreeSet::from([-1i8, 0, 1]), "03 FF 00 01");
    golden(BTreeMap::from([("aa".to_owned(), 1u8), ("b".into(), 2)]), "02 02 61 61 01 01 62 02");
    like_postcard(&(0..50).map(|key| (key, key)).collect::<HashMap<u16, u16>>());
    like_postcard(&(0..50).collect::<HashSet<i32>>());
    reads("03 02 07 01 08 02 09", BTreeMap::from([(1u8, 8u8), (2, 9)]));
    reads("03 02 01 02", BTreeSet::from([1u8, 2]));
}

#[test]
fn time_and_addresses() {
    golden(Duration::new(300, 5), "AC 02 05");
    golden(UNIX_EPOCH + Duration::new(300, 5), "AC 02 05");
    reads("00 80 94 EB DC 03", Duration::from_secs(1));
    let overflow = format!("{} 01 80 94 EB DC 03", "FF ".repeat(9));
    assert_eq!(error::<Duration>(&overflow), InvalidValue { kind: "Duration" });
    let early = UNIX_EPOCH - Duration::from_secs(1);
    assert_eq!(to_vec(&early), Err(InvalidValue { kind: "SystemTime" }));

    let (v4, v6) = (Ipv4Addr::new(192, 0, 2, 1), Ipv6Addr::LOCALHOST);
    let octets = format!("{} 01", "00 ".repeat(15));
    golden(v4, "C0 00 02 01");
    golden(v6, &octets);
    golden(IpAddr::V4(v4), "00 C0 00 02 01");
    golden(IpAddr::V6(v6), &format!("01 {octets}"));
    golden(SocketAddrV4::new(v4, 300), "C0 00 02 01 AC 02");
    golden(SocketAddr::from((v4, 300)), "00 C0 00 02 01 AC 02");
    golden(SocketAddr::from((v6, 300)), &format!("01 {octets} AC 02"));
    assert_eq!(to_vec(&SocketAddrV6::new(v6, 300, 7, 8)), Ok(hex(&format!("{octets} AC 02"))));
    reads("80 00 C0 00 02 01", IpAddr::V4(v4));
}

#[test]
fn ranges_and_wrappers() {
    golden(1u16..300, "01 AC 02");
    golden(1u16..=300, "01 AC 02");
    golden((1u16.., ..300u16), "01 AC 02");
    reads("02 01", std::ops::Range { start: 2u8, end: 1 });
    golden([Bound::Unbounded, Bound::Included(5u8), Bound::Excluded(5)], "00 01 05 02 05");
    reads("81 00 05", Bound::Included(5u8));
    golden(NonZeroU32::new(300), "01 AC 02");
    assert!(matches!(error::<NonZeroU32>("00"), InvalidValue { .. }));
    golden((Box::new('A'), Rc::new('A'), Arc::new('A')), "01 41 01 41 01 41");
    golden((Cell::new('A'), RefCell::new('A'), Reverse('A')), "01 41 01 41 01 41");
    golden((Wrapping(300u16), Saturating(300u16)), "AC 02 AC 02");
    assert_eq!(to_vec(&Cow::Borrowed("hi")), Ok(hex("02 68 69")));
    assert_eq!(to_vec(&std::sync::Mutex::new('A')), Ok(hex("01 41")));
    assert_eq!(to_vec(&std::sync::RwLock::new('A')), Ok(hex("01 41")));
    assert_eq!(to_vec(&std::sync::atomic::AtomicU16::new(300)), Ok(hex("AC 02")));
}

#[test]
fn system_strings() {
    golden(CString::new("hi").unwrap(), "02 68 69");
    assert_eq!(error::<CString>("02 68 00"), InvalidValue { kind: "CString" });
    golden(PathBuf::from("hi"), "02 68 69");
    #[cfg(unix)]
    golden(std::ffi::OsString::from("hi"), "00 02 68 69");
}

#[test]
fn trailing_bytes_are_ignored_or_returned() {
    reads("05 06", 5u8);
    assert_eq!(take_from_bytes(&[5, 6]), Ok((5u8, &[6][..])));
}

#[test]
fn canonical_mode_wants_shortest_varints_and_nothing_more() {
    let config = Config::new().with_canonical(true);
    let read = |bytes| from_bytes_with_config::<u16>(&hex(bytes), config);
    assert_eq!(read("AC 02"), Ok(300));
    assert!(matches!(read("80 00"), Err(NonCanonical { .. })));
    assert_eq!(read("05 06"), Err(TrailingBytes { remaining: 1 }));
    let set = BTreeSet::from([-1i32, 0, 1]);
    assert_eq!(from_bytes_with_config(&to_vec(&set).unwrap(), config), Ok(set));
}

#[test]
fn a_short_buffer_reports_the_length_needed() {
    for capacity in 0..8 {
        let error = to_slice(&(300u16, "hi", 'é'), &mut vec![0; capacity]).err();
        assert_eq!(error, Some(BufferFull { needed: 8, capacity }));
    }
}
