//! Appending typed records.

use std::fmt;
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::ops::Range;
use std::path::Path;

use super::block_writer::{BlockWriter, Ended, Position, unique};
use super::catalog::Catalog;
use super::compatibility::check_writer;
use super::failed_sync::{cut_to_disk, forget_cache};
use super::lock::Lock;
use super::newer::Newer;
use super::replace::resolve;
use super::scanner::{Scanner, Start};
use super::system::{sync_all, sync_data, sync_folder_of};
use super::watch::Watch;
use super::{Error, Options, Result, columns};
use crate::Serialize;
use crate::schema::{self, Description, Schema};

/// Appends records to a file.
///
/// | After | The records survive |
/// |---|---|
/// | [`append`](Self::append) | Nothing for sure: they wait in memory until a block is full |
/// | [`flush`](Self::flush), or dropping the writer | A crash of the program. Readers can see them |
/// | [`sync`](Self::sync) or [`close`](Self::close) | A crash of the machine, or a power cut |
///
/// # Panics
/// Dropping a writer flushes it, and panics if that loses records of which no error has told. It does
/// not while the thread is unwinding. To get the error instead, end with [`close`](Self::close).
///
/// ```
/// use pack_io::file::{Error, Writer};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.pio");
/// let mut log = Writer::<str>::open(&path)?;
/// assert_eq!(log.append("first")?, 0);
/// assert!(matches!(Writer::<str>::open(&path), Err(Error::Locked)));
/// log.close()?;
///
/// assert_eq!(Writer::<str>::open(&path)?.append("second")?, 1);
/// # Ok::<(), Error>(())
/// ```
pub struct Writer<T: ?Sized, W: Write = File> {
    blocks: BlockWriter<W>,
    torn_tail: Option<Range<u64>>,
    /// The offset and the record number at which the last good sync ended.
    synced: (u64, u64),
    /// The records below this number have been flushed, or a call has failed to write them.
    accounted: u64,
    record: PhantomData<fn(&T)>,
}

impl<T: Schema + Serialize + ?Sized> Writer<T> {
    /// Creates the file at `path`, or opens it to append.
    ///
    /// A block that a crash left unfinished is cut off; see [`torn_tail`](Self::torn_tail). Any other
    /// damage stays in the file, and new records go behind it.
    ///
    /// # Errors
    /// [`Error::Locked`], [`Error::NotRecordFile`], or [`Error::Incompatible`] if `T` is not a newer
    /// or older version of what the file holds, or [`Error::InvalidSchema`]. The file is then unchanged.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with_options(path, Options::new())
    }

    /// As [`open`](Self::open), with `options`.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn open_with_options(path: impl AsRef<Path>, options: Options) -> Result<Self> {
        let (mut file, lock) = Lock::open(path.as_ref())?;
        // An earlier writer may have left records that the system then failed to store.
        sync_data(&file).inspect_err(|_| forget_cache(&file))?;
        let own = schema::of::<T>();
        let position = find_position(&file, &own, &options)?;
        let newer = Newer::for_log(&own, &position.catalog, &options)?;
        let (offset, len) = (position.offset, file.metadata()?.len());
        if offset < len {
            file.set_len(offset)?;
            // Otherwise a second crash could leave new bytes mixed with the old.
            sync_all(&file)?;
        }
        file.seek(SeekFrom::Start(offset))?;
        let mut writer = Self::at(file, position, newer, &options);
        writer.torn_tail = (offset < len).then_some(offset..len);
        if offset == 0 {
            writer.sync()?;
            writer.blocks.put_catalog()?;
            writer.flush()?;
        }
        writer.blocks.watch = Some(Watch::new(lock, path.as_ref())?);
        // Also if the file was there: the program that created it may have died before this step.
        sync_folder_of(&resolve(path.as_ref())?)?;
        Ok(writer)
    }

    /// Flushes, and waits until the disk has every record so far.
    ///
    /// # Errors
    /// As [`flush`](Self::flush), or if the disk fails. The file is then cut back to the records that
    /// the disk has, and every later call fails. Open it again, and go on from [`len`](Self::len).
    ///
    /// [`Error::Damaged`] if the disk has lost some records but has more than 64 MiB of later ones. The
    /// file then keeps those, and readers report the gap.
    pub fn sync(&mut self) -> Result<()> {
        self.flush()?;
        let (offset, next_record) = self.synced;
        let synced = self.blocks.with_writer(|file| {
            sync_data(file).map_err(|error| match cut_to_disk(file, offset, next_record) {
                Err(damage @ Error::Damaged { .. }) => damage,
                _ => error.into(),
            })
        })?;
        synced.inspect_err(|_| _ = self.blocks.end(Ended::SyncFailed))?;
        self.synced = (self.blocks.position.offset, self.blocks.len());
        self.expect_file()
    }

    /// Syncs and closes the file.
    ///
    /// # Errors
    /// As [`sync`](Self::sync).
    pub fn close(mut self) -> Result<()> {
        self.sync()
    }
}

impl<T: Schema + Serialize + ?Sized, W: Write> Writer<T, W> {
    /// Starts a new record file in `writer`, which needs no buffer of its own. Nothing may come
    /// before it: a block is tied to its offset in the file.
    ///
    /// # Errors
    /// If `writer` fails.
    pub fn new(writer: W) -> Result<Self> {
        Self::with_options(writer, Options::new())
    }

    /// As [`new`](Self::new), with `options`.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_options(writer: W, options: Options) -> Result<Self> {
        let own = schema::of::<T>();
        let position = new_file(&own);
        let newer = Newer::for_log(&own, &position.catalog, &options)?;
        Self::at(writer, position, newer, &options).begin()
    }

    /// Starts a new record file that has the `newer` schemas from the first.
    pub(super) fn with_newer(
        writer: W,
        own: &Description,
        newer: Option<Newer>,
        options: &Options,
    ) -> Result<Self> {
        let mut writer = Self::at(writer, new_file(own), newer, options);
        writer.blocks.add_newer()?;
        writer.begin()
    }

    fn begin(mut self) -> Result<Self> {
        self.blocks.put_catalog()?;
        self.flush()?;
        Ok(self)
    }

    fn at(writer: W, position: Position, newer: Option<Newer>, options: &Options) -> Self {
        let (synced, accounted) = ((position.offset, position.next_record), position.next_record);
        let mut blocks = BlockWriter::new(writer, position, options);
        blocks.newer = newer;
        blocks.codec.splitter = options.has_columns.then(|| columns::splitter(&schema::of::<T>()));
        Self { blocks, torn_tail: None, synced, accounted, record: PhantomData }
    }

    /// Adds a record, and returns its number. Numbers count from 0.
    ///
    /// # Errors
    /// [`Error::Encode`], or if a full block cannot be written. The record is then
    /// not added, and the earlier ones are kept, so you can try again once the disk has room.
    #[inline]
    pub fn append(&mut self, record: &T) -> Result<u64> {
        self.blocks.push(|framing, bytes| framing.append_shallow(record, bytes)).inspect_err(
            |error| {
                if !matches!(error, Error::Encode(_)) {
                    self.account();
                }
            },
        )
    }

    /// Ends the current block and writes it out. Each block takes 65 bytes beside its records, and
    /// small ones compress badly.
    ///
    /// # Errors
    /// If writing fails. Calling again carries on where it stopped.
    ///
    /// [`Error::Truncated`] or [`Error::Deleted`] if that has happened to a file from
    /// [`open`](Writer::open). Drop the writer, and open the path again. A file that is only renamed
    /// goes on working.
    pub fn flush(&mut self) -> Result<()> {
        self.write_out()
    }

    /// Returns how many records have been appended to the file, which is the number of the next.
    pub const fn len(&self) -> u64 {
        self.blocks.len()
    }

    /// Returns whether [`len`](Self::len) is 0.
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the offsets of the unfinished write that opening cut off, if there was one.
    pub fn torn_tail(&self) -> Option<Range<u64>> {
        self.torn_tail.clone()
    }

    /// Flushes, and returns what it writes to.
    ///
    /// # Errors
    /// If writing fails. To be able to try again, call [`flush`](Self::flush) first.
    pub fn into_inner(mut self) -> Result<W> {
        self.account();
        let flushed = self.blocks.flush();
        let writer = self.blocks.take_writer();
        flushed.and(writer)
    }
}

impl<T: ?Sized, W: Write> Writer<T, W> {
    /// Notes that the caller is about to learn what has become of the records so far.
    fn account(&mut self) {
        self.accounted = self.accounted.max(self.blocks.len());
    }

    fn write_out(&mut self) -> Result<()> {
        self.account();
        self.blocks.flush()?;
        self.expect_file()
    }

    /// A deletion also stands for all later records.
    fn expect_file(&mut self) -> Result<()> {
        self.blocks.expect_file().inspect_err(|error| {
            if matches!(error, Error::Deleted) {
                self.accounted = u64::MAX;
            }
        })
    }
}

impl<T: ?Sized, W: Write> Drop for Writer<T, W> {
    fn drop(&mut self) {
        let unaccounted = self.accounted..self.blocks.len();
        if let Err(error) = self.write_out()
            && !unaccounted.is_empty()
            && !std::thread::panicking()
        {
            panic!(
                "a pack_io::file::Writer was dropped, and could not store all of the records {unaccounted:?}: \
                 {error}. To get this as an error, end with `close` or `flush`"
            );
        }
    }
}

impl<T: ?Sized, W: Write> fmt::Debug for Writer<T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("len", &self.blocks.len()).finish_non_exhaustive()
    }
}

fn new_file(own: &Description) -> Position {
    let mut catalog = Catalog::default();
    let (schema_id, _) = catalog.add(own.clone().into());
    Position::start(catalog, schema_id)
}

/// Returns where records with the schema `own` go in `file`, if they may. It changes nothing.
fn find_position(file: &File, own: &Description, options: &Options) -> Result<Position> {
    let mut scanner = Scanner::new(file);
    if scanner.start()? == Start::Blank {
        return Ok(new_file(own));
    }
    let end = scanner.end(None)?;
    let copies = scanner.catalog(&end, options)?;
    let (copy, is_complete, next_list_at) =
        (copies.latest, copies.is_complete, copies.next_list_at);
    let mut catalog = copies.into_catalog();
    catalog.schemas().try_for_each(|stored| check_writer(stored, own, options))?;
    let is_unchecked = catalog.entries.is_empty();
    let (schema_id, is_new) = catalog.add(own.clone().into());
    if is_unchecked
        && end.next_record > 0
        && end.last.is_none_or(|last| last.schema_id != schema_id)
    {
        return Err(Error::SchemaLost);
    }
    // If a later copy is torn or damaged, the copies start afresh.
    let latest = end.last.map(|last| if last.is_catalog() { last.offset } else { last.catalog_at });
    // They also start afresh if only old addenda have this schema, since those are not repeated.
    let is_faded = next_list_at > 0
        && !catalog.is_repeated(schema_id)
        && end.last.is_some_and(|last| last.schema_id != schema_id);
    let goes_on = !is_new && is_complete && !is_faded;
    let last_copy = copy.filter(|copy| goes_on && latest == Some(copy.offset));
    Ok(Position {
        file_id: scanner.file_id.unwrap_or_else(unique),
        offset: end.torn.start,
        next_record: end.next_record,
        next_copy_at: last_copy.map(|copy| catalog.next_copy_at(&copy)).transpose()?,
        has_history: is_complete,
        next_list_at: if is_new { next_list_at } else { 0 },
        catalog,
        catalog_at: copy.map_or(0, |copy| copy.offset),
        schema_id,
    })
}
