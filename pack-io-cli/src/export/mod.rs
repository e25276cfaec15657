//! `pack-io export`.
//!
//! `plan` gives each part of the schema a column, which `portable` may change. Each message is then
//! recorded on a `tape`, so that a bad one touches no column, and `column` appends the tape.

mod column;
mod keys;
mod plan;
mod portable;
mod scalar;
mod tape;

use std::collections::HashMap;
use std::fs::File;
use std::io::{IsTerminal, stderr};
use std::path::Path;
use std::sync::Arc;

use arrow_array::{RecordBatch, StructArray};
use arrow_schema::{Schema, SchemaRef};
use pack_io::Decoder;
use pack_io::file::__private::BlockReader;
use pack_io::file::{Error, Options};
use pack_io::schema::__private::{self as schemas, walk, walk_first};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use crate::args::Export;
use crate::failure::{Failure, warn};
use crate::messages::{Label, Messages};
use crate::progress::Progress;
use crate::{derived, input};
use column::{Column, Context};
use scalar::Times;
use tape::Tape;

/// The bytes of values that are gathered before the Parquet writer gets them.
const GATHERED: usize = 4 << 20;
/// The memory at which the Parquet writer ends a row group.
const ROW_GROUP: usize = 32 << 20;
/// Each column has a dictionary and a zstd context of its own, so a wider table goes without them.
const WIDE: usize = 100;

struct Output<'f> {
    writer: ArrowWriter<&'f File>,
    schema: SchemaRef,
}

impl<'f> Output<'f> {
    fn new(
        file: &'f File,
        root: &Column<'_>,
        metadata: Option<(String, String)>,
    ) -> Result<Self, ParquetError> {
        let schema =
            Arc::new(Schema::new(root.fields()).with_metadata(HashMap::from_iter(metadata)));
        let properties = match root.leaves() {
            ..=WIDE => {
                WriterProperties::builder().set_compression(Compression::ZSTD(ZstdLevel::default()))
            }
            _ => WriterProperties::builder()
                .set_compression(Compression::SNAPPY)
                .set_dictionary_enabled(false)
                .set_data_page_size_limit(16 << 10)
                .set_statistics_enabled(EnabledStatistics::Chunk),
        };
        Ok(Self {
            writer: ArrowWriter::try_new(file, schema.clone(), Some(properties.build()))?,
            schema,
        })
    }

    /// Takes the rows that `root` has gathered.
    fn write(&mut self, root: &mut Column<'_>) -> Result<(), ParquetError> {
        let (_, columns, _) = StructArray::from(root.finish()?).into_parts();
        self.writer.write(&RecordBatch::try_new(self.schema.clone(), columns)?)?;
        if self.writer.memory_size() > ROW_GROUP { self.writer.flush() } else { Ok(()) }
    }

    fn close(mut self, root: &mut Column<'_>) -> Result<(), ParquetError> {
        self.write(root)?;
        self.writer.close().map(drop)
    }
}

/// Whether `path` is a record file, even one that is damaged or that this release cannot read.
fn is_record_file(path: &Path) -> bool {
    // The reader takes an empty file for one that is about to be written.
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        && File::open(path).is_ok_and(|file| {
            !matches!(BlockReader::new(file, Options::new()), Err(Error::NotRecordFile))
        })
}

pub fn run(args: &Export) -> Result<(), Failure> {
    let unwritable = |error: &dyn std::fmt::Display| input::bad(&args.out, error);
    if args.out.as_os_str() == "-" {
        return Err(unwritable(&"export writes to a file, not to standard output"));
    }
    if args
        .out
        .canonicalize()
        .is_ok_and(|out| args.data.file.canonicalize().is_ok_and(|file| file == out))
    {
        return Err(unwritable(&"this is the input; name another file for the output"));
    }
    // `export *.pio` can name two record files.
    if is_record_file(&args.out) {
        return Err(unwritable(&"this is a record file; name another file for the output"));
    }
    let mut messages = Messages::open(&args.select, &args.data)?;
    let (schema, wire, config) = (messages.use_one_schema()?, messages.wire(), args.data.config());
    // The elements of a batch are the rows.
    let element = schema.__element().filter(|_| args.select.batch);
    let (has_elements, schema) = (element.is_some(), element.unwrap_or(schema));
    let mut root = plan::table(&schema, wire, args);
    let metadata = args.portable.then(|| portable::adapt(&mut root).pandas_metadata());
    let replacement =
        derived::conversion(&args.data.file, &args.out).map_err(|error| unwritable(&error))?;
    let mut output =
        Output::new(replacement.file(), &root, metadata).map_err(|error| unwritable(&error))?;
    let mut tape = Tape::new(wire);
    let times = Times { is_portable: args.portable, shortened: 0 };
    let mut context = Context { held: 0, max_memory: config.max_memory, times };
    let tally = messages.try_each(Progress::new(true), |message| {
        let mut rows = Decoder::new(message.bytes);
        let count = if has_elements {
            // So a bad batch adds no row.
            if let Err(stopped) = walk(
                message.schema,
                message.bytes,
                wire,
                config,
                &mut schemas::Path::new(message.schema),
            ) {
                return Ok(Some(message.explain(stopped, wire, config)));
            }
            rows.read::<u64>().unwrap_or(0)
        } else {
            1
        };
        let mut rest = &message.bytes[rows.position()..];
        for row in 0..count {
            tape.clear();
            let walked = match has_elements {
                true => walk_first(&schema, rest, wire, config, &mut tape)
                    .map(|len| rest = &rest[len..]),
                false => walk(&schema, rest, wire, config, &mut tape),
            };
            if let Err(stopped) = walked {
                return Ok(Some(message.explain(stopped, wire, config)));
            }
            root.push(&mut tape.play(), &mut context).map_err(|problem| {
                let place = match message.label {
                    Label::Only => String::new(),
                    Label::Frame(number) => format!("frame {number}: "),
                    Label::Record(number) => format!("record {number}: "),
                };
                let row = if has_elements { format!("row {row}: ") } else { String::new() };
                input::bad(
                    &args.data.file,
                    format_args!("{place}{row}{}{problem}", schema.__root()),
                )
            })?;
            if context.held > GATHERED.min(config.max_memory / 2) {
                context.held = 0;
                output.write(&mut root).map_err(|error| unwritable(&error))?;
            }
        }
        Ok(None)
    })?;
    output.close(&mut root).map_err(|error| unwritable(&error))?;
    replacement.commit().map_err(|error| unwritable(&error))?;
    if !args.micros && context.times.shortened > 0 {
        warn(&format!(
            "timestamps that lost their nanoseconds, which Spark does not read: {}; --micros accepts that",
            context.times.shortened
        ));
    }
    if tape.has_skipped && args.select.schema.is_none() {
        warn(
            "some records have fields that the newest schema lacks, which got no column; `decode` shows them",
        );
    }
    // The file is as it was asked for, so a script hears nothing.
    if !args.portable
        && stderr().is_terminal()
        && let Some(example) = portable::adapt(&mut root).example
    {
        warn(&format!("{example}; --portable writes a file that it reads"));
    }
    tally.finish()
}
