//! The list of everything that is measured.

use crate::Case;
use crate::data::{logs, mesh, message, records, ticks};
use crate::lineup::Operation::{Decode, Encode};
use crate::lineup::{borrowed, owned};

/// One operation on one data set.
pub struct Row {
    /// `data/operation`.
    pub name: &'static str,
    /// Whether the row counts towards the geometric mean against the fastest peer.
    pub headline: bool,
    build: fn() -> Vec<Case>,
}

impl Row {
    const fn headline(name: &'static str, build: fn() -> Vec<Case>) -> Self {
        Self { name, headline: true, build }
    }

    /// Generates the data and prepares every entrant. The data lives until the process ends.
    ///
    /// # Panics
    ///
    /// If an entrant's result differs from its input.
    pub fn cases(&self) -> Vec<Case> {
        (self.build)()
    }
}

/// Every row, in table order.
pub const ROWS: &[Row] = &[
    Row::headline("logs/encode", || owned(Encode, logs::generate(10_000))),
    Row::headline("logs/decode", || owned(Decode, logs::generate(10_000))),
    Row::headline("logs/borrow", || {
        borrowed::<_, Vec<logs::LogLineView<'static>>>(logs::generate(10_000))
    }),
    Row::headline("mesh/encode", || owned(Encode, mesh::generate(125_000))),
    Row::headline("mesh/decode", || owned(Decode, mesh::generate(125_000))),
    Row::headline("records/encode", || owned(Encode, records::generate(500))),
    Row::headline("records/decode", || owned(Decode, records::generate(500))),
    Row::headline("ticks/encode", || owned(Encode, ticks::generate(1_000))),
    Row::headline("ticks/decode", || owned(Decode, ticks::generate(1_000))),
    Row::headline("message/encode", || owned(Encode, message::generate())),
    Row::headline("message/decode", || owned(Decode, message::generate())),
];
