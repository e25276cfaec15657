//! Reading a batch: the tree of its columns, which are unpacked a block of rows at a time.
//!
//! Parsing checks that every column's bytes are there. What those say, such as a length or a tag, is
//! checked when its block is unpacked or its row is read, and [`Sequence::finish`] checks that nothing
//! is left over.

mod budget;
mod emit;
#[cfg(feature = "batch")]
mod forecast;
#[cfg(feature = "batch")]
mod layout;
mod numbers;
mod parse;
mod pieces;
#[cfg(feature = "batch")]
mod row;

use alloc::vec::Vec;
use core::ops::Range;

#[cfg(feature = "batch")]
pub use budget::limits_of;
#[cfg(feature = "batch")]
pub(crate) use emit::to_native;
#[cfg(feature = "file")]
pub(crate) use emit::{fits_limits, to_frames};
#[cfg(feature = "batch")]
pub use layout::{Layout, layout};
use numbers::Numbers;
use pieces::Pieces;
#[cfg(feature = "batch")]
pub(crate) use row::read_rows;
#[cfg(feature = "batch")]
pub use row::{Cell, Envelope, Row};

use super::Kind;
use crate::SerialError;
use crate::codec::raw::lanes::Block;
use crate::codec::raw::{ReadFailed, ReadResult, Reader};

/// How many rows are unpacked at once.
const BLOCK: usize = 128;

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
    /// Whether its rows have no native bytes.
    is_blank: bool,
    /// Whether its type has been seen to take every row alike, so that they need no checks.
    #[cfg(feature = "batch")]
    is_known: bool,
}

struct Column<'a> {
    kind: Kind,
    /// What its block has: `kind`, but for whole pieces of eight bytes, which can be read as numbers.
    block_kind: Kind,
    /// The numbers, lengths or tags of some rows.
    block: Block,
    numbers: Numbers<'a>,
    pieces: Pieces<'a>,
    /// The sequence of a list, or that of each variant that has one, by rising index or version.
    children: Vec<(u32, Sequence<'a>)>,
    /// For a digest, its columns.
    span: Range<usize>,
    /// The place of the digest that covers this column, if one does.
    digested_at: Option<usize>,
    /// Whether the block is right for all later rows too.
    is_settled: bool,
    /// Whether a type has asked it for another kind than it has.
    #[cfg(feature = "batch")]
    is_odd: bool,
    /// Whether the cost of its native bytes has been checked.
    #[cfg(feature = "batch")]
    is_forecast: bool,
    /// One row's native bytes, for a type that is read from those.
    #[cfg(feature = "batch")]
    scratch: Vec<u8>,
    /// The batch from its kind on, and its count of rows.
    #[cfg(feature = "batch")]
    source: (&'a [u8], u64),
    /// A second copy of `children`, if a digest needs the rows that a type has read.
    #[cfg(feature = "batch")]
    twins: Vec<(u32, Sequence<'a>)>,
    /// Where it is in the batch, without its sequences.
    place: Range<usize>,
}

impl Block {
    #[inline(always)]
    fn get(&self, kind: Kind, at: usize) -> u64 {
        match kind.bits() {
            8 => self.bytes()[at % BLOCK].into(),
            16 => self.shorts()[at % BLOCK].into(),
            32 => self.words()[at % BLOCK].into(),
            _ => self.longs()[at % BLOCK],
        }
    }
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
        for column in self.columns.iter_mut().filter(|column| !column.is_settled) {
            column.unpack(len).map_err(|reason| damaged(reader, reason))?;
            if column.kind != Kind::Whole {
                column.pieces.expect_allowed(len, reader)?;
            }
        }
        Ok(())
    }

    /// Steps over what `columns` have in the row `at`.
    #[cfg(feature = "batch")]
    #[inline(never)]
    fn skip(columns: &mut [Column<'a>], at: usize, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        for column in columns.iter_mut().filter(|column| column.kind.is_branch()) {
            let Some((sequence, count)) = column.inner(at, reader)? else { continue };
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
        let Self { kind, block, numbers, pieces, .. } = self;
        if let Some(eights) = pieces.next_eights(len) {
            block
                .longs_mut()
                .iter_mut()
                .zip(eights)
                .for_each(|(to, from)| *to = u64::from_le_bytes(*from));
            return Ok(());
        }
        match kind.bits() {
            8 => numbers.unpack(len, block.bytes_mut()),
            16 => numbers.unpack(len, block.shorts_mut()),
            32 => numbers.unpack(len, block.words_mut()),
            _ => numbers.unpack(len, block.longs_mut()),
        }?;
        self.is_settled = numbers.is_constant() && (!kind.has_pieces() || pieces.entries() > 0);
        if kind.has_pieces() { pieces.unpack(&block.words()[..len]) } else { Ok(()) }
    }

    /// Returns the length, index or version of the row `at`.
    #[inline(always)]
    fn word(&self, at: usize) -> u32 {
        self.block.words()[at % BLOCK]
    }

    /// Returns the sequence of a list or array, and how many of its rows the row `at` has.
    #[inline(always)]
    fn elements(
        &mut self,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<(&mut Sequence<'a>, usize)> {
        let count = self.word(at);
        match (self.children.first_mut(), usize::try_from(count)) {
            (Some((_, rows)), Ok(len)) if u64::from(count) <= rows.rows_left() => Ok((rows, len)),
            _ => Err(damaged(reader, TOO_FEW_ROWS)),
        }
    }

    /// Returns the sequence of the variant that the row `at` has, unless that has no columns.
    #[inline(always)]
    fn variant(&mut self, at: usize) -> Option<&mut Sequence<'a>> {
        #[inline(never)]
        fn search<'c, 'a>(
            all: &'c mut [(u32, Sequence<'a>)],
            index: u32,
        ) -> Option<&'c mut Sequence<'a>> {
            let place = all.binary_search_by_key(&index, |(index, _)| *index).ok()?;
            Some(&mut all[place].1)
        }
        let index = self.word(at);
        if self.children.first()?.0 == index {
            return Some(&mut self.children[0].1);
        }
        search(&mut self.children, index)
    }

    /// Returns the sequence in which the row `at` goes on, if it does, and how many rows it has there.
    #[inline(always)]
    fn inner(
        &mut self,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<Option<(&mut Sequence<'a>, usize)>> {
        match self.kind {
            Kind::List | Kind::Array => self.elements(at, reader).map(Some),
            _ => Ok(self.variant(at).map(|fields| (fields, 1))),
        }
    }
}
