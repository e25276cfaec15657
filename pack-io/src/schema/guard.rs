//! Comparing a type with its committed schema file, in a test.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::vec::Vec;
use std::{env, format, fs};

use super::growth::Growth;
use super::samples::Trial;
use super::{Description, Direction, Report, Schema, Verdict, check, of};
use crate::{Deserialize, Serialize};

const UPDATE: &str = "PACK_IO_UPDATE_SCHEMA";

/// Fails the test unless `T` and the schema in the file at `path` can read each other.
///
/// With the environment variable `PACK_IO_UPDATE_SCHEMA=1` it writes `T`'s schema to the file
/// instead. Do that for the first version, and whenever you release one. The first time, it also
/// lists the types that can never gain a field, and those that would drop one.
///
/// Warnings pass, and are printed even where the test's output is captured.
/// To fail on them, or to accept a finding, use a [`Guard`].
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
    samples: Vec<Vec<u8>>,
}

impl Guard {
    /// Compares with the schema file at `path`, in both directions.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let (accepted, samples) = Default::default();
        Self { path: path.as_ref().into(), only: None, strict: false, accepted, samples }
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

    /// Adds a message, as the released program wrote it, to those that
    /// [`assert_with_samples`](Self::assert_with_samples) tries. Give one if `T` accepts only values
    /// of a special form, or has a `with` field that does not state its schema.
    pub fn sample(mut self, message: impl AsRef<[u8]>) -> Self {
        self.samples.push(message.as_ref().into());
        self
    }

    /// Fails the test unless `T` passes, or writes the file, as [`assert_compatible`] does.
    ///
    /// # Panics
    /// On a change that does not pass, or if the file is missing or bad.
    #[track_caller]
    pub fn assert<T: Schema + ?Sized>(&self) {
        if let Some((_, report)) = self.compatible(&of::<T>()) {
            self.show_warnings(report);
        }
    }

    /// As [`assert`](Self::assert), and also runs `T`'s own `upgrade`, `fill` and `was` conversions.
    ///
    /// It decodes messages of the old schema as `T`, encodes them again, and reads the result by the old
    /// schema. A value that has changed is a warning, with its path and an example. The messages
    /// are the same in each run: seeded ones, and those given to [`sample`](Self::sample). One that `T`
    /// refuses does not count, and it is a warning if `T` refuses them all.
    ///
    /// # Panics
    /// As [`assert`](Self::assert), or if a sample is no message of the old schema.
    ///
    /// ```no_run
    /// # #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Schema)] struct Order;
    /// pack_io::schema::Guard::new("schemas/order.json").strict().assert_with_samples::<Order>();
    /// ```
    #[track_caller]
    pub fn assert_with_samples<T: Schema + Serialize + Deserialize>(&self) {
        let new = of::<T>();
        let Some((old, mut report)) = self.compatible(&new) else { return };
        let is_readable = report.verdict(Direction::OldReadsNew) != Verdict::Misreads;
        let trial = Trial::new::<T>(&old, &new, self.only, is_readable);
        if let Err(error) = trial.run(&self.samples, &mut report) {
            panic!("cannot use a sample with {}: {error}", self.path.display());
        }
        self.show_warnings(report);
    }

    /// Returns the old schema and the report for both directions, unless it is to write the file.
    #[track_caller]
    fn compatible(&self, new: &Description) -> Option<(Description, Report)> {
        if env::var_os(UPDATE).is_some_and(|value| value == "1") {
            self.write(new);
            return None;
        }
        let shown = self.path.display();
        let old = match self.read() {
            Ok(old) => old,
            Err(error) => panic!("cannot read {shown}: {error}\nRun with {UPDATE}=1 to write it."),
        };
        let both = self.less_accepted(check(&old, new));
        let report = self.only.into_iter().fold(both.clone(), Report::only);
        assert!(
            report.is_compatible(),
            "a breaking change against {shown}:\n{report}\n\
             To accept one finding, pass its path to `Guard::accept`. To accept all, run with {UPDATE}=1."
        );
        Some((old, both))
    }

    #[track_caller]
    fn show_warnings(&self, report: Report) {
        let report = self.only.into_iter().fold(self.less_accepted(report), Report::only);
        if !report.is_lossless() {
            let text = format!("warnings against {}:\n{report}", self.path.display());
            assert!(!self.strict, "{text}\nTo accept one, pass its path to `Guard::accept`.");
            tell(&text);
        }
    }

    fn less_accepted(&self, report: Report) -> Report {
        self.accepted.iter().fold(report, |report, path| report.accept(path))
    }

    fn read(&self) -> Result<Description, String> {
        let text = fs::read_to_string(&self.path).map_err(|error| error.to_string())?;
        Description::from_json(&text).map_err(|error| error.to_string())
    }

    #[track_caller]
    fn write(&self, new: &Description) {
        let (is_first, shown) = (!self.path.exists(), self.path.display());
        let folder = self.path.parent().map_or(Ok(()), fs::create_dir_all);
        if let Err(error) = folder.and_then(|()| fs::write(&self.path, new.to_json())) {
            panic!("cannot write {shown}: {error}");
        }
        let growth = Growth::of(new);
        if is_first && !growth.is_empty() {
            tell(&format!("wrote {shown}. Before you release it:\n{growth}"));
        }
    }
}

/// Shows `text` to whoever runs the test. The harness hides what a passing test gives `eprintln!`,
/// but not what it writes to the handle.
fn tell(text: &str) {
    // A closed standard error is no reason to fail the test.
    _ = io::stderr().write_all(format!("\n{text}").as_bytes());
}
