//! Finding a block by a record's number, without reading through large blocks.

use std::io::{self, Read, Seek};

use super::layout::{HEADER_LEN, Header};
use super::scanner::Scanner;
use super::window::{CHUNK, PEEK};

/// How far a search for a header goes at first: a little more than a block of the default size.
const REACH: u64 = (64 << 10) + CHUNK as u64;

impl<R: Read + Seek> Scanner<R> {
    /// Returns the last intact header.
    pub(super) fn last_block(&mut self) -> io::Result<Option<Header>> {
        let len = self.window.len;
        match self.last_in(len.saturating_sub(REACH)..len)? {
            None if len > REACH => self.block_for(u64::MAX),
            last => Ok(last),
        }
    }

    /// Returns the block that has the record `number`, or else the last one before that record.
    ///
    /// It takes turns between a step from one header to the next, which crosses a block of any size in
    /// one read, and a probe of a binary search. A probe gives up after `reach` bytes, and the next one
    /// is nearer, so that the steps come to the header of the large block that it fell into.
    pub(super) fn block_for(&mut self, number: u64) -> io::Result<Option<Header>> {
        let (mut best, mut range) = (None, 0..self.window.len);
        // What large blocks have cost so far, and where the last probe that gave up began.
        let (mut reach, mut spent, mut blind_at, mut gave_up) = (REACH, 0, 0, false);
        while !range.is_empty() {
            let next = match self.peek_header(range.start)? {
                None => self.first_in(range.clone())?,
                intact => intact,
            };
            let Some(next) = next.filter(|next| next.first_record <= number) else { break };
            (best, range.start) = (Some(next), next.end());
            if range.is_empty() || next.records().contains(&number) {
                break;
            }
            let size = next.end() - next.offset;
            if size > reach {
                // Where all blocks are large, probes that cross them pay once the steps cost as much.
                spent += PEEK as u64;
                if spent < size {
                    continue;
                }
                reach = 2 * size;
            } else if self.window.holds(range.start, HEADER_LEN) {
                continue;
            }
            let from = match range.contains(&blind_at) {
                true => range.start + (blind_at - range.start) / if gave_up { 16 } else { 2 },
                false => range.start.midpoint(range.end),
            };
            let to = range.end.min(from.saturating_add(reach));
            gave_up = false;
            match self.first_in(from..to)? {
                Some(found) if found.records().contains(&number) => return Ok(Some(found)),
                Some(found) if found.first_record <= number => {
                    (best, range.start) = (Some(found), found.end());
                }
                None if to < range.end => (spent, blind_at, gave_up) = (spent + reach, from, true),
                _ => range.end = from,
            }
        }
        Ok(best)
    }
}
