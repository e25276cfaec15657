//! Runs the benchmark on every CPU tier, with LTO and without, and puts the figures in the docs.
//!
//! The runs go to `docs/benchmarks.md`. The tables in `docs/performance.md` and the chart are made from
//! that page, which `--no-run` does alone. Other arguments, such as `--airports`, go to the benchmark.

mod chart;
mod page;
mod runs;
mod summary;

use std::error::Error;
use std::fs;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn path(name: &str) -> String {
    format!("{ROOT}/docs/{name}")
}

/// Returns the files that are made from the runs, each with its name.
fn derived() -> Result<[(&'static str, String); 2]> {
    let runs = fs::read_to_string(path("benchmarks.md"))?;
    let page = summary::fill(&fs::read_to_string(path("performance.md"))?, &runs)?;
    Ok([("performance.svg", chart::draw(&page)?), ("performance.md", page)])
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments != ["--no-run"] {
        fs::write(path("benchmarks.md"), runs::measure(&arguments)?)?;
    }
    derived()?.into_iter().try_for_each(|(name, text)| Ok(fs::write(path(name), text)?))
}

#[test]
fn the_docs_show_the_recorded_runs() {
    for (name, text) in derived().unwrap() {
        let is_current = fs::read_to_string(path(name)).unwrap().lines().eq(text.lines());
        assert!(is_current, "{name} is out of date: run `cargo run --bin report -- --no-run`");
    }
}
