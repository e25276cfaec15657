//! Prints the benchmark table, or spins one entrant for a profiler.

use std::process::ExitCode;
use std::time::Duration;

use pack_io_benches::{
    AIRPORT_ROWS, Case, Kind, Row, TEMPERATURE_ROWS, Table, load_airports, load_temperatures,
    measure, settle_allocator, spin,
};

const USAGE: &str = "\
Usage: pack-io-benches [OPTIONS] [FILTER]...

Times the rows whose names contain any FILTER, or else all rows, and prints Markdown tables.
A FILTER that starts with ^ matches only at the start of a name.

Options:
  --peers         Time the rows that are held against bitcode, wincode, rkyv and postcard,
                  and those that a FILTER names
  --spin ENTRANT  Run one entrant alone on each row, for a profiler (pack-io, postcard:slice, ...)
  --repeat N      With --spin: run exactly N times, for counting instructions
  --seconds N     Time for the whole table (default: 1 a row, at least 3) or each spin (3)
  --airports CSV  Add rows for real records: iata, name, city, state, country, latitude, longitude
  --temperatures CSV
                  Add rows for real records: date, temp
  --list          Print the names of the rows
  -h, --help      Print this text";

#[derive(Default)]
struct Options {
    filters: Vec<String>,
    spin: Option<String>,
    repeat: Option<u64>,
    budget: Option<Duration>,
    airports: Option<String>,
    temperatures: Option<String>,
    peers: bool,
    list: bool,
    help: bool,
}

impl Options {
    fn parse(mut args: impl Iterator<Item = String>) -> Result<Self, String> {
        let mut options = Self::default();
        while let Some(arg) = args.next() {
            let mut value = || args.next().ok_or_else(|| format!("{arg} needs a value"));
            match arg.as_str() {
                "--spin" => options.spin = Some(value()?),
                "--repeat" => {
                    options.repeat = Some(value()?.parse().map_err(|_| "--repeat needs a count")?);
                }
                "--seconds" => options.budget = Some(parse_seconds(&value()?)?),
                "--airports" => options.airports = Some(value()?),
                "--temperatures" => options.temperatures = Some(value()?),
                "--peers" => options.peers = true,
                "--list" => options.list = true,
                "-h" | "--help" => options.help = true,
                _ if arg.starts_with('-') => return Err(format!("unknown option {arg}")),
                _ => options.filters.push(arg),
            }
        }
        Ok(options)
    }

    fn selects(&self, row: &Row) -> bool {
        let matches = |part: &String| match part.strip_prefix('^') {
            Some(start) => row.name.starts_with(start),
            None => row.name.contains(part),
        };
        let is_beside_peers = !matches!(row.kind, Kind::Against(_));
        (if self.peers { is_beside_peers } else { self.filters.is_empty() })
            || self.filters.iter().any(matches)
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| format!("`{text}` is not a number of seconds"))
}

fn main() -> ExitCode {
    match Options::parse(std::env::args().skip(1)).and_then(|options| run(&options)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}\n\n{USAGE}");
            ExitCode::from(2)
        }
    }
}

fn run(options: &Options) -> Result<(), String> {
    if options.help {
        println!("{USAGE}");
        return Ok(());
    }
    let mut rows: Vec<&Row> = pack_io_benches::rows().collect();
    if let Some(path) = &options.airports {
        load_airports(path).map_err(|error| format!("{path}: {error}"))?;
        rows.extend(AIRPORT_ROWS);
    }
    if let Some(path) = &options.temperatures {
        load_temperatures(path).map_err(|error| format!("{path}: {error}"))?;
        rows.extend(TEMPERATURE_ROWS);
    }
    rows.retain(|row| options.selects(row));
    if rows.is_empty() {
        return Err("no row matches the filter".to_owned());
    }
    if options.list {
        rows.iter().for_each(|row| println!("{}", row.name));
        return Ok(());
    }
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build; use --release or --profile release-lto");
    }
    if let Some(name) = &options.spin {
        return spin_rows(&rows, name, options);
    }
    let default_budget = Duration::from_secs(rows.len().max(3) as u64);
    let results = measure(&rows, options.budget.unwrap_or(default_budget));
    print!("{}", Table(&results));
    Ok(())
}

fn spin_rows(rows: &[&Row], name: &str, options: &Options) -> Result<(), String> {
    settle_allocator();
    let is_named = |case: &Case| case.entrant.name() == name || case.label() == name;
    let mut found = false;
    for row in rows {
        for mut case in row.cases().into_iter().filter(is_named) {
            found = true;
            let label = case.label();
            let nanos = match options.repeat {
                Some(count) => {
                    case.time(count).as_nanos() as f64 / count as f64 / case.values as f64
                }
                None => spin(case, options.budget.unwrap_or(Duration::from_secs(3))).nanos,
            };
            println!("{} {label}: {nanos:.1} ns", row.name);
        }
    }
    if found { Ok(()) } else { Err(format!("no selected row has an entrant named `{name}`")) }
}
