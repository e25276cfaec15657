//! Comparing a type with its committed schema file, in a test.

use std::path::Path;
use std::{env, format, fs};

use super::{Description, Direction, Schema, check, of};

const UPDATE: &str = "PACK_IO_UPDATE_SCHEMA";

/// Fails the test unless `T` and the schema in the file at `path` can read each other.
///
/// With the environment variable `PACK_IO_UPDATE_SCHEMA=1` it writes `T`'s schema to the file
/// instead. Do that for the first version, and whenever you release one.
///
/// # Panics
/// On a breaking change, or if the file is missing or bad.
///
/// ```no_run
/// # #[derive(pack_io::Schema)] struct Order;
/// pack_io::schema::assert_compatible::<Order>("schemas/order.json");
/// ```
#[track_caller]
pub fn assert_compatible<T: Schema + ?Sized>(path: impl AsRef<Path>) {
    guard(&of::<T>(), path.as_ref(), None);
}

/// As [`assert_compatible`], for data that only new programs read, such as a store.
///
/// # Panics
/// If `T` cannot read what the file describes, or the file is missing or bad.
#[track_caller]
pub fn assert_reads_old<T: Schema + ?Sized>(path: impl AsRef<Path>) {
    guard(&of::<T>(), path.as_ref(), Some(Direction::NewReadsOld));
}

#[track_caller]
fn guard(new: &Description, path: &Path, only: Option<Direction>) {
    let shown = path.display();
    if env::var_os(UPDATE).is_some_and(|value| value == "1") {
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        if let Err(error) = folder.and_then(|()| fs::write(path, new.to_json())) {
            panic!("cannot write {shown}: {error}");
        }
        return;
    }
    let text = fs::read_to_string(path).map_err(|error| format!("{error}"));
    let old = match text
        .and_then(|text| Description::from_json(&text).map_err(|error| format!("{error}")))
    {
        Ok(old) => old,
        Err(error) => panic!("cannot read {shown}: {error}\nRun with {UPDATE}=1 to write it."),
    };
    let report = check(&old, new);
    let report = match only {
        Some(direction) => report.only(direction),
        None => report,
    };
    assert!(
        report.is_compatible(),
        "a breaking change against {shown}:\n{report}\nTo accept it, run with {UPDATE}=1."
    );
}
