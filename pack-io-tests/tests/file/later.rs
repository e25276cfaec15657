//! Files with a schema that only a later release can parse.

use std::fs;

use pack_io::encode;
use pack_io::file::{self, Error, Reader, Writer};
use pack_io::schema::of;

use crate::newer::{V1, v2};
use crate::samples::Scratch;
use crate::spec::{Forge, crc};

const LATER: &str = r#"{"pack_io_schema":9,"root":"from a later release"}"#;

/// Returns a log of one record of version 1, and the same after a later release has appended to it.
fn logs() -> [Vec<u8>; 2] {
    let (known, first) = (of::<V1>().to_json(), encode(&encode(&V1::default()).unwrap()).unwrap());
    let forge = Forge::new(1, [7; 8]).catalog(&known).plain(1, &first);
    let before = forge.bytes.clone();
    let forge = forge.catalog(LATER).plain(1, &encode(&encode(&v2()).unwrap()).unwrap());
    let entries = [&*known, LATER].map(|text| (u32::from_le_bytes(crc(&[text.as_bytes()])), text));
    let list = encode(&(forge.bytes.len(), &entries[..])).unwrap();
    [before, forge.block(0, 0, &list, list.len() as u32).bytes]
}

#[track_caller]
fn assert_asks_for_an_upgrade<T>(result: file::Result<T>) {
    let text = result.err().expect("an error").to_string();
    assert!(text.contains("upgrade pack-io") && text.contains("format 9"), "{text}");
}

#[test]
fn the_file_is_refused_and_left_alone() {
    let [_, bytes] = logs();
    let scratch = Scratch::with(&bytes);
    assert_asks_for_an_upgrade(Reader::<V1>::open(&scratch.path));
    assert_asks_for_an_upgrade(Writer::<V1>::open(&scratch.path));
    assert_asks_for_an_upgrade(file::save(&scratch.path, &V1::default()));
    assert_eq!(scratch.bytes(), bytes);
}

#[test]
fn a_follower_stops_at_it_and_skips_nothing() {
    let [before, after] = logs();
    let scratch = Scratch::with(&before);
    let mut follower = Reader::<V1>::open(&scratch.path).unwrap();
    fs::write(&scratch.path, after).unwrap();
    assert!(matches!(Vec::from_iter(&mut follower)[..], [Ok(_), Err(Error::InvalidSchema(_))]));
    assert!(matches!(Vec::from_iter(&mut follower)[..], [Err(Error::InvalidSchema(_))]));
}
