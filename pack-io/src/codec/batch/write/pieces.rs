//! Writing a column of strings or bytes, with a dictionary if they repeat.
//!
//! Looking a piece up costs more than copying it. If the first pieces repeat, the rest are looked up as they come,
//! and are never copied. Otherwise a sample decides at the end whether to try. Either attempt is given up once it has
//! found too few repeats.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::numbers::{self, width};
use super::varint;
use crate::codec::batch::DICTIONARY;
use crate::codec::raw::heads::{Dictionary, GROUP, Head, differ, hashed, mixed};
use crate::codec::raw::lanes;

/// How many slots of the table a piece may try. One that finds none becomes an entry all the same.
const PROBES: usize = 16;
const FIRST_TABLE: usize = 512;
/// Up to this many entries, most of the table is kept empty.
const SPARSE: usize = 1024;
/// A longer column gets no dictionary.
const MAX_ROWS: usize = crate::base::config::capped(1 << 28);
const EMPTY: u32 = u32::MAX;
/// With fewer rows than this, all are looked up.
pub(super) const FEW: usize = 256;
/// The most bytes that are loaded at once. As many zeros follow the last piece.
const PADDING: usize = 64;

/// The dictionary of the column that is being written.
#[derive(Default)]
pub(super) struct Packer {
    entries: Vec<Entry>,
    /// The head of each entry, or one that no piece has.
    heads: Vec<u64>,
    /// The places of the entries, by their hashes.
    table: Vec<u32>,
    indexes: Vec<u32>,
    /// The words of a head.
    words: usize,
    /// Whether pieces are being looked up as they come.
    pub(super) is_in_use: bool,
}

/// Calls the instance of a method for the length of the heads.
macro_rules! by_words {
    ($this:ident.$method:ident $arguments:tt) => {
        match $this.words {
            2 => $this.$method::<2> $arguments,
            4 => $this.$method::<4> $arguments,
            _ => $this.$method::<8> $arguments,
        }
    };
}

#[derive(Clone, Copy)]
struct Entry {
    len: u32,
    hash: u32,
    start: usize,
}

#[inline(always)]
fn words<const WORDS: usize>(bytes: &[u8], start: usize) -> [u64; WORDS] {
    let (words, _) = bytes[start..start + 8 * WORDS].as_chunks();
    core::array::from_fn(|at| u64::from_le_bytes(words[at]))
}

/// Returns the head of a piece that has one, and its hash.
#[inline(always)]
fn head<const WORDS: usize>(bytes: &[u8], start: usize, len: u32) -> Option<(Head<WORDS>, u32)> {
    const MASKS: &[u8] = [[0xFF; PADDING], [0; PADDING]].as_flattened();
    if len as usize >= 8 * WORDS {
        return None;
    }
    let (mask, words) =
        (words::<WORDS>(MASKS, PADDING - len as usize), words::<WORDS>(bytes, start));
    Some(hashed(core::array::from_fn(|at| words[at] & mask[at]), len))
}

/// Hashes a piece of 16 bytes or more.
fn long_hash(piece: &[u8]) -> u32 {
    // No product waits for another.
    let step = |sum: u64, start: usize| {
        let [first, second] = words(piece, start);
        sum.wrapping_add(mixed(
            first.wrapping_add((start as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)),
            second,
        ))
    };
    let last = piece.len() - 16;
    step((0..last).step_by(16).fold(last as u64, step), last) as u32
}

/// Returns about how many of the first pieces are like an earlier one, by their lengths and up to 32 of their bytes.
fn likely_repeats(lengths: &[u32], bytes: &[u8]) -> usize {
    let (mut seen, mut start, mut repeats) = ([0_u16; 2 * FEW], 0, 0);
    for len in lengths.iter().take(FEW).map(|len| *len as usize) {
        let word = |at: usize| {
            words::<1>(bytes, start + at)[0] & !u64::MAX.unbounded_shl(8 * len.min(8) as u32)
        };
        let last = len.saturating_sub(8);
        let hash = mixed(
            word(0) ^ word(last / 3).rotate_left(29),
            word(last).wrapping_add(len as u64) ^ word(last - last / 3).rotate_left(29),
        );
        let mark = (hash >> 32) as u16 | 1;
        repeats +=
            usize::from(core::mem::replace(&mut seen[hash as usize % (2 * FEW)], mark) == mark);
        start += len;
    }
    repeats
}

impl Entry {
    #[inline(always)]
    fn piece<'b>(&self, bytes: &'b [u8]) -> &'b [u8] {
        &bytes[self.start..self.start + self.len as usize]
    }
}

fn total(lengths: &[u32]) -> usize {
    lengths.iter().map(|len| *len as usize).sum()
}

/// Writes pieces with no dictionary.
fn write_all(
    lengths: &mut Vec<u32>,
    bytes: &[u8],
    numbers: &mut numbers::Packer,
    out: &mut Vec<u8>,
) {
    out.push(0);
    numbers.write(lengths, false, out);
    varint(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

impl Packer {
    /// Writes the pieces, of which there is at least one, and empties the vectors.
    #[inline(never)]
    pub(super) fn write(
        &mut self,
        lengths: &mut Vec<u32>,
        bytes: &mut Vec<u8>,
        numbers: &mut numbers::Packer,
        out: &mut Vec<u8>,
    ) {
        let len = bytes.len();
        bytes.extend_from_slice(&[0; PADDING]);
        let may_repeat = lengths.len() > FEW || likely_repeats(lengths, bytes) > 0;
        self.choose_heads(lengths);
        if may_repeat
            && by_words!(self.find_entries(lengths, bytes))
            && self.pays(self.indexes.len(), len)
        {
            let indexes = core::mem::take(&mut self.indexes);
            self.write_entries(&indexes, lengths, bytes, numbers, out);
            self.indexes = indexes;
        } else {
            write_all(lengths, &bytes[..len], numbers, out);
        }
        bytes.clear();
    }

    fn choose_heads(&mut self, lengths: &[u32]) {
        let is_past =
            |most: u32| lengths.iter().take(FEW).filter(|len| **len >= most).count() > FEW / 16;
        self.words = match (is_past(16), is_past(32)) {
            (false, _) => 2,
            (_, false) => 4,
            _ => 8,
        };
    }

    /// Writes a dictionary, with `lengths` as room to work in.
    fn write_entries(
        &self,
        indexes: &[u32],
        lengths: &mut Vec<u32>,
        bytes: &[u8],
        numbers: &mut numbers::Packer,
        out: &mut Vec<u8>,
    ) {
        out.push(DICTIONARY);
        numbers.write_plain(indexes, self.entries.len() as u64 - 1, out);
        varint(out, self.entries.len() as u64);
        lengths.clear();
        lengths.extend(self.entries.iter().map(|entry| entry.len));
        let len = total(lengths);
        numbers.write(lengths, false, out);
        varint(out, len as u64);
        self.entries.iter().for_each(|entry| out.extend_from_slice(entry.piece(bytes)));
    }

    /// Turns a column of just over [`FEW`] pieces into indexes and entries, if enough of them repeat.
    #[cold]
    pub(super) fn start_early(
        own: &mut Option<Box<Self>>,
        words: &mut Vec<u32>,
        bytes: &mut Vec<u8>,
    ) {
        let len = bytes.len();
        bytes.extend_from_slice(&[0; PADDING]);
        if len < 3 * FEW || likely_repeats(words, bytes) < FEW / 2 {
            return bytes.truncate(len);
        }
        let (this, all) = (own.get_or_insert_default(), bytes.split_off(0));
        this.choose_heads(words);
        this.clear();
        bytes.extend_from_slice(&[0; PADDING]);
        let mut rest = &all[..];
        for word in words {
            let piece = rest.split_off(..*word as usize).unwrap_or_default();
            *word = by_words!(this.index_new(piece, bytes));
        }
        this.is_in_use = true;
    }

    /// Adds the index of each of `pieces`. Fails if one is too long.
    #[inline(never)]
    pub(super) fn look_up(
        &mut self,
        pieces: &[&[u8]],
        indexes: &mut Vec<u32>,
        bytes: &mut Vec<u8>,
    ) -> Option<()> {
        let start = indexes.len();
        indexes.resize(start + pieces.len(), 0);
        by_words!(self.find_each(pieces, &mut indexes[start..], bytes))?;
        if self.entries.len() > indexes.len() / 4 * 3 + FEW || indexes.len() > MAX_ROWS {
            self.expand(indexes, bytes);
        }
        Some(())
    }

    #[inline(always)]
    fn find_each<const WORDS: usize>(
        &mut self,
        pieces: &[&[u8]],
        indexes: &mut [u32],
        bytes: &mut Vec<u8>,
    ) -> Option<()> {
        for (pieces, indexes) in pieces.chunks(GROUP).zip(indexes.chunks_mut(GROUP)) {
            let dictionary =
                Dictionary::<WORDS> { table: &self.table, heads: self.heads.as_chunks().0 };
            let mut missed = dictionary.find(pieces, indexes);
            while missed != 0 {
                let at = missed.trailing_zeros() as usize;
                u32::try_from(pieces[at].len()).ok()?;
                indexes[at] = match at.checked_sub(1) {
                    Some(before) if pieces[before] == pieces[at] => indexes[before],
                    _ => self.index_new::<WORDS>(pieces[at], bytes),
                };
                missed &= missed - 1;
            }
        }
        Some(())
    }

    /// As [`index`](Self::index), for a piece that is not among the entries' `bytes` yet. Those end in padding.
    #[inline(never)]
    fn index_new<const WORDS: usize>(&mut self, piece: &[u8], bytes: &mut Vec<u8>) -> u32 {
        let (start, count) = (bytes.len() - PADDING, self.entries.len());
        bytes.truncate(start);
        lanes::extend(bytes, &[piece]);
        bytes.extend_from_slice(&[0; PADDING]);
        let index = self.index::<WORDS>(bytes, start, piece.len() as u32);
        if self.entries.len() == count {
            bytes.truncate(start + PADDING);
        }
        index
    }

    /// Turns indexes and entries back into lengths and pieces.
    #[cold]
    fn expand(&mut self, words: &mut [u32], bytes: &mut Vec<u8>) {
        let entries = bytes.split_off(0);
        for word in words {
            let entry = self.entries[*word as usize];
            bytes.extend_from_slice(entry.piece(&entries));
            *word = entry.len;
        }
        self.is_in_use = false;
    }

    /// As [`write`](Self::write), for pieces that have been looked up.
    pub(super) fn write_indexed(
        &mut self,
        indexes: &mut Vec<u32>,
        bytes: &mut Vec<u8>,
        numbers: &mut numbers::Packer,
        out: &mut Vec<u8>,
    ) {
        // The sum can stop once it is plainly enough.
        let enough = bytes.len() + 4 * indexes.len() + 4;
        let mut lengths = indexes.iter().map(|index| self.entries[*index as usize].len as usize);
        let len = lengths.try_fold(0, |sum, len| Some(sum + len).filter(|sum| *sum < enough));
        if self.pays(indexes.len(), len.unwrap_or(enough)) {
            let mut room = core::mem::take(&mut self.indexes);
            self.write_entries(indexes, &mut room, bytes, numbers, out);
            (self.indexes, self.is_in_use) = (room, false);
        } else {
            self.expand(indexes, bytes);
            write_all(indexes, bytes, numbers, out);
        }
        indexes.clear();
        bytes.clear();
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.heads.clear();
        self.table.clear();
        self.table.resize(FIRST_TABLE, EMPTY);
    }

    /// Makes a dictionary, unless that is unlikely to pay.
    #[inline(never)]
    fn find_entries<const WORDS: usize>(&mut self, lengths: &[u32], bytes: &[u8]) -> bool {
        let (rows, first) = (lengths.len(), lengths[0] as usize);
        let len = bytes.len() - PADDING;
        self.clear();
        if len == 0 || rows > MAX_ROWS {
            return false;
        } else if bytes[first..len] == bytes[..len - first] && lengths[1..] == lengths[..rows - 1] {
            self.index::<WORDS>(bytes, 0, lengths[0]);
            self.indexes.clear();
            return true;
        } else if rows >= FEW && !self.sample_repeats::<WORDS>(lengths, bytes) {
            return false;
        }
        let (mut indexes, mut done, mut start) = (core::mem::take(&mut self.indexes), 0, 0);
        indexes.resize(rows, 0);
        self.clear();
        // Picks from a pool that is as large as the column repeat a little more often than this.
        let stages = [(rows / 4, 10), (rows / 2, 5), (rows, 4)];
        let repeats = stages.into_iter().all(|(end, one_in)| {
            loop {
                let (found, next) =
                    self.find::<WORDS>(bytes, start, &lengths[done..end], &mut indexes[done..end]);
                (done, start) = (done + found, next);
                if done == end {
                    return rows < FEW || (end - self.entries.len()) * one_in >= end;
                }
                indexes[done] = self.index::<WORDS>(bytes, start, lengths[done]);
                (done, start) = (done + 1, start + lengths[done] as usize);
            }
        });
        self.indexes = indexes;
        repeats
    }

    /// Looks pieces up for as long as each is in its first slot. Returns their count, and where the next starts.
    #[inline(never)]
    fn find<const WORDS: usize>(
        &self,
        bytes: &[u8],
        mut start: usize,
        lengths: &[u32],
        indexes: &mut [u32],
    ) -> (usize, usize) {
        let (table, heads) = (&self.table[..], self.heads.as_chunks::<WORDS>().0);
        let Some(mask) = table.len().checked_sub(1) else { return (0, start) };
        for (done, (len, index)) in lengths.iter().zip(indexes).enumerate() {
            let Some((head, hash)) = head::<WORDS>(bytes, start, *len) else {
                return (done, start);
            };
            *index = table[hash as usize & mask];
            if heads.get(*index as usize).is_none_or(|entry| differ(entry, &head)) {
                return (done, start);
            }
            start += *len as usize;
        }
        (lengths.len(), start)
    }

    /// Looks at pairs of neighbours all over the column, which finds runs and cycles too.
    fn sample_repeats<const WORDS: usize>(&mut self, lengths: &[u32], bytes: &[u8]) -> bool {
        let (stretch, mut start, mut seen) = (lengths.len().isqrt() / 3, 0, 0);
        for (number, lengths) in lengths.chunks_exact(stretch).enumerate() {
            let pick = (((mixed(number as u64, 0) >> 32) * (stretch as u64 - 1)) >> 32) as usize;
            let at = start + total(&lengths[..pick]);
            self.index::<WORDS>(bytes, at, lengths[pick]);
            self.index::<WORDS>(bytes, at + lengths[pick] as usize, lengths[pick + 1]);
            (start, seen) = (at + total(&lengths[pick..]), seen + 2);
            // A pool that is as large as the column gives 18 in all.
            if seen - self.entries.len() >= 8 {
                return true;
            }
        }
        false
    }

    /// Returns the place of a piece among the entries, to which it is added if need be.
    #[inline(never)]
    fn index<const WORDS: usize>(&mut self, bytes: &[u8], start: usize, len: u32) -> u32 {
        let (piece, count) = (&bytes[start..start + len as usize], self.entries.len());
        let (head, hash) =
            head(bytes, start, len).unwrap_or_else(|| ([u64::MAX; WORDS], long_hash(piece)));
        // A piece that is not in its first slot costs a wrong guess of a branch.
        if count * if count < SPARSE { 16 } else { 2 } >= self.table.len() {
            self.grow();
        }
        for slot in self.slots(hash) {
            match self.entries.get(self.table[slot] as usize) {
                Some(entry) if entry.hash == hash && entry.piece(bytes) == piece => {
                    return self.table[slot];
                }
                Some(_) => {}
                None => {
                    self.table[slot] = count as u32;
                    break;
                }
            }
        }
        self.entries.push(Entry { len, hash, start });
        self.heads.extend(head);
        count as u32
    }

    fn slots(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let mask = self.table.len() - 1;
        (0..PROBES).map(move |step| (hash as usize).wrapping_add(step) & mask)
    }

    #[cold]
    fn grow(&mut self) {
        let len = 4 * self.table.len();
        self.table.clear();
        self.table.resize(len, EMPTY);
        for (index, entry) in (0..).zip(&self.entries) {
            if let Some(slot) = self.slots(entry.hash).find(|slot| self.table[*slot] == EMPTY) {
                self.table[slot] = index;
            }
        }
    }

    /// Returns whether `rows` pieces of `len` bytes in all take fewer bits with the dictionary than without.
    fn pays(&self, rows: usize, len: usize) -> bool {
        let (rows, entries) = (rows as u64, self.entries.len() as u64);
        let (least, greatest, kept) =
            self.entries.iter().fold((u32::MAX, 0, 0), |(least, greatest, kept), entry| {
                (entry.len.min(least), entry.len.max(greatest), kept + entry.len as usize)
            });
        let lengths = rows.saturating_sub(entries) * u64::from(width((greatest - least).into()));
        let saved = ((len - kept) as u64).saturating_mul(8).saturating_add(lengths);
        saved > rows * u64::from(width(entries - 1)) + 32
    }
}
