//! neopack: literal bytes, errors and limits.

use pack_io::neopack::{Encoder, Error, Reader, Scanner, Tag, ValueReader};
use pack_io::{Config, SerialError};

use crate::support::{hex, measure};

fn written(write: impl FnOnce(&mut Encoder)) -> Result<Vec<u8>, Error> {
    let mut encoder = Encoder::new();
    write(&mut encoder);
    encoder.into_bytes()
}

macro_rules! scalars {
    ($($method:ident($value:expr) $bytes:literal $shown:literal,)*) => {$(
        let bytes = hex($bytes);
        assert_eq!(written(|encoder| _ = encoder.$method($value)), Ok(bytes.clone()));
        assert_eq!(Reader::new(&bytes).$method(), Ok($value));
        assert_eq!(Reader::new(&bytes).value().unwrap().to_string(), $shown);
    )*};
}

#[test]
fn scalars_and_blobs_have_their_bytes() {
    scalars! {
        bool(true) "01 01" "true",
        bool(false) "01 00" "false",
        i8(-1) "02 FF" "-1i8",
        u8(200) "03 C8" "200u8",
        i16(-2) "04 FE FF" "-2i16",
        u16(300) "05 2C 01" "300u16",
        i32(-2) "06 FE FF FF FF" "-2i32",
        u32(42) "07 2A 00 00 00" "42u32",
        i64(-2) "08 FE FF FF FF FF FF FF FF" "-2i64",
        u64(1) "09 01 00 00 00 00 00 00 00" "1u64",
        f32(-0.0) "0A 00 00 00 80" "-0.0f32",
        f64(1.0) "0B 00 00 00 00 00 00 F0 3F" "1.0f64",
        str("é") "10 02 00 C3 A9" "\"é\"",
        bytes(&[1u8, 2][..]) "11 02 00 01 02" "bytes(0102)",
        struct_blob(&[1u8, 2][..]) "12 02 00 01 02" "struct(0102)",
    }
}

#[test]
fn containers_have_their_bytes() {
    let check = |write: fn(&mut Encoder), bytes, shown| {
        assert_eq!(written(write), Ok(hex(bytes)));
        assert_eq!(Reader::new(&hex(bytes)).to_string(), shown);
    };
    check(|e| _ = e.list(), "20 00 00", "[]");
    check(|e| _ = e.map(), "21 00 00", "{}");
    check(|e| _ = e.array(Tag::U32, 4), "23 07 04 00 00 00", "U32[]");
    check(
        |e| _ = e.bool(true).u32(42).str("hello"),
        "01 01 07 2A 00 00 00 10 05 00 68 65 6C 6C 6F",
        "true\n42u32\n\"hello\"",
    );
    check(
        |e| _ = e.list().u32(1).u32(2).u32(3),
        "20 03 00 07 01 00 00 00 07 02 00 00 00 07 03 00 00 00",
        "[1u32, 2u32, 3u32]",
    );
    let nested = |e: &mut Encoder| {
        let mut list = e.list();
        list.list().u8(1);
        list.bool(false);
    };
    check(nested, "20 02 00 20 01 00 03 01 01 00", "[[1u8], false]");
    let person = |e: &mut Encoder| {
        let mut map = e.map();
        map.key("name").str("Alice");
        map.key("age").u32(30);
    };
    let bytes =
        "21 02 00 10 04 00 6E 61 6D 65 10 05 00 41 6C 69 63 65 10 03 00 61 67 65 07 1E 00 00 00";
    check(person, bytes, r#"{"name": "Alice", "age": 30u32}"#);
    let array = |e: &mut Encoder| _ = e.array(Tag::U32, 4).push(&[1, 0, 0, 0]).push(&[2, 0, 0, 0]);
    check(array, "23 07 04 00 02 00 01 00 00 00 02 00 00 00", "U32[1, 2]");
}

#[test]
fn readers_are_as_lenient_as_the_format() {
    for (bytes, shown) in [
        ("01 07", "true"),
        ("21 02 00 10 00 00 03 01 10 00 00 03 02", r#"{"": 1u8, "": 2u8}"#),
        ("23 07 03 00 01 00 01 02 03", "U32[0x010203]"),
        ("23 10 01 00 01 00 FF", "String[0xff]"),
        ("23 20 01 00 01 00 00", "List[0x00]"),
        ("23 07 00 00 02 00", "U32[0x, 0x]"),
        ("10 02 00 1B 0A", r#""\u{1b}\n""#),
        ("20 02 00 03 01", "[1u8<error: 1 more bytes are needed>"),
    ] {
        assert_eq!(Reader::new(&hex(bytes)).to_string(), shown);
    }
}

#[test]
fn malformed_values_are_refused_and_nothing_is_taken() {
    let tags = (0..=255).filter(|byte| Tag::try_from(*byte).is_ok()).count();
    assert_eq!(tags, 17);
    for (bytes, error) in [
        ("00", Error::InvalidTag(0)),
        ("22 00 00", Error::InvalidTag(0x22)),
        ("23 0C 01 00 00 00", Error::InvalidTag(0x0C)),
        ("10 01 00 FF", Error::InvalidUtf8),
        ("23 07 04 00 00 40", Error::Malformed),
        ("", Error::Pending(1)),
        ("07", Error::Pending(4)),
        ("07 2A", Error::Pending(3)),
        ("10", Error::Pending(2)),
        ("10 05", Error::Pending(1)),
        ("10 05 00 68 65", Error::Pending(3)),
        ("23", Error::Pending(1)),
        ("23 07", Error::Pending(2)),
    ] {
        let bytes = hex(bytes);
        let mut reader = Reader::new(&bytes);
        assert_eq!(reader.value().unwrap_err(), error);
        assert_eq!((reader.skip(), reader.position()), (Err(error.clone()), 0));
        assert_eq!(Scanner::new().scan(&bytes), Err(error));
    }
    let mut reader = Reader::new(&[0x03, 1, 0x22]);
    assert_eq!(
        (reader.u16(), reader.peek_tag(), reader.u8()),
        (Err(Error::TypeMismatch), Ok(Tag::U8), Ok(1))
    );
    assert_eq!(reader.u8(), Err(Error::InvalidTag(0x22)));

    let numeric_key = hex("21 01 00 03 01 03 01");
    assert_eq!(Reader::new(&numeric_key).map().unwrap().next().unwrap_err(), Error::TypeMismatch);
    assert_eq!(Reader::new(&numeric_key).skip(), Err(Error::TypeMismatch));
}

#[test]
fn a_container_never_ends_normally_after_a_failed_item() {
    let bytes = hex("20 02 00 03 01");
    let mut reader = Reader::new(&bytes);
    let mut list = reader.list().unwrap();
    assert_eq!(list.u8(), Ok(1));
    for _ in 0..2 {
        assert_eq!((list.next().unwrap_err(), list.remaining()), (Error::Pending(1), 1));
    }
    assert_eq!((reader.position(), reader.is_empty()), (0, false));

    let bytes = hex("23 07 04 00 03 00");
    let mut reader = Reader::new(&bytes);
    let mut array = reader.array().unwrap();
    assert_eq!((array.item_tag(), array.stride(), array.remaining()), (Tag::U32, 4, 3));
    assert_eq!([array.next(), array.next()], [Err(Error::Pending(4)), Err(Error::Pending(4))]);

    let mut reader = Reader::new(&[0x20, 0, 0, 0x03, 1]);
    assert_eq!(reader.list().unwrap().u8(), Err(Error::TypeMismatch));
    assert_eq!(reader.u8(), Ok(1));
}

#[test]
fn an_unfinished_container_is_skipped_and_its_error_is_not_lost() {
    let bytes = hex("20 02 00 20 01 00 03 01 01 00 03 09");
    let mut reader = Reader::new(&bytes);
    assert!(matches!(reader.list().unwrap().next(), Ok(Some(ValueReader::List(_)))));
    assert_eq!((reader.position(), reader.u8(), reader.is_empty()), (10, Ok(9), true));

    let bytes = hex("23 07 04 00 02 00 01 00");
    let mut reader = Reader::new(&bytes);
    reader.array().unwrap();
    assert_eq!((reader.u8(), reader.position()), (Err(Error::Pending(6)), 0));

    let bytes = hex("20 01 00 20 02 00 03 01");
    let mut reader = Reader::new(&bytes);
    let mut outer = reader.list().unwrap();
    outer.list().unwrap();
    assert_eq!(outer.next().unwrap_err(), Error::Pending(1));
    assert_eq!((reader.skip(), reader.position()), (Err(Error::Pending(1)), 0));
}

#[test]
fn a_broken_limit_is_returned_in_place_of_the_bytes() {
    let blob = vec![0; 65_536];
    assert_eq!(written(|e| _ = e.bytes(&blob).array(Tag::U8, 0)), Err(Error::BlobTooLarge));
    assert_eq!(written(|e| _ = e.encode(&blob[3..]).encode(&blob[2..])), Err(Error::BlobTooLarge));
    assert_eq!(written(|e| e.map().key(&"k".repeat(65_536)).u8(1)), Err(Error::BlobTooLarge));
    assert_eq!(written(|e| _ = e.array(Tag::U8, 0)), Err(Error::InvalidStride));
    assert_eq!(written(|e| _ = e.array(Tag::U8, 65_536)), Err(Error::InvalidStride));
    assert_eq!(written(|e| _ = e.array(Tag::U16, 2).push(&[1])), Err(Error::Malformed));
    let list = |count| written(|e| _ = (0..count).fold(&mut e.list(), |list, _| list.bool(true)));
    assert_eq!((list(65_535).unwrap().len(), list(65_536)), (131_073, Err(Error::ContainerFull)));
    let array = |count| {
        written(|e| _ = (0..count).fold(&mut e.array(Tag::U32, 4), |array, _| array.push(&[0; 4])))
    };
    assert_eq!((array(16_383).unwrap().len(), array(16_384)), (65_538, Err(Error::ContainerFull)));

    let large = written(|e| _ = e.list().bytes(&blob[1..]).bytes(&blob[1..])).unwrap();
    assert_eq!((large.len(), Reader::new(&large).skip()), (131_079, Ok(())));
}

#[test]
fn a_key_without_a_value_is_noticed() {
    assert_eq!(written(|e| _ = e.map().key("a")), Err(Error::MissingValue));
    let followed = |e: &mut Encoder| {
        let mut map = e.map();
        _ = map.key("a");
        map.key("b").u8(1);
    };
    assert_eq!(written(followed), Err(Error::MissingValue));
}

#[test]
fn nesting_is_limited_everywhere() {
    fn nest(list: &mut pack_io::neopack::ListEncoder, levels: usize) {
        if levels > 1 {
            nest(&mut list.list(), levels - 1);
        }
    }
    let nested = |levels: usize| [[0x20, 1, 0].repeat(levels - 1), vec![0x20, 0, 0]].concat();
    assert_eq!(written(|e| nest(&mut e.list(), 128)), Ok(nested(128)));
    assert_eq!(written(|e| nest(&mut e.list(), 129)), Err(Error::DepthLimitExceeded));
    assert_eq!(
        (Reader::new(&nested(128)).skip(), Scanner::new().scan(&nested(128))),
        (Ok(()), Ok(384))
    );
    assert_eq!(Reader::new(&nested(129)).skip(), Err(Error::DepthLimitExceeded));
    assert_eq!(Scanner::new().scan(&nested(129)), Err(Error::DepthLimitExceeded));
    assert_eq!(Reader::new(&nested(500)).with_max_depth(500).skip(), Ok(()));
    assert_eq!(Scanner::<500>::default().scan(&nested(500)), Ok(1500));

    let million = nested(1_000_000);
    let mut reader = Reader::new(&million).with_max_depth(usize::MAX);
    assert_eq!(reader.skip(), Err(Error::DepthLimitExceeded));
    assert_eq!(reader.to_string(), "[".repeat(1024) + "<error: nesting is deeper than the limit>");
}

#[test]
fn a_struct_blob_carries_a_pack_io_value() {
    let bytes = written(|e| _ = e.encode(&(300u16, "hi"))).unwrap();
    assert_eq!(bytes, hex("12 05 00 AC 02 02 68 69"));
    let mut reader = Reader::new(&bytes);
    assert_eq!(
        reader.decode::<u16>(),
        Err(Error::Struct(SerialError::TrailingBytes { remaining: 3 }))
    );
    let limited = reader.decode_with_config::<(u16, String)>(Config::new().with_max_memory(1));
    assert_eq!(limited, Err(Error::Struct(SerialError::MemoryLimitExceeded { max_memory: 1 })));
    let limited = reader.decode_view_with_config::<(u16, &str)>(Config::new().with_max_alloc(1));
    assert!(matches!(limited, Err(Error::Struct(SerialError::InvalidLength { declared: 2, .. }))));
    let (view, usage) = measure(|| reader.decode_view());
    assert_eq!((view, usage.allocations), (Ok((300u16, "hi")), 0));
}
