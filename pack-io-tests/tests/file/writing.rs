//! Appending, the lock, and the size of blocks.

use std::io::Cursor;

use pack_io::Config;
use pack_io::file::{Error, Options, Reader, Writer};

use crate::samples::{COMPRESSIONS, Event, Found, Scratch, blocks_of, drain, event, log, open};
use crate::spec::{HEADER, blocks};
use crate::support::{MIB, retained_by};

#[test]
fn dropping_flushes_and_releases_the_lock() {
    let scratch = Scratch::new();
    for id in 0..3 {
        let mut writer = scratch.writer();
        assert_eq!(writer.append(&event(id)).unwrap(), id);
        assert!(matches!(Writer::<Event>::open(&scratch.path), Err(Error::Locked)));
        assert_eq!(scratch.found(), Found::clean(0..id));
    }
    assert_eq!(scratch.found(), Found::clean(0..3));
}

#[test]
fn opening_and_flushing_with_nothing_to_write_adds_nothing() {
    let bytes = log(3, Options::new());
    let scratch = Scratch::with(&bytes);
    scratch.writer().close().unwrap();
    Writer::<crate::evolution::newer::Event>::open(&scratch.path).unwrap().close().unwrap();
    assert_eq!(scratch.bytes(), bytes);
}

#[test]
fn blocks_keep_to_their_size_and_the_catalog_is_seldom_repeated() {
    let (catalogs, records): (Vec<_>, Vec<_>) = blocks(&log(50_000, blocks_of(1000)))
        .into_iter()
        .partition(|block| block.records.is_empty());
    assert!((3..10).contains(&catalogs.len()));
    let sizes = Vec::from_iter(
        records.iter().map(|block| (block.bytes.end - block.bytes.start) as usize - HEADER - 12),
    );
    assert!(sizes[..sizes.len() - 1].iter().all(|size| (950..=1000).contains(size)));
}

#[test]
fn compression_shrinks_what_it_can() {
    let sizes = COMPRESSIONS.map(|compression| {
        let bytes = log(10_000, Options::new().with_compression(compression));
        assert_eq!(drain(&mut open(&bytes)), Found::clean(0..10_000));
        // A record by itself does not shrink, and is stored as it is.
        (bytes.len(), log(1, Options::new().with_compression(compression)).len())
    });
    assert!(sizes[1..].iter().all(|(many, one)| *many < sizes[0].0 / 2 && *one == sizes[0].1));
}

#[test]
fn records_of_no_bytes_are_counted() {
    let mut writer = Writer::<(), _>::new(Vec::new()).unwrap();
    (0..70_000).for_each(|_| drop(writer.append(&())));
    let reader = Reader::<(), _>::new(Cursor::new(writer.into_inner().unwrap())).unwrap();
    assert_eq!((reader.len(), reader.flatten().count()), (70_000, 70_000));
}

#[test]
fn a_writer_writes_only_what_a_reader_with_its_limits_reads() {
    let options = Options::new().with_config(Config::new().with_max_alloc(1000));
    let mut writer = Writer::<[u8], _>::with_options(Vec::new(), options.clone()).unwrap();
    let taken = (0..1100).filter(|len| writer.append(&vec![0; *len]).is_ok()).count();
    let reader =
        Reader::<Vec<u8>, _>::with_options(Cursor::new(writer.into_inner().unwrap()), options)
            .unwrap();
    assert!(
        (990..1000).contains(&taken) && reader.map(|record| record.unwrap().len()).eq(0..taken)
    );
}

#[test]
fn one_large_record_does_not_keep_its_memory() {
    for compression in COMPRESSIONS {
        let (large, scratch) = (vec![1u8; 8 * MIB], Scratch::new());
        let mut writer = Writer::<[u8]>::open_with_options(
            &scratch.path,
            Options::new().with_compression(compression),
        )
        .unwrap();
        let mut write = |record: &[u8]| writer.append(record).and_then(|_| writer.flush()).unwrap();
        assert!(
            retained_by(|| [&large[..], &[2; 40_000]].into_iter().for_each(&mut write))
                < MIB as isize
        );
        let mut reader = Reader::<Vec<u8>>::open(&scratch.path).unwrap();
        assert!(retained_by(|| assert_eq!(reader.by_ref().flatten().count(), 2)) < MIB as isize);
    }
}

#[test]
fn readers_writers_and_errors_cross_threads() {
    fn crosses<T: Send + Sync + std::fmt::Debug + 'static>() {}
    crosses::<(Reader<std::rc::Rc<u8>>, Writer<Event>, Error, Options)>();
}
