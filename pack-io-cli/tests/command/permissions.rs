//! Who may read a file that the command derives from another.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::process::Command;

use crate::record_files::sales;
use crate::support::File;

fn set_mode(file: &File, mode: u32) {
    fs::set_permissions(&file.0, Permissions::from_mode(mode)).unwrap();
}

/// Returns the owner, the group and the mode.
fn access(file: &File) -> (u32, u32, u32) {
    let file = fs::metadata(&file.0).unwrap();
    (file.uid(), file.gid(), file.mode() & 0o7777)
}

/// Runs `pack-io` with `words`, in which `$1` is `input` and `$2` is `out`.
#[track_caller]
fn shell(umask: &str, words: &str, input: &File, out: &File) {
    let script = format!("umask {umask}; \"$0\" {words}");
    let args = ["-c", &script, env!("CARGO_BIN_EXE_pack-io"), &input.0, &out.0];
    let run = Command::new("sh").args(args).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}

#[test]
fn a_copy_and_an_export_keep_the_owner_and_the_mode() {
    let log = sales();
    // Only root may give a file away. For any other user, the owner to keep is that user.
    if access(&log).0 == 0 {
        chown(&log.0, Some(4321), Some(8765)).unwrap();
    }
    let commands = if cfg!(feature = "parquet") { &["repair", "export"][..] } else { &["repair"] };
    for mode in [0o600, 0o640, 0o400, 0o644] {
        set_mode(&log, mode);
        for command in commands {
            for files in [r#""$1" "$2""#, r#"- "$2" <"$1""#] {
                let out = File::absent();
                shell("022", &format!("{command} {files}"), &log, &out);
                assert_eq!(access(&out), access(&log), "{command} {files}");
            }
        }
    }
}

#[cfg(feature = "parquet")]
#[test]
fn an_export_is_no_more_open_than_the_umask_or_the_file_that_it_replaces() {
    for (umask, source, old, expected) in [
        ("077", 0o644, None, 0o600),
        ("022", 0o777, None, 0o644),
        ("022", 0o600, Some(0o644), 0o600),
        ("022", 0o644, Some(0o600), 0o600),
        ("077", 0o644, Some(0o644), 0o644),
    ] {
        let (log, out) = (sales(), old.map_or_else(File::absent, |_| File::new("")));
        set_mode(&log, source);
        old.into_iter().for_each(|mode| set_mode(&out, mode));
        shell(umask, r#"export "$1" "$2""#, &log, &out);
        assert_eq!(access(&out).2, expected, "{umask} {source:o} {old:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_copy_and_an_export_keep_the_access_control_list() {
    use crate::acl_text::{acl, set_acl, set_default_acl};

    let commands = if cfg!(feature = "parquet") { &["repair", "export"][..] } else { &["repair"] };
    for list in ["u::rw-,u:4242:rw-,g::---,m::rw-,o::---", "u::rw-,g::r--,o::---"] {
        let (log, folder) = (sales(), tempfile::tempdir().unwrap());
        set_acl(&log.0, list);
        for has_default in [false, true] {
            if has_default {
                set_default_acl(&folder, "u::rwx,u:4343:rwx,g::r-x,m::rwx,o::---");
            }
            for command in commands {
                for files in [r#""$1" "$2""#, r#"- "$2" <"$1""#] {
                    let out = File(format!("{}/out", folder.path().display()));
                    // The second export replaces the first.
                    for _ in 0..1 + usize::from(*command == "export") {
                        shell("022", &format!("{command} {files}"), &log, &out);
                        assert_eq!(acl(&out.0), list, "{command} {files}");
                    }
                }
            }
        }
    }
}
