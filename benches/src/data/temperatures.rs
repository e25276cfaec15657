//! Real records, from a CSV file of temperatures such as the one in the vega_datasets package.

use std::error::Error;
use std::sync::OnceLock;

use pack_io_examples::table::{self, Cell, TableError};

use super::tables::table;

table! {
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
    let reading =
        |[date, temp]: [Cell; 2]| Ok(Reading { second: date.second()?, temp: temp.number()? });
    let rows = table::read(bytes, ["date", "temp"])?.into_iter().map(reading);
    Ok(Temperatures { rows: rows.collect::<Result<_, TableError>>()? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_record_names_its_line() {
        for record in ["2010/01/01 24:00,1", "01/02/2010 00:00,1", "2010/01/01 01:00,warm"] {
            let file = format!("date,temp\n2010/01/01 00:00,39.4\n{record}\n");
            let message = parse(file.as_bytes()).unwrap_err().to_string();
            assert!(message.starts_with("line 3: "), "{message}");
        }
    }
}
