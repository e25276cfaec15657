//! Reading the elements of a list, a block of rows at a time.

use alloc::boxed::Box;
use core::mem::needs_drop;
use core::ops::Range;

use super::{Row, mismatch};
use crate::codec::batch::Kind;
use crate::codec::batch::read::{BLOCK, Column, Sequence};
use crate::codec::decode::{ReadMode, is_large};
use crate::codec::raw::lanes::Lanes;
use crate::codec::raw::list::List;
use crate::codec::raw::{ReadResult, Reader};

/// With more elements than this to come, it pays to find out whether all are like the first.
const MANY: u64 = 64;

impl Sequence<'_> {
    /// Takes up to `count` rows that are in one block, and returns their places in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_rows(&mut self, count: usize, reader: &mut Reader<'_, '_>) -> ReadResult<Range<usize>> {
        if self.at == self.len {
            self.unpack(reader)?;
        }
        let end = self.len.min(self.at.saturating_add(count));
        Ok(core::mem::replace(&mut self.at, end)..end)
    }

    /// Whether a type takes every row as it took the first, and found the kinds that it asked for there.
    fn is_regular(&self) -> bool {
        self.columns.iter().all(|column| match (column.kind, &column.children[..]) {
            _ if column.is_odd => false,
            (Kind::Versioned, [(version, body)]) => {
                column.is_settled && column.word(0) == *version && body.is_regular()
            }
            (kind, _) => !kind.is_branch(),
        })
    }

    /// Whether its later rows differ from the last only in their numbers, and so take as much memory.
    fn repeats(&self) -> bool {
        self.columns.iter().all(|column| {
            let is_number = !column.kind.is_branch() && !column.kind.has_pieces();
            (column.is_settled || is_number)
                && column.children.iter().all(|(_, rows)| rows.repeats())
        })
    }

    /// Fails at once if `missing` more rows like the last few, which began at `spent`, would pass the budget.
    #[inline(never)]
    fn expect_room(
        &self,
        (spent, few): (usize, usize),
        missing: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<()> {
        let each = (reader.budget.spent() - spent) / few;
        let is_past = few == BLOCK && each.saturating_mul(missing) > reader.memory_left();
        if is_past && self.repeats() { Err(reader.over_budget()) } else { Ok(()) }
    }

    /// Takes the next `count` rows, if they are in the block and are each one number that is a `T` as it is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn take_numbers<'m, M: ReadMode<'m, T>, T>(
        &mut self,
        count: usize,
    ) -> Option<Box<[T]>> {
        // In this form, a debug build has no code for any other type.
        if const { number_kind::<M, T>().is_none() } {
            return None;
        }
        let kind = const { number_kind::<M, T>() }?;
        let (rows, [column]) = (self.at..self.at + count, &self.columns[..]) else { return None };
        if column.block_kind != kind || rows.end > self.len {
            return None;
        }
        let items = M::SHAPE.copy_lanes(match kind.bits() {
            8 => Lanes::Bytes(column.block.bytes().get(rows)?),
            16 => Lanes::Shorts(column.block.shorts().get(rows)?),
            32 => Lanes::Words(column.block.words().get(rows)?),
            _ => Lanes::Longs(column.block.longs().get(rows)?),
        })?;
        self.at += count;
        Some(items)
    }
}

/// Returns the kind of column whose numbers have the bits of a `T`, if there is one.
const fn number_kind<'a, M: ReadMode<'a, T>, T>() -> Option<Kind> {
    Some(match (M::SHAPE.varint_sign(), size_of::<T>()) {
        (None, _) if !M::SHAPE.is_plain() && !M::SHAPE.is_bool() => return None,
        (None, 1) => Kind::Fixed8,
        // A number's bytes in memory are its encoding only on a little-endian machine.
        (None, _) if cfg!(target_endian = "big") => return None,
        (None, 2) => Kind::Fixed16,
        (None, 4) => Kind::Fixed32,
        (None, 8) => Kind::Fixed64,
        (Some(false), 2) => Kind::Varint16,
        (Some(false), 4) => Kind::Varint32,
        (Some(false), 8) => Kind::Varint64,
        (Some(true), 2) => Kind::Zigzag16,
        (Some(true), 4) => Kind::Zigzag32,
        (Some(true), 8) => Kind::Zigzag64,
        _ => return None,
    })
}

/// Whether it pays to read rows with no checks. Where each allocates, those do not count.
const fn can_trust<T>() -> bool {
    !needs_drop::<T>() && !is_large::<T>()
}

/// Reads `count` elements, whose memory has been counted.
#[inline]
pub(super) fn items<'a, M: ReadMode<'a, T>, T>(
    elements: &mut Sequence<'a>,
    count: usize,
    reader: &mut Reader<'a, '_>,
) -> ReadResult<Box<[T]>> {
    let mut list = List::new(count, true);
    while list.missing() > 0 {
        if const { can_trust::<T>() } && elements.is_known {
            known_items::<M, T>(&mut list, elements, reader)?;
            break;
        }
        // One row is enough to find that out.
        let wanted = if const { can_trust::<T>() } && elements.at == elements.len {
            1
        } else {
            list.missing()
        };
        let rows = elements.next_rows(wanted, reader)?;
        let before = (reader.budget.spent(), rows.len());
        add_items::<M, T>(&mut list, &mut elements.columns, rows, false, reader)?;
        // The first rows also pay for tables.
        if const { needs_drop::<T>() }
            && list.missing() > 1 << 16
            && count - list.missing() > 2 * BLOCK
        {
            elements.expect_room(before, list.missing(), reader)?;
        }
        elements.is_known = const { can_trust::<T>() }
            && wanted == 1
            && elements.rows_left() > MANY
            && elements.is_regular();
    }
    Ok(list.finish())
}

#[inline(never)]
fn known_items<'a, M: ReadMode<'a, T>, T>(
    list: &mut List<T>,
    elements: &mut Sequence<'a>,
    reader: &mut Reader<'a, '_>,
) -> ReadResult<()> {
    /// As arguments of their own, these are known not to overlap.
    #[inline(never)]
    fn add<'a, M: ReadMode<'a, T>, T>(
        list: &mut List<T>,
        columns: &mut [Column<'a>],
        rows: Range<usize>,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<()> {
        add_items::<M, T>(list, columns, rows, true, reader)
    }
    while list.missing() > 0 {
        let rows = elements.next_rows(list.missing(), reader)?;
        add::<M, T>(list, &mut elements.columns, rows, reader)?;
    }
    Ok(())
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn add_items<'a, M: ReadMode<'a, T>, T>(
    list: &mut List<T>,
    columns: &mut [Column<'a>],
    rows: Range<usize>,
    is_known: bool,
    reader: &mut Reader<'a, '_>,
) -> ReadResult<()> {
    // So the compiler knows that no row wraps around the block.
    for at in rows.start..rows.end.min(BLOCK) {
        let mut row = Row::new(columns, at, is_known);
        if const { is_large::<T>() } {
            reader.read_and_keep(|reader| M::row(&mut row, reader), |item| list.push(item))?;
        } else {
            list.push(M::row(&mut row, reader)?);
        }
        if !is_known && row.next < row.columns.len() {
            return Err(mismatch(reader));
        }
    }
    Ok(())
}
