//! Writing a column of strings or bytes, with a dictionary if they repeat.
//!
//! Looking a piece up costs several times as much as copying it. So a sample decides whether to try,
//! and the attempt is given up once it has found too few repeats.

use alloc::vec::Vec;

use super::numbers::{self, width};
use super::varint;
use crate::codec::batch::DICTIONARY;

/// How many slots of the table a piece may try. One that finds none becomes an entry all the same.
const PROBES: usize = 16;
const FIRST_TABLE: usize = 512;
/// Up to this many entries, most of the table is kept empty.
const SPARSE: usize = 1024;
const EMPTY: u32 = u32::MAX;
/// With fewer rows than this, all are looked up.
const FEW: usize = 256;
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
}

#[derive(Clone, Copy)]
struct Entry {
    len: u32,
    hash: u32,
    start: usize,
}

#[inline(always)]
fn mixed(first: u64, second: u64) -> u64 {
    let product =
        u128::from(first ^ 0x243F_6A88_85A3_08D3) * u128::from(second ^ 0x1319_8A2E_0370_7344);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn words<const WORDS: usize>(bytes: &[u8], start: usize) -> [u64; WORDS] {
    let (words, _) = bytes[start..start + 8 * WORDS].as_chunks();
    core::array::from_fn(|at| u64::from_le_bytes(words[at]))
}

/// A piece that is shorter than its words, then zeros, and its length in the last byte. Those are hashed
/// and compared with no branch on the length.
type Head<const WORDS: usize> = [u64; WORDS];

/// Returns the head of a piece that has one, and its hash.
#[inline(always)]
fn head<const WORDS: usize>(bytes: &[u8], start: usize, len: u32) -> Option<(Head<WORDS>, u32)> {
    const MASKS: &[u8] = [[0xFF; PADDING], [0; PADDING]].as_flattened();
    if len as usize >= 8 * WORDS {
        return None;
    }
    let (mask, words) =
        (words::<WORDS>(MASKS, PADDING - len as usize), words::<WORDS>(bytes, start));
    let mut head: Head<WORDS> = core::array::from_fn(|at| words[at] & mask[at]);
    head[WORDS - 1] |= u64::from(len) << 56;
    let pairs = head.as_chunks().0.iter().zip(0_u64..);
    let hash = pairs.fold(0, |hash, ([first, second], at)| hash ^ mixed(first ^ at << 40, *second));
    Some((head, hash as u32))
}

#[inline(always)]
fn differ<const WORDS: usize>(ours: &Head<WORDS>, theirs: &Head<WORDS>) -> bool {
    (0..WORDS).fold(0, |bits, at| bits | (ours[at] ^ theirs[at])) != 0
}

/// Hashes a piece of 16 bytes or more.
fn long_hash(piece: &[u8]) -> u32 {
    let step = |hash: u64, start: usize| {
        let [first, second] = words(piece, start);
        mixed(first ^ hash, second)
    };
    let last = piece.len() - 16;
    step((0..last).step_by(16).fold(last as u64, step), last) as u32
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
        let is_past =
            |most: u32| lengths.iter().take(FEW).filter(|len| **len >= most).count() > FEW / 16;
        let repeats = match (is_past(16), is_past(32)) {
            (false, _) => self.find_entries::<2>(lengths, bytes),
            (_, false) => self.find_entries::<4>(lengths, bytes),
            _ => self.find_entries::<8>(lengths, bytes),
        };
        if repeats && self.pays(len) {
            out.push(DICTIONARY);
            numbers.write_plain(&self.indexes, self.entries.len() as u64 - 1, out);
            varint(out, self.entries.len() as u64);
            lengths.clear();
            lengths.extend(self.entries.iter().map(|entry| entry.len));
            let len = total(lengths);
            numbers.write(lengths, false, out);
            varint(out, len as u64);
            self.entries.iter().for_each(|entry| out.extend_from_slice(entry.piece(bytes)));
        } else {
            out.push(0);
            numbers.write(lengths, false, out);
            varint(out, len as u64);
            out.extend_from_slice(&bytes[..len]);
        }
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
        if len == 0 || rows > 1 << 28 {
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

    /// Returns whether pieces of `len` bytes in all take fewer bits with the dictionary than without.
    fn pays(&self, len: usize) -> bool {
        let (rows, entries) = (self.indexes.len() as u64, self.entries.len() as u64);
        let (least, greatest, kept) =
            self.entries.iter().fold((u32::MAX, 0, 0), |(least, greatest, kept), entry| {
                (entry.len.min(least), entry.len.max(greatest), kept + entry.len as usize)
            });
        let lengths = rows.saturating_sub(entries) * u64::from(width((greatest - least).into()));
        let saved = ((len - kept) as u64).saturating_mul(8).saturating_add(lengths);
        saved > rows * u64::from(width(entries - 1)) + 32
    }
}
