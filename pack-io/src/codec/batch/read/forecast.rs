//! Telling from the heads of the columns what rebuilding the native bytes will cost, so that a refusal
//! comes before the work.

use alloc::vec::Vec;

use super::budget::{DIGESTED_PER_CELL, MOVED_PER_CELL};
use super::{Column, Sequence};
use crate::base::varint;
use crate::codec::batch::Kind;
use crate::codec::raw::{ReadResult, Reader};

/// Returns about the fewest native bytes of the rows that `sequences` have not unpacked, or fails if
/// rebuilding those is past the budget.
pub(super) fn affordable<'s, 'a: 's>(
    sequences: impl IntoIterator<Item = &'s Sequence<'a>>,
    reader: &mut Reader<'_, '_>,
) -> ReadResult<u64> {
    let mut work = 0;
    let lens = sequences.into_iter().map(|sequence| forecast(sequence, &mut work));
    let len = lens.fold(0, u64::saturating_add);
    if len.saturating_add(work) > reader.work_left() { Err(reader.over_budget()) } else { Ok(len) }
}

/// Returns that length for one `sequence`, and adds to `work` what digests and envelopes do to those
/// bytes again. It need only be close where the input does not back them.
fn forecast(sequence: &Sequence<'_>, work: &mut u64) -> u64 {
    let (rows, mut lens) = (sequence.later, Vec::with_capacity(sequence.columns.len()));
    let sum = |lens: &[u64]| lens.iter().fold(0, |sum: u64, len| sum.saturating_add(*len));
    for column in &sequence.columns {
        let children = column.children.iter().map(|(_, child)| forecast(child, work));
        let inner = children.fold(0, u64::saturating_add);
        let again = match column.kind {
            Kind::Digest => sum(&lens[column.span.clone()]) / DIGESTED_PER_CELL,
            Kind::Versioned if inner / rows.max(1) >= 0x80 => inner / MOVED_PER_CELL,
            _ => 0,
        };
        *work = work.saturating_add(again);
        lens.push(column.least_per_row(rows).saturating_mul(rows).saturating_add(inner));
    }
    sum(&lens)
}

impl Column<'_> {
    /// Fails if rebuilding all the rows of its sequences is past the budget. It looks only once.
    #[inline]
    pub(super) fn expect_affordable(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        if core::mem::replace(&mut self.is_forecast, true) {
            return Ok(());
        }
        affordable(self.children.iter().map(|(_, child)| child), reader).map(drop)
    }

    /// Returns about the fewest bytes of one of its `rows` cells, without those of its sequences.
    fn least_per_row(&self, rows: u64) -> u64 {
        let spare = u64::BITS - self.kind.bits();
        // A number of a constant or of a steady rise, from near its start or its end.
        let least = |len: &dyn Fn(u64) -> usize| {
            let numbers = [rows / 16, rows - rows / 16].map(|row| self.numbers.foreseen(row));
            numbers.into_iter().map(|number| number.map(len)).min().flatten()
        };
        let len = match self.kind {
            Kind::Fixed8 | Kind::Fixed16 | Kind::Fixed32 | Kind::Fixed64 | Kind::Digest => {
                Some(self.kind.bits() as usize / 8)
            }
            Kind::Varint16 | Kind::Varint32 | Kind::Varint64 => {
                least(&|number| varint::len(number << spare >> spare))
            }
            Kind::Zigzag16 | Kind::Zigzag32 | Kind::Zigzag64 => least(&|number| {
                varint::len(varint::zigzag(((number << spare) as i64 >> spare).into()) as u64)
            }),
            Kind::Text | Kind::Bytes | Kind::Whole => {
                let piece = least(&|index| self.pieces.entry_len(index as u32 as usize));
                Some(piece.unwrap_or(0) + usize::from(self.kind != Kind::Whole))
            }
            Kind::List | Kind::Choice => Some(1),
            Kind::Array | Kind::Versioned => Some(0),
        };
        len.unwrap_or(1) as u64
    }
}
