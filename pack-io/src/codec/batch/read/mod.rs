//! Reading a batch: the tree of its columns, which are unpacked a block of rows at a time.
//!
//! Parsing checks that every column's bytes are there. What those say, such as a length or a tag, is
//! checked when its block is unpacked or its row is read, and [`Sequence::finish`] checks that nothing
//! is left over.

mod emit;
mod numbers;
mod parse;
mod pieces;
mod row;

use alloc::vec::Vec;
use core::ops::Range;

pub(crate) use emit::to_native;
use numbers::Numbers;
use pieces::Pieces;
pub(crate) use row::read_rows;
pub use row::{Cell, Row};

use super::Kind;
use crate::SerialError;
use crate::codec::raw::{ReadFailed, ReadResult, Reader};

/// How many rows are unpacked at once.
const BLOCK: usize = 64;

/// Some rows, and the columns of each.
#[derive(Default)]
struct Sequence<'a> {
    columns: Vec<Column<'a>>,
    /// The next row of the block, and how many the block has.
    at: usize,
    len: usize,
    /// How many rows follow the block.
    later: u64,
    /// The place behind the last column that has sequences of its own.
    branches_end: usize,
}

struct Column<'a> {
    kind: Kind,
    /// The block's numbers, lengths or tags, if they have up to 32 bits.
    narrow: [u32; BLOCK],
    /// The block's numbers otherwise.
    wide: Vec<u64>,
    numbers: Numbers<'a>,
    pieces: Pieces<'a>,
    /// The sequence of a list, or that of each variant with its index or version.
    children: Vec<(u64, Sequence<'a>)>,
    /// For a digest, its columns.
    span: Range<usize>,
    /// The place of the digest that covers this column, if one does.
    digested_at: Option<usize>,
    /// One row's native bytes, for a type that is read from those.
    scratch: Vec<u8>,
}

#[cold]
#[inline(never)]
fn damaged(reader: &mut Reader<'_, '_>, reason: &'static str) -> ReadFailed {
    reader.fail(SerialError::InvalidBatch { reason })
}

const TOO_FEW_ROWS: &str = "a column has fewer rows than are asked of it";

impl<'a> Sequence<'a> {
    /// Goes to the next row, and returns its place in the block.
    #[inline(always)]
    fn advance(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<usize> {
        if self.at == self.len {
            self.unpack(reader)?;
        }
        self.at += 1;
        Ok((self.at - 1) % BLOCK)
    }

    #[inline(always)]
    fn rows_left(&self) -> u64 {
        self.later + (self.len - self.at) as u64
    }

    #[cold]
    #[inline(never)]
    fn unpack(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        let len = self.later.min(BLOCK as u64) as usize;
        if len == 0 {
            return Err(damaged(reader, TOO_FEW_ROWS));
        }
        (self.at, self.len, self.later) = (0, len, self.later - len as u64);
        let mut columns = self.columns.iter_mut();
        columns.try_for_each(|column| column.unpack(len)).map_err(|reason| damaged(reader, reason))
    }

    /// Steps over what `columns` have in the row `at`.
    #[inline(never)]
    fn skip(columns: &mut [Column<'a>], at: usize, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        for column in columns.iter_mut().filter(|column| column.kind.is_branch()) {
            let (sequence, count) = match column.kind {
                Kind::List | Kind::Array => column.elements(at, reader)?,
                _ => (column.variant(at, reader)?.1, 1),
            };
            for _ in 0..count {
                let at = sequence.advance(reader)?;
                Self::skip(&mut sequence.columns[..sequence.branches_end], at, reader)?;
            }
        }
        Ok(())
    }

    /// Fails unless every row and every byte has been used.
    fn finish(&self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        if self.rows_left() > 0 || self.columns.iter().any(|column| !column.pieces.is_used_up()) {
            return Err(damaged(reader, "a column has more than its rows take"));
        }
        let mut children = self.columns.iter().flat_map(|column| &column.children);
        children.try_for_each(|(_, sequence)| sequence.finish(reader))
    }
}

impl<'a> Column<'a> {
    /// Unpacks the next `len` rows.
    fn unpack(&mut self, len: usize) -> Result<(), &'static str> {
        match (self.kind, self.wide.first_chunk_mut()) {
            (Kind::Digest, _) => Ok(()),
            (_, Some(wide)) => self.numbers.unpack(len, wide),
            (Kind::Text | Kind::Bytes | Kind::Whole, _) => {
                self.numbers.unpack(len, &mut self.narrow)?;
                self.pieces.unpack(&self.narrow[..len])
            }
            _ => self.numbers.unpack(len, &mut self.narrow),
        }
    }

    /// Returns the sequence of a list or array, and how many of its rows the row `at` has.
    #[inline(always)]
    fn elements(
        &mut self,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<(&mut Sequence<'a>, usize)> {
        let count = self.narrow[at % BLOCK];
        match (self.children.first_mut(), usize::try_from(count)) {
            (Some((_, rows)), Ok(len)) if u64::from(count) <= rows.rows_left() => Ok((rows, len)),
            _ => Err(damaged(reader, TOO_FEW_ROWS)),
        }
    }

    /// Returns the index or version of the row `at`, and its sequence.
    #[inline(always)]
    fn variant(
        &mut self,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<(u64, &mut Sequence<'a>)> {
        match self.children.get_mut(self.narrow[at % BLOCK] as usize) {
            Some((index, sequence)) => Ok((*index, sequence)),
            None => Err(damaged(reader, "a tag stands for no variant")),
        }
    }
}
