//! Running the `pack-io` command, which `cargo test --workspace` builds beside the tests.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::program::Outcome;

/// Returns what the command prints for `input`, or `None` if it refuses that.
pub fn run(arguments: &[&str], path: &Path, input: &[u8]) -> Outcome<Option<Vec<u8>>> {
    let test = std::env::current_exe()?;
    let program = test.ancestors().nth(2).ok_or("the test is in no target folder")?.join("pack-io");
    let mut command = Command::new(&program);
    command
        .args(arguments)
        .arg(path)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().map_err(|error| format!("{}: {error}", program.display()))?;
    child.stdin.take().ok_or("the command has no input")?.write_all(input)?;
    let output = child.wait_with_output()?;
    match output.status.code() {
        Some(0) => Ok(Some(output.stdout)),
        Some(2) => Ok(None),
        _ => Err(format!("the command ended with {}", output.status).into()),
    }
}
