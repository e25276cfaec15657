//! `pack-io check`.

use std::io::{self, Write};

use pack_io::schema::{self, Direction, Report, Verdict};
use serde_json::json;

use crate::args::{Check, Only};
use crate::failure::{Failure, printable};
use crate::input;

pub fn run(args: &Check, out: &mut impl Write) -> Result<(), Failure> {
    let mut report = schema::check(&input::schema(&args.old)?, &input::schema(&args.new)?);
    let directions = match args.only {
        None => vec![Direction::NewReadsOld, Direction::OldReadsNew],
        Some(Only::NewReadsOld) => vec![Direction::NewReadsOld],
        Some(Only::OldReadsNew) => vec![Direction::OldReadsNew],
    };
    if let [direction] = directions[..] {
        report = report.only(direction);
    }
    let report = args.accept.iter().fold(report, |report, path| report.accept(path));
    let printed = if args.json {
        print_json(&report, &directions, out)
    } else {
        report.to_string().lines().try_for_each(|line| writeln!(out, "{}", printable(line)))
    };
    // The verdict matters more than a reader that has gone away.
    let passes = if args.strict { report.is_lossless() } else { report.is_compatible() };
    if passes { Ok(printed?) } else { Err(Failure::Fault) }
}

fn print_json(report: &Report, directions: &[Direction], out: &mut impl Write) -> io::Result<()> {
    let direction = |direction: Direction| direction.to_string().replace(' ', "-");
    let verdict = |verdict: Verdict| match verdict {
        Verdict::Safe => "safe",
        Verdict::Fails => "fails",
        Verdict::Misreads => "misreads",
    };
    let verdicts: serde_json::Map<_, _> = directions
        .iter()
        .map(|each| (direction(*each), verdict(report.verdict(*each)).into()))
        .collect();
    let findings = report.findings().iter().map(|finding| {
        json!({
            "direction": direction(finding.direction),
            "verdict": verdict(finding.verdict),
            "path": finding.path,
            "problem": finding.problem,
            "advice": finding.advice,
        })
    });
    let findings: Vec<_> = findings.collect();
    let mut json =
        json!({ "compatible": report.is_compatible(), "verdicts": verdicts, "findings": findings });
    let warnings = report.warnings().iter().map(|warning| {
        json!({
            "direction": direction(warning.direction),
            "path": warning.path,
            "problem": warning.problem,
            "advice": warning.advice,
        })
    });
    if warnings.len() > 0 {
        json["warnings"] = warnings.collect();
    }
    writeln!(out, "{json:#}")
}
