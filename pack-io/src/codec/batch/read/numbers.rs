//! Unpacking a column's numbers.

use alloc::vec::Vec;

use super::BLOCK;
use super::parse::Parser;
use super::pieces::NO_ENTRY;
use crate::base::varint::unzigzag;
use crate::codec::batch::lane::{Lane, low_bits, spread};
use crate::codec::batch::{DICTIONARY, DIFFERENCES};
use crate::codec::raw::{BitMover, ReadResult, prefetch_after, widely};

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
            entries.unpack(len - dictionary.len(), &mut block);
            dictionary.extend_from_slice(&block[..BLOCK.min(len - dictionary.len())]);
        }
        Ok(Numbers { packed: self.packed(count, u16::BITS)?, dictionary, last })
    }
}

/// What is unpacked of a last block that is no longer than this.
const SHORT_BLOCK: usize = 16;

/// Adds `base` to what the `planes` have for each row.
#[inline(always)]
fn join<T: Lane, const COUNT: usize, const N: usize>(
    planes: [&[u8; N]; COUNT],
    base: T,
    out: &mut [T; N],
) {
    if const { COUNT <= size_of::<T>() } {
        for (row, number) in out.iter_mut().enumerate() {
            let above = |above, at: usize| above | T::from_byte_at(planes[at][row], 8 * at as u32);
            *number = base.plus((0..COUNT).fold(T::default(), above));
        }
    }
}

/// Runs `work` on the CPU's widest vectors, unless the block is short.
#[inline(always)]
fn for_block<I, T, const N: usize>(input: I, out: &mut [T; N], work: impl FnOnce(I, &mut [T; N])) {
    if const { N > SHORT_BLOCK } { widely(input, out, work) } else { work(input, out) }
}

/// Gives each of the numbers that have `bits` bits a byte of its own.
#[inline(always)]
fn loosen<const N: usize>(packed: &[u8; N], bits: usize, loose: &mut [u8; N]) {
    let (bits, mover) = (bits % 8, BitMover::get());
    for (group, loose) in loose.as_chunks_mut().0.iter_mut().enumerate() {
        let word =
            u64::from_le_bytes(packed[group * bits..].first_chunk().copied().unwrap_or_default());
        let word =
            mover.map_or_else(|| spread(word, bits as u32), |it| it.deposit(word, low_bits(bits)));
        *loose = word.to_le_bytes();
    }
}

impl Packed<'_> {
    /// Returns the next block's part of the plane `at`, which it may have put in `spare`.
    #[inline(always)]
    fn plane<'b, const N: usize>(&'b self, at: u32, spare: &'b mut Option<[u8; N]>) -> &'b [u8; N] {
        let bits = (self.width - 8 * at).min(8) as usize;
        let bytes =
            self.bytes.get(at as usize * self.plane + self.done / 8 * bits..).unwrap_or_default();
        // A type has more planes than the processor follows by itself.
        prefetch_after(bytes.as_ptr());
        prefetch_after(bytes.as_ptr().wrapping_add(64));
        match bytes.first_chunk() {
            Some(plane) if bits == 8 => plane,
            _ => Self::uneven(bytes, bits, spare),
        }
    }

    /// Makes a plane of `bytes` that are packed, or that end early.
    #[inline(never)]
    fn uneven<'b, const N: usize>(
        bytes: &[u8],
        bits: usize,
        spare: &'b mut Option<[u8; N]>,
    ) -> &'b [u8; N] {
        let mut padded = None;
        let packed = bytes.first_chunk().unwrap_or_else(|| {
            let padded = padded.insert([0; N]);
            padded[..bytes.len()].copy_from_slice(bytes);
            padded
        });
        if bits == 8 {
            return spare.insert(*packed);
        }
        let loose = spare.insert([0; N]);
        loosen(packed, bits, loose);
        loose
    }

    /// Unpacks up to four planes, from `first` on.
    #[inline(never)]
    fn planes<T: Lane, const N: usize>(&self, first: u32, base: T, out: &mut [T; N]) {
        let count = (self.width.div_ceil(8) - first).min(T::BITS / 8);
        let (mut spares, mut all) = ([None; 4], [const { &[0; N] }; 4]);
        for ((plane, spare), at) in all.iter_mut().zip(&mut spares).zip(first..first + count) {
            *plane = self.plane(at, spare);
        }
        for_block(
            &all,
            out,
            #[inline(always)]
            move |&[a, b, c, d], out| match count {
                0 | 1 => join([a], base, out),
                2 => join([a, b], base, out),
                _ => join([a, b, c, d], base, out),
            },
        );
    }

    #[inline(always)]
    fn unpack_all<T: Lane, const N: usize>(&self, out: &mut [T; N]) {
        let base = T::cut(self.base);
        if const { T::BITS < 64 } {
            return self.planes(0, base, out);
        }
        let (mut low, mut high) = ([0_u32; N], [0_u32; N]);
        self.planes(0, 0, &mut low);
        if self.width > 32 {
            self.planes(4, 0, &mut high);
        }
        for_block(
            (&low, &high),
            out,
            #[inline(always)]
            move |(low, high), out| {
                for ((number, low), high) in out.iter_mut().zip(low).zip(high) {
                    *number = base.plus(T::cut(u64::from(*low) | u64::from(*high) << 32));
                }
            },
        );
    }

    /// Unpacks the next block, which has `len` numbers if it is the last. Past those it has rubbish.
    fn unpack<T: Lane>(&mut self, len: usize, out: &mut [T; BLOCK]) {
        match out.first_chunk_mut::<SHORT_BLOCK>() {
            Some(short) if len <= SHORT_BLOCK && self.width == 0 => short.fill(T::cut(self.base)),
            Some(short) if len <= SHORT_BLOCK => self.unpack_all(short),
            _ => self.unpack_all(out),
        }
        self.done = self.done.wrapping_add(BLOCK);
    }
}

impl Numbers<'_> {
    /// Whether every block is as the first.
    pub(super) fn is_constant(&self) -> bool {
        self.packed.width == 0 && self.last.is_none()
    }

    /// Returns the number of all the rows, if the head alone gives it.
    pub(super) fn constant(&self) -> Option<u64> {
        (self.is_constant() && self.dictionary.is_empty()).then_some(self.packed.base)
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
            self.packed.unpack(len, out);
        } else {
            let (mut indexes, dictionary) = ([0_u16; BLOCK], &self.dictionary[..]);
            self.packed.unpack(len, &mut indexes);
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
