//! A recursive enum with a variant for each kind of thing that can be decoded.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::time::Duration;

use pack_io::{
    Batch, Decode, Decoder, Deserialize, DeserializeView, Encode, Result, Schema, Serialize,
    Unknown,
};

#[derive(Serialize, Deserialize, DeserializeView, Schema, Batch, Debug)]
pub enum Message {
    Nothing,
    Scalars(bool, u8, i16, u32, i64, u128, f32, char, usize),
    Text {
        short: String,
        maybe: Option<Box<str>>,
        many: Vec<String>,
    },
    Integers(Vec<u16>, Vec<i32>, Vec<u64>),
    Plain(Vec<Point>, [Point; 9], Vec<u8>),
    Keyed(BTreeMap<String, Message>, BTreeSet<i16>),
    Empty(Vec<()>, Vec<Vec<Marker>>),
    Nested(Vec<Message>, Option<Box<Message>>),
    Record(Box<Record>),
    Signals(Vec<Signal>),
    Standard(Duration, SocketAddr, NonZeroU16, core::result::Result<u8, i128>),
    ByHand(#[pack_io(whole)] Vec<ByHand>),
    Dates(chrono::DateTime<chrono::Utc>, chrono::NaiveDate, chrono::NaiveTime),
    Zoned(
        chrono::DateTime<chrono::FixedOffset>,
        chrono::TimeDelta,
        time::OffsetDateTime,
        time::Duration,
    ),
    Evolved(Vec<Evolved>),
    Short(Vec<bool>, Option<i16>, Option<u32>, #[pack_io(fixed)] Vec<Option<[u16; 2]>>),
    Changed(Vec<Changed>),
    #[pack_io(index = 300)]
    Numbers(rust_decimal::Decimal, uuid::Uuid),
}

impl Message {
    /// Whether an `Unknown` anywhere in it has kept something.
    pub fn keeps_unknown(&self) -> bool {
        let keeps = |inner: Option<&Self>| inner.is_some_and(Self::keeps_unknown);
        match self {
            Self::Keyed(map, _) => map.values().any(Self::keeps_unknown),
            Self::Nested(list, last) => {
                list.iter().any(Self::keeps_unknown) || keeps(last.as_deref())
            }
            Self::Record(record) => keeps(record.inner.as_ref()),
            Self::ByHand(list) => list.iter().any(|item| keeps(item.1.as_deref())),
            Self::Evolved(list) => {
                list.iter().any(|(Evolved::Other(kept) | Evolved::Level(_, kept))| !kept.is_empty())
            }
            _ => false,
        }
    }
}

#[derive(Serialize, Deserialize, DeserializeView, Schema, Batch, Debug, Clone, Copy)]
pub struct Point(f32, f32);

#[derive(Serialize, Deserialize, DeserializeView, Schema, Batch, Debug)]
pub struct Marker;

#[derive(Serialize, Deserialize, DeserializeView, Schema, Batch, Debug)]
#[pack_io(version = 3)]
pub struct Record {
    id: u64,
    #[pack_io(retired = 3)]
    fax: String,
    #[pack_io(since = 2)]
    inner: Option<Message>,
}

#[derive(Serialize, Deserialize, DeserializeView, Schema, Batch, Debug)]
#[pack_io(version = 2)]
pub enum Signal {
    #[pack_io(other)]
    Unknown,
    Level(u8, #[pack_io(since = 2)] u32),
}

#[derive(Serialize, Deserialize, DeserializeView, Schema, Batch, Debug)]
#[pack_io(version = 3, previous = "Signal")]
pub enum Evolved {
    #[pack_io(other)]
    Other(Unknown),
    Level(u32, #[pack_io(unknown)] Unknown),
}

impl From<Signal> for Evolved {
    fn from(signal: Signal) -> Self {
        match signal {
            Signal::Unknown => Self::Other(Unknown::default()),
            Signal::Level(_, level) => Self::Level(level, Unknown::default()),
        }
    }
}

#[derive(Serialize, Deserialize, DeserializeView, Schema, Batch, Debug)]
#[pack_io(version = 3)]
pub struct Changed {
    #[pack_io(was(type = "u8", until = 2, no_downgrade))]
    #[pack_io(was(type = "u32", until = 3, no_downgrade))]
    level: u64,
    #[pack_io(since = 2, was(type = "String", until = 3, with = "pack_io::optional"))]
    name: Option<String>,
}

#[derive(Schema, Debug)]
pub struct ByHand(u64, Option<Box<Message>>);

impl Serialize for ByHand {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
        self.0.serialize(encoder)?;
        self.1.serialize(encoder)
    }
}

impl Deserialize for ByHand {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
        Ok(Self(u64::deserialize(decoder)?, Option::deserialize(decoder)?))
    }
}

impl<'a> DeserializeView<'a> for ByHand {
    fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self> {
        Ok(Self(decoder.read()?, decoder.read_view()?))
    }
}

/// The first variants of [`Message`], borrowed and through serde too.
#[derive(Serialize, DeserializeView, serde::Deserialize, Debug)]
pub enum Borrowed<'a> {
    Nothing,
    Scalars(bool, u8, i16, u32, i64, u128, f32, char, usize),
    Text { short: &'a str, maybe: Option<&'a str>, many: Vec<&'a str> },
    Integers(Vec<u16>, Vec<i32>, Vec<u64>),
}

/// A value of each variant.
pub fn samples() -> Vec<Message> {
    let text = || Message::Text {
        short: "a".repeat(70),
        maybe: Some("né".into()),
        many: vec!["b".into(); 40],
    };
    let instant = chrono::DateTime::from_timestamp(1 << 30, 5).expect("a date");
    let widths = || (0..80).map(|at| 1_u64 << (at * 7 % 50));
    vec![
        Message::Scalars(true, 200, -300, 70_000, -1 << 40, u128::MAX, 1.5, 'é', 9),
        text(),
        Message::Integers(
            widths().map(|n| n as u16).collect(),
            widths().map(|n| n as i32).collect(),
            widths().collect(),
        ),
        Message::Plain(vec![Point(1.0, 2.0); 3], [Point(0.0, 4.0); 9], vec![7; 130]),
        Message::Keyed(
            [("k".into(), Message::Nothing), ("ll".into(), text())].into(),
            [-1, 0, 300].into(),
        ),
        Message::Empty(vec![(); 3], vec![vec![Marker]]),
        Message::Nested(vec![Message::Nothing], Some(Box::new(text()))),
        Message::Record(Box::new(Record { id: 9, fax: String::new(), inner: Some(text()) })),
        Message::Signals(vec![Signal::Unknown, Signal::Level(1, 2)]),
        Message::Standard(
            Duration::new(3, 4),
            ([10, 0, 0, 1], 80).into(),
            NonZeroU16::MIN,
            Err(-5),
        ),
        Message::ByHand(vec![ByHand(1, Some(Box::new(Message::Nothing)))]),
        Message::Dates(instant, instant.date_naive(), instant.time()),
        Message::Zoned(
            instant.fixed_offset(),
            chrono::TimeDelta::zero(),
            time::OffsetDateTime::UNIX_EPOCH,
            time::Duration::SECOND,
        ),
        Message::Evolved(
            pack_io::decode(&[3, 4, 3, 1, 7, 9, 3, 2, 8, 1, 1, 2, 1, 5]).expect("three variants"),
        ),
        Message::Short(vec![true; 9], Some(-300), None, vec![Some([1, 2]), None]),
        Message::Changed(vec![Changed { level: 200, name: Some("Ada".into()) }]),
        Message::Numbers(rust_decimal::Decimal::new(150, 2), uuid::Uuid::from_u128(7)),
    ]
}
