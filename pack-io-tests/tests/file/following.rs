//! A reader whose file changes under it.

use std::cell::Cell;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom};

use pack_io::Config;
use pack_io::file::{Error, Options, Reader, Writer};

use crate::evolution::newer;
use crate::samples::{Event, Found, Scratch, blocks_of, drain, event, log};
use crate::spec::blocks;

/// A file that runs a function before each system call.
struct Interrupted<F>(File, F);

impl<F: FnMut()> Read for Interrupted<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1();
        self.0.read(out)
    }
}

impl<F: FnMut()> Seek for Interrupted<F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.1();
        self.0.seek(to)
    }
}

/// Returns what crashes leave of a log, of which at most 11 records are whole.
fn crashed_logs() -> Vec<Vec<u8>> {
    let intact = log(11, blocks_of(100));
    let last = blocks(&intact).into_iter().rfind(|block| !block.records.is_empty()).unwrap().bytes;
    let cuts = [10, 24, 100, last.start, last.start + 20, last.start + 55, last.end - 12, last.end];
    let torn = |cut: u64, zeros: usize| [&intact[..cut as usize], &vec![0; zeros]].concat();
    cuts.into_iter().flat_map(|cut| [0, 300, 100_000].map(|zeros| torn(cut, zeros))).collect()
}

/// Restarts a writer before each system call of `follow` in turn. It cuts the torn tail off, and
/// `delay` calls later it appends up to record 41, with a new type.
fn restart_before_each_call(
    follow: impl Fn(&mut Reader<Event, Interrupted<&mut dyn FnMut()>>) -> (u64, Found),
) {
    for (bytes, delay) in crashed_logs().iter().flat_map(|bytes| [0, 3].map(|delay| (bytes, delay)))
    {
        for restart_at in 0.. {
            let (scratch, calls, mut writer) = (Scratch::with(bytes), Cell::new(0), None);
            let mut tick = || {
                let call = calls.replace(calls.get() + 1);
                if call == restart_at {
                    writer =
                        Writer::<newer::Event>::open_with_options(&scratch.path, blocks_of(100))
                            .ok();
                }
                if call == restart_at + delay {
                    let mut writer = writer.take().unwrap();
                    for id in writer.len()..41 {
                        writer.append(&newer::event(id)).unwrap();
                    }
                    writer.close().unwrap();
                }
            };
            let file =
                Interrupted(File::open(&scratch.path).unwrap(), &mut tick as &mut dyn FnMut());
            let mut reader = Reader::new(file).unwrap();
            let (first, mut found) = follow(&mut reader);
            if calls.get() <= restart_at {
                assert!(restart_at > 5);
                break;
            }
            while calls.get() <= restart_at + delay + 50 {
                let more = drain(&mut reader);
                found.ids.extend(more.ids);
                found.damage.extend(more.damage);
            }
            assert_eq!(found, Found::clean(first..41), "{} bytes, call {restart_at}", bytes.len());
        }
    }
}

#[test]
fn a_restart_before_any_call_of_a_follower_loses_nothing() {
    restart_before_each_call(|reader| (0, drain(reader)));
}

#[test]
fn a_restart_before_any_call_of_a_seek_to_the_end_loses_nothing() {
    restart_before_each_call(|reader| {
        let len = reader.len();
        reader.seek(len).unwrap();
        (len, drain(reader))
    });
}

#[test]
fn a_torn_block_above_the_limit_is_waited_for() {
    let scratch = Scratch::with(&log(1, Options::new()));
    scratch.writer().append(&Event { id: 1, text: "x".repeat(9000) }).unwrap();
    let mut bytes = scratch.bytes();
    bytes[5000..].fill(0);
    fs::write(&scratch.path, bytes).unwrap();
    let options = Options::new().with_config(Config::new().with_max_alloc(2000));
    let mut follower = Reader::open_with_options(&scratch.path, options).unwrap();
    assert_eq!(drain(&mut follower), Found::clean(0..1));
    scratch.writer().append(&event(1)).unwrap();
    assert_eq!(drain(&mut follower), Found::clean(1..2));
}

#[test]
fn a_log_that_is_begun_again_is_an_error_until_the_follower_starts_over() {
    // The new file is empty, shorter, just as long, and longer.
    for count in [0, 3, 10, 200] {
        let scratch = Scratch::with(&log(10, Options::new()));
        let mut follower = Reader::open(&scratch.path).unwrap();
        assert_eq!(drain(&mut follower), Found::clean(0..10));
        fs::write(&scratch.path, if count == 0 { Vec::new() } else { log(count, Options::new()) })
            .unwrap();
        for _ in 0..2 {
            assert!(
                matches!(Vec::from_iter(&mut follower)[..], [Err(Error::Truncated)]),
                "{count}"
            );
        }
        assert!(matches!(follower.seek(2), Err(Error::Truncated)));
        follower.seek(0).unwrap();
        assert_eq!(drain(&mut follower), Found::clean(0..count));
    }
}

#[test]
fn a_log_that_loses_what_the_follower_has_read_is_an_error() {
    for junk in [&b""[..], b"junk"] {
        let bytes = [&log(30, blocks_of(200)), junk].concat();
        let scratch = Scratch::with(&bytes);
        let mut follower = Reader::open(&scratch.path).unwrap();
        assert_eq!(drain(&mut follower).ids.len(), 30);
        let file = OpenOptions::new().write(true).open(&scratch.path).unwrap();
        file.set_len(blocks(&bytes[..bytes.len() - junk.len()])[3].bytes.end).unwrap();
        assert!(matches!(follower.next(), Some(Err(Error::Truncated))));
    }
}
