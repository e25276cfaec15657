//! Turning rows back into native bytes.

use alloc::vec::Vec;

#[cfg(feature = "file")]
use super::budget;
use super::budget::{DIGESTED_PER_CELL, MOVED_PER_CELL};
use super::{Column, Sequence, parse};
use crate::base::digest;
use crate::base::varint::{Varint, zigzag};
use crate::codec::batch::write::varint;
use crate::codec::batch::{BARE, Kind};
use crate::codec::raw::{ReadResult, Reader, lanes};
use crate::{Config, Result, SerialError};

/// The bytes that an emitter may append before it counts them. Whoever has it emit one cell counts those.
const UNCOUNTED: usize = 1 << 10;

/// Returns the native bytes that `batch` stands for, which may be `limit` long, and how much of
/// `max_memory` they have taken.
#[cfg(feature = "batch")]
pub(crate) fn to_native(batch: &[u8], config: &Config, limit: usize) -> Result<(Vec<u8>, usize)> {
    let (mut reader, mut out) = (Reader::over(batch, 0, config), Vec::new());
    let mut emitter = Emitter::up_to(limit, &mut out);
    let emitted = parse::batch(&mut reader).and_then(|mut root| {
        let len = super::forecast::affordable([&root], &mut reader)?;
        emitter.expect_room(usize::try_from(len).unwrap_or(limit).min(limit), &mut reader)?;
        emitter.rows(&mut root, 1, &mut reader)?;
        emitter.expect_room(0, &mut reader)?;
        root.finish(&mut reader)
    });
    emitted.map_err(|fail| reader.take_error(fail))?;
    let unused = emitter.counted - emitter.out.len();
    out.shrink_to_fit();
    Ok((out, reader.budget.spent().saturating_sub(unused)))
}

/// Appends each element of the list that `batch` is as a frame, and returns how many there are. They may
/// take at most `plain_len` bytes.
#[cfg(feature = "file")]
pub(crate) fn to_frames(
    batch: &[u8],
    config: &Config,
    plain_len: usize,
    out: &mut Vec<u8>,
) -> Result<usize> {
    /// The most that one byte of the frames can cost: itself, and a digest and a move at each level.
    const WORK_PER_BYTE: u64 = {
        let depth = crate::codec::batch::MAX_DEPTH as u64 + 1;
        3 + depth / DIGESTED_PER_CELL + depth / MOVED_PER_CELL
    };
    let config = budget::limits_of_block(plain_len, config);
    let mut reader = Reader::over(batch, 0, &config);
    let mut emitter = Emitter::up_to(plain_len, out);
    let emitted = parse::batch(&mut reader).and_then(|mut root| {
        // So a block that parses is read, which is all that its writer checks.
        reader.budget.free_work += plain_len as u64 * WORK_PER_BYTE;
        let at = root.advance(&mut reader)?;
        let [list @ Column { kind: Kind::Array, .. }] = &mut root.columns[..] else {
            return Err(super::damaged(&mut reader, "it is no array"));
        };
        let (records, count) = list.elements(at, &mut reader)?;
        (0..count).try_for_each(|_| emitter.with_length(Some(records), &mut reader))?;
        root.finish(&mut reader).map(|()| count)
    });
    emitted.map_err(|fail| reader.take_error(fail))
}

/// Returns whether a reader with `config` takes on `batch`, as a block whose frames take `plain_len` bytes.
#[cfg(feature = "file")]
pub(crate) fn fits_limits(batch: &[u8], config: &Config, plain_len: usize) -> bool {
    parse::batch(&mut Reader::over(batch, 0, &budget::limits_of_block(plain_len, config))).is_ok()
}

pub(super) struct Emitter<'o> {
    out: &'o mut Vec<u8>,
    /// How long `out` may become, and how much of that has been counted.
    limit: usize,
    counted: usize,
    /// Where each open row's columns start in `out`, for digests.
    starts: Vec<usize>,
}

impl<'o> Emitter<'o> {
    #[cfg(feature = "batch")]
    pub(super) fn new(out: &'o mut Vec<u8>) -> Self {
        Self::up_to(usize::MAX, out)
    }

    fn up_to(limit: usize, out: &'o mut Vec<u8>) -> Self {
        let limit = limit.min(isize::MAX as usize / 2);
        Self { out, limit, counted: limit.min(UNCOUNTED), starts: Vec::new() }
    }

    #[inline(always)]
    fn expect_room(&mut self, len: usize, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        let needed = self.out.len().saturating_add(len);
        if needed <= self.counted { Ok(()) } else { self.grow(needed, reader) }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, needed: usize, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        if needed > self.limit {
            return Err(reader.over_budget());
        }
        reader.count_work((needed - self.counted) as u64)?;
        let ahead = ((needed / 4).min(self.limit - needed) as u64).min(reader.work_left() / 8);
        reader.count_work(ahead)?;
        self.counted = needed + ahead as usize;
        // A row's numbers are appended before they are counted.
        let bytes = self.counted + self.counted / 16;
        let reserved = self.out.try_reserve_exact(bytes - self.out.len());
        reader.check(reserved.map_err(|_| SerialError::AllocationFailed { bytes }))
    }

    fn rows(
        &mut self,
        sequence: &mut Sequence<'_>,
        count: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        for _ in 0..count {
            let at = sequence.advance(reader)?;
            self.row(&mut sequence.columns, 0, at, reader)?;
            self.expect_room(0, reader)?;
        }
        Ok(())
    }

    /// Appends what the columns from `first` on have in the row `at`. An earlier one that they have a
    /// digest of is written only for a moment, and its sequences must not have been read.
    #[inline]
    pub(super) fn row(
        &mut self,
        columns: &mut [Column<'_>],
        first: usize,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        if !columns.iter().any(|column| column.kind == Kind::Digest) {
            return columns[first..]
                .iter_mut()
                .try_for_each(|column| self.cell(column, at, reader));
        }
        let outer = self.starts.len();
        for (place, column) in columns.iter_mut().enumerate() {
            self.starts.push(self.out.len());
            if place < first && column.digested_at < Some(first) {
                continue;
            } else if column.kind == Kind::Digest {
                let starts = &self.starts[outer..];
                let covered = &self.out[starts[column.span.start]..starts[column.span.end]];
                reader.count_work(covered.len() as u64 / DIGESTED_PER_CELL)?;
                let digest = digest::of(covered);
                self.out.extend_from_slice(&digest.to_le_bytes());
            } else {
                self.cell(column, at, reader)?;
            }
        }
        let end = self.starts.get(outer + first).copied().unwrap_or(self.out.len());
        self.out.drain(self.starts[outer]..end);
        self.starts.truncate(outer);
        Ok(())
    }

    /// Appends what `column`, which is no digest, has in the row `at`.
    #[inline]
    pub(super) fn cell(
        &mut self,
        column: &mut Column<'_>,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        let (out, number) = (&mut *self.out, |kind| column.block.get(kind, at));
        let signed = |out, number: i64| varint(out, zigzag(number.into()) as u64);
        match column.kind {
            kind @ Kind::Fixed8 => out.push(number(kind) as u8),
            kind @ Kind::Fixed16 => out.extend_from_slice(&(number(kind) as u16).to_le_bytes()),
            kind @ Kind::Fixed32 => out.extend_from_slice(&(number(kind) as u32).to_le_bytes()),
            kind @ Kind::Fixed64 => out.extend_from_slice(&number(kind).to_le_bytes()),
            kind @ (Kind::Varint16 | Kind::Varint32 | Kind::Varint64) => varint(out, number(kind)),
            kind @ Kind::Zigzag16 => signed(out, (number(kind) as i16).into()),
            kind @ Kind::Zigzag32 => signed(out, (number(kind) as i32).into()),
            kind @ Kind::Zigzag64 => signed(out, number(kind) as i64),
            Kind::Text | Kind::Bytes | Kind::Whole => {
                let piece = column.pieces.get(at).unwrap_or_default();
                if column.kind != Kind::Whole {
                    varint(self.out, piece.len() as u64);
                }
                self.expect_room(piece.len(), reader)?;
                lanes::extend(self.out, &[piece]);
            }
            _ => return self.branch(column, at, reader),
        }
        Ok(())
    }

    #[inline(never)]
    fn branch(
        &mut self,
        column: &mut Column<'_>,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        reader.expect_stack(0)?;
        let (kind, word) = (column.kind, column.word(at));
        let has_envelope = kind == Kind::Versioned && word != BARE;
        if has_envelope || matches!(kind, Kind::List | Kind::Choice) {
            varint(self.out, word.into());
        }
        match column.inner(at, reader)? {
            body if has_envelope => self.with_length(body.map(|(body, _)| body), reader),
            Some((sequence, count)) => self.rows(sequence, count, reader),
            None => Ok(()),
        }
    }

    /// Appends the next row of `sequence`, with its length in front.
    #[inline]
    fn with_length(
        &mut self,
        sequence: Option<&mut Sequence<'_>>,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        self.out.push(0);
        let start = self.out.len();
        sequence.map_or(Ok(()), |sequence| self.rows(sequence, 1, reader))?;
        match self.out.len() - start {
            len @ ..0x80 => self.out[start - 1] = len as u8,
            len => {
                reader.count_work(len as u64 / MOVED_PER_CELL)?;
                let prefix = Varint::new(len as u128);
                self.out.splice(start - 1..start, prefix.as_bytes().iter().copied());
            }
        }
        Ok(())
    }
}
