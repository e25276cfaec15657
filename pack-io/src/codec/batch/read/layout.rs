//! Describing a batch's columns, for the command.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::emit::{Emitter, to_native};
use super::{Column, Sequence, parse};
use crate::codec::batch::{BARE, Kind};
use crate::codec::raw::{ReadResult, Reader};
use crate::{Config, Result};

/// One column of a batch.
#[derive(Debug)]
pub struct Layout {
    /// How many lists and choices it is in.
    pub depth: usize,
    /// What it holds.
    pub kind: Kind,
    /// How many rows it has.
    pub rows: u64,
    /// Where it is in the batch, without the columns that are in it.
    pub place: Range<usize>,
    /// Where its first row starts in the native bytes.
    pub native_offset: usize,
    /// How it is packed, in words.
    pub packing: String,
}

/// Returns the columns of `batch` in the order of its bytes, and the native bytes that it stands for.
pub fn layout(batch: &[u8], config: Config) -> Result<(Vec<Layout>, Vec<u8>)> {
    let config = super::limits_of(batch, config.checked()?);
    let (native, _) = to_native(batch, &config, config.max_memory)?;
    let mut reader = Reader::over(batch, 0, &config);
    let columns = parse::batch(&mut reader).and_then(|mut root| {
        let mut finder =
            Finder { columns: BTreeMap::new(), native: &native, offset: 0, scratch: Vec::new() };
        finder.list(&root, 0);
        finder.rows(&mut root, 1, &mut reader).map(|()| finder.columns.into_values().collect())
    });
    Ok((columns.map_err(|fail| reader.take_error(fail))?, native))
}

/// Goes through the rows beside their native bytes.
struct Finder<'n> {
    /// By their offsets in the batch.
    columns: BTreeMap<usize, Layout>,
    native: &'n [u8],
    offset: usize,
    scratch: Vec<u8>,
}

impl Finder<'_> {
    fn list(&mut self, sequence: &Sequence<'_>, depth: usize) {
        for column in &sequence.columns {
            let (kind, place, rows) = (column.kind, column.place.clone(), sequence.later);
            let layout = Layout {
                depth,
                kind,
                rows,
                place,
                native_offset: usize::MAX,
                packing: packing(column),
            };
            self.columns.insert(column.place.start, layout);
            column.children.iter().for_each(|(_, inner)| self.list(inner, depth + 1));
        }
    }

    fn rows(
        &mut self,
        sequence: &mut Sequence<'_>,
        count: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        for _ in 0..count {
            let at = sequence.advance(reader)?;
            sequence.columns.iter_mut().try_for_each(|column| self.cell(column, at, reader))?;
        }
        Ok(())
    }

    fn cell(
        &mut self,
        column: &mut Column<'_>,
        at: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        if let Some(layout) = self.columns.get_mut(&column.place.start) {
            layout.native_offset = layout.native_offset.min(self.offset);
        }
        let varints = match column.kind {
            Kind::Array => 0,
            Kind::List | Kind::Choice => 1,
            Kind::Versioned => 2 * usize::from(column.word(at) != BARE),
            Kind::Digest => {
                self.offset += size_of::<u32>();
                return Ok(());
            }
            _ => {
                self.scratch.clear();
                Emitter::new(&mut self.scratch).cell(column, at, reader)?;
                self.offset += self.scratch.len();
                return Ok(());
            }
        };
        for _ in 0..varints {
            self.offset +=
                1 + self.native[self.offset..].iter().take_while(|byte| **byte >= 0x80).count();
        }
        column.inner(at, reader)?.map_or(Ok(()), |(inner, count)| self.rows(inner, count, reader))
    }
}

fn packing(column: &Column<'_>) -> String {
    let numbers = &column.numbers;
    let mut words = match numbers.packed.width {
        0 => "constant".into(),
        1 => "1 bit".into(),
        width => format!("{width} bits"),
    };
    if !numbers.dictionary.is_empty() {
        words = format!("dictionary of {}, {words}", numbers.dictionary.len());
    }
    if numbers.last.is_some() {
        words = format!("differences, {words}");
    }
    match (column.kind, column.pieces.entries()) {
        (Kind::Digest, _) => "computed".into(),
        (kind, 0) if kind.has_pieces() => format!("in full; lengths: {words}"),
        (_, 0 | 1) => words,
        (_, entries) => format!("dictionary of {entries}, {words}"),
    }
}
