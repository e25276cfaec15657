//! `pack-io check`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap::error::ErrorKind;
use pack_io::schema::__private::Growth;
use pack_io::schema::{self, Description, Direction, Report, Verdict};
use serde_json::{Value, json};

use crate::args::{Args, Check, Only};
use crate::failure::{Failure, printable};
use crate::input;

pub fn run(args: &Check, out: &mut impl Write) -> Result<(), Failure> {
    let (olds, new) = match (&args.files[..], args.growth) {
        ([only], true) => return growth(&input::schema(only)?, args, out),
        (_, true) => usage("--growth takes one schema file"),
        ([olds @ .., new], false) if !olds.is_empty() => (olds, new),
        _ => usage("give the released schema file, and then the proposed one"),
    };
    let directions: &[Direction] = match args.only {
        None => &[Direction::NewReadsOld, Direction::OldReadsNew],
        Some(Only::NewReadsOld) => &[Direction::NewReadsOld],
        Some(Only::OldReadsNew) => &[Direction::OldReadsNew],
    };
    let schemas: Vec<_> = olds.iter().map(|old| input::schema(old)).collect::<Result<_, _>>()?;
    let new = input::schema(new)?;
    let reports: Vec<_> = schemas.iter().map(|old| compare(old, &new, directions, args)).collect();
    let passes = reports.iter().all(Report::is_compatible);
    let each = olds.iter().map(|old| old.display().to_string()).zip(&reports);
    let printed = match (&reports[..], args.json) {
        ([only], true) => writeln!(out, "{:#}", to_json(only, directions)),
        ([only], false) => print_text(only, out),
        (_, true) => {
            let against: serde_json::Map<_, _> =
                each.map(|(old, report)| (old, to_json(report, directions))).collect();
            writeln!(out, "{:#}", json!({ "compatible": passes, "against": against }))
        }
        (_, false) => {
            let texts: Vec<_> =
                each.map(|(old, report)| format!("against {old}:\n{report}")).collect();
            print_text(&texts.join("\n"), out)
        }
    };
    // The verdict matters more than a reader that has gone away.
    if passes { Ok(printed?) } else { Err(Failure::Fault) }
}

fn usage(message: &str) -> ! {
    Args::command().error(ErrorKind::ValueValidation, message).exit()
}

/// Returns the report, less what the options set aside.
fn compare(old: &Description, new: &Description, directions: &[Direction], args: &Check) -> Report {
    let mut report = schema::check(old, new);
    if let [direction] = directions {
        report = report.only(*direction);
    }
    if args.no_relays {
        report = report.without_relays();
    }
    args.accept.iter().fold(report, |report, name| report.accept(name))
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
    if growth.is_empty() { Ok(printed?) } else { Err(Failure::Fault) }
}

fn print_text(text: &impl ToString, out: &mut impl Write) -> io::Result<()> {
    text.to_string().lines().try_for_each(|line| writeln!(out, "{}", printable(line)))
}

fn to_json(report: &Report, directions: &[Direction]) -> Value {
    let direction = |direction: Direction| direction.to_string().replace(' ', "-");
    let verdict = |verdict: Verdict| match verdict {
        Verdict::Safe => "safe",
        Verdict::Loses => "loses",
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
            "name": finding.name,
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
            "name": warning.name,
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
    json
}
