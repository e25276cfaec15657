//! Reading the heads of a batch's columns, and counting what they claim against the limits.

use alloc::vec::Vec;

use super::{Block, Column, Sequence, damaged};
use crate::SerialError;
use crate::codec::batch::{FORMAT, Kind, MAX_DEPTH};
use crate::codec::raw::{ReadFailed, ReadResult, Reader};

pub(super) struct Parser<'r, 'a, 's> {
    pub(super) reader: &'r mut Reader<'a, 's>,
}

/// Reads the batch that is all of the reader's input, as far as the heads of its columns.
#[inline(never)]
pub(super) fn batch<'a>(reader: &mut Reader<'a, '_>) -> ReadResult<Sequence<'a>> {
    if reader.byte()? != FORMAT {
        return Err(damaged(reader, "it is no batch, or is in the format of a later release"));
    }
    reader.open_budget();
    let root = Parser { reader }.sequence(1, 0)?;
    match reader.remaining() {
        0 => Ok(root),
        remaining => Err(reader.fail(SerialError::TrailingBytes { remaining })),
    }
}

#[cfg(feature = "batch")]
impl Column<'_> {
    /// Exchanges its sequences for their second copy. Sequences cannot go back, so the first call parses
    /// that copy, and must come in the column's first row.
    pub(super) fn swap_sequences(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        if self.twins.len() < self.children.len() {
            let ((source, rows), mut twin) = (self.source, Vec::new());
            let mut inner = Reader::over(source, 0, reader.config);
            inner.budget = reader.budget;
            let mut parser = Parser { reader: &mut inner };
            let started = parser.start_column(&mut twin, rows);
            let parsed = started.and_then(|_| parser.column(&mut twin[0], &mut [], rows, 0));
            let parsed = parsed.map_err(|fail| inner.take_error(fail));
            reader.budget = inner.budget;
            reader.check(parsed)?;
            self.twins = core::mem::take(&mut twin[0].children);
        }
        core::mem::swap(&mut self.children, &mut self.twins);
        Ok(())
    }
}

impl<'a> Parser<'_, 'a, '_> {
    pub(super) fn damaged(&mut self, reason: &'static str) -> ReadFailed {
        damaged(self.reader, reason)
    }

    #[inline(never)]
    pub(super) fn number(&mut self) -> ReadResult<u64> {
        self.reader.varint::<64>()
    }

    /// Returns what is left of the batch.
    pub(super) fn rest(&self) -> &'a [u8] {
        self.reader.lendable().and_then(|all| all.get(self.reader.offset()..)).unwrap_or_default()
    }

    pub(super) fn bytes(&mut self, len: u64) -> ReadResult<&'a [u8]> {
        let (len, rest) = (usize::try_from(len).unwrap_or(usize::MAX), self.rest());
        self.reader.require(len)?;
        self.reader.take(len);
        Ok(&rest[..len])
    }

    /// Reads the length of a dictionary of `T`s for `rows` rows, and takes its memory.
    pub(super) fn entries<T>(&mut self, rows: u64) -> ReadResult<usize> {
        let count = self.number()?;
        if count == 0 || count > rows {
            return Err(self.damaged("a dictionary is empty, or has more entries than rows"));
        }
        self.reader.count_work(count.saturating_mul(size_of::<T>() as u64))?;
        let count = usize::try_from(count)
            .ok()
            .filter(|count| *count <= isize::MAX as usize / size_of::<T>());
        count.ok_or_else(|| self.damaged("a dictionary is too large for this machine"))
    }

    /// Reads a sequence of `rows` rows.
    fn sequence(&mut self, rows: u64, depth: usize) -> ReadResult<Sequence<'a>> {
        let count = self.number()?;
        if depth > MAX_DEPTH {
            return Err(self.damaged("its columns are nested too deep"));
        } else if rows == 0 && count > 0 {
            return Err(self.damaged("a column has no rows"));
        }
        self.reader.expect_stack(0)?;
        self.reader.require(usize::try_from(count).unwrap_or(usize::MAX))?;
        let each = size_of::<Column<'_>>() as u64;
        let tables = count.saturating_mul(each).saturating_add(size_of::<Sequence<'_>>() as u64);
        self.reader.count_work(tables.saturating_add(rows.saturating_mul(count.max(1))))?;
        self.reader.expect_allocatable(tables as usize)?;

        let mut sequence = Sequence { later: rows, is_blank: true, ..Sequence::default() };
        sequence.columns.reserve_exact(count as usize);
        for at in 0..count as usize {
            let kind = self.start_column(&mut sequence.columns, rows)?;
            let (earlier, column) = sequence.columns.split_at_mut(at);
            sequence.is_blank &= self.column(&mut column[0], earlier, rows, depth)?;
            if kind.is_branch() {
                sequence.branches_end = at + 1;
            }
        }
        Ok(sequence)
    }

    /// Apart, so that a column is not on the stack at each level.
    #[inline(never)]
    #[cfg_attr(not(feature = "batch"), expect(unused_variables))]
    fn start_column(&mut self, columns: &mut Vec<Column<'a>>, rows: u64) -> ReadResult<Kind> {
        let source = (self.rest(), rows);
        let kind = Kind::of(self.reader.byte()?)
            .ok_or_else(|| self.damaged("a column's kind is not known"))?;
        let (numbers, pieces, children, span, digested_at) = Default::default();
        columns.push(Column {
            kind,
            block_kind: kind,
            block: Block::ZEROS,
            numbers,
            pieces,
            children,
            span,
            digested_at,
            is_settled: kind == Kind::Digest,
            #[cfg(feature = "batch")]
            is_odd: false,
            #[cfg(feature = "batch")]
            is_forecast: false,
            #[cfg(feature = "batch")]
            scratch: Vec::new(),
            #[cfg(feature = "batch")]
            source,
            #[cfg(feature = "batch")]
            twins: Vec::new(),
            place: self.reader.offset() - 1..0,
        });
        Ok(kind)
    }

    /// Reads what follows a column's kind, and returns whether its rows have no native bytes.
    fn column(
        &mut self,
        column: &mut Column<'a>,
        earlier: &mut [Column<'a>],
        rows: u64,
        depth: usize,
    ) -> ReadResult<bool> {
        let kind = column.kind;
        if kind.has_pieces() {
            (column.numbers, column.pieces) = self.pieces(rows, kind)?;
            if column.pieces.has_eights() {
                column.block_kind = Kind::Fixed64;
            }
        } else if kind == Kind::Digest {
            column.span = self.digest(earlier)?;
        } else {
            column.numbers = self.numbers(rows, kind.bits())?;
        }
        let count = if kind.is_branch() { self.number()? } else { 0 };
        column.place.end = self.reader.offset();
        if let Kind::List | Kind::Array = kind {
            let elements = self.sequence(count, depth + 1)?;
            let is_blank = elements.is_blank && kind == Kind::Array;
            column.children.push((0, elements));
            return Ok(is_blank);
        }
        for _ in 0..count {
            let (index, count) = (self.number()?, self.number()?);
            let rises = |index: &u32| column.children.last().is_none_or(|(last, _)| last < index);
            let index = u32::try_from(index).ok().filter(rises).filter(|_| count <= rows);
            let fields = self.sequence(count, depth + 1)?;
            match index.filter(|_| !fields.columns.is_empty()) {
                Some(index) => column.children.push((index, fields)),
                None => return Err(self.damaged("a variant is out of order, empty or too long")),
            }
        }
        Ok(kind == Kind::Whole && column.pieces.len == 0)
    }

    /// Reads which of the `earlier` columns a digest covers. None may be covered twice, which bounds the work.
    fn digest(&mut self, earlier: &mut [Column<'a>]) -> ReadResult<core::ops::Range<usize>> {
        let [first, count] = [self.number()?, self.number()?]
            .map(|number| usize::try_from(number).unwrap_or(usize::MAX));
        let (span, at) = (first..first.saturating_add(count), earlier.len());
        let covers = |columns: &mut [Column<'_>]| {
            columns.iter_mut().all(|column| column.digested_at.replace(at).is_none())
        };
        match earlier.get_mut(span.clone()).is_some_and(covers) {
            true => Ok(span),
            false => Err(self.damaged("a digest is of no columns of its own")),
        }
    }
}
