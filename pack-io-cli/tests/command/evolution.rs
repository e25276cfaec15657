//! Messages of other versions than the schema's, and fields with other bytes than their types'.

#![allow(dead_code)]

use std::collections::BTreeSet;

use pack_io::{Schema, Unknown};

use crate::support::with;

#[derive(Schema)]
#[pack_io(version = 1)]
struct Point {
    x: u8,
    #[pack_io(unknown)]
    rest: Unknown,
}

#[derive(Schema)]
#[pack_io(version = 2, previous = "Point")]
enum Event {
    #[pack_io(other)]
    Other(Unknown),
    Move(u8, #[pack_io(unknown)] Unknown),
}

#[track_caller]
fn relays<T: Schema>(bytes: &[u8], json: &str) {
    assert_eq!(with::<T>("decode", bytes).text().trim_end(), json);
    assert_eq!(with::<T>("encode", json).bytes(), bytes);
}

#[test]
fn unknown_parts_survive_a_trip_through_json() {
    relays::<Point>(&[1, 1, 7], r#"{"x":7}"#);
    relays::<Point>(&[3, 3, 7, 0xAC, 2], r#"{"x":7,"rest":{"version":3,"bytes":"ac02"}}"#);
    relays::<Event>(&[2, 1, 0], r#""Other""#);
    relays::<Event>(&[2, 2, 1, 7], r#"{"Move":[7]}"#);
    relays::<Event>(&[3, 2, 1, 7], r#"{"Move":[7,{"version":3,"bytes":""}]}"#);
    relays::<Event>(&[2, 2, 9, 7], r#"{"Other":[{"version":2,"index":9,"bytes":"07"}]}"#);
    let shown = with::<Point>("inspect", [3, 2, 7, 9]).text();
    assert!(
        shown.ends_with("00000003  09                       Point.rest.bytes = \"09\"\n"),
        "{shown}"
    );
}

#[test]
fn a_previous_message_is_shown_as_its_own_type() {
    assert_eq!(with::<Event>("decode", [1, 1, 7]).text(), "{\"x\":7}\n");
}

#[test]
fn a_bad_unknown_part_is_refused() {
    for (command, rest, expected) in [
        ("encode", r#"{"version":1,"bytes":""}"#, "Point.rest: only a version above"),
        ("encode", r#"{"version":2,"bytes":"a"}"#, "Point.rest: expected pairs of hex digits"),
        ("encode", r#"{"version":2}"#, "bytes"),
        ("encode --postcard", r#"{"version":2,"bytes":""}"#, "postcard has no place"),
    ] {
        let error = with::<Point>(command, format!(r#"{{"x":7,"rest":{rest}}}"#)).error();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn fixed_and_unsorted_fields() {
    #[derive(Schema)]
    struct Cheap(
        #[pack_io(fixed)] Vec<i16>,
        #[pack_io(fixed)] u32,
        #[pack_io(unsorted)] BTreeSet<u8>,
    );

    relays::<Cheap>(&[1, 0xFE, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 2, 9, 1], "[[-2],4294967295,[9,1]]");
    assert!(with::<Cheap>("encode", "[[40000],0,[]]").error().contains("out of range"));
}
