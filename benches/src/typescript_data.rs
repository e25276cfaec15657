//! Writes the schema and the bytes of four data sets into a folder, for the benchmark in `typescript/bench`.

use std::error::Error;
use std::fs;
use std::path::Path;

use pack_io::{Schema, Serialize};

/// The library's data, with only the derives that this needs.
#[allow(dead_code)]
mod data {
    macro_rules! for_every_entrant {
        (#![derive $peer:tt] $($item:item)*) => {$(
            #[derive(Clone, PartialEq, pack_io::Serialize, pack_io::Schema, rkyv::Archive)]
            $item
        )*};
    }

    pub mod logs;
    pub mod message;
    pub mod records;
    pub mod units;
}

fn save<T: Schema + Serialize>(path: &Path, value: &T) -> Result<(), Box<dyn Error>> {
    fs::write(path.with_extension("json"), pack_io::schema::of::<T>().to_json())?;
    Ok(fs::write(path.with_extension("bin"), pack_io::encode(value)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).ok_or("give a folder")?;
    let path = |name: &str| Path::new(&folder).join(name);
    save(&path("logs"), &data::logs::generate(10_000))?;
    save(&path("records"), &data::records::generate(1_000))?;
    save(&path("units"), &data::units::generate(1_000))?;
    save(&path("message"), &data::message::generate())
}
