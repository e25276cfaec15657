//! Bad JSON is an error with its path and line.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::ops::Bound;
use std::time::Duration;

use pack_io::Schema;

use crate::support::{File, ORDER_JSON, Order, with};

#[track_caller]
fn refuses<T: Schema>(json: &str, error: &str) {
    assert_eq!(with::<T>("encode", json).error(), error);
}

#[test]
fn fields() {
    refuses::<Order>("\n{\"id\":1}", "line 2: Order.tags: missing field");
    refuses::<Order>(
        "{\"id\":1,\r\n\"tag\":[]}",
        "line 2: Order.tag: unknown field; this version has: id, tags",
    );
    refuses::<Order>("{\"id\":1,\n\n\"id\":1}", "line 3: Order.id: the field comes twice");
    refuses::<Order>(
        "{\"id\":1,\"tags\":[\"a\",\n2]}",
        "line 2: Order.tags[1]: expected a string, found 2",
    );
    refuses::<Order>(r#"{"id":-1,"tags":[]}"#, "line 1: Order.id: -1 is out of range for u64");
}

#[test]
fn values() {
    refuses::<i8>("128", "line 1: i8: 128 is out of range for i8");
    refuses::<i8>("-129", "line 1: i8: -129 is out of range for i8");
    refuses::<u128>(
        &"9".repeat(39),
        &format!("line 1: u128: {} is out of range for u128", "9".repeat(39)),
    );
    refuses::<u8>("1.5", "line 1: u8: expected an integer (u8), found 1.5");
    refuses::<f32>("1e39", "line 1: f32: the number is out of range for f32");
    refuses::<char>("\"ab\"", "line 1: char: expected one character, found \"ab\"");
    refuses::<NonZero<u8>>("0", "line 1: NonZero<u8>: 0 is out of range");
    refuses::<[u8; 2]>("[1]", "line 1: [u8; 2]: expected 2 elements, found 1");
    refuses::<Duration>(
        r#"{"secs":0,"nanos":1000000000}"#,
        "line 1: Duration.nanos: out of range for u32 of at most 999999999",
    );
    refuses::<BTreeMap<u8, u8>>("[[1,1],[1,2]]", "line 1: Map<u8, u8>[1]: the key comes twice");
    refuses::<Bound<u8>>(
        "\"Open\"",
        "line 1: Bound<u8>: unknown variant Open; there are: Unbounded, Included, Excluded",
    );
}

#[test]
fn syntax() {
    refuses::<Order>("", "line 1: not JSON: EOF while parsing a value");
    refuses::<Order>("{\n\"id\":1\n", "line 2: not JSON: EOF while parsing an object");
    refuses::<Order>(
        &ORDER_JSON.repeat(2),
        "line 2: not JSON: trailing characters; for a value on each line, use --frames",
    );
    assert_eq!(
        with::<String>("encode", b"\n\"caf\xE9\"").error(),
        "line 2: not UTF-8; save the file as UTF-8"
    );
}

#[test]
fn near_misses_get_a_hint() {
    let fenced = File::new(format!("```json\n{}```", pack_io::schema::of::<u8>().to_json()));
    assert!(fenced.run("encode", "1").error().ends_with("; remove comments and code fences"));
    refuses::<Vec<f32>>(
        "[1,\nNaN]",
        "line 2: not JSON: expected value; NaN and Infinity go in quotes",
    );
    refuses::<u8>(
        "// count\n1",
        "line 1: not JSON: expected value; remove comments and code fences",
    );
    refuses::<Order>(
        "{\"id\":1,\n}",
        "line 2: not JSON: key must be a string; remove the last comma",
    );
}

#[test]
fn blank_lines_count() {
    assert_eq!(
        with::<u8>("encode --frames", "\r\n\r\n300\r\n").error(),
        "line 3: u8: 300 is out of range for u8"
    );
}
