//! The law of editing, on generated histories. A failure names its seed and the source to read.

#[allow(clippy::all, unused)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/histories.rs"));
}

use std::path::Path;

use pack_io_histories::journey::{Carrier, Journey};
use pack_io_histories::program::{History, Outcome, Release};

/// Runs `test` on each history with a folder of its own. It returns how much it has tried.
fn for_each_history(test: impl Fn(&History, &Path) -> Outcome<usize>) {
    let (histories, mut tried, mut failures) = (generated::all(), 0, Vec::new());
    for history in &histories {
        match test(history, tempfile::tempdir().unwrap().path()) {
            Ok(count) => tried += count,
            Err(error) => failures.push(format!("h{}: {error}", history.seed)),
        }
    }
    let source = concat!(env!("OUT_DIR"), "/histories.rs");
    assert!(failures.is_empty(), "{} fail, in {source}:\n{}", failures.len(), failures.join("\n"));
    println!("tried {tried} in {} histories", histories.len());
    assert!(tried * 20 >= histories.len(), "only {tried} were tried");
}

/// Runs `test` on each run of releases that the guard calls lossless.
fn for_each_run(test: impl Fn(&[Release], &Path) -> Outcome<usize>) {
    for_each_history(|history, folder| {
        let runs = history.lossless_runs(folder).into_iter().map(|run| {
            let first =
                history.releases.iter().position(|each| std::ptr::eq(each, &run[0])).unwrap();
            Ok(test(run, folder).map_err(|error| format!("counting from r{first}, {error}"))?)
        });
        runs.sum()
    });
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
    for_each_history(|history, folder| {
        let is_careful =
            |release: &Release| release.changes.iter().all(|change| lossless.contains(change));
        let careful = history.releases.iter().take_while(|release| is_careful(release)).count();
        if careful < 2 || !history.keeps {
            return Ok(0);
        }
        let runs = history.lossless_runs(folder);
        let first = runs.first().filter(|run| std::ptr::eq(&run[0], &history.releases[0]));
        let passed = first.map_or(1, |run| run.len());
        if passed < careful { Err(format!("r{passed} is refused").into()) } else { Ok(careful - 1) }
    });
}

#[test]
fn a_later_release_loads_a_file_whatever_recipes_it_followed() {
    for_each_history(|history, folder| {
        let is_sound = |release: &&Release| {
            release.changes.iter().all(|change| !change.starts_with("mistake"))
        };
        let releases = &history.releases[..history.releases.iter().take_while(is_sound).count()];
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
