//! An `Unknown` in a program that edits: as part of a key, moved, and served as JSON.

use std::collections::{BTreeMap, HashMap};

use pack_io::SerialError::InvalidValue;
use pack_io::{Deserialize, Serialize, Unknown, UnknownRef, decode, encode, postcard};

use crate::support::hex;

#[derive(
    Serialize,
    Deserialize,
    serde::Serialize,
    serde::Deserialize,
    Debug,
    Clone,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
)]
#[pack_io(version = 1)]
enum Old {
    #[pack_io(other)]
    Other(Unknown),
    Open {
        id: u8,
        #[pack_io(unknown)]
        rest: Unknown,
    },
    Paid {
        id: u8,
        #[pack_io(unknown)]
        rest: Unknown,
    },
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[pack_io(version = 2)]
enum New {
    #[pack_io(other)]
    Other,
    Open {
        id: u8,
    },
    Paid {
        id: u8,
        #[pack_io(since = 2)]
        refund: u8,
    },
    #[pack_io(since = 2)]
    Void,
}

fn relayed(new: &New) -> Old {
    decode(&encode(new).unwrap()).unwrap()
}

#[test]
fn a_key_that_keeps_nothing_finds_its_entry() {
    let sent = encode(&BTreeMap::from([(New::Open { id: 1 }, 10_u8), (New::Other, 1)])).unwrap();
    let own = [Old::Open { id: 1, rest: Unknown::default() }, Old::Other(Unknown::default())];
    let expected = BTreeMap::from([(New::Open { id: 1 }, 15_u8), (New::Other, 6)]);

    let mut sorted: BTreeMap<Old, u8> = decode(&sent).unwrap();
    let mut hashed: HashMap<Old, u8> = decode(&sent).unwrap();
    for key in own {
        *sorted.entry(key.clone()).or_default() += 5;
        *hashed.entry(key).or_default() += 5;
    }
    assert_eq!(decode(&encode(&sorted).unwrap()).as_ref(), Ok(&expected));
    assert_eq!(decode(&encode(&hashed).unwrap()), Ok(expected));
}

#[test]
fn bytes_or_a_variant_tell_it_from_an_empty_one() {
    assert_ne!(relayed(&New::Void), Old::Other(Unknown::default()));
    assert_ne!(
        relayed(&New::Paid { id: 1, refund: 0 }),
        Old::Paid { id: 1, rest: Unknown::default() }
    );
    assert_ne!(relayed(&New::Paid { id: 1, refund: 0 }), relayed(&New::Paid { id: 1, refund: 1 }));
}

#[test]
fn its_bytes_do_not_go_with_another_variant() {
    let Old::Paid { id, rest } = relayed(&New::Paid { id: 1, refund: 30 }) else { panic!() };
    let moved = encode(&Old::Open { id, rest: rest.clone() });
    assert!(matches!(moved, Err(InvalidValue { kind }) if kind.contains("another variant")));
    let back = encode(&Old::Paid { id: 2, rest }).unwrap();
    assert_eq!(decode(&back), Ok(New::Paid { id: 2, refund: 30 }));
}

#[test]
fn one_with_no_bytes_goes_anywhere_that_an_empty_one_does() {
    let open = relayed(&New::Open { id: 1 });
    assert_eq!(postcard::to_vec(&open).unwrap(), [1, 1]);
    assert_eq!(::postcard::to_stdvec(&open).unwrap(), [1, 1]);
    let Old::Open { id, rest } = open else { panic!() };
    let paid = encode(&Old::Paid { id, rest }).unwrap();
    assert_eq!(decode(&paid), Ok(New::Paid { id: 1, refund: 0 }));
}

#[test]
fn json_carries_it_whole() {
    for new in [New::Other, New::Open { id: 1 }, New::Paid { id: 1, refund: 200 }, New::Void] {
        let json = serde_json::to_string(&relayed(&new)).unwrap();
        let back: Old = serde_json::from_str(&json).unwrap();
        assert_eq!(encode(&back), encode(&new), "{json}");
    }
    assert_eq!(
        serde_json::to_string(&relayed(&New::Paid { id: 1, refund: 200 })).unwrap(),
        r#"{"Paid":{"id":1,"rest":{"version":2,"reader":1,"type":3520041478,"variant":2,"bytes":"c8"}}}"#
    );
    let bare: Old = serde_json::from_str(r#"{"Open":{"id":1}}"#).unwrap();
    assert_eq!(encode(&bare).unwrap(), hex("01 02 01 01"));
}

#[test]
fn json_that_is_no_such_part_is_refused() {
    for (json, word) in [
        (r#"{"version":2,"reader":1}"#, "bytes"),
        (r#"{"version":2,"reader":1,"bytes":"c"}"#, "hex"),
        (r#"{"version":2,"reader":1,"bytes":"+1"}"#, "hex"),
        (r#"{"version":1,"reader":1,"bytes":"01"}"#, "newer"),
        (r#"{"version":2,"version":3,"reader":1,"bytes":""}"#, "duplicate"),
        (r#"{"version":2,"reader":1,"bytes":"","more":1}"#, "more"),
        ("7", "unknown part"),
    ] {
        let error = serde_json::from_str::<Unknown>(json).unwrap_err().to_string();
        assert!(error.contains(word), "{json}: {error}");
    }
    let error = serde_json::from_str::<UnknownRef>(r#"{"version":2,"reader":1,"bytes":"01"}"#);
    assert!(error.unwrap_err().to_string().contains("use `Unknown`"));
}

#[test]
fn the_same_key_from_two_newer_versions_is_one_key() {
    for (second, third) in [("02 01 03", "03 01 03"), ("02 03 02 01 1E", "03 03 02 01 1E")] {
        let keys = [second, third].map(|bytes| decode::<Old>(&hex(bytes)).unwrap());
        assert_eq!(
            BTreeMap::from_iter(keys.clone().into_iter().zip(1..)).into_values().sum::<u8>(),
            2
        );
        assert_eq!(std::collections::HashSet::from(keys).len(), 1);
    }
}
