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
const EMPTY: u32 = u32::MAX;
/// With fewer rows than this, all are looked up.
const FEW: usize = 256;
/// How many bytes are loaded at once. As many zeros follow the last piece.
const HEAD: usize = 16;

/// The dictionary of the column that is being written.
#[derive(Default)]
pub(super) struct Packer {
    entries: Vec<Entry>,
    /// The places of the entries, by their hashes.
    table: Vec<u32>,
    indexes: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Entry {
    /// The first bytes, and zeros past the end. They tell most pieces apart.
    head: [u64; 2],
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
fn words(bytes: &[u8], start: usize) -> [u64; 2] {
    let (words, _) = bytes[start..start + HEAD].as_chunks();
    [u64::from_le_bytes(words[0]), u64::from_le_bytes(words[1])]
}

impl Entry {
    #[inline(always)]
    fn of(bytes: &[u8], start: usize, len: u32) -> Self {
        const MASKS: &[u8] = [[0xFF; HEAD], [0; HEAD]].as_flattened();
        let (head, mask) = (words(bytes, start), words(MASKS, HEAD.saturating_sub(len as usize)));
        let head = [head[0] & mask[0], head[1] & mask[1]];
        let (mut hash, mut end) = (mixed(head[0], head[1].wrapping_add(len.into())), len as usize);
        while end > HEAD {
            end -= HEAD;
            let [first, second] = words(bytes, start + end);
            hash = mixed(first ^ hash, second);
        }
        Self { head, len, hash: hash as u32, start }
    }

    #[inline(always)]
    fn equals(&self, other: &Self, bytes: &[u8]) -> bool {
        let differs = (self.head[0] ^ other.head[0]) | (self.head[1] ^ other.head[1]);
        differs | u64::from(self.len ^ other.len) == 0
            && (self.len as usize <= HEAD || self.piece(bytes) == other.piece(bytes))
    }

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
        bytes.extend_from_slice(&[0; HEAD]);
        if self.find_entries(lengths, bytes) && self.pays(len) {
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
        self.table.clear();
        self.table.resize(FIRST_TABLE, EMPTY);
    }

    /// Makes a dictionary, unless that is unlikely to pay.
    fn find_entries(&mut self, lengths: &[u32], bytes: &[u8]) -> bool {
        let (rows, first) = (lengths.len(), lengths[0] as usize);
        let len = bytes.len() - HEAD;
        self.clear();
        if len == 0 || rows > 1 << 28 {
            return false;
        } else if bytes[first..len] == bytes[..len - first]
            && lengths[1..] == lengths[..rows - 1]
        {
            self.index(bytes, 0, lengths[0]);
            self.indexes.clear();
            return true;
        } else if rows >= FEW && !self.sample_repeats(lengths, bytes) {
            return false;
        }
        let (mut indexes, mut start) = (core::mem::take(&mut self.indexes), 0);
        indexes.clear();
        self.clear();
        // Picks from a pool that is as large as the column repeat a little more often than this.
        let stages = [(rows / 4, 10), (rows / 2, 5), (rows, 4)];
        let repeats = stages.into_iter().all(|(end, one_in)| {
            let mut at = start;
            indexes.extend(lengths[indexes.len()..end].iter().map(|len| {
                at += *len as usize;
                self.index(bytes, at - *len as usize, *len)
            }));
            start = at;
            rows < FEW || (end - self.entries.len()) * one_in >= end
        });
        self.indexes = indexes;
        repeats
    }

    /// Looks at pairs of neighbours all over the column, which finds runs and cycles too.
    fn sample_repeats(&mut self, lengths: &[u32], bytes: &[u8]) -> bool {
        let (stretch, mut start, mut seen) = (lengths.len().isqrt() / 3, 0, 0);
        for (number, lengths) in lengths.chunks_exact(stretch).enumerate() {
            let pick = ((mixed(number as u64, 0) >> 32) * (stretch as u64 - 1) >> 32) as usize;
            let at = start + total(&lengths[..pick]);
            self.index(bytes, at, lengths[pick]);
            self.index(bytes, at + lengths[pick] as usize, lengths[pick + 1]);
            (start, seen) = (at + total(&lengths[pick..]), seen + 2);
            // A pool that is as large as the column gives 18 in all.
            if seen - self.entries.len() >= 8 {
                return true;
            }
        }
        false
    }

    /// Returns the place of a piece among the entries, to which it is added if need be.
    #[inline(always)]
    fn index(&mut self, bytes: &[u8], start: usize, len: u32) -> u32 {
        let new = Entry::of(bytes, start, len);
        let index = self.table[new.hash as usize & (self.table.len() - 1)];
        match self.entries.get(index as usize) {
            Some(entry) if entry.equals(&new, bytes) => index,
            _ => self.search(new.head[0], new.head[1], len, new.hash, start, bytes),
        }
    }

    /// Takes the parts of an entry, so that those stay in registers on the usual path.
    #[inline(never)]
    fn search(&mut self, low: u64, high: u64, len: u32, hash: u32, start: usize, bytes: &[u8]) -> u32 {
        let (new, count) = (Entry { head: [low, high], len, hash, start }, self.entries.len());
        if 4 * count >= self.table.len() {
            self.grow();
        }
        for slot in self.slots(hash) {
            match self.entries.get(self.table[slot] as usize) {
                Some(entry) if entry.equals(&new, bytes) => return self.table[slot],
                Some(_) => {}
                None => {
                    self.table[slot] = count as u32;
                    break;
                }
            }
        }
        self.entries.push(new);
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
