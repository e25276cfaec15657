//! The one-line test. It reads the environment, so each case runs in a child process.

use std::path::Path;
use std::process::{self, Command};
use std::{env, fs};

use pack_io::schema::{Guard, assert_compatible, assert_reads_old, of};

struct ByHand;

impl pack_io::Schema for ByHand {
    fn describe(types: &mut pack_io::schema::Types) -> pack_io::schema::Type {
        u16::describe(types)
    }
}

#[derive(pack_io::Schema)]
#[pack_io(version = 1)]
struct Old;

#[derive(pack_io::Schema)]
#[pack_io(version = 2)]
#[allow(dead_code)]
struct Grown(#[pack_io(since = 2)] u8);

fn child(case: &str, path: &str) {
    match case {
        "u16" => assert_compatible::<u16>(path),
        "u32" => assert_compatible::<u32>(path),
        "u32 accepted" => Guard::new(path).accept("u16: u16 to u32").assert::<u32>(),
        "by hand" => assert_compatible::<ByHand>(path),
        "u32 with samples" => Guard::new(path).assert_with_samples::<u32>(),
        "old" => assert_compatible::<Old>(path),
        "grown" => assert_compatible::<Grown>(path),
        "grown, no relays" => Guard::new(path).without_relays().assert::<Grown>(),
        "u32 reads" => assert_reads_old::<u32>(path),
        _ => assert_reads_old::<u8>(path),
    }
}

/// Returns what the child printed, if it failed.
fn run(case: &str, path: &Path, update: &str) -> Result<(), String> {
    let output = Command::new(env::current_exe().unwrap())
        .args(["guard::a_file_guards_a_type", "--exact", "--nocapture"])
        .envs([("GUARD_CASE", case), ("PACK_IO_UPDATE_SCHEMA", update)])
        .env("GUARD_FILE", path)
        .output()
        .unwrap();
    output.status.success().then_some(()).ok_or(String::from_utf8_lossy(&output.stderr).into())
}

#[test]
fn a_file_guards_a_type() {
    if let (Ok(case), Ok(path)) = (env::var("GUARD_CASE"), env::var("GUARD_FILE")) {
        return child(&case, &path);
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("guard-{}", process::id()));
    let path = folder.join("schemas/number.json");
    let fails = |case, expected: &str| {
        let message = run(case, &path, "0").unwrap_err();
        assert!(message.contains(expected) && message.contains("number.json"), "{message}");
    };
    fails("u16", "PACK_IO_UPDATE_SCHEMA=1");
    assert!(!path.exists());

    run("u16", &path, "1").unwrap();
    run("u16", &path, "").unwrap();
    run("u32 reads", &path, "").unwrap();
    run("u32 accepted", &path, "").unwrap();
    run("by hand", &path, "").unwrap();
    fails("u32", "old reads new: fails with an error");
    fails("u8 reads", "new reads old: misreads silently");
    assert_eq!(fs::read_to_string(&path).unwrap(), of::<u16>().to_json());

    // An update checks first.
    for case in ["u32", "u32 with samples"] {
        assert!(run(case, &path, "1").unwrap_err().contains("PACK_IO_UPDATE_SCHEMA=force"));
        assert_eq!(fs::read_to_string(&path).unwrap(), of::<u16>().to_json());
    }
    run("u32 accepted", &path, "1").unwrap();
    run("u32", &path, "").unwrap();

    run("old", &path, "force").unwrap();
    fails("grown", "old reads new: loses data");
    run("grown, no relays", &path, "").unwrap();

    fs::write(&path, "<<<<<<< HEAD").unwrap();
    fails("u32", "line 1");
    assert!(run("u32", &path, "1").unwrap_err().contains("line 1"));
    fs::remove_dir_all(folder).unwrap();
}
