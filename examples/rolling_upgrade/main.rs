//! A version 1 and a version 2 program send each other weather records over loopback TCP.
//!
//! ```text
//! cargo run --release --example rolling_upgrade [-- weather.csv]
//! ```
//!
//! `schema.rs` has the two versions of the message, and `peer.rs` sends, routes and checks them.

mod peer;
mod schema;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use pack_io_examples::weather::{self, Day};

use schema::{Report, ReportV1, ReportV2};

const USAGE: &str = "usage: rolling_upgrade [FILE.csv]
The file has the columns date,precipitation,temp_max,temp_min,wind,weather.
Without one, the records are made up.";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let days = match &env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => weather::made_up(50_000),
        [flag] if flag == "-h" || flag == "--help" => {
            println!("{USAGE}");
            return Ok(());
        }
        [path] => load(path.as_ref()).map_err(|error| format!("{}: {error}", path.display()))?,
        _ => return Err(USAGE.into()),
    };
    exchange::<ReportV1, ReportV2>(&days)?;
    exchange::<ReportV2, ReportV1>(&days)?;
    println!("Every record matched in both directions.");
    Ok(())
}

fn load(path: &Path) -> Result<Vec<Day>, Box<dyn Error>> {
    Ok(weather::parse_csv(&fs::read(path)?)?)
}

fn exchange<S: Report, R: Report>(days: &[Day]) -> Result<(), peer::PeerError> {
    let (received, elapsed) = peer::transfer::<S, R>(days)?;
    let per_second = |amount: usize| amount as f64 / elapsed.as_secs_f64();
    println!(
        "version {} -> version {}: {} records, {} bytes, {:.0} records/s ({:.1} MB/s)",
        S::VERSION,
        R::VERSION,
        days.len(),
        received.bytes,
        per_second(days.len()),
        per_second(received.bytes) / 1e6,
    );
    for (version, count) in received.by_version {
        let route = match version.cmp(&R::VERSION) {
            std::cmp::Ordering::Less => "newer fields took their defaults",
            std::cmp::Ordering::Equal => "read in full",
            std::cmp::Ordering::Greater => "unknown fields were skipped",
        };
        println!("  {count} routed as version {version}: {route}");
    }
    Ok(())
}
