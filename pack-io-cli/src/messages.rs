//! The messages of an input, with their schemas: one message, frames, or a record file.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{Cursor, IsTerminal, Read, Write, stdin};
use std::ops::Range;

use clap::CommandFactory;
use clap::error::ErrorKind;
use pack_io::__private::batch::{Kind, limits_of};
use pack_io::Config;
use pack_io::file::__private::{MAGIC, RecordReader, first_problem};
use pack_io::file::Error;
use pack_io::frame::{Deframer, FrameReader, Framing};
use pack_io::schema::__private::{Path, Stopped, Wire, walk};
use pack_io::schema::{Description, Verdict};

use crate::args::{Args, Data, Select};
use crate::failure::{Failure, complain};
use crate::input::{self, Source};
use crate::progress::Progress;
use crate::{newest, record_file, versions};

/// Where a message stands in the input.
#[derive(Clone, Copy)]
pub enum Label {
    Only,
    /// Counted from 1.
    Frame(u64),
    /// Counted from 0.
    Record(u64),
}

impl Label {
    /// Prints a line that names the message, unless it is the only one.
    pub fn announce(self, out: &mut impl Write) -> std::io::Result<()> {
        match self {
            Self::Only => Ok(()),
            Self::Frame(number) => writeln!(out, "frame {number}"),
            Self::Record(number) => writeln!(out, "record {number}"),
        }
    }
}

pub struct Message<'a> {
    pub bytes: &'a [u8],
    pub schema: &'a Description,
    pub label: Label,
    /// The limits for reading it. A batch has its own budget.
    pub config: Config,
}

impl Message<'_> {
    /// Words the error of a walk. Following the path would slow every message down, so only a bad
    /// one is walked again for that.
    pub fn explain(&self, Stopped { error, offset }: Stopped, wire: Wire) -> String {
        let mut path = Path::new(self.schema);
        let hint = if self.may_be_batch() { " (if this is a batch, add --batch)" } else { "" };
        match walk(self.schema, self.bytes, wire, self.config, &mut path) {
            Err(again) if again.error == error => format!("{path}, byte {offset}: {error}{hint}"),
            _ => format!("byte {offset}: {error}{hint}"),
        }
    }

    /// Only a list is looked for, since very short bytes can be a batch by chance.
    fn may_be_batch(&self) -> bool {
        let native =
            || pack_io::batch::to_native_with_config(self.bytes, Config::new().with_max_memory(1));
        self.bytes.starts_with(&[1, 1, Kind::List as u8])
            && matches!(native(), Ok(_) | Err(pack_io::SerialError::MemoryLimitExceeded { .. }))
    }
}

/// What is wrong with a message, if anything is. The messages after a bad one are still read.
pub type Outcome = Result<Option<String>, Failure>;

enum Origin {
    Loose(Source, Description),
    /// With the schema that reads every record, if each is not to be read by its own.
    Records(Box<RecordReader<File>>, Option<Description>),
}

pub struct Messages<'a> {
    data: &'a Data,
    range: Range<u64>,
    origin: Origin,
    /// Whether each is a batch, which is turned into its native bytes.
    are_batches: bool,
}

fn no_schema() -> Failure {
    let message = "--schema is required, unless the input is a record file";
    Failure::Usage(Args::command().error(ErrorKind::MissingRequiredArgument, message))
}

impl<'a> Messages<'a> {
    pub fn open(select: &Select, data: &'a Data) -> Result<Self, Failure> {
        let schema = select.schema.as_deref().map(input::schema).transpose()?;
        if schema.is_none() && data.file == std::path::Path::new("-") && stdin().is_terminal() {
            return Err(no_schema());
        }
        let (mut source, mut start) = (input::binary(data)?, Vec::new());
        // A byte at a time, so that other input, and any error in it, goes its own way at once.
        for expected in MAGIC {
            let bytes = source.fill_buf().map_err(|error| input::bad(&data.file, error))?;
            if bytes.first() != Some(&expected) {
                break;
            }
            start.push(expected);
            source.consume(1);
        }
        let has_magic = start == MAGIC;
        let source: Source = Box::new(Cursor::new(start).chain(source));
        let origin = match schema {
            _ if has_magic && select.batch => {
                return Err(input::bad(
                    &data.file,
                    "this is a record file, which needs no --batch",
                ));
            }
            None if select.batch => return Err(no_schema()),
            Some(schema) if !has_magic && select.records.is_none() => Origin::Loose(source, schema),
            None if !has_magic && (data.frames || data.postcard) => return Err(no_schema()),
            // A record file that has lost its magic is still known by its blocks.
            schema => {
                let file = input::seekable(&data.file, data.hex, source);
                let file = file.map_err(|error| input::bad(&data.file, error))?;
                match RecordReader::new(file, data.limits.options()) {
                    Err(Error::NotRecordFile) if schema.is_none() => return Err(no_schema()),
                    Ok(reader) if schema.is_none() && reader.blocks.progress().1 == 0 => {
                        return Err(no_schema());
                    }
                    Ok(reader) => Origin::Records(reader.into(), schema),
                    Err(error) => return Err(input::bad(&data.file, error)),
                }
            }
        };
        let range = select.records.clone().unwrap_or(0..u64::MAX);
        Ok(Self { data, range, origin, are_batches: select.batch })
    }

    /// Opens batches that are handed on as they are, and so need no schema.
    pub fn packed(data: &'a Data) -> Result<Self, Failure> {
        let origin = Origin::Loose(input::binary(data)?, pack_io::schema::of::<()>());
        Ok(Self { data, range: 0..u64::MAX, origin, are_batches: false })
    }

    pub const fn is_record_file(&self) -> bool {
        matches!(self.origin, Origin::Records(..))
    }

    pub fn wire(&self) -> Wire {
        if self.is_record_file() { Wire::Native } else { self.data.wire() }
    }

    /// Returns the newest schema of a record file, if there are several and none was given.
    pub fn newest(&self) -> Option<&Description> {
        let Origin::Records(reader, None) = &self.origin else { return None };
        reader.blocks.schemas().nth(1)?;
        newest::stored(&reader.blocks, &self.data.limits.options()).ok()
    }

    /// Has every message read by one schema, the given or else the newest, and returns that.
    #[cfg(feature = "parquet")]
    pub fn use_one_schema(&mut self) -> Result<Description, Failure> {
        match &mut self.origin {
            Origin::Loose(_, schema) | Origin::Records(_, Some(schema)) => Ok(schema.clone()),
            Origin::Records(reader, chosen) => {
                let newest = newest::widened(&reader.blocks, &self.data.limits.options())
                    .map_err(|error| input::bad(&self.data.file, error))?;
                Ok(chosen.insert(newest).clone())
            }
        }
    }

    /// Hands `each` every message. It stops at a [`Failure`], and otherwise returns how many bad
    /// messages and blocks it has reported.
    pub fn try_each(
        self,
        mut progress: Progress,
        mut each: impl FnMut(Message<'_>) -> Outcome,
    ) -> Result<Tally, Failure> {
        let data = self.data;
        let each = &mut |message: Message<'_>| {
            if !self.are_batches {
                return each(message);
            }
            let config = limits_of(message.bytes, message.config);
            match pack_io::batch::to_native_with_config(message.bytes, config) {
                Ok(native) => each(Message { bytes: &native, config, ..message }),
                Err(error) => Ok(Some(error.to_string())),
            }
        };
        // By its own schema, an older record would show an old type as if it were the present one.
        let preferred = self.newest().filter(|newest| versions::has_was(newest)).cloned();
        match self.origin {
            Origin::Loose(source, schema) if data.frames => {
                frames(data, source, &schema, &mut progress, each)
            }
            Origin::Loose(source, schema) => {
                let bytes = input::read_bounded(source, data.config().max_memory)
                    .map_err(|error| input::bad(&data.file, error))?;
                let problem = each(Message {
                    bytes: &bytes,
                    schema: &schema,
                    label: Label::Only,
                    config: data.config(),
                })?;
                problem.map_or(Ok(Tally(None)), |problem| Err(input::bad(&data.file, problem)))
            }
            Origin::Records(mut reader, schema) => {
                let (chosen, preferred) = (schema.as_ref(), preferred.as_ref());
                records(data, &mut reader, chosen, preferred, self.range, &mut progress, each)
            }
        }
    }
}

/// The failure to end with, if some parts of the input were reported and passed over.
#[must_use]
pub struct Tally(Option<Failure>);

impl Tally {
    fn new(data: &Data, what: &str, count: u64) -> Self {
        Self((count > 0).then(|| input::bad(&data.file, format_args!("{what}: {count}"))))
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.0.map_or(Ok(()), Err)
    }
}

/// Whether `payload`, which was read from a plain frame, has the checksums of a checked one.
fn has_checksums(payload: &[u8]) -> bool {
    let (plain, mut frame) = (Framing::new().with_max_len(usize::MAX), Vec::new());
    plain.append_raw(payload, &mut frame).is_ok()
        && matches!(
            Deframer::new(plain.with_checksum(true)).next_frame(&mut &frame[..]),
            Ok(Some(_))
        )
}

fn frames(
    data: &Data,
    source: Source,
    schema: &Description,
    progress: &mut Progress,
    mut each: impl FnMut(Message<'_>) -> Outcome,
) -> Result<Tally, Failure> {
    let total =
        data.file.metadata().ok().filter(|file| file.is_file() && !data.hex).map(|file| file.len());
    let (mut frames, mut failed) = (FrameReader::with_framing(source, data.framing()), 0_u64);
    for number in 1.. {
        let offset = frames.position();
        progress.set(offset, total);
        let (problem, is_checked) = match frames.next_frame() {
            Ok(Some(bytes)) => {
                match each(Message {
                    bytes,
                    schema,
                    label: Label::Frame(number),
                    config: data.config(),
                })? {
                    Some(problem) => (problem, !data.checksum && has_checksums(bytes)),
                    None => continue,
                }
            }
            Ok(None) => break,
            Err(error) => (error.to_string(), false),
        };
        let mut problem = format!("frame {number} at offset {offset}: {problem}");
        if is_checked {
            return Err(input::bad(
                &data.file,
                problem + "; these frames have checksums, so add --checksum",
            ));
        }
        if frames.position() == offset {
            if !data.resync {
                return Err(input::bad(&data.file, problem));
            }
            let skipped = frames.resync().map_err(|error| input::bad(&data.file, error))?;
            // Only a reader that failed leaves a sound frame, or nothing, to come next.
            if skipped.is_empty() {
                return Err(input::bad(&data.file, problem));
            }
            problem +=
                &format!("; skipped {} bytes, up to offset {}", skipped.end - offset, skipped.end);
        }
        progress.aside(|| complain(&problem));
        failed += 1;
    }
    Ok(Tally::new(data, "bad frames", failed))
}

/// Reads each record by the `chosen` schema, or else by the `preferred` one if that can, or else
/// by its own.
fn records(
    data: &Data,
    reader: &mut RecordReader<File>,
    chosen: Option<&Description>,
    preferred: Option<&Description>,
    range: Range<u64>,
    progress: &mut Progress,
    mut each: impl FnMut(Message<'_>) -> Outcome,
) -> Result<Tally, Failure> {
    if range.start > 0 {
        match reader.seek(range.start) {
            // The range may start among the records that a repair left out.
            Err(Error::NoSuchRecord { .. }) if range.start < reader.blocks.record_count() => {}
            result => result.map_err(|error| input::bad(&data.file, error))?,
        }
    }
    let (mut failed, mut next, mut checked, mut was_lost) =
        (0, range.start, BTreeSet::new(), false);
    let mut fits = BTreeMap::new();
    while next < range.end {
        let (done, total) = reader.blocks.progress();
        progress.set(done, Some(total));
        let problem = match reader.next_record() {
            Ok(Some(record)) if record.number >= range.end => break,
            Ok(Some(record)) => {
                next = record.number + 1;
                if let Some(((at, stored), chosen)) = record.schema.zip(chosen)
                    && checked.insert(at)
                    && let Some(finding) =
                        first_problem(stored, chosen, Verdict::Misreads, &data.limits.options())
                {
                    let cause = Error::Incompatible { finding: finding.into() };
                    return Err(input::bad(
                        &data.file,
                        format_args!("record {}: {cause}", record.number),
                    ));
                }
                let schema = chosen.or(record.schema.map(|(at, stored)| {
                    let reads = |new| newest::reads(new, stored, &data.limits.options());
                    preferred
                        .filter(|new| *fits.entry(at).or_insert_with(|| reads(new)))
                        .unwrap_or(stored)
                }));
                let is_same_loss = std::mem::replace(&mut was_lost, schema.is_none());
                let problem = match schema {
                    Some(schema) => each(Message {
                        bytes: record.bytes,
                        schema,
                        label: Label::Record(record.number),
                        config: data.config(),
                    })?,
                    None if is_same_loss => None,
                    None => Some(format!(
                        "{}, also for the next records; give it with --schema",
                        Error::SchemaLost
                    )),
                };
                let Some(problem) = problem else { continue };
                format!("record {}: {problem}", record.number)
            }
            Ok(None) => {
                if let Some(tail) = reader.blocks.torn_tail() {
                    progress.aside(|| complain(&record_file::torn(&tail)));
                    failed += 1;
                }
                break;
            }
            Err(
                ref
                error @ (Error::Damaged { ref records, .. } | Error::Skipped { ref records, .. }),
            ) => {
                next = next.max(records.end);
                error.to_string()
            }
            Err(error) => return Err(input::bad(&data.file, error)),
        };
        progress.aside(|| complain(&problem));
        failed += 1;
    }
    if range.end - range.start == 1 && next == range.start && failed == 0 {
        return Err(input::bad(&data.file, Error::NoSuchRecord { number: range.start }));
    }
    Ok(Tally::new(data, "bad blocks and records", failed))
}
