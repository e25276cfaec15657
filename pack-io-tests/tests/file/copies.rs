//! Files that the command makes from other files.

use std::io::Cursor;

use pack_io::file::__private::{RecordReader, Repaired, repair};
use pack_io::file::{Options, Writer};

use crate::evolution::newer;
use crate::samples::{Scratch, log};
use crate::spec::blocks;

#[test]
fn a_repair_counts_the_records_whose_schema_is_lost() {
    let scratch = Scratch::with(&log(3, Options::new()));
    Writer::open(&scratch.path).unwrap().append(&newer::event(3)).unwrap();
    let mut bytes = scratch.bytes();
    let catalogs = blocks(&bytes).into_iter().filter(|block| block.records.is_empty());
    for (catalog, without_schema) in catalogs.rev().zip([0, 1, 1, 4]) {
        bytes[catalog.bytes.start as usize + 60] ^= 1;
        let mut reader = RecordReader::new(Cursor::new(&bytes), Options::new()).unwrap();
        let repaired = repair(&mut reader, Vec::new(), |_, _| ()).unwrap();
        assert_eq!(repaired, Repaired { copied: 4, without_schema });
    }
}

#[test]
#[cfg(unix)]
fn a_copy_is_as_private_as_its_source_and_as_the_file_that_it_replaces() {
    use std::fs::{self, Metadata, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    use pack_io::file::__private::Replacement;

    let access = |file: Metadata| (file.uid(), file.gid(), file.mode() & 0o7777);
    for (source_mode, old_mode, expected) in [
        (0o600, None, 0o600),
        (0o640, None, 0o640),
        (0o600, Some(0o644), 0o600),
        (0o644, Some(0o600), 0o600),
    ] {
        let scratch = Scratch::with(b"source");
        let out = scratch.path.with_extension("out");
        // Only root can do this. For anyone else the files stay their own.
        let give_away = |path| drop(chown(path, Some(4001), Some(4002)));
        give_away(&scratch.path);
        fs::set_permissions(&scratch.path, Permissions::from_mode(source_mode)).unwrap();
        if let Some(mode) = old_mode {
            fs::write(&out, b"old").unwrap();
            give_away(&out);
            fs::set_permissions(&out, Permissions::from_mode(mode)).unwrap();
        }
        let source = scratch.path.metadata().unwrap();
        let expected = (source.uid(), source.gid(), expected);
        let copy = Replacement::copy_of(&out, &fs::File::open(&scratch.path).unwrap()).unwrap();
        assert_eq!(access(copy.file().metadata().unwrap()), expected);
        copy.commit().unwrap();
        assert_eq!(access(out.metadata().unwrap()), expected);
    }
}
