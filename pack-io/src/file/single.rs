//! A file of one value.

use std::boxed::Box;
use std::fs::File;
use std::path::Path;
use std::vec::Vec;

use super::catalog::Stored;
use super::kept::can_keep;
use super::lock::Lock;
use super::newer::Newer;
use super::overwrite::expect_replaceable;
use super::replace::Replacement;
use super::scanner::{Scanner, Start};
use super::{Error, Options, Reader, Result, Writer, refused};
use crate::schema::{self, Schema};
use crate::{Deserialize, Serialize};

/// Stores `value` at `path`, in place of the value that was there.
///
/// It writes a temporary file, syncs it, renames it and syncs the folder. So after a crash or a full
/// disk, the path has the old file or the new one, whole. The old file's permissions are kept, and a
/// symbolic link is followed.
///
/// It first reads the old file, and replaces it only if [`load`] could read it and would drop nothing,
/// if it is empty, or if it is a damaged file of this type. [`Options::overwrite`] skips that.
///
/// If the value holds fields of a newer version in an [`Unknown`](crate::Unknown), the schemas that
/// describe them are kept from the old file. To take them from another, see
/// [`Options::with_schemas_of`].
///
/// # Errors
/// [`Error::NotReplaced`], [`Error::Encode`], [`Error::Io`], or on Unix [`Error::Locked`] if a
/// [`Writer`] has the file open.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("scores.pio");
/// pack_io::file::save(&path, &vec![10u32, 20])?;
/// assert_eq!(pack_io::file::load::<Vec<u32>>(&path)?, [10, 20]);
/// assert!(pack_io::file::load::<Vec<f32>>(&path).is_err());
/// # Ok::<(), pack_io::file::Error>(())
/// ```
pub fn save<T: Schema + Serialize + ?Sized>(path: impl AsRef<Path>, value: &T) -> Result<()> {
    save_with_options(path, value, Options::new())
}

/// As [`save`], with `options`.
///
/// # Errors
/// As [`save`], or [`Error::Incompatible`] for schemas that are carried over.
pub fn save_with_options<T: Schema + Serialize + ?Sized>(
    path: impl AsRef<Path>,
    value: &T,
    options: Options,
) -> Result<()> {
    let (path, own, mut newer) = (path.as_ref(), schema::of::<T>(), None);
    let replacement = Replacement::new(path)?;
    // A record that a writer added after the check would be lost.
    let _lock = Lock::keep_writers_out(path)?;
    if !options.overwrites {
        expect_replaceable::<T>(path, &own, &options)
            .map_err(|cause| Error::NotReplaced { cause: Box::new(cause) })?;
    }
    if can_keep(&own) {
        // There may be no old file, or with `overwrite` one that cannot be read.
        let mut replaced = schemas_at(path, &options).unwrap_or_default();
        replaced.retain(|schema| schema.description != own);
        if !replaced.is_empty() || !options.carried.is_empty() {
            let record = crate::encode(value).map_err(Error::Encode)?;
            newer = Newer::for_record(&own, &record, replaced, &options)?;
        }
    }
    let mut writer = Writer::<T, _>::with_newer(replacement.file(), &own, newer, &options)?;
    writer.append(value)?;
    writer.into_inner()?;
    replacement.commit()
}

fn schemas_at(path: &Path, options: &Options) -> Result<Vec<Stored>> {
    let mut scanner = Scanner::new(File::open(path)?);
    if scanner.start()? == Start::Blank {
        return Ok(Vec::new());
    }
    let end = scanner.end(None)?;
    let catalog = scanner.catalog(&end, options)?.into_catalog();
    Ok(catalog.entries.into_iter().map(|entry| entry.schema).collect())
}

/// Reads the value that [`save`] stored, which an older or newer version of `T` may have written.
///
/// # Errors
/// As [`Reader::open`], [`Error::Damaged`] if the damage touches the value, or
/// [`Error::NotOneValue`] if the file is cut short or is a log.
pub fn load<T: Schema + Deserialize>(path: impl AsRef<Path>) -> Result<T> {
    load_with_options(path, Options::new())
}

/// As [`load`], with `options`.
///
/// # Errors
/// As [`load`].
pub fn load_with_options<T: Schema + Deserialize>(
    path: impl AsRef<Path>,
    options: Options,
) -> Result<T> {
    let reader = Reader::<T>::open_with_options(path, options)?;
    let file_id = reader.records.blocks.file_id();
    let loaded = only_value(reader);
    match (file_id, &loaded) {
        (Some(id), Err(Error::Decode { error, .. })) => refused::remember(id, error),
        (Some(id), Ok(_)) => refused::forget(id),
        _ => {}
    }
    loaded
}

fn only_value<T: Schema + Deserialize>(reader: Reader<T>) -> Result<T> {
    let mut failure = Error::NotOneValue { records: reader.len() };
    if reader.len() <= 1 {
        for item in reader {
            match item {
                Err(Error::Damaged { bytes, records }) if records.is_empty() => {
                    failure = Error::Damaged { bytes, records };
                }
                item => return item,
            }
        }
    }
    Err(failure)
}
