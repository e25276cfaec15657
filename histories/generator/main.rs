//! Writes the Rust source of made-up histories of a type, for the tests to compile.
//!
//! `HISTORIES=100..200` chooses the seeds.

mod history;
mod recipes;
mod source;

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=HISTORIES");
    let seeds = env::var("HISTORIES").unwrap_or_else(|_| "0..20".into());
    let (first, end) = seeds.split_once("..").ok_or("HISTORIES must be a range, such as 0..100")?;
    let histories: Vec<_> = (first.parse()?..end.parse()?).map(recipes::history).collect();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("histories.rs"), source::of(&histories))?)
}
