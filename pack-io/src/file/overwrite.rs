//! Deciding whether `save` may replace a file: only if loading it and saving it again loses nothing.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;
use std::string::{String, ToString};
use std::vec::Vec;

use super::catalog::has_id;
use super::compatibility::check_reader;
use super::record_reader::RecordReader;
use super::{Error, Options, Result, refused};
use crate::schema::__private::{Definition, Group, Header, Leaf, Place, Visitor};
use crate::schema::{
    Description, Schema, expect_decodable, findings_for_stored, walk_on_this_stack,
};

/// Returns why a value of type `T`, whose schema is `own`, may not replace what is at `path`.
pub(super) fn expect_replaceable<T: Schema + ?Sized>(
    path: &Path,
    own: &Description,
    options: &Options,
) -> Result<()> {
    let Some(file) = open_writable(path)? else { return Ok(()) };
    let mut reader = RecordReader::new(file, options.clone())?;
    reader.blocks.schemas().try_for_each(|stored| check_reader(stored, own, options))?;
    let records = reader.blocks.record_count();
    if records > 1 {
        return Err(Error::NotOneValue { records });
    }
    if let Some(error) = reader.blocks.file_id().and_then(refused::recall) {
        return Err(Error::Decode { number: 0, error });
    }
    // A block's header has the id of its schema, even if every copy of the schema is damaged.
    let is_same_type = reader.blocks.schemas().len() > 0
        || reader.blocks.last_header().is_some_and(|last| has_id(own, last.schema_id));
    loop {
        match reader.next_record() {
            Ok(Some(_)) if !is_same_type => return Err(Error::SchemaLost),
            Ok(Some(record)) => {
                let stored = record.schema.map_or(own, |(_, stored)| stored);
                return expect_kept::<T>(record.bytes, stored, own, options);
            }
            Ok(None) => return Ok(()),
            Err(Error::Damaged { .. }) if is_same_type => {}
            Err(Error::Damaged { .. }) => return Err(Error::SchemaLost),
            Err(error) => return Err(error),
        }
    }
}

/// Opens the file at `path`, if there is one. A rename would replace it whatever its permissions.
fn open_writable(path: &Path) -> io::Result<Option<File>> {
    let read_only = || io::Error::new(ErrorKind::PermissionDenied, "it is read-only");
    match OpenOptions::new().read(true).write(true).open(path) {
        // The superuser may open any file for writing.
        Ok(file) if file.metadata()?.permissions().readonly() => Err(read_only()),
        Ok(file) => Ok(Some(file)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) if error.kind() == ErrorKind::PermissionDenied && File::open(path).is_ok() => {
            Err(read_only())
        }
        Err(error) => Err(error),
    }
}

/// Fails unless a `T` can be decoded from `record`, whose schema is `stored`, and keeps all of it.
fn expect_kept<T: Schema + ?Sized>(
    record: &[u8],
    stored: &Description,
    own: &Description,
    options: &Options,
) -> Result<()> {
    expect_decodable::<T>(own, record, options.config)
        .map_err(|explained| Error::Decode { number: 0, error: explained.into() })?;
    if stored == own {
        return Ok(());
    }
    let mut finder = DropFinder { has_found: false };
    // A walk ends at a field that does not state its schema, and does not report the columns that it skips.
    let is_certain = walk_on_this_stack(own, record, options.config, &mut finder).is_ok()
        && !own.__definitions().any(is_columnar);
    if is_certain && !finder.has_found {
        return Ok(());
    }
    let findings = findings_for_stored(stored, own, options.config.max_memory).into_iter();
    let mut paths: Vec<String> =
        findings.filter(|finding| finding.is_drop()).map(|finding| finding.path).collect();
    // The record is newer than any schema in its file.
    if paths.is_empty() && finder.has_found {
        paths.push(own.__root().to_string());
    }
    let refused = paths.into_iter().find(|path| !options.accepted.contains(path));
    refused.map_or(Ok(()), |path| Err(Error::WouldDrop { path }))
}

const fn is_columnar(definition: &Definition) -> bool {
    matches!(definition, Definition::Table { .. } | Definition::Row { .. })
}

/// Looks for a field or variant that the walk's type steps over, and has no `Unknown` for.
struct DropFinder {
    has_found: bool,
}

impl<'s> Visitor<'s> for DropFinder {
    fn open(&mut self, _: Group) {}

    fn place(&mut self, _: Place<'s>) {}

    fn close(&mut self, _: Group) {}

    fn leaf(&mut self, _: Leaf<'_>, _: Range<usize>) {}

    fn open_defined(&mut self, header: &Header<'s>) -> bool {
        !header.is_kept
    }

    fn close_defined(&mut self, header: &Header<'s>, rest: &[u8]) {
        let is_unknown =
            header.variant.is_some_and(|(shown, index)| index != u64::from(shown.index));
        self.has_found |= is_unknown || !rest.is_empty();
    }
}
