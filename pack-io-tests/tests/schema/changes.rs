//! Each kind of edit: what the check says, and what real decoding does.

use std::fmt::Debug;

use pack_io::columnar::{Row, Table};
use pack_io::schema::Direction::{NewReadsOld, OldReadsNew};
use pack_io::schema::Verdict::{self, Fails, Loses, Misreads, Safe};
use pack_io::schema::{check, of};
use pack_io::{Deserialize, Schema, Serialize, decode, encode};

use crate::losses::decoding;

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Serialize, Deserialize, Schema, Debug, PartialEq)] $item)*};
}

/// Checks the verdicts (new reads old, then old reads new), and the first of the worst findings.
#[track_caller]
fn says<Old: Schema, New: Schema>(verdicts: [Verdict; 2], path: &str, advice: &str) {
    let report = check(&of::<Old>(), &of::<New>());
    assert_eq!([NewReadsOld, OldReadsNew].map(|way| report.verdict(way)), verdicts, "{report}");
    assert_eq!(report.is_compatible(), verdicts == [Safe; 2]);
    let worst = report.findings().iter().find(|each| each.verdict == verdicts[0].max(verdicts[1]));
    let (found_path, found_advice) = worst.map_or(("", ""), |each| (&each.path, &each.advice));
    assert!(found_path == path && found_advice.contains(advice), "{report}");
    let back = check(&of::<New>(), &of::<Old>());
    let [new_reads_old, old_reads_new] = decoding(&report);
    assert_eq!(decoding(&back), [old_reads_new, new_reads_old], "{back}");
}

/// Checks what `written` decodes as; `None` is an error.
#[track_caller]
fn reads<T: Deserialize + PartialEq + Debug>(written: impl Serialize, expected: Option<T>) {
    assert_eq!(decode(&encode(&written).unwrap()).ok(), expected);
}

types! {
    #[pack_io(version = 1)] struct V1 { a: u8, b: u8 }
    struct Plain { a: u8, b: u8 }
    enum Kind { A, B }
}

const V1_VALUE: V1 = V1 { a: 1, b: 2 };

#[test]
fn a_field_is_added() {
    types! {
        #[pack_io(version = 2)] struct Right { a: u8, b: u8, #[pack_io(since = 2)] c: u8 }
        #[pack_io(version = 2)] struct NoSince { a: u8, b: u8, c: u8 }
        #[pack_io(version = 1)] struct NoBump { a: u8, b: u8, #[pack_io(since = 1)] c: u8 }
        struct Longer { a: u8, b: u8, c: u8 }
    }
    says::<V1, Right>([Safe, Loses], "V1.c", "unknown");
    reads(V1_VALUE, Some(Right { a: 1, b: 2, c: 0 }));
    reads(Right { a: 1, b: 2, c: 3 }, Some(V1_VALUE));
    says::<V1, NoSince>([Fails, Loses], "NoSince.c", "since");
    reads::<NoSince>(V1_VALUE, None);
    says::<V1, NoBump>([Fails, Fails], "NoBump.c", "raise the type's `version`");
    reads::<NoBump>(V1_VALUE, None);
    says::<Plain, Longer>([Fails, Fails], "Longer.c", "unversioned");
    reads::<Plain>(Longer { a: 1, b: 2, c: 3 }, None);
    says::<Vec<Plain>, Vec<Longer>>([Misreads, Misreads], "Vec<Longer>[].c", "unversioned");
}

#[test]
fn fields_are_swapped_renamed_or_retyped() {
    types! {
        struct Swapped { b: u8, a: u8 }
        struct Renamed { a: u8, z: u8 }
        struct Retyped { a: u8, b: i8 }
    }
    says::<Plain, Swapped>([Misreads, Misreads], "Swapped.b", "old order");
    reads(Plain { a: 1, b: 2 }, Some(Swapped { b: 1, a: 2 }));
    says::<Plain, Renamed>([Misreads; 2], "Renamed.z", "alias");
    reads(Plain { a: 1, b: 2 }, Some(Renamed { a: 1, z: 2 }));
    says::<Plain, Retyped>([Misreads, Misreads], "Retyped.b", "retired");
    reads(Plain { a: 1, b: 255 }, Some(Retyped { a: 1, b: -1 }));
}

#[test]
fn a_field_goes() {
    types! {
        #[pack_io(version = 2)] struct Deleted { b: u8 }
        struct Shorter { b: u8, c: u8 }
        struct Longer { a: u8, b: u8, c: u8 }
        #[pack_io(version = 2)] struct Deprecated { #[pack_io(deprecated = 2)] a: u8, b: u8 }
        #[pack_io(version = 2)] struct Retired { #[pack_io(retired = 2)] a: u8, b: u8 }
    }
    says::<V1, Deleted>([Misreads, Misreads], "Deleted.a", "retired");
    reads::<Deleted>(V1_VALUE, None);
    // To give it a version now would misread the old bytes too.
    says::<Longer, Shorter>([Misreads, Misreads], "Shorter.a", "Put it back");
    says::<V1, Deprecated>([Loses, Misreads], "V1.a", "`retired` in place of `deprecated`");
    reads(V1_VALUE, Some(Deprecated { a: 1, b: 2 }));
    reads::<V1>(Deprecated { a: 1, b: 2 }, None);
    says::<V1, Retired>([Loses; 2], "Retired.a", "upgrade");
    reads(V1_VALUE, Some(Retired { a: 1, b: 2 }));
    reads(Retired { a: 1, b: 2 }, Some(V1 { a: 0, b: 2 }));
}

#[test]
fn a_field_is_retired_without_a_new_version() {
    types! {
        #[pack_io(version = 2)] struct Before { a: u8 }
        #[pack_io(version = 2)] struct After { #[pack_io(retired = 2)] a: u8 }
        #[pack_io(version = 2)] struct Dropped { #[pack_io(deprecated = 2)] a: u8 }
    }
    reads(Before { a: 1 }, Some(After { a: 0 }));
    says::<Before, After>([Misreads, Loses], "After.a", "raise the type's `version`");
    reads::<Dropped>(Before { a: 1 }, None);
    says::<Before, Dropped>([Fails; 2], "Dropped.a", "raise the type's `version`");
}

#[test]
fn what_a_later_version_adds_is_no_rename() {
    types! {
        #[pack_io(version = 2)] struct Replaced { a: u8, #[pack_io(since = 2)] c: u8 }
        #[pack_io(version = 1)] enum Before { A, B }
        #[pack_io(version = 2)] enum After { A, #[pack_io(since = 2)] C }
    }
    reads(Replaced { a: 1, c: 2 }, Some(V1_VALUE));
    says::<V1, Replaced>([Fails, Misreads], "V1.b", "retired");
    reads(After::C, Some(Before::B));
    says::<Before, After>([Fails, Misreads], "Before.C", "index");
}

#[test]
fn variants_change() {
    types! {
        enum Inserted { A, New, B }
        enum Removed { A }
        enum Added { A, B, C }
        #[pack_io(version = 1)] enum Open { #[pack_io(other)] Unknown }
        #[pack_io(version = 2)] enum Grown { #[pack_io(other)] Unknown, #[pack_io(since = 2)] New(u8) }
    }
    says::<Kind, Inserted>([Misreads, Misreads], "Inserted.B", "index = N");
    reads(Kind::B, Some(Inserted::New));
    says::<Kind, Removed>([Fails, Safe], "Removed.B", "Keep it");
    reads::<Removed>(Kind::B, None);
    says::<Kind, Added>([Safe, Fails], "Kind.C", "other");
    reads::<Kind>(Added::C, None);
    says::<Open, Grown>([Safe, Loses], "Open.New", "Unknown");
    reads(Grown::New(1), Some(Open::Unknown));
}

#[test]
fn integers_widen() {
    says::<u16, u128>([Safe, Fails], "u16", "retired");
    reads(u16::MAX, Some(65_535u128));
    reads::<u16>(65_536u128, None);
    says::<i32, i64>([Safe, Fails], "i32", "retired");
    says::<u8, u16>([Misreads, Misreads], "u16", "retired");
    reads((200u8, 1u8, 1u8), Some((200u16, 1u8)));
    says::<u16, i32>([Misreads, Misreads], "i32", "retired");
    reads(2u16, Some(1i32));
}

#[test]
fn a_plain_type_turns_versioned() {
    says::<Plain, V1>([Misreads, Misreads], "V1", "first release");
    reads::<V1>(Plain { a: 1, b: 2 }, None);
}

#[test]
fn spare_bytes_in_a_body_are_an_error_unless_the_reader_is_partial() {
    types! { #[pack_io(version = 1)] struct Key<const N: usize> { bytes: [u8; N] } }
    reads::<Key<2>>(Key { bytes: [1, 2, 3] }, None);
    says::<Key<3>, Key<2>>([Fails; 2], "Key<2>.bytes", "retired");

    #[derive(Deserialize, Schema, Debug, PartialEq)]
    #[pack_io(version = 1, partial)]
    struct Head {
        a: u8,
    }
    reads(V1_VALUE, Some(Head { a: 1 }));
    assert!(check(&of::<V1>(), &of::<Head>()).only(NewReadsOld).is_lossless());
}

#[test]
fn a_nested_change_has_its_whole_path() {
    types! {
        struct Order<T> { lines: Vec<Option<Line<T>>>, next: Option<Box<Self>> }
        enum Line<T> { Item { count: T } }
    }
    says::<Order<u16>, Order<u32>>([Safe, Fails], "Order<u16>.lines[].Item.count", "retired");
    says::<Order<Plain>, Order<V1>>([Misreads; 2], "Order<V1>.lines[].Item.count", "first release");
}

#[test]
fn columns_change() {
    macro_rules! rows {
        ($($item:item)*) => {$(#[derive(Row, Schema, Debug, PartialEq)] $item)*};
    }
    rows! {
        struct Before { id: u32 }
        struct Optional { id: u32, #[columnar(optional, index = 0)] note: u8 }
        struct Required { id: u32, note: u8 }
        struct Packed { #[columnar(strategy = "Rle")] id: u32 }
    }
    #[derive(Table, Schema, Debug, PartialEq)]
    struct Log<R>(#[columnar(class = "vec")] Vec<R>);

    says::<Log<Before>, Log<Optional>>([Safe, Loses], "Log<Before>.0[].note", "table");
    reads(Log(vec![Before { id: 1 }]), Some(Log(vec![Optional { id: 1, note: 0 }])));
    reads(Log(vec![Optional { id: 1, note: 2 }]), Some(Log(vec![Before { id: 1 }])));
    says::<Log<Before>, Log<Required>>([Fails, Misreads], "Log<Before>.0[].note", "optional");
    reads::<Log<Required>>(Log(vec![Before { id: 1 }]), None);
    says::<Log<Before>, Log<Packed>>([Misreads; 2], "Log<Packed>.0[].id", "Strategies");
}
