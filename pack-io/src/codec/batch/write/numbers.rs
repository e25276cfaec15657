//! Choosing how a column's numbers are packed, and packing them.

use alloc::vec::Vec;

use super::varint;
use crate::base::varint::zigzag;
use crate::codec::batch::lane::{Lane, squeezed};
use crate::codec::batch::{DICTIONARY, DIFFERENCES};

/// How many numbers are looked at before all of them are, for a packing that may not pay.
const SAMPLE: usize = 256;
/// The most entries that a dictionary of numbers gets.
const MAX_ENTRIES: usize = 4096;
/// How many slots of the table a number may try. That bounds the work on numbers that collide.
const PROBES: usize = 32;

/// The least of some numbers, and how many bits the rest need above it.
#[derive(Clone, Copy)]
struct Span<T> {
    base: T,
    width: u32,
}

impl<T: Lane> Span<T> {
    #[inline(always)]
    fn of(numbers: impl Iterator<Item = T>, is_signed: bool) -> Self {
        let flip = if is_signed { T::SIGN } else { T::default() };
        let (least, greatest) = numbers
            .fold((T::cut(u64::MAX), T::default()), |(least, greatest), number| {
                (least.min(number ^ flip), greatest.max(number ^ flip))
            });
        Self { base: least ^ flip, width: width(greatest.minus(least).into()) }
    }

    #[inline(never)]
    fn of_values(numbers: &[T], is_signed: bool) -> Self {
        Self::of(numbers.iter().copied(), is_signed)
    }

    #[inline(never)]
    fn of_differences(numbers: &[T]) -> Self {
        Self::of(numbers[1..].iter().zip(numbers).map(|(next, last)| next.minus(*last)), true)
    }
}

pub(super) const fn width(greatest: u64) -> u32 {
    u64::BITS - greatest.leading_zeros()
}

/// What packing needs beside the numbers, kept for its memory.
#[derive(Default)]
pub(super) struct Packer {
    /// For each slot, an entry's place plus one, or zero.
    table: Vec<u16>,
    entries: Vec<u64>,
    indexes: Vec<u16>,
}

impl Packer {
    /// Writes `numbers`, of which there is at least one, and empties the vector.
    #[inline(never)]
    pub(super) fn write<T: Lane>(
        &mut self,
        numbers: &mut Vec<T>,
        is_signed: bool,
        out: &mut Vec<u8>,
    ) {
        let (mut span, flags) = (Span::of_values(numbers, is_signed), out.len());
        out.push(0);
        if let Some(differences) = differences(numbers, span.width) {
            // The first difference is from a start that makes it like the others.
            out[flags] |= DIFFERENCES;
            let mut last = numbers[0].minus(differences.base);
            signed(out, last);
            numbers
                .iter_mut()
                .for_each(|number| *number = number.minus(core::mem::replace(&mut last, *number)));
            span = differences;
        }
        if self.find_entries(numbers, span.width) {
            out[flags] |= DICTIONARY;
            varint(out, self.entries.len() as u64);
            numbers.clear();
            numbers.extend(self.entries.iter().map(|entry| T::cut(*entry)));
            pack(numbers, span, out);
            pack(&self.indexes, Span { base: 0, width: width(numbers.len() as u64 - 1) }, out);
        } else {
            pack(numbers, span, out);
        }
        numbers.clear();
    }

    /// Makes a dictionary of `numbers`, if that saves a good part of their `width` bits each.
    fn find_entries<T: Lane>(&mut self, numbers: &[T], width: u32) -> bool {
        let limit = (numbers.len() / 8).min(1 << (width * 2 / 3).min(MAX_ENTRIES.ilog2()));
        if width < 5 || limit < 2 {
            return false;
        }
        let bits = limit.ilog2() + 3;
        self.table.clear();
        self.table.resize(1 << bits, 0);
        self.entries.clear();
        self.indexes.clear();
        self.indexes.resize(numbers.len().min(SAMPLE), 0);
        let (first, rest) = numbers.split_at(self.indexes.len());
        if !self.index(first, 0, bits, limit.min(SAMPLE - SAMPLE / 64)) {
            return false;
        }
        self.indexes.resize(numbers.len(), 0);
        self.index(rest, first.len(), bits, limit)
    }

    /// Sets the indexes from `start` on, unless that takes more than `limit` entries.
    fn index<T: Lane>(&mut self, numbers: &[T], start: usize, bits: u32, limit: usize) -> bool {
        let Self { table, entries, indexes } = self;
        'numbers: for (number, index) in numbers.iter().zip(&mut indexes[start..]) {
            let number: u64 = (*number).into();
            let home = ((number ^ number >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits))
                as usize;
            for slot in home..home + PROBES {
                let slot = &mut table[slot & ((1 << bits) - 1)];
                if *slot == 0 && entries.len() < limit {
                    entries.push(number);
                    *slot = entries.len() as u16;
                }
                *index = slot.wrapping_sub(1);
                match entries.get(usize::from(*index)) {
                    Some(entry) if *entry == number => continue 'numbers,
                    Some(_) => {}
                    None => break,
                }
            }
            return false;
        }
        true
    }
}

/// Returns the span of the differences between `numbers`, if that is narrower than their own `width`.
fn differences<T: Lane>(numbers: &[T], width: u32) -> Option<Span<T>> {
    let pays = |span: &Span<T>| {
        u64::from(width.saturating_sub(span.width)) * numbers.len() as u64 > u64::from(2 * T::BITS)
    };
    let sample = Some(&numbers[..numbers.len().min(SAMPLE)])
        .filter(|sample| width > 1 && sample.len() > 2)?;
    Some(Span::of_differences(sample)).filter(pays)?;
    Some(Span::of_differences(numbers)).filter(pays)
}

/// Writes `number` as if it were signed, so that it is short on both sides of zero.
fn signed<T: Lane>(out: &mut Vec<u8>, number: T) {
    let unused = 64 - T::BITS;
    varint(out, zigzag(((number.into() << unused).cast_signed() >> unused).into()) as u64);
}

/// Writes what each number has above the base: a plane for each whole byte, then one for the other bits.
fn pack<T: Lane>(numbers: &[T], Span { base, width }: Span<T>, out: &mut Vec<u8>) {
    out.push(width as u8);
    signed(out, base);
    out.reserve(numbers.len() * width.div_ceil(8) as usize + 16);
    for shift in (0..width).step_by(8) {
        let start = out.len();
        out.extend(numbers.iter().map(|number| number.minus(base).byte_at(shift)));
        if width - shift < 8 {
            squeeze(out, start, width - shift);
        }
    }
}

/// Packs the bytes from `start` on, which each have `bits` bits, in their place.
fn squeeze(out: &mut Vec<u8>, start: usize, bits: u32) {
    let (len, step) = (out.len() - start, bits as usize);
    out.resize(start + len.next_multiple_of(8), 0);
    let plane = &mut out[start..];
    for word in plane.as_chunks_mut().0 {
        *word = squeezed(u64::from_le_bytes(*word), bits).to_le_bytes();
    }
    for group in 1..len.div_ceil(8) {
        plane.copy_within(8 * group..8 * group + 8, step * group);
    }
    out.truncate(start + (len * step).div_ceil(8));
}
