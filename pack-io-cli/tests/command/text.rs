//! JSON, schemas and hex as people save them.

use std::collections::BTreeMap;

use crate::support::{File, ORDER, ORDER_JSON, Order, native, with};

fn saved(text: &str) -> Vec<Vec<u8>> {
    let spaced = format!("\n{text}\n").replace('\n', "\r\n \r\n");
    let forms = [text.to_owned(), format!("\u{FEFF}{spaced}"), spaced];
    let encodings = |text: String| {
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        [little, big, text.into_bytes()]
    };
    forms.into_iter().flat_map(encodings).collect()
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
    let json: Vec<u8> = format!("\"{text}\"").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(with::<String>("encode", &json).bytes(), native(&text));
    assert_eq!(
        with::<String>("encode", &json[..json.len() - 1]).error(),
        "line 1: the UTF-16 text is cut short"
    );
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
