//! What a record that is far larger than a block costs.

use std::cell::Cell;
use std::io::Cursor;

use pack_io::file::{Options, Reader, Writer};

use crate::reading::Counted;
use crate::samples::{COMPRESSIONS, blocks_of};
use crate::support::io::FlakyWriter;
use crate::support::{MIB, measure};

const BLOCK: usize = 64 << 10;

/// Returns a file with a record of each length, each flushed.
fn file(lens: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let mut writer = Writer::<[u8], _>::new(Vec::new()).unwrap();
    for len in lens {
        writer.append(&vec![1; len]).and_then(|_| writer.flush()).unwrap();
    }
    writer.into_inner().unwrap()
}

/// Returns the most bytes that opening `bytes`, or seeking one of `numbers`, reads.
fn most_read(bytes: &[u8], numbers: impl Iterator<Item = u64>) -> usize {
    let read = Cell::new(0);
    let mut reader = Reader::<Vec<u8>, _>::new(Counted(Cursor::new(bytes), &read)).unwrap();
    let mut most = read.take();
    for number in numbers {
        reader.seek(number).unwrap();
        assert!(reader.next().unwrap().is_ok() && reader.record_number() == Some(number));
        most = most.max(read.take());
    }
    most
}

#[test]
fn opening_and_seeking_step_over_a_large_record() {
    for (before, after) in [(10, 0), (0, 10), (10, 10), (3000, 3000)] {
        // The first large record moves the next copy of the catalog behind the second.
        let small = |count| std::iter::repeat_n(300, count);
        let bytes =
            file([8 * MIB].into_iter().chain(small(before)).chain([20 * MIB]).chain(small(after)));
        let numbers = (1..=before).chain(before + 2..before + 2 + after).step_by(1 + before / 50);
        let most = most_read(&bytes, numbers.map(|number| number as u64));
        assert!(most < 10 * BLOCK, "{most} with {before} before and {after} after");
    }
}

#[test]
fn seeking_among_many_large_blocks_is_still_a_binary_search() {
    let bytes = file([100_000; 400]);
    assert!(most_read(&bytes, (0..400).step_by(7)) < 14 * 100_000);
}

#[test]
fn writing_large_records_takes_one_copy() {
    let large = vec![1u8; 8 * MIB];
    for compression in COMPRESSIONS {
        let options = Options::new().with_compression(compression);
        let mut writer = Writer::<[u8], _>::with_options(std::io::sink(), options).unwrap();
        let ((), usage) = measure(|| {
            for record in [&large[..], &large, b"small", &large] {
                writer.append(record).unwrap();
            }
            writer.flush().unwrap();
        });
        // A compressor also reserves room for the worst case, and touches what it needs of that.
        let copies = if compression == COMPRESSIONS[0] { 1 } else { 2 };
        assert!(usage.peak < copies * 8 * MIB + MIB, "{compression:?}: {usage:?}");
    }
}

#[test]
fn a_write_that_fails_in_or_beside_a_large_record_can_be_tried_again() {
    let lens = [10, 2 * MIB, 10, 2 * MIB];
    let ends = crate::spec::blocks(&file(lens)).into_iter().map(|block| block.bytes.end as usize);
    for at in ends.skip(1).flat_map(|end| [end - 13, end - 12, end - 1]) {
        let disk = FlakyWriter::new(MIB).failing_at(at, std::io::ErrorKind::StorageFull);
        let (mut writer, mut failures) =
            (Writer::<[u8], _>::with_options(disk, blocks_of(100)).unwrap(), 0);
        while let Some(len) = lens.get(writer.len() as usize) {
            failures += usize::from(writer.append(&vec![1; *len]).is_err());
        }
        failures += usize::from(writer.flush().is_err());
        let reader =
            Reader::<Vec<u8>, _>::new(Cursor::new(writer.into_inner().unwrap().bytes)).unwrap();
        assert!(failures == 1 && reader.map(|record| record.unwrap().len()).eq(lens), "byte {at}");
    }
}
