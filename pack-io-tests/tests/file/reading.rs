//! Seeking, ranges, views, following, and what each costs.

use std::cell::Cell;
use std::fs::OpenOptions;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use pack_io::file::{Error, Options, Reader, Writer};
use pack_io::{DeserializeView, Schema, schema};
use proptest::collection::vec;

use crate::samples::{
    COMPRESSIONS, Event, Found, Scratch, blocks_of, drain, event, log, open, storages,
};
use crate::spec::{Forge, blocks};
use crate::support::{MIB, for_all, measure};

#[test]
fn every_record_can_be_sought() {
    for options in storages(200) {
        let bytes = log(300, options);
        let mut reader = open(&bytes);
        for number in (0..=300).rev() {
            reader.seek(number).unwrap();
            assert_eq!(drain(&mut reader), Found::clean(number..300));
        }
        assert!(matches!(reader.seek(301), Err(Error::NoSuchRecord { number: 301 })));
        assert!(reader.next().is_none());
    }
}

#[test]
fn a_number_that_was_left_out_is_not_taken_for_the_next() {
    let mut forge = Forge::of_schema(&schema::of::<u8>().to_json()).plain(1, &[1, 10]);
    forge.next_record = 5;
    let mut reader = Reader::<u8, _>::new(Cursor::new(forge.plain(1, &[1, 15]).bytes)).unwrap();
    assert!(matches!(reader.seek(3), Err(Error::NoSuchRecord { number: 3 })));
    assert_eq!(
        (reader.next().unwrap().unwrap(), reader.record_number(), reader.len()),
        (15, Some(5), 6)
    );
}

#[test]
fn seeks_and_ranges_agree_with_reading_a_damaged_file_from_its_start() {
    let intact = log(200, blocks_of(150));
    let offsets = || vec(0..intact.len(), 0..5);
    for_all(
        300,
        (offsets(), 1..400usize, offsets(), 0..200u64),
        |(hits, width, mut cuts, number)| {
            let mut bytes = intact.clone();
            hits.iter().for_each(|at| {
                bytes.iter_mut().skip(*at).take(width).for_each(|byte| *byte = 0xAA)
            });
            let (whole, mut joined) = (drain(&mut open(&bytes)), Found::default());
            cuts.extend([0, 10, bytes.len()]);
            cuts.sort();
            for range in cuts.windows(2) {
                let mut reader = open(&bytes);
                reader.seek_bytes(range[0] as u64..range[1] as u64);
                let part = drain(&mut reader);
                joined.ids.extend(part.ids);
                joined.damage.extend(part.damage);
            }
            assert_eq!(joined, whole);

            let mut reader = open(&bytes);
            if number < reader.len() {
                reader.seek(number).unwrap();
                let found = drain(&mut reader);
                assert_eq!(
                    found.ids,
                    Vec::from_iter(whole.ids.iter().copied().filter(|id| *id >= number))
                );
                assert!(found.ids.first() == Some(&number) || found.damage[0].1.contains(&number));
            }
        },
    );
}

#[derive(DeserializeView, Schema)]
#[pack_io(version = 1)]
struct EventView<'a> {
    id: u64,
    text: &'a str,
}

#[test]
fn views_and_reading_in_place_allocate_nothing() {
    for compression in COMPRESSIONS {
        let bytes = log(2000, Options::new().with_compression(compression));
        let expected = Vec::from_iter((0..2000).map(event));
        let (mut viewer, mut reader) = (open(&bytes), open(&bytes));
        let mut place = Event { id: 0, text: String::with_capacity(100) };
        let mut check = |expected: &Event| {
            let view: EventView = viewer.read_view().unwrap().unwrap();
            assert!(reader.read_in_place(&mut place).unwrap());
            assert!(place == *expected && (view.id, view.text) == (place.id, &place.text));
        };
        check(&expected[0]);
        assert_eq!(measure(|| expected[1..].iter().for_each(check)).1.allocations, 0);
        assert!(
            viewer.read_view::<EventView>().unwrap().is_none()
                && !reader.read_in_place(&mut place).unwrap()
        );
    }
}

#[test]
fn a_view_is_checked_too_in_the_middle_of_a_block() {
    let bytes = log(3, Options::new());
    let mut reader = open(&bytes);
    reader.next();
    let Err(Error::Skipped { records, cause, .. }) = reader.read_view::<&[u8]>() else { panic!() };
    assert!(records == (1..3) && matches!(*cause, Error::Incompatible { .. }));
}

#[test]
fn a_follower_reads_a_file_that_grows_a_byte_at_a_time() {
    let (bytes, scratch) = (log(30, blocks_of(200)), Scratch::with(&[]));
    let mut file = OpenOptions::new().append(true).open(&scratch.path).unwrap();
    let (mut follower, mut next) = (Reader::open(&scratch.path).unwrap(), 0);
    for (len, byte) in (1..).zip(&bytes) {
        file.write_all(&[*byte]).unwrap();
        let ended = blocks(&bytes).into_iter().find(|block| block.bytes.end == len);
        assert_eq!(
            drain(&mut follower),
            Found::clean(ended.as_ref().map_or(0..0, |block| block.records.clone()))
        );
        assert_eq!(follower.torn_tail().is_none(), ended.is_some() || len == 24);
        next = ended.map_or(next, |block| block.records.end);
        assert_eq!(follower.len(), next);
    }
}

#[test]
fn a_follower_goes_on_when_a_torn_tail_is_replaced() {
    let bytes = log(30, blocks_of(200));
    let last = blocks(&bytes).pop().unwrap();
    let scratch = Scratch::with(&bytes[..bytes.len() - 20]);
    let mut follower = Reader::open(&scratch.path).unwrap();
    assert_eq!(drain(&mut follower), Found::clean(0..last.records.start));
    let mut writer = scratch.writer();
    (last.records.start..50).for_each(|id| drop(writer.append(&event(id))));
    writer.flush().unwrap();
    assert_eq!(
        (drain(&mut follower), follower.torn_tail()),
        (Found::clean(last.records.start..50), None)
    );
}

#[test]
fn a_follower_keeps_up_with_another_thread() {
    let scratch = Scratch::new();
    let mut writer = Writer::<Event>::open_with_options(&scratch.path, blocks_of(5000)).unwrap();
    let writing = std::thread::spawn(move || {
        (0..30_000).try_for_each(|id| writer.append(&event(id)).map(drop))
    });
    let (mut follower, mut next) = (Reader::open(&scratch.path).unwrap(), 0);
    loop {
        let (was_done, found) = (writing.is_finished(), drain(&mut follower));
        assert_eq!(found, Found::clean(next..next + found.ids.len() as u64));
        next += found.ids.len() as u64;
        if was_done {
            return assert_eq!(next, 30_000);
        }
    }
}

pub struct Counted<'a>(pub Cursor<&'a [u8]>, pub &'a Cell<usize>);

impl Read for Counted<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Returns the bytes that this thread has read from files.
#[cfg(target_os = "linux")]
fn bytes_read() -> Option<usize> {
    std::fs::read_to_string("/proc/thread-self/io").ok()?.split_whitespace().nth(1)?.parse().ok()
}

#[test]
fn seeking_and_opening_read_few_blocks_and_memory_stays_small() {
    const BLOCK: usize = 64 << 10;
    for count in [16, 512] {
        let (record, mut bytes) =
            (vec![1u8; BLOCK - 10], Vec::with_capacity(count * (BLOCK + 1000)));
        let ((), writing) = measure(|| {
            let mut writer = Writer::<[u8], _>::new(&mut bytes).unwrap();
            (0..count).for_each(|_| drop(writer.append(&record)));
        });
        let read = Cell::new(0);
        let mut reader = Reader::<Vec<u8>, _>::new(Counted(Cursor::new(&bytes), &read)).unwrap();
        assert!(read.take() < 2 * BLOCK);
        for number in 0..count as u64 {
            reader.seek(number).unwrap();
            assert!(
                reader.next().unwrap().is_ok()
                    && read.take() < (count.ilog2() as usize + 5) * BLOCK
            );
        }
        let (all, reading) = measure(|| reader.seek(0).map(|()| reader.flatten().count()));
        assert!(all.unwrap() == count && writing.peak.max(reading.peak) < MIB);

        #[cfg(target_os = "linux")]
        if let (scratch, Some(before)) = (Scratch::with(&bytes), bytes_read()) {
            assert_eq!(Writer::<[u8]>::open(&scratch.path).unwrap().len(), count as u64);
            assert!(bytes_read().unwrap() - before < 2 * BLOCK);
        }
    }
}
