//! Writes that stop part of the way.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use pack_io::file::{self, Error, Writer};

use crate::samples::{Event, Found, Scratch, blocks_of, drain, event, log, open, storages};
use crate::spec::blocks;

/// Checks that `bytes` read as `count` events with no damage, and still do after one more.
#[track_caller]
fn assert_recovers(bytes: &[u8], count: u64) {
    let mut reader = open(bytes);
    assert_eq!(
        (reader.len(), drain(&mut reader)),
        (count, Found::clean(0..count)),
        "{} bytes",
        bytes.len()
    );
    let scratch = Scratch::with(bytes);
    let mut writer = scratch.writer();
    assert_eq!(writer.torn_tail(), reader.torn_tail());
    assert_eq!(writer.append(&event(count)).unwrap(), count);
    writer.close().unwrap();
    let kept = reader.torn_tail().map_or(bytes.len(), |tail| tail.start as usize);
    assert_eq!(scratch.bytes()[..kept], bytes[..kept]);
    assert_eq!(scratch.found(), Found::clean(0..count + 1));
}

#[test]
fn a_cut_at_every_offset_keeps_the_whole_blocks() {
    for options in storages(200) {
        let bytes = log(30, options);
        for cut in 0..=bytes.len() {
            let last = blocks(&bytes).into_iter().rfind(|block| block.bytes.end <= cut as u64);
            assert_recovers(&bytes[..cut], last.map_or(0, |block| block.records.end));
        }
    }
}

#[test]
fn zeros_from_every_offset_keep_the_whole_blocks() {
    let bytes = log(30, blocks_of(200));
    for cut in 1..=bytes.len() {
        for len in [bytes.len(), 40_000] {
            let mut torn = bytes[..cut].to_vec();
            torn.resize(len, 0);
            // A block that lacks only its trailer has all of its records.
            let is_kept = |end: u64| torn.starts_with(&bytes[..end as usize - 12]);
            let last = blocks(&bytes).into_iter().rfind(|block| is_kept(block.bytes.end));
            assert_recovers(&torn, last.map_or(0, |block| block.records.end));
        }
    }
}

#[test]
fn a_header_that_never_reached_the_disk_is_written_again() {
    assert_recovers(&[0; 24], 0);
}

pub const CHILD: &str = "PACK_IO_TEST_CHILD_FILE";

/// Starts the current test again, with `scratch` in its environment. `shell` runs first.
pub fn child(scratch: &Scratch, shell: &str) -> Command {
    let mut command = Command::new("sh");
    command
        .args(["-c", &format!("{shell} exec \"$@\""), "sh"])
        .arg(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]);
    command.env(CHILD, &scratch.path).stdout(Stdio::piped());
    command
}

/// Runs `check` when the child has reported `reports` numbers, kills it, and returns its last.
fn kill_after(scratch: &Scratch, reports: usize, check: impl FnOnce()) -> u64 {
    let mut child = child(scratch, "").spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut numbers = lines.filter_map(|line| line.unwrap().rsplit_once("synced ")?.1.parse().ok());
    let seen = numbers.nth(reports).unwrap();
    check();
    child.kill().and_then(|()| child.wait()).unwrap();
    numbers.last().unwrap_or(seen)
}

#[test]
#[cfg(unix)]
fn a_child_that_is_killed_keeps_what_it_synced() {
    if let Some(path) = std::env::var_os(CHILD) {
        let mut writer = Writer::<Event>::open_with_options(path, blocks_of(300)).unwrap();
        loop {
            if writer.append(&event(writer.len())).unwrap().is_multiple_of(97) {
                writer.sync().unwrap();
                println!("synced {}", writer.len());
            }
        }
    }
    let scratch = Scratch::new();
    for round in 0..12 {
        let is_locked =
            || assert!(matches!(Writer::<Event>::open(&scratch.path), Err(Error::Locked)));
        let (synced, found) = (kill_after(&scratch, round, is_locked), scratch.found());
        assert!(found.ids.len() as u64 >= synced);
        assert_eq!(found, Found::clean(0..found.ids.len() as u64));
    }
}

#[test]
#[cfg(unix)]
fn a_child_that_is_killed_leaves_one_whole_saved_value() {
    if let Some(path) = std::env::var_os(CHILD) {
        for round in 0u64.. {
            file::save(&path, &vec![round; 50_000]).unwrap();
            println!("synced {round}");
        }
    }
    let scratch = Scratch::new();
    for round in 0..8 {
        let (saved, value) =
            (kill_after(&scratch, round, || ()), file::load::<Vec<u64>>(&scratch.path).unwrap());
        assert!(value[0] >= saved && value == vec![value[0]; 50_000]);
    }
}

/// A limit on the size of files makes the real `write` fail part of the way, as a full disk does.
#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_saved_value_and_the_synced_records() {
    if let Some(path) = std::env::var_os(CHILD) {
        let log = std::path::Path::new(&path).with_extension("log");
        assert!(matches!(file::save(&path, &vec![1u8; 100_000]), Err(Error::Io(_))));
        let mut writer = Writer::<Event>::open(log).unwrap();
        while writer.append(&event(writer.len())).and_then(|_| writer.sync()).is_ok() {}
        return println!("synced {}", writer.len() - 1);
    }
    let scratch = Scratch::new();
    file::save(&scratch.path, &vec![7u8]).unwrap();
    let output = child(&scratch, "trap '' XFSZ; ulimit -f 20;").output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let synced = printed.split_once("synced ").unwrap().1.lines().next().unwrap().parse().unwrap();
    assert!(output.status.success() && synced > 50);
    assert_eq!(file::load::<Vec<u8>>(&scratch.path).unwrap(), [7]);
    assert_eq!(scratch.folder.path().read_dir().unwrap().count(), 2);
    assert_recovers(&std::fs::read(scratch.path.with_extension("log")).unwrap(), synced);
}
