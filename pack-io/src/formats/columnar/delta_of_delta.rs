//! The bytes of `DeltaOfDelta`: the first value, the bits used of the last byte, then a code for
//! each change of the difference, most significant bit first.

use alloc::vec::{self, Vec};
use core::ops::Range;

use super::strategy::{DeltaOfDelta, Integer, ReadColumn, WriteColumn};
use crate::SerialError;
use crate::codec::format::{Format, Native};
use crate::codec::raw::{Out, ReadResult, Reader};

/// A code starts with up to five ones. By their number: the bits of the change after the prefix.
/// All but the widest hold it plus a bias of one less than half their range.
const WIDTHS: [u32; 6] = [0, 7, 9, 12, 21, 64];
const WIDEST: usize = WIDTHS.len() - 1;

const fn bias(width: u32) -> i64 {
    ((1 << width) - 1) >> 1
}

#[derive(Debug, Clone, Default)]
struct BitWriter {
    bytes: Vec<u8>,
    /// The low `held` bits, fewer than 32, are not in `bytes` yet.
    pending: u64,
    held: u32,
}

impl BitWriter {
    /// Adds `bits`, which are at most 32.
    #[inline(always)]
    fn push(&mut self, bits: u64, len: u32) {
        self.pending = self.pending << len | bits;
        self.held += len;
        if self.held >= 32 {
            self.held -= 32;
            self.bytes.extend(((self.pending >> self.held) as u32).to_be_bytes());
        }
    }

    #[inline(always)]
    fn push_change(&mut self, change: i64) {
        if change == 0 {
            return self.push(0, 1);
        }
        let misses = |width: &&u32| change.wrapping_add(bias(**width)) as u64 >> **width != 0;
        let ones = WIDTHS[..WIDEST].iter().filter(misses).count();
        if ones == WIDEST {
            self.push(0b11111, 5);
            self.push(change as u64 >> 32, 32);
            return self.push(u64::from(change as u32), 32);
        }
        let width = WIDTHS[ones];
        self.push(
            ((2 << ones) - 2) << width | (change + bias(width)) as u64,
            ones as u32 + 1 + width,
        );
    }

    /// Returns how many bits of the last byte are used, and the bytes.
    fn finish(mut self) -> (u8, Vec<u8>) {
        let last = (self.pending << (32 - self.held)) as u32;
        self.bytes.extend(&last.to_be_bytes()[..self.held.div_ceil(8) as usize]);
        let used = if self.bytes.is_empty() { 0 } else { (self.held + 7) % 8 + 1 };
        (used as u8, self.bytes)
    }
}

/// A column on its way to being written.
#[derive(Debug, Clone, Default)]
pub(super) struct Changes {
    first: Option<i64>,
    previous: i64,
    step: i64,
    bits: BitWriter,
}

impl Changes {
    /// Adds a cell, unless it or one of its differences does not fit an `i64`.
    #[inline(always)]
    pub(super) fn push<T: Integer>(&mut self, cell: T) -> Option<()> {
        let value: i64 = cell.try_into().ok()?;
        if self.first.is_some() {
            let step = value.checked_sub(self.previous)?;
            self.bits.push_change(step.checked_sub(self.step)?);
            self.step = step;
        } else {
            self.first = Some(value);
        }
        self.previous = value;
        Some(())
    }

    /// Returns the first value, the bits used of the last byte, and the bytes.
    pub(super) fn finish(self) -> (Option<i64>, u8, Vec<u8>) {
        let (used, bytes) = self.bits.finish();
        (self.first, used, bytes)
    }
}

impl<M, T: Integer> WriteColumn<M, T> for DeltaOfDelta {
    #[inline]
    fn write<'w, 'c, F: Format>(
        cells: impl ExactSizeIterator<Item = &'c T> + Clone,
        out: Out<'w, F>,
    ) -> Out<'w, F>
    where
        T: 'c,
    {
        let mut changes = Changes::default();
        if cells.copied().try_for_each(|cell| changes.push(cell)).is_none() {
            return out.fail(SerialError::IntegerOutOfRange);
        }
        let (first, used, bytes) = changes.finish();
        out.put(&first).byte(used).bytes(&bytes)
    }
}

/// A place in the bit stream, which is passed to each call.
#[derive(Debug)]
pub struct BitReader {
    /// The cell that was returned last.
    previous: i64,
    step: i64,
    /// How many more cells are known to be a step apart, and to fit.
    steady: u32,
    /// The first value, until it has been returned.
    first: Option<i64>,
    /// The bits that are left.
    bits: Range<u64>,
}

static MALFORMED: SerialError = SerialError::InvalidValue { kind: "DeltaOfDelta bit stream" };

/// Returns at least 57 bits from bit `at` on, in the high end, with zeros past the last byte.
#[inline(always)]
fn bits_at(bytes: &[u8], at: u64) -> u64 {
    let rest = bytes.get((at / 8) as usize..).unwrap_or_default();
    let word = rest.first_chunk().copied().unwrap_or_else(|| {
        core::hint::cold_path();
        core::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
    });
    u64::from_be_bytes(word) << (at % 8)
}

impl BitReader {
    /// Reads the header, and leaves `reader` at the bit stream.
    fn start(reader: &mut Reader<'_, '_>) -> ReadResult<Self> {
        let (first, used) = reader.owned::<Native, (Option<i64>, u8)>()?;
        let bits = match (first, reader.left() as u64, used) {
            (_, 0, 0) => 0,
            (Some(_), bytes @ 1.., 1..=8) => 8 * (bytes - 1) + u64::from(used),
            _ => return Err(reader.fail(MALFORMED.clone())),
        };
        Ok(Self { previous: 0, step: 0, steady: 0, first, bits: 0..bits })
    }

    /// Returns a cell that [`advance`](Self::advance) has checked.
    #[inline(always)]
    fn take<T: Integer>(&mut self) -> T {
        self.steady -= 1;
        self.previous = self.previous.wrapping_add(self.step);
        T::wrapping_from(self.previous.into())
    }

    /// Reads a code and the zero codes that follow it, unless the stream has ended.
    #[inline(always)]
    fn advance<T: Integer>(&mut self, bytes: &[u8]) -> Result<bool, &'static SerialError> {
        const OVERFLOW: &SerialError = &SerialError::IntegerOutOfRange;
        if let Some(first) = self.first {
            (self.previous, self.first) = (first, None);
        } else if self.bits.is_empty() {
            return Ok(false);
        } else {
            let change = self.change(bytes);
            if self.bits.start > self.bits.end {
                return Err(&MALFORMED);
            }
            self.step = self.step.checked_add(change).ok_or(OVERFLOW)?;
        }
        let fits = |cells: u32| {
            let last =
                self.step.checked_mul(cells.into()).and_then(|far| self.previous.checked_add(far));
            last.is_some_and(|last| T::try_from(last).is_ok())
        };
        if !fits(1) {
            return Err(OVERFLOW);
        }
        let zeros = bits_at(bytes, self.bits.start).leading_zeros().min(56);
        let zeros = u64::from(zeros).min(self.bits.end - self.bits.start) as u32;
        // Near a type's end, go a cell at a time, so that all those before an error come out.
        let zeros = if fits(1 + zeros) { zeros } else { 0 };
        self.bits.start += u64::from(zeros);
        self.steady = 1 + zeros;
        Ok(true)
    }

    #[inline(always)]
    fn change(&mut self, bytes: &[u8]) -> i64 {
        let at = self.bits.start;
        let word = bits_at(bytes, at);
        match word.leading_ones() as usize {
            0 => {
                self.bits.start += 1;
                0
            }
            ones @ ..WIDEST => {
                let (prefix, width) = (ones as u32 + 1, WIDTHS[ones]);
                self.bits.start += u64::from(prefix + width);
                (word << prefix >> (64 - width)) as i64 - bias(width)
            }
            _ => {
                self.bits.start += 69;
                (bits_at(bytes, at + 5) >> 32 << 32 | bits_at(bytes, at + 37) >> 32) as i64
            }
        }
    }
}

impl<'a, M, T: Integer> ReadColumn<'a, M, T> for DeltaOfDelta {
    type Checked = vec::IntoIter<T>;
    type Cursor = (BitReader, &'a [u8]);

    fn read(reader: &mut Reader<'a, '_>) -> ReadResult<(usize, Self::Checked)> {
        let mut bits = BitReader::start(reader)?;
        // One bit can stand for a whole cell, so stop as soon as a limit is passed.
        let most = (reader.memory_left() / size_of::<T>()).min(reader.config.max_alloc);
        let len = reader.left();
        let bytes = reader.bytes_to_keep(len)?;
        let mut cells = Vec::with_capacity(len.saturating_mul(4).min(most).min(1 << 15));
        let result = loop {
            match bits.advance::<T>(bytes) {
                Ok(true) if cells.len() <= most => {
                    cells.extend((0..bits.steady).map(|_| bits.take::<T>()))
                }
                other => break other,
            }
        };
        reader.check(result.map_err(Clone::clone))?;
        reader.pay(size_of_val(&cells[..]))?;
        Ok((super::runs::cell_count(cells.len() as u64, usize::MAX, reader)?, cells.into_iter()))
    }

    fn open(mut payload: Range<usize>, reader: &mut Reader<'a, '_>) -> ReadResult<Self::Cursor> {
        reader.visit(&mut payload, |reader| {
            let bits = BitReader::start(reader)?;
            let len = reader.left();
            Ok((bits, reader.borrow(len)?))
        })
    }

    #[inline(always)]
    fn next(
        (bits, bytes): &mut Self::Cursor,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<T>> {
        let goes_on = bits.steady > 0
            || bits.advance::<T>(bytes).map_err(|error| reader.fail(error.clone()))?;
        Ok(goes_on.then(|| bits.take()))
    }
}
