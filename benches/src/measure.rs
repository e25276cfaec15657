//! The times of whole rows.

use std::time::Duration;

use pack_io_harness::time_rows;

use crate::{Entrant, Row, Timing};

/// The results of one row.
pub struct RowTimings {
    pub row: &'static Row,
    pub timings: Vec<Timing>,
}

impl RowTimings {
    /// The fastest set-up of `entrant`, if it takes part in this row.
    pub fn of(&self, entrant: Entrant) -> Option<Timing> {
        self.fastest(|other| other == entrant)
    }

    /// The fastest set-up of any peer.
    pub fn fastest_peer(&self) -> Option<Timing> {
        self.fastest(Entrant::is_peer)
    }

    /// pack-io's time over that of `other`.
    pub fn ratio_to(&self, other: Timing) -> Option<f64> {
        Some(self.of(Entrant::PackIo)?.nanos / other.nanos)
    }

    fn fastest(&self, include: impl Fn(Entrant) -> bool) -> Option<Timing> {
        let included = self.timings.iter().filter(|timing| include(timing.entrant));
        included.min_by(|a, b| a.nanos.total_cmp(&b.nanos)).copied()
    }
}

/// Times `rows` for about `budget` in all.
pub fn measure(rows: &[&'static Row], budget: Duration) -> Vec<RowTimings> {
    let timings = time_rows(rows.iter().map(|row| row.cases()), budget);
    rows.iter().zip(timings).map(|(row, timings)| RowTimings { row, timings }).collect()
}
