//! What JSON says of a value's version, and what `encode` makes of JSON that says nothing.

#![allow(dead_code)]

use std::collections::{BTreeMap, BTreeSet};

use pack_io::{Schema, Serialize};

use crate::batches::batch;
use crate::support::{File, Order, native, with};

#[track_caller]
fn relays<T: Schema>(bytes: &[u8], json: &str) {
    assert_eq!(with::<T>("decode", bytes).text().trim_end(), json);
    assert_eq!(with::<T>("encode", json).bytes(), bytes);
}

#[derive(Serialize, Schema)]
#[pack_io(version = 2, upgrade = "upgrade")]
struct Account {
    cents: u8,
    #[pack_io(since = 2)]
    limit: Option<u8>,
}

#[derive(Schema)]
#[pack_io(version = 2, upgrade = "upgrade")]
struct Labels(BTreeMap<String, u8>);

#[derive(Schema)]
#[pack_io(version = 2, upgrade = "upgrade")]
enum Payment {
    #[pack_io(other)]
    Other,
    Cash,
    #[pack_io(since = 2)]
    Card(u8),
}

#[test]
fn an_older_value_is_marked_if_upgrade_has_yet_to_run() {
    relays::<Account>(&[2, 2, 5, 0], r#"{"cents":5,"limit":null}"#);
    relays::<Account>(&[1, 1, 5], r#"{"cents":5,"@version":1}"#);
    relays::<Payment>(&[1, 1, 1], r#"{"Cash":null,"@version":1}"#);
    relays::<Labels>(&[1, 1, 0], r#"{"@Labels":[{}],"@version":1}"#);
    let lookalike = b"\x02\x14\x02\x07@Labels\x01\x08@version\x01";
    relays::<Labels>(lookalike, r#"{"@Labels":1,"@version":1}"#);
}

#[test]
fn encode_does_not_guess_whether_upgrade_should_run() {
    let error = with::<Account>("encode", r#"{"cents":5}"#).error();
    assert!(
        error.contains(r#"add "@version":1 to have programs run that, or "@version":2"#),
        "{error}"
    );
    assert_eq!(with::<Account>("encode", r#"{"cents":5,"@version":2}"#).bytes(), [2, 2, 5, 0]);
}

#[test]
fn a_record_is_marked_for_the_newest_schema_of_its_file() {
    mod old {
        #[derive(pack_io::Serialize, pack_io::Schema)]
        #[pack_io(version = 1)]
        pub struct Account {
            pub cents: u8,
        }
    }

    let file = File::absent().with(&[old::Account { cents: 5 }]);
    assert_eq!(file.open("decode @").text(), "{\"cents\":5}\n");
    let json = file.with(&[Account { cents: 6, limit: None }]).open("decode @").text();
    assert_eq!(json, "{\"cents\":5,\"@version\":1}\n{\"cents\":6,\"limit\":null}\n");
}

#[test]
fn missing_fields_make_an_older_value_only_where_that_differs() {
    #[derive(Schema, PartialEq, Eq, PartialOrd, Ord)]
    #[pack_io(version = 2)]
    struct Added {
        id: u8,
        #[pack_io(since = 2)]
        note: u8,
    }

    #[derive(Schema)]
    #[pack_io(version = 2)]
    struct Retired {
        #[pack_io(retired = 2)]
        id: u8,
        #[pack_io(since = 2)]
        note: u8,
    }

    assert_eq!(with::<Added>("encode", r#"{"id":5}"#).bytes(), [2, 2, 5, 0]);
    relays::<BTreeSet<Added>>(&[1, 1, 1, 5], r#"[{"id":5}]"#);
    relays::<Retired>(&[1, 1, 5], r#"{"id":5}"#);
}

#[test]
fn an_older_value_is_marked_if_encode_could_not_write_it_otherwise() {
    #[derive(Schema)]
    #[pack_io(version = 2)]
    struct Job {
        id: u8,
        #[pack_io(since = 2, default = "three")]
        retries: u8,
    }

    #[derive(Schema)]
    #[pack_io(version = 2)]
    struct Shorter {
        id: u8,
        #[pack_io(deprecated = 2)]
        note: u8,
    }

    relays::<Job>(&[1, 1, 5], r#"{"id":5,"@version":1}"#);
    relays::<Shorter>(&[1, 2, 5, 6], r#"{"id":5,"note":6,"@version":1}"#);
}

#[test]
fn what_the_schema_does_not_know_is_kept() {
    let json = r#"{"id":7,"tags":[],"@version":2,"@rest":"01"}"#;
    relays::<Order>(&[2, 3, 7, 0, 1], json);
    let json = r#"{"Other":null,"@version":3,"@index":9,"@rest":"07"}"#;
    relays::<Payment>(&[3, 2, 9, 7], json);
    relays::<Payment>(&[2, 1, 0], r#""Other""#);
}

#[test]
fn newer_records_and_batches_are_kept_too() {
    #[derive(Serialize, Schema, pack_io::Batch)]
    #[pack_io(version = 2)]
    struct Newer {
        id: u64,
        tags: Vec<String>,
        #[pack_io(since = 2)]
        cents: u32,
    }

    let newer = vec![Newer { id: 7, tags: vec![], cents: 9000 }];
    let json = with::<Vec<Order>>("decode --batch", batch(&newer)).text();
    assert_eq!(with::<Vec<Order>>("encode", json).bytes(), native(&newer));
    let log = File::absent().with(&newer);
    let json = with::<Order>(&format!("decode {}", log.0), "").text();
    assert_eq!(with::<Order>("encode", json).bytes(), native(&newer[0]));
}

#[test]
fn a_column_that_the_schema_lacks_stops_encode() {
    #[derive(pack_io::columnar::Table, Schema)]
    struct Table {
        id: u8,
    }

    let (one, list) = (r#"{"id":7,"@skipped":1}"#, r#"{"@value":[{"id":7}],"@skipped":1}"#);
    assert_eq!(with::<Table>("decode", [2, 7, 0, 1, 9]).text().trim_end(), one);
    assert_eq!(with::<Vec<Table>>("decode", [1, 2, 7, 0, 1, 9]).text().trim_end(), list);
    for run in [with::<Table>("encode", one), with::<Vec<Table>>("encode --frames", list)] {
        assert!(run.error().contains("had a column or bytes that the schema lacks"));
    }
}

#[test]
fn marks_that_cannot_be_true_are_refused() {
    for (words, json, expected) in [
        ("encode", r#"{"Cash":null,"@version":0}"#, "versions start at 1"),
        ("encode", r#"{"Cash":null,"@version":3}"#, "version 3 is newer than the schema"),
        ("encode", r#"{"Card":1,"@version":1}"#, "version 1 does not have this variant"),
        ("encode", r#"{"Cash":null,"@index":7}"#, "only an `other` variant"),
        ("encode", r#"{"Cash":null,"@rest":""}"#, "@rest goes with @version"),
        ("encode", r#"{"Cash":null,"@version":"x"}"#, "Payment.@version: expected an integer"),
        ("encode --postcard", r#"{"Cash":null,"@version":1}"#, "postcard has no place"),
    ] {
        let error = with::<Payment>(words, json).error();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_default_of_a_converted_type_is_never_taken_for_zero() {
    #[derive(Schema)]
    #[pack_io(from = "u8")]
    struct Level(u8);

    struct ByHand;

    impl Schema for ByHand {
        fn describe(types: &mut pack_io::schema::Types) -> pack_io::schema::Type {
            u8::describe(types)
        }
    }

    #[derive(Schema)]
    #[pack_io(version = 2)]
    struct Job<T: Schema> {
        id: u8,
        #[pack_io(since = 2)]
        level: T,
    }

    let (older, json) = (&[1, 1, 5], r#"{"id":5,"@version":1}"#);
    relays::<Job<Box<Level>>>(older, json);
    relays::<Job<[Level; 2]>>(older, json);
    relays::<Job<(u8, std::sync::Arc<std::sync::Mutex<Level>>)>>(older, json);
    relays::<Job<ByHand>>(older, json);
    assert_eq!(with::<Job<Box<[u8; 2]>>>("decode", older).text(), "{\"id\":5}\n");
}

#[test]
fn a_partial_type_is_read_but_not_written() {
    #[derive(Schema)]
    #[pack_io(version = 1, partial)]
    struct Head {
        id: u8,
    }
    assert!(with::<Head>("decode", [1, 2, 5, 6]).text().starts_with("{\"id\":5"));
    assert!(with::<Head>("encode", r#"{"id":5}"#).error().contains("the whole type's schema"));
}
