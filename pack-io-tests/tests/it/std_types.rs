//! Standard library types, which take the bytes that postcard gives them.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::CString;
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::num::{NonZero, Saturating, Wrapping};
use std::ops::{Bound, Range};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicI16, AtomicU8, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, RwLock};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use pack_io::SerialError::{InvalidUtf8, InvalidValue, UnknownVariant};
use pack_io::{Config, Serialize, decode, encode};

use crate::support::{
    Decodable, assert_decodes, assert_encodes, assert_rejects, decode_every_way, golden, hex,
};

const V4: Ipv4Addr = Ipv4Addr::new(192, 0, 2, 1);
const V6: Ipv6Addr = Ipv6Addr::new(0x2001, 0xDB8, 0, 0, 0, 0, 0, 1);
const V6_BYTES: &str = "20 01 0D B8 00 00 00 00 00 00 00 00 00 00 00 01";

/// `golden` for a type with no usable `PartialEq`: what is decoded must encode the same again.
#[track_caller]
fn golden_by_bytes<T: Serialize + Decodable>(value: T, bytes: &str) {
    let bytes = hex(bytes);
    assert_encodes(&value, &bytes);
    for (way, result) in decode_every_way::<T>(&bytes, Config::new()) {
        assert_eq!(encode(&result.unwrap()).unwrap(), bytes, "{way:?}");
    }
}

#[test]
fn floats_keep_every_bit() {
    golden_by_bytes(f32::from_bits(0x7FA0_0001), "01 00 A0 7F");
    golden_by_bytes(-0.0f64, "00 00 00 00 00 00 00 80");
    golden_by_bytes(
        vec![f32::from_bits(0xFFC0_1234), f32::from_bits(1)],
        "02 34 12 C0 FF 01 00 00 00",
    );
}

#[test]
fn chars_stop_at_the_last_scalar_value() {
    golden(char::MAX, "FF FF 43");
    assert_rejects::<char>(&hex("80 80 44"), InvalidValue { kind: "char" });
}

#[test]
fn times() {
    golden(Duration::MAX, "FF FF FF FF FF FF FF FF FF 01 FF 93 EB DC 03");
    golden(UNIX_EPOCH + Duration::new(300, 5), "AC 02 05");
    let error = InvalidValue { kind: "SystemTime" };
    assert_eq!(encode(&(UNIX_EPOCH - Duration::from_secs(1))), Err(error.clone()));
    assert_rejects::<SystemTime>(&hex("FF FF FF FF FF FF FF FF FF 01 00"), error);
}

#[test]
fn addresses() {
    golden(V4, "C0 00 02 01");
    golden(V6, V6_BYTES);
    golden(IpAddr::V4(V4), "00 C0 00 02 01");
    golden(IpAddr::V6(V6), &format!("01 {V6_BYTES}"));
    golden(SocketAddrV4::new(V4, 300), "C0 00 02 01 AC 02");
    golden(SocketAddr::from((V4, 300)), "00 C0 00 02 01 AC 02");
    golden(SocketAddr::from((V6, 300)), &format!("01 {V6_BYTES} AC 02"));
    assert_rejects::<IpAddr>(&hex("02 00 00 00 00"), UnknownVariant { kind: "IpAddr", index: 2 });
}

#[test]
fn a_v6_socket_address_loses_flow_and_scope() {
    let bytes = hex(&format!("{V6_BYTES} AC 02"));
    assert_encodes(&SocketAddrV6::new(V6, 300, 4, 5), &bytes);
    assert_decodes(&bytes, &SocketAddrV6::new(V6, 300, 0, 0));
}

#[test]
fn ranges_and_bounds() {
    golden(1u16..300, "01 AC 02");
    golden(1u16..=300, "01 AC 02");
    golden(Range { start: 300u16, end: 1 }, "AC 02 01");
    golden(300u16.., "AC 02");
    golden(..300u16, "AC 02");
    golden(Bound::<u8>::Unbounded, "00");
    golden(Bound::Included(5u8), "01 05");
    golden(Bound::Excluded(5u8), "02 05");
    assert_rejects::<Bound<u8>>(&hex("03 05"), UnknownVariant { kind: "Bound", index: 3 });
}

#[test]
fn non_zero_integers() {
    macro_rules! check {
        ($($int:ty => $one:literal, $kind:literal;)*) => {$(
            golden(NonZero::<$int>::new(1).unwrap(), $one);
            assert_rejects::<NonZero<$int>>(&[0], InvalidValue { kind: $kind });
        )*};
    }
    check! {
        u8 => "01", "NonZeroU8"; i8 => "01", "NonZeroI8";
        u16 => "01", "NonZeroU16"; i16 => "02", "NonZeroI16";
        u32 => "01", "NonZeroU32"; i32 => "02", "NonZeroI32";
        u64 => "01", "NonZeroU64"; i64 => "02", "NonZeroI64";
        u128 => "01", "NonZeroU128"; i128 => "02", "NonZeroI128";
        usize => "01", "NonZeroUsize"; isize => "02", "NonZeroIsize";
    }
    golden(NonZero::new(300u32), "01 AC 02");
    assert_rejects::<Vec<NonZero<u8>>>(&hex("02 01 00"), InvalidValue { kind: "NonZeroU8" });
}

#[test]
fn pointers_are_their_content() {
    golden(Rc::new(300u16), "AC 02");
    golden(Arc::new(300u16), "AC 02");
    golden(Box::<str>::from("hi"), "02 68 69");
    golden(Rc::<str>::from("hi"), "02 68 69");
    golden(Arc::<str>::from("hi"), "02 68 69");
    golden(Box::<[u16]>::from([1, 300]), "02 01 AC 02");
    golden(Rc::<[u16]>::from([1, 300]), "02 01 AC 02");
    golden(Arc::<[u8]>::from([1, 200]), "02 01 C8");
    assert_encodes(&&&mut 300u16, &hex("AC 02"));
    assert_encodes(&Cow::Borrowed("hi"), &hex("02 68 69"));
    assert_eq!(decode::<Cow<str>>(&hex("02 68 69")).unwrap(), "hi");
    assert_eq!(*decode::<Cow<[u16]>>(&hex("01 AC 02")).unwrap(), [300]);
}

#[test]
fn wrappers_are_their_content() {
    golden(Wrapping(300u16), "AC 02");
    golden(Saturating(300u16), "AC 02");
    golden(Reverse(300u16), "AC 02");
    golden(Cell::new(300u16), "AC 02");
    golden(RefCell::new(300u16), "AC 02");
    golden(PhantomData::<str>, "");
    golden_by_bytes(Mutex::new(300u16), "AC 02");
    golden_by_bytes(RwLock::new(300u16), "AC 02");
    golden_by_bytes(AtomicBool::new(true), "01");
    golden_by_bytes(AtomicU8::new(200), "C8");
    golden_by_bytes(AtomicI16::new(-300), "D7 04");
    golden_by_bytes(AtomicU64::new(300), "AC 02");
    golden_by_bytes(AtomicUsize::new(300), "AC 02");
}

#[test]
fn a_cell_that_is_being_written_is_an_error() {
    let cell = RefCell::new(1u8);
    let _guard = cell.borrow_mut();
    assert_eq!(encode(&cell), Err(InvalidValue { kind: "mutably borrowed RefCell" }));
}

#[test]
fn c_strings_and_paths() {
    golden(CString::from(c"hi"), "02 68 69");
    assert_encodes(c"hi", &hex("02 68 69"));
    assert_rejects::<CString>(&hex("02 68 00"), InvalidValue { kind: "CString" });
    golden(PathBuf::from("hi"), "02 68 69");
    assert_encodes(Path::new("hi"), &hex("02 68 69"));
    assert_rejects::<PathBuf>(&hex("01 FF"), InvalidUtf8);
}

#[cfg(unix)]
#[test]
fn os_strings_on_unix() {
    use std::ffi::OsString;
    use std::os::unix::ffi::OsStringExt;

    golden(OsString::from("hi"), "00 02 68 69");
    golden(OsString::from_vec(vec![0xFF]), "00 01 FF");
    assert!(encode(&PathBuf::from(OsString::from_vec(vec![0xFF]))).is_err());
}

#[test]
fn collections() {
    golden(LinkedList::from([1u16, 300]), "02 01 AC 02");
    golden(HashSet::from([255u16, 256, 1]), "03 01 80 02 FF 01");
    golden(vec![(); 3], "03");
    golden(vec![true, false], "02 01 00");
    golden(vec![-1i8, 1], "02 FF 01");
    golden(BTreeSet::from([vec![2u8], vec![1, 1], vec![]]), "03 00 01 02 02 01 01");
    golden_by_bytes(BinaryHeap::from([1u8, 9]), "02 09 01");
    assert_decodes(&hex("02 01 05 01 06"), &HashMap::from([(1u8, 6u8)]));
}

#[test]
fn a_deque_that_wraps_is_written_in_order() {
    let mut deque = VecDeque::with_capacity(4);
    deque.extend([2u8, 3]);
    deque.push_front(1);
    assert!(!deque.as_slices().1.is_empty());
    golden(deque, "03 01 02 03");
}

#[test]
fn a_heap_is_rebuilt_from_any_order() {
    for (way, heap) in decode_every_way::<BinaryHeap<u8>>(&hex("03 01 09 05"), Config::new()) {
        assert_eq!(heap.unwrap().into_sorted_vec(), [1, 5, 9], "{way:?}");
    }
}

#[test]
fn arrays_of_any_length() {
    golden([0u8; 0], "");
    golden([7u8; 33], &"07 ".repeat(33));
    golden([300u16; 100], &"AC 02 ".repeat(100));
    golden([[String::from("a")], [String::new()]], "01 61 00");
}

#[test]
fn tuples_up_to_sixteen() {
    golden((300u16,), "AC 02");
    golden_by_bytes(
        (0u8, 1u8, 2u8, 3u8, 4u8, 5u8, 6u8, 7u8, 8u8, 9u8, 10u8, 11u8, 12u8, 13u8, true, 300u16),
        "00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 01 AC 02",
    );
}
