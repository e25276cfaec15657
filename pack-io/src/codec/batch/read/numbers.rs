//! Unpacking a column's numbers.

use alloc::vec::Vec;

use super::BLOCK;
use super::parse::Parser;
use crate::base::varint::unzigzag;
use crate::codec::batch::lane::{Lane, spread};
use crate::codec::batch::{DICTIONARY, DIFFERENCES};
use crate::codec::raw::ReadResult;

/// Numbers as what each has above a base, in planes.
#[derive(Default)]
struct Packed<'a> {
    /// The batch from the first plane on, so that a load may go past the last.
    bytes: &'a [u8],
    /// The length of a plane of whole bytes.
    plane: usize,
    width: u32,
    base: u64,
    /// How many have been unpacked, a multiple of [`BLOCK`].
    done: usize,
}

#[derive(Default)]
pub(super) struct Numbers<'a> {
    packed: Packed<'a>,
    /// What the packed numbers stand for, unless it is empty.
    dictionary: Vec<u64>,
    /// The last number so far, if the rest are differences.
    last: Option<u64>,
}

impl<'a> Parser<'_, 'a, '_> {
    fn signed(&mut self) -> ReadResult<u64> {
        self.number().map(|number| unzigzag(number.into()) as u64)
    }

    fn packed(&mut self, count: u64, bits: u32) -> ReadResult<Packed<'a>> {
        let (width, base) = (u32::from(self.reader.byte()?), self.signed()?);
        if width > bits {
            return Err(self.damaged("numbers are packed wider than they are"));
        }
        let (wide, bytes) = (u128::from(count), self.rest());
        let len = wide * u128::from(width / 8) + (wide * u128::from(width % 8)).div_ceil(8);
        self.bytes(len.try_into().unwrap_or(u64::MAX))?;
        Ok(Packed { bytes, plane: count as usize, width, base, done: 0 })
    }

    /// Reads the head of `count` numbers of `bits` bits.
    pub(super) fn numbers(&mut self, count: u64, bits: u32) -> ReadResult<Numbers<'a>> {
        let flags = self.reader.byte()?;
        if flags & !(DIFFERENCES | DICTIONARY) != 0 {
            return Err(self.damaged("a packing is not known"));
        }
        let last = if flags & DIFFERENCES == 0 { None } else { Some(self.signed()?) };
        if flags & DICTIONARY == 0 {
            return Ok(Numbers { packed: self.packed(count, bits)?, dictionary: Vec::new(), last });
        }
        let len = self.entries::<u64>(count)?;
        let (mut entries, mut block) = (self.packed(len as u64, bits)?, [0; BLOCK]);
        let mut dictionary = Vec::with_capacity(len);
        while dictionary.len() < len {
            entries.unpack(&mut block);
            dictionary.extend_from_slice(&block[..BLOCK.min(len - dictionary.len())]);
        }
        Ok(Numbers { packed: self.packed(count, bits.min(32))?, dictionary, last })
    }
}

/// Returns the `N` bytes at `start`, with zeros for those past the end.
#[inline(always)]
fn padded<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    #[cold]
    #[inline(never)]
    fn short<const N: usize>(bytes: &[u8]) -> [u8; N] {
        core::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
    }
    let bytes = bytes.get(start..).unwrap_or_default();
    bytes.first_chunk().copied().unwrap_or_else(|| short(bytes))
}

impl Packed<'_> {
    /// Returns the next block's part of the plane `at`.
    #[inline(always)]
    fn plane(&self, at: u32) -> [u8; BLOCK] {
        let (start, bits) = (at as usize * self.plane, self.width - 8 * at);
        if bits >= 8 {
            return padded(self.bytes, start + self.done);
        }
        let step = bits as usize % 8;
        let packed: [u8; BLOCK] = padded(self.bytes, start + self.done / 8 * step);
        let mut plane = [0; BLOCK];
        for (group, bytes) in plane.as_chunks_mut().0.iter_mut().enumerate() {
            *bytes = spread(u64::from_le_bytes(padded(&packed, group * step)), step as u32)
                .to_le_bytes();
        }
        plane
    }

    /// Joins the `COUNT` planes from `first` on, and adds `base`.
    #[inline(always)]
    fn join<const COUNT: usize>(&self, first: u32, base: u32, out: &mut [u32; BLOCK]) {
        let mut planes = [[0; BLOCK]; COUNT];
        for (at, plane) in (first..).zip(&mut planes) {
            *plane = self.plane(at);
        }
        for (row, number) in out.iter_mut().enumerate() {
            let above =
                (0..COUNT).fold(0, |above, at| above | u32::from(planes[at][row]) << (8 * at));
            *number = base.wrapping_add(above);
        }
    }

    /// Unpacks the 32 bits from the plane `first` on.
    #[inline(never)]
    fn word(&self, first: u32, base: u32, out: &mut [u32; BLOCK]) {
        match self.width.div_ceil(8).saturating_sub(first) {
            0 => *out = [base; BLOCK],
            1 => self.join::<1>(first, base, out),
            2 => self.join::<2>(first, base, out),
            3 => self.join::<3>(first, base, out),
            _ => self.join::<4>(first, base, out),
        }
    }
}

/// Unpacks the next block. Past the last number it has rubbish.
pub(super) trait Unpacks<T> {
    fn unpack(&mut self, out: &mut [T; BLOCK]);
}

impl Unpacks<u32> for Packed<'_> {
    #[inline]
    fn unpack(&mut self, out: &mut [u32; BLOCK]) {
        self.word(0, self.base as u32, out);
        self.done = self.done.wrapping_add(BLOCK);
    }
}

impl Unpacks<u64> for Packed<'_> {
    fn unpack(&mut self, out: &mut [u64; BLOCK]) {
        let (mut low, mut high) = ([0; BLOCK], [0; BLOCK]);
        self.word(0, 0, &mut low);
        if self.width > 32 {
            self.word(4, 0, &mut high);
        }
        for (row, number) in out.iter_mut().enumerate() {
            *number = self.base.wrapping_add(u64::from(high[row]) << 32 | u64::from(low[row]));
        }
        self.done = self.done.wrapping_add(BLOCK);
    }
}

impl<'a> Numbers<'a> {
    /// Unpacks the next `len` numbers. One of fewer bits than a `T` has rubbish above those.
    #[allow(private_bounds)]
    pub(super) fn unpack<T: Lane>(
        &mut self,
        len: usize,
        out: &mut [T; BLOCK],
    ) -> Result<(), &'static str>
    where
        Packed<'a>: Unpacks<T>,
    {
        if self.dictionary.is_empty() {
            self.packed.unpack(out);
        } else {
            let mut indexes = [0; BLOCK];
            <Packed<'a> as Unpacks<u32>>::unpack(&mut self.packed, &mut indexes);
            for (number, index) in out.iter_mut().zip(&indexes[..len]) {
                *number =
                    T::cut(*self.dictionary.get(*index as usize).ok_or(super::pieces::NO_ENTRY)?);
            }
        }
        if let Some(last) = &mut self.last {
            let sum = out[..len].iter_mut().fold(T::cut(*last), |last, number| {
                *number = number.plus(last);
                *number
            });
            *last = sum.into();
        }
        Ok(())
    }
}
