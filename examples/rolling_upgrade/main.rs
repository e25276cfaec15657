//! Weather records go from a new program through an old relay to a new one, over loopback TCP.
//! The relay edits a field whose type the new programs have changed.
//!
//! ```text
//! cargo run --release --example rolling_upgrade [-- weather.csv]
//! ```
//!
//! `schema.rs` has the two versions of the message, and `peer.rs` sends, relays and checks them.

mod peer;
mod schema;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use pack_io_examples::weather::{self, Day};

use schema::{ReportV1, ReportV2};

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
    let (count, edits) = (days.len(), days.iter().filter(|day| peer::is_mislabelled(day)).count());
    peer::transfer::<ReportV2>(&days)?;
    println!("version 2 -> version 1 relay -> version 2: every value of {count} records arrived");
    peer::transfer::<ReportV1>(&days)?;
    println!("version 1 -> version 1 relay -> version 2: every value of {count} records arrived");
    println!("both times the relay set the weather of {edits} to rain, and every edit arrived");
    Ok(())
}

fn load(path: &Path) -> Result<Vec<Day>, Box<dyn Error>> {
    Ok(weather::parse_csv(&fs::read(path)?)?)
}
