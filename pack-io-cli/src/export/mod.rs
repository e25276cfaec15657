//! `pack-io export`.
//!
//! `plan` gives each part of the schema a column, which `portable` adapts to other tools. Each message is then
//! recorded on a `tape`, so that a bad one touches no column, and `column` appends the tape.

mod column;
mod keys;
mod plan;
mod portable;
mod scalar;
mod tape;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write, stderr};
use std::path::Path;
use std::sync::Arc;

use arrow_array::{RecordBatch, StructArray};
use arrow_schema::{Schema, SchemaRef};
use pack_io::Decoder;
use pack_io::file::__private::Replacement;
use pack_io::schema::__private::{self as schemas, walk, walk_first};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use crate::args::Export;
use crate::failure::{Failure, printable};
use crate::input;
use crate::messages::{Label, Messages};
use crate::new_file::{NewFile, existing};
use crate::progress::Progress;
use column::{Column, Context};
use scalar::Times;
use tape::Tape;

const UNKNOWN: &str = "it has a field or variant that the schema lacks; give --schema the schema of the program that wrote it, or leave that part out with --skip-unknown";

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
        metadata: (String, String),
    ) -> Result<Self, ParquetError> {
        let schema = Arc::new(Schema::new(root.fields()).with_metadata(HashMap::from([metadata])));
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

/// Refuses a file that is neither empty nor Parquet. A pattern such as `*.frames` can name two inputs.
fn is_replaceable(path: &Path) -> io::Result<()> {
    let Some(mut file) = existing(path)? else { return Ok(()) };
    let len = file.metadata()?.len();
    let mut has_magic = |place| {
        let mut magic = [0; 4];
        file.seek(place).and_then(|_| file.read_exact(&mut magic)).map(|()| magic == *b"PAR1")
    };
    // Those are at both ends, around a footer and its length.
    if len == 0 || (len > 12 && has_magic(SeekFrom::Start(0))? && has_magic(SeekFrom::End(-4))?) {
        return Ok(());
    }
    Err(input::invalid(
        "this is not a Parquet file, so it is left as it is; name another file for the output"
            .into(),
    ))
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
    is_replaceable(&args.out).map_err(|error| unwritable(&error))?;
    let mut messages = Messages::open(&args.select, &args.data)?;
    let (schema, wire, config) = (messages.use_one_schema()?, messages.wire(), args.data.config());
    // The elements of a batch are the rows.
    let element = schema.__element().filter(|_| args.select.batch);
    let (has_elements, schema) = (element.is_some(), element.unwrap_or(schema));
    let mut root = plan::table(&schema, wire, args);
    let changes = portable::adapt(&mut root, args.portable);
    let replacement =
        NewFile::derived(&args.out, is_replaceable, &args.data.file, Replacement::conversion_of)
            .map_err(|error| unwritable(&error))?;
    let mut output = Output::new(replacement.file(), &root, changes.pandas_metadata())
        .map_err(|error| unwritable(&error))?;
    let mut tape = Tape::new(wire);
    let times = Times { is_portable: args.portable, may_shorten: args.micros };
    let mut context = Context { held: 0, max_memory: config.max_memory, times };
    let mut has_read_any = false;
    let tally = messages.try_each(Progress::new(true), |message| {
        let (mut rows, config) = (Decoder::new(message.bytes), message.config);
        context.max_memory = config.max_memory;
        let count = if has_elements {
            // So a bad batch adds no row.
            if let Err(stopped) = walk(
                message.schema,
                message.bytes,
                wire,
                config,
                &mut schemas::Path::new(message.schema),
            ) {
                return Ok(Some(message.explain(stopped, wire)));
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
                return Ok(Some(message.explain(stopped, wire)));
            }
            let pushed = match tape.has_unknown && !args.skip_unknown {
                true => Err(format!(": {UNKNOWN}")),
                false => root.push(&mut tape.play(), &mut context).map_err(|it| it.to_string()),
            };
            pushed.map_err(|problem| {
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
        has_read_any = true;
        Ok(None)
    })?;
    let outcome = tally.finish();
    if outcome.is_err() && !has_read_any {
        return outcome;
    }
    output.close(&mut root).map_err(|error| unwritable(&error))?;
    replacement.commit().map_err(|error| unwritable(&error))?;
    // Such a tool says so itself, so a script hears nothing.
    if let Some(refusal) = changes.refusal.filter(|_| stderr().is_terminal()) {
        let refusal = printable(&refusal);
        let _ = writeln!(stderr(), "note: {refusal}; --portable writes a file that it reads");
    }
    outcome
}
