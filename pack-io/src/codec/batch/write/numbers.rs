//! Choosing how a column's numbers are packed, and packing them.

use alloc::vec::Vec;

use super::varint;
use crate::base::varint::zigzag;
use crate::codec::batch::lane::{Lane, squeezed};
use crate::codec::batch::{DICTIONARY, DIFFERENCES};
use crate::codec::raw::widely;

/// How many numbers are looked at before all of them are, for a packing that may not pay.
const SAMPLE: usize = 128;
/// How many numbers are cut into planes at a time, so that they stay in the cache.
const TILE: usize = 512;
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
        let mut span = Self { base: T::default(), width: 0 };
        for len in [numbers.len().min(SAMPLE / 4), numbers.len()] {
            span = widely(
                #[inline(always)]
                || Self::of(numbers[..len].iter().copied(), is_signed),
            );
            if span.width == T::BITS {
                // Any base will do, and none keeps the bytes of floats as they compress best.
                return Self { base: T::default(), ..span };
            }
        }
        span
    }

    #[inline(never)]
    fn of_differences(numbers: &[T]) -> Self {
        widely(
            #[inline(always)]
            || {
                Self::of(
                    numbers[1..].iter().zip(numbers).map(|(next, last)| next.minus(*last)),
                    true,
                )
            },
        )
    }
}

pub(super) const fn width(greatest: u64) -> u32 {
    u64::BITS - greatest.leading_zeros()
}

/// What packing needs beside the numbers, kept for its memory.
#[derive(Default)]
pub(super) struct Packer {
    /// The places of the entries, by their hashes.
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

    /// Writes numbers that are known to go from zero to `greatest`, and to take all values between.
    pub(super) fn write_plain(&self, numbers: &[u32], greatest: u64, out: &mut Vec<u8>) {
        out.push(0);
        pack(numbers, Span { base: 0, width: width(greatest) }, out);
    }

    /// Makes a dictionary of `numbers`, if that saves a good part of their `width` bits each.
    fn find_entries<T: Lane>(&mut self, numbers: &[T], width: u32) -> bool {
        let limit = (numbers.len() / 8).min(1 << (width * 2 / 3).min(MAX_ENTRIES.ilog2()));
        let sample = &numbers[..numbers.len().min(SAMPLE)];
        width >= 5
            && limit >= 2
            && self.index(sample, limit.min(SAMPLE - 2))
            && self.index(numbers, limit)
    }

    /// Finds the entries and the indexes, unless that takes more than `limit` entries.
    #[inline(never)]
    fn index<T: Lane>(&mut self, numbers: &[T], limit: usize) -> bool {
        let bits = limit.ilog2().max(5) + 3;
        self.table.clear();
        self.table.resize(1 << bits, u16::MAX);
        self.entries.clear();
        self.indexes.resize(numbers.len(), 0);
        let Self { table, entries, indexes } = self;
        for (number, index) in numbers.iter().zip(indexes) {
            let number: u64 = (*number).into();
            let hash = (number ^ number >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let (mut slot, mut probes) = ((hash >> (64 - bits)) as usize, 0);
            loop {
                *index = table[slot];
                match entries.get(usize::from(*index)) {
                    Some(entry) if *entry == number => break,
                    Some(_) if probes < PROBES => {
                        (slot, probes) = ((slot + 1) & ((1 << bits) - 1), probes + 1);
                    }
                    None if entries.len() < limit => {
                        table[slot] = entries.len() as u16;
                        entries.push(number);
                    }
                    _ => return false,
                }
            }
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
#[inline(never)]
fn pack<T: Lane>(numbers: &[T], Span { base, width }: Span<T>, out: &mut Vec<u8>) {
    out.push(width as u8);
    signed(out, base);
    let (start, count, bits) = (out.len(), numbers.len(), (width % 8) as usize);
    let last = start + count * (width / 8) as usize;
    let end = last + count / 8 * bits + (count % 8 * bits).div_ceil(8);
    out.resize(end + 8, 0);
    let mut loose = [0; TILE];
    for (tile, at) in numbers.chunks(TILE).zip((0..).step_by(TILE)) {
        for plane in 0..width / 8 {
            cut_plane(tile, base, plane, &mut out[start + count * plane as usize + at..]);
        }
        if bits > 0 {
            cut_plane(tile, base, width / 8, &mut loose);
            let loose = &mut loose[..tile.len().next_multiple_of(8)];
            loose[tile.len()..].fill(0);
            squeeze(loose, bits, &mut out[last + at / 8 * bits..]);
        }
    }
    out.truncate(end);
}

#[inline(never)]
fn cut_plane<T: Lane>(numbers: &[T], base: T, plane: u32, bytes: &mut [u8]) {
    widely(
        #[inline(always)]
        move || {
            for (byte, number) in bytes.iter_mut().zip(numbers) {
                *byte = number.minus(base).byte_at(8 * plane);
            }
        },
    );
}

/// Packs bytes that each have `bits` bits. It may write up to seven zeros behind them.
fn squeeze(loose: &mut [u8], bits: usize, out: &mut [u8]) {
    let (words, _) = loose.as_chunks_mut();
    widely(
        #[inline(always)]
        || {
            for word in &mut *words {
                *word = squeezed(u64::from_le_bytes(*word), bits as u32).to_le_bytes();
            }
        },
    );
    for (group, word) in words.iter().enumerate() {
        out[group * bits..group * bits + 8].copy_from_slice(word);
    }
}
