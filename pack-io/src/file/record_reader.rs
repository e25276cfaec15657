//! Taking records out of blocks, as bytes.

use std::io::{Read, Seek};
use std::ops::Range;

use super::block_reader::{BlockReader, damaged, skipped};
use super::compression::Codec;
use super::layout::Header;
use super::{Error, Options, Result};
use crate::Decoder;
use crate::schema::Description;

/// A record that is not decoded.
pub struct Record<'a> {
    /// Its number.
    pub number: u64,
    /// Its encoding.
    pub bytes: &'a [u8],
    /// The place of its schema among the file's, and that schema, unless it is lost.
    pub schema: Option<(usize, &'a Description)>,
}

/// Reads the records of a file without knowing their type.
pub struct RecordReader<R> {
    /// The file's blocks.
    pub blocks: BlockReader<R>,
    codec: Codec,
    /// The open block, the numbers of the records left in it, and where they are in its buffer.
    pub(super) block: Option<Header>,
    left: Range<u64>,
    rest: Range<usize>,
    is_compressed: bool,
    /// The place of its schema in the catalog.
    schema: Option<usize>,
    /// Records below this number are passed over.
    wanted: u64,
}

/// Returns where in `bytes` the record is that `rest` starts with.
#[inline]
fn split_record(bytes: &[u8], rest: &Range<usize>) -> Option<Range<usize>> {
    let (prefix, len) = match *bytes.get(rest.clone())? {
        [len @ ..0x80, ..] => (1, len.into()),
        [low, high @ ..0x80, ..] => (2, usize::from(low & 0x7F) | usize::from(high) << 7),
        ref long => {
            let mut decoder = Decoder::new(long);
            let len = decoder.read().ok()?;
            (decoder.position(), len)
        }
    };
    let start = rest.start + prefix;
    (len <= rest.end - start).then(|| start..start + len)
}

impl<R: Read + Seek> RecordReader<R> {
    /// Opens a file at its first record.
    pub fn new(inner: R, options: Options) -> Result<Self> {
        Ok(Self {
            codec: Codec::new(options.config),
            blocks: BlockReader::new(inner, options)?,
            block: None,
            left: 0..0,
            rest: 0..0,
            is_compressed: false,
            schema: None,
            wanted: 0,
        })
    }

    /// Makes `number` the next record.
    pub fn seek(&mut self, number: u64) -> Result<()> {
        (self.left, self.wanted) = (0..0, number);
        self.blocks.seek(number).inspect_err(|_| self.wanted = 0)
    }

    pub(super) fn seek_bytes(&mut self, bytes: Range<u64>) {
        (self.left, self.wanted) = (0..0, 0);
        self.blocks.seek_bytes(bytes);
    }

    /// Returns the next record.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        if !self.has_record() && !self.open_block()? {
            return Ok(None);
        }
        let (number, place) = self.advance()?;
        let schema = self.schema.zip(self.stored());
        Ok(Some(Record { number, bytes: &self.buffer()[place], schema }))
    }

    /// Returns the schema of the open block, unless it is lost.
    #[inline]
    pub(super) fn stored(&self) -> Option<&Description> {
        self.schema.map(|at| &self.blocks.catalog.entries[at].schema.description)
    }

    #[inline]
    pub(super) fn has_record(&self) -> bool {
        !self.left.is_empty()
    }

    #[inline]
    pub(super) fn buffer(&self) -> &[u8] {
        if self.is_compressed { &self.codec.output } else { self.blocks.scanner.window.buffer() }
    }

    /// Steps over the open block's next record, and returns its number and place in the buffer.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<(u64, Range<usize>)> {
        let is_last = self.left.start + 1 == self.left.end;
        match split_record(self.buffer(), &self.rest) {
            Some(place) if !is_last || place.end == self.rest.end => {
                self.rest.start = place.end;
                self.left.start += 1;
                Ok((self.left.start - 1, place))
            }
            _ => Err(self.abandon_block(None)),
        }
    }

    /// Gives up the rest of the open block, which is damaged unless there is another `cause`.
    #[cold]
    pub(super) fn abandon_block(&mut self, cause: Option<Error>) -> Error {
        let (block, left) = (self.block.as_ref().expect("a block is open"), self.left.clone());
        self.left = 0..0;
        match cause {
            Some(cause) => skipped(block, left, cause),
            None => damaged(block, left),
        }
    }

    /// Opens the next block that has a wanted record, and returns whether there is one.
    #[inline(never)]
    pub(super) fn open_block(&mut self) -> Result<bool> {
        while !self.has_record() {
            let Some(block) = self.blocks.next_block()? else { return Ok(false) };
            (self.block, self.left) = (Some(block), block.records());
            self.is_compressed = block.is_compressed();
            self.schema = self.blocks.schema_of(&block);
            self.rest = self.blocks.payload.clone();
            if self.is_compressed {
                let stored = &self.blocks.scanner.window.buffer()[self.rest.clone()];
                self.rest = 0..block.plain_len as usize;
                match self.codec.unpack(&block, stored) {
                    Ok(true) => {}
                    failed => return Err(self.abandon_block(failed.err())),
                }
            }
            while self.has_record() && self.left.start < self.wanted {
                self.advance()?;
            }
        }
        Ok(true)
    }
}
