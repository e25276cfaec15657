//! What the commands that write a file replace, and what they leave when they are stopped.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Child;
use std::time::Duration;

use crate::support::{File, Order, finish, spawn, with};

/// Returns when the command has begun its file in `folder`.
fn wait_for_a_file(child: &mut Child, folder: &Path) {
    while folder.read_dir().unwrap().count() == 0 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn an_export_replaces_only_parquet_or_an_empty_file() {
    let (schema, first) = (File::schema::<u8>(), File::new([1, 7]));
    let export = |out: &str| schema.run(&format!("export --frames {} {out}", first.0), "");
    for before in [&[1, 8][..], b"notes", b"PAR1", b"PAR1 is how the format starts"] {
        let second = File::new(before);
        assert!(export(&second.0).error().contains("not a Parquet file, so it is left as it is"));
        assert_eq!(fs::read(&second.0).unwrap(), before);
    }
    assert!(export(&schema.0).error().contains("not a Parquet file"));
    assert!(export(env!("CARGO_TARGET_TMPDIR")).error().contains("not a regular file"));
}

#[test]
fn a_file_that_takes_the_name_during_an_export_is_kept() {
    let (schema, folder) = (File::schema::<u8>(), tempfile::tempdir().unwrap());
    let out = folder.path().join("out");
    let mut child =
        spawn(&["export", "--frames", "--schema", &schema.0, "-", out.to_str().unwrap()]);
    child.stdin.as_ref().unwrap().write_all(&[1, 7]).unwrap();
    wait_for_a_file(&mut child, folder.path());
    fs::write(&out, "notes").unwrap();
    assert!(finish(child, &[]).error().contains("not a Parquet file"));
    assert_eq!(fs::read(&out).unwrap(), b"notes");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn generate_keeps_a_file_that_only_quotes_a_module() {
    let text =
        format!("export const mine = 1;\n{}", with::<Order>("generate typescript", "").text());
    let own = File::new(&text);
    let error = with::<u8>(&format!("generate typescript --out {}", own.0), "").error();
    assert!(error.contains("left as it is"), "{error}");
    assert_eq!(fs::read_to_string(&own.0).unwrap(), text);
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_leaves_nothing_behind_unless_it_was_to_be_ignored() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let schema = File::schema::<u8>();
    for (signal, number, handling) in [
        ("INT", 2, "default"),
        ("TERM", 15, "default"),
        ("HUP", 1, "default"),
        ("HUP", 1, "ignore"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new("env");
        command.args([&format!("--{handling}-signal={signal}"), env!("CARGO_BIN_EXE_pack-io")]);
        command.args(["export", "--frames", "--schema", &schema.0, "-", "out.parquet"]);
        let mut child = command.current_dir(&folder).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&[1, 7]).unwrap();
        wait_for_a_file(&mut child, folder.path());
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let _open = (handling == "default").then_some(stdin);
        let status = child.wait().unwrap();
        let left =
            Vec::from_iter(folder.path().read_dir().unwrap().map(|it| it.unwrap().file_name()));
        match handling {
            "default" => assert_eq!((status.signal(), left), (Some(number), vec![])),
            _ => assert_eq!((status.code(), left), (Some(0), vec!["out.parquet".into()])),
        }
    }
}
