//! `save` and `load`.

use std::fs;
use std::time::{Duration, SystemTime};

use pack_io::file::{self, Error, Options};

use crate::evolution::newer;
use crate::samples::{COMPRESSIONS, Event, Scratch, event, log};

#[test]
fn a_value_of_any_size_is_replaced_and_a_newer_type_loads_it() {
    let scratch = Scratch::new();
    for (compression, count) in COMPRESSIONS.into_iter().zip([100_000, 0, 3000]) {
        let events = Vec::from_iter((0..count).map(event));
        file::save_with_options(
            &scratch.path,
            &events[..],
            Options::new().with_compression(compression),
        )
        .unwrap();
        assert_eq!(file::load::<Vec<Event>>(&scratch.path).unwrap(), events);
        assert_eq!(file::load::<Vec<newer::Event>>(&scratch.path).unwrap().len(), events.len());
    }
    assert_eq!(scratch.folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_save_that_fails_leaves_the_old_file_and_nothing_else() {
    let scratch = Scratch::new();
    file::save(&scratch.path, &SystemTime::UNIX_EPOCH).unwrap();
    let old = scratch.bytes();
    let too_early = SystemTime::UNIX_EPOCH - Duration::from_secs(1);
    assert!(matches!(file::save(&scratch.path, &too_early), Err(Error::Encode(_))));
    assert!(matches!(file::save(scratch.folder.path(), &1u8), Err(Error::Io(_))));
    assert_eq!((scratch.bytes(), scratch.folder.path().read_dir().unwrap().count()), (old, 1));
}

#[test]
#[cfg(unix)]
fn a_log_that_is_being_written_is_not_replaced() {
    let scratch = Scratch::new();
    let _writer = scratch.writer();
    assert!(matches!(file::save(&scratch.path, &1u8), Err(Error::Locked)));
}

#[test]
#[cfg(unix)]
fn permissions_and_links_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = Scratch::new();
    let link = scratch.path.with_extension("link");
    symlink("events.pio", &link).unwrap();
    file::save(&link, &0u32).unwrap();
    for mode in [0o600, 0o664, 0o444, 0o750] {
        fs::set_permissions(&scratch.path, fs::Permissions::from_mode(mode)).unwrap();
        file::save_with_options(&link, &mode, Options::new().overwrite()).unwrap();
        assert_eq!(scratch.path.metadata().unwrap().permissions().mode() & 0o777, mode);
        assert!(link.is_symlink() && file::load::<u32>(&scratch.path).unwrap() == mode);
    }
}

#[test]
fn a_cut_or_a_flip_gives_the_value_or_an_error() {
    let scratch = Scratch::new();
    file::save(&scratch.path, &event(4)).unwrap();
    let (intact, block) =
        (scratch.bytes(), crate::spec::blocks(&scratch.bytes()).swap_remove(1).bytes);
    for at in 0..intact.len() {
        let load = |bytes: &[u8]| {
            fs::write(&scratch.path, bytes)
                .map(|()| file::load::<Event>(&scratch.path).ok())
                .unwrap()
        };
        assert_eq!(load(&intact[..at]), (at as u64 >= block.end).then(|| event(4)));
        let mut flipped = intact.clone();
        flipped[at] = flipped[at] % 255 + 1;
        assert_eq!(load(&flipped), (!block.contains(&(at as u64))).then(|| event(4)));
    }
}

#[test]
fn a_log_is_not_one_value() {
    for count in [0, 2] {
        let scratch = Scratch::with(&log(count, Options::new()));
        assert!(
            matches!(file::load::<Event>(&scratch.path), Err(Error::NotOneValue { records }) if records == count)
        );
    }
}
