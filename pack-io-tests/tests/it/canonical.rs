//! `Config::with_canonical` accepts only what the encoder writes.

use std::any::type_name;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet};
use std::net::IpAddr;
use std::time::Duration;

use pack_io::{Config, SerialError, decode, encode};

use crate::support::types::{R3, Sealed, Shape, V1, V2, order, r3, wire_types};
use crate::support::{Decodable, assert_decodes_with, decode_every_way, hex};

const CANONICAL: Config = Config::new().with_canonical(true);

/// Asserts that only canonical mode objects to `bytes`.
#[track_caller]
fn assert_not_canonical<T: Decodable>(bytes: &str) {
    let (name, bytes) = (type_name::<T>(), hex(bytes));
    assert_eq!(decode::<T>(&bytes).err(), None, "lenient {name}");
    for (way, result) in decode_every_way::<T>(&bytes, CANONICAL) {
        let error = result.err();
        assert!(
            matches!(error, Some(SerialError::NonCanonical { .. })),
            "{way:?} as {name} gave {error:?}"
        );
    }
}

#[test]
fn the_encoders_output_is_accepted() {
    assert_decodes_with(CANONICAL, &encode(&order()).unwrap(), &order());
    assert_decodes_with(CANONICAL, &hex("03 03 07 00 01"), &r3(7, "", 1));
    assert_decodes_with(CANONICAL, &hex("02 80 02 FF 01"), &BTreeSet::from([255u16, 256]));
    assert_decodes_with(CANONICAL, &hex("01"), &BTreeSet::from([()]));
}

#[test]
fn padded_integers() {
    assert_not_canonical::<u16>("80 00");
    assert_not_canonical::<u32>("81 80 00");
    assert_not_canonical::<u64>("FF FF FF FF FF FF FF FF FF 00");
    assert_not_canonical::<u128>(&("FF ".repeat(18) + "00"));
    assert_not_canonical::<usize>("81 00");
    assert_not_canonical::<i16>("81 00");
    assert_not_canonical::<i128>("81 00");
    assert_not_canonical::<char>("E1 00");
    assert_not_canonical::<Duration>("01 81 00");
}

#[test]
fn a_padded_integer_anywhere_in_a_long_list() {
    for position in 0..40 {
        let list = format!("28 {} 81 00 {}", "01 ".repeat(position), "01 ".repeat(39 - position));
        assert_not_canonical::<Vec<u16>>(&list);
        assert_not_canonical::<Vec<i32>>(&list);
        assert_not_canonical::<Vec<u64>>(&list);
    }
}

#[test]
fn padded_lengths_tags_and_versions() {
    assert_not_canonical::<String>("81 00 61");
    assert_not_canonical::<Vec<u8>>("80 00");
    assert_not_canonical::<BTreeMap<u8, u8>>("80 00");
    assert_not_canonical::<Shape>("80 00");
    assert_not_canonical::<IpAddr>("80 00 01 02 03 04");
    assert_not_canonical::<V1>("81 00 02 07 00");
    assert_not_canonical::<V1>("01 82 00 07 00");
    assert_not_canonical::<V1>("01 03 87 00 00");
}

#[test]
fn keys_must_rise_by_their_bytes() {
    assert_not_canonical::<BTreeSet<u16>>("02 FF 01 80 02");
    assert_not_canonical::<HashSet<u8>>("03 01 03 02");
    assert_not_canonical::<BTreeMap<String, u8>>("02 02 61 61 01 01 62 02");
    assert_not_canonical::<HashMap<u8, u8>>("02 02 00 01 00");
    assert_not_canonical::<Sealed<BTreeSet<u8>>>("01 03 02 02 01");
    assert_not_canonical::<BTreeSet<BTreeSet<u8>>>("02 01 02 01 01");
    assert_not_canonical::<BTreeMap<u8, BTreeSet<u8>>>("02 02 01 05 01 01 06");
}

#[test]
fn keys_must_not_repeat() {
    assert_not_canonical::<BTreeSet<u8>>("02 01 01");
    assert_not_canonical::<HashSet<String>>("02 00 00");
    assert_not_canonical::<BTreeMap<u8, u8>>("02 01 05 01 06");
    assert_not_canonical::<HashMap<u8, u8>>("02 01 05 01 06");
    assert_not_canonical::<BTreeSet<()>>("02");
}

#[test]
fn a_heap_must_be_in_heap_order() {
    assert_not_canonical::<BinaryHeap<u8>>("02 01 09");
    for bytes in [hex("03 09 01 05"), hex("03 09 05 01")] {
        for (way, heap) in decode_every_way::<BinaryHeap<u8>>(&bytes, CANONICAL) {
            assert_eq!(encode(&heap.unwrap()).unwrap(), bytes, "{way:?}");
        }
    }
}

#[test]
fn only_the_types_own_version() {
    assert_not_canonical::<V2>("01 02 07 00");
    assert_not_canonical::<V1>("02 02 07 00");
}

#[test]
fn no_spare_body_bytes() {
    #[derive(pack_io::Deserialize, pack_io::DeserializeView)]
    #[pack_io(version = 1, partial)]
    struct Head;

    assert_not_canonical::<Head>("01 01 00");
    assert_not_canonical::<Sealed<Head>>("01 03 01 01 00");
}

#[test]
fn a_retired_slot_holds_the_default() {
    assert_not_canonical::<R3>("03 05 07 02 61 62 01");

    fn five() -> u8 {
        5
    }
    wire_types! {
        #[pack_io(version = 2)]
        struct Slot(#[pack_io(retired = 2, default = "five")] u8);
    }
    assert_decodes_with(CANONICAL, &hex("02 01 05"), &Slot(5));
    assert_not_canonical::<Slot>("02 01 00");
}

#[test]
fn other_is_reached_only_by_its_own_index() {
    wire_types! {
        #[pack_io(version = 1)]
        enum Level {
            Low,
            #[pack_io(other)]
            Unknown,
        }
    }
    assert_decodes_with(CANONICAL, &hex("01 01 01"), &Level::Unknown);
    assert_not_canonical::<Level>("01 01 02");
}
