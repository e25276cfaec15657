//! Choosing how a column's numbers are packed, and packing them.

use alloc::vec::Vec;

use super::varint;
use crate::base::varint::zigzag;
use crate::codec::batch::lane::{Lane, low_bits, squeezed};
use crate::codec::batch::{DICTIONARY, DIFFERENCES};
use crate::codec::raw::{BitMover, widely};

/// How many numbers are looked at before all of them are, for a packing that may not pay.
const SAMPLE: usize = 128;
/// How many numbers are cut into planes at a time, so that they stay in the cache.
const TILE: usize = 256;
/// The tile for a column that is no longer than this.
const SHORT_TILE: usize = 16;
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
        let lens = [SAMPLE / 4, numbers.len()];
        for &len in &lens[usize::from(numbers.len() <= SAMPLE)..] {
            span = widely(
                &numbers[..len],
                &mut (),
                #[inline(always)]
                move |numbers, ()| Self::of(numbers.iter().copied(), is_signed),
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
            numbers,
            &mut (),
            #[inline(always)]
            |numbers, ()| {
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
            let last = numbers[0].minus(differences.base);
            signed(out, last);
            widely(
                last,
                &mut numbers[..],
                #[inline(always)]
                |mut last, numbers| {
                    numbers
                        .iter_mut()
                        .for_each(|it| *it = it.minus(core::mem::replace(&mut last, *it)))
                },
            );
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

    /// Returns whether floats are best left as they are. So they are if their low bytes repeat, as in the coordinates of a
    /// map, and yet few bits can be saved: a compressor would not find those repeats among planes.
    pub(super) fn is_for_a_compressor(&mut self, floats: &[u64]) -> bool {
        const PAIRS: usize = 256;
        if floats.len() < 4 * PAIRS || Span::of_differences(&floats[..SAMPLE]).width <= 40 {
            return false;
        }
        let (mut seen, mut alike, mut same) = ([0_u64; 4 * PAIRS], 0, 0);
        for &float in floats.chunks_exact(floats.len() / PAIRS).flat_map(|stretch| &stretch[..2]) {
            let low = float as u32;
            let slot = &mut seen[(low.wrapping_mul(0x9E37_79B9) >> 16) as usize % (4 * PAIRS)];
            let earlier = core::mem::replace(slot, float);
            alike += usize::from(earlier as u32 == low && low << 8 != 0);
            same += usize::from(earlier == float);
        }
        // The largest dictionary would give about 25 that are the same.
        alike >= 4 && !(same >= 18 && self.find_entries(floats, 64))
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
    let span = Some(Span::of_differences(sample)).filter(pays)?;
    Some(if numbers.len() > SAMPLE { Span::of_differences(numbers) } else { span }).filter(pays)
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
    match numbers.len() {
        _ if width == 0 => {}
        ..=SHORT_TILE => in_tiles::<T, SHORT_TILE>(numbers, base, width as usize, out),
        _ => in_tiles::<T, TILE>(numbers, base, width as usize, out),
    }
}

#[inline(always)]
fn in_tiles<T: Lane, const N: usize>(numbers: &[T], base: T, width: usize, out: &mut Vec<u8>) {
    let (start, count, bits) = (out.len(), numbers.len(), width % 8);
    let last = start + count * (width / 8);
    let end = last + count / 8 * bits + (count % 8 * bits).div_ceil(8);
    out.resize(end + N, 0);
    let (mut all, (whole, rest)) = ([[0; N]; 8], numbers.as_chunks::<N>());
    let (planes, mut padded) = (&mut all[..width.div_ceil(8)], [base; N]);
    padded[..rest.len()].copy_from_slice(rest);
    let tiles = whole.iter().chain((!rest.is_empty()).then_some(&padded));
    for (tile, at) in tiles.zip((0..).step_by(N)) {
        split(tile, base, planes);
        for (plane, bytes) in planes[..width / 8].iter().enumerate() {
            let to = &mut out[start + count * plane + at..];
            match count - at {
                // An only tile may spill into the next plane, which is written after it.
                len if len < N && at > 0 => to[..len].copy_from_slice(&bytes[..len]),
                _ => to[..N].copy_from_slice(bytes),
            }
        }
        if let Some(loose) = planes.get(width / 8) {
            squeeze(loose, bits, &mut out[last + at / 8 * bits..]);
        }
    }
    out.truncate(end);
}

#[inline(never)]
fn split<T: Lane, const N: usize>(numbers: &[T; N], base: T, planes: &mut [[u8; N]]) {
    widely(
        numbers,
        planes,
        #[inline(always)]
        move |numbers, planes| {
            let mut offsets = *numbers;
            offsets.iter_mut().for_each(|number| *number = number.minus(base));
            T::split(&offsets, planes);
        },
    );
}

/// Packs bytes that each have `bits` bits. It may write up to seven zeros behind them.
#[inline(always)]
fn squeeze<const N: usize>(loose: &[u8; N], bits: usize, out: &mut [u8]) {
    let (out, bits, mover) = (&mut out[..N], bits % 8, BitMover::get());
    for (group, word) in loose.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let word = mover
            .map_or_else(|| squeezed(word, bits as u32), |it| it.extract(word, low_bits(bits)));
        out[group * bits..][..8].copy_from_slice(&word.to_le_bytes());
    }
}
