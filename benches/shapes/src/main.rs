//! Times pack-io on many small, ordinary shapes of data, and prints Markdown tables.

#![forbid(unsafe_code)]

#[cfg(feature = "batches")]
mod batches;
mod cases;
#[cfg(feature = "interfaces")]
mod interfaces;
mod shapes;
mod tables;
mod types;

use std::process::ExitCode;
use std::time::Duration;

use pack_io_harness::grid::{Grid, write_grid};
use pack_io_harness::{Entrant, settle_allocator, spin, time_rows};

use crate::cases::Shape;
use crate::shapes::SHAPES;
use crate::tables::Line;

const USAGE: &str = "\
Usage: pack-io-shapes peers|interfaces|batches [--spin COLUMN] [FILTER]...

Prints that table for the shapes whose names contain any FILTER, or else for all.
With --spin it runs pack-io alone in that column, counted from 0, for a profiler.";

const PER_SHAPE: Duration = Duration::from_millis(600);

#[derive(Clone, Copy)]
enum Table {
    Peers,
    #[cfg(feature = "interfaces")]
    Interfaces,
    #[cfg(feature = "batches")]
    Batches,
}

/// A table with its name on the command line, and the function that lays it out.
type Choice = (&'static str, Table, fn(&[Line]) -> Vec<Grid>);

const TABLES: &[Choice] = &[
    ("peers", Table::Peers, tables::peers),
    #[cfg(feature = "interfaces")]
    ("interfaces", Table::Interfaces, tables::interfaces),
    #[cfg(feature = "batches")]
    ("batches", Table::Batches, tables::batches),
];

fn run(arguments: &[String]) -> Option<String> {
    let (name, rest) = arguments.split_first()?;
    let (_, table, lay_out) = TABLES.iter().find(|(known, ..)| known == name)?;
    let (column, filters) = match rest {
        [option, column, filters @ ..] if option == "--spin" => {
            (Some(column.parse().ok()?), filters)
        }
        filters => (None::<usize>, filters),
    };
    let is_chosen =
        |shape: &&Shape| filters.is_empty() || filters.iter().any(|it| shape.name.contains(it));
    let mut lines = Vec::new();
    settle_allocator();
    for shape in SHAPES.iter().filter(is_chosen) {
        let columns = (shape.cases)(*table);
        if let Some(column) = column {
            let ours = columns
                .into_iter()
                .nth(column)?
                .into_iter()
                .filter(|it| it.entrant == Entrant::PackIo);
            ours.for_each(|case| _ = spin(case, 4 * PER_SHAPE));
        } else if !columns.is_empty() {
            lines.push((shape.name, time_rows(columns.into_iter(), PER_SHAPE)));
        }
    }
    let mut text = String::new();
    for grid in lay_out(&lines).iter().filter(|_| !lines.is_empty()) {
        write_grid(&mut text, grid).ok()?;
        text.push('\n');
    }
    (column.is_some() || !lines.is_empty()).then_some(text)
}

fn main() -> ExitCode {
    match run(&Vec::from_iter(std::env::args().skip(1))) {
        Some(text) => {
            print!("{text}");
            ExitCode::SUCCESS
        }
        None => {
            eprintln!("{USAGE}");
            ExitCode::from(2)
        }
    }
}

/// Building a case compares its result with its input.
#[test]
fn every_case_reproduces_its_input() {
    for (shape, (name, table, _)) in
        SHAPES.iter().flat_map(|shape| TABLES.iter().map(move |it| (shape, it)))
    {
        let columns = (shape.cases)(*table);
        assert!(columns.len() >= 4 || *name == "batches", "{}", shape.name);
        columns.into_iter().flatten().for_each(|mut case| _ = case.time(1));
    }
}
