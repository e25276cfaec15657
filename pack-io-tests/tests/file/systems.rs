//! Systems that refuse a call, and a race that only a changed call can make sure of.

use std::ffi::OsStr;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::process::Command;

use pack_io::file::{self, Error, Options, Reader, Writer};

use crate::crashes::{CHILD, child};
use crate::samples::{Event, Found, Scratch, blocks_of, event, log};

/// Runs the current test again, with the calls in `systems.c` as `flags` choose them.
fn run_child(scratch: &Scratch, flags: &[&str]) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (source, library) = (folder.path().join("systems.c"), folder.path().join("systems.so"));
    fs::write(&source, include_str!("systems.c")).unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o"]).args([&library, &source]).args(flags);
    assert!(compiler.status().unwrap().success());
    let output = child(scratch, "").env("LD_PRELOAD", library).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_child_that_is_refused_stds_sync_and_lock_falls_back() {
    if let Some(path) = std::env::var_os(CHILD) {
        let file = fs::File::open(&path).unwrap();
        assert!(file.sync_all().is_err() && file.sync_data().is_err() && file.try_lock().is_err());
        file::save(&path, &event(0)).unwrap();
        fs::write(&path, [fs::read(&path).unwrap(), vec![0; 100]].concat()).unwrap();
        let mut writer = Writer::<Event>::open(&path).unwrap();
        assert!(matches!(Writer::<Event>::open(&path), Err(Error::Locked)));
        assert!(matches!(file::save(&path, &event(0)), Err(Error::Locked)));
        writer.append(&event(1)).and_then(|_| writer.sync()).unwrap();
        // The file stays open, so only unlocking lets the next writer in.
        let _open = writer.into_inner().unwrap();
        return Writer::<Event>::open(&path).unwrap().close().unwrap();
    }
    for refusal in ["-DREFUSAL=ENOTSUP", "-DREFUSAL=ENOSYS", "-DREFUSAL=ENOTTY"] {
        let scratch = Scratch::with(b"");
        run_child(&scratch, &[refusal]);
        assert_eq!(scratch.found(), Found::clean(0..2));
    }
}

#[test]
fn a_child_that_has_a_failing_disk_does_not_fall_back() {
    if let Some(path) = std::env::var_os(CHILD) {
        return assert!(matches!(file::save(path, &event(0)), Err(Error::Io(_))));
    }
    let old = log(1, Options::new());
    let scratch = Scratch::with(&old);
    run_child(&scratch, &["-DREFUSAL=EIO"]);
    assert_eq!(scratch.bytes(), old);
}

#[test]
fn a_child_that_cannot_set_a_mode_saves_unless_others_would_gain_access() {
    use std::os::unix::fs::PermissionsExt;

    if let Some(path) = std::env::var_os(CHILD) {
        let is_private = fs::metadata(&path).unwrap().permissions().mode() & 0o77 == 0;
        return assert_eq!(file::save(path, &event(1)).is_err(), is_private);
    }
    for (mode, last) in [(0o644, 1), (0o600, 0)] {
        let scratch = Scratch::new();
        file::save(&scratch.path, &event(0)).unwrap();
        fs::set_permissions(&scratch.path, fs::Permissions::from_mode(mode)).unwrap();
        run_child(&scratch, &["-DFIXED_MODE=0644"]);
        assert_eq!(file::load::<Event>(&scratch.path).unwrap(), event(last));
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_child_that_writes_to_an_smb_share_keeps_out_only_writers() {
    if let Some(path) = std::env::var_os(CHILD) {
        let mut writer = Writer::<Event>::open(&path).unwrap();
        writer.append(&event(0)).and_then(|_| writer.flush()).unwrap();
        assert_eq!(Reader::<Event>::open(&path).unwrap().flatten().count(), 1);
        assert!(matches!(Writer::<Event>::open(&path), Err(Error::Locked)));
        assert!(matches!(file::save(&path, &event(0)), Err(Error::Locked)));
        let _open = writer.into_inner().unwrap();
        return Writer::<Event>::open(&path).unwrap().close().unwrap();
    }
    let scratch = Scratch::new();
    run_child(&scratch, &["-DSMB"]);
    assert_eq!(scratch.found(), Found::clean(0..1));
}

/// Has the next sync fail, and leave zeros on the disk in place of these bytes.
fn lose(path: &OsStr, bytes: Range<u64>) {
    let order = Path::new(path).with_extension("pio.lose");
    fs::write(order, format!("{} {}", bytes.start, bytes.end - bytes.start)).unwrap();
}

#[test]
fn a_child_that_goes_on_from_len_after_a_failed_sync_loses_nothing() {
    if let Some(path) = std::env::var_os(CHILD) {
        let size = || fs::metadata(&path).unwrap().len();
        // The disk loses nothing, the end, or a piece with whole blocks behind it.
        for (round, lost) in [0..0, 0..100, 40..100, 40..41].into_iter().enumerate() {
            let mut writer = Writer::open_with_options(&path, blocks_of(200)).unwrap();
            let append = |writer: &mut Writer<Event>| {
                (0..500).for_each(|_| _ = writer.append(&event(writer.len())).unwrap());
            };
            append(&mut writer);
            writer.sync().unwrap();
            let (start, synced) = (size(), writer.len());
            append(&mut writer);
            writer.flush().unwrap();
            let [from, to] =
                [lost.start, lost.end].map(|part| start + (size() - start) * part / 100);
            lose(&path, from..to);
            assert!(matches!(writer.sync(), Err(Error::Io(_))));
            assert!(writer.append(&event(0)).is_err() && writer.sync().is_err());
            drop(writer);

            let kept = Writer::<Event>::open(&path).unwrap().len() - synced;
            assert!([500..501, 0..1, 150..250, 150..250][round].contains(&kept), "{round}: {kept}");
        }
        return;
    }
    let scratch = Scratch::new();
    run_child(&scratch, &["-DLOSES"]);
    assert_eq!(scratch.found(), Found::clean(0..scratch.writer().len()));
}

#[test]
fn a_child_that_seldom_syncs_keeps_the_many_records_behind_a_lost_page() {
    if let Some(path) = std::env::var_os(CHILD) {
        let mut writer = Writer::<[u8]>::open(&path).unwrap();
        (0..70).for_each(|_| _ = writer.append(&[7; 1 << 20]).unwrap());
        lose(&path, 3 << 19..(3 << 19) + 4096);
        return assert!(
            matches!(writer.close(), Err(Error::Damaged { records, .. }) if records == (1..2))
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let scratch = Scratch { path: folder.path().join("large.pio"), folder };
    run_child(&scratch, &["-DLOSES"]);
    assert_eq!(Reader::<Vec<u8>>::open(&scratch.path).unwrap().flatten().count(), 69);
}

#[test]
fn a_child_that_opens_just_before_a_save_renames_appends_to_the_new_file() {
    if let Some(path) = std::env::var_os(CHILD) {
        let mut writer = Writer::<Event>::open(path).unwrap();
        return writer.append(&event(1)).and_then(|_| writer.close()).unwrap();
    }
    // The old file lives on under another name, as in a backup made of hard links.
    let old = log(5, Options::new());
    let scratch = Scratch::with(&old);
    let backup = scratch.path.with_extension("backup");
    fs::hard_link(&scratch.path, &backup).unwrap();
    file::save(scratch.path.with_extension("pio.new"), &event(0)).unwrap();
    run_child(&scratch, &[]);
    assert_eq!((scratch.found(), fs::read(backup).unwrap()), (Found::clean(0..2), old));
}
