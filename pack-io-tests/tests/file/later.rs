//! Files with a schema that only a later release can parse.

use std::fs::File;
use std::io::Cursor;

use pack_io::file::__private::{RecordReader, repair};
use pack_io::file::{self, Error, Options, Reader, Writer};
use pack_io::schema::of;
use pack_io::{Deserialize, Schema, Serialize, encode};

use crate::newer::{V1, V2, V3, Wrong, received, v2, v3};
use crate::samples::Scratch;
use crate::spec::{Forge, crc};

const LATER: &str = r#"{"pack_io_schema":9,"root":"from a later release"}"#;

/// Adds a block of one record that has the schema `text`.
fn with_record(forge: Forge, text: &str, record: &impl Serialize) -> Forge {
    forge.catalog(text).plain(1, &encode(&encode(record).unwrap()).unwrap())
}

/// Returns a log with a record of version 1, one of the later release, and `last`.
fn log(last: &V1) -> Scratch {
    let known = of::<V1>().to_json();
    let forge = with_record(Forge::new(1, [7; 8]), &known, &V1::default());
    let forge = with_record(with_record(forge, LATER, &v2()), &known, last);
    let entries = [&*known, LATER].map(|text| (u32::from_le_bytes(crc(&[text.as_bytes()])), text));
    let list = encode(&(forge.bytes.len(), &entries[..])).unwrap();
    Scratch::with(&forge.block(0, 0, &list, list.len() as u32).bytes)
}

/// Returns whether each record was read, and checks the error of each other one.
#[track_caller]
fn readable<T: Schema + Deserialize>(scratch: &Scratch) -> Vec<bool> {
    let items = (0..).zip(Reader::<T>::open(&scratch.path).unwrap());
    Vec::from_iter(items.map(|(number, item)| match item {
        Ok(_) => true,
        Err(Error::Skipped { records, cause, .. }) => {
            assert!(records == (number..number + 1) && matches!(*cause, Error::InvalidSchema(_)));
            assert!(cause.to_string().ends_with("a later release of pack-io may read it"));
            false
        }
        Err(error) => panic!("{error}"),
    }))
}

fn has_later(scratch: &Scratch) -> bool {
    scratch.bytes().windows(LATER.len()).any(|text| text == LATER.as_bytes())
}

#[test]
fn only_its_own_records_are_skipped() {
    let scratch = log(&V1::default());
    assert_eq!([readable::<V1>(&scratch), readable::<V3>(&scratch)], [[true, false, true]; 2]);
    let mut raw = RecordReader::new(Cursor::new(scratch.bytes()), Options::new()).unwrap();
    let mut next = || raw.next_record().ok().map(|record| record.unwrap().schema.unwrap().0);
    assert_eq!([next(), next(), next()], [Some(0), None, Some(0)]);
}

#[test]
fn fields_that_were_kept_for_it_are_not_read_unchecked() {
    let scratch = log(&received(&v2()));
    assert_eq!(readable::<V1>(&scratch), [true, false, true]);
    assert_eq!(readable::<Wrong>(&scratch), [true, false, false]);
}

#[test]
fn a_file_with_no_other_schema_is_refused_and_left_alone() {
    let bytes = with_record(Forge::new(1, [7; 8]), LATER, &v2()).bytes;
    let scratch = Scratch::with(&bytes);
    assert!(matches!(Reader::<V1>::open(&scratch.path), Err(Error::InvalidSchema(_))));
    assert!(matches!(Writer::<V1>::open(&scratch.path), Err(Error::InvalidSchema(_))));
    assert_eq!(scratch.bytes(), bytes);
}

#[test]
fn a_rollback_appends_and_keeps_it_and_so_does_a_repair() {
    let (scratch, mended) = (log(&V1::default()), Scratch::new());
    assert!(matches!(Writer::<V2>::open(&scratch.path), Err(Error::InvalidSchema(_))));
    let before = scratch.bytes().len();
    assert_eq!(Writer::open(&scratch.path).unwrap().append(&V1::default()).unwrap(), 3);
    assert!(scratch.bytes()[before..].windows(LATER.len()).any(|text| text == LATER.as_bytes()));

    let mut reader = RecordReader::new(File::open(&scratch.path).unwrap(), Options::new()).unwrap();
    let repaired = repair(&mut reader, File::create(&mended.path).unwrap(), |_, _| {}).unwrap();
    assert_eq!((repaired.copied, repaired.without_schema), (4, 0));
    assert_eq!([readable::<V1>(&scratch), readable::<V1>(&mended)], [[true, false, true, true]; 2]);
}

#[test]
fn save_keeps_it_while_the_value_has_fields_that_no_other_describes() {
    let scratch = log(&V1::default());
    file::save(&scratch.path, &received::<V1>(&v3())).unwrap();
    assert!(has_later(&scratch));
    assert_eq!([readable::<V1>(&scratch), readable::<Wrong>(&scratch)], [[true], [false]]);
    file::save(&scratch.path, &V1::default()).unwrap();
    assert!(!has_later(&scratch));
}
