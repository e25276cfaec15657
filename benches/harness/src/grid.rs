//! Figures as Markdown.

use std::fmt::{self, Write};

/// What stands for a figure that a row does not have.
pub const ABSENT: &str = "-";

/// A header, and then the lines of a table.
pub type Grid = Vec<Vec<String>>;

pub fn geometric_mean(values: &[f64]) -> Option<f64> {
    let log_sum: f64 = values.iter().map(|value| value.ln()).sum();
    (!values.is_empty()).then(|| (log_sum / values.len() as f64).exp())
}

pub fn format_ratio(ratio: Option<f64>) -> String {
    ratio.map_or_else(|| ABSENT.to_owned(), |ratio| format!("{ratio:.2}"))
}

/// Three significant digits in the unit that suits.
pub fn format_time(nanos: f64) -> String {
    let (value, unit) = match nanos {
        ..999.5 => (nanos, "ns"),
        ..999_500.0 => (nanos / 1e3, "µs"),
        _ => (nanos / 1e6, "ms"),
    };
    let decimals = match value {
        ..9.995 => 2,
        ..99.95 => 1,
        _ => 0,
    };
    format!("{value:.decimals$} {unit}")
}

/// Writes a header and its lines, padded so that they also read well in a terminal.
pub fn write_grid(f: &mut impl Write, grid: &Grid) -> fmt::Result {
    let mut widths = vec![0; grid[0].len()];
    for line in grid {
        for (width, cell) in widths.iter_mut().zip(line) {
            *width = cell.chars().count().max(*width);
        }
    }
    for (index, line) in grid.iter().enumerate() {
        write!(f, "| {:<1$} |", line[0], widths[0])?;
        for (cell, width) in line.iter().zip(&widths).skip(1) {
            write!(f, " {cell:>width$} |")?;
        }
        writeln!(f)?;
        if index == 0 {
            write!(f, "|{}|", "-".repeat(widths[0] + 2))?;
            for width in &widths[1..] {
                write!(f, "{}:|", "-".repeat(width + 1))?;
            }
            writeln!(f)?;
        }
    }
    Ok(())
}
