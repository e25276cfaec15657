//! Keeping the unknown part of a newer message.

use std::collections::BTreeMap;

use pack_io::SerialError::{InvalidValue, MemoryLimitExceeded, NonCanonical, Unsupported};
use pack_io::frame::{FrameReader, FrameWriter};
use pack_io::{
    Config, DeserializeView, Serialize, Unknown, UnknownRef, decode, decode_view, encode, postcard,
    senax,
};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use super::{OrderV1, OrderV2, v1, v2, v3};
use crate::support::types::wire_types;
use crate::support::{
    Decodable, assert_decodes, assert_encodes, assert_rejects_with, decode_every_way, envelope,
    for_all, golden, hex, measure,
};

/// Checks that every way to read `bytes` as a `T`, and every way to write that, gives them back.
#[track_caller]
fn assert_relays<T: Decodable + Serialize>(bytes: &[u8]) {
    for (way, value) in decode_every_way::<T>(bytes, Config::new()) {
        assert_encodes(&value.unwrap_or_else(|error| panic!("{way:?}: {error}")), bytes);
    }
}

wire_types! {
    #[derive(Eq, PartialOrd, Ord)]
    #[pack_io(version = 1)]
    enum Old {
        #[pack_io(other)]
        Other(Unknown),
        Move { x: u8, #[pack_io(unknown)] rest: Unknown },
        Stop(#[pack_io(unknown)] Unknown),
        Bare,
    }

    #[derive(Eq, PartialOrd, Ord)]
    #[pack_io(version = 300)]
    enum New {
        #[pack_io(other)]
        Other,
        Move { x: u8, #[pack_io(since = 2)] y: u32 },
        Stop(#[pack_io(since = 3)] bool),
        #[pack_io(index = 200, since = 2)]
        Say(String),
    }
}

#[test]
fn a_newer_message_comes_out_as_it_went_in() {
    let variant = || {
        prop_oneof![
            Just(New::Other),
            any::<(u8, u32)>().prop_map(|(x, y)| New::Move { x, y }),
            any::<bool>().prop_map(New::Stop),
            ".{0,150}".prop_map(New::Say),
        ]
    };
    let order = (any::<bool>(), ".{0,200}").prop_map(|(paid, note)| v3(paid, &note));
    for_all(60, (vec(order, 0..4), btree_map(variant(), variant(), 0..6)), |value| {
        let bytes = encode(&value).unwrap();
        assert_relays::<(Vec<OrderV1>, BTreeMap<Old, Old>)>(&bytes);
        assert_relays::<(Vec<OrderV2>, BTreeMap<Old, Box<Old>>)>(&bytes);
    });
}

#[test]
fn an_edit_changes_that_field_alone_also_in_frames() {
    let mut sender = FrameWriter::new(Vec::new());
    sender.write(&v3(true, "hi")).unwrap();
    let mut order: OrderV1 = FrameReader::new(&sender.writer()[..]).read().unwrap().unwrap();
    assert_eq!((order.rest.is_empty(), order.rest.version()), (false, Some(3)));
    order.id = 1 << 40;
    let mut relay = FrameWriter::new(Vec::new());
    relay.write(&order).unwrap();
    let expected = super::OrderV3 { id: 1 << 40, ..v3(true, "hi") };
    assert_eq!(FrameReader::new(&relay.writer()[..]).read(), Ok(Some(expected)));
}

#[test]
fn what_is_not_newer_or_has_no_such_field_is_written_at_the_own_version() {
    assert_decodes(&hex("01 02 07 00"), &v1(""));
    assert_decodes(&encode(&v1("paid")).unwrap(), &v2(true));
    assert_decodes(&hex("05 02 03 09"), &Old::Bare);
    golden(Old::Bare, "01 01 03");
    golden(Old::Other(Unknown::default()), "01 01 00");
    golden(Old::Stop(Unknown::default()), "01 01 02");
}

#[test]
fn a_newer_version_with_nothing_more_and_an_unknown_variant_of_any_version_are_kept() {
    assert_relays::<OrderV1>(&hex("09 02 07 00"));
    assert_relays::<Old>(&hex("01 02 09 07"));
    assert_relays::<Old>(&hex("02 0A FF FF FF FF FF FF FF FF FF 01"));
}

#[test]
fn a_slot_that_the_relay_has_retired_gets_its_own_fill() {
    let order: OrderV2 = decode(&hex("03 05 07 01 78 01 09")).unwrap();
    assert_encodes(&order, &hex("03 08 07 04 70 61 69 64 01 09"));
}

#[test]
fn a_slot_that_the_newer_version_has_dropped_stays_dropped() {
    wire_types! {
        #[pack_io(version = 1)]
        struct Forewarned(#[pack_io(deprecated = 3)] u8, u8, #[pack_io(unknown)] Unknown);
    }
    for bytes in ["01 02 05 06", "02 03 05 06 07", "03 02 06 07"] {
        assert_relays::<Forewarned>(&hex(bytes));
    }
}

#[test]
fn reading_in_place_forgets_what_was_kept() {
    let mut order: OrderV1 = decode(&encode(&v3(true, "hi")).unwrap()).unwrap();
    pack_io::decode_in_place(&encode(&v1("open")).unwrap(), &mut order).unwrap();
    assert_eq!(order, v1("open"));
    let mut other: Old = decode(&hex("02 01 09")).unwrap();
    pack_io::decode_in_place(&hex("01 01 00"), &mut other).unwrap();
    assert_eq!(other, Old::Other(Unknown::default()));
}

#[test]
fn a_view_borrows_it_and_an_empty_one_allocates_nothing() {
    #[derive(Serialize, DeserializeView)]
    #[pack_io(version = 1)]
    enum View<'a> {
        #[pack_io(other)]
        Other {
            bytes: UnknownRef<'a>,
        },
        Move(u8, #[pack_io(unknown)] UnknownRef<'a>),
    }
    for new in [New::Say("hi".into()), New::Move { x: 1, y: 300 }] {
        let (bytes, mut buffer) = (encode(&new).unwrap(), [0; 32]);
        let (len, usage) =
            measure(|| pack_io::encode_to_slice(&decode_view::<View>(&bytes)?, &mut buffer));
        assert_eq!((&buffer[..len.unwrap()], usage.allocations), (&bytes[..], 0));
    }
    assert_eq!(measure(|| decode::<Old>(&[1, 2, 1, 7]).unwrap()).1.allocations, 0);
}

#[test]
fn kept_bytes_count_against_max_memory_and_are_not_canonical() {
    let bytes = envelope(2, &[vec![7, 0], vec![9; 1000]].concat());
    let error = MemoryLimitExceeded { max_memory: 999 };
    assert_rejects_with::<OrderV1>(Config::new().with_max_memory(999), &bytes, error);
    let canonical = Config::new().with_canonical(true);
    assert_rejects_with::<OrderV1>(
        canonical,
        &bytes,
        NonCanonical { reason: "the version is not the type's own" },
    );
    let error = NonCanonical { reason: "the variant is not one of the type's own" };
    assert_rejects_with::<Old>(canonical, &hex("01 01 09"), error);
}

#[test]
fn one_that_was_moved_elsewhere_is_refused() {
    let rest = decode::<OrderV1>(&encode(&v3(true, "hi")).unwrap()).unwrap().rest;
    let Ok(Old::Other(variant)) = decode(&hex("02 01 09")) else { panic!() };
    let error = Err(InvalidValue {
        kind: "Unknown that another type read, with another `version` or in another place, so its bytes do not fit here: give this one `Unknown::new()`",
    });
    assert_eq!(encode(&OrderV2 { rest: rest.clone(), ..v2(true) }), error);
    assert_eq!(encode(&Old::Other(rest)), error);
    assert_eq!(encode(&Old::Stop(variant)), error);
}

#[test]
fn other_formats_take_only_an_empty_one() {
    #[derive(
        Serialize, pack_io::Deserialize, serde::Serialize, serde::Deserialize, Debug, PartialEq,
    )]
    #[pack_io(version = 1)]
    struct Point {
        x: u8,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    mod released {
        #[derive(pack_io::Serialize)]
        pub struct Point {
            pub x: u8,
        }
    }

    let empty = Point { x: 7, rest: Unknown::default() };
    assert_eq!(postcard::to_vec(&empty).unwrap(), [7]);
    assert_eq!(::postcard::to_stdvec(&empty).unwrap(), [7]);
    assert_eq!(senax::pack(&empty), senax::pack(&released::Point { x: 7 }));
    assert_eq!(senax::unpack(&senax::pack(&empty).unwrap()).as_ref(), Ok(&empty));
    assert_eq!(pack_io::serde::from_slice(&[7]).as_ref(), Ok(&empty));
    assert_eq!(
        serde_json::from_str::<Point>(&serde_json::to_string(&empty).unwrap()).unwrap(),
        empty
    );
    assert_eq!(serde_json::from_str::<Point>(r#"{"x":7}"#).unwrap(), empty);

    let newer: Point = decode(&hex("02 02 07 09")).unwrap();
    assert!(matches!(postcard::to_vec(&newer), Err(Unsupported { .. })));
    assert!(matches!(senax::pack(&newer), Err(Unsupported { .. })));
    assert!(pack_io::serde::to_vec(&newer).is_err());
}

#[test]
fn it_has_the_usual_traits() {
    fn usual<T: Default + Clone + std::fmt::Debug + Ord + std::hash::Hash + Send + Sync>() {}
    usual::<(Unknown, UnknownRef<'static>)>();
    let other = decode::<Old>(&hex("02 02 09 07")).unwrap();
    assert_eq!(format!("{other:?}"), "Other(Unknown { version: 2, index: 9, bytes: [7] })");
}

#[test]
fn keys_that_differ_only_in_a_dropped_slot_are_refused() {
    #[derive(pack_io::Serialize, pack_io::Deserialize, Clone, PartialEq, Eq, PartialOrd, Ord)]
    #[pack_io(version = 1)]
    struct Key(#[pack_io(deprecated = 2)] u8, #[pack_io(unknown)] Unknown);

    let key: Key = pack_io::decode(&[2, 0]).unwrap();
    let keys = std::collections::BTreeSet::from([Key(9, key.1.clone()), key]);
    assert!(pack_io::encode(&keys).is_err());
}
