//! `pack-io decode --neopack`.

use pack_io::neopack::{Encoder, Tag};

use crate::support::{Run, run};

fn decode(options: &[&str], input: impl AsRef<[u8]>) -> Run {
    run(&[&["decode", "--neopack"], options].concat(), input)
}

#[test]
fn a_value_on_each_line() {
    let mut encoder = Encoder::new();
    let mut map = encoder.map();
    map.key("samples").array(Tag::U16, 2).push(&300_u16.to_le_bytes());
    map.key("origin").encode(&(3_i32, -4_i32));
    map.key("name").str("ro\x1Bof");
    encoder.f32(f32::NAN);
    encoder.i64(-5);
    let json = "{\"samples\":[300],\"origin\":[6,7],\"name\":\"ro\\u001bof\"}\n\"NaN\"\n-5\n";
    assert_eq!(decode(&[], encoder.into_bytes().unwrap().repeat(1000)).text(), json.repeat(1000));
    assert_eq!(decode(&["--hex"], "20 0200 0101 0307").text(), "[true,7]\n");
    assert_eq!(decode(&[], "").text(), "");
}

#[test]
fn damage_ends_it_after_the_sound_values() {
    for bytes in [&b"\x01\x01\xEE"[..], b"\x01\x01\x10\x05\x00a"] {
        let (out, error) = decode(&[], bytes).partial();
        assert_eq!(out, "true\n");
        assert!(error.starts_with("error: the value at byte 2: "), "{error}");
    }
}

#[test]
fn limits() {
    let text = b"\x10\x03\x00abc";
    assert_eq!(decode(&["--max-alloc", "3"], text).text(), "\"abc\"\n");
    assert_eq!(
        decode(&["--max-alloc", "2"], text).error(),
        "the value at byte 0: a length of 3 is above --max-alloc"
    );
    assert!(decode(&["--max-memory", "4"], text).error().contains("max_memory"));
    let nested = |depth| [b"\x20\x01\x00".repeat(depth), vec![1, 1]].concat();
    decode(&["--max-depth", "3"], nested(3)).text();
    decode(&["--max-depth", "3"], nested(4)).error();
    decode(&[], nested(100_000)).error();
}
