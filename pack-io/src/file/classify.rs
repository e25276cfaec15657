//! Telling a whole block from a torn tail and from damage. Reading, seeking and appending all ask here.

use std::io::{self, Read, Seek};
use std::ops::Range;

use super::layout::{FILE_HEADER_LEN, HEADER_LEN, Header, MARKER, TRAILER_LEN, without_zeros};
use super::scanner::Scanner;
use crate::frame::checksum::extend;

/// How often an offset is looked at while the file keeps changing under the look.
const LOOKS: usize = 16;

/// What stands at an offset where a block should start.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Verdict {
    /// A whole block and, if it was loaded, the place of its payload in the window's buffer.
    Whole(Header, Option<Range<usize>>),
    /// An unfinished write, or the end of the file. A writer may replace it.
    Torn,
    /// Bytes that no writer will change.
    Damaged(Damage),
}

/// How far damage goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Damage {
    /// It is this block, whose header is intact.
    Block(Header),
    /// Up to this header.
    Before(Header),
    /// Up to the end of the file, which has this length.
    ToEnd(u64),
}

/// What the end of a file shows.
#[derive(Clone, Default)]
pub(super) struct End {
    /// The unfinished write, which may be empty. The next block goes at its start.
    pub(super) torn: Range<u64>,
    /// The number for the next record.
    pub(super) next_record: u64,
    /// The last intact header.
    pub(super) last: Option<Header>,
    /// Whether the file ends in damage that has no header.
    pub(super) is_in_damage: bool,
}

impl<R: Read + Seek> Scanner<R> {
    /// Says what stands at `offset`. A payload of at most `load` bytes is loaded and checked. A larger
    /// one is not read if its trailer is right, since that shows that it was written to its end.
    pub(super) fn classify(&mut self, offset: u64, load: usize) -> io::Result<Verdict> {
        if let Some(header) = self.header_at(offset)?
            && let Some(whole) = self.as_whole(header, load)?
        {
            return Ok(whole);
        }
        // A look takes several reads, and between two of them a new writer may replace a torn tail.
        // Old and new bytes together look like damage, but only real damage looks the same twice.
        let mut verdict = Verdict::Torn;
        for _ in 0..LOOKS {
            self.window.refresh()?;
            let before = std::mem::replace(&mut verdict, self.look(offset, load)?);
            if verdict == before || !matches!(verdict, Verdict::Damaged(_)) {
                break;
            }
        }
        Ok(verdict)
    }

    /// Applies the table in `WIRE_FORMAT.md`.
    fn look(&mut self, offset: u64, load: usize) -> io::Result<Verdict> {
        let Some(header) = self.header_at(offset)? else {
            if self.is_unfinished(offset, &MARKER, HEADER_LEN)? {
                return Ok(Verdict::Torn);
            }
            let next = self.first_in(offset + 1..u64::MAX)?;
            return Ok(Verdict::Damaged(
                next.map_or(Damage::ToEnd(self.window.len), Damage::Before),
            ));
        };
        Ok(match self.as_whole(header, load)? {
            Some(whole) => whole,
            None if header.end() > self.window.len
                || self.window.is_zero_from(header.payload().end)? =>
            {
                Verdict::Torn
            }
            None => Verdict::Damaged(Damage::Block(header)),
        })
    }

    fn as_whole(&mut self, header: Header, load: usize) -> io::Result<Option<Verdict>> {
        if header.end() > self.window.len {
            return Ok(None);
        }
        // Zeros in place of the trailer are a write that stopped there, and cost nothing.
        let is_begun = |trailer: &[u8]| {
            trailer.len() == TRAILER_LEN && header.trailer().starts_with(without_zeros(trailer))
        };
        if header.size() <= load as u64 {
            let len = header.stored_len as usize;
            let place =
                self.window.load(header.payload().start, len.saturating_add(TRAILER_LEN))?;
            let is_whole = self.window.buffer()[place.clone()].split_at_checked(len).is_some_and(
                |(payload, trailer)| {
                    is_begun(trailer) && extend(0, payload) == header.payload_checksum
                },
            );
            return Ok(
                is_whole.then(|| Verdict::Whole(header, Some(place.start..place.start + len)))
            );
        }
        let trailer = self.window.peek(header.payload().end, TRAILER_LEN)?;
        let mut sum = 0;
        let add = |bytes: &[u8]| {
            sum = extend(sum, bytes);
            true
        };
        let is_whole = *trailer == header.trailer()
            || (is_begun(trailer)
                && self.window.all(header.payload(), add)?
                && sum == header.payload_checksum);
        Ok(is_whole.then_some(Verdict::Whole(header, None)))
    }

    /// Looks at the end of a file that is not blank. `before` is what an earlier look found.
    pub(super) fn end(&mut self, before: Option<&End>) -> io::Result<End> {
        let len = self.window.len;
        let mut last = match before {
            Some(before) if before.torn == (len..len) => before.last,
            _ => self.last_block()?,
        };
        let (mut offset, mut next_record) = last
            .map_or((len.min(FILE_HEADER_LEN as u64), 0), |last| (last.offset, last.first_record));
        let (mut torn_end, mut is_in_damage) = (0, false);
        while offset < len && !is_in_damage {
            (offset, next_record) = match self.classify(offset, 0)? {
                Verdict::Whole(header, _) | Verdict::Damaged(Damage::Block(header)) => {
                    last = Some(header);
                    (header.end(), header.records().end)
                }
                Verdict::Damaged(Damage::Before(header)) => {
                    last = Some(header);
                    (header.offset, header.first_record)
                }
                Verdict::Damaged(Damage::ToEnd(end)) => {
                    is_in_damage = true;
                    (end, self.count_by_trailer(offset, next_record)?)
                }
                Verdict::Torn => {
                    torn_end = self.window.len;
                    break;
                }
            };
        }
        Ok(End { torn: offset..torn_end.max(offset), next_record, last, is_in_damage })
    }
}
