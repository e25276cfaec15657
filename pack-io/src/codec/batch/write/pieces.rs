//! Gathering a column of strings or bytes, in a dictionary for as long as they repeat.

use alloc::vec::Vec;

use super::numbers::{Packer, width};
use super::varint;
use crate::codec::batch::DICTIONARY;

/// How many slots of the table a piece may try. One that finds none becomes an entry all the same.
const PROBES: usize = 16;
const FIRST_TABLE: usize = 256;
/// From this many entries on, a dictionary that has saved too little is given up when it grows.
const TRIAL: usize = 1024;

#[derive(Default)]
pub(super) struct Pieces {
    /// Those of the entries, or once the dictionary is given up, those of the rows.
    lengths: Vec<u32>,
    bytes: Vec<u8>,
    is_plain: bool,
    entries: Vec<Entry>,
    indexes: Vec<u32>,
    /// For each slot, an entry's place plus one, or zero. At most a quarter are taken.
    table: Vec<u32>,
}

struct Entry {
    key: Key,
    start: usize,
}

/// What tells most pieces apart, and all that have up to 16 bytes.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    ends: [u64; 2],
    hash: u32,
    len: u32,
}

#[inline(always)]
fn mixed(first: u64, second: u64) -> u64 {
    let product =
        u128::from(first ^ 0x243F_6A88_85A3_08D3) * u128::from(second ^ 0x1319_8A2E_0370_7344);
    product as u64 ^ (product >> 64) as u64
}

impl Key {
    #[inline(always)]
    fn of(piece: &[u8]) -> Self {
        let len = piece.len();
        let ends = if let Some((first, last)) = piece.first_chunk().zip(piece.last_chunk()) {
            [*first, *last].map(u64::from_le_bytes)
        } else if let Some((first, last)) = piece.first_chunk().zip(piece.last_chunk()) {
            [*first, *last].map(|word| u32::from_le_bytes(word).into())
        } else if let [first, ..] = *piece {
            [u16::from_le_bytes([first, piece[len / 2]]).into(), piece[len - 1].into()]
        } else {
            [0; 2]
        };
        let (mut hash, mut middle) = (len as u64, piece.get(8..).unwrap_or_default());
        while let Some((word, rest @ [_, ..])) = middle.split_first_chunk() {
            (hash, middle) = (mixed(u64::from_le_bytes(*word), hash), rest);
        }
        Self { ends, hash: mixed(ends[0], ends[1].wrapping_add(hash << 1)) as u32, len: len as u32 }
    }
}

impl Pieces {
    #[inline(always)]
    pub(super) fn push(&mut self, piece: &[u8]) {
        if self.is_plain { self.store(piece) } else { self.look_up(piece) }
    }

    #[inline]
    fn store(&mut self, piece: &[u8]) {
        self.lengths.push(piece.len() as u32);
        self.bytes.extend_from_slice(piece);
    }

    #[inline(never)]
    fn look_up(&mut self, piece: &[u8]) {
        let (key, mask) = (Key::of(piece), self.table.len().wrapping_sub(1));
        for slot in (0..PROBES).map(|step| (key.hash as usize).wrapping_add(step)) {
            let Some(index) = self.table.get(slot & mask).map(|taken| taken.wrapping_sub(1)) else {
                break;
            };
            let Some(entry) = self.entries.get(index as usize) else { break };
            if entry.key == key
                && (piece.len() <= 16 || self.bytes[entry.start..].starts_with(piece))
            {
                return self.indexes.push(index);
            }
        }
        self.enter(key, piece);
    }

    #[inline(never)]
    fn enter(&mut self, key: Key, piece: &[u8]) {
        let count = self.entries.len();
        if 4 * count >= self.table.len() {
            // Few repeats are enough at first, since a large pool shows few in a small sample.
            let (repeats, share) = ((self.indexes.len() - count) as u64, count.min(1 << 16) as u64);
            if count >= 1 << 28 || (count >= TRIAL && repeats < (count as u64 * share) >> 17) {
                self.give_up();
                return self.store(piece);
            }
            let len = (4 * self.table.len()).max(FIRST_TABLE);
            self.table.clear();
            self.table.resize(len, 0);
            (0..count).for_each(|index| self.place(index));
        }
        self.entries.push(Entry { key, start: self.bytes.len() });
        self.indexes.push(count as u32);
        self.place(count);
        self.store(piece);
    }

    fn place(&mut self, index: usize) {
        let (home, mask) = (self.entries[index].key.hash as usize, self.table.len() - 1);
        let mut slots = (0..PROBES).map(|step| home.wrapping_add(step) & mask);
        if let Some(slot) = slots.find(|slot| self.table[*slot] == 0) {
            self.table[slot] = index as u32 + 1;
        }
    }

    /// Replaces the entries with the rows that they stand for.
    fn give_up(&mut self) {
        self.is_plain = true;
        if self.indexes.len() == self.entries.len() {
            return;
        }
        let end = self.bytes.len();
        self.lengths.clear();
        for Entry { key, start } in self.indexes.iter().map(|index| &self.entries[*index as usize])
        {
            self.lengths.push(key.len);
            self.bytes.extend_from_within(*start..start + key.len as usize);
        }
        self.bytes.drain(..end);
    }

    /// Returns whether the rows take fewer bits with the dictionary than without.
    fn dictionary_pays(&self) -> bool {
        let (rows, entries) = (self.indexes.len() as u64, self.entries.len() as u64);
        let lengths = || self.lengths.iter().copied();
        let per_length =
            u64::from(width((lengths().max().unwrap_or(0) - lengths().min().unwrap_or(0)).into()));
        let total: u64 =
            self.indexes.iter().map(|index| u64::from(self.lengths[*index as usize])).sum();
        let saved = (total - self.bytes.len() as u64)
            .saturating_mul(8)
            .saturating_add((rows - entries) * per_length);
        saved > rows * u64::from(width(entries - 1)) + 32
    }

    /// Writes the pieces, of which there is at least one, and forgets them.
    pub(super) fn write(&mut self, packer: &mut Packer, out: &mut Vec<u8>) {
        if !self.is_plain && !self.dictionary_pays() {
            self.give_up();
        }
        out.push(if self.is_plain { 0 } else { DICTIONARY });
        if !self.is_plain {
            packer.write(&mut self.indexes, false, out);
            varint(out, self.entries.len() as u64);
        }
        packer.write(&mut self.lengths, false, out);
        varint(out, self.bytes.len() as u64);
        out.extend_from_slice(&self.bytes);
        self.is_plain = false;
        self.bytes.clear();
        self.entries.clear();
        self.indexes.clear();
        self.table.clear();
    }
}
