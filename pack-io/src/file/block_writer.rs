//! Gathering records into blocks, and writing those out.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::time::SystemTime;
use std::vec::Vec;

use super::catalog::Catalog;
use super::compression::Codec;
use super::layout::{FILE_HEADER_LEN, FORMAT_VERSION, Header, checksum, file_header, kind};
use super::newer::Newer;
use super::outbox::Outbox;
use super::watch::Watch;
use super::window::KEPT;
use super::{Compression, Error, Options, Result};
use crate::frame::Framing;

/// The most bytes that the length of a record takes.
const MAX_PREFIX: usize = 5;

/// Returns a number that no other call, here or on another machine, is likely to return.
pub(super) fn unique() -> u64 {
    // On WebAssembly std panics when it is asked for the process, and in a browser for the time too.
    let place = (!cfg!(target_family = "wasm")).then(|| (SystemTime::now(), std::process::id()));
    RandomState::new().hash_one(place)
}

/// The place at which a file is continued.
pub(super) struct Position {
    pub(super) file_id: u64,
    /// The offset of the next block.
    pub(super) offset: u64,
    /// The number of its first record.
    pub(super) next_record: u64,
    pub(super) catalog: Catalog,
    /// The offset from which the catalog is repeated, or `None` if it has to be written before any record.
    pub(super) next_copy_at: Option<u64>,
    /// Whether earlier catalogs in the file have the older schemas, so that a repeat may leave those out.
    pub(super) has_history: bool,
    /// The offset before which even the first copy may leave them out.
    pub(super) next_list_at: u64,
    /// The offset of the last catalog block of any contents, or 0.
    pub(super) catalog_at: u64,
    /// The schema of the records to come.
    pub(super) schema_id: u32,
}

impl Position {
    /// Returns the start of a new file.
    pub(super) fn start(catalog: Catalog, schema_id: u32) -> Self {
        let file_id = unique();
        Self {
            file_id,
            offset: 0,
            next_record: 0,
            catalog,
            next_copy_at: None,
            has_history: false,
            next_list_at: 0,
            catalog_at: 0,
            schema_id,
        }
    }

    /// Returns the header of the next block, and moves behind that block.
    fn advance(&mut self, kind: u8, payload: &[u8], plain_len: usize, count: u32) -> Header {
        let header = Header {
            offset: self.offset,
            file_id: self.file_id,
            kind,
            schema_id: self.schema_id,
            first_record: self.next_record,
            count,
            stored_len: payload.len() as u32,
            plain_len: plain_len as u32,
            catalog_at: self.catalog_at,
            payload_checksum: checksum(payload),
        };
        (self.offset, self.next_record) = (header.end(), header.records().end);
        header
    }
}

/// Why nothing more can be written.
#[derive(Clone, Copy)]
pub(super) enum Ended {
    /// The writer is in use or has been given back. Its owner sees this only after a panic.
    Taken,
    SyncFailed,
    Truncated,
}

impl From<Ended> for Error {
    fn from(ended: Ended) -> Self {
        match ended {
            Ended::Taken => io::Error::other("the writer has panicked").into(),
            Ended::SyncFailed => {
                io::Error::other("an earlier sync failed; open the file again").into()
            }
            Ended::Truncated => Self::Truncated,
        }
    }
}

/// Writes records that are encoded as frames.
///
/// A block that the writer does not take whole waits in `outbox`, so after a full disk the file goes
/// on exactly where it stopped.
pub(super) struct BlockWriter<W: Write> {
    writer: std::result::Result<W, Ended>,
    pub(super) position: Position,
    pub(super) compression: Compression,
    block_size: usize,
    max_catalog: usize,
    framing: Framing,
    pub(super) codec: Codec,
    /// The records of the block that is being filled, and how many they are.
    records: Vec<u8>,
    count: u32,
    outbox: Outbox,
    /// Set until a record has needed the schemas of newer versions.
    pub(super) newer: Option<Newer>,
    /// Set if the writer is a file that was opened by its path.
    pub(super) watch: Option<Watch>,
}

impl<W: Write> BlockWriter<W> {
    pub(super) fn new(writer: W, mut position: Position, options: &Options) -> Self {
        let mut outbox = Outbox::at(position.offset);
        if position.offset == 0 {
            outbox.copy(&file_header(FORMAT_VERSION, position.file_id));
            position.offset = FILE_HEADER_LEN as u64;
        }
        Self {
            writer: Ok(writer),
            position,
            compression: options.compression,
            block_size: options.block_size.min(options.max_block()),
            max_catalog: options.max_catalog(),
            framing: Framing::new()
                .with_config(options.config)
                .with_max_len(options.max_block().saturating_sub(MAX_PREFIX)),
            codec: Codec::new(options.config),
            records: Vec::new(),
            count: 0,
            outbox,
            newer: None,
            watch: None,
        }
    }

    /// Returns the number that the next record gets.
    #[inline]
    pub(super) const fn len(&self) -> u64 {
        self.position.next_record + self.count as u64
    }

    /// Adds the record that `frame` appends, and returns its number. On an error nothing is added.
    #[inline]
    pub(super) fn push(
        &mut self,
        frame: impl FnOnce(&Framing, &mut Vec<u8>) -> crate::Result<()>,
    ) -> Result<u64> {
        if !self.outbox.is_empty() || self.records.len() > self.block_size {
            self.make_room()?;
        }
        let mut start = self.records.len();
        frame(&self.framing, &mut self.records).map_err(Error::Encode)?;
        if self.newer.is_some() {
            start = self.examine(start)?;
        }
        if self.records.len() > self.block_size && start > 0 {
            self.overflow(start)?;
        }
        self.count += 1;
        Ok(self.len() - 1)
    }

    /// Looks at the new record, whose frame is at `start`, and returns where that is afterwards. On an
    /// error it is removed.
    #[inline(never)]
    fn examine(&mut self, start: usize) -> Result<usize> {
        let frame = &self.records[start..];
        let record = &frame[frame.iter().take_while(|byte| **byte >= 0x80).count() + 1..];
        let len = frame.len();
        let mut result = Ok(());
        if self.newer.as_ref().is_some_and(|newer| newer.is_needed_by(record)) {
            result = self.finish_block(start).and_then(|()| self.add_newer());
        }
        let start = self.records.len() - len;
        result.map(|()| start).inspect_err(|_| self.records.truncate(start))
    }

    /// Gives the file the schemas of newer versions. No record may be waiting.
    pub(super) fn add_newer(&mut self) -> Result<()> {
        let Some(newer) = &self.newer else { return Ok(()) };
        let mut catalog = self.position.catalog.clone();
        let schema_id = newer.add_to(&mut catalog).unwrap_or(self.position.schema_id);
        self.expect_room(catalog.to_bytes()?.len())?;
        let position = &mut self.position;
        // The copies start afresh, as for any schema that is new or may have only old copies.
        let is_faded = position.has_history && !catalog.is_repeated(schema_id);
        if catalog.entries.len() > position.catalog.entries.len() || is_faded {
            (position.next_copy_at, position.next_list_at) = (None, 0);
        }
        (position.catalog, position.schema_id, self.newer) = (catalog, schema_id, None);
        Ok(())
    }

    /// Fails if a catalog of `len` bytes is too large.
    fn expect_room(&self, len: usize) -> Result<()> {
        match self.max_catalog {
            max_len if len > max_len => Err(Error::BlockTooLarge { len: len as u64, max_len }),
            _ => Ok(()),
        }
    }

    /// Writes what a failed write has left, and a record that fills a block by itself. So two large
    /// records are never held at once.
    #[inline(never)]
    fn make_room(&mut self) -> Result<()> {
        self.send()?;
        if self.records.len() > self.block_size {
            self.finish_block(self.records.len())?;
            self.send()?;
        }
        Ok(())
    }

    /// Writes the records before `start` as a block. The one at `start` begins the next.
    #[inline(never)]
    fn overflow(&mut self, start: usize) -> Result<()> {
        let new = self.records.len() - start;
        let written = self.finish_block(start).and_then(|()| self.send());
        written.inspect_err(|_| self.records.truncate(self.records.len() - new))
    }

    /// Moves the counted records, which take `len` bytes, to the outbox.
    fn finish_block(&mut self, len: usize) -> Result<()> {
        if self.count == 0 {
            return Ok(());
        }
        if self.position.next_copy_at.is_none() {
            self.put_catalog()?;
        }
        let usual = self.usual_capacity();
        let (kind, payload) = self.codec.pack(self.compression, &self.records[..len])?;
        let header = self.position.advance(kind, payload, len, self.count);
        self.outbox.copy(&header.to_bytes());
        if payload.len() <= usual {
            self.outbox.copy(payload);
            self.records.drain(..len);
        } else if header.is_compressed() {
            self.codec.output.truncate(header.stored_len as usize);
            self.outbox.take(std::mem::take(&mut self.codec.output));
            self.records.drain(..len);
        } else {
            let rest = self.records.split_off(len);
            self.outbox.take(std::mem::replace(&mut self.records, rest));
        }
        self.outbox.copy(&header.trailer());
        self.count = 0;
        if self.position.next_copy_at.is_some_and(|at| self.position.offset >= at) {
            self.put_catalog()?;
        }
        Ok(())
    }

    /// Adds a copy of the catalog to the outbox.
    pub(super) fn put_catalog(&mut self) -> Result<()> {
        let position = &mut self.position;
        let is_first = position.next_copy_at.is_none();
        if is_first {
            position.catalog.first_copy_at = position.offset;
        }
        let mut addendum = None;
        if position.has_history && (!is_first || position.offset < position.next_list_at) {
            addendum = position.catalog.addendum_at(position.offset)?;
        }
        let payload = addendum.map_or_else(|| position.catalog.to_bytes(), Ok)?;
        self.expect_room(payload.len())?;
        let position = &mut self.position;
        let header = position.advance(kind::CATALOG, &payload, payload.len(), 0);
        for part in [&header.to_bytes()[..], &payload, &header.trailer()] {
            self.outbox.copy(part);
        }
        position.catalog_at = header.offset;
        position.next_copy_at = Some(position.catalog.next_copy_at(&header)?);
        Ok(())
    }

    /// Returns the most that a buffer takes, but for a large record.
    fn usual_capacity(&self) -> usize {
        KEPT.max(self.block_size.saturating_mul(3))
    }

    /// Fails if the file has lost what was written to it, or its name.
    pub(super) fn expect_file(&mut self) -> Result<()> {
        if self.has_name()? { Ok(()) } else { Err(Error::Deleted) }
    }

    /// Returns whether the file still has a name, and fails if it has lost what was written to it.
    fn has_name(&mut self) -> Result<bool> {
        match self.watch.as_ref().map_or(Ok(true), |watch| watch.check(self.outbox.written())) {
            Err(Error::Truncated) => Err(self.end(Ended::Truncated)),
            checked => checked,
        }
    }

    /// Makes every later call fail, and returns its error.
    #[cold]
    pub(super) fn end(&mut self, ended: Ended) -> Error {
        self.writer = Err(ended);
        // `push` looks at the writer only while something waits to be sent.
        self.outbox.copy(&[0]);
        ended.into()
    }

    /// Runs `work` on the writer. One that panics is dropped, so that it is not used while unwinding.
    pub(super) fn with_writer<T>(&mut self, work: impl FnOnce(&mut W) -> T) -> Result<T> {
        let mut writer = self.take_writer()?;
        let result = work(&mut writer);
        self.writer = Ok(writer);
        Ok(result)
    }

    pub(super) fn take_writer(&mut self) -> Result<W> {
        if let Err(ended) = self.writer {
            return Err(ended.into());
        }
        Ok(std::mem::replace(&mut self.writer, Err(Ended::Taken))?)
    }

    #[inline(never)]
    fn send(&mut self) -> Result<()> {
        if self.outbox.is_empty() {
            return Ok(());
        }
        // A block behind the end of an emptied file would be a record with no schema.
        if self.writer.is_ok() {
            self.has_name()?;
        }
        let (mut writer, usual) = (self.take_writer()?, self.usual_capacity());
        let sent = self.outbox.send(&mut writer, usual);
        self.writer = Ok(writer);
        sent?;
        // One large record should not set the size of the buffers for good.
        self.codec.shrink(usual);
        if self.records.capacity() > usual && self.records.len() <= self.block_size {
            self.records.shrink_to(self.block_size);
        }
        Ok(())
    }

    /// Ends the block that is being filled, and writes everything out.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.finish_block(self.records.len())?;
        self.send()?;
        Ok(self.with_writer(Write::flush)??)
    }
}
