//! Reading typed records.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::path::Path;
use std::vec::Vec;

use super::catalog::{Stored, has_id};
use super::compatibility::check_reader;
use super::record_reader::RecordReader;
use super::{Error, Options, Result};
use crate::codec::decode::{Borrowed, ReadMode};
use crate::codec::format::Native;
use crate::codec::raw;
use crate::codec::raw::ReadResult;
use crate::schema::{self, Description, Schema};
use crate::{Deserialize, DeserializeView, SerialError};

/// Stands for a type, even one that borrows: two such functions that are equal give equal schemas.
type Describe = fn() -> Description;

/// Reads the records of a file, as an iterator of `Result<T, Error>`.
///
/// After an error about a block or a record it goes on with the next record that it can read. After
/// any other error, such as one of I/O, it returns `None` once, so that a `for` loop ends.
///
/// At the end of the file it returns `None`, and can be asked again later. That is how to follow a
/// file while a [`Writer`](super::Writer) appends to it. If the file is emptied meanwhile, each read
/// fails with [`Error::Truncated`] until you call [`seek(0)`](Self::seek).
///
/// ```
/// use std::io::Cursor;
///
/// use pack_io::file::{Error, Reader, Writer};
///
/// let mut log = Writer::<str, _>::new(Vec::new())?;
/// log.append("lost")?;
/// log.flush()?;
/// log.append("kept")?;
/// let mut bytes = log.into_inner()?;
/// let at = bytes.windows(4).position(|text| text == b"lost").unwrap();
/// bytes[at] ^= 1;
///
/// let mut reader = Reader::<String, _>::new(Cursor::new(bytes))?;
/// assert!(matches!(reader.next(), Some(Err(Error::Damaged { records, .. })) if records == (0..1)));
/// assert_eq!(reader.next().transpose()?.as_deref(), Some("kept"));
/// # Ok::<(), Error>(())
/// ```
pub struct Reader<T, R = File> {
    pub(super) records: RecordReader<R>,
    /// The pairs of a type and a schema id that have passed the check.
    passed: Vec<(Describe, u32)>,
    /// The type that may read the open block.
    admitted: Option<Describe>,
    last_number: Option<u64>,
    /// Whether the iterator's last item was an error that would only come again.
    is_stuck: bool,
    record: PhantomData<fn() -> T>,
}

impl<T: Schema> Reader<T> {
    /// Opens the file at `path`.
    ///
    /// # Errors
    /// [`Error::Incompatible`] if `T` would misread what some type has written to the file,
    /// [`Error::NotRecordFile`] or [`Error::InvalidSchema`]. A damaged file opens, and reading reports
    /// the damage.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with_options(path, Options::new())
    }

    /// As [`open`](Self::open), with `options`.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn open_with_options(path: impl AsRef<Path>, options: Options) -> Result<Self> {
        Self::with_options(File::open(path)?, options)
    }
}

impl<T: Schema, R: Read + Seek> Reader<T, R> {
    /// Reads the record file that is the whole of `reader`, which needs no buffer of its own.
    ///
    /// # Errors
    /// As [`open`](Reader::open).
    pub fn new(reader: R) -> Result<Self> {
        Self::with_options(reader, Options::new())
    }

    /// As [`new`](Self::new), with `options`.
    ///
    /// # Errors
    /// As [`open`](Reader::open).
    pub fn with_options(reader: R, options: Options) -> Result<Self> {
        let (records, own) = (RecordReader::new(reader, options)?, schema::of::<T>());
        for stored in records.blocks.schemas() {
            check_reader(stored, &own, &records.blocks.options)?;
        }
        Ok(Self {
            records,
            passed: Vec::new(),
            admitted: None,
            last_number: None,
            is_stuck: false,
            record: PhantomData,
        })
    }

    /// Returns how many records have been appended to the file, lost ones included.
    ///
    /// If the file is growing, reading and [`seek`](Self::seek) bring this up to date.
    pub const fn len(&self) -> u64 {
        self.records.blocks.record_count()
    }

    /// Returns whether [`len`](Self::len) is 0.
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the number of the record that was read last. It is the number that
    /// [`append`](super::Writer::append) returned, whatever has been lost since.
    pub const fn record_number(&self) -> Option<u64> {
        self.last_number
    }

    /// Returns the offsets of an unfinished block at the end of the file, as last seen.
    ///
    /// That is no error, since a writer may be in the middle of it. If none is, then a writer
    /// crashed or the file was cut short.
    pub fn torn_tail(&self) -> Option<Range<u64>> {
        self.records.blocks.torn_tail()
    }

    /// Makes the record with this `number` the next one, by a binary search over the blocks.
    /// Seeking to [`len`](Self::len) goes to the end.
    ///
    /// # Errors
    /// [`Error::NoSuchRecord`] if the number is past the end, or if a repair left that record out.
    /// The reader is then at the next record that there is. If the record lies in a damaged block,
    /// the next read reports that.
    ///
    /// [`Error::Truncated`] if the file has been emptied since it was opened, unless `number` is 0.
    /// The reader then starts on what the file holds now.
    pub fn seek(&mut self, number: u64) -> Result<()> {
        self.is_stuck = false;
        if number == 0 {
            self.passed.clear();
        }
        self.records.seek(number)
    }

    /// Goes to the first block that starts in `bytes`, and ends after the last such block.
    ///
    /// Cut a file's length into ranges at any offsets, and give each to a reader of its own.
    /// Together they read each record once, and report each piece of damage once.
    /// [`seek`](Self::seek) lifts the limit.
    ///
    /// ```
    /// use std::io::Cursor;
    ///
    /// use pack_io::file::{Error, Options, Reader, Writer};
    ///
    /// let mut log = Writer::<u64, _>::with_options(Vec::new(), Options::new().with_block_size(100))?;
    /// (1..=1000).try_for_each(|number| log.append(&number).map(drop))?;
    /// let bytes = log.into_inner()?;
    ///
    /// let sum = |range| {
    ///     let mut reader = Reader::<u64, _>::new(Cursor::new(&bytes))?;
    ///     reader.seek_bytes(range);
    ///     reader.sum::<Result<u64, Error>>()
    /// };
    /// assert_eq!(sum(0..1500)? + sum(1500..u64::MAX)?, 500_500);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn seek_bytes(&mut self, bytes: Range<u64>) {
        self.is_stuck = false;
        self.records.seek_bytes(bytes);
    }

    /// Reads the next record over `value`, reusing its allocations. Returns `false` at the end.
    ///
    /// # Errors
    /// As the iterator. After [`Error::Decode`], `value` may hold parts of the old and the new.
    #[inline]
    pub fn read_in_place(&mut self, value: &mut T) -> Result<bool>
    where
        T: Deserialize,
    {
        let read = self.read_with(schema::of::<T>, |input| input.read_in_place::<Native, T>(value));
        read.map(|read| read.is_some())
    }

    /// Reads the next record as a `V`, which borrows from the reader's buffer. Returns `None` at
    /// the end.
    ///
    /// # Errors
    /// As the iterator. `V` is checked against the file's schemas too.
    #[inline]
    pub fn read_view<'a, V: DeserializeView<'a> + Schema>(&'a mut self) -> Result<Option<V>> {
        self.read_with(schema::of::<V>, Borrowed::read::<Native>)
    }

    /// Returns what it reads from.
    pub fn into_inner(self) -> R {
        self.records.blocks.scanner.window.inner
    }

    pub(super) fn stored_schemas(&self) -> impl Iterator<Item = &Stored> {
        self.records.blocks.catalog.entries.iter().map(|entry| &entry.schema)
    }

    #[inline(always)]
    fn read_with<'a, V>(
        &'a mut self,
        describe: Describe,
        read: impl FnOnce(&mut raw::Reader<'a, '_>) -> ReadResult<V>,
    ) -> Result<Option<V>> {
        let is_ready = self.records.has_record()
            && self.admitted.is_some_and(|admitted| std::ptr::fn_addr_eq(admitted, describe));
        if !is_ready && !self.open_block(describe)? {
            return Ok(None);
        }
        let (number, place) = self.records.advance()?;
        self.last_number = Some(number);
        // The fast paths load whole words, so they are shown the bytes behind the record too.
        let (bytes, options) =
            (&self.records.buffer()[place.start..], &self.records.blocks.options);
        // All that the input owns is its error, which is taken out. With no drop to wait for, the
        // value goes straight to the caller.
        let mut input = ManuallyDrop::new(raw::Reader::over(bytes, 0, &options.config));
        let error = match input.within(place.len(), read) {
            Ok(value) if input.offset() == place.len() => return Ok(Some(value)),
            Ok(_) => SerialError::TrailingBytes { remaining: place.len() - input.offset() },
            Err(fail) => input.take_error(fail),
        };
        let record = &bytes[..place.len()];
        let error = schema::locate(describe, record, &options.config, error, input.offset());
        Err(Error::Decode { number, error: error.into() })
    }

    /// Opens a block if none is open, and checks its schema against the type.
    #[inline(never)]
    fn open_block(&mut self, describe: Describe) -> Result<bool> {
        self.admitted = None;
        let is_open = self.records.open_block().inspect_err(|error| {
            self.is_stuck = !matches!(error, Error::Damaged { .. } | Error::Skipped { .. });
        })?;
        let Some(block) = self.records.block.filter(|_| is_open) else { return Ok(false) };
        self.check(describe, block.schema_id)
            .map_err(|cause| self.records.abandon_block(Some(cause)))?;
        self.admitted = Some(describe);
        Ok(true)
    }

    /// Checks a type against the open block's schema, whose id is `id`.
    fn check(&mut self, describe: Describe, id: u32) -> Result<()> {
        if self.passed.iter().any(|(ty, at)| std::ptr::fn_addr_eq(*ty, describe) && *at == id) {
            return Ok(());
        }
        let own = describe();
        match self.records.stored() {
            Some(stored) => check_reader(stored, &own, &self.records.blocks.options)?,
            None if has_id(&own, id) => {}
            None => return Err(Error::SchemaLost),
        }
        self.passed.push((describe, id));
        Ok(())
    }
}

impl<T: Schema + Deserialize, R: Read + Seek> Iterator for Reader<T, R> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        if std::mem::take(&mut self.is_stuck) {
            return None;
        }
        self.read_with(schema::of::<T>, |input| input.owned::<Native, T>()).transpose()
    }
}

impl<T, R> fmt::Debug for Reader<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("len", &self.records.blocks.len)
            .field("record_number", &self.last_number)
            .finish_non_exhaustive()
    }
}
