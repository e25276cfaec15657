//! Going through a file's blocks in order, and stepping over damage.

use std::boxed::Box;
use std::io::{Read, Seek};
use std::ops::Range;

use super::catalog::Catalog;
use super::classify::{Damage, End, Verdict};
use super::layout::{FILE_HEADER_LEN, HEADER_LEN, Header};
use super::scanner::{Scanner, Start};
use super::{Error, Options, Result};
use crate::schema::Description;

/// Reads whole blocks, and reports the stretches between them.
pub struct BlockReader<R> {
    pub(super) scanner: Scanner<R>,
    pub(super) options: Options,
    pub(super) catalog: Catalog,
    /// The end of the file when the catalog was last looked for.
    surveyed: Option<End>,
    /// The end of the last block that was searched for a schema that the catalog lacks.
    searched: u64,
    /// The number for the next record that is appended, as far as has been seen.
    pub(super) len: u64,
    place: Place,
    /// The number of the first record there.
    next_record: u64,
    /// Blocks from this offset on belong to another range.
    range_end: u64,
    pub(super) torn_tail: Option<Range<u64>>,
    /// Where the last block's payload is in the window's buffer.
    pub(super) payload: Range<usize>,
}

/// Where reading goes on.
#[derive(Clone, Copy)]
enum Place {
    FileHeader,
    /// A block should start at this offset.
    Block(u64),
    /// Damage went up to this offset, which was the end of the file. Its last bytes may be the start
    /// of a header that was still being written.
    AfterDamage(u64),
    /// A range starts at this offset. What comes before its first header belongs to another range.
    RangeStart(u64),
}

impl Place {
    const fn offset(self) -> u64 {
        match self {
            Self::FileHeader => 0,
            Self::Block(offset) | Self::AfterDamage(offset) | Self::RangeStart(offset) => offset,
        }
    }
}

impl<R: Read + Seek> BlockReader<R> {
    /// Reads the file's header, its last block and its catalog.
    pub fn new(inner: R, options: Options) -> Result<Self> {
        let mut reader = Self {
            scanner: Scanner::new(inner),
            options,
            catalog: Catalog::default(),
            surveyed: None,
            searched: 0,
            len: 0,
            place: Place::FileHeader,
            next_record: 0,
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
            Start::Blank => End { torn: 0..self.scanner.window.len, ..End::default() },
            Start::Intact | Start::Damaged => self.scanner.end(self.surveyed.as_ref())?,
        };
        (self.len, self.searched) = (end.next_record, 0);
        self.torn_tail = Some(end.torn.clone()).filter(|tail| !tail.is_empty());
        if self.surveyed.as_ref().is_none_or(|before| before.torn.start != end.torn.start) {
            let found = self.scanner.catalog(&end, &self.options);
            // These two are reported again, so that the records behind them are not skipped.
            if !matches!(found, Err(Error::Io(_) | Error::InvalidSchema(_))) {
                self.surveyed = Some(end.clone());
            }
            if let Some(copies) = Some(found?).filter(|copies| copies.latest.is_some()) {
                self.catalog = copies.into_catalog();
            }
        }
        Ok(end)
    }

    /// Returns the schemas in the file, oldest first.
    pub fn schemas(&self) -> impl ExactSizeIterator<Item = &Description> {
        self.catalog.schemas()
    }

    /// Returns the place of the block's schema among [`schemas`](Self::schemas), if it is there.
    pub fn schema_of(&self, block: &Header) -> Option<usize> {
        self.catalog.index_of(block.schema_id)
    }

    /// Returns the number that tells this file from others, unless it is empty.
    pub(super) fn file_id(&self) -> Option<u64> {
        self.scanner.file_id
    }

    /// Returns the last intact header in the file.
    pub(super) fn last_header(&self) -> Option<Header> {
        self.surveyed.as_ref()?.last
    }

    /// Returns the number for the next record that is appended.
    pub const fn record_count(&self) -> u64 {
        self.len
    }

    /// Returns how far it has read, and the length of the file.
    pub const fn progress(&self) -> (u64, u64) {
        (self.place.offset(), self.scanner.window.len)
    }

    /// Returns the bytes of an unfinished write at the end of the file.
    pub fn torn_tail(&self) -> Option<Range<u64>> {
        self.torn_tail.clone()
    }

    /// Goes to the block that has the record `number`, or else to the first one after that record.
    pub(super) fn seek(&mut self, number: u64) -> Result<()> {
        let end = match self.survey() {
            // The start means the same in a file that has been begun again.
            Err(Error::Truncated) if number == 0 => {
                (self.scanner.file_id, self.surveyed, self.catalog) = Default::default();
                self.survey()
            }
            end => end,
        }?;
        self.range_end = u64::MAX;
        (self.place, self.next_record) = if end.torn.start == 0 {
            (Place::FileHeader, 0)
        } else if number < end.next_record {
            match self.scanner.block_for(number)? {
                Some(block) if number < block.records().end => {
                    (Place::Block(block.offset), block.first_record)
                }
                Some(block) => (Place::Block(block.end()), block.records().end),
                None => (Place::FileHeader, 0),
            }
        } else if end.is_in_damage {
            (Place::AfterDamage(end.torn.start), end.next_record)
        } else {
            (Place::Block(end.torn.start), end.next_record)
        };
        // A repair leaves out the numbers of lost records, with no damage to show for it.
        let next = self.scanner.peek_header(self.place.offset().max(FILE_HEADER_LEN as u64))?;
        let is_left_out = next.is_some_and(|next| next.first_record > number);
        if number > self.len || is_left_out { Err(Error::NoSuchRecord { number }) } else { Ok(()) }
    }

    /// Goes to the first block that starts in `bytes`, and will stop after the last.
    pub(super) fn seek_bytes(&mut self, bytes: Range<u64>) {
        self.place =
            if bytes.contains(&0) { Place::FileHeader } else { Place::RangeStart(bytes.start) };
        (self.next_record, self.range_end, self.searched) = (0, bytes.end, 0);
    }

    /// Returns the next whole block. After [`Error::Damaged`] or [`Error::Skipped`], it goes on behind it.
    pub fn next_block(&mut self) -> Result<Option<Header>> {
        let Some((offset, verdict)) = self.next_verdict()? else { return Ok(None) };
        let known = self.next_record;
        let gap = |end, next_record: u64| Error::Damaged {
            bytes: offset..end,
            records: known..next_record.max(known),
        };
        let behind = |header: Header| (Place::Block(header.end()), header.records().end);
        let ((place, next_record), outcome) = match verdict {
            Verdict::Torn => {
                self.torn_tail =
                    Some(offset..self.scanner.window.len).filter(|tail| !tail.is_empty());
                return Ok(None);
            }
            Verdict::Whole(header, _) if header.first_record < known => {
                (behind(header), Err(damaged(&header, known..known)))
            }
            Verdict::Whole(header, Some(payload)) => {
                self.payload = payload;
                (behind(header), Ok(Some(header)))
            }
            Verdict::Whole(header, None) => {
                let cause =
                    Error::BlockTooLarge { len: header.size(), max_len: self.options.max_block() };
                (behind(header), Err(skipped(&header, header.records(), cause)))
            }
            Verdict::Damaged(Damage::Block(header)) => {
                (behind(header), Err(damaged(&header, header.records())))
            }
            Verdict::Damaged(Damage::Before(next)) => (
                (Place::Block(next.offset), next.first_record),
                Err(gap(next.offset, next.first_record)),
            ),
            Verdict::Damaged(Damage::ToEnd(end)) => {
                let next_record = self.scanner.count_by_trailer(offset, known)?;
                ((Place::AfterDamage(end), next_record), Err(gap(end, next_record)))
            }
        };
        (self.place, self.next_record) = (place, next_record.max(known));
        self.len = self.len.max(self.next_record);
        self.torn_tail.take_if(|tail| tail.start < place.offset());
        outcome
    }

    /// Returns the next offset where a block should be and what is there, unless the range has ended.
    fn next_verdict(&mut self) -> Result<Option<(u64, Verdict)>> {
        loop {
            self.place = match self.place {
                Place::Block(offset) => return self.verdict_at(offset),
                Place::FileHeader => match self.scanner.start()? {
                    Start::Blank => return Ok(Some((0, Verdict::Torn))),
                    Start::Intact => Place::Block(FILE_HEADER_LEN as u64),
                    Start::Damaged => Place::Block(0),
                },
                Place::RangeStart(offset) => {
                    self.scanner.window.refresh()?;
                    match self.scanner.first_in(offset..self.range_end)? {
                        Some(header) => Place::Block(header.offset),
                        None => return self.scanner.expect_same_file(0).map(|()| None),
                    }
                }
                Place::AfterDamage(end) => {
                    // In this order, a header is found if the verdict has seen anything behind it.
                    let verdict = self.scanner.classify(end, 0)?;
                    let begun = end.saturating_sub(HEADER_LEN as u64 - 1)..end;
                    match self.scanner.first_in(begun.clone())? {
                        Some(header) => Place::Block(header.offset),
                        None if verdict != Verdict::Torn => Place::Block(end),
                        None => {
                            self.scanner.expect_same_file(begun.start)?;
                            return Ok(Some((end, verdict)));
                        }
                    }
                }
            };
        }
    }

    /// Looks for the schema of `block`, which the catalog lacks.
    fn find_schema(&mut self, block: &Header) -> Result<()> {
        // A writer with a new type may have come since the catalog was read.
        if self.surveyed.as_ref().is_none_or(|end| block.end() > end.torn.start) {
            self.survey()?;
        }
        // A list need not have the schemas of earlier addenda.
        let max_len = self.options.max_catalog();
        if self.schema_of(block).is_none()
            && let Some(copy) = self.scanner.header_at(block.catalog_at)?
            && copy.is_catalog()
            && (self.searched..block.offset).contains(&copy.offset)
        {
            self.searched = copy.end();
            if let Verdict::Whole(_, Some(payload)) = self.scanner.classify(copy.offset, max_len)? {
                self.catalog.adopt(copy, &self.scanner.window.buffer()[payload], max_len)?;
            }
        }
        Ok(())
    }

    fn verdict_at(&mut self, offset: u64) -> Result<Option<(u64, Verdict)>> {
        // Damage with no header belongs to the range that comes to it, wherever it is.
        let is_beyond = offset >= self.range_end;
        let load = if is_beyond { 0 } else { self.options.max_block() };
        let mut verdict = self.scanner.classify(offset, load)?;
        match &verdict {
            Verdict::Whole(..) | Verdict::Damaged(Damage::Block(_)) if is_beyond => {
                return Ok(None);
            }
            Verdict::Whole(header, _) if self.schema_of(header).is_none() => {
                self.find_schema(header)?;
                verdict = self.scanner.classify(offset, load)?;
            }
            _ => {}
        }
        if !matches!(verdict, Verdict::Whole(..)) {
            self.scanner.expect_same_file(offset)?;
        }
        Ok(Some((offset, verdict)))
    }
}

pub(super) fn damaged(block: &Header, records: Range<u64>) -> Error {
    Error::Damaged { bytes: block.offset..block.end(), records }
}

pub(super) fn skipped(block: &Header, records: Range<u64>, cause: Error) -> Error {
    Error::Skipped { bytes: block.offset..block.end(), records, cause: Box::new(cause) }
}
