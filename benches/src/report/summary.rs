//! The tables of `docs/performance.md`, each of which stands between `<!-- name -->` and `<!-- end -->`.

use std::iter::once;

use pack_io_benches::{Kind, rows};

use crate::Result;
use crate::page::Table;
use crate::runs::{self, BASELINE, FULL};

type Grid = Vec<Vec<String>>;

fn table<'a>(runs: &'a str, run: &str, corner: &str) -> Result<Table<'a>> {
    Table::find(runs, &format!("## {run}"), corner)
}

fn line<'a>(name: &str, cells: impl IntoIterator<Item = Result<&'a str>>) -> Result<Vec<String>> {
    once(Ok(name.into())).chain(cells.into_iter().map(|cell| cell.map(String::from))).collect()
}

fn header<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    names.into_iter().map(String::from).collect()
}

fn is_headline(name: &str) -> bool {
    rows().any(|row| row.name == name && row.kind == Kind::Headline)
}

/// Each row's ratio in each run: the headline rows and their mean, or the others.
fn tiers(runs: &str, headline: bool) -> Result<Grid> {
    let names: Vec<String> = runs::names().collect();
    let each =
        |corner| names.iter().map(|run| table(runs, run, corner)).collect::<Result<Vec<_>>>();
    let (times, means) = (each("Time")?, each("Geometric mean")?);
    let mut grid = vec![header(
        once("Time over the fastest").chain(names.iter().map(|name| &**name)).chain(["`clone`"]),
    )];
    if headline {
        let cells =
            means.iter().map(|means| means.cell("the fastest peer, headline rows", "ratio"));
        grid.push(
            line("Geometric mean", cells.chain([Ok("")]))?.iter().map(|cell| bold(cell)).collect(),
        );
    }
    for name in times[0].names().filter(|name| is_headline(name) == headline) {
        let clone = times[0].cell(name, "clone ratio").map(|cell| cell.trim_matches('-'));
        grid.push(line(name, times.iter().map(|times| times.cell(name, "ratio")).chain([clone]))?);
    }
    Ok(grid)
}

const SHAPE_COLUMNS: [&str; 4] = ["Encode many", "Decode many", "Encode few", "Decode few"];

/// The mean of the small shapes in each run.
fn shapes(runs: &str) -> Result<Grid> {
    let names: Vec<String> = runs::names().collect();
    let tables = names.iter().map(|run| table(runs, run, "Over the fastest peer"));
    let tables = tables.collect::<Result<Vec<_>>>()?;
    let lines = SHAPE_COLUMNS.map(|column| {
        line(column, tables.iter().map(|table| table.cell("Geometric mean", column)))
    });
    let top = header(once("Mean time over the fastest").chain(names.iter().map(|name| &**name)));
    once(Ok(top)).chain(lines).collect()
}

/// The mean of the small shapes as batches, beside each peer.
fn shapes_in_batches(runs: &str) -> Result<Grid> {
    const COLUMNS: [&str; 5] = ["Bytes", "Encode many", "Decode many", "Encode ten", "Decode ten"];
    let lines = ["bitcode", "bitcode and LZ4"].map(|peer| {
        let means = table(runs, FULL, &format!("Batch over {peer}"))?;
        line(peer, COLUMNS.map(|column| means.cell("Geometric mean", column)))
    });
    once(Ok(header(once("Mean of batches, over").chain(COLUMNS)))).chain(lines).collect()
}

fn bold(cell: &str) -> String {
    if cell.is_empty() { String::new() } else { format!("**{cell}**") }
}

fn sizes(runs: &str) -> Result<Grid> {
    const LIBRARIES: [&str; 5] = ["pack-io", "postcard", "bitcode", "wincode", "rkyv"];
    let sizes = table(runs, FULL, "Bytes")?;
    let shown = sizes.names().filter(|data| is_headline(&format!("{data}/encode")));
    let lines = shown.map(|data| line(data, LIBRARIES.map(|library| sizes.cell(data, library))));
    once(Ok(header(once("Bytes").chain(LIBRARIES)))).chain(lines).collect()
}

fn batches(runs: &str) -> Result<Grid> {
    let (sizes, times) = (
        table(runs, FULL, "Batch bytes")?,
        [table(runs, FULL, "Comparison")?, table(runs, BASELINE, "Comparison")?],
    );
    let ratios = |names: [String; 2]| {
        Vec::from_iter(
            names.iter().flat_map(|name| times.iter().map(|times| times.cell(name, "ratio"))),
        )
    };
    let mut grid = vec![header([
        "Batch over bitcode",
        "Bytes",
        "Bytes after zstd",
        "Encode",
        "Encode, baseline",
        "Decode",
        "Decode, baseline",
    ])];
    for data in sizes.names() {
        let bytes = [sizes.cell(data, "ratio"), sizes.cell(data, "ratio after zstd")];
        let cells = bytes
            .into_iter()
            .chain(ratios(["encode", "decode"].map(|what| format!("{data}/{what}"))));
        grid.push(line(data.trim_start_matches("batch-"), cells)?);
    }
    let count = grid.len() - 1;
    let means = ratios(
        ["encode", "decode"].map(|what| format!("batch-*/{what}, geometric mean of {count}")),
    );
    grid.push(line("Geometric mean", [Ok(""), Ok("")].into_iter().chain(means))?);
    Ok(grid)
}

fn evolution(runs: &str) -> Result<Grid> {
    const LINES: [(&str, &str); 6] = [
        ("Over prost", "evolve-prost"),
        ("Over revision", "evolve-revision"),
        ("With a `version`, over without", "envelope"),
        ("With an empty `Unknown`, over without", "unknown"),
        ("With `was`, over `retired` with `fill`: a `String` that became an enum", "was-text"),
        ("The same for a `u32` that became optional", "was-number"),
    ];
    let times = table(runs, FULL, "Comparison")?;
    let lines = LINES.map(|(label, data)| {
        line(label, ["encode", "decode"].map(|what| times.cell(&format!("{data}/{what}"), "ratio")))
    });
    once(Ok(header(["pack-io's time", "Encode", "Decode"]))).chain(lines).collect()
}

/// The mean and the range of each family of rows that is in another crate's format.
fn formats(runs: &str) -> Result<Grid> {
    let times = table(runs, FULL, "Comparison")?;
    let mut grid = vec![header(["pack-io's time over", "Geometric mean", "Best row", "Worst row"])];
    for mean in times.names().filter(|name| !name.starts_with("batch-")) {
        let Some((prefix, _)) = mean.split_once('*') else { continue };
        let family = times.names().filter(|name| name.starts_with(prefix) && *name != mean);
        let mut ratios =
            family.map(|name| times.cell(name, "ratio")).collect::<Result<Vec<_>>>()?;
        // All have two decimals, so this is their order as numbers.
        ratios.sort_by_key(|ratio| (ratio.len(), *ratio));
        let ends = [ratios.first(), ratios.last()]
            .map(|end| end.copied().ok_or("a family has no rows".into()));
        grid.push(line(times.cell(mean, "against")?, once(times.cell(mean, "ratio")).chain(ends))?);
    }
    Ok(grid)
}

/// Returns `page` with its tables made anew from `runs`.
pub fn fill(page: &str, runs: &str) -> Result<String> {
    let grids = [
        ("headline", tiers(runs, true)?),
        ("others", tiers(runs, false)?),
        ("shapes", shapes(runs)?),
        ("shapes in batches", shapes_in_batches(runs)?),
        ("sizes", sizes(runs)?),
        ("evolution", evolution(runs)?),
        ("batches", batches(runs)?),
        ("formats", formats(runs)?),
    ];
    let mut page = page.to_owned();
    for (name, grid) in grids {
        let marker = format!("<!-- {name} -->\n");
        let start =
            page.find(&marker).ok_or_else(|| format!("the page lacks {marker}"))? + marker.len();
        let len = page[start..].find("<!-- end -->").ok_or("a table has no end")?;
        let mut lines: Vec<String> =
            grid.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
        lines.insert(1, format!("|---|{}\n", "--:|".repeat(grid[0].len() - 1)));
        page.replace_range(start..start + len, &lines.concat());
    }
    Ok(page)
}
