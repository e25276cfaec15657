//! Deciding whether a type may read a file's records, or add to them.

use std::boxed::Box;

use super::{Error, Options, Result};
use crate::schema::{Description, Finding, Verdict, findings_for_stored};

/// Returns the worst finding for reading `written` as `read`, if it is `at_least` that bad.
pub fn first_problem(
    written: &Description,
    read: &Description,
    at_least: Verdict,
    options: &Options,
) -> Option<Finding> {
    findings_for_stored(written, read, options.config.max_memory)
        .into_iter()
        .filter(|finding| finding.verdict >= at_least && !options.accepted.contains(&finding.name))
        .min_by_key(|finding| core::cmp::Reverse(finding.verdict))
}

fn refuse(finding: Option<Finding>) -> Result<()> {
    finding.map_or(Ok(()), |finding| Err(Error::Incompatible { finding: Box::new(finding) }))
}

/// Refuses only a silent misread. A record that does not decode reports that by itself.
pub(super) fn check_reader(
    stored: &Description,
    own: &Description,
    options: &Options,
) -> Result<()> {
    refuse(first_problem(stored, own, Verdict::Misreads, options))
}

/// One of the two types must be able to read both kinds of record. That admits a newer version, and
/// also an older one after a rollback.
pub(super) fn check_writer(
    stored: &Description,
    own: &Description,
    options: &Options,
) -> Result<()> {
    let problem = |written, read| first_problem(written, read, Verdict::Fails, options);
    refuse(problem(stored, own).filter(|_| problem(own, stored).is_some()))
}
