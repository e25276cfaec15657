//! Finding things in a file that may be damaged: its id, its blocks, its end and its catalog.

use std::io::{self, Read, Seek};
use std::ops::Range;

use memchr::memmem;

use super::catalog::Catalog;
use super::layout::{
    FILE_HEADER_LEN, FORMAT_VERSION, HEADER_LEN, Header, MAGIC, MARKER, TRAILER_LEN,
    parse_file_header, trailer, without_zeros,
};
use super::window::{CHUNK, Window};
use super::{Error, Options, Result};
use crate::frame::checksum::extend;

/// How far from each end a file with no magic is searched for a block, before it is refused.
const SEARCHED: u64 = 16 << 20;

/// The state of a record file's header.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// The file is empty, or its creation was cut short.
    Blank,
    Intact,
    Damaged,
}

/// What the end of a file shows.
#[derive(Default)]
pub(super) struct End {
    /// Where the unfinished write starts. If there is none, that is the file's length.
    pub(super) torn_at: u64,
    /// The number for the next record.
    pub(super) next_record: u64,
    pub(super) last: Option<Header>,
}

pub(super) struct Scanner<R> {
    pub(super) window: Window<R>,
    /// From the file's header or, if that is damaged, from the first block that is found.
    pub(super) file_id: Option<u64>,
}

impl<R: Read + Seek> Scanner<R> {
    pub(super) const fn new(inner: R) -> Self {
        Self { window: Window::new(inner), file_id: None }
    }

    /// Reads the file's header, and refuses a file of another kind.
    pub(super) fn start(&mut self) -> Result<Start> {
        self.window.refresh()?;
        let (len, head) = (self.window.len, self.window.get(0, FILE_HEADER_LEN)?);
        match parse_file_header(head) {
            Some((FORMAT_VERSION, file_id)) => {
                self.file_id = Some(file_id);
                return Ok(Start::Intact);
            }
            Some((version, _)) => return Err(Error::UnsupportedVersion { version }),
            None => {}
        }
        let has_magic = head.starts_with(&MAGIC);
        // The header is synced by itself, so a longer file of zeros is not one that we began.
        let may_be_begun = !without_zeros(head).is_empty() || len <= FILE_HEADER_LEN as u64;
        if may_be_begun && self.is_unfinished(0, &MAGIC, FILE_HEADER_LEN)? {
            return Ok(Start::Blank);
        }
        let has_block = self.first_in(0..SEARCHED)?.is_some()
            || self.first_in(len.saturating_sub(SEARCHED).max(SEARCHED)..len)?.is_some();
        if has_block || has_magic { Ok(Start::Damaged) } else { Err(Error::NotRecordFile) }
    }

    pub(super) fn header_at(&mut self, offset: u64) -> io::Result<Option<Header>> {
        let bytes = self.window.get(offset, HEADER_LEN)?;
        Ok(own_header(bytes, offset, &mut self.file_id))
    }

    /// Returns the first block that starts in `range`.
    pub(super) fn first_in(&mut self, range: Range<u64>) -> io::Result<Option<Header>> {
        for at in (range.start..range.end.min(self.window.len)).step_by(CHUNK) {
            let starts = (range.end - at).min(CHUNK as u64) as usize;
            let bytes = self.window.get(at, starts + HEADER_LEN - 1)?;
            let found = memmem::find_iter(bytes, &MARKER)
                .find_map(|hit| own_header(&bytes[hit..], at + hit as u64, &mut self.file_id));
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Returns the last block that starts before `end`.
    fn last_before(&mut self, mut end: u64) -> io::Result<Option<Header>> {
        while end > 0 {
            let at = end.saturating_sub(CHUNK as u64);
            let bytes = self.window.get(at, (end - at) as usize + HEADER_LEN - 1)?;
            let found = memmem::rfind_iter(bytes, &MARKER)
                .find_map(|hit| own_header(&bytes[hit..], at + hit as u64, &mut self.file_id));
            if found.is_some() {
                return Ok(found);
            }
            end = at;
        }
        Ok(None)
    }

    /// Returns the last block whose first record is at most `number`, by binary search.
    pub(super) fn block_for(&mut self, number: u64) -> io::Result<Option<Header>> {
        let (mut best, mut range) = (None, 0..self.window.len);
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match self.first_in(middle..range.end)? {
                Some(header) if header.records().contains(&number) => return Ok(Some(header)),
                Some(header) if header.first_record <= number => {
                    (best, range.start) = (Some(header), header.end());
                }
                _ => range.end = middle,
            }
        }
        Ok(best)
    }

    /// Whether the file ends, at `offset`, with the start of a header and then nothing but zeros.
    fn is_unfinished(&mut self, offset: u64, magic: &[u8], len: usize) -> io::Result<bool> {
        let begun = without_zeros(self.window.get(offset, len)?);
        Ok(begun.iter().zip(magic).all(|(found, expected)| found == expected)
            && begun.len() < len
            && self.window.is_zero_from(offset + len as u64)?)
    }

    /// Whether what follows `offset`, where no header is intact, is at most an unfinished write.
    pub(super) fn is_torn_header(&mut self, offset: u64) -> io::Result<bool> {
        self.is_unfinished(offset, &MARKER, HEADER_LEN)
    }

    /// Whether the file ends inside the block, or turns to zeros inside its payload.
    pub(super) fn is_torn(&mut self, header: &Header) -> io::Result<bool> {
        if header.end() > self.window.len {
            return Ok(true);
        }
        let mut sum = 0;
        let add = |bytes: &[u8]| {
            sum = extend(sum, bytes);
            true
        };
        Ok(self.window.is_zero_from(header.payload().end)?
            && self.window.all(header.payload(), add)?
            && sum != header.payload_checksum)
    }

    /// Returns the place of the block's payload in the window's buffer, if the block is whole.
    pub(super) fn load(&mut self, header: &Header, max_len: usize) -> Result<Option<Range<usize>>> {
        let len = u64::from(header.stored_len.max(header.plain_len));
        if header.end() > self.window.len {
            return Ok(None);
        } else if len > max_len as u64 {
            return Err(Error::BlockTooLarge { len, max_len });
        }
        let len = header.stored_len as usize;
        let place = self.window.load(header.payload().start, len.saturating_add(TRAILER_LEN))?;
        // Zeros in place of the trailer are a write that stopped there, and cost nothing.
        let is_whole = self.window.buffer()[place.clone()].split_at_checked(len).is_some_and(
            |(payload, trailer)| {
                extend(0, payload) == header.payload_checksum
                    && header.trailer().starts_with(without_zeros(trailer))
            },
        );
        Ok(is_whole.then(|| place.start..place.start + len))
    }

    /// Returns the number for the next record, from the last intact trailer among the damaged bytes
    /// from `start` on. `known` is that number by the blocks before them.
    pub(super) fn count_by_trailer(&mut self, start: u64, known: u64) -> io::Result<u64> {
        let (Some(file_id), mut end) = (self.file_id, self.window.len) else { return Ok(known) };
        while end > start {
            let at = end.saturating_sub(CHUNK as u64).max(start);
            let bytes = self.window.get(at, (end - at) as usize + TRAILER_LEN - 1)?;
            let found = bytes.array_windows::<TRAILER_LEN>().enumerate().rev().find_map(
                |(index, bytes)| {
                    let number = u64::from_le_bytes(*bytes.first_chunk()?);
                    let is_possible =
                        number > known && number < known.saturating_add(1 << 48).min(1 << 63);
                    (is_possible
                        && *bytes == trailer(file_id, at + (index + TRAILER_LEN) as u64, number))
                    .then_some(number)
                },
            );
            if let Some(number) = found {
                return Ok(number);
            }
            end = at;
        }
        Ok(known)
    }

    /// Looks at the end of a file that is not blank.
    pub(super) fn end(&mut self) -> io::Result<End> {
        let (len, last) = (self.window.len, self.last_before(self.window.len)?);
        let (after, next_record) = match last {
            Some(header) if self.is_torn(&header)? => {
                return Ok(End { torn_at: header.offset, next_record: header.first_record, last });
            }
            Some(header) => (header.end(), header.records().end),
            None => (len.min(FILE_HEADER_LEN as u64), 0),
        };
        Ok(if self.is_torn_header(after)? {
            End { torn_at: after, next_record, last }
        } else {
            let next_record = self.count_by_trailer(after, next_record)?;
            End { torn_at: len, next_record, last }
        })
    }

    /// Returns the latest catalog that is whole, and its header.
    pub(super) fn catalog(
        &mut self,
        end: &End,
        options: &Options,
    ) -> Result<Option<(Catalog, Header)>> {
        let (mut candidate, mut before) = (end.last, end.torn_at);
        while let Some(header) = candidate {
            // Blocks that overlap are passed over, so that no byte is read many times.
            if header.is_catalog()
                && header.end() <= before
                && let Some(payload) = self.load(&header, options.max_catalog())?
                && let Some(catalog) = Catalog::parse(&self.window.buffer()[payload])?
            {
                return Ok(Some((catalog, header)));
            }
            before = header.offset;
            candidate = match self.header_at(header.catalog_at)? {
                None => self.last_before(header.catalog_at)?,
                intact => intact,
            };
        }
        Ok(None)
    }
}

/// Parses a header, unless it belongs to another file.
fn own_header(bytes: &[u8], offset: u64, file_id: &mut Option<u64>) -> Option<Header> {
    Header::parse(bytes, offset)
        .filter(|header| *file_id.get_or_insert(header.file_id) == header.file_id)
}
