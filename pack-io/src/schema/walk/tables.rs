//! Walking columnar tables, which are shown row by row.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Group, Input, Leaf, Place, Visitor, Walker};
use crate::SerialError;
use crate::codec::decode::Owned;
use crate::codec::raw::ReadResult;
use crate::columnar::__private::ReadColumn;
use crate::columnar::{BoolRle, DeltaOfDelta, DeltaRle, UNEQUAL, next_count};
use crate::schema::model::{Column, Node, Strategy};

/// What a cell is charged against `max_memory`, since runs make cells out of very few bytes.
const CELL: usize = 8;

/// The cells of a column, checked and counted but not yet shown.
enum Cells<'a> {
    /// How often each value comes, and where its bytes are.
    Encoded(alloc::vec::IntoIter<(usize, Range<usize>)>, Option<(usize, Range<usize>)>),
    Flags(<BoolRle as ReadColumn<'a, Owned, bool>>::Checked),
    Deltas(<DeltaRle as ReadColumn<'a, Owned, i128>>::Checked),
    Steps(<DeltaOfDelta as ReadColumn<'a, Owned, i64>>::Checked),
}

impl<'s, V: Visitor<'s>> Walker<'s, '_, V> {
    /// Runs `read` on the bytes that a length counts, and skips what it leaves of them.
    fn blob<'a, 'c, T>(
        &mut self,
        reader: Input<'_, 'a, 'c>,
        read: impl FnOnce(&mut Self, Input<'_, 'a, 'c>) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let len = self.count("length", reader)?;
        reader.require(len)?;
        let end = reader.offset() + len;
        let value = reader.within(len, |reader| read(self, reader))?;
        self.skip_to(end, reader).map(|()| value)
    }

    /// Reads the `count` elements of a table or container. `read` is given the position in
    /// `columns` of each one that the schema has. Returns whether any other was skipped.
    fn elements<'a, 'c>(
        &mut self,
        count: usize,
        columns: &'s [Column],
        reader: Input<'_, 'a, 'c>,
        mut read: impl FnMut(&mut Self, usize, Input<'_, 'a, 'c>) -> ReadResult<()>,
    ) -> ReadResult<bool> {
        let required = columns.iter().take_while(|column| column.index.is_none()).count();
        let optional = reader.valid(count.checked_sub(required), "table with too few fields")?;
        (0..required).try_for_each(|at| read(self, at, reader))?;
        let mut skipped = false;
        for _ in 0..optional {
            let index = self.mark("index", reader, |reader| reader.varint::<64>())?;
            let known =
                columns.iter().position(|column| column.index.map(u64::from) == Some(index));
            self.blob(reader, |walker, reader| {
                known.map_or(Ok(()), |at| read(walker, at, reader))
            })?;
            skipped |= known.is_none();
        }
        Ok(skipped)
    }

    pub(super) fn table(&mut self, fields: &'s [Column], reader: Input) -> ReadResult<()> {
        let count = self.count("fields", reader)?;
        self.group(Group::Object, |walker| {
            let read = |walker: &mut Self, at: usize, reader: Input| {
                walker.part(Place::Field(&fields[at].name), &fields[at].ty, reader)
            };
            walker.elements(count, fields, reader, read).map(drop)
        })
    }

    /// Reads values that are plain or, with `in_runs`, run-length encoded.
    fn encoded<'a>(
        &mut self,
        node: &'s Node,
        in_runs: bool,
        reader: Input<'_, 'a, '_>,
    ) -> ReadResult<(usize, Cells<'a>)> {
        let (mut runs, mut total) = (Vec::new(), 0_u64);
        let mut literals = if in_runs { 0 } else { reader.count()? };
        while (in_runs || literals > 0)
            && let Some(count) = next_count(&mut literals, reader)?
        {
            let before = reader.budget.spent();
            let bytes = self.measure(reader, |walker, reader| walker.value(node, reader))?;
            let each = bytes.len().saturating_add(reader.budget.spent() - before);
            reader.pay(
                each.saturating_mul(count - 1).saturating_add(size_of::<(usize, Range<usize>)>()),
            )?;
            total = total.saturating_add(count as u64);
            runs.push((count, bytes));
        }
        Ok((reader.allowed(total)?, Cells::Encoded(runs.into_iter(), None)))
    }

    fn column<'a>(
        &mut self,
        column: &'s Column,
        reader: Input<'_, 'a, '_>,
    ) -> ReadResult<(usize, Cells<'a>)> {
        fn read<'a, S: ReadColumn<'a, Owned, T>, T>(
            reader: Input<'_, 'a, '_>,
            wrap: fn(S::Checked) -> Cells<'a>,
        ) -> ReadResult<(usize, Cells<'a>)> {
            S::read(reader).map(|(count, cells)| (count, wrap(cells)))
        }
        self.tell(|visitor| visitor.column(Some(&column.name)));
        self.blob(reader, |walker, reader| {
            let start = reader.offset();
            walker.start = start;
            let (count, cells) = match column.strategy {
                None | Some(Strategy::Rle) => {
                    walker.encoded(&column.ty, column.strategy.is_some(), reader)
                }
                Some(Strategy::BoolRle) => read::<BoolRle, bool>(reader, Cells::Flags),
                Some(Strategy::DeltaRle) => read::<DeltaRle, i128>(reader, Cells::Deltas),
                Some(Strategy::DeltaOfDelta) => read::<DeltaOfDelta, i64>(reader, Cells::Steps),
            }?;
            reader.pay_for_rows(count.saturating_mul(CELL))?;
            walker.tell(|visitor| visitor.mark("cells", count as u64, start..reader.offset()));
            Ok((count, cells))
        })
    }

    /// Shows the next of `cells`.
    fn cell(&mut self, node: &'s Node, cells: &mut Cells<'_>, reader: Input) -> ReadResult<()> {
        let integer = |value: i128| {
            let (signed, bits) = node.integer()?;
            let fits = if signed {
                matches!(value >> (bits - 1), 0 | -1)
            } else {
                value >= 0 && value.unbounded_shr(bits) == 0
            };
            fits.then_some(Leaf::Signed(value))
        };
        let leaf = match cells {
            Cells::Flags(flags) => flags.next().map(Leaf::Bool),
            Cells::Deltas(values) => values.next().and_then(integer),
            Cells::Steps(values) => values.next().map(i128::from).and_then(integer),
            Cells::Encoded(runs, current) => {
                let (count, mut bytes) =
                    reader.valid(current.take().or_else(|| runs.next()), "column")?;
                *current = (count > 1).then(|| (count - 1, bytes.clone()));
                return reader.visit(&mut bytes, |reader| self.value(node, reader));
            }
        };
        let leaf = leaf.ok_or_else(|| reader.fail(SerialError::IntegerOutOfRange))?;
        let here = reader.offset();
        self.tell(|visitor| visitor.leaf(leaf, here..here));
        self.check_memory(reader)
    }

    /// Reads a container of rows, which with a `key` is a map.
    pub(super) fn rows<'a>(
        &mut self,
        columns: &'s [Column],
        key: Option<&'s Node>,
        reader: Input<'_, 'a, '_>,
    ) -> ReadResult<()> {
        let mut count = self.count("columns", reader)?;
        let (mut rows, mut keys) = (None, None);
        if let Some(key) = key {
            count = reader.valid(count.checked_sub(1), "table with too few fields")?;
            let start = reader.offset();
            let (len, cells) = self.encoded(key, false, reader)?;
            self.tell(|visitor| visitor.mark("keys", len as u64, start..reader.offset()));
            (rows, keys) = (Some(len), Some((key, cells)));
        }
        let mut read: Vec<Option<Cells<'a>>> = columns.iter().map(|_| None).collect();
        reader.descend()?;
        let skipped = self.elements(count, columns, reader, |walker, at, reader| {
            let (len, cells) = walker.column(&columns[at], reader)?;
            read[at] = Some(cells);
            if *rows.get_or_insert(len) == len { Ok(()) } else { Err(reader.fail(UNEQUAL)) }
        })?;
        self.tell(|visitor| visitor.column(None));
        let rows = reader.valid(rows.or((!skipped).then_some(0)), "rows with no known column")?;
        // Measuring an enclosing cell needs only the end, and the cells are measured already.
        let shown = if self.muted { 0 } else { rows };
        let mut row = |walker: &mut Self, reader: Input| {
            walker.group(Group::Object, |walker| {
                columns.iter().zip(&mut read).try_for_each(|(column, cells)| {
                    let Some(cells) = cells else { return Ok(()) };
                    walker.tell(|visitor| visitor.place(Place::Field(&column.name)));
                    walker.cell(&column.ty, cells, reader)
                })
            })
        };
        match &mut keys {
            Some((key, cells)) => self.entries(shown, key, reader, |walker, is_key, reader| {
                if is_key { walker.cell(key, cells, reader) } else { row(walker, reader) }
            }),
            None => self.group(Group::List, |walker| {
                (0..shown).try_for_each(|index| {
                    walker.tell(|visitor| visitor.place(Place::Index(index)));
                    row(walker, reader)
                })
            }),
        }?;
        reader.ascend();
        Ok(())
    }
}
