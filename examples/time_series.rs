//! Stores a table of readings by column, and scans it without building the rows again.
//!
//! `cargo run --example time_series`

use pack_io::columnar::{self, Row, Table};
use pack_io::{Result, Serialize};

/// `Serialize` is here only to compare sizes with the row-by-row layout.
#[derive(Debug, PartialEq, Row, Serialize)]
struct Reading<'a> {
    /// An even step takes one bit a row.
    #[columnar(strategy = "DeltaOfDelta")]
    second: i64,
    /// Stored once for each run, and borrowed from the input when read.
    #[columnar(strategy = "Rle")]
    room: &'a str,
    /// Tenths of a degree, since differences of integers are small and repeat.
    #[columnar(strategy = "DeltaRle")]
    tenths: i16,
    #[columnar(strategy = "BoolRle")]
    heating: bool,
}

#[derive(Debug, PartialEq, Table)]
struct Readings<'a> {
    building: &'a str,
    #[columnar(class = "vec", iter)]
    readings: Vec<Reading<'a>>,
}

/// A day of readings, one a minute from each room. The heating is on every other hour.
fn one_day() -> Readings<'static> {
    let day = |(room, lowest): (&'static str, i16)| {
        (0..24 * 60).map(move |minute: i16| Reading {
            second: 1_700_000_000 + 60 * i64::from(minute),
            room,
            tenths: lowest + (60 - (minute % 120 - 60).abs()) / 5,
            heating: minute % 120 < 60,
        })
    };
    let rooms = [("cellar", 120), ("kitchen", 205), ("attic", 170)];
    Readings { building: "mill", readings: rooms.into_iter().flat_map(day).collect() }
}

/// Holds two readings at a time and allocates nothing, however long the table is.
fn warmest(bytes: &[u8]) -> Result<Option<Reading<'_>>> {
    let mut warmest: Option<Reading<'_>> = None;
    for reading in columnar::iter_from_bytes::<Readings<'_>>(bytes)?.readings {
        let reading = reading?;
        if warmest.as_ref().is_none_or(|best| reading.tenths > best.tenths) {
            warmest = Some(reading);
        }
    }
    Ok(warmest)
}

fn main() -> Result<()> {
    let table = one_day();
    let bytes = columnar::to_vec(&table)?;
    println!("{} readings from the {}", table.readings.len(), table.building);
    println!("{:>6} bytes by column", bytes.len());
    println!("{:>6} bytes as native rows", pack_io::encoded_len(&table.readings)?);
    if let Some(Reading { room, tenths, second, .. }) = warmest(&bytes)? {
        println!("warmest: the {room}, {:.1} °C at {second}", f32::from(tenths) / 10.0);
    }
    Ok(())
}

#[test]
fn columns_are_small_and_lose_nothing() {
    let table = one_day();
    let bytes = columnar::to_vec(&table).unwrap();
    assert!(bytes.len() * 10 < pack_io::encoded_len(&table.readings).unwrap());
    assert_eq!(columnar::from_bytes(&bytes), Ok(table));

    let expected = Reading { second: 1_700_003_600, room: "kitchen", tenths: 217, heating: false };
    assert_eq!(warmest(&bytes), Ok(Some(expected)));
}
