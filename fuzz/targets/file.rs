//! Any file is read to its end within the limits, and record numbers rise. Two byte ranges have the
//! same records as one, and so has a repaired copy.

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
    /// The numbers of the records that were refused for the text of their schema.
    skipped: Vec<Range<u64>>,
}

impl Found {
    /// A forged catalog can give a schema's id to another text. Readers that start at different places
    /// meet it at different times, so one may refuse records that the other has read.
    fn accounts_for(&self, record: &(u64, Entry)) -> bool {
        self.records.contains(record) || self.skipped.iter().any(|range| range.contains(&record.0))
    }
}

fn is_for_schema(error: &Error) -> bool {
    matches!(error, Error::InvalidSchema(_) | Error::Incompatible { .. })
}

fn read(file: &[u8], range: Range<u64>) -> Found {
    let mut found = Found::default();
    let mut reader = match Reader::<Entry, _>::with_options(Cursor::new(file), options()) {
        Ok(reader) => reader,
        Err(error) => {
            found.skipped.extend(is_for_schema(&error).then_some(0..u64::MAX));
            return found;
        }
    };
    _ = (reader.seek(reader.len() / 2), reader.next());
    reader.seek_bytes(range);
    while let Some(item) = reader.next() {
        match item {
            Err(Error::Skipped { records, cause, .. }) if is_for_schema(&cause) => {
                found.skipped.push(records);
            }
            Err(error) if is_for_schema(&error) => found.skipped.push(0..u64::MAX),
            item => found.records.extend(reader.record_number().zip(item.ok())),
        }
    }
    assert!(found.records.is_sorted_by(|a, b| a.0 < b.0));
    found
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
    let whole = read(&sealed, 0..u64::MAX);
    let middle = input.len() as u64 / 2;
    let halves = [0..middle, middle..u64::MAX].map(|range| read(&sealed, range));
    let is_in_a_half = |record| halves.iter().any(|half| half.accounts_for(record));
    assert!(has_inner_block || whole.records.iter().all(is_in_a_half));

    let Ok(mut reader) = RecordReader::new(Cursor::new(&sealed), options()) else {
        return assert_eq!(whole.records, []);
    };
    let mut copy = Vec::new();
    if repair(&mut reader, &mut copy, |_, _| ()).is_ok() {
        let copied = read(&copy, 0..u64::MAX);
        assert!(whole.records.iter().all(|record| copied.accounts_for(record)));
        assert!(copied.records.iter().all(|record| whole.accounts_for(record)));
    }
});
