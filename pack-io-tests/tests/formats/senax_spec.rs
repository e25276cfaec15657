//! senax pack's types one by one, as literal bytes that the real crate confirms.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::{NonZeroU16, Wrapping};
use std::ops::Bound;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use pack_io::SerialError::{self, *};
use pack_io::senax::{append, pack, unpack};
use senax_encoder::{Packer, Unpacker};

use crate::checks::{Ours, assert_senax, like_senax, packed, real_pack, real_unpack, shared_types};
use crate::samples::{Id, Marker};
use crate::support::hex;

#[track_caller]
pub fn golden<T: Ours + Packer + Unpacker>(value: T, bytes: &str) {
    assert_eq!(like_senax(&value), packed(bytes));
}

#[track_caller]
pub fn reads<T: Ours + Unpacker>(bytes: &str, value: T) {
    assert_eq!(real_unpack(&packed(bytes)).as_ref(), Some(&value));
    assert_eq!(unpack(&packed(bytes)), Ok(value));
}

/// Our error for bytes that the real crate refuses too.
#[track_caller]
pub fn error<T: Ours + Unpacker>(bytes: &str) -> SerialError {
    assert_eq!(real_unpack::<T>(&packed(bytes)), None);
    unpack::<T>(&packed(bytes)).unwrap_err()
}

/// Asserts that neither side reads `bytes`, and that we blame the first one.
#[track_caller]
pub fn bad_tag<T: Ours + Unpacker>(bytes: &str) {
    let error = error::<T>(bytes);
    assert!(matches!(error, InvalidTag { tag, .. } if tag == hex(bytes)[0]), "{error:?}");
}

#[track_caller]
pub fn unsupported<T: Ours>(value: T) {
    for error in [pack(&value).err(), unpack::<T>(&packed(&"00 ".repeat(20))).err()] {
        let named = matches!(error, Some(Unsupported { format, .. }) if format.contains("senax"));
        assert!(named, "{value:?}: {error:?}");
    }
}

#[test]
fn the_magic() {
    golden(5u8, "05");
    reads("05 06", 5u8);
    let encoded = senax_encoder::encode(&5u8).unwrap();
    let error = unpack::<u8>(&encoded).unwrap_err();
    assert!(matches!(error, WrongFormat { .. }) && error.to_string().contains("encode"), "{error}");
    assert!(matches!(unpack::<u8>(&hex("DA 00 05")), Err(WrongFormat { .. })));
}

#[test]
fn unsigned_integers() {
    golden(0u16, "00");
    golden(127u16, "7F");
    golden(128u16, "83 00");
    golden(383u16, "83 FF");
    golden(384u16, "84 80 01");
    golden(65535u32, "84 FF FF");
    golden(65536usize, "85 00 00 01 00");
    golden(u64::from(u32::MAX), "85 FF FF FF FF");
    golden(1u64 << 32, "86 00 00 00 00 01 00 00 00");
    golden(u128::from(u64::MAX), "86 FF FF FF FF FF FF FF FF");
    golden(1u128 << 64, "87 00 00 00 00 00 00 00 00 01 00 00 00 00 00 00 00");
    golden(200u8, "C8");
}

#[test]
fn signed_integers() {
    golden(0i32, "00");
    golden(42i32, "2A");
    golden(-1i32, "88 00");
    golden(-42i32, "88 29");
    golden(-129i16, "88 83 00");
    golden(1000i64, "84 E8 03");
    golden(-1000isize, "88 84 E7 03");
    golden(i16::MIN, "88 84 FF 7F");
    golden(i128::MIN, &format!("88 87 {} 7F", "FF ".repeat(15)));
    golden(-1i8, "FF");
}

#[test]
fn integers_are_read_across_widths() {
    reads("84 05 00", 5u16);
    reads("84 05 00", 5i128);
    reads("88 84 05 00", -6i64);
    assert_eq!(error::<u16>("85 05 00 00 00"), IntegerOutOfRange);
    assert_eq!(error::<u32>("88 00"), IntegerOutOfRange);
    assert_eq!(error::<i16>("84 00 80"), IntegerOutOfRange);
    assert_eq!(real_unpack(&packed("88 84 FF FF")), Some(0i16));
    assert_eq!(unpack::<i16>(&packed("88 84 FF FF")), Err(IntegerOutOfRange));
}

#[test]
fn every_first_byte_is_judged_as_senax_does() {
    fn check<T: Ours + Unpacker>() {
        for first in 0..=255 {
            let bytes = [&[0xDA, 0xDA, first, 1][..], &[0; 60]].concat();
            assert_eq!(unpack::<T>(&bytes).ok(), real_unpack(&bytes), "{first:02X}");
        }
    }
    macro_rules! check {
        ($($type:ty),*) => {$(check::<$type>();)*};
    }
    check!(bool, char, u16, u32, u64, u128, i16, i32, i64, i128, f32, f64, String);
    // On a narrower target the crate refuses the 64-bit tag, where we go by the value. A tuple struct
    // starts with its count of fields, which is such a number too.
    #[cfg(target_pointer_width = "64")]
    check!(usize, isize, Id);
    check!(Option<u8>, Vec<u8>, [u8; 1], (u8,), BTreeSet<u8>, BTreeMap<u8, u8>, bytes::Bytes);
}

#[test]
fn bools_chars_and_floats() {
    golden(false, "00");
    golden(true, "01");
    reads("07", true);
    golden('é', "83 69");
    golden('€', "84 AC 20");
    assert_eq!(error::<char>("84 00 D8"), InvalidValue { kind: "char" });
    golden(0f32, "80");
    golden(-0f64, "80");
    golden(1f32, "89 00 00 80 3F");
    golden(1f64, "8A 00 00 00 00 00 00 F0 3F");
    assert_eq!(unpack(&packed("89 00 00 00 80")).map(f32::to_bits), Ok(0x8000_0000));
    assert_eq!(pack(&f32::from_bits(0x7FC0_0001)), Ok(packed("89 01 00 C0 7F")));
    bad_tag::<f64>("89 00 00 80 3F");
    bad_tag::<f32>("01");
}

#[test]
fn strings() {
    golden(String::new(), "8B");
    golden("Hi".to_owned(), "8D 48 69");
    golden("a".repeat(40), &format!("B3 {}", "61 ".repeat(40)));
    golden("a".repeat(41), &format!("B4 29 {}", "61 ".repeat(41)));
    golden("é".repeat(21), &format!("B4 2A {}", "C3 A9 ".repeat(21)));
    golden("a".repeat(384), &format!("B4 84 80 01 {}", "61 ".repeat(384)));
    reads("B4 02 48 69", "Hi".to_owned());
    assert_eq!(error::<String>("8C FF"), InvalidUtf8);
    bad_tag::<String>("B5 01 61");
}

#[test]
fn options_sequences_and_tuples() {
    golden(None::<u8>, "80");
    golden(Some(0f32), "81 80");
    bad_tag::<Option<u8>>("05");
    golden(Vec::<u8>::new(), "BC");
    golden(vec![1u8, 2, 200], "BF 01 02 C8");
    golden([0u8; 5], "C1 00 00 00 00 00");
    golden([0u8; 6], "C2 06 00 00 00 00 00 00");
    golden(vec![0u8; 100], &format!("C2 64 {}", "00 ".repeat(100)));
    golden(vec![[0f32; 2]; 2], "BE BE 80 80 BE 80 80");
    reads("C2 01 07", vec![7u8]);
    reads("C2 01 07", [7u8]);
    bad_tag::<Vec<u8>>("B5 01 07");
    golden((), "C3 00");
    golden((1u8,), "C3 01 01");
    golden((1u8, true), "C3 02 01 01");
    golden((Box::new(1u8), Arc::new(2u8)), "C3 02 01 02");
    assert!(matches!(error::<[u8; 2]>("BD 01 02"), InvalidLength { declared: 1, .. }));
    assert!(matches!(error::<(u8, u8)>("C3 03 01 02 03"), InvalidLength { declared: 3, .. }));
}

#[test]
fn maps_and_sets() {
    golden(BTreeMap::<u8, u8>::new(), "C4 00");
    golden(BTreeMap::from([(-1i32, 1u8), (1, 2)]), "C4 02 88 00 01 01 02");
    golden(BTreeSet::from([-1i32, 1]), "BE 88 00 01");
    like_senax(&(0..200).map(|key| (key, key)).collect::<HashMap<u16, u16>>());
    like_senax(&(0..200).collect::<HashSet<i32>>());
    reads("C4 02 01 07 01 08", BTreeMap::from([(1u8, 8u8)]));
    reads("BF 02 01 02", BTreeSet::from([1u8, 2]));
}

shared_types! {
    struct Point {
        x: f32,
        y: f32,
    }

    enum Message {
        #[senax(id = 1)]
        Text(String),
        #[senax(id = 2)]
        Data { id: u32, payload: Vec<u8> },
        Ping,
    }
}

#[test]
fn structs() {
    golden(Point { x: 1.0, y: 2.0 }, "EF DA 52 A9 C4 4C 22 E9 89 00 00 80 3F 89 00 00 00 40");
    golden(Id(5), "01 05");
    golden(Marker, "");
    assert!(matches!(error::<Id>("02 05 05"), InvalidLength { declared: 2, .. }));

    let error = error::<Point>("01 00 00 00 00 00 00 00 80 80");
    assert_eq!(error, HashMismatch { kind: "Point", expected: 0xE922_4CC4_A952_DAEF, found: 1 });
    let text = error.to_string().to_lowercase();
    assert!(text.contains("point") && text.contains("e9224cc4a952daef"), "{text}");
}

#[test]
fn enums() {
    golden(Message::Ping, "FF 0C B2 4D 7F 47 A3 49 22");
    golden(Message::Text("Hi".into()), "01 01 8D 48 69");
    let data = Message::Data { id: 42, payload: vec![1, 2, 3] };
    golden(data, "02 F1 96 1F D8 33 ED 77 48 2A BF 01 02 03");
    reads("FF 01 00 00 00 00 00 00 00 01 8B", Message::Text(String::new()));
    assert_eq!(error::<Message>("03"), UnknownVariant { kind: "Message", index: 3 });
    let mismatch = HashMismatch { kind: "Message", expected: 0x4877_ED33_D81F_96F1, found: 0 };
    assert_eq!(error::<Message>("02 00 00 00 00 00 00 00 00 2A BC"), mismatch);
}

#[test]
fn variant_ids() {
    shared_types! {
        enum Ids {
            #[senax(id = 128)]
            Raw = 9,
            #[senax(id = 250)]
            LastShort,
            #[senax(id = 251)]
            FirstLong,
            #[senax(rename = "123456789")]
            Renamed,
            #[senax(id = 7, rename = "ignored")]
            Both,
        }
    }
    golden(Ids::Raw, "80");
    golden(Ids::LastShort, "FA");
    golden(Ids::FirstLong, "FF FB 00 00 00 00 00 00 00");
    golden(Ids::Renamed, "FF 47 73 49 0B 5F DF 40 6C");
    golden(Ids::Both, "07");
    reads("FB", Ids::FirstLong);
}

#[test]
fn types_that_senax_lacks_take_the_obvious_form() {
    assert_eq!(pack(&"Hi"), Ok(packed("8D 48 69")));
    assert_eq!(pack(&&[1u16, 384][..]), Ok(real_pack(&vec![1u16, 384])));
    assert_senax(&Cow::Borrowed("Hi"), &packed("8D 48 69"));
    assert_senax(&Box::<str>::from("Hi"), &packed("8D 48 69"));
    assert_senax(&Rc::new(128u16), &packed("83 00"));
    assert_senax(&VecDeque::from([128u16]), &packed("BD 83 00"));
    assert_senax(&NonZeroU16::new(128).unwrap(), &packed("83 00"));
    assert_senax(&Wrapping(128u16), &packed("83 00"));
}

#[test]
fn types_with_no_obvious_form_are_refused() {
    unsupported(Ok::<u8, u8>(1));
    unsupported(Duration::ZERO);
    unsupported(UNIX_EPOCH);
    unsupported(Ipv4Addr::LOCALHOST);
    unsupported(IpAddr::V4(Ipv4Addr::LOCALHOST));
    unsupported(SocketAddr::from(([192, 0, 2, 1], 80)));
    unsupported(1u8..2);
    unsupported(1u8..=2);
    unsupported(Bound::Included(1u8));
}

#[test]
fn a_failed_append_leaves_no_partial_value() {
    let mut bytes = vec![1, 2];
    append(&("text", Duration::ZERO), &mut bytes).unwrap_err();
    assert_eq!(bytes, [1, 2]);
}

#[test]
fn values_with_no_magic_and_the_bytes_after_a_message() {
    use pack_io::senax::{bare, take_from_bytes};

    let (mut ours, mut theirs) = (Vec::new(), bytes::BytesMut::new());
    bare::append(&Id(300), &mut ours).unwrap();
    senax_encoder::Packer::pack(&Id(300), &mut theirs).unwrap();
    assert_eq!(ours, theirs);
    ours.push(9);
    assert_eq!(bare::take_from_bytes(&ours), Ok((Id(300), &[9][..])));
    assert_eq!(take_from_bytes(&[&[0xDA, 0xDA], &ours[..]].concat()), Ok((Id(300), &[9][..])));
    assert!(take_from_bytes::<Id>(&ours).is_err());
}

#[test]
fn a_type_with_disable_pack_is_refused() {
    #[derive(pack_io::Serialize, pack_io::Deserialize, Debug, PartialEq)]
    #[senax(disable_pack)]
    enum Private {
        Only,
    }

    assert!(matches!(
        pack(&vec![Private::Only]),
        Err(pack_io::SerialError::Unsupported { kind: "Private", .. })
    ));
    assert!(matches!(
        unpack::<Private>(&packed("01")),
        Err(pack_io::SerialError::Unsupported { .. })
    ));
    assert_eq!(pack_io::decode(&pack_io::encode(&Private::Only).unwrap()), Ok(Private::Only));
}
