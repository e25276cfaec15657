//! Stores airports and hourly temperatures as batches, and prints their sizes beside the native ones.
//!
//! `cargo run --example batches -- airports.csv seattle-temps.csv`
//!
//! Both files are in the Python package vega_datasets.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::ExitCode;

use pack_io::{Batch, Deserialize, Serialize, batch};
use pack_io_examples::table::{self, Cell, TableError};

#[derive(Serialize, Deserialize, Batch, PartialEq)]
#[pack_io(version = 1)]
struct Airport {
    iata: String,
    name: String,
    city: String,
    state: String,
    country: String,
    position: (f64, f64),
}

#[derive(Serialize, Deserialize, Batch, PartialEq)]
#[pack_io(version = 1)]
struct Reading {
    second: i64,
    temp: f32,
}

fn airports(csv: &[u8]) -> Result<Vec<Airport>, TableError> {
    let columns = ["iata", "name", "city", "state", "country", "latitude", "longitude"];
    let airport = |[texts @ .., latitude, longitude]: [Cell; 7]| {
        let [iata, name, city, state, country] = texts.map(|cell| cell.text);
        Ok(Airport {
            iata,
            name,
            city,
            state,
            country,
            position: (latitude.number()?, longitude.number()?),
        })
    };
    table::read(csv, columns)?.into_iter().map(airport).collect()
}

fn readings(csv: &[u8]) -> Result<Vec<Reading>, TableError> {
    let reading =
        |[date, temp]: [Cell; 2]| Ok(Reading { second: date.second()?, temp: temp.number()? });
    table::read(csv, ["date", "temp"])?.into_iter().map(reading).collect()
}

/// Stores `rows` in a temporary file and reads them back. Returns their native size, and the file's.
fn store<T: Serialize + Deserialize + Batch + PartialEq>(
    rows: &[T],
) -> Result<[usize; 2], Box<dyn Error>> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, batch::encode(rows)?)?;
    let stored = fs::read(&file)?;
    assert!(batch::decode::<Vec<T>>(&stored)? == rows);
    Ok([pack_io::encoded_len(rows)?, stored.len()])
}

fn report<T: Serialize + Deserialize + Batch + PartialEq>(
    path: &Path,
    parse: fn(&[u8]) -> Result<Vec<T>, TableError>,
) -> Result<(), String> {
    let print = || -> Result<(), Box<dyn Error>> {
        let rows = parse(&fs::read(path)?)?;
        let [native, batch] = store(&rows)?;
        println!(
            "{}: {} rows take {native} bytes natively, and {batch} as a batch",
            path.display(),
            rows.len()
        );
        Ok(())
    };
    print().map_err(|error| format!("{}: {error}", path.display()))
}

fn main() -> ExitCode {
    let result = match &Vec::from_iter(std::env::args_os().skip(1))[..] {
        [first, second] => {
            report(first.as_ref(), airports).and_then(|()| report(second.as_ref(), readings))
        }
        _ => Err("give two files: airports.csv seattle-temps.csv".into()),
    };
    result
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn both_kinds_of_row_shrink() {
    let lines = |header: &str, line: fn(u32) -> String| {
        [header.to_owned()].into_iter().chain((0..24).map(line)).collect::<String>()
    };
    let hours = lines("date,temp\n", |hour| format!("2010/01/01 {hour}:00,39.{}\n", hour % 2));
    let fields = lines("iata,name,city,state,country,latitude,longitude\n", |at| {
        format!("A{at},Field {at},Town,WA,USA,47.{at},-122.{at}\n")
    });
    for sizes in
        [store(&readings(hours.as_bytes()).unwrap()), store(&airports(fields.as_bytes()).unwrap())]
    {
        let [native, batch] = sizes.unwrap();
        assert!(batch * 4 < native * 3, "{batch} of {native}");
    }
}
