//! Follows `docs/tutorial.md` in a new folder. A `rust` block is written to the file that its first
//! line names, an `sh` block is run, and a `text` block is part of what the one before it printed.

#![cfg(unix)]

use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

#[test]
fn the_tutorial_works() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let page = include_str!("../../docs/tutorial.md")
        .replace("path/to/this/checkout", concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
        .replace("127.0.0.1:4000", &port);
    let blocks = Vec::from_iter(
        page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()),
    );
    let (scratch, tools) =
        (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_BIN_EXE_pack-io")).parent().unwrap());
    let (mut folder, mut failures) = (scratch.path().to_owned(), 0);
    for (at, (kind, text)) in blocks.iter().enumerate() {
        if *kind == "rust" {
            let file = folder.join(text.lines().next().unwrap().trim_start_matches("// "));
            assert!(file.parent().unwrap().is_dir(), "no step has made the folder of {file:?}");
            fs::write(file, text).unwrap();
        } else if *kind == "sh" {
            let mut shell = Command::new("sh");
            shell.args(["-ec", text]).current_dir(&folder).env_remove("CARGO_TARGET_DIR");
            shell.env("PATH", format!("{}:{}", tools.display(), env::var("PATH").unwrap()));
            shell.envs([
                ("CARGO_NET_OFFLINE", "true"),
                ("GIT_CONFIG_GLOBAL", "/dev/null"),
                ("EMAIL", "shop@example.com"),
            ]);
            let output = shell
                .envs([("GIT_AUTHOR_NAME", "shop"), ("GIT_COMMITTER_NAME", "shop")])
                .output()
                .unwrap();
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            let expected =
                blocks.get(at + 1).filter(|next| next.0 == "text").map_or("", |next| next.1);
            let is_meant_to_fail = expected.contains("a breaking change");
            assert!(
                printed.contains(expected) && output.status.success() != is_meant_to_fail,
                "{text}\n{printed}"
            );
            (folder, failures) =
                (scratch.path().join("shop"), failures + usize::from(is_meant_to_fail));
        }
    }
    assert_eq!(failures, 1);
}
