//! What a check finds.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

/// Which program reads whose bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The new program reads what the old one wrote, as from a store.
    NewReadsOld,
    /// The old program reads what the new one writes, as during a rolling upgrade.
    OldReadsNew,
}

/// The worst that can happen to a message, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// Every message decodes, and nothing is lost.
    Safe,
    /// Every message decodes, but a value or an edit can be lost.
    Loses,
    /// Some messages may fail with an error, and the rest decode rightly.
    Fails,
    /// Some messages may decode to wrong values with no error.
    Misreads,
}

/// One difference between two schemas, as it affects one direction.
#[non_exhaustive]
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    /// The direction.
    pub direction: Direction,
    /// What it does to messages. A safe finding is a note, such as that of a new variant.
    pub verdict: Verdict,
    /// Where it is in the reader's type, such as `Order.lines[].sku`.
    pub path: String,
    /// What [`Report::accept`] calls it: the path and the change, such as `Order.limit: u32 to u64`.
    pub name: String,
    /// What changed.
    pub problem: String,
    /// How to mend it.
    pub advice: String,
    pub(crate) is_about_relays: bool,
}

impl Finding {
    /// A misread says so in its name, so that accepting a harmless form of a change never covers it.
    pub(crate) fn new(
        direction: Direction,
        verdict: Verdict,
        path: &str,
        change: &str,
        problem: String,
        advice: String,
    ) -> Self {
        let name = match verdict {
            Verdict::Misreads => format!("{path}: {change}, misread"),
            _ => format!("{path}: {change}"),
        };
        Self {
            direction,
            verdict,
            path: path.into(),
            name,
            problem,
            advice,
            is_about_relays: false,
        }
    }
}

/// A part that the check cannot see into.
#[non_exhaustive]
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    /// The direction.
    pub direction: Direction,
    /// Where it is in the reader's type.
    pub path: String,
    /// What [`Report::accept`] calls it, such as `Order.id: not checked`.
    pub name: String,
    /// Why it was not checked.
    pub problem: String,
    /// How to mend it.
    pub advice: String,
}

/// The result of [`check`](super::check).
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use = "a breaking change is only reported here"]
pub struct Report {
    pub(super) directions: Vec<Direction>,
    pub(super) findings: Vec<Finding>,
    pub(super) warnings: Vec<Warning>,
    pub(super) unchecked: Vec<(Direction, String)>,
}

impl Report {
    /// Returns the findings, by direction.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Returns the warnings, by direction.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns the worst verdict for `direction`.
    pub fn verdict(&self, direction: Direction) -> Verdict {
        let findings = self.findings.iter().filter(|finding| finding.direction == direction);
        findings.map(|finding| finding.verdict).max().unwrap_or(Verdict::Safe)
    }

    /// Returns the paths of the parts that the verdict for `direction` does not cover, such as a
    /// `with` field. Accepting its warning leaves the path here.
    pub fn unchecked(&self, direction: Direction) -> impl Iterator<Item = &str> {
        self.unchecked.iter().filter(move |(own, _)| *own == direction).map(|(_, path)| &**path)
    }

    /// Adds `findings` that the schemas alone do not give.
    #[cfg(feature = "std")]
    pub(crate) fn extend(&mut self, findings: impl Iterator<Item = Finding>) {
        self.findings.extend(findings);
    }

    /// Returns whether the check passes: every finding is safe.
    pub fn is_compatible(&self) -> bool {
        self.findings.iter().all(|finding| finding.verdict == Verdict::Safe)
    }

    /// Returns whether it is compatible, and has no warnings of parts that were not checked. No value
    /// or edit is then lost, as far as your own conversions carry them. A schema does not show what
    /// those do: `Guard::assert_with_samples` runs them.
    pub fn is_lossless(&self) -> bool {
        self.is_compatible() && self.warnings.is_empty()
    }

    /// Sets aside the findings and warnings that have this [`name`](Finding::name). Another change
    /// at the same path still counts.
    ///
    /// ```
    /// use pack_io::schema::{check, of};
    ///
    /// let widened = "(u32, u8).0: u32 to u64";
    /// assert!(check(&of::<(u32, u8)>(), &of::<(u64, u8)>()).accept(widened).is_compatible());
    /// assert!(!check(&of::<(u32, u8)>(), &of::<(i64, u8)>()).accept(widened).is_compatible());
    /// ```
    pub fn accept(mut self, name: &str) -> Self {
        self.findings.retain(|finding| finding.name != name);
        self.warnings.retain(|warning| warning.name != name);
        self
    }

    /// States that no old program passes a message on or saves it, and sets aside the losses that
    /// happen only if one does.
    pub fn without_relays(mut self) -> Self {
        self.findings.retain(|finding| !finding.is_about_relays);
        self
    }

    /// Drops the other direction.
    pub fn only(mut self, direction: Direction) -> Self {
        self.directions.retain(|own| *own == direction);
        self.findings.retain(|finding| finding.direction == direction);
        self.warnings.retain(|warning| warning.direction == direction);
        self.unchecked.retain(|(own, _)| *own == direction);
        self
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NewReadsOld => "new reads old",
            Self::OldReadsNew => "old reads new",
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Safe => "safe",
            Self::Loses => "loses data",
            Self::Fails => "fails with an error",
            Self::Misreads => "misreads silently",
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for direction in &self.directions {
            let mut unchecked = self.unchecked(*direction);
            match (self.verdict(*direction), unchecked.next(), unchecked.count()) {
                (Verdict::Safe, Some(path), 0) => {
                    writeln!(f, "{direction}: not checked at {path}; the rest is safe")
                }
                (Verdict::Safe, Some(path), more) => writeln!(
                    f,
                    "{direction}: not checked at {path} and {more} more; the rest is safe"
                ),
                (verdict, ..) => writeln!(f, "{direction}: {verdict}"),
            }?;
            for finding in self.findings.iter().filter(|finding| finding.direction == *direction) {
                let Finding { verdict, path, name, problem, advice, .. } = finding;
                writeln!(f, "  {path}: {problem} ({verdict})\n    {advice}")?;
                if finding.is_about_relays {
                    writeln!(
                        f,
                        "    If no old program passes messages on, say so with `without_relays` or `--no-relays`."
                    )?;
                }
                if *verdict != Verdict::Safe {
                    writeln!(f, "    If you mean it, accept {name:?}.")?;
                }
            }
            for warning in self.warnings.iter().filter(|warning| warning.direction == *direction) {
                let Warning { path, name, problem, advice, .. } = warning;
                writeln!(f, "  {path}: {problem} (warning)\n    {advice} Then accept {name:?}.")?;
            }
        }
        Ok(())
    }
}
