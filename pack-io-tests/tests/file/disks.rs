//! A `Write` or a `Read` that fails.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use pack_io::file::{Error, Reader, Writer};

use crate::samples::{Event, Found, blocks_of, drain, event, log, open};
use crate::spec::blocks;
use crate::support::io::FlakyWriter;

#[test]
fn a_write_that_fails_at_any_offset_can_be_tried_again() {
    let intact = log(30, blocks_of(200));
    for at in blocks(&intact)[0].bytes.end as usize..intact.len() {
        let disk = FlakyWriter::new(50).failing_at(at, ErrorKind::StorageFull);
        let (mut writer, mut failures) =
            (Writer::<Event, _>::with_options(disk, blocks_of(200)).unwrap(), 0);
        while writer.len() < 30 {
            failures += usize::from(writer.append(&event(writer.len())).is_err());
        }
        failures += usize::from(writer.flush().is_err());
        let bytes = writer.into_inner().unwrap().bytes;
        assert_eq!((failures, drain(&mut open(&bytes))), (1, Found::clean(0..30)), "byte {at}");
    }
}

#[test]
fn a_disk_that_stays_full_takes_no_more_records() {
    let mut disk = [0; 2000];
    let mut writer = Writer::<Event, _>::with_options(&mut disk[..], blocks_of(200)).unwrap();
    while writer.append(&event(writer.len())).is_ok() {}
    let len = writer.len();
    for _ in 0..100 {
        assert!(matches!(writer.append(&event(len)), Err(Error::Io(_))));
    }
    assert_eq!(writer.len(), len);
    assert!(writer.into_inner().is_err());
    let found = drain(&mut open(&disk));
    assert!(found.damage.is_empty() && found.ids.len() > 20);
}

#[test]
fn dropping_a_writer_that_cannot_store_its_records_panics_unless_that_is_known() {
    /// Appends to a full disk, runs `then`, drops the writer, and returns the panic's text.
    fn panic_of(then: fn(&mut Writer<u8, &mut [u8]>)) -> Option<String> {
        let outcome = std::panic::catch_unwind(|| {
            let mut disk = [0; 1000];
            let mut writer = Writer::new(&mut disk[..]).unwrap();
            (0..5000).for_each(|_| _ = writer.append(&7).unwrap());
            then(&mut writer);
        });
        outcome.err().map(|panic| *panic.downcast::<String>().unwrap())
    }
    let text = panic_of(|_| {}).unwrap();
    assert!(text.contains("0..5000") && text.contains("`close`"), "{text}");
    assert_eq!(panic_of(|writer| _ = writer.flush().unwrap_err()), None);
    assert_eq!(panic_of(|writer| while writer.append(&7).is_ok() {}), None);
    assert_eq!(panic_of(|writer| panic!("at {}", writer.len())).as_deref(), Some("at 5000"));
}

#[test]
fn an_error_that_was_overcome_does_not_excuse_a_later_one() {
    let mut disk = [0; 1000];
    let outcome = std::panic::catch_unwind(move || {
        let once = Cell::new(false);
        let mut writer = Writer::new(Hiccup(&mut disk[..], &once)).unwrap();
        once.set(true);
        writer.append(&7u8).and_then(|_| writer.flush()).unwrap_err();
        (0..5000).for_each(|_| _ = writer.append(&7).unwrap());
    });
    assert!(outcome.unwrap_err().downcast::<String>().unwrap().contains("1..5001"));
}

/// Fails one write each time that it is told to.
struct Hiccup<'a>(&'a mut [u8], &'a Cell<bool>);

impl Write for Hiccup<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.take() { Err(ErrorKind::StorageFull.into()) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_writer_that_panics_is_not_used_again() {
    struct Fragile(usize);

    impl Write for Fragile {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.checked_sub(1).expect("one write too many");
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let outcome = std::panic::catch_unwind(|| {
        let mut writer = Writer::<u8, _>::new(Fragile(1)).unwrap();
        writer.append(&1).and_then(|_| writer.flush())
    });
    assert!(outcome.is_err());
}

/// Gives a few bytes at a time, and fails the call at which `countdown` reaches 0.
struct Unreliable<'a>(Cursor<&'a [u8]>, &'a Cell<i64>);

impl Unreliable<'_> {
    fn call(&self) -> io::Result<()> {
        if self.1.replace(self.1.get() - 1) == 0 {
            Err(io::Error::other("a bad sector"))
        } else {
            Ok(())
        }
    }
}

impl Read for Unreliable<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.call().and_then(|()| (&mut self.0).take(70).read(out))
    }
}

impl Seek for Unreliable<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.call().and_then(|()| self.0.seek(to))
    }
}

#[test]
fn a_read_that_fails_ends_the_loop_and_can_be_tried_again() {
    let bytes = log(30, blocks_of(200));
    for calls in 0.. {
        let countdown = Cell::new(-1);
        let mut reader =
            Reader::<Event, _>::new(Unreliable(Cursor::new(&bytes), &countdown)).unwrap();
        countdown.set(calls);
        let mut items = Vec::from_iter(&mut reader);
        if items.pop_if(|last| matches!(last, Err(Error::Io(_)))).is_none() {
            return assert!(calls > 20 && items.len() == 30);
        }
        assert_eq!(drain(&mut reader), Found::clean(items.len() as u64..30));
    }
}
