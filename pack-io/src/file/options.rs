//! The settings for reading and writing a record file.

use std::io::{Read, Seek};
use std::string::String;
use std::vec::Vec;

use super::catalog::Stored;
use super::{Compression, Reader};
use crate::Config;
use crate::schema::Schema;

/// The settings for reading and writing a record file. A reader need not have the writer's.
///
/// ```
/// use pack_io::Config;
/// use pack_io::file::{Error, Options, Writer};
///
/// let options = Options::new().with_config(Config::new().with_max_alloc(1 << 20));
/// let mut log = Writer::<[u8], _>::with_options(Vec::new(), options)?;
/// assert!(matches!(log.append(&vec![0; 2 << 20]), Err(Error::Encode(_))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Options {
    pub(super) compression: Compression,
    pub(super) has_columns: bool,
    pub(super) block_size: usize,
    pub(super) config: Config,
    pub(super) accepted: Vec<String>,
    pub(super) overwrites: bool,
    pub(super) carried: Vec<Stored>,
}

impl Options {
    /// Returns the defaults: no compression, no columns, blocks of 64 KiB, and the default [`Config`].
    pub const fn new() -> Self {
        Self {
            compression: Compression::None,
            has_columns: false,
            block_size: 64 << 10,
            config: Config::new(),
            accepted: Vec::new(),
            overwrites: false,
            carried: Vec::new(),
        }
    }

    /// Sets how new blocks are compressed. One file can hold blocks of several kinds.
    #[must_use]
    pub const fn with_compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        self
    }

    /// Stores the records of each new block by column, as a batch does, wherever that takes fewer bytes.
    /// It needs no `Batch` derive, and readers need no option.
    ///
    /// ```
    /// use pack_io::file::{Options, Writer};
    ///
    /// let mut log = Writer::with_options(Vec::new(), Options::new().with_columns(true))?;
    /// for second in 0..5000_u64 {
    ///     log.append(&(second, "started"))?;
    /// }
    /// assert!(log.into_inner()?.len() < 1000);
    /// # Ok::<(), pack_io::file::Error>(())
    /// ```
    #[must_use]
    pub const fn with_columns(mut self, has_columns: bool) -> Self {
        self.has_columns = has_columns;
        self
    }

    /// Sets the most bytes of records that a new block holds before compression. A larger record
    /// gets a block of its own. Larger blocks compress better, and lose more when they are damaged.
    #[must_use]
    pub const fn with_block_size(mut self, block_size: usize) -> Self {
        self.block_size = block_size;
        self
    }

    /// Sets the limits for decoding each record.
    ///
    /// They also bound each block: it may not be larger than `max_alloc` or `max_memory`, compressed
    /// or not. The text of the file's schemas may take a 64th of `max_memory`. A writer refuses a
    /// record that would need a larger block, or that is nested deeper than `max_depth`.
    #[must_use]
    pub const fn with_config(mut self, config: Config) -> Self {
        self.config = config;
        self
    }

    /// Lets [`save_with_options`](super::save_with_options) replace whatever is at the path, even if
    /// that loses data.
    ///
    /// ```
    /// use pack_io::file::{self, Options};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("notes.txt");
    /// std::fs::write(&path, "some notes")?;
    /// assert!(file::save(&path, &7u32).is_err());
    /// file::save_with_options(&path, &7u32, Options::new().overwrite())?;
    /// # Ok::<(), file::Error>(())
    /// ```
    #[must_use]
    pub const fn overwrite(mut self) -> Self {
        self.overwrites = true;
        self
    }

    /// Carries the schemas of the file that `source` reads over to the file that is written. Use it to
    /// rewrite a log, or to save a value under another name. It can be called for several files.
    ///
    /// Only those of newer versions are stored, and only if a record holds some of their fields in an
    /// [`Unknown`](crate::Unknown). Opening or saving fails with
    /// [`Error::Incompatible`](super::Error::Incompatible) if the written type could not read them.
    #[must_use]
    pub fn with_schemas_of<T: Schema, R: Read + Seek>(mut self, source: &Reader<T, R>) -> Self {
        for schema in source.stored_schemas() {
            if !self.carried.contains(schema) {
                self.carried.push(schema.clone());
            }
        }
        self
    }

    /// Goes ahead despite one refusal, whose error gives the `name` to pass.
    ///
    /// For [`Error::Incompatible`](super::Error::Incompatible) that is the
    /// [name of the finding](crate::schema::Finding::name). For
    /// [`Error::WouldDrop`](super::Error::WouldDrop) it is the path of the field or variant.
    #[must_use]
    pub fn accept(mut self, name: &str) -> Self {
        self.accepted.push(name.into());
        self
    }

    pub(super) fn max_block(&self) -> usize {
        self.config.max_alloc.min(self.config.max_memory).min(crate::base::config::capped(u32::MAX))
    }

    /// A parsed schema, and the report on it, take many times the memory of its text.
    pub(super) fn max_catalog(&self) -> usize {
        self.max_block().min(self.config.max_memory / 64)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
