//! The times of all shapes, as tables of ratios.

use std::iter::once;

use pack_io_harness::grid::{Grid, format_ratio, format_time, geometric_mean};
use pack_io_harness::{Entrant, Timing};

/// A shape's name, and the timings in each of its columns.
pub type Line = (&'static str, Vec<Vec<Timing>>);

const COLUMNS: [&str; 4] = ["Encode many", "Decode many", "Encode few", "Decode few"];

fn fastest(column: &[Timing], include: impl Fn(Entrant) -> bool) -> Timing {
    let included = column.iter().filter(|timing| include(timing.entrant));
    *included.min_by(|a, b| a.nanos.total_cmp(&b.nanos)).expect("each column has the entrant")
}

fn of(column: &[Timing], entrant: Entrant) -> Timing {
    fastest(column, |other| other == entrant)
}

/// Returns a grid of each line's `ratios`, with their geometric means.
fn with_means(
    header: &[&str],
    lines: &[Line],
    ratios: impl Fn(&[Vec<Timing>]) -> Vec<f64>,
) -> Grid {
    let all: Vec<Vec<f64>> = lines.iter().map(|(_, columns)| ratios(columns)).collect();
    let mean = |at: usize| geometric_mean(&Vec::from_iter(all.iter().map(|line| line[at])));
    let means = (0..header.len() - 1).filter_map(mean).collect();
    let names = lines.iter().map(|(name, _)| *name).chain(["Geometric mean"]);
    let lines = names.zip(all.iter().chain([&means])).map(|(name, ratios)| {
        once(name.into()).chain(ratios.iter().map(|ratio| format_ratio(Some(*ratio)))).collect()
    });
    once(header.iter().map(|name| name.to_string()).collect()).chain(lines).collect()
}

pub fn peers(lines: &[Line]) -> Vec<Grid> {
    let header = [&["Over the fastest peer"], &COLUMNS[..], &["Worst over postcard"]].concat();
    let mut grid = with_means(&header, lines, |columns| {
        let over =
            |column: &Vec<Timing>, peer: Timing| of(column, Entrant::PackIo).nanos / peer.nanos;
        let worst =
            columns.iter().map(|it| over(it, of(it, Entrant::Postcard))).fold(0.0, f64::max);
        columns.iter().map(|it| over(it, fastest(it, Entrant::is_peer))).chain([worst]).collect()
    });
    let time = |column: &Vec<Timing>| format_time(of(column, Entrant::PackIo).nanos);
    let times =
        lines.iter().map(|(_, columns)| Vec::from_iter(columns.iter().map(time)).join(", "));
    let cells = once("pack-io's times".into()).chain(times).chain([String::new()]);
    grid.iter_mut().zip(cells).for_each(|(line, cell)| line.push(cell));
    vec![grid]
}

#[cfg(feature = "interfaces")]
pub fn interfaces(lines: &[Line]) -> Vec<Grid> {
    let header = ["Over `Encoder` or `decode`", "Many", "Worst", "Few", "Worst"];
    let mut grid = vec![header.map(String::from).to_vec()];
    for (at, column) in lines.iter().take(1).flat_map(|(_, columns)| &columns[..2]).enumerate() {
        for way in column.iter().filter_map(|timing| timing.setup) {
            let cells = [at, at + 2].into_iter().flat_map(|at| {
                let ratio = |(name, columns): &Line| {
                    let ours = columns[at].iter().find(|timing| timing.setup == Some(way))?;
                    Some((ours.nanos / of(&columns[at], Entrant::Baseline).nanos, *name))
                };
                let (ratios, names): (Vec<f64>, Vec<&str>) = lines.iter().filter_map(ratio).unzip();
                let worst = ratios.iter().zip(names).max_by(|a, b| a.0.total_cmp(b.0));
                let worst = worst.map(|(ratio, name)| format!("{ratio:.2}: {name}"));
                [format_ratio(geometric_mean(&ratios)), worst.unwrap_or_default()]
            });
            grid.push(once(format!("`{way}`")).chain(cells).collect());
        }
    }
    grid[1..].sort();
    vec![grid]
}

#[cfg(feature = "batches")]
pub fn batches(lines: &[Line]) -> Vec<Grid> {
    let beside = |corner, peer| {
        let header = [
            corner,
            "Encode many",
            "Decode many",
            "Encode ten",
            "Decode ten",
            "Bytes",
            "After zstd",
        ];
        with_means(&header, lines, |columns| {
            let both = |at: usize| (of(&columns[at], Entrant::PackIo), of(&columns[at], peer));
            let times = (0..4).map(both).map(|(ours, other)| ours.nanos / other.nanos);
            times
                .chain([0, 4].map(both).map(|(ours, other)| ours.size as f64 / other.size as f64))
                .collect()
        })
    };
    let mut with_lz4 = beside("Batch over bitcode and LZ4", Entrant::Baseline);
    with_lz4.iter_mut().for_each(|line| _ = line.pop());
    vec![beside("Batch over bitcode", Entrant::Bitcode), with_lz4]
}
