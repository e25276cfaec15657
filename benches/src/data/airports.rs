//! Real records, from a CSV file of airports such as the one in the vega_datasets package.

use std::error::Error;
use std::sync::OnceLock;

use pack_io_examples::table::{self, Cell, TableError};

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    pub struct Airport {
        iata: String,
        name: String,
        city: String,
        state: String,
        country: String,
        latitude: f64,
        longitude: f64,
    }
}

static LOADED: OnceLock<Vec<Airport>> = OnceLock::new();

/// Reads the file at `path` for the airport rows.
///
/// # Errors
///
/// If the file cannot be read, or a line is not an airport.
pub fn load(path: &str) -> Result<(), Box<dyn Error>> {
    let columns = ["iata", "name", "city", "state", "country", "latitude", "longitude"];
    let airport = |[iata, name, city, state, country, latitude, longitude]: [Cell; 7]| {
        let (latitude, longitude) = (latitude.number()?, longitude.number()?);
        let [iata, name, city, state, country] =
            [iata, name, city, state, country].map(|cell| cell.text);
        Ok(Airport { iata, name, city, state, country, latitude, longitude })
    };
    let records = table::read(&std::fs::read(path)?, columns)?.into_iter().map(airport);
    let airports = records.collect::<Result<_, TableError>>()?;
    LOADED.set(airports).map_err(|_| "airports are loaded already".into())
}

pub fn loaded() -> Vec<Airport> {
    LOADED.get().expect("airports are loaded before their rows are built").clone()
}
