//! `pack-io check`.

use std::io::{self, Write};

use pack_io::schema::__private::Growth;
use pack_io::schema::{self, Description, Direction, Report, Verdict};
use serde_json::json;

use crate::args::{Check, Only};
use crate::failure::{Failure, printable};
use crate::input;

pub fn run(args: &Check, out: &mut impl Write) -> Result<(), Failure> {
    let old = input::schema(&args.old)?;
    let Some(new) = &args.new else { return growth(&old, args, out) };
    let mut report = schema::check(&old, &input::schema(new)?);
    let directions = match args.only {
        None => vec![Direction::NewReadsOld, Direction::OldReadsNew],
        Some(Only::NewReadsOld) => vec![Direction::NewReadsOld],
        Some(Only::OldReadsNew) => vec![Direction::OldReadsNew],
    };
    if let [direction] = directions[..] {
        report = report.only(direction);
    }
    let report = args.accept.iter().fold(report, |report, path| report.accept(path));
    let printed =
        if args.json { print_json(&report, &directions, out) } else { print_text(&report, out) };
    // The verdict matters more than a reader that has gone away.
    let passes = if args.strict { report.is_lossless() } else { report.is_compatible() };
    if passes { Ok(printed?) } else { Err(Failure::Fault) }
}

fn growth(schema: &Description, args: &Check, out: &mut impl Write) -> Result<(), Failure> {
    let mut growth = Growth::of(schema);
    let has_any = !growth.is_empty();
    growth.unversioned.retain(|name| !args.accept.contains(name));
    growth.dropping.retain(|(name, _)| !args.accept.contains(name));
    let printed = if args.json {
        let dropping =
            growth.dropping.iter().map(|(name, why)| json!({ "path": name, "problem": why }));
        let dropping: Vec<_> = dropping.collect();
        writeln!(out, "{:#}", json!({ "unversioned": growth.unversioned, "dropping": dropping }))
    } else if has_any && growth.is_empty() {
        writeln!(out, "Only the accepted types cannot gain a field, or would drop one.")
    } else {
        print_text(&growth, out)
    };
    if args.strict && !growth.is_empty() { Err(Failure::Fault) } else { Ok(printed?) }
}

fn print_text(text: &impl ToString, out: &mut impl Write) -> io::Result<()> {
    text.to_string().lines().try_for_each(|line| writeln!(out, "{}", printable(line)))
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
    for each in directions {
        let paths: Vec<_> = report.unchecked(*each).collect();
        if !paths.is_empty() {
            json["unchecked"][direction(*each)] = paths.into();
        }
    }
    writeln!(out, "{json:#}")
}
