//! Going through a file's blocks in order, and stepping over damage.

use std::boxed::Box;
use std::io::{Read, Seek};
use std::ops::Range;

use super::catalog::Catalog;
use super::layout::{FILE_HEADER_LEN, HEADER_LEN, Header};
use super::scanner::{End, Scanner, Start};
use super::{Error, Options, Result};
use crate::schema::Description;

/// Reads whole blocks, and reports the stretches between them.
pub struct BlockReader<R> {
    pub(super) scanner: Scanner<R>,
    pub(super) options: Options,
    pub(super) catalog: Catalog,
    /// Where the whole blocks ended when the catalog was last looked for.
    surveyed_end: Option<u64>,
    /// The number for the next record that is appended, as far as has been seen.
    pub(super) len: u64,
    /// Where the next block should start, and the number of its first record.
    offset: u64,
    next_record: u64,
    /// Damage before this offset has been reported, or is for the reader of another range to report.
    reported: u64,
    /// Blocks from this offset on belong to another range.
    range_end: u64,
    pub(super) torn_tail: Option<Range<u64>>,
    /// Where the last block's payload is in the window's buffer.
    pub(super) payload: Range<usize>,
}

/// What stands where a block should.
enum Found {
    Whole(Header, Range<usize>),
    /// An intact header, with a payload that is torn, damaged or too large.
    Broken(Header, Option<Error>),
    OutOfRange,
    NoHeader,
}

impl<R: Read + Seek> BlockReader<R> {
    /// Reads the file's header, its last block and its catalog.
    pub fn new(inner: R, options: Options) -> Result<Self> {
        let mut reader = Self {
            scanner: Scanner::new(inner),
            options,
            catalog: Catalog::default(),
            surveyed_end: None,
            len: 0,
            offset: 0,
            next_record: 0,
            reported: 0,
            range_end: u64::MAX,
            torn_tail: None,
            payload: 0..0,
        };
        reader.survey()?;
        Ok(reader)
    }

    /// Brings the length and the catalog up to date, and returns where the whole blocks end.
    fn survey(&mut self) -> Result<End> {
        let end = match self.scanner.start()? {
            Start::Blank => End::default(),
            Start::Intact | Start::Damaged => self.scanner.end()?,
        };
        let file_len = self.scanner.window.len;
        self.len = end.next_record;
        self.torn_tail = (end.torn_at < file_len).then_some(end.torn_at..file_len);
        if self.surveyed_end != Some(end.torn_at) {
            let found = self.scanner.catalog(&end, &self.options);
            // Only an I/O error is worth another try.
            if !matches!(found, Err(Error::Io(_))) {
                self.surveyed_end = Some(end.torn_at);
            }
            if let Some((catalog, _)) = found? {
                self.catalog = catalog;
            }
        }
        Ok(end)
    }

    /// Returns the schemas in the file, oldest first.
    pub fn schemas(&self) -> impl ExactSizeIterator<Item = &Description> {
        self.catalog.entries.iter().map(|entry| &entry.description)
    }

    /// Returns the place of the block's schema among [`schemas`](Self::schemas), unless it is lost.
    pub fn schema_of(&self, block: &Header) -> Option<usize> {
        self.catalog.index_of(block.schema_id)
    }

    /// Returns the number for the next record that is appended.
    pub const fn record_count(&self) -> u64 {
        self.len
    }

    /// Returns how far it has read, and the length of the file.
    pub const fn progress(&self) -> (u64, u64) {
        (self.offset, self.scanner.window.len)
    }

    /// Returns the bytes of an unfinished write at the end of the file.
    pub fn torn_tail(&self) -> Option<Range<u64>> {
        self.torn_tail.clone()
    }

    /// Goes to the block that has the record `number`, or else to the first one after that record.
    pub(super) fn seek(&mut self, number: u64) -> Result<()> {
        let end = self.survey()?;
        (self.reported, self.range_end) = (0, u64::MAX);
        (self.offset, self.next_record) = match self.scanner.block_for(number)? {
            _ if number >= end.next_record && end.torn_at > 0 => (end.torn_at, end.next_record),
            Some(block) if number < block.records().end => (block.offset, block.first_record),
            Some(block) => (block.end(), block.records().end),
            None => (0, 0),
        };
        // A repair leaves out the numbers of lost records, with no damage to show for it.
        let next = self.scanner.header_at(self.offset.max(FILE_HEADER_LEN as u64))?;
        let is_left_out = next.is_some_and(|next| next.first_record > number);
        if number > self.len || is_left_out { Err(Error::NoSuchRecord { number }) } else { Ok(()) }
    }

    /// Goes to the first block that starts in `bytes`, and will stop after the last.
    pub(super) fn seek_bytes(&mut self, bytes: Range<u64>) {
        (self.offset, self.next_record, self.range_end) = (bytes.start, 0, bytes.end);
        self.reported = if bytes.start == 0 && !bytes.is_empty() { 0 } else { u64::MAX };
    }

    /// Returns the next whole block. After an error other than one of I/O, it goes on behind it.
    pub fn next_block(&mut self) -> Result<Option<Header>> {
        if self.offset == 0 && self.reported == 0 {
            match self.scanner.start()? {
                Start::Blank => return Ok(self.stop_at(0)),
                Start::Intact => self.offset = FILE_HEADER_LEN as u64,
                Start::Damaged => {}
            }
        }
        loop {
            let mut found = self.look()?;
            if matches!(found, Found::Broken(..) | Found::NoHeader) {
                // The file may have grown, or a new writer may have replaced its torn tail.
                self.scanner.window.refresh()?;
                found = self.look()?;
            }
            let (header, outcome) = match found {
                Found::OutOfRange => return Ok(None),
                Found::NoHeader if self.find_next_header()? => continue,
                Found::NoHeader => return Ok(None),
                Found::Broken(header, None) if self.scanner.is_torn(&header)? => {
                    return Ok(self.stop_at(header.offset));
                }
                Found::Broken(header, None) => (header, Err(damaged(&header, header.records()))),
                Found::Broken(header, Some(cause)) => {
                    (header, Err(skipped(&header, header.records(), cause)))
                }
                Found::Whole(header, _) if header.first_record < self.next_record => {
                    (header, Err(damaged(&header, self.next_record..self.next_record)))
                }
                Found::Whole(header, payload) => {
                    self.payload = payload;
                    (header, Ok(Some(header)))
                }
            };
            self.next_record = self.next_record.max(header.records().end);
            (self.offset, self.reported) = (header.end(), 0);
            self.len = self.len.max(self.next_record);
            self.torn_tail.take_if(|tail| tail.start < header.end());
            return outcome;
        }
    }

    fn look(&mut self) -> Result<Found> {
        let Some(header) = self.scanner.header_at(self.offset)? else { return Ok(Found::NoHeader) };
        if header.offset >= self.range_end {
            return Ok(Found::OutOfRange);
        }
        // A writer with a new type may have come since the catalog was read.
        if self.schema_of(&header).is_none()
            && self.surveyed_end.is_none_or(|surveyed| header.end() > surveyed)
        {
            self.survey()?;
        }
        Ok(match self.scanner.load(&header, self.options.max_block()) {
            Ok(Some(payload)) => Found::Whole(header, payload),
            Ok(None) => Found::Broken(header, None),
            Err(Error::Io(error)) => return Err(error.into()),
            Err(cause) => Found::Broken(header, Some(cause)),
        })
    }

    /// Moves on from an offset that has no header. Returns whether there is another, or the damage.
    fn find_next_header(&mut self) -> Result<bool> {
        let (start, file_len) = (self.offset.max(self.reported), self.scanner.window.len);
        let search_end = if self.reported == u64::MAX { self.range_end } else { u64::MAX };
        let (end, next_record) = match self.scanner.first_in(self.offset..search_end)? {
            Some(header) => {
                self.offset = header.offset;
                if header.offset <= start {
                    return Ok(true);
                }
                (header.offset, header.first_record)
            }
            None if self.reported == u64::MAX => return Ok(false),
            None if self.scanner.is_torn_header(start)? => {
                self.stop_at(start);
                return Ok(false);
            }
            None => {
                let next_record = self.scanner.count_by_trailer(start, self.next_record)?;
                // The last bytes may be the start of a header that is still being written.
                self.offset = self.offset.max(file_len.saturating_sub(HEADER_LEN as u64));
                (file_len, next_record)
            }
        };
        let records = self.next_record..next_record.max(self.next_record);
        (self.reported, self.next_record) = (end, records.end);
        Err(Error::Damaged { bytes: start..end, records })
    }

    /// Notes that the whole blocks end at `offset`.
    fn stop_at(&mut self, offset: u64) -> Option<Header> {
        self.torn_tail = Some(offset..self.scanner.window.len).filter(|tail| !tail.is_empty());
        None
    }
}

pub(super) fn damaged(block: &Header, records: Range<u64>) -> Error {
    Error::Damaged { bytes: block.offset..block.end(), records }
}

pub(super) fn skipped(block: &Header, records: Range<u64>, cause: Error) -> Error {
    Error::Skipped { bytes: block.offset..block.end(), records, cause: Box::new(cause) }
}
