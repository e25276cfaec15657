//! Comparing a type with its committed schema file, in a test.

use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::vec::Vec;
use std::{env, eprintln, fs};

use super::{Description, Direction, Report, Schema, check, of};

const UPDATE: &str = "PACK_IO_UPDATE_SCHEMA";

/// Fails the test unless `T` and the schema in the file at `path` can read each other.
///
/// With the environment variable `PACK_IO_UPDATE_SCHEMA=1` it writes `T`'s schema to the file
/// instead. Do that for the first version, and whenever you release one.
///
/// Warnings are printed but pass. To fail on them, or to accept a finding, use a [`Guard`].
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
    Guard::new(path).assert::<T>();
}

/// As [`assert_compatible`], for data that only new programs read, such as a store.
///
/// # Panics
/// If `T` cannot read what the file describes, or the file is missing or bad.
#[track_caller]
pub fn assert_reads_old<T: Schema + ?Sized>(path: impl AsRef<Path>) {
    Guard::new(path).only(Direction::NewReadsOld).assert::<T>();
}

/// [`assert_compatible`] with options.
///
/// ```no_run
/// # #[derive(pack_io::Schema)] struct Order;
/// use pack_io::schema::Guard;
///
/// Guard::new("schemas/order.json").strict().accept("Order.total").assert::<Order>();
/// ```
#[derive(Debug, Clone)]
#[must_use = "nothing is checked until `assert` is called"]
pub struct Guard {
    path: PathBuf,
    only: Option<Direction>,
    strict: bool,
    accepted: Vec<String>,
}

impl Guard {
    /// Compares with the schema file at `path`, in both directions.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().into(), only: None, strict: false, accepted: Vec::new() }
    }

    /// Checks one direction.
    pub fn only(self, direction: Direction) -> Self {
        Self { only: Some(direction), ..self }
    }

    /// Fails on warnings too.
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
    }

    /// Sets aside what is found at `path`, as [`Report::accept`] does.
    pub fn accept(mut self, path: &str) -> Self {
        self.accepted.push(path.into());
        self
    }

    /// Fails the test unless `T` passes, or writes the file, as [`assert_compatible`] does.
    ///
    /// # Panics
    /// On a change that does not pass, or if the file is missing or bad.
    #[track_caller]
    pub fn assert<T: Schema + ?Sized>(&self) {
        let (new, shown) = (of::<T>(), self.path.display());
        if env::var_os(UPDATE).is_some_and(|value| value == "1") {
            let folder = self.path.parent().map_or(Ok(()), fs::create_dir_all);
            if let Err(error) = folder.and_then(|()| fs::write(&self.path, new.to_json())) {
                panic!("cannot write {shown}: {error}");
            }
            return;
        }
        let report = match self.report(&new) {
            Ok(report) => report,
            Err(error) => panic!("cannot read {shown}: {error}\nRun with {UPDATE}=1 to write it."),
        };
        assert!(
            report.is_compatible(),
            "a breaking change against {shown}:\n{report}\n\
             To accept one finding, pass its path to `Guard::accept`. To accept all, run with {UPDATE}=1."
        );
        if !report.is_lossless() {
            assert!(
                !self.strict,
                "warnings against {shown}:\n{report}\nTo accept one, pass its path to `Guard::accept`."
            );
            eprintln!("warnings against {shown}:\n{report}");
        }
    }

    fn report(&self, new: &Description) -> Result<Report, String> {
        let text = fs::read_to_string(&self.path).map_err(|error| error.to_string())?;
        let old = Description::from_json(&text).map_err(|error| error.to_string())?;
        let report = self.only.into_iter().fold(check(&old, new), Report::only);
        Ok(self.accepted.iter().fold(report, |report, path| report.accept(path)))
    }
}
