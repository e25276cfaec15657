//! Bytes and errors recorded from the published `pack-io` 1.0.1 and 2.0.0.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::num::NonZeroU16;
use std::time::Duration;

use pack_io::SerialError::{self, *};

use crate::support::types::{Op, R3, Shape, V1, r3, v1, v2, v3};
use crate::support::{
    assert_decodes, assert_encodes, assert_rejects, eof, golden, hex, invalid_length,
};

#[test]
fn unsigned_integers() {
    golden(200u8, "C8");
    golden(127u16, "7F");
    golden(128u16, "80 01");
    golden(u16::MAX, "FF FF 03");
    golden(u32::MAX, "FF FF FF FF 0F");
    golden(1u64 << 56, "80 80 80 80 80 80 80 80 01");
    golden(u64::MAX, "FF FF FF FF FF FF FF FF FF 01");
    golden(u128::MAX, &("FF ".repeat(18) + "03"));
    golden(300usize, "AC 02");
}

#[test]
fn signed_integers() {
    golden(-1i8, "FF");
    golden(-1i16, "01");
    golden(i16::MAX, "FE FF 03");
    golden(i32::MIN, "FF FF FF FF 0F");
    golden(i64::MIN, "FF FF FF FF FF FF FF FF FF 01");
    golden(i128::MIN, &("FF ".repeat(18) + "03"));
    golden(-300isize, "D7 04");
}

#[test]
fn other_scalars() {
    golden(true, "01");
    golden(-0.0f32, "00 00 00 80");
    golden(1.5f64, "00 00 00 00 00 00 F8 3F");
    golden((), "");
    golden('é', "E9 01");
    golden('🦀', "80 F3 07");
}

#[test]
fn strings() {
    golden(String::new(), "00");
    golden(String::from("né"), "03 6E C3 A9");
    assert_encodes("", &hex("00"));
    assert_encodes("né", &hex("03 6E C3 A9"));
}

#[test]
fn sequences_and_tuples() {
    golden([1u16, 300], "01 AC 02");
    golden(vec![1u8, 200], "02 01 C8");
    golden(vec![1u16, 300], "02 01 AC 02");
    golden(VecDeque::from([1u8, 2]), "02 01 02");
    golden((1u8, String::from("a"), false), "01 01 61 00");
    assert_encodes(&[1u16, 300][..], &hex("02 01 AC 02"));
}

#[test]
fn options_and_results() {
    golden(None::<u8>, "00");
    golden(Some(300u16), "01 AC 02");
    golden(Ok::<u8, u8>(1), "00 01");
    golden(Err::<u8, u8>(2), "01 02");
}

#[test]
fn maps_and_sets_sort_by_encoded_key() {
    golden(BTreeSet::from([255u16, 256]), "02 80 02 FF 01");
    golden(BTreeSet::from([-1i8, 0, 1]), "03 00 01 FF");
    let entries = [(String::from("aa"), 1u8), (String::from("b"), 2)];
    golden(HashMap::from(entries.clone()), "02 01 62 02 02 61 61 01");
    golden(BTreeMap::from(entries), "02 01 62 02 02 61 61 01");
}

#[test]
fn types_added_by_format_1_3() {
    golden(Duration::new(300, 5), "AC 02 05");
    golden(NonZeroU16::MAX, "FF FF 03");
    golden(Box::new(300u16), "AC 02");
}

#[test]
fn enums() {
    golden(Shape::Dot, "00");
    golden(Shape::Line(300, -2), "01 AC 02 03");
    golden(Shape::Text { body: "hi".into() }, "02 02 68 69");
    golden(Op::Get, "05");
    golden(Op::Put(1), "06 01");
}

#[test]
fn versioned_structs() {
    golden(v1(7, "ab"), "01 04 07 02 61 62");
    golden(v2(7, "ab", 1), "02 05 07 02 61 62 01");
    assert_encodes(&v3(7, "ab", 1), &hex("03 02 07 01"));
    assert_encodes(&r3(7, "ab", 1), &hex("03 03 07 00 01"));
}

#[test]
fn reading_across_versions() {
    assert_decodes(&hex("01 04 07 02 61 62"), &v2(7, "ab", 0));
    assert_decodes(&hex("02 05 07 02 61 62 01"), &v1(7, "ab"));
    assert_decodes(&hex("02 05 07 02 61 62 01"), &v3(7, "ab", 1));
    assert_decodes(&hex("03 02 07 01"), &v3(7, "", 1));
    assert_decodes(&hex("03 03 07 01 41"), &v1(7, "A"));
    assert_decodes(&hex("02 05 07 02 61 62 01"), &r3(7, "ab", 1));
    assert_decodes(&hex("03 05 07 02 61 62 01"), &r3(7, "", 1));
}

#[test]
fn lenient_input() {
    assert_decodes(&hex("80 00"), &0u16);
    assert_decodes(&hex("80 80 80 00"), &0u16);
    assert_decodes(&hex("80 80 80 80 80 00"), &0u32);
    assert_decodes(&hex("80 80 80 80 80 00"), &Shape::Dot);
    assert_decodes(&hex("02 01 05 01 06"), &BTreeMap::from([(1u8, 6u8)]));
}

#[test]
fn bad_scalars() {
    assert_rejects::<u8>(&[], eof(1, 0));
    assert_rejects::<u8>(&hex("01 02"), TrailingBytes { remaining: 1 });
    assert_rejects::<u16>(&hex("80"), eof(1, 0));
    assert_rejects::<u16>(&hex("FF FF 07"), IntegerOutOfRange);
    assert_rejects::<u64>(&hex("FF FF FF FF FF FF FF FF FF 02"), VarintOverflow);
    assert_rejects::<u128>(&hex(&("FF ".repeat(18) + "04")), VarintOverflow);
    assert_rejects::<bool>(&hex("02"), InvalidBool { byte: 2 });
    assert_rejects::<f32>(&hex("00 00"), eof(4, 2));
    assert_rejects::<char>(&hex("80 B0 03"), InvalidValue { kind: "char" });
    assert_rejects::<NonZeroU16>(&hex("00"), InvalidValue { kind: "NonZeroU16" });
    assert_rejects::<Duration>(&hex("00 80 94 EB DC 03"), InvalidValue { kind: "Duration" });
}

#[test]
fn bad_lengths_and_text() {
    assert_rejects::<String>(&hex("05 61"), invalid_length(5, 1));
    assert_rejects::<String>(&hex("01 FF"), InvalidUtf8);
    assert_rejects::<Vec<u8>>(&hex("05 01"), eof(5, 1));
    assert_rejects::<Vec<u16>>(&hex("FF FF FF FF 0F"), invalid_length(4_294_967_295, 0));
    // The published crate reads an element first, and so reports `eof(1, 0)`.
    assert_rejects::<Vec<u16>>(&hex("05 01"), eof(5, 1));
}

#[test]
fn bad_tags() {
    assert_rejects::<Option<u8>>(&hex("02"), InvalidTag { kind: "Option", tag: 2 });
    assert_rejects::<Result<u8, u8>>(&hex("02"), InvalidTag { kind: "Result", tag: 2 });
    assert_rejects::<Result<u8, u8>>(&hex("80 00 05"), InvalidTag { kind: "Result", tag: 0x80 });
    assert_rejects::<Shape>(&hex("03"), UnknownVariant { kind: "Shape", index: 3 });
}

#[test]
fn bad_envelopes() {
    assert_rejects::<V1>(&hex("01 01 07"), eof(1, 0));
    assert_rejects::<R3>(&hex("00 00"), InvalidVersion { version: 0 });
}

#[test]
fn the_error_type_stays_small() {
    assert!(size_of::<SerialError>() <= 40);
}
