//! The bytes that are written, and files that earlier releases wrote.

use std::io::Cursor;

use pack_io::file::{self, Error, Reader, Writer};
use pack_io::schema;

use crate::evolution::newer;
use crate::samples::{Event, Scratch, event};
use crate::spec::Forge;
use crate::support::hex;

#[test]
fn the_writer_follows_the_specification() {
    let mut writer = Writer::<str, _>::new(Vec::new()).unwrap();
    writer.append("hi").unwrap();
    writer.append("").unwrap();
    let bytes = writer.into_inner().unwrap();
    let text = schema::of::<str>().to_json();
    let forge = Forge::new(1, bytes[12..20].try_into().unwrap()).catalog(&text);
    assert_eq!(bytes, forge.plain(2, b"\x03\x02hi\x01\x00").catalog(&text).bytes);
}

/// It has 20 events in each of no compression, zstd and LZ4, and then one of version 2.
#[test]
fn a_log_of_format_1_opens_and_grows() {
    let scratch = Scratch::with(&hex(include_str!("../../golden/file-1-log.hex")));
    assert_eq!(scratch.found().ids, Vec::from_iter(0..61));
    let mut reader = Reader::<newer::Event>::open(&scratch.path).unwrap();
    reader.seek(59).unwrap();
    assert_eq!(reader.map(|event| event.unwrap().level).collect::<Vec<_>>(), [None, Some(3)]);
    scratch.writer().append(&event(61)).unwrap();
    assert_eq!(scratch.found().ids, Vec::from_iter(0..62));
}

/// It has 40 events by column in each of no compression, zstd and LZ4.
#[test]
fn a_log_with_column_blocks_opens() {
    let bytes = hex(include_str!("../../golden/file-1-columns.hex"));
    let kinds = crate::spec::blocks(&bytes).into_iter().map(|block| block.kind);
    assert_eq!(Vec::from_iter(kinds.filter(|kind| *kind > 0)), [4, 5, 6]);
    assert_eq!(Scratch::with(&bytes).found().ids, Vec::from_iter(0..120));
}

#[test]
fn a_saved_value_of_format_1_loads() {
    let scratch = Scratch::with(&hex(include_str!("../../golden/file-1-value.hex")));
    assert_eq!(file::load::<Vec<Event>>(&scratch.path).unwrap(), [event(1), event(2)]);
}

#[test]
fn a_later_format_is_refused_and_left_alone() {
    let bytes = Forge::new(2, [7; 8]).bytes;
    let scratch = Scratch::with(&bytes);
    let refusals =
        [Reader::<u8, _>::new(Cursor::new(&bytes)).err(), Writer::<u8>::open(&scratch.path).err()];
    assert!(
        refusals
            .iter()
            .all(|error| matches!(error, Some(Error::UnsupportedVersion { version: 2 })))
    );
    assert_eq!(scratch.bytes(), bytes);
}
