//! The law of editing, on generated histories. A failure names its seed and the source to read.

#[allow(clippy::all, unused)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/histories.rs"));
}

use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use pack_io_histories::journey::{Carrier, Journey};
use pack_io_histories::program::{Batches, History, Outcome, Release};
use pack_io_histories::{command, typescript};

/// Each history, with the runs of its releases that the guard calls lossless.
static HISTORIES: LazyLock<Vec<(History, Vec<Range<usize>>)>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let with_runs = |history: History| {
        let runs = history.lossless_runs(folder.path());
        (history, runs)
    };
    generated::all().into_iter().map(with_runs).collect()
});

/// Runs `test` on each history with a folder of its own. It returns how much it has tried.
fn for_each_history(test: impl Fn(&History, &[Range<usize>], &Path) -> Outcome<usize>) {
    let (mut tried, mut failures) = (0, Vec::new());
    for (history, runs) in &*HISTORIES {
        match test(history, runs, tempfile::tempdir().unwrap().path()) {
            Ok(count) => tried += count,
            Err(error) => failures.push(format!("h{}: {error}", history.seed)),
        }
    }
    let source = concat!(env!("OUT_DIR"), "/histories.rs");
    assert!(failures.is_empty(), "{} fail, in {source}:\n{}", failures.len(), failures.join("\n"));
    println!("tried {tried} in {} histories", HISTORIES.len());
    assert!(tried * 20 >= HISTORIES.len(), "only {tried} were tried");
}

/// Runs `test` on each run of releases that the guard calls lossless.
fn for_each_run(test: impl Fn(&[Release], &Path) -> Outcome<usize>) {
    for_each_history(|history, runs, folder| {
        let each = runs.iter().map(|run| {
            let tried = test(&history.releases[run.clone()], folder);
            Ok(tried.map_err(|error| format!("counting from r{}, {error}", run.start))?)
        });
        each.sum()
    });
}

/// Returns the releases before the first mistake.
fn sound_releases(history: &History) -> &[Release] {
    let is_sound =
        |release: &&Release| release.changes.iter().all(|change| !change.starts_with("mistake"));
    &history.releases[..history.releases.iter().take_while(is_sound).count()]
}

fn travel(mut journey: Journey, mut between: impl FnMut(&mut Journey) -> Outcome) -> Outcome {
    for _ in 0..8 {
        let at = journey.random_release();
        journey.edit(at)?;
        between(&mut journey)?;
        journey.compare_all()?;
    }
    Ok(())
}

#[test]
fn every_release_sees_the_last_edit_of_a_message() {
    for_each_run(|run, _| {
        (0..20).try_for_each(|seed| travel(Journey::new(run, seed, None), |_| Ok(())))?;
        Ok(run.len() - 1)
    });
}

#[test]
fn every_release_sees_the_last_edit_of_a_file() {
    for_each_run(|run, folder| {
        for seed in 0..2 {
            travel(Journey::new(run, seed, Some(&folder.join("saved"))), |_| Ok(()))?;
        }
        Ok(run.len() - 1)
    });
}

#[test]
fn a_message_survives_being_served_as_json() {
    for_each_run(|run, _| {
        for seed in 0..5 {
            travel(Journey::new(run, seed, None), |journey| {
                let through_json = run[journey.random_release()].through_json;
                if let (Some(through_json), Carrier::Message(bytes)) =
                    (through_json, &mut journey.carrier)
                {
                    *bytes = through_json(bytes)?;
                }
                Ok(())
            })?;
        }
        Ok(run[1..].iter().filter(|release| release.through_json.is_some()).count())
    });
}

/// This holds after a mistake too: a batch then misreads or fails as the native bytes do.
#[test]
fn a_batch_of_any_release_reads_as_its_native_bytes() {
    for_each_history(|history, _, _| {
        let all =
            Vec::from_iter(history.releases.iter().filter_map(|release| release.batches.as_ref()));
        let mut tried = 0;
        for (at, writer) in all.iter().enumerate() {
            // The rows are of this release, or have come to it from others.
            let mut rows = Vec::new();
            for seed in 0..12 {
                let mut journey = Journey::new(&history.releases, seed, None);
                let first = if seed % 2 == 0 { at } else { journey.random_release() };
                let edited = [first, first, at].into_iter().try_for_each(|at| journey.edit(at));
                if let (Ok(()), Carrier::Message(bytes)) = (edited, journey.carrier) {
                    rows.push(bytes);
                }
            }
            let list = [vec![rows.len() as u8], rows.concat()].concat();
            let (native, batch) = ((writer.natively)(&list)?, (writer.into_batch)(&list)?);
            let agrees = |reader: &&Batches| {
                (reader.from_batch)(&batch).ok() == (reader.natively)(&native).ok()
            };
            if pack_io::batch::to_native(&batch)? != native || !all.iter().all(agrees) {
                return Err(format!("a batch of r{at} differs from its native bytes").into());
            }
            tried += rows.len();
        }
        Ok(tried)
    });
}

/// So whatever holds for the Rust releases holds with TypeScript at any hop.
#[test]
#[ignore = "needs Node.js; scripts/check-typescript runs it"]
fn a_release_in_typescript_writes_the_same_bytes() {
    for_each_history(|history, _, _| {
        // Each takes a second, so only some are tried.
        if !history.seed.is_multiple_of(3) {
            return Ok(0);
        }
        let (releases, mut messages) = (sound_releases(history), Vec::new());
        for seed in 0..6 {
            let mut journey = Journey::new(releases, seed, None);
            for _ in 0..6 {
                let at = journey.random_release();
                if let (Ok(()), Carrier::Message(bytes)) = (journey.edit(at), &journey.carrier) {
                    messages.push(bytes.clone());
                }
            }
        }
        typescript::compare(history.seed, releases, &messages)?;
        Ok(releases.len() * messages.len())
    });
}

#[test]
fn a_file_that_any_release_has_saved_shows_every_field_by_name() {
    for_each_run(|run, folder| {
        let path = folder.join("saved");
        let mut journey = Journey::new(run, 0, Some(&path));
        for at in (0..run.len()).rev() {
            journey.edit(at)?;
        }
        let json = command::run(&["decode"], &path, &[])?.ok_or("the command refuses the file")?;
        let json = String::from_utf8(json)?;
        if json.replace(r#""bytes":"""#, "").contains(r#""bytes":"#) {
            return Err(format!("some fields are shown in hex: {json}").into());
        }
        Ok(run.len() - 1)
    });
}

/// A message of each release goes through `decode | encode`, by its own schema or a later one.
#[test]
fn the_command_keeps_what_later_releases_read() {
    for_each_history(|history, _, folder| {
        let (releases, schema, mut kept) = (sound_releases(history), folder.join("schema.json"), 0);
        let by_schema = |verb: &[&str], input: &[u8]| {
            command::run(&[verb, &["-", "--schema"]].concat(), &schema, input)
        };
        for at in 0..releases.len() {
            let mut journey = Journey::new(releases, at as u64, None);
            journey.edit(at)?;
            let newer = journey.random_release().max(at);
            std::fs::write(&schema, (releases[newer].new)().schema().to_json())?;
            let Carrier::Message(bytes) = &mut journey.carrier else { unreachable!() };
            let json = by_schema(&["decode"], bytes)?.ok_or("the command refuses a message")?;
            *bytes =
                by_schema(&["encode"], &json)?.ok_or("`encode` refuses what `decode` wrote")?;
            kept += 1;
            (at..releases.len()).try_for_each(|later| journey.compare(later))?;
        }
        Ok(kept)
    });
}

/// Without this, a check that called nothing lossless would pass the tests above.
#[test]
fn the_recipes_that_lose_nothing_are_called_lossless() {
    let lossless = [
        "add a field",
        "change a field's type",
        "make a field optional",
        "rename a field",
        "add a variant",
    ];
    for_each_history(|history, runs, _| {
        let is_careful =
            |release: &Release| release.changes.iter().all(|change| lossless.contains(change));
        let careful = history.releases.iter().take_while(|release| is_careful(release)).count();
        if careful < 2 || !history.keeps {
            return Ok(0);
        }
        let passed = runs.first().filter(|run| run.start == 0).map_or(1, |run| run.end);
        if passed < careful { Err(format!("r{passed} is refused").into()) } else { Ok(careful - 1) }
    });
}

#[test]
fn a_later_release_loads_a_file_whatever_recipes_it_followed() {
    for_each_history(|history, _, folder| {
        let releases = sound_releases(history);
        for first in 0..releases.len() {
            let path = folder.join(first.to_string());
            let mut journey = Journey::new(releases, first as u64, Some(&path));
            for at in first..releases.len() {
                journey.edit(at)?;
                (at..releases.len()).try_for_each(|later| journey.compare(later))?;
            }
        }
        Ok(releases.len() - 1)
    });
}
