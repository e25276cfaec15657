//! JSON, schemas and hex as people save them.

use std::collections::BTreeMap;

use crate::support::{File, ORDER, ORDER_JSON, Order, native, with};

fn saved(text: &str) -> Vec<Vec<u8>> {
    let spaced = format!("\n{text}\n").replace('\n', "\r\n \r\n");
    let encodings = |text: String| {
        let marked = format!("\u{FEFF}{text}");
        let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        [little, big, marked.into_bytes(), text.into_bytes()]
    };
    [text.to_owned(), spaced].into_iter().flat_map(encodings).collect()
}

#[test]
fn every_text_input() {
    let schema = File::schema::<Order>();
    let frames = schema.run("encode --frames", ORDER_JSON.repeat(2)).bytes();
    for json in saved("{\n\"tags\": [\"a\"],\n\"id\": 7\n}") {
        assert_eq!(schema.run("encode", json).bytes(), ORDER);
    }
    for lines in saved(ORDER_JSON.repeat(2).trim_end()) {
        assert_eq!(schema.run("encode --frames", lines).bytes(), frames);
    }
    for hex in saved("01 04 07\n01 01 61") {
        assert_eq!(schema.run("decode --hex", hex).text(), ORDER_JSON);
    }
    for file in saved(&pack_io::schema::of::<Order>().to_json()) {
        assert_eq!(File::new(file).run("decode", ORDER).text(), ORDER_JSON);
    }
}

#[test]
fn utf16_pairs_may_straddle_reads() {
    let text = "a😀".repeat(10_000);
    let json = format!("\u{FEFF}\"{text}\"");
    let json = Vec::from_iter(json.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(with::<String>("encode", &json).bytes(), native(&text));
    assert!(with::<String>("encode", &json[..json.len() - 1]).error().contains("not JSON"));
}

#[test]
fn any_other_encoding_is_named_as_the_cause() {
    // UTF-16 with no mark, and UTF-32.
    for text in [&b"1\x002\0"[..], b"\x001\x002", b"\xFF\xFE\0\x001\0\0\x002\0\0\0"] {
        let by_schema = File::new(text).run("decode", ORDER);
        let by_input = ["encode", "encode --frames", "decode --hex"].map(|it| with::<u8>(it, text));
        for error in by_input.into_iter().chain([by_schema]).map(|run| run.error()) {
            assert!(error.ends_with("line 1: not UTF-8; save the file as UTF-8"), "{error}");
        }
    }
}

#[test]
fn map_keys_in_any_order() {
    let map = BTreeMap::from([("a".to_owned(), 1_u8), ("b".to_owned(), 2)]);
    assert_eq!(with::<BTreeMap<String, u8>>("encode", r#"{"b":2,"a":1}"#).bytes(), native(&map));
}

#[test]
fn hex() {
    for hex in ["0aff", "0A FF", "0a:ff", "[0x0a, 0XFF]"] {
        assert_eq!(with::<[u8; 2]>("decode --hex", hex).text(), "[10,255]\n");
    }
    assert_eq!(with::<Order>("encode --hex", ORDER_JSON).text(), "010407010161\n");
    let frames = with::<u8>("encode --hex --frames", "1\n2").text();
    assert_eq!(with::<u8>("decode --hex --frames", frames).text(), "1\n2\n");
    assert_eq!(with::<u8>("decode --hex", "\n0").error(), "line 2: a byte needs two hex digits");
    assert_eq!(with::<u8>("decode --hex", "0g").error(), "line 1: `g` is not a hex digit");
}
