//! Finding things in a file that may be damaged: its id, its headers and its catalog.

use std::io::{self, Read, Seek};
use std::ops::Range;

use memchr::memmem;

use super::catalog::Copies;
use super::classify::{End, Verdict};
use super::layout::{
    FILE_HEADER_LEN, FORMAT_VERSION, HEADER_LEN, Header, MAGIC, MARKER, TRAILER_LEN,
    parse_file_header, trailer, without_zeros,
};
use super::window::{CHUNK, Window};
use super::{Error, Options, Result};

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

pub(super) struct Scanner<R> {
    pub(super) window: Window<R>,
    /// From the file's header or, if that is damaged, from the first block that is found.
    pub(super) file_id: Option<u64>,
}

impl<R: Read + Seek> Scanner<R> {
    pub(super) const fn new(inner: R) -> Self {
        Self { window: Window::new(inner), file_id: None }
    }

    /// Reads the file's header. It refuses a file of another kind, or another file than before.
    pub(super) fn start(&mut self) -> Result<Start> {
        let mut head = self.head()?;
        loop {
            let start = self.judge_start(&head);
            if !matches!(start, Ok(Start::Damaged) | Err(Error::NotRecordFile)) {
                return start;
            }
            // A new writer may have replaced an unfinished header meanwhile.
            if std::mem::replace(&mut head, self.head()?) == head {
                return start;
            }
        }
    }

    fn head(&mut self) -> io::Result<[u8; FILE_HEADER_LEN]> {
        self.window.refresh()?;
        let (mut head, found) = ([0; FILE_HEADER_LEN], self.window.peek(0, FILE_HEADER_LEN)?);
        head[..found.len()].copy_from_slice(found);
        Ok(head)
    }

    fn judge_start(&mut self, head: &[u8]) -> Result<Start> {
        let len = self.window.len;
        match parse_file_header(head).filter(|_| len >= FILE_HEADER_LEN as u64) {
            Some((FORMAT_VERSION, id)) if *self.file_id.get_or_insert(id) == id => {
                return Ok(Start::Intact);
            }
            Some((FORMAT_VERSION, _)) => return Err(Error::Truncated),
            Some((version, _)) => return Err(Error::UnsupportedVersion { version }),
            None => {}
        }
        // The header is synced by itself, so a longer file of zeros is not one that we began.
        let may_be_begun = !without_zeros(head).is_empty() || len <= FILE_HEADER_LEN as u64;
        if may_be_begun && self.is_unfinished(0, &MAGIC, FILE_HEADER_LEN)? {
            return if self.file_id.is_none() { Ok(Start::Blank) } else { Err(Error::Truncated) };
        }
        let has_block = self.first_in(0..SEARCHED)?.is_some()
            || self.first_in(len.saturating_sub(SEARCHED).max(SEARCHED)..len)?.is_some();
        match has_block || head.starts_with(&MAGIC) {
            true => Ok(Start::Damaged),
            false => Err(Error::NotRecordFile),
        }
    }

    /// Fails if the file has been begun again, or is shorter than the `len` bytes that were read.
    pub(super) fn expect_same_file(&mut self, len: u64) -> Result<()> {
        let id = parse_file_header(self.window.peek(0, FILE_HEADER_LEN)?).map(|(_, id)| id);
        let is_another = id.zip(self.file_id).is_some_and(|(now, before)| now != before);
        if is_another || self.window.len < len { Err(Error::Truncated) } else { Ok(()) }
    }

    /// As [`header_at`](Self::header_at), for a block whose payload is not wanted.
    pub(super) fn peek_header(&mut self, offset: u64) -> io::Result<Option<Header>> {
        let bytes = self.window.peek(offset, HEADER_LEN)?;
        Ok(own_header(bytes, offset, &mut self.file_id))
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

    /// Returns the last block that starts in `range`.
    pub(super) fn last_in(&mut self, range: Range<u64>) -> io::Result<Option<Header>> {
        let mut end = range.end;
        while end > range.start {
            let at = end.saturating_sub(CHUNK as u64).max(range.start);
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

    /// Whether the file ends, at `offset`, with the start of a header and then nothing but zeros.
    pub(super) fn is_unfinished(
        &mut self,
        offset: u64,
        magic: &[u8],
        len: usize,
    ) -> io::Result<bool> {
        let begun = without_zeros(self.window.get(offset, len)?);
        Ok(begun.iter().zip(magic).all(|(found, expected)| found == expected)
            && begun.len() < len
            && self.window.is_zero_from(offset + len as u64)?)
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

    /// Returns the schemas of the latest catalog that is whole, and of the addenda behind it.
    pub(super) fn catalog(&mut self, end: &End, options: &Options) -> Result<Copies> {
        let (mut candidate, mut before) = (end.last, end.torn.start);
        let mut copies = Copies::default();
        while let Some(header) = candidate {
            // Blocks that overlap are passed over, so that no byte is read many times.
            if header.is_catalog() && header.end() <= before {
                let max_len = options.max_catalog();
                if header.size() > max_len as u64 {
                    return Err(Error::BlockTooLarge { len: header.size(), max_len });
                }
                match self.classify(header.offset, max_len)? {
                    Verdict::Whole(_, Some(payload)) => {
                        if copies.add_older(header, &self.window.buffer()[payload], max_len)? {
                            break;
                        }
                    }
                    _ => copies.has_gap = true,
                }
            }
            before = header.offset;
            candidate = match self.header_at(header.catalog_at)? {
                None => {
                    copies.has_gap = true;
                    self.last_in(0..header.catalog_at)?
                }
                intact => intact,
            };
        }
        Ok(copies)
    }
}

/// Parses a header, unless it belongs to another file.
fn own_header(bytes: &[u8], offset: u64, file_id: &mut Option<u64>) -> Option<Header> {
    Header::parse(bytes, offset)
        .filter(|header| *file_id.get_or_insert(header.file_id) == header.file_id)
}
