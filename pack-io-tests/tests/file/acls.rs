//! Access control lists, when a file is replaced or copied.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use pack_io::file::{self, __private::Replacement};

use crate::acl_text::{acl, set_acl, set_default_acl};
use crate::crashes::CHILD;
use crate::samples::Scratch;

const SHARED: &str = "u::rw-,u:4242:rw-,g::---,m::rw-,o::---";
const FOLDER: &str = "u::rwx,u:4343:rwx,g::r-x,m::rwx,o::---";

fn saved(list: &str) -> Scratch {
    let scratch = Scratch::new();
    file::save(&scratch.path, &1_u8).unwrap();
    set_acl(&scratch.path, list);
    scratch
}

#[test]
fn a_save_keeps_the_list_and_takes_nothing_from_the_folder() {
    for list in [
        SHARED,
        "u::rw-,g::r--,o::---",
        "u::rw-,u:4242:---,g::r--,g:77:rw-,m::r--,o::r--",
        "u::rw-,g::rw-,m::r--,o::---",
    ] {
        for has_default in [false, true] {
            let scratch = saved(list);
            if has_default {
                set_default_acl(scratch.folder.path(), FOLDER);
            }
            file::save(&scratch.path, &2_u8).unwrap();
            assert_eq!((&*acl(&scratch.path), file::load(&scratch.path).unwrap()), (list, 2_u8));
        }
    }
}

#[test]
fn a_first_save_gets_what_any_new_file_gets() {
    let scratch = Scratch::new();
    set_default_acl(scratch.folder.path(), FOLDER);
    let new = scratch.path.with_extension("new");
    file::save(&new, &1_u8).unwrap();
    assert_eq!(acl(&new), "u::rw-,u:4343:rwx,g::r-x,m::rw-,o::---");
}

#[test]
fn a_copy_that_replaces_a_file_admits_only_those_whom_both_admit() {
    let (public, private) = ("u::rw-,g::r--,o::r--", "u::rw-,g::---,o::---");
    let but_one = "u::rw-,u:4242:---,g::r--,m::r--,o::r--";
    for (source, old, expected) in [
        (SHARED, SHARED, SHARED),
        (SHARED, public, "u::rw-,u:4242:r--,g::---,m::r--,o::---"),
        (public, SHARED, "u::rw-,u:4242:r--,g::---,m::r--,o::---"),
        (SHARED, private, "u::rw-,u:4242:---,g::---,m::r--,o::---"),
        (public, but_one, but_one),
        (but_one, public, but_one),
    ] {
        let (source, out) = (saved(source), saved(old));
        set_default_acl(out.folder.path(), FOLDER);
        let copy = Replacement::copy_of(&out.path, &File::open(&source.path).unwrap()).unwrap();
        assert_eq!(acl(copy.temporary_path()), expected);
        copy.commit().unwrap();
        assert_eq!(acl(&out.path), expected);
    }
}

/// Only root can start another user's process, so for anyone else this tests nothing.
#[test]
fn a_child_that_cannot_keep_the_owner_or_group_gives_no_one_access() {
    if let Some(path) = std::env::var_os(CHILD) {
        return file::save(path, &2_u8).unwrap();
    }
    let scratch = saved("u::rw-,u:4242:rw-,u:4343:r--,g::r--,m::rw-,o::---");
    if scratch.path.metadata().unwrap().uid() != 0 {
        return;
    }
    chown(&scratch.path, Some(4001), Some(4002)).unwrap();
    set_acl(scratch.folder.path(), "u::rwx,g::rwx,o::rwx");
    // That user may not be let into the folder of this program.
    let program = File::open(std::env::current_exe().unwrap()).unwrap();
    let mut child = Command::new("/proc/self/fd/0");
    child.stdin(program).args(["--exact", std::thread::current().name().unwrap()]);
    let output = child.env(CHILD, &scratch.path).current_dir("/").uid(4242).gid(4242).output();
    assert!(output.as_ref().unwrap().status.success(), "{output:?}");
    let file = fs::metadata(&scratch.path).unwrap();
    assert_eq!((file.uid(), file.gid(), file::load(&scratch.path).unwrap()), (4242, 4242, 2_u8));
    assert_eq!(acl(&scratch.path), "u::rw-,u:4242:rw-,u:4343:r--,g::---,m::rw-,o::---");
}
