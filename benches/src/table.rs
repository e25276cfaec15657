//! Results as Markdown.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::iter::once;

use pack_io_harness::grid::{ABSENT, Grid, format_ratio, format_time, geometric_mean, write_grid};

use crate::rows::FAMILIES;
use crate::{Entrant, Kind, RowTimings, Timing};

/// Displays times, ratios, sizes and geometric means as Markdown.
pub struct Table<'a>(pub &'a [RowTimings]);

impl Display for Table<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut grids = vec![self.times(), self.sizes(), self.means(), self.comparisons()];
        grids.extend(self.other_sizes());
        for grid in grids.iter().filter(|grid| grid.len() > 1) {
            write_grid(f, grid)?;
            writeln!(f)?;
        }
        Ok(())
    }
}

/// A data set's line in a table of sizes.
pub struct Sizes {
    /// The name of the table.
    pub title: &'static str,
    /// Each column's name and text.
    pub cells: Vec<(&'static str, String)>,
}

impl Table<'_> {
    fn beside_peers(&self) -> impl Iterator<Item = &RowTimings> {
        self.0.iter().filter(|row| !matches!(row.row.kind, Kind::Against(_)))
    }

    fn comparisons(&self) -> Grid {
        let header = ["Comparison", "against", "time", "baseline", "ratio"].map(String::from);
        let lines = self.0.iter().filter_map(|row| {
            let Kind::Against(against) = row.row.kind else { return None };
            let (ours, baseline) = (row.of(Entrant::PackIo)?, row.of(Entrant::Baseline)?);
            let (name, ratio) = (row.row.name.into(), format_ratio(row.ratio_to(baseline)));
            Some(vec![
                name,
                against.into(),
                format_time(ours.nanos),
                format_time(baseline.nanos),
                ratio,
            ])
        });
        let means =
            FAMILIES.iter().filter_map(|&(names, against)| self.family_mean(names, against));
        once(header.to_vec()).chain(lines).chain(means).collect()
    }

    fn family_mean(&self, names: &str, against: &'static str) -> Option<Vec<String>> {
        let family = self.0.iter().filter(|row| row.row.kind == Kind::Against(against));
        let ratios: Vec<f64> =
            family.filter_map(|row| row.ratio_to(row.of(Entrant::Baseline)?)).collect();
        let mean = format_ratio(Some(geometric_mean(&ratios)?));
        let name = format!("{names}, geometric mean of {}", ratios.len());
        Some(vec![name, against.into(), ABSENT.into(), ABSENT.into(), mean])
    }

    fn times(&self) -> Grid {
        let mut header = entrant_header("Time", Entrant::ALL);
        header.extend(["ratio", "clone ratio", "fastest peer"].map(String::from));
        let lines = self.beside_peers().map(|row| {
            let peer = row.fastest_peer();
            let mut line = entrant_cells(row, Entrant::ALL, |timing| format_time(timing.nanos));
            line.push(format_ratio(peer.and_then(|peer| row.ratio_to(peer))));
            line.push(format_ratio(
                row.of(Entrant::Clone).zip(peer).map(|(clone, peer)| clone.nanos / peer.nanos),
            ));
            line.push(peer.map_or(ABSENT, |peer| peer.entrant.name()).to_owned());
            line
        });
        once(header).chain(lines).collect()
    }

    /// One line a data set: its operations all work on the same bytes.
    fn sizes(&self) -> Grid {
        let lines = self.beside_peers().map(|row| {
            let mut line = entrant_cells(row, Entrant::LIBRARIES, |timing| timing.size.to_string());
            let name = row.row.name;
            line[0] = name.rsplit_once('/').map_or(name, |(data, _)| data).into();
            line
        });
        let mut grid: Grid =
            once(entrant_header("Bytes", Entrant::LIBRARIES)).chain(lines).collect();
        grid.dedup();
        grid
    }

    fn other_sizes(&self) -> Vec<Grid> {
        let mut grids: BTreeMap<&str, Grid> = BTreeMap::new();
        for row in self.0.iter().map(|timings| timings.row) {
            let (Some(sizes), Some((data, _))) = (row.sizes, row.name.rsplit_once('/')) else {
                continue;
            };
            let Sizes { title, cells } = sizes();
            let header = once(title).chain(cells.iter().map(|(name, _)| *name)).map(String::from);
            let grid = grids.entry(title).or_insert_with(|| vec![header.collect()]);
            grid.push(once(data.into()).chain(cells.into_iter().map(|(_, text)| text)).collect());
        }
        grids.into_values().collect()
    }

    fn means(&self) -> Grid {
        let header = ["Geometric mean of pack-io over", "ratio", "rows"].map(String::from);
        let headline = self.0.iter().filter(|row| row.row.kind == Kind::Headline);
        let ratios = headline.filter_map(|row| row.ratio_to(row.fastest_peer()?));
        let mut grid = vec![header.to_vec(), mean_line("the fastest peer, headline rows", ratios)];
        for &peer in Entrant::ALL.iter().filter(|entrant| entrant.is_peer()) {
            let ratios = self.0.iter().filter_map(|row| row.ratio_to(row.of(peer)?));
            grid.push(mean_line(peer.name(), ratios));
        }
        grid.retain(|line| line[2] != "0");
        grid
    }
}

fn entrant_header(corner: &str, entrants: &[Entrant]) -> Vec<String> {
    let names = entrants.iter().map(|entrant| entrant.name());
    once(corner).chain(names).map(String::from).collect()
}

fn entrant_cells(
    row: &RowTimings,
    entrants: &[Entrant],
    cell: impl Fn(Timing) -> String,
) -> Vec<String> {
    let cells =
        entrants.iter().map(|&entrant| row.of(entrant).map_or_else(|| ABSENT.to_owned(), &cell));
    once(row.row.name.to_owned()).chain(cells).collect()
}

fn mean_line(name: &str, ratios: impl Iterator<Item = f64>) -> Vec<String> {
    let ratios: Vec<f64> = ratios.collect();
    let mean = format_ratio(geometric_mean(&ratios));
    vec![name.to_owned(), mean, ratios.len().to_string()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::ROWS;

    fn row(times: &[(Entrant, f64)]) -> RowTimings {
        let timings =
            times.iter().map(|&(entrant, nanos)| Timing { entrant, setup: None, nanos, size: 1 });
        RowTimings { row: &ROWS[0], timings: timings.collect() }
    }

    #[test]
    fn means_take_the_fastest_setup_and_leave_out_memcpy() {
        use Entrant::{Bitcode, Memcpy, PackIo, Wincode};
        let rows = [
            row(&[(PackIo, 8.0), (Wincode, 4.0), (Wincode, 2.0), (Memcpy, 1.0)]),
            row(&[(PackIo, 3.0), (Bitcode, 3.0), (Wincode, 12.0)]),
        ];
        let means = Table(&rows).means();
        assert_eq!(means[1], ["the fastest peer, headline rows", "2.00", "2"]);
        assert_eq!(means[2], ["bitcode", "1.00", "1"]);
        assert_eq!(means[3], ["wincode", "1.00", "2"]);
        assert_eq!(means.len(), 4);
    }

    #[test]
    fn a_family_that_ran_gets_a_mean() {
        let named = |name, nanos| RowTimings {
            row: ROWS.iter().find(|row| row.name == name).unwrap(),
            ..row(&[(Entrant::PackIo, nanos), (Entrant::Baseline, 8.0)])
        };
        let rows = [
            named("senax-logs/encode", 1.0),
            named("senax-mesh/decode", 4.0),
            named("stream/lines", 9.0),
        ];
        let grid = Table(&rows).comparisons();
        assert_eq!(
            grid[4..],
            [["senax-*, geometric mean of 2", "senax-encoder", "-", "-", "0.25"]]
        );
    }

    #[test]
    fn times_have_three_digits() {
        assert_eq!(format_time(7.125_1), "7.13 ns");
        assert_eq!(format_time(45_670.0), "45.7 µs");
        assert_eq!(format_time(99.99), "100 ns");
        assert_eq!(format_time(123_400_000.0), "123 ms");
    }
}
