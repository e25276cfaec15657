//! Cutting a column's strings or bytes out of the batch.

use alloc::vec;
use alloc::vec::Vec;

use super::BLOCK;
use super::numbers::Numbers;
use super::parse::Parser;
use crate::codec::batch::{DICTIONARY, Kind};
use crate::codec::raw::{ReadResult, Reader, text};

pub(super) const NO_ENTRY: &str = "an index is past the end of its dictionary";
const MISCUT: &str = "the lengths of a column do not fit its bytes";

/// What pieces can be cut from.
trait Cut: Copy + Default {
    fn cut(self, len: usize) -> Option<(Self, Self)>;
}

impl Cut for &str {
    #[inline(always)]
    fn cut(self, len: usize) -> Option<(Self, Self)> {
        self.split_at_checked(len)
    }
}

impl Cut for &[u8] {
    #[inline(always)]
    fn cut(self, len: usize) -> Option<(Self, Self)> {
        self.split_at_checked(len)
    }
}

/// Pieces of one type.
#[derive(Default)]
pub(super) struct Cutter<P> {
    pub(super) block: Vec<P>,
    /// What has not been cut yet.
    rest: P,
    /// What the column's numbers stand for. If it is empty, they are lengths.
    dictionary: Vec<P>,
}

/// A column has one of the two. Text is checked once, as a whole, and then at each cut.
#[derive(Default)]
pub(super) struct Pieces<'a> {
    pub(super) texts: Cutter<&'a str>,
    bytes: Cutter<&'a [u8]>,
    /// In place of those, whole pieces that all have eight bytes: the block's, and the later ones.
    eights: [&'a [[u8; 8]]; 2],
    /// The length of all its bytes.
    pub(super) len: usize,
}

/// Cuts pieces of these `lengths` from the start of `rest`.
fn cut<P: Cut>(from: &mut P, lengths: &[u32], pieces: &mut [P]) -> Result<(), &'static str> {
    let mut rest = *from;
    for (piece, len) in pieces.iter_mut().zip(lengths) {
        (*piece, rest) = rest.cut(*len as usize).ok_or(MISCUT)?;
    }
    *from = rest;
    Ok(())
}

#[allow(private_bounds)]
impl<P: Cut> Cutter<P> {
    fn new(
        mut rest: P,
        rows: u64,
        entries: usize,
        lengths: &mut Numbers<'_>,
    ) -> Result<Self, &'static str> {
        let (mut dictionary, mut block) = (vec![P::default(); entries], [0; BLOCK]);
        for entries in dictionary.chunks_mut(BLOCK) {
            lengths.unpack(entries.len(), &mut block)?;
            cut(&mut rest, &block, entries)?;
        }
        Ok(Self { block: vec![P::default(); rows.min(BLOCK as u64) as usize], rest, dictionary })
    }

    fn unpack(&mut self, numbers: &[u32]) -> Result<(), &'static str> {
        if self.dictionary.is_empty() {
            return cut(&mut self.rest, numbers, &mut self.block);
        }
        let dictionary = &self.dictionary[..];
        for (piece, index) in self.block.iter_mut().zip(numbers) {
            *piece = *dictionary.get(*index as usize).ok_or(NO_ENTRY)?;
        }
        Ok(())
    }
}

impl<'a> Pieces<'a> {
    /// Finds the block's pieces from its lengths or indexes.
    pub(super) fn unpack(&mut self, numbers: &[u32]) -> Result<(), &'static str> {
        if self.texts.block.is_empty() {
            self.bytes.unpack(numbers)
        } else {
            self.texts.unpack(numbers)
        }
    }

    /// Returns the piece of the row `at`, if the column has pieces.
    #[inline(always)]
    pub(super) fn get(&self, at: usize) -> Option<&'a [u8]> {
        let text = || Some(self.texts.block.get(at)?.as_bytes());
        self.bytes.block.get(at).copied().or_else(text).or_else(|| Some(self.eights[0].get(at)?))
    }

    pub(super) fn has_eights(&self) -> bool {
        !self.eights[1].is_empty()
    }

    /// Goes to the next block, if it has such pieces.
    pub(super) fn next_eights(&mut self, len: usize) -> Option<&'a [[u8; 8]]> {
        self.eights = self.eights[1].split_at_checked(len)?.into();
        Some(self.eights[0])
    }

    /// Fails if one of the block's first `len` pieces is longer than `max_alloc`.
    pub(super) fn expect_allowed(&self, len: usize, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        if self.len <= reader.config.max_alloc {
            return Ok(());
        }
        let mut pieces = (0..len).filter_map(|at| self.get(at));
        pieces.try_for_each(|piece| reader.allowed(piece.len() as u64).map(drop))
    }

    /// Returns the length of its dictionary.
    pub(super) fn entries(&self) -> usize {
        self.texts.dictionary.len() + self.bytes.dictionary.len()
    }

    /// Returns the length of the dictionary's entry at `index`, or 0 if it has none.
    #[cfg(feature = "batch")]
    pub(super) fn entry_len(&self, index: usize) -> usize {
        let text = self.texts.dictionary.get(index).map(|text| text.len());
        text.or_else(|| Some(self.bytes.dictionary.get(index)?.len())).unwrap_or(0)
    }

    pub(super) fn is_used_up(&self) -> bool {
        self.texts.rest.is_empty() && self.bytes.rest.is_empty()
    }
}

impl<'a> Parser<'_, 'a, '_> {
    /// Reads the head of a column of pieces. Returns its lengths or indexes, and the pieces.
    pub(super) fn pieces(
        &mut self,
        rows: u64,
        kind: Kind,
    ) -> ReadResult<(Numbers<'a>, Pieces<'a>)> {
        self.reader.count_work(size_of::<[&str; BLOCK]>() as u64)?;
        let (indexes, entries) = match self.reader.byte()? {
            0 => (None, 0),
            DICTIONARY => (Some(self.numbers(rows, 32)?), self.entries::<&str>(rows)?),
            _ => return Err(self.damaged("a packing is not known")),
        };
        let mut lengths =
            self.numbers(if indexes.is_some() { entries as u64 } else { rows }, 32)?;
        let len = self.number()?;
        let bytes = self.bytes(len)?;
        self.reader.expect_allocatable(entries * size_of::<&str>())?;
        let mut pieces = Pieces { len: bytes.len(), ..Pieces::default() };
        let is_eights =
            indexes.is_none() && lengths.constant() == Some(8) && len / 8 == rows && len % 8 == 0;
        let made = if kind == Kind::Whole && is_eights {
            pieces.eights[1] = bytes.as_chunks().0;
            Ok(())
        } else if kind == Kind::Text {
            let text = text::to_str(bytes).ok_or("a column of text is not UTF-8");
            text.and_then(|text| Cutter::new(text, rows, entries, &mut lengths))
                .map(|texts| pieces.texts = texts)
        } else {
            Cutter::new(bytes, rows, entries, &mut lengths).map(|bytes| pieces.bytes = bytes)
        };
        made.map_err(|reason| self.damaged(reason))?;
        Ok((indexes.unwrap_or(lengths), pieces))
    }
}
