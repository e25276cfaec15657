//! How often a file's schemas are repeated, and what damage leaves of them.

use std::cell::Cell;
use std::io::Cursor;

use pack_io::file::__private::RecordReader;
use pack_io::file::{Options, Writer};
use pack_io::schema::__private::{Body, Definition, Field, Node};
use pack_io::schema::{self, Type, Types};
use pack_io::{Encode, Schema, Serialize};

use crate::samples::Scratch;
use crate::spec::{Forge, HEADER, blocks, crc};
use crate::support::{envelope, varint};

thread_local! {
    /// The version of [`Wide`], and how many fields its first version has.
    static SHAPE: Cell<(u32, u32)> = const { Cell::new((1, 1)) };
}

/// A struct of bytes that gains a field in each version.
struct Wide;

impl Schema for Wide {
    fn describe(types: &mut Types) -> Type {
        static SITE: u8 = 0;
        let (version, first) = SHAPE.get();
        let field = |at: u32| Field {
            since: (at >= first).then(|| at - first + 2),
            ..Field::new(&format!("measurement_{at}"), Node::U8)
        };
        let fields = Body((0..first + version - 1).map(field).collect());
        let definition = Definition::Struct {
            version: Some(version),
            upgrade: false,
            previous: None,
            previous_may_fail: Default::default(),
            partial: false,
            fields,
        };
        Type(Node::Named(types.define::<Self>(&SITE, |_| definition)))
    }
}

impl Serialize for Wide {
    fn serialize<E: Encode + ?Sized>(&self, to: &mut E) -> pack_io::Result<()> {
        let (version, first) = SHAPE.get();
        let body = vec![7; (first + version - 1) as usize];
        envelope(version, &body).into_iter().try_for_each(|byte| to.write_byte(byte))
    }
}

/// Appends flushed records of a version, and returns the length of its schema's text.
fn append(scratch: &Scratch, shape: (u32, u32), count: usize) -> usize {
    SHAPE.set(shape);
    let mut writer = Writer::<Wide>::open(&scratch.path).unwrap();
    for _ in 0..count {
        writer.append(&Wide).and_then(|_| writer.flush()).unwrap();
    }
    schema::of::<Wide>().to_json().len()
}

/// Returns how many records are intact, and checks that each has its schema.
#[track_caller]
fn described(bytes: &[u8]) -> usize {
    let (mut reader, mut count) =
        (RecordReader::new(Cursor::new(bytes), Options::new()).unwrap(), 0);
    loop {
        match reader.next_record() {
            Ok(Some(record)) => assert!(record.schema.is_some(), "record {}", record.number),
            Ok(None) => return count,
            Err(_) => continue,
        }
        count += 1;
    }
}

fn zeroed(bytes: &[u8], at: usize, len: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes.iter_mut().skip(at).take(len).for_each(|byte| *byte = 0);
    bytes
}

#[test]
fn a_whole_page_lies_between_two_copies_of_a_schema_of_any_size() {
    for fields in [1, 40, 80, 100, 300] {
        // The writer also carries on rightly after it is opened again.
        for sessions in [1, 20] {
            let scratch = Scratch::new();
            (0..sessions).for_each(|_| _ = append(&scratch, (1, fields), 160 / sessions));
            let bytes = scratch.bytes();
            let copies =
                Vec::from_iter(blocks(&bytes).into_iter().filter(|block| block.records.is_empty()));
            let apart = copies[0].bytes.end.next_multiple_of(4096) + 4096;
            assert!(copies.len() <= 5 && copies.last().unwrap().bytes.start >= apart, "{fields}");
        }
    }
}

#[test]
fn no_sector_or_page_has_every_copy_of_a_large_schema() {
    let scratch = Scratch::new();
    append(&scratch, (1, 100), 80);
    let bytes = scratch.bytes();
    for at in (0..bytes.len()).step_by(512) {
        assert!(described(&zeroed(&bytes, at, 512)) >= 75);
        assert!(described(&zeroed(&bytes, at, 4096)) >= 50);
    }
}

/// Returns the last list that a reader without addenda finds, and how many blocks lack theirs then.
fn without_addenda(bytes: &[u8]) -> (Vec<(u32, String)>, usize) {
    let (mut list, mut lacking) = (Vec::new(), 0);
    for block in blocks(bytes) {
        let block = &bytes[block.bytes.start as usize..block.bytes.end as usize - 12];
        match (block[12], pack_io::decode::<(u64, Vec<(u32, String)>)>(&block[HEADER..])) {
            (0, Ok((_, entries))) => list = entries,
            (0, Err(_)) => assert!(block[HEADER..].starts_with(&[0, 0])),
            _ => {
                lacking += usize::from(list.iter().all(|(id, _)| id.to_le_bytes() != block[13..17]))
            }
        }
    }
    (list, lacking)
}

#[test]
fn a_file_grows_in_step_with_its_schemas() {
    for versions in [60, 120] {
        let scratch = Scratch::new();
        let text: usize = (1..=versions).map(|version| append(&scratch, (version, 1), 10)).sum();
        let bytes = scratch.bytes();
        assert!(bytes.len() < 13 * text, "{} for {text}", bytes.len());
        assert_eq!(described(&bytes), 10 * versions as usize);
    }
}

#[test]
fn a_reader_without_addenda_has_every_schema_unless_a_long_list_outgrows_the_records() {
    for (versions, fields, records) in [(18, 1, 1), (8, 100, 600)] {
        let scratch = Scratch::new();
        (1..=versions).for_each(|version| _ = append(&scratch, (version, fields), records));
        let (list, lacking) = without_addenda(&scratch.bytes());
        assert_eq!((list.len(), lacking), (versions as usize, 0));
    }
}

#[test]
fn a_writer_without_addenda_hides_no_schema() {
    let scratch = Scratch::new();
    (1..=6).for_each(|version| _ = append(&scratch, (version, 100), 1));
    let bytes = scratch.bytes();
    let (list, lacking) = without_addenda(&bytes);
    assert!(lacking > 0);
    // Such a writer goes on from the last list that it can read.
    let payload = pack_io::encode(&(bytes.len(), list)).unwrap();
    let mut header = bytes[24..24 + HEADER].to_vec();
    header[17..25].copy_from_slice(&6_u64.to_le_bytes());
    header[29..37].copy_from_slice(&[(payload.len() as u32).to_le_bytes(); 2].concat());
    header[45..49].copy_from_slice(&crc(&[&payload]));
    let sum = crc(&[&(bytes.len() as u64).to_le_bytes(), &header[..49]]);
    header[49..].copy_from_slice(&sum);
    let (end, next) = ((bytes.len() + HEADER + payload.len() + 12) as u64, 6_u64.to_le_bytes());
    let trailer = [&next[..], &crc(&[&header[4..12], &end.to_le_bytes(), &next])].concat();
    let bytes = [bytes, header, payload, trailer].concat();
    let reader = RecordReader::new(Cursor::new(&bytes), Options::new()).unwrap();
    assert!(reader.blocks.schemas().len() < 6);
    assert_eq!(described(&bytes), 6);
}

#[test]
fn a_schema_that_comes_back_in_a_long_list_gets_new_copies() {
    let scratch = Scratch::new();
    (1..=9).for_each(|version| _ = append(&scratch, (version, 100), 1));
    append(&scratch, (6, 100), 60);
    let bytes = scratch.bytes();
    assert_eq!(without_addenda(&bytes).0.len(), 9);
    for at in (0..bytes.len()).step_by(4096) {
        assert!(described(&zeroed(&bytes, at, 4096)) >= 40);
    }
}

#[test]
fn no_page_has_every_copy_of_any_of_many_schemas() {
    let scratch = Scratch::new();
    // The last but one comes back after the last, as in a rollback.
    for (version, count) in [(1, 2), (2, 2), (3, 2), (4, 2), (5, 1), (6, 1), (5, 60)] {
        append(&scratch, (version, 50), count);
    }
    let bytes = scratch.bytes();
    for at in (0..bytes.len()).step_by(2048) {
        let damaged = Scratch::with(&zeroed(&bytes, at, 4096));
        let intact = described(&damaged.bytes());
        append(&damaged, (7, 50), 1);
        assert!(intact >= 35 && described(&damaged.bytes()) == intact + 1);
    }
}

#[test]
fn an_addendum_is_read_as_the_specification_says() {
    let [old, new] = [schema::of::<u16>().to_json(), schema::of::<u32>().to_json()];
    let id = u32::from_le_bytes(crc(&[new.as_bytes()]));
    let payload =
        [&[0, 0, 24, 1], &varint(id.into())[..], &varint(new.len() as u128), new.as_bytes()]
            .concat();
    let bytes = Forge::of_schema(&old).block(0, 0, &payload, payload.len() as u32).bytes;
    let reader = RecordReader::new(Cursor::new(bytes), Options::new()).unwrap();
    assert_eq!(Vec::from_iter(reader.blocks.schemas().map(|schema| schema.to_json())), [old, new]);
}
