//! Decoding with errors that say where: each way in, each limit, and errors that the schema lacks.

use std::collections::BTreeSet;
use std::io;

use bytes::BytesMut;
use pack_io::columnar::{Row, Table};
use pack_io::frame::{Codec, FrameReader, Framing};
use pack_io::schema::{
    Explanation, Type, Types, decode_explained, decode_explained_with_config,
    decode_view_explained, decode_view_explained_with_config,
};
use pack_io::{
    Config, Decode, Decoder, Deserialize, DeserializeView, Schema, SerialError, Serialize, encode,
};
use tokio_util::codec::Decoder as _;

use crate::support::{MIB, eof, hex, measure};

const USUAL: Config = Config::new();
const CANONICAL: Config = USUAL.with_canonical(true);

#[track_caller]
fn failure<T: Schema + Deserialize>(config: Config, bytes: &[u8]) -> Explanation {
    let failure = decode_explained_with_config::<T>(bytes, config).err().expect("it fails");
    assert_eq!(
        Some(&failure.error),
        pack_io::decode_with_config::<T>(bytes, config).err().as_ref()
    );
    failure
}

#[track_caller]
fn points<T: Schema + Deserialize>(config: Config, bytes: &str, path: &str, offset: usize) {
    let failure = failure::<T>(config, &hex(bytes));
    assert_eq!(
        (&*failure.path, failure.offset, failure.is_exact),
        (path, offset, true),
        "{failure}"
    );
}

#[derive(Serialize, Deserialize, Schema, Debug, PartialEq)]
struct Note {
    id: u8,
    text: String,
}

const GOOD: &[u8] = b"\x07\x02hi";
const BAD: &[u8] = b"\x07\x01\xFF";
const LONG: &[u8] = b"\x07\x03abc";
const SHORT_STRINGS: Config = USUAL.with_max_alloc(2);
const ERRORS: [&str; 2] = [
    "Note.text, byte 1: invalid UTF-8",
    "Note.text, byte 1: invalid length 3: above max_alloc (2)",
];

fn note() -> Note {
    Note { id: 7, text: "hi".into() }
}

#[test]
fn values_and_views_decode_or_say_where() {
    assert_eq!(decode_explained(GOOD), Ok(note()));
    assert_eq!(decode_view_explained(LONG), Ok((7u8, "abc")));
    assert_eq!([BAD, LONG].map(|bytes| failure::<Note>(SHORT_STRINGS, bytes).to_string()), ERRORS);
    let failure = decode_view_explained_with_config::<(u8, &str)>(LONG, SHORT_STRINGS).unwrap_err();
    assert_eq!((&*failure.path, failure.offset), ("(u8, String)[1]", 1));
    points::<Note>(USUAL.with_max_alloc(0), "07 00", "Note", 0);
}

#[test]
fn the_question_mark_keeps_the_place() {
    fn through<E: From<Explanation>>() -> Result<Note, E> {
        Ok(decode_explained(BAD)?)
    }
    assert_eq!(
        through::<Box<dyn std::error::Error + Send + Sync>>().unwrap_err().to_string(),
        ERRORS[0]
    );
    assert_eq!(through::<SerialError>().unwrap_err().to_string(), ERRORS[0]);
    let error = through::<io::Error>().unwrap_err();
    assert_eq!((error.kind(), &*error.to_string()), (io::ErrorKind::InvalidData, ERRORS[0]));
}

#[test]
fn success_allocates_nothing_more() {
    let (plain, usual) = measure(|| pack_io::decode::<Note>(GOOD).unwrap());
    let (explained, usage) = measure(|| decode_explained::<Note>(GOOD).unwrap());
    assert_eq!((explained, usage.peak), (plain, usual.peak));
}

/// Returns two frames that do not decode, one that does, and one that is cut short.
fn frames() -> (Framing, Vec<u8>) {
    let (framing, mut wire) = (Framing::new().with_config(SHORT_STRINGS), Vec::new());
    [BAD, LONG, GOOD].iter().for_each(|payload| framing.append_raw(payload, &mut wire).unwrap());
    wire.push(9);
    (framing, wire)
}

#[test]
fn a_frame_reader_says_where_and_goes_on() {
    let (framing, wire) = frames();
    let mut reader = FrameReader::with_framing(&wire[..], framing);
    assert_eq!([(); 2].map(|()| reader.read_explained::<Note>().unwrap_err().to_string()), ERRORS);
    assert_eq!(reader.read_explained(), Ok(Some(note())));
    assert_eq!(reader.read_explained::<Note>(), Err(eof(10, 1)));
}

#[test]
fn a_codec_says_where_and_goes_on() {
    let (framing, wire) = frames();
    let plain = Codec::<Note>::with_framing(framing);
    let first = plain.clone().decode(&mut wire[..].into());
    assert_eq!(first, Ok(Some(Err(SerialError::InvalidUtf8))));
    let (mut codec, mut wire) = (plain.explained().clone(), BytesMut::from(&wire[..]));
    let mut next = || codec.decode_eof(&mut wire).map(Option::unwrap);
    assert_eq!([(); 2].map(|()| next().unwrap().unwrap_err().to_string()), ERRORS);
    assert_eq!([next(), next()], [Ok(Ok(note())), Err(eof(10, 1))]);
}

#[test]
fn each_limit_is_placed() {
    #[derive(Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct All {
        _first: Box<u8>,
        _marks: Vec<()>,
        _name: String,
        _boxed: Box<(u64, u64)>,
        _lists: Vec<Vec<u8>>,
    }
    let all = "01 0A 09 03 02 61 62 01 02 01 01 05";
    for (config, path, offset) in [
        (USUAL.with_max_memory(0), "All._first", 2),
        (USUAL.with_max_memory(2), "All._name", 4),
        (USUAL.with_max_empty_items(2), "All._marks", 3),
        (USUAL.with_max_memory(18), "All._boxed", 7),
        (USUAL.with_max_memory(19), "All._lists", 9),
        (USUAL.with_max_depth(0), "All._first", 2),
        (USUAL.with_max_depth(1), "All._lists[0]", 10),
        (USUAL.with_max_alloc(9), "All", 1),
    ] {
        points::<All>(config, all, path, offset);
    }
}

#[test]
fn the_search_has_the_callers_higher_limits_too() {
    type Marks = (Vec<()>, bool);
    let config = USUAL.with_max_empty_items(1 << 21);
    points::<Marks>(config, "81 80 40 02", "(Vec<()>, bool)[1]", 3);
    points::<Marks>(USUAL, "81 80 40 02", "(Vec<()>, bool)[0]", 0);
}

#[test]
fn the_search_keeps_within_the_stack_whatever_max_depth_is() {
    #[derive(Deserialize, Schema)]
    struct Chain {
        _next: Option<Box<Self>>,
    }
    let run = || failure::<Chain>(USUAL.with_max_depth(usize::MAX), &vec![1; 1_000_000]);
    let failure =
        std::thread::Builder::new().stack_size(MIB / 2).spawn(run).unwrap().join().unwrap();
    assert!(matches!(failure.error, SerialError::DepthLimitExceeded { .. }));
    assert!(failure.path.starts_with("Chain._next._next") && !failure.is_exact);
}

mod minutes {
    pub fn deserialize<D: pack_io::Decode + ?Sized>(from: &mut D) -> pack_io::Result<(u8, u8)> {
        match (from.read_byte()?, from.read_byte()?) {
            (_, 60..) => Err(pack_io::SerialError::custom("no such minute")),
            time => Ok(time),
        }
    }
}

#[test]
fn a_field_with_no_schema_is_not_blamed_for_what_follows() {
    #[derive(Deserialize, Schema)]
    struct Shift {
        _paid: bool,
        #[pack_io(with = "minutes")]
        _from: (u8, u8),
        _name: String,
    }
    assert_eq!(
        failure::<Shift>(USUAL, &hex("01 09 1E 01 FF")).to_string(),
        "at or after Shift._from, byte 1: invalid UTF-8 (the schema cannot see past that field)"
    );
    for bytes in ["01", "01 09", "01 09 3C 00", "01 09 1E 05 61"] {
        let failure = failure::<Shift>(USUAL, &hex(bytes));
        assert_eq!((&*failure.path, failure.offset, failure.is_exact), ("Shift._from", 1, false));
    }
    points::<Shift>(USUAL, "02 09 1E 00", "Shift._paid", 0);
    points::<Shift>(USUAL, "01 09 1E 00 00", "Shift", 4);
}

#[test]
fn a_field_that_states_its_schema_is_seen_past() {
    #[derive(Deserialize, Schema)]
    struct Shift {
        #[pack_io(with = "minutes", schema = "(u8, u8)")]
        _from: (u8, u8),
        _name: String,
    }
    points::<Shift>(USUAL, "09 1E 01 FF", "Shift._name", 2);
    points::<Shift>(USUAL, "09 3C 01 FF", "Shift._from", 0);
}

/// A message in a byte string.
struct Sealed;

impl Deserialize for Sealed {
    fn deserialize<D: Decode + ?Sized>(from: &mut D) -> pack_io::Result<Self> {
        pack_io::decode::<Note>(&from.read_length_prefixed()?).map(|_| Self)
    }
}

impl<'a> DeserializeView<'a> for Sealed {
    fn deserialize_view(from: &mut Decoder<'a>) -> pack_io::Result<Self> {
        Self::deserialize(from)
    }
}

impl Schema for Sealed {
    fn describe(types: &mut Types) -> Type {
        <Vec<u8>>::describe(types)
    }
}

#[test]
fn a_hand_written_impl_is_blamed_as_a_whole_and_not_a_later_fault_of_the_same_kind() {
    type Letter = (u8, Sealed, String);
    for bytes in ["00 03 07 01 FF 01 FF", "00 01 07 00", "00 04 07 00 00 00 00"] {
        points::<Letter>(USUAL, bytes, "(u8, Vec<u8>, String)[1]", 1);
        let bytes = hex(bytes);
        let view = decode_view_explained::<(u8, Sealed, &str)>(&bytes).err();
        assert_eq!(view, Some(failure::<Letter>(USUAL, &bytes)));
    }
}

#[derive(Deserialize, Schema)]
#[pack_io(try_from = "(u8, u8)")]
struct Span;

impl TryFrom<(u8, u8)> for Span {
    type Error = &'static str;

    fn try_from((low, high): (u8, u8)) -> Result<Self, Self::Error> {
        if low <= high { Ok(Self) } else { Err("backwards") }
    }
}

#[test]
fn a_conversion_or_an_upgrade_is_blamed_as_a_whole() {
    #[derive(Deserialize, Schema)]
    #[pack_io(version = 2, upgrade = "upgrade")]
    struct Plan {
        _span: Span,
        seats: u8,
    }
    fn upgrade(plan: &mut Plan, _: u32) -> pack_io::Result<()> {
        if plan.seats > 0 { Ok(()) } else { Err(SerialError::custom("no seats")) }
    }
    points::<Vec<Plan>>(USUAL, "02 01 03 01 02 01 01 03 01 02 00", "Vec<Plan>[1]", 6);
    points::<Vec<Plan>>(USUAL, "01 01 03 02 01 01", "Vec<Plan>[0]._span", 3);
    points::<(u8, std::ffi::CString)>(USUAL, "05 02 61 00", "(u8, CString)[1]", 1);
}

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 2)]
struct Parcel {
    id: u8,
    #[pack_io(was(type = "Vec<u8>", until = 2))]
    size: [u8; 2],
    last: u8,
}

#[test]
fn a_was_field_that_does_not_convert_is_blamed() {
    points::<Parcel>(USUAL, "01 06 07 03 01 02 03 09", "Parcel.size", 3);
    let failure = failure::<Parcel>(USUAL, &hex("01 03 07 00 09"));
    assert!(matches!(failure.error, SerialError::ConversionFailed { field: "Parcel.size", .. }));
    assert_eq!((&*failure.path, failure.offset), ("Parcel.size", 3));
}

#[test]
fn what_is_not_canonical_is_placed() {
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct Item {
        #[pack_io(retired = 2, fill = "double")]
        old: u8,
        count: u16,
    }
    fn double(item: &Item) -> u8 {
        item.count as u8 * 2
    }
    type Pair = (u8, Item);
    points::<Pair>(CANONICAL, "00 02 03 06 83 00", "(u8, Item)[1].count", 4);
    points::<Pair>(CANONICAL, "00 01 02 06 03", "(u8, Item)[1]", 1);
    points::<Pair>(CANONICAL, "00 02 04 06 03 00 00", "(u8, Item)[1]", 5);
    points::<Pair>(CANONICAL, "00 02 02 07 03", "(u8, Item)[1].old", 3);
    points::<BTreeSet<u8>>(CANONICAL, "03 01 03 02", "Set<u8>[2]", 3);

    let mut edited = encode(&Parcel { id: 7, size: [1, 2], last: 9 }).unwrap();
    edited[4] = 5;
    let failure = failure::<Parcel>(CANONICAL, &edited);
    assert_eq!((&*failure.path, failure.offset), ("Parcel.size", 3), "{failure}");
}

#[test]
fn a_cell_that_is_refused_is_placed_in_its_column() {
    #[derive(Serialize, Deserialize, Schema, Clone)]
    #[pack_io(try_from = "u8", into = "u8")]
    struct Digit(u8);

    impl TryFrom<u8> for Digit {
        type Error = &'static str;

        fn try_from(value: u8) -> Result<Self, Self::Error> {
            if value < 10 { Ok(Self(value)) } else { Err("no digit") }
        }
    }
    impl From<Digit> for u8 {
        fn from(digit: Digit) -> Self {
            digit.0
        }
    }
    #[derive(Row, Schema)]
    struct Entry {
        digit: Digit,
        last: u8,
    }
    #[derive(Table, Schema)]
    struct Log {
        #[columnar(class = "vec")]
        rows: Vec<Entry>,
    }
    let rows = [1, 77, 2].map(|digit| Entry { digit: Digit(digit), last: 0 }).into();
    let failure = failure::<Log>(USUAL, &encode(&Log { rows }).unwrap());
    assert_eq!((&*failure.path, failure.is_exact), ("Log.rows[..].digit", true), "{failure}");
}

#[test]
fn spare_bytes_are_placed_at_their_value() {
    #[derive(Deserialize, Schema)]
    #[pack_io(version = 1)]
    #[allow(dead_code)]
    enum Event {
        Paid(u8),
        #[pack_io(other)]
        Other,
    }
    #[derive(Deserialize, Schema)]
    #[pack_io(version = 1, partial)]
    struct Head {
        _events: Vec<Event>,
    }
    points::<Head>(USUAL, "01 0B 02 01 02 07 09 01 03 00 05 09 09", "Head._events[1]", 11);
    points::<(Head, bool)>(USUAL, "01 02 00 09 02", "(Head, bool)[1]", 4);
    let explained = pack_io::schema::explain::<Event>(&hex("01 03 00 05 09")).unwrap();
    assert_eq!(explained.error, SerialError::SpareBytes { version: 1, remaining: 1 });
}
