//! The schema file: its exact text, and what is refused.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZero;

use pack_io::Schema;
use pack_io::columnar::{Row, Table};
use pack_io::schema::{Description, check, of};

/// Format 1, with every kind of type and definition. Later releases have to read it as it is.
const GOLDEN: &str = include_str!("../../golden/schema-1.json");

#[allow(dead_code)]
#[derive(Schema)]
#[pack_io(version = 3)]
struct Everything {
    scalars: ((), bool, char, String, f32, f64),
    unsigned: (u8, u16, u32, u64, u128),
    signed: (i8, i16, i32, i64, i128),
    next: Option<Box<Self>>,
    outcome: Result<[u8; 2], Vec<Event>>,
    keyed: (BTreeSet<u8>, indexmap::IndexMap<String, u8>),
    limited: (NonZero<u8>, heapless::String<4>),
    id: ulid::Ulid,
    #[pack_io(with = "custom")]
    opaque: u8,
    #[pack_io(retired = 2, deprecated = 3)]
    gone: u8,
    #[pack_io(since = 2)]
    log: Log,
}

#[allow(dead_code)]
#[derive(Schema)]
#[pack_io(version = 2)]
enum Event {
    #[pack_io(other)]
    Unknown,
    #[pack_io(since = 2, index = 7)]
    Moved(u8, Marker),
}

#[derive(Schema)]
struct Marker;

#[derive(Table, Schema)]
struct Log {
    #[columnar(class = "vec")]
    lines: Vec<Line>,
    #[columnar(class = "map", optional, index = 1)]
    by_id: BTreeMap<u8, Line>,
}

#[derive(Row, Schema)]
struct Line {
    #[columnar(strategy = "Rle")]
    name: String,
    #[columnar(strategy = "DeltaRle")]
    id: u64,
    #[columnar(strategy = "DeltaOfDelta")]
    at: i64,
    #[columnar(strategy = "BoolRle", optional, index = 0)]
    seen: bool,
}

#[test]
fn the_text_is_pinned() {
    let json = of::<Everything>().to_json();
    assert!(json == GOLDEN.replace("\r\n", "\n"), "the text is now:\n{json}");
}

#[test]
fn the_golden_file_reads_in_any_layout() {
    let saved = format!("\u{FEFF}{}", GOLDEN.replace('\n', "\r\n"));
    for text in [GOLDEN, &saved, &GOLDEN.replace('\n', "")] {
        let read = Description::from_json(text).unwrap();
        assert_eq!(read, of::<Everything>());
        assert_eq!(check(&read, &of::<Everything>()).findings(), []);
    }
    assert_eq!(Description::from_json(r#"{"root":"u8","pack_io_schema":1}"#), Ok(of::<u8>()));
}

#[test]
fn nonsense_is_refused_with_its_line_or_type() {
    let by_type = [
        (r#""pack_io_schema": 1"#, r#""pack_io_schema": 2"#, "format 2"),
        (r#""root": {"named":"Everything"}"#, r#""root": {"named":"X"}"#, "in the root: no type"),
        (r#"{"named":"Log"}"#, r#"{"named":"Line"}"#, "in `Everything`: `Line` is a row"),
        (r#"{"rows":"Line"}"#, r#"{"rows":"Log"}"#, "in `Log`: `Log` is not a row"),
        (r#""version":3"#, r#""version":0"#, "in `Everything`: versions start"),
        (r#""version":3"#, r#""version":1"#, "in `Everything`: field `log`"),
        (r#""name":"signed""#, r#""name":"next""#, "in `Everything`: the field `next`"),
        (r#"{"non_zero":"u8"}"#, r#"{"non_zero":"f32"}"#, "in `Everything`: `f32`"),
        (r#""index":7"#, r#""index":0"#, "in `Event`: the index `0`"),
        (r#""index":7,"since":2"#, r#""index":7,"since":3"#, "in `Event`: variant `Moved`"),
        (r#""index":7,"#, r#""index":7,"other":true,"#, "in `Event`: `other`"),
        (
            r#""other":true}"#,
            r#""other":true},{"name":"B","index":1,"other":true}"#,
            "in `Event`: only one",
        ),
        (r#""Rle""#, r#""BoolRle""#, "in `Line`: the strategy of `name`"),
    ];
    let refusal = |from: &str, to: &str| {
        Description::from_json(&GOLDEN.replacen(from, to, 1)).expect_err(to).to_string()
    };
    for (from, to, expected) in by_type {
        assert!(refusal(from, to).contains(expected), "{}", refusal(from, to));
    }
    for (from, to) in [
        (r#""u128""#, r#""u129""#),
        (r#""retired""#, r#""retyred""#),
        (r#""index":7"#, r#""index":-7"#),
        (r#""Marker": "#, r#""Log": "#),
        (r#""len":2,"#, r#""len":2,,"#),
    ] {
        let line = GOLDEN.lines().position(|line| line.contains(from)).unwrap() + 1;
        assert!(refusal(from, to).contains(&format!("line {line} ")), "{}", refusal(from, to));
    }
    for text in ["", "{}", "null", "[1]", &GOLDEN[..GOLDEN.len() / 2]] {
        assert!(Description::from_json(text).is_err(), "{text}");
    }
}

#[test]
fn the_keys_for_evolution_are_pinned_and_checked() {
    const EVOLVED: &str = include_str!("../../golden/schema-1-evolution.json");

    #[allow(dead_code)]
    #[derive(Schema)]
    #[pack_io(version = 3, upgrade = "unused", previous = "Old")]
    struct New {
        #[pack_io(retired = 3, fill = "unused")]
        status: String,
        #[pack_io(unknown)]
        rest: pack_io::Unknown,
    }

    #[allow(dead_code)]
    #[derive(Schema)]
    #[pack_io(version = 1)]
    enum Old {
        #[pack_io(other)]
        Other(pack_io::Unknown),
    }

    assert_eq!(of::<New>().to_json(), EVOLVED.replace("\r\n", "\n"));
    assert_eq!(Description::from_json(EVOLVED), Ok(of::<New>()));
    for (from, to, expected) in [
        (r#""previous":{"named":"Old"}"#, r#""previous":{"named":"New"}"#, "a lower version"),
        (r#""previous":{"named":"Old"}"#, r#""previous":"u8""#, "a lower version"),
        (r#""version":3,"#, "", "need a version"),
        (r#""retired":3,"#, "", "is not retired"),
        (r#""type":"unknown""#, r#""type":{"list":"unknown"}"#, "only a field"),
        (r#""type":"string","retired":3,"fill":true"#, r#""type":"unknown""#, "only one field"),
    ] {
        let refusal = Description::from_json(&EVOLVED.replacen(from, to, 1)).unwrap_err();
        assert!(refusal.to_string().contains(expected), "{refusal}");
    }
}
