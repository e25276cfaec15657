//! Building and running the benchmark in each configuration.

use std::process::{Command, Stdio};
use std::{fs, thread};

use crate::{ROOT, Result};

/// Each tier's name, and the `RUSTFLAGS` that force it.
const TIERS: [(&str, &str); 3] = [
    ("AVX-512", ""),
    ("AVX2", r#"--cfg pack_io_cpu="avx2""#),
    ("baseline", r#"--cfg pack_io_cpu="baseline""#),
];

/// Each profile, and what it adds to the name of a run.
const PROFILES: [(&str, &str); 2] = [("release", ""), ("release-lto", ", LTO")];

const BENCHES: &str = "pack-io-benches";
const SHAPES: &str = "pack-io-shapes";

/// The run that has every row.
pub const FULL: &str = "AVX-512";
/// The other run that has the batches.
pub const BASELINE: &str = "baseline";

/// Returns the names of the runs.
pub fn names() -> impl Iterator<Item = String> {
    TIERS.iter().flat_map(|(tier, _)| PROFILES.map(|(_, suffix)| format!("{tier}{suffix}")))
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.current_dir(ROOT).stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn build(tier: &str, flags: &str) -> Result<()> {
    for (profile, suffix) in PROFILES {
        for program in [BENCHES, SHAPES] {
            let mut cargo = Command::new("cargo");
            cargo.args(["build", "--quiet", "-p", program, "--bin", program]);
            cargo.args((format!("{tier}{suffix}") != FULL).then_some("--no-default-features"));
            cargo.args(["--profile", profile, "--target-dir", &format!("target/tiers/{tier}")]);
            output(cargo.env("RUSTFLAGS", flags))?;
        }
    }
    Ok(())
}

/// Returns the CPU's name, unless it lacks the highest tier, whose runs would then be misnamed.
fn cpu() -> Result<String> {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    match name {
        Some((_, name)) if info.contains("avx512_vbmi2") => Ok(name.into()),
        _ => Err("to time every tier, this needs Linux on a CPU with AVX-512 VBMI2".into()),
    }
}

/// Returns the page of all runs. They are given `arguments`.
pub fn measure(arguments: &[String]) -> Result<String> {
    let mut page = format!(
        "# Benchmark results\n\n\
         `cargo run --release --bin report` wrote this page. [Performance](performance.md) has the summary and the method.\n\n\
         The CPU was \"{}\", and the compiler {}. `ratio` is pack-io's time over that of the fastest other library, or of the\n\
         baseline that the row names. `clone ratio` is the same for cloning the value.\n",
        cpu()?,
        output(Command::new("rustc").arg("--version"))?.trim(),
    );
    // All are built first, so that nothing else runs beside a benchmark.
    thread::scope(|scope| {
        let builds = TIERS.map(|(tier, flags)| {
            scope.spawn(move || build(tier, flags).map_err(|error| error.to_string()))
        });
        builds.into_iter().try_for_each(|build| build.join().map_err(|_| "a build panicked")?)
    })?;
    for (tier, _) in TIERS {
        for (profile, suffix) in PROFILES {
            let name = format!("{tier}{suffix}");
            let filters: &[&str] = match &*name {
                FULL => &[],
                BASELINE => &["--peers", "^batch-"],
                _ => &["--peers"],
            };
            eprintln!("running {name}");
            let program =
                |name| Command::new(format!("{ROOT}/target/tiers/{tier}/{profile}/{name}"));
            let mut tables = output(program(BENCHES).args(arguments).args(filters))?;
            for table in
                ["peers", "interfaces", "batches"].iter().take(if name == FULL { 3 } else { 1 })
            {
                tables += &output(program(SHAPES).arg(table))?;
            }
            // Sizes are the same in every run.
            let is_wanted = |table: &&str| {
                name == FULL
                    || ["| Time", "| Geo", "| Comp", "| Over"]
                        .iter()
                        .any(|start| table.starts_with(start))
            };
            page += &format!("\n## {name}\n");
            page.extend(
                tables
                    .split_terminator("\n\n")
                    .filter(is_wanted)
                    .map(|table| format!("\n{table}\n")),
            );
        }
    }
    Ok(page)
}
