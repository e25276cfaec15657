//! Turning rows back into native bytes.

use alloc::vec::Vec;

use super::{BLOCK, Column, Sequence, parse};
use crate::base::digest;
use crate::base::varint::{Varint, zigzag};
use crate::codec::batch::{BARE, Kind};
use crate::codec::raw::{ReadResult, Reader};
use crate::{Config, Result, SerialError};

/// Appends the native bytes that `batch` stands for to `out`. With `is_strict` they may take at most
/// `max_memory`, and otherwise what the batch's columns may.
pub(crate) fn to_native(
    batch: &[u8],
    config: &Config,
    is_strict: bool,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut reader = Reader::over(batch, 0, config);
    let mut emitter = Emitter::new(out, &reader);
    if is_strict {
        emitter.limit = config.max_memory.saturating_add(emitter.out.len());
    }
    let emitted = parse::batch(&mut reader).and_then(|mut root| {
        emitter.rows(&mut root, 1, &mut reader)?;
        emitter.expect_room(0, &mut reader)?;
        root.finish(&mut reader)
    });
    emitted.map_err(|fail| reader.take_error(fail))
}

pub(super) struct Emitter<'o> {
    out: &'o mut Vec<u8>,
    limit: usize,
    /// Where each open row's columns start in `out`, for digests.
    starts: Vec<usize>,
}

impl<'o> Emitter<'o> {
    pub(super) fn new(out: &'o mut Vec<u8>, reader: &Reader<'_, '_>) -> Self {
        let limit = usize::try_from(parse::allowance(reader)).unwrap_or(usize::MAX);
        Self { out, limit, starts: Vec::new() }
    }

    #[inline(always)]
    fn expect_room(&self, len: usize, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        if self.out.len().saturating_add(len) <= self.limit.min(isize::MAX as usize / 2) {
            return Ok(());
        }
        Err(reader.fail(SerialError::MemoryLimitExceeded { max_memory: reader.config.max_memory }))
    }

    #[inline(always)]
    fn varint(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.out.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.out.push(number as u8);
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
    /// digest of must have no sequences of its own, and is written only for a moment.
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
                let digest =
                    digest::of(&self.out[starts[column.span.start]..starts[column.span.end]]);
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
        let narrow = column.narrow[at % BLOCK];
        let wide = || column.wide[at];
        match column.kind {
            Kind::Fixed8 => self.out.push(narrow as u8),
            Kind::Fixed16 => self.out.extend_from_slice(&(narrow as u16).to_le_bytes()),
            Kind::Fixed32 => self.out.extend_from_slice(&narrow.to_le_bytes()),
            Kind::Fixed64 => self.out.extend_from_slice(&wide().to_le_bytes()),
            Kind::Varint16 => self.varint((narrow as u16).into()),
            Kind::Varint32 => self.varint(narrow.into()),
            Kind::Varint64 => self.varint(wide()),
            Kind::Zigzag16 => self.varint(zigzag((narrow as i16).into()) as u64),
            Kind::Zigzag32 => self.varint(zigzag(narrow.cast_signed().into()) as u64),
            Kind::Zigzag64 => self.varint(zigzag(wide().cast_signed().into()) as u64),
            Kind::Text | Kind::Bytes | Kind::Whole => {
                let piece = column.pieces.get(at).unwrap_or_default();
                if column.kind != Kind::Whole {
                    self.varint(piece.len() as u64);
                }
                self.expect_room(piece.len(), reader)?;
                self.out.extend_from_slice(piece);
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
        let kind = column.kind;
        if let Kind::List | Kind::Array = kind {
            let (elements, count) = column.elements(at, reader)?;
            if kind == Kind::List {
                self.varint(count as u64);
            }
            return self.rows(elements, count, reader);
        }
        let (index, sequence) = column.variant(at, reader)?;
        if kind == Kind::Choice || index != BARE {
            self.varint(index);
        }
        if kind == Kind::Choice || index == BARE {
            return self.rows(sequence, 1, reader);
        }
        self.out.push(0);
        let start = self.out.len();
        self.rows(sequence, 1, reader)?;
        match self.out.len() - start {
            len @ ..0x80 => self.out[start - 1] = len as u8,
            len => {
                _ = self
                    .out
                    .splice(start - 1..start, Varint::new(len as u128).as_bytes().iter().copied())
            }
        }
        Ok(())
    }
}
