//! Comparing a type with its committed schema file, in a test.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::sync::Mutex;
use std::vec::Vec;
use std::{env, format, fs};

use super::growth::Growth;
use super::samples::Trial;
use super::{Description, Direction, Report, Schema, Verdict, check, of};
use crate::{Deserialize, Serialize};

const UPDATE: &str = "PACK_IO_UPDATE_SCHEMA";

/// Fails the test unless `T` and the schema in the file at `path` can read each other, and lose nothing.
///
/// With the environment variable `PACK_IO_UPDATE_SCHEMA=1`, a test that passes also writes `T`'s schema
/// to the file. Do that for the first version, and whenever you release one. The first time, it
/// lists the types that can never gain a field, and those that would drop one.
/// `PACK_IO_UPDATE_SCHEMA=force` writes the file with no check.
///
/// A part that the check cannot see into gives a warning, which is printed even where the test's
/// output is captured. To accept a finding or a warning, use a [`Guard`].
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
/// Guard::new("schemas/order.json").accept("Order.total: u32 to u64").assert::<Order>();
/// ```
#[derive(Debug, Clone)]
#[must_use = "nothing is checked until `assert` is called"]
pub struct Guard {
    path: PathBuf,
    only: Option<Direction>,
    has_relays: bool,
    accepted: Vec<String>,
    samples: Vec<Vec<u8>>,
}

impl Guard {
    /// Compares with the schema file at `path`, in both directions.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let (accepted, samples) = Default::default();
        Self { path: path.as_ref().into(), only: None, has_relays: true, accepted, samples }
    }

    /// Checks one direction.
    pub fn only(self, direction: Direction) -> Self {
        Self { only: Some(direction), ..self }
    }

    /// States that no old program passes messages on, as [`Report::without_relays`] does.
    pub fn without_relays(self) -> Self {
        Self { has_relays: false, ..self }
    }

    /// Sets aside the finding or warning with this `name`, which the failing test prints.
    pub fn accept(mut self, name: &str) -> Self {
        self.accepted.push(name.into());
        self
    }

    /// Adds a message, as the released program wrote it, to those that
    /// [`assert_with_samples`](Self::assert_with_samples) tries. Give one if `T` accepts only values
    /// of a special form, or has a `with` field that does not state its schema.
    pub fn sample(mut self, message: impl AsRef<[u8]>) -> Self {
        self.samples.push(message.as_ref().into());
        self
    }

    /// Fails the test unless `T` passes, and writes the file on request, as [`assert_compatible`] does.
    ///
    /// # Panics
    /// On a change that does not pass, or if the file is missing or bad.
    #[track_caller]
    pub fn assert<T: Schema + ?Sized>(&self) {
        let new = of::<T>();
        if let Some(old) = self.released() {
            self.expect_pass(&check(&old, &new));
        }
        self.update(&new);
    }

    /// As [`assert`](Self::assert), and also runs `T`'s own `upgrade`, `fill` and `was` conversions.
    ///
    /// It decodes messages of the old schema as `T`, encodes them again, and reads the result by the old
    /// schema. A value that has changed fails the test, with its path and an example. The messages
    /// are the same in each run: seeded ones, and those given to [`sample`](Self::sample). One that `T`
    /// refuses does not count, and the test fails if `T` refuses them all.
    ///
    /// # Panics
    /// As [`assert`](Self::assert), or if a sample is no message of the old schema.
    ///
    /// ```no_run
    /// # #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Schema)] struct Order;
    /// pack_io::schema::Guard::new("schemas/order.json").assert_with_samples::<Order>();
    /// ```
    #[track_caller]
    pub fn assert_with_samples<T: Schema + Serialize + Deserialize>(&self) {
        let new = of::<T>();
        if let Some(old) = self.released() {
            let mut report = check(&old, &new);
            // Samples that the two sides misread would only bury the cause.
            let findings = self.remaining(&report);
            if findings.findings().iter().all(|finding| finding.verdict < Verdict::Misreads) {
                let is_readable = report.verdict(Direction::OldReadsNew) != Verdict::Misreads;
                let trial = Trial::new::<T>(&old, &new, self.only, is_readable);
                if let Err(error) = trial.run(&self.samples, &mut report) {
                    panic!("cannot use a sample with {}: {error}", self.path.display());
                }
            }
            self.expect_pass(&report);
        }
        self.update(&new);
    }

    /// Returns the schema in the file, unless the file is to be written with no check.
    #[track_caller]
    fn released(&self) -> Option<Description> {
        let shown = self.path.display();
        let text = match (lock(|| fs::read_to_string(&self.path)), Update::requested()) {
            (_, Some(Update::Forced)) => return None,
            (Err(error), update) if error.kind() == io::ErrorKind::NotFound => {
                assert!(
                    update.is_some(),
                    "cannot read {shown}: {error}\nRun with {UPDATE}=1 to write it."
                );
                return None;
            }
            (text, _) => text.map_err(|error| error.to_string()),
        };
        match text.and_then(|text| Description::from_json(&text).map_err(|error| error.to_string()))
        {
            Ok(old) => Some(old),
            Err(error) => panic!(
                "cannot read {shown}: {error}\nRestore the released file, or run with {UPDATE}=force to replace it with no check."
            ),
        }
    }

    /// Returns what the options leave of `report`.
    fn remaining(&self, report: &Report) -> Report {
        let report = self.only.into_iter().fold(report.clone(), Report::only);
        let report = if self.has_relays { report } else { report.without_relays() };
        self.accepted.iter().fold(report, |report, name| report.accept(name))
    }

    #[track_caller]
    fn expect_pass(&self, report: &Report) {
        let (report, shown) = (self.remaining(report), self.path.display());
        assert!(
            report.is_compatible(),
            "a breaking change against {shown}:\n{report}\n\
             To accept a finding, pass the text in quotes to `Guard::accept`. If nothing has been released \
             or stored yet, run with {UPDATE}=force."
        );
        if !report.is_lossless() {
            tell(&format!("warnings against {shown}:\n{report}"));
        }
    }

    #[track_caller]
    fn update(&self, new: &Description) {
        if Update::requested().is_none() {
            return;
        }
        let (is_first, shown) = (!self.path.exists(), self.path.display());
        let folder = self.path.parent().map_or(Ok(()), fs::create_dir_all);
        if let Err(error) = folder.and_then(|()| lock(|| fs::write(&self.path, new.to_json()))) {
            panic!("cannot write {shown}: {error}");
        }
        let growth = Growth::of(new);
        if is_first && !growth.is_empty() {
            tell(&format!("wrote {shown}. Before you release it:\n{growth}"));
        }
    }
}

/// How the environment asks for the schema file to be written.
enum Update {
    Checked,
    Forced,
}

impl Update {
    fn requested() -> Option<Self> {
        match env::var(UPDATE).as_deref() {
            Ok("1") => Some(Self::Checked),
            Ok("force") => Some(Self::Forced),
            _ => None,
        }
    }
}

/// Keeps a test from reading a schema file while another test of the same program writes it.
fn lock<T>(access: impl FnOnce() -> T) -> T {
    static FILES: Mutex<()> = Mutex::new(());
    let _held = FILES.lock();
    access()
}

/// Shows `text` to whoever runs the test. The harness hides what a passing test gives `eprintln!`,
/// but not what it writes to the handle.
fn tell(text: &str) {
    // A closed standard error is no reason to fail the test.
    _ = io::stderr().write_all(format!("\n{text}").as_bytes());
}
