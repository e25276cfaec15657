//! Unpacking a column's numbers.

use alloc::vec::Vec;

use super::BLOCK;
use super::parse::Parser;
use super::pieces::NO_ENTRY;
use crate::base::varint::unzigzag;
use crate::codec::batch::lane::{Lane, spread};
use crate::codec::batch::{DICTIONARY, DIFFERENCES};
use crate::codec::raw::{ReadResult, prefetch_after, widely};

/// Numbers as what each has above a base, in planes.
#[derive(Default)]
pub(super) struct Packed<'a> {
    /// The batch from the first plane on, so that a load may go past the last.
    bytes: &'a [u8],
    /// The length of a plane of whole bytes.
    plane: usize,
    pub(super) width: u32,
    base: u64,
    /// How many have been unpacked, a multiple of [`BLOCK`].
    done: usize,
}

#[derive(Default)]
pub(super) struct Numbers<'a> {
    pub(super) packed: Packed<'a>,
    /// What the packed numbers stand for, unless it is empty.
    pub(super) dictionary: Vec<u64>,
    /// The last number so far, if the rest are differences.
    pub(super) last: Option<u64>,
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
        // An index has 16 bits, so it reaches no later entry.
        let len = len.min(crate::base::config::capped(1 << 16));
        let mut dictionary = Vec::with_capacity(len);
        while dictionary.len() < len {
            entries.unpack(&mut block);
            dictionary.extend_from_slice(&block[..BLOCK.min(len - dictionary.len())]);
        }
        Ok(Numbers { packed: self.packed(count, u16::BITS)?, dictionary, last })
    }
}

/// Adds `base` to what the `planes` have for each row.
#[inline(always)]
fn join<T: Lane, const COUNT: usize>(planes: [&[u8; BLOCK]; COUNT], base: T, out: &mut [T; BLOCK]) {
    widely(
        #[inline(always)]
        move || join_plainly(planes, base, out),
    );
}

#[inline(always)]
fn join_plainly<T: Lane, const COUNT: usize>(
    planes: [&[u8; BLOCK]; COUNT],
    base: T,
    out: &mut [T; BLOCK],
) {
    for (row, number) in out.iter_mut().enumerate() {
        let above = |above, at: usize| above | T::from_byte_at(planes[at][row], 8 * at as u32);
        *number = base.plus((0..COUNT).fold(T::default(), above));
    }
}

/// Gives each of the numbers that have `bits` bits a byte of its own.
#[inline(never)]
fn loosen(packed: &[u8; BLOCK], bits: usize, loose: &mut [u8; BLOCK]) {
    let bits = bits % 8;
    widely(
        #[inline(always)]
        move || {
            let mut words = [0; BLOCK / 8];
            for (group, word) in words.iter_mut().enumerate() {
                *word = u64::from_le_bytes(
                    packed[group * bits..].first_chunk().copied().unwrap_or_default(),
                );
            }
            for (loose, word) in loose.as_chunks_mut().0.iter_mut().zip(words) {
                *loose = spread(word, bits as u32).to_le_bytes();
            }
        },
    );
}

impl Packed<'_> {
    /// Returns the next block's part of the plane `at`, which it may have put in `spare`.
    #[inline(never)]
    fn plane<'b>(&'b self, at: u32, spare: &'b mut Option<[u8; BLOCK]>) -> &'b [u8; BLOCK] {
        let bits = (self.width - 8 * at).min(8) as usize;
        let bytes = self.bytes.get(at as usize * self.plane + self.done / 8 * bits..);
        let (bytes, mut padded) = (bytes.unwrap_or_default(), None);
        // A type has more planes than the processor follows by itself.
        prefetch_after(bytes.as_ptr());
        prefetch_after(bytes.as_ptr().wrapping_add(64));
        let packed = match bytes.first_chunk() {
            Some(plane) if bits == 8 => return plane,
            Some(packed) => packed,
            None => {
                let padded = padded.insert([0; BLOCK]);
                padded[..bytes.len()].copy_from_slice(bytes);
                padded
            }
        };
        if bits == 8 {
            return spare.insert(*packed);
        }
        let loose = spare.insert([0; BLOCK]);
        loosen(packed, bits, loose);
        loose
    }

    /// Unpacks up to four planes, from `first` on.
    #[inline(never)]
    fn planes<T: Lane>(&self, first: u32, base: T, out: &mut [T; BLOCK]) {
        let [a, b, c, d] = &mut [None, None, None, None];
        let plane = |at, spare| self.plane(first + at, spare);
        match (self.width.div_ceil(8) - first).min(T::BITS / 8) {
            0 => out.fill(base),
            1 => join([plane(0, a)], base, out),
            2 => join([plane(0, a), plane(1, b)], base, out),
            3 => join([plane(0, a), plane(1, b), plane(2, c)], base, out),
            _ => join([plane(0, a), plane(1, b), plane(2, c), plane(3, d)], base, out),
        }
    }

    /// Unpacks the next block. Past the last number it has rubbish.
    fn unpack<T: Lane>(&mut self, out: &mut [T; BLOCK]) {
        let base = T::cut(self.base);
        if const { T::BITS < 64 } {
            self.planes(0, base, out);
        } else {
            let mut half = [0_u32; BLOCK];
            self.planes(0, 0, &mut half);
            for (number, low) in out.iter_mut().zip(&half) {
                *number = base.plus(T::cut((*low).into()));
            }
            if self.width > 32 {
                self.planes(4, 0, &mut half);
                for (number, high) in out.iter_mut().zip(&half) {
                    *number = number.plus(T::cut(u64::from(*high) << 32));
                }
            }
        }
        self.done = self.done.wrapping_add(BLOCK);
    }
}

impl Numbers<'_> {
    /// Whether every block is as the first.
    pub(super) fn is_constant(&self) -> bool {
        self.packed.width == 0 && self.last.is_none()
    }

    /// Returns the number that comes after `row` more, in its low bits, if that takes no input.
    #[cfg(feature = "batch")]
    pub(super) fn foreseen(&self, row: u64) -> Option<u64> {
        let base = Some(self.packed.base).filter(|_| self.packed.width == 0)?;
        let step = self.dictionary.get(usize::from(base as u16)).copied().unwrap_or(base);
        Some(self.last.map_or(step, |last| last.wrapping_add(step.wrapping_mul(row))))
    }

    /// Unpacks the next `len` numbers.
    #[inline(never)]
    pub(super) fn unpack<T: Lane>(
        &mut self,
        len: usize,
        out: &mut [T; BLOCK],
    ) -> Result<(), &'static str> {
        if self.dictionary.is_empty() {
            self.packed.unpack(out);
        } else {
            let (mut indexes, dictionary) = ([0_u16; BLOCK], &self.dictionary[..]);
            self.packed.unpack(&mut indexes);
            for (number, index) in out.iter_mut().zip(&indexes[..len]) {
                *number = T::cut(*dictionary.get(usize::from(*index)).ok_or(NO_ENTRY)?);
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
