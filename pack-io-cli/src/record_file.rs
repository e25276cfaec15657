//! `pack-io info`, `schema`, `verify` and `repair`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::ops::Range;

use pack_io::SerialError;
use pack_io::file::__private::{self as file, FORMAT_VERSION, RecordReader, Repaired, Replacement};
use pack_io::file::Error;
use pack_io::schema::__private::{Path, Stopped, Wire, walk};

use crate::args::{RecordFile, Repair, Schema};
use crate::failure::{Failure, printable};
use crate::input;
use crate::new_file::NewFile;
use crate::newest::{self, version};
use crate::progress::Progress;

fn open(args: &RecordFile) -> Result<RecordReader<File>, Failure> {
    let file =
        input::open(&args.file).and_then(|source| input::seekable(&args.file, false, source));
    let reader =
        file.map_err(Error::Io).and_then(|file| RecordReader::new(file, args.limits.options()));
    match reader.map_err(|error| input::bad(&args.file, error))? {
        reader if reader.blocks.progress().1 == 0 => {
            Err(input::bad(&args.file, "the file is empty"))
        }
        reader => Ok(reader),
    }
}

pub fn torn(tail: &Range<u64>) -> String {
    format!(
        "bytes {tail:?} are an unfinished write: a writer is at work or has crashed, or the file was cut short"
    )
}

pub fn info(args: &RecordFile, out: &mut impl Write) -> Result<(), Failure> {
    let (mut blocks, mut progress) = (open(args)?.blocks, Progress::new(true));
    let (mut by_schema, mut by_compression) = (BTreeMap::new(), BTreeMap::new());
    let (mut stored, mut plain, mut unreadable, mut by_column) = (0, 0, 0, 0);
    loop {
        match blocks.next_block() {
            Ok(Some(block)) if !block.is_catalog() => {
                *by_schema.entry(blocks.schema_of(&block)).or_default() +=
                    block.records().end - block.records().start;
                *by_compression.entry(block.compression()).or_insert(0_u64) += 1;
                by_column += u64::from(block.has_columns());
                (stored, plain) =
                    (stored + u64::from(block.stored_len), plain + u64::from(block.plain_len));
            }
            Ok(Some(_)) => {}
            Ok(None) => break,
            Err(Error::Damaged { .. } | Error::Skipped { .. }) => unreadable += 1,
            Err(error) => return Err(input::bad(&args.file, error)),
        }
        progress.set(blocks.progress().0, Some(blocks.progress().1));
    }
    drop(progress);
    let intact: u64 = by_schema.values().sum();
    writeln!(
        out,
        "format: record file, version {FORMAT_VERSION}\nsize: {} bytes",
        blocks.progress().1
    )?;
    match blocks.record_count().saturating_sub(intact) {
        0 => writeln!(out, "records: {intact}")?,
        missing => writeln!(out, "records: {intact}, and {missing} that are missing")?,
    }
    let count: u64 = by_compression.values().sum();
    writeln!(out, "blocks: {count}, which store {plain} bytes of records in {stored}")?;
    for (compression, count) in by_compression {
        writeln!(out, "blocks with compression {compression}: {count}")?;
    }
    if by_column > 0 {
        writeln!(out, "blocks that are stored by column: {by_column}")?;
    }
    for (index, schema) in blocks.schemas().enumerate() {
        let version =
            version(schema).map(|version| format!(", version {version}")).unwrap_or_default();
        let (name, count) =
            (printable(&schema.__root().to_string()), by_schema.get(&Some(index)).unwrap_or(&0));
        writeln!(out, "schema {index}: {name}{version}; records: {count}")?;
    }
    if let Some(count) = by_schema.get(&None) {
        writeln!(out, "records whose schema is lost: {count}")?;
    }
    if unreadable > 0 {
        writeln!(out, "places that cannot be read: {unreadable}; `pack-io verify` lists them")?;
    }
    Ok(blocks.torn_tail().map_or(Ok(()), |tail| writeln!(out, "{}", torn(&tail)))?)
}

pub fn schema(args: &Schema, out: &mut impl Write) -> Result<(), Failure> {
    let blocks = open(&args.input)?.blocks;
    let schema = match args.index {
        Some(index) => blocks
            .schemas()
            .nth(index)
            .cloned()
            .ok_or("the file has no such schema; `pack-io info` lists them"),
        None => newest::widened(&blocks, &args.input.limits.options()),
    };
    Ok(out.write_all(
        schema.map_err(|problem| input::bad(&args.input.file, problem))?.to_json().as_bytes(),
    )?)
}

pub fn verify(args: &RecordFile, out: &mut impl Write) -> Result<(), Failure> {
    let (mut reader, mut progress) = (open(args)?, Progress::new(true));
    let (mut sound, mut opaque, mut orphans, mut faults) = (0_u64, 0_u64, 0_u64, 0_u64);
    // The verdict matters more than a reader of the report that has gone away.
    let mut printed = Ok(());
    let mut report = |fault: &str| {
        faults += 1;
        printed = writeln!(out, "{}", printable(fault)).and_then(|()| out.flush());
    };
    loop {
        let (done, total) = reader.blocks.progress();
        progress.set(done, Some(total));
        let record = match reader.next_record() {
            Ok(Some(record)) => record,
            Ok(None) => break,
            Err(error @ (Error::Damaged { .. } | Error::Skipped { .. })) => {
                progress.aside(|| report(&error.to_string()));
                continue;
            }
            Err(error) => return Err(input::bad(&args.file, error)),
        };
        let Some((_, schema)) = record.schema else {
            orphans += 1;
            continue;
        };
        let mut path = Path::new(schema);
        match walk(schema, record.bytes, Wire::Native, args.limits.config(), &mut path) {
            Ok(()) => sound += 1,
            Err(Stopped { error: SerialError::Unsupported { .. }, .. }) => opaque += 1,
            Err(Stopped { error, offset }) => {
                progress.aside(|| {
                    report(&format!("record {}: {path}, byte {offset}: {error}", record.number))
                });
            }
        }
    }
    drop(progress);
    if orphans > 0 {
        report(&format!("{} for {orphans} records", Error::SchemaLost));
    }
    reader.blocks.torn_tail().iter().for_each(|tail| report(&torn(tail)));
    let unchecked = match opaque {
        0 => String::new(),
        _ => format!(
            ", of which {opaque} by checksum only, since their schema does not describe every field"
        ),
    };
    let printed = printed.and_then(|()| {
        writeln!(out, "sound records: {}{unchecked}; faults: {faults}", sound + opaque)
    });
    if faults == 0 { Ok(printed?) } else { Err(Failure::Fault) }
}

pub fn repair(args: &Repair, out: &mut impl Write) -> Result<(), Failure> {
    let (mut reader, mut progress) = (open(&args.input)?, Progress::new(true));
    let is_free = |path: &std::path::Path| match path.symlink_metadata() {
        Ok(_) => Err(input::invalid("it exists already; repair writes a new file".into())),
        Err(_) => Ok(()),
    };
    let replacement = NewFile::derived(&args.out, is_free, &args.input.file, Replacement::copy_of)
        .map_err(|error| input::bad(&args.out, error))?;
    let (total, mut printed) = (reader.blocks.progress().1, Ok(()));
    let copied = file::repair(&mut reader, replacement.file(), |done, damage| {
        progress.set(done, Some(total));
        if let Some(damage) = damage {
            printed = progress.aside(|| writeln!(out, "{damage}").and_then(|()| out.flush()));
        }
    });
    drop(progress);
    let Repaired { copied, without_schema } =
        copied.and_then(|copied| replacement.commit().map(|()| copied)).map_err(|error| {
            Failure::BadInput(format!(
                "cannot copy {} to {}: {error}",
                args.input.file.display(),
                args.out.display()
            ))
        })?;
    let lost = reader.blocks.record_count().saturating_sub(copied);
    let printed = printed.and_then(|()| {
        reader.blocks.torn_tail().iter().try_for_each(|tail| writeln!(out, "{}", torn(tail)))?;
        writeln!(out, "records copied: {copied}; missing: {lost}")?;
        out.flush()
    });
    if without_schema > 0 {
        let problem = format!(
            "every copy of the schema is damaged for {without_schema} of the copied records; to read them, give it with --schema"
        );
        return Err(input::bad(&args.out, problem));
    }
    Ok(printed?)
}
