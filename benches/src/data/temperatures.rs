//! Real records, from a CSV file of temperatures such as the one in the vega_datasets package.

use std::error::Error;
use std::sync::OnceLock;

use pack_io_examples::date::Date;
use pack_io_examples::table::{self, Cell, TableError};

use super::tables::batch;

batch! {
    Temperatures of Reading "Reading" {
        #[columnar(strategy = "DeltaOfDelta")]
        second: i64,
        temp: f32,
    }
    |row| row.second as u64 ^ u64::from(row.temp.to_bits())
}

static LOADED: OnceLock<Temperatures> = OnceLock::new();

/// Reads the file at `path` for the temperature rows.
///
/// # Errors
///
/// If the file cannot be read, or a line is not a time and a temperature.
pub fn load(path: &str) -> Result<(), Box<dyn Error>> {
    let table = parse(&std::fs::read(path)?)?;
    LOADED.set(table).map_err(|_| "temperatures are loaded already".into())
}

pub fn loaded() -> Temperatures {
    LOADED.get().expect("temperatures are loaded before their rows are built").clone()
}

fn parse(bytes: &[u8]) -> Result<Temperatures, TableError> {
    let reading = |[date, temp]: [Cell; 2]| {
        let expected = "a year-first date and a 24-hour time, such as 2010-01-31 23:00";
        let second = unix_time(&date.text).ok_or_else(|| date.invalid(expected))?;
        Ok(Reading { second, temp: temp.number()? })
    };
    let rows = table::read(bytes, ["date", "temp"])?.into_iter().map(reading);
    Ok(Temperatures { rows: rows.collect::<Result<_, TableError>>()? })
}

/// Reads a date and a time of day as UTC. The seconds, or the whole time, may be left out.
fn unix_time(text: &str) -> Option<i64> {
    let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, "0:0"));
    let time = time.trim().trim_end_matches('Z');
    let time = match time.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
        _ => time,
    };
    let parts: Vec<u8> = time.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let [hour, minute, second] = match parts[..] {
        [hour @ ..24, minute @ ..60] => [hour, minute, 0],
        [hour @ ..24, minute @ ..60, second @ ..60] => [hour, minute, second],
        _ => return None,
    }
    .map(i64::from);
    Some(((unix_day(Date::parse(date)?) * 24 + hour) * 60 + minute) * 60 + second)
}

/// Counts in years that start in March, so that a leap day is the last of its year.
fn unix_day(date: Date) -> i64 {
    let year = i64::from(date.year) - i64::from(date.month < 3);
    let month = (i64::from(date.month) + 9) % 12;
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 + i64::from(date.day) - 719_469
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_seconds_since_1970() {
        assert_eq!(unix_time("1970-01-01"), Some(0));
        assert_eq!(unix_time("2010/01/01 01:00"), Some(1_262_307_600));
        assert_eq!(unix_time("2000-03-01T00:00:59.000Z"), Some(951_868_859));
    }

    #[test]
    fn a_bad_record_names_its_line() {
        for record in ["2010/01/01 24:00,1", "01/02/2010 00:00,1", "2010/01/01 01:00,warm"] {
            let file = format!("date,temp\n2010/01/01 00:00,39.4\n{record}\n");
            let message = parse(file.as_bytes()).unwrap_err().to_string();
            assert!(message.starts_with("line 3: "), "{message}");
        }
    }
}
