//! Times `pack-io decode --frames` on a million log lines, beside serde_json printing the same
//! records from memory. Processor time and peak memory come from `/proc`, so they need Linux.

use std::error::Error;
use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use pack_io::frame::Framing;

use data::logs::{self, LogLine};

/// The library's log lines, with only the derives that their file needs.
#[allow(dead_code)]
mod data {
    macro_rules! for_every_entrant {
        (#![derive $peer:tt] $item:item) => {
            #[derive(pack_io::Serialize, rkyv::Archive, serde::Serialize)]
            $item
        };
    }

    pub mod logs;
}

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RECORDS: usize = 1_000_000;
const ROUNDS: usize = 7;

/// Written out, so that the other benchmarks are built without the `schema` feature. Comparing the
/// outputs checks it.
const SCHEMA: &str = r#"{"pack_io_schema": 1, "root": {"named": "LogLine"}, "types": {
  "LogLine": {"struct": {"fields": [
    {"name": "address", "type": {"array": {"len": 4, "of": "u8"}}},
    {"name": "identity", "type": "string"},
    {"name": "user", "type": "string"},
    {"name": "time", "type": "string"},
    {"name": "request", "type": "string"},
    {"name": "status", "type": "u16"},
    {"name": "size", "type": "u64"}
  ]}}
}}"#;

/// Builds the command, and returns the target directory.
fn build() -> Result<PathBuf> {
    let program = std::env::current_exe()?;
    let target = program.ancestors().nth(2).ok_or("no target directory")?;
    let status = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--release", "--package", "pack-io-cli", "--target-dir"])
        .arg(target)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .status()?;
    if status.success() { Ok(target.to_owned()) } else { Err("the command does not build".into()) }
}

fn write_frames(records: &[LogLine], path: &Path) -> Result<()> {
    let mut bytes = Vec::new();
    records.iter().try_for_each(|record| Framing::new().append(record, &mut bytes))?;
    Ok(fs::write(path, bytes)?)
}

fn print(records: &[LogLine], out: impl Write) -> Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, out);
    for record in records {
        serde_json::to_writer(&mut out, record)?;
        out.write_all(b"\n")?;
    }
    Ok(out.flush()?)
}

/// Checks that `command` prints `expected`, and returns its peak memory in megabytes.
fn verify(command: &mut Command, expected: &[u8]) -> Result<Option<f64>> {
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let (mut pipe, mut output) = (child.stdout.take().ok_or("no pipe")?, Vec::new());
    // The rest is more than a pipe holds, so the command is still there to be asked.
    pipe.by_ref().take(expected.len() as u64 - (2 << 20)).read_to_end(&mut output)?;
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
    pipe.read_to_end(&mut output)?;
    if !child.wait()?.success() || output != expected {
        return Err("the command and serde_json print different things".into());
    }
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    Ok(peak.and_then(|kib| kib.trim().parse().ok()).map(|kib: f64| kib * 1024.0 / 1e6))
}

/// Returns the milliseconds of user time that this process and its finished children have had.
fn user_time() -> Option<f64> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = |at| stat.rsplit_once(") ")?.1.split(' ').nth(at)?.parse::<f64>().ok();
    Some((ticks(11)? + ticks(13)?) * 10.0)
}

/// The least milliseconds of any round.
#[derive(Default)]
struct Best {
    elapsed: Option<f64>,
    user: Option<f64>,
}

impl Best {
    fn time(&mut self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let least = |best: Option<f64>, time: f64| best.map_or(time, |best| best.min(time));
        let (before, start) = (user_time(), Instant::now());
        work()?;
        self.elapsed = Some(least(self.elapsed, start.elapsed().as_secs_f64() * 1e3));
        self.user = user_time().zip(before).map(|(after, before)| least(self.user, after - before));
        Ok(())
    }
}

fn cell(value: Option<f64>, decimals: usize, unit: &str) -> String {
    value.map_or("n/a".into(), |value| format!("{value:.decimals$}{unit}"))
}

fn main() -> Result<()> {
    let target = build()?;
    let (schema, frames) = (target.join("cli-speed.json"), target.join("cli-speed.frames"));
    let (records, mut expected) = (logs::generate(RECORDS), Vec::new());
    fs::write(&schema, SCHEMA)?;
    write_frames(&records, &frames)?;
    print(&records, &mut expected)?;

    let mut command = Command::new(target.join("release/pack-io"));
    command.args(["decode", "--frames", "--schema"]).args([&schema, &frames]);
    let peak = verify(&mut command, &expected)?;

    let (mut ours, mut theirs) = (Best::default(), Best::default());
    for _ in 0..ROUNDS {
        ours.time(|| {
            let status = command.stdout(Stdio::null()).status()?;
            if status.success() { Ok(()) } else { Err("the command failed".into()) }
        })?;
        // The compiler may not see that the bytes go nowhere.
        let sink: &mut dyn Write = &mut io::sink();
        theirs.time(|| print(&records, std::hint::black_box(sink)))?;
    }
    fs::remove_file(schema).and(fs::remove_file(frames))?;

    let times =
        |best: &Best| [best.elapsed, best.user].map(|time| cell(time, 0, " ms")).join(" | ");
    let ratios = [ours.elapsed.zip(theirs.elapsed), ours.user.zip(theirs.user)]
        .map(|pair| cell(pair.map(|(ours, theirs)| ours / theirs), 2, ""));
    println!("| Command | Time | User time | Peak memory |\n|---|--:|--:|--:|");
    println!("| `pack-io decode --frames` | {} | {} |", times(&ours), cell(peak, 1, " MB"));
    println!("| serde_json, from memory | {} | |", times(&theirs));
    println!("| Ratio | {} | |", ratios.join(" | "));
    Ok(())
}
