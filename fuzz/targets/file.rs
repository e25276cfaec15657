//! Any file is read to its end within the limits, record numbers rise, two byte ranges find or
//! report the same records as one, and a repair keeps every one of them.

#![no_main]

use std::io::Cursor;
use std::ops::Range;

use pack_io::file::__private::{RecordReader, repair};
use pack_io::file::{Error, Options, Reader};
use pack_io_fuzz::{Entry, LIMITS};

static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISCSI);

fn crc(parts: &[&[u8]]) -> [u8; 4] {
    CRC.checksum(&parts.concat()).to_le_bytes()
}

/// Makes the checksums of the block at `at` hold, or else mutations would hardly get past them.
fn seal(file: &mut [u8], at: usize) -> Option<usize> {
    let header: [u8; 53] = *file.get(at..)?.first_chunk()?;
    let word = |at: usize| u32::from_le_bytes([0, 1, 2, 3].map(|byte| header[at + byte]));
    let end = at + 53 + word(29) as usize + 12;
    if let Some(block) = file.get_mut(at..end) {
        let (payload, trailer) = block[53..].split_last_chunk_mut::<12>()?;
        let first = u64::from_le_bytes(*header[17..].first_chunk()?);
        let (next, sum) = (first.wrapping_add(word(25).into()).to_le_bytes(), crc(&[payload]));
        trailer.copy_from_slice(
            &[&next[..], &crc(&[&header[4..12], &(end as u64).to_le_bytes(), &next])].concat(),
        );
        block[45..49].copy_from_slice(&sum);
    }
    let sum = crc(&[&(at as u64).to_le_bytes(), &file[at..at + 49]]);
    file[at + 49..at + 53].copy_from_slice(&sum);
    Some(end)
}

fn options() -> Options {
    Options::new().with_config(LIMITS)
}

#[derive(Default)]
struct Found {
    records: Vec<(u64, Entry)>,
    /// The numbers of the records that were reported as skipped.
    skipped: Vec<Range<u64>>,
}

fn read(file: &[u8], range: Range<u64>) -> Option<Found> {
    let mut reader = Reader::<Entry, _>::with_options(Cursor::new(file), options()).ok()?;
    _ = (reader.seek(reader.len() / 2), reader.next());
    reader.seek_bytes(range);
    let mut found = Found::default();
    while let Some(item) = reader.next() {
        match item {
            Err(Error::Skipped { records, .. }) => found.skipped.push(records),
            item => found.records.extend(reader.record_number().zip(item.ok())),
        }
    }
    assert!(found.records.is_sorted_by(|a, b| a.0 < b.0));
    Some(found)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut sealed = input.to_vec();
    let (mut end, mut has_inner_block) = (0, false);
    for at in (0..input.len()).filter(|at| input[*at..].starts_with(b"\xF7pb\x01")) {
        if at >= end {
            end = seal(&mut sealed, at).unwrap_or(usize::MAX);
        } else {
            // No writer makes these, and a range that starts at one finds other blocks than the whole.
            has_inner_block = true;
        }
    }
    read(input, 0..u64::MAX);
    let Some(Found { records: whole, .. }) = read(&sealed, 0..u64::MAX) else { return };
    let middle = input.len() as u64 / 2;
    let halves = [0..middle, middle..u64::MAX].map(|range| read(&sealed, range).unwrap());
    // A forged catalog can give a schema's id to another text. Readers that start at different places
    // meet it at different times, so one may skip records that the other has read.
    let is_in_a_half = |record: &(u64, Entry)| {
        halves.iter().any(|half| {
            half.records.contains(record)
                || half.skipped.iter().any(|skipped| skipped.contains(&record.0))
        })
    };
    assert!(has_inner_block || whole.iter().all(is_in_a_half));

    let (mut reader, mut copy) =
        (RecordReader::new(Cursor::new(&sealed), options()).unwrap(), Vec::new());
    if repair(&mut reader, &mut copy, |_, _| ()).is_ok() {
        // A copy does not open if its only schema cannot be parsed. With a forged checksum, that may be
        // a schema which the original's reader passed over as damaged.
        let opened = Reader::<Entry, _>::with_options(Cursor::new(&copy), options());
        if !matches!(opened, Err(Error::InvalidSchema(_))) {
            assert_eq!(read(&copy, 0..u64::MAX).unwrap_or_default().records, whole);
        }
    }
});
