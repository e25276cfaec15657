//! The files in `golden/` open whole, and are what the same values are written as today.
//!
//! The files, and the types and values here, stand for what users have stored. Add new ones beside
//! them, and never edit them.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::time::Duration;

use pack_io::columnar::{self, Row, Table};
use pack_io::frame::{FrameReader, Framing};
use pack_io::neopack::{self, Tag};
use pack_io::{Deserialize, Serialize, postcard, senax};

use crate::support::hex;

/// Checks that `written` is the file's bytes, and returns them.
macro_rules! stored {
    ($file:literal, $written:expr) => {{
        let bytes = hex(include_str!(concat!("../../golden/", $file)));
        let written: Vec<u8> = $written;
        assert!(written == bytes, "{} is now {written:02X?}", $file);
        bytes
    }};
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[pack_io(version = 3)]
struct Order {
    id: u64,
    #[pack_io(retired = 3)]
    fax: String,
    scalars: (bool, u8, i8, u16, i32, i128, f32, f64),
    lines: Vec<Line>,
    tags: BTreeMap<String, Option<i16>>,
    #[pack_io(since = 2)]
    states: Vec<State>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Line(String, [u32; 2], Vec<u8>);

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[pack_io(version = 1)]
enum State {
    Open,
    Paid(u32),
    #[pack_io(index = 200)]
    Sent {
        carrier: Box<State>,
    },
}

fn order() -> Order {
    Order {
        id: 1 << 40,
        fax: String::new(),
        scalars: (true, 200, -1, 300, -70_000, i128::MIN, 1.5, -0.25),
        lines: vec![Line("né".repeat(30), [1, 1 << 31], vec![0, 255])],
        tags: [("aa".into(), Some(-300)), ("b".into(), None)].into(),
        states: vec![State::Paid(128), State::Sent { carrier: Box::new(State::Open) }],
    }
}

/// Types whose bytes are the library's choice, or their serde impl's.
#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Others {
    standard: (char, Duration, SocketAddr, Result<u8, u8>, BTreeSet<u16>),
    chrono: (chrono::DateTime<chrono::Utc>, chrono::NaiveDate, chrono::NaiveTime),
    time: (time::OffsetDateTime, time::Duration),
    numbers: (rust_decimal::Decimal, uuid::Uuid, ulid::Ulid),
}

fn others() -> Others {
    let instant = chrono::DateTime::from_timestamp(1 << 30, 5).unwrap();
    let address = ([127, 0, 0, 1], 80).into();
    Others {
        standard: ('é', Duration::new(3, 4), address, Err(2), [255, 256].into()),
        chrono: (instant, instant.date_naive(), instant.time()),
        time: (time::OffsetDateTime::from_unix_timestamp(1 << 30).unwrap(), time::Duration::DAY),
        numbers: (rust_decimal::Decimal::new(-150, 2), uuid::Uuid::from_u128(7), ulid::Ulid(9)),
    }
}

#[test]
fn native() {
    let value = (order(), others());
    let bytes = stored!("native-1.hex", pack_io::encode(&value).unwrap());
    assert_eq!(pack_io::decode(&bytes), Ok(value));
}

#[test]
fn frames() {
    let write = |framing: Framing| {
        let mut bytes = Vec::new();
        framing.append(&order(), &mut bytes).unwrap();
        framing.append_raw(&[], &mut bytes).unwrap();
        bytes
    };
    let (plain, checked) = (Framing::new(), Framing::new().with_checksum(true));
    for (framing, bytes) in [
        (plain, stored!("frames-1.hex", write(plain))),
        (checked, stored!("frames-checked-1.hex", write(checked))),
    ] {
        let mut reader = FrameReader::with_framing(&bytes[..], framing);
        assert_eq!(reader.read(), Ok(Some(order())));
        assert_eq!(reader.next_frame(), Ok(Some(&[][..])));
        assert_eq!(reader.next_frame(), Ok(None));
    }
}

#[test]
fn postcard_bare_and_framed() {
    let value = (order(), others());
    let bytes = stored!("postcard-1.hex", postcard::to_vec(&value).unwrap());
    assert_eq!(postcard::take_from_bytes(&bytes), Ok((value, &[][..])));

    let mut bytes = stored!("postcard-cobs-1.hex", postcard::cobs::to_vec(&order()).unwrap());
    assert_eq!(postcard::cobs::from_bytes(&mut bytes), Ok(order()));

    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISCSI);
    let bytes = stored!("postcard-crc-1.hex", postcard::crc::to_vec(&order(), &crc).unwrap());
    assert_eq!(postcard::crc::from_bytes(&bytes, &crc), Ok(order()));
}

#[test]
fn senax_pack() {
    let value = (order(), others().chrono, others().numbers);
    let bytes = stored!("senax-1.hex", senax::pack(&value).unwrap());
    assert_eq!(senax::unpack(&bytes), Ok(value));
}

#[test]
fn serde_types() {
    #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
    enum Entry {
        Empty,
        Full { key: char, counts: BTreeMap<u16, Option<i64>> },
    }

    let counts = [(255, Some(-1)), (256, None)].into();
    let value = vec![Entry::Empty, Entry::Full { key: 'é', counts }];
    let bytes = stored!("serde-1.hex", pack_io::serde::to_vec(&value).unwrap());
    assert_eq!(pack_io::serde::from_slice(&bytes), Ok(value));
}

#[test]
fn tables_alone_and_in_a_message() {
    #[derive(Row, Debug, PartialEq)]
    struct Sample {
        #[columnar(strategy = "DeltaOfDelta")]
        second: i64,
        #[columnar(strategy = "DeltaRle")]
        id: u32,
        #[columnar(strategy = "Rle")]
        sensor: String,
        #[columnar(strategy = "BoolRle")]
        alarm: bool,
        #[columnar(optional, index = 4)]
        unit: char,
    }

    #[derive(Table, Debug, PartialEq)]
    struct Series {
        #[columnar(class = "vec")]
        samples: Vec<Sample>,
        #[columnar(class = "map", optional, index = 1)]
        named: BTreeMap<u16, Sample>,
    }

    let sample = |at: u32| Sample {
        second: i64::from(at * 60 + at / 5 * 5_000),
        id: 1_000 - at,
        sensor: if at < 6 { "roof" } else { "door" }.into(),
        alarm: at == 3,
        unit: '°',
    };
    let named = [(255, sample(1)), (256, sample(2))].into();
    let series = Series { samples: (0..8).map(sample).collect(), named };

    let bytes = stored!("columnar-1.hex", columnar::to_vec(&series).unwrap());
    assert_eq!(columnar::from_bytes::<Series>(&bytes).as_ref(), Ok(&series));
    let bytes = stored!("native-table-1.hex", pack_io::encode(&series).unwrap());
    assert_eq!(pack_io::decode(&bytes), Ok(series));
}

#[test]
fn neopack_document() {
    let mut encoder = neopack::Encoder::new();
    encoder.list().bool(true).i16(-2).u64(7).f64(0.5).str("né").bytes(&[1]);
    encoder.map().key("ids").array(Tag::U16, 2).push(&[1, 0]).push(&[0, 1]);
    encoder.encode(&order());
    let bytes = stored!("neopack-1.hex", encoder.into_bytes().unwrap());

    let mut reader = neopack::Reader::new(&bytes);
    reader.skip().unwrap();
    reader.skip().unwrap();
    let text = neopack::Reader::new(&bytes[..reader.position()]).to_string();
    let expected = r#"[true, -2i16, 7u64, 0.5f64, "né", bytes(01)]
{"ids": U16[1, 256]}"#;
    assert_eq!(text.trim_end(), expected);
    assert_eq!(reader.decode(), Ok(order()));
    assert!(reader.is_empty());
}

#[test]
fn bincode() {
    use pack_io::bincode::{legacy, standard};

    let value = (order(), others());
    let first = stored!("bincode-legacy-1.hex", legacy::to_vec(&value).unwrap());
    let second = stored!("bincode-standard-1.hex", standard::to_vec(&value).unwrap());
    assert_eq!(legacy::from_bytes(&first).as_ref(), Ok(&value));
    assert_eq!(standard::from_bytes(&second), Ok(value));
}

#[test]
fn big_endian_bincode() {
    use pack_io::bincode::big_endian::{legacy, standard};

    let value = (order(), others());
    let first = stored!("bincode-legacy-big-endian-1.hex", legacy::to_vec(&value).unwrap());
    let second = stored!("bincode-standard-big-endian-1.hex", standard::to_vec(&value).unwrap());
    assert_eq!(legacy::from_bytes(&first).as_ref(), Ok(&value));
    assert_eq!(standard::from_bytes(&second), Ok(value));

    // The crates write the same files from the same fields.
    let (Order { id, fax, scalars, lines, tags, .. }, others) = (order(), others());
    let lines: Vec<_> =
        lines.into_iter().map(|Line(text, pair, bytes)| (text, pair, bytes)).collect();
    let states = vec![(1u32, 128u32), (200, 0)];
    let others = (others.standard, others.chrono, others.time, others.numbers);
    let fields = (id, fax, scalars, lines, tags, states, others);
    assert_eq!(crate::checks::real_big_endian(&fields), [first, second]);
}

#[test]
fn fields_that_changed_type() {
    #[derive(Serialize, Deserialize, pack_io::Schema, Debug, PartialEq)]
    #[pack_io(version = 3)]
    struct Account {
        #[pack_io(was(type = "u8", until = 2), was(type = "u32", until = 3))]
        level: i64,
        #[pack_io(since = 2, was(type = "String", until = 3, with = "pack_io::optional"))]
        name: Option<String>,
        #[pack_io(since = 3)]
        active: bool,
    }

    let account = || Account { level: 200, name: Some("Ada Lovelace".into()), active: true };
    let mut bytes = stored!("was-1.hex", pack_io::encode(&account()).unwrap());
    assert_eq!(pack_io::decode(&bytes), Ok(account()));
    bytes[2] = 9;
    assert_eq!(pack_io::decode(&bytes), Ok(Account { level: 9, ..account() }));
    let schema = include_str!("../../golden/schema-1-was.json");
    assert_eq!(
        pack_io::schema::Description::from_json(schema),
        Ok(pack_io::schema::of::<Account>())
    );
}
