//! Gathering values into columns, and writing those.

#[cfg(feature = "batch")]
mod columns;
mod numbers;
mod pieces;
#[cfg(feature = "batch")]
mod recursion;
#[cfg(feature = "file")]
pub(crate) mod split;

use alloc::boxed::Box;
use alloc::vec::Vec;

#[cfg(feature = "batch")]
pub(crate) use columns::Tree;
#[cfg(feature = "batch")]
pub use columns::{Choice, Columns, by_reference, dereference, one, one_unsorted};
#[cfg(feature = "batch")]
pub use recursion::Met;

use super::{FORMAT, Kind};
use crate::codec::raw::lanes;

/// The values of one column so far.
pub struct Column {
    kind: Kind,
    is_signed: bool,
    /// Numbers of 8 bits, or all the pieces.
    bytes: Vec<u8>,
    shorts: Vec<u16>,
    /// Numbers of 32 bits, lengths or tags.
    words: Vec<u32>,
    longs: Vec<u64>,
    /// The sequence of a list, or that of each variant with its index.
    children: Vec<(u32, Vec<Column>)>,
    /// For a digest, the first of its columns and their count.
    span: (usize, usize),
    /// The dictionary of a column whose first pieces repeat. While it is in use, `words` has indexes and
    /// `bytes` only the entries.
    early: Option<Box<pieces::Packer>>,
    /// The type that holds itself through this column's field.
    #[cfg(feature = "batch")]
    recursive_in: Option<&'static str>,
    #[cfg(feature = "file")]
    extent: split::Extent,
}

/// What packing needs beside the columns, kept for its memory.
#[derive(Default)]
struct Packers {
    numbers: numbers::Packer,
    pieces: pieces::Packer,
    /// Whether it is known that no compressor follows.
    is_last_step: bool,
}

impl Packers {
    /// Appends the batch whose one row `root` has, and empties the columns.
    fn batch(&mut self, root: &mut [Column], out: &mut Vec<u8>) {
        out.push(FORMAT);
        self.sequence(root, out);
    }

    fn sequence(&mut self, columns: &mut [Column], out: &mut Vec<u8>) {
        varint(out, columns.len() as u64);
        for column in columns {
            if column.kind == Kind::Fixed64
                && !self.is_last_step
                && self.numbers.is_for_a_compressor(&column.longs)
            {
                unpacked(&mut column.longs, out);
                continue;
            }
            out.push(column.kind as u8);
            self.column(column, out);
        }
    }

    fn column(&mut self, column: &mut Column, out: &mut Vec<u8>) {
        let Column { kind, is_signed, bytes, shorts, words, longs, children, span, early, .. } =
            column;
        match (*kind, kind.bits()) {
            _ if kind.has_pieces() => match early.as_deref_mut().filter(|it| it.is_in_use) {
                Some(own) => own.write_indexed(words, bytes, &mut self.numbers, out),
                None => self.pieces.write(words, bytes, &mut self.numbers, out),
            },
            (Kind::List | Kind::Array, _) => {
                let rows = words.iter().map(|len| u64::from(*len)).sum();
                self.numbers.write(words, false, out);
                varint(out, rows);
                self.sequence(if rows > 0 { &mut children[0].1 } else { &mut [] }, out);
            }
            (Kind::Choice | Kind::Versioned, _) => self.variants(words, children, out),
            (Kind::Digest, _) => [span.0, span.1].into_iter().for_each(|at| varint(out, at as u64)),
            (_, 8) => self.numbers.write(bytes, *is_signed, out),
            (_, 16) => self.numbers.write(shorts, *is_signed, out),
            (_, 32) => self.numbers.write(words, *is_signed, out),
            _ => self.numbers.write(longs, *is_signed, out),
        }
    }

    /// Writes the tags, and the variants that have both rows and columns.
    fn variants(&mut self, tags: &mut Vec<u32>, all: &mut [(u32, Vec<Column>)], out: &mut Vec<u8>) {
        let filled = all.iter_mut().filter_map(|(index, columns)| {
            let first = columns.first()?;
            let rows =
                first.rows().unwrap_or_else(|| tags.iter().filter(|tag| *tag == index).count());
            (rows > 0).then_some((*index, rows, columns))
        });
        let mut filled: Vec<_> = filled.collect();
        filled.sort_unstable_by_key(|(index, ..)| *index);
        self.numbers.write(tags, false, out);
        varint(out, filled.len() as u64);
        for (index, rows, columns) in filled {
            varint(out, index.into());
            varint(out, rows as u64);
            self.sequence(columns, out);
        }
    }
}

/// Writes numbers as whole pieces of eight bytes, and empties the vector.
fn unpacked(numbers: &mut Vec<u64>, out: &mut Vec<u8>) {
    // No dictionary, no flags, a width of 0, and 8 as a signed varint.
    out.extend([Kind::Whole as u8, 0, 0, 0, 16]);
    varint(out, 8 * numbers.len() as u64);
    let start = out.len();
    out.resize(start + 8 * numbers.len(), 0);
    let pieces = out[start..].as_chunks_mut().0.iter_mut();
    pieces.zip(&*numbers).for_each(|(piece, number)| *piece = number.to_le_bytes());
    numbers.clear();
}

#[inline]
pub(super) fn varint(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

impl Column {
    fn new(kind: Kind, is_signed: bool) -> Self {
        let (bytes, shorts, words, longs, children, span, early) = Default::default();
        Self {
            kind,
            is_signed,
            bytes,
            shorts,
            words,
            longs,
            children,
            span,
            early,
            #[cfg(feature = "batch")]
            recursive_in: None,
            #[cfg(feature = "file")]
            extent: split::Extent::Rest,
        }
    }

    /// Fails if one of the pieces is too long.
    #[inline(always)]
    fn add_pieces(&mut self, pieces: &[&[u8]]) -> Option<()> {
        if let Some(early) = self.early.as_deref_mut().filter(|it| it.is_in_use) {
            return early.look_up(pieces, &mut self.words, &mut self.bytes);
        }
        let rows = self.words.len();
        self.words.extend(pieces.iter().map(|piece| piece.len() as u32));
        let fits = |len: usize| u32::try_from(len).is_ok();
        let start = self.bytes.len();
        lanes::extend(&mut self.bytes, pieces);
        (fits(self.bytes.len() - start) || pieces.iter().all(|piece| fits(piece.len())))
            .then_some(())?;
        if (rows..self.words.len()).contains(&pieces::FEW) {
            pieces::Packer::start_early(&mut self.early, &mut self.words, &mut self.bytes);
        }
        Some(())
    }

    /// Returns how many rows it has, unless it keeps nothing for them.
    fn rows(&self) -> Option<usize> {
        (self.kind != Kind::Digest).then(|| match self.kind.bits() {
            8 => self.bytes.len(),
            16 => self.shorts.len(),
            32 => self.words.len(),
            _ => self.longs.len(),
        })
    }
}
