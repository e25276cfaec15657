//! Gathering values into columns, and writing those.

mod columns;
mod numbers;
mod pieces;

use alloc::vec::Vec;

pub use columns::{Choice, Columns, one, slice};
use pieces::Pieces;

use super::{FORMAT, Kind};
use crate::base::varint::Varint;
use crate::{Result, SerialError};

/// The values of one column so far. Of its vectors, a kind uses one.
pub struct Column {
    kind: Kind,
    is_signed: bool,
    bytes: Vec<u8>,
    shorts: Vec<u16>,
    /// Also lengths and tags.
    words: Vec<u32>,
    longs: Vec<u64>,
    pieces: Pieces,
    /// The sequence of a list, or that of each variant with its index.
    children: Vec<(u32, Vec<Column>)>,
    /// For a digest, the first of its columns and their count.
    span: (usize, usize),
}

/// What all the columns of a batch share.
#[derive(Default)]
struct Shared {
    error: Option<SerialError>,
    /// One value's native bytes.
    scratch: Vec<u8>,
}

/// The columns of one type. They are made when their first value comes, and keep their memory.
#[derive(Default)]
pub(crate) struct Tree {
    root: Vec<Column>,
    shared: Shared,
    packer: numbers::Packer,
}

impl Tree {
    /// Appends a batch of the one row that `gather` adds. After an error or a panic, the tree is new.
    pub(crate) fn write(
        &mut self,
        out: &mut Vec<u8>,
        gather: &mut dyn FnMut(&mut Columns<'_>),
    ) -> Result<()> {
        let (mut root, mut shared) =
            (core::mem::take(&mut self.root), core::mem::take(&mut self.shared));
        gather(&mut Columns::new(&mut root, &mut shared));
        shared.error.take().map_or(Ok(()), Err)?;
        out.push(FORMAT);
        sequence(&mut root, &mut self.packer, out);
        (self.root, self.shared) = (root, shared);
        Ok(())
    }
}

fn varint(out: &mut Vec<u8>, number: u64) {
    out.extend_from_slice(Varint::new(number.into()).as_bytes());
}

/// Writes the columns of a sequence that has rows, and empties them.
fn sequence(columns: &mut [Column], packer: &mut numbers::Packer, out: &mut Vec<u8>) {
    varint(out, columns.len() as u64);
    for column in columns {
        out.push(column.kind as u8);
        column.write(packer, out);
    }
}

impl Column {
    fn new(kind: Kind, is_signed: bool) -> Self {
        let (bytes, shorts, words, longs, pieces, children) = Default::default();
        Self { kind, is_signed, bytes, shorts, words, longs, pieces, children, span: (0, 0) }
    }

    fn write(&mut self, packer: &mut numbers::Packer, out: &mut Vec<u8>) {
        match (self.kind, self.kind.bits()) {
            (Kind::Text | Kind::Bytes | Kind::Whole, _) => self.pieces.write(packer, out),
            (Kind::List | Kind::Array, _) => {
                let rows = self.words.iter().map(|len| u64::from(*len)).sum();
                packer.write(&mut self.words, false, out);
                varint(out, rows);
                sequence(if rows > 0 { &mut self.children[0].1 } else { &mut [] }, packer, out);
            }
            (Kind::Choice | Kind::Versioned, _) => self.write_choice(packer, out),
            (Kind::Digest, _) => {
                [self.span.0, self.span.1].into_iter().for_each(|at| varint(out, at as u64))
            }
            (_, 8) => packer.write(&mut self.bytes, self.is_signed, out),
            (_, 16) => packer.write(&mut self.shorts, self.is_signed, out),
            (_, 32) => packer.write(&mut self.words, self.is_signed, out),
            _ => packer.write(&mut self.longs, self.is_signed, out),
        }
    }

    /// Only the variants that occur are written, and the tags count among those.
    fn write_choice(&mut self, packer: &mut numbers::Packer, out: &mut Vec<u8>) {
        let rows = histogram(&self.words, self.children.len());
        let count = rows.iter().filter(|rows| **rows > 0).count();
        if rows[..count].contains(&0) {
            let ranks = rows
                .iter()
                .scan(0, |rank, rows| Some(core::mem::replace(rank, *rank + u32::from(*rows > 0))));
            let ranks: Vec<u32> = ranks.collect();
            self.words.iter_mut().for_each(|tag| *tag = ranks[*tag as usize]);
        }
        packer.write(&mut self.words, false, out);
        varint(out, count as u64);
        for ((index, columns), rows) in
            self.children.iter_mut().zip(rows).filter(|(_, rows)| *rows > 0)
        {
            varint(out, (*index).into());
            varint(out, rows);
            sequence(columns, packer, out);
        }
    }
}

/// Returns how often each of `count` tags occurs.
fn histogram(tags: &[u32], count: usize) -> Vec<u64> {
    if count == 2 {
        let ones: u64 = tags.iter().map(|tag| u64::from(*tag)).sum();
        return alloc::vec![tags.len() as u64 - ones, ones];
    }
    let mut rows = alloc::vec![0; count];
    tags.iter().for_each(|tag| rows[*tag as usize] += 1);
    rows
}
