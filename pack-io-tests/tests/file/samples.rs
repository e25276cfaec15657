//! The records and files that the topics share.

use std::io::{Cursor, Read, Seek};
use std::ops::Range;
use std::path::PathBuf;

use pack_io::file::{Compression, Error, Options, Reader, Writer};
use pack_io::{Deserialize, Schema, Serialize};

#[derive(Serialize, Deserialize, Schema, Debug, Clone, PartialEq, Default)]
#[pack_io(version = 1)]
pub struct Event {
    pub id: u64,
    pub text: String,
}

pub fn event(id: u64) -> Event {
    Event { id, text: "event ".repeat(id as usize % 5) }
}

pub const COMPRESSIONS: [Compression; 3] =
    [Compression::None, Compression::Zstd { level: 3 }, Compression::Lz4];

/// Each way to store a block of this size.
pub fn storages(block_size: usize) -> impl Iterator<Item = Options> {
    let both = move |compression| {
        [false, true].map(|has_columns| {
            blocks_of(block_size).with_compression(compression).with_columns(has_columns)
        })
    };
    COMPRESSIONS.into_iter().flat_map(both)
}

pub fn blocks_of(block_size: usize) -> Options {
    Options::new().with_block_size(block_size)
}

/// Returns a file of the events from 0 to `count`.
pub fn log(count: u64, options: Options) -> Vec<u8> {
    let mut writer = Writer::<Event, _>::with_options(Vec::new(), options).unwrap();
    for id in 0..count {
        assert_eq!(writer.append(&event(id)).unwrap(), id);
    }
    writer.into_inner().unwrap()
}

pub fn open(bytes: &[u8]) -> Reader<Event, Cursor<&[u8]>> {
    Reader::new(Cursor::new(bytes)).unwrap()
}

/// All that a reader gives.
#[derive(Debug, Default, PartialEq)]
pub struct Found {
    pub ids: Vec<u64>,
    /// The bytes and the records of each piece.
    pub damage: Vec<(Range<u64>, Range<u64>)>,
}

impl Found {
    pub fn clean(ids: Range<u64>) -> Self {
        Self { ids: ids.collect(), damage: Vec::new() }
    }
}

/// Reads to the end, and checks each record against its number.
#[track_caller]
pub fn drain(reader: &mut Reader<Event, impl Read + Seek>) -> Found {
    let mut found = Found::default();
    while let Some(item) = reader.next() {
        match item {
            Ok(record) => {
                assert_eq!(record, event(reader.record_number().unwrap()));
                found.ids.push(record.id);
            }
            Err(Error::Damaged { bytes, records }) => found.damage.push((bytes, records)),
            Err(error) => panic!("{error}"),
        }
    }
    found
}

/// A path in a folder that is removed when this is dropped.
pub struct Scratch {
    pub folder: tempfile::TempDir,
    pub path: PathBuf,
}

impl Scratch {
    /// Some tests sync thousands of times, which is quick in memory.
    pub fn new() -> Self {
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        Self { path: folder.path().join("events.pio"), folder }
    }

    pub fn with(bytes: &[u8]) -> Self {
        let scratch = Self::new();
        std::fs::write(&scratch.path, bytes).unwrap();
        scratch
    }

    pub fn bytes(&self) -> Vec<u8> {
        std::fs::read(&self.path).unwrap()
    }

    pub fn writer(&self) -> Writer<Event> {
        Writer::open(&self.path).unwrap()
    }

    #[track_caller]
    pub fn found(&self) -> Found {
        drain(&mut Reader::open(&self.path).unwrap())
    }
}
