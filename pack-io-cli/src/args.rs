//! The command line.

use std::ops::Range;
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Parser, Subcommand, ValueEnum};
use pack_io::Config;
use pack_io::file::Options;
use pack_io::frame::Framing;
use pack_io::schema::__private::Wire;

use crate::to_json::Json;

/// Checks pack-io schemas for breaking changes, and opens messages and record files.
///
/// Exit codes: 0 for success, 1 if `check`, `verify` or `generate --check` finds a fault, 2 for bad usage or input.
#[derive(Parser)]
#[command(name = "pack-io", version)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Say whether programs with two schemas can read each other's messages
    Check(Check),
    /// Turn messages or a record file into JSON
    Decode(Decode),
    /// Turn JSON into messages
    Encode(Encode),
    /// Show the bytes of a message or record beside its fields, as far as it is sound
    Inspect(Show),
    /// Summarize a record file: its records, blocks and schemas
    Info(RecordFile),
    /// Print a schema that a record file carries
    Schema(Schema),
    /// Check every block and record of a record file
    Verify(RecordFile),
    /// Copy every intact record of a record file to a new file
    Repair(Repair),
    /// Write code for another language, which reads and writes the types of a schema
    Generate(Generate),
    /// Write a record file, frames or batches as Parquet
    #[cfg(feature = "parquet")]
    Export(Export),
}

impl Command {
    pub fn max_depth(&self) -> usize {
        match self {
            Self::Check(_) | Self::Generate(_) => 0,
            Self::Decode(Decode { show, .. }) | Self::Inspect(show) => show.data.limits.max_depth,
            Self::Encode(encode) => encode.data.limits.max_depth,
            Self::Info(input)
            | Self::Verify(input)
            | Self::Schema(Schema { input, .. })
            | Self::Repair(Repair { input, .. }) => input.limits.max_depth,
            #[cfg(feature = "parquet")]
            Self::Export(export) => export.data.limits.max_depth,
        }
    }

    /// Returns the files that it reads, if it can read several.
    pub fn inputs(&self) -> Vec<&PathBuf> {
        match self {
            Self::Check(Check { files, .. }) => files.iter().collect(),
            Self::Decode(Decode { show, .. }) | Self::Inspect(show) => {
                show.select.schema.iter().chain([&show.data.file]).collect()
            }
            Self::Encode(Encode { schema, data }) => vec![schema, &data.file],
            #[cfg(feature = "parquet")]
            Self::Export(Export { select, data, .. }) => {
                select.schema.iter().chain([&data.file]).collect()
            }
            _ => Vec::new(),
        }
    }
}

#[derive(clap::Args)]
pub struct Check {
    /// The schema file of each release that matters, and last the proposed one; - is standard input
    #[arg(required = true, value_name = "SCHEMAS")]
    pub files: Vec<PathBuf>,
    /// Take one schema file, and list the types that can never gain a field or would drop one
    #[arg(long, conflicts_with_all = ["only", "no_relays"])]
    pub growth: bool,
    /// Check one direction only
    #[arg(long, value_name = "DIRECTION")]
    pub only: Option<Only>,
    /// State that no old program passes messages on or saves them
    #[arg(long)]
    pub no_relays: bool,
    /// Set aside the finding with this name, such as "Order.total: u32 to u64"; may be repeated
    #[arg(long, value_name = "NAME")]
    pub accept: Vec<String>,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Only {
    /// As for stored data
    NewReadsOld,
    /// As for readers that are upgraded last
    OldReadsNew,
}

#[derive(clap::Args)]
pub struct Generate {
    pub language: Language,
    /// The schema file
    #[arg(long, value_name = "FILE")]
    pub schema: PathBuf,
    /// The module to write, if not to standard output
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Write nothing, and fail if that module is not up to date
    #[arg(long, requires = "out")]
    pub check: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    Typescript,
}

#[derive(clap::Args)]
pub struct Decode {
    /// The input is neopack values, which need no schema
    #[arg(long, conflicts_with_all = ["schema", "postcard", "frames", "records", "batch"])]
    pub neopack: bool,
    #[command(flatten)]
    pub show: Show,
}

#[derive(clap::Args)]
pub struct Encode {
    /// The messages' schema file
    #[arg(long)]
    pub schema: PathBuf,
    #[command(flatten)]
    pub data: Data,
}

#[derive(clap::Args)]
pub struct Show {
    #[command(flatten)]
    pub select: Select,
    /// Show UUIDs, times, decimals and addresses as text, and bytes as base64; the default for record files
    #[arg(long, overrides_with = "no_readable")]
    readable: bool,
    /// Show those as their parts on the wire; the default for messages and frames
    #[arg(long)]
    no_readable: bool,
    /// Put integers in quotes if JavaScript would round them
    #[arg(long)]
    quote_integers: bool,
    #[command(flatten)]
    pub data: Data,
}

impl Show {
    /// Returns the writer of the JSON that was asked for.
    pub fn json(&self, wire: Wire, is_record_file: bool) -> Json {
        let readable = self.readable || (is_record_file && !self.no_readable);
        Json::new(readable.then_some(wire), self.quote_integers)
    }
}

#[derive(clap::Args)]
pub struct Select {
    /// The messages' schema file; a record file needs none
    #[arg(long)]
    pub schema: Option<PathBuf>,
    /// Only these records of a record file, counted from 0: 7, 10..20 (without 20), 10.. or ..20
    #[arg(long, value_name = "RANGE", value_parser = record_range, conflicts_with_all = ["frames", "postcard"])]
    pub records: Option<Range<u64>>,
    /// Messages are batches
    #[arg(long, conflicts_with_all = ["records", "postcard"])]
    pub batch: bool,
}

fn record_range(text: &str) -> Result<Range<u64>, &'static str> {
    let number =
        |text: &str| text.parse::<u64>().map_err(|_| "expected 7, 10..20, 10..=19, 10.. or ..20");
    let range = match text.split_once("..") {
        None => number(text).map(|only| only..only.saturating_add(1))?,
        Some((start, end)) => {
            let start = if start.is_empty() { 0 } else { number(start)? };
            start..match end.strip_prefix('=') {
                Some(last) => number(last)?.saturating_add(1),
                None if end.is_empty() => u64::MAX,
                None => number(end)?,
            }
        }
    };
    if range.start <= range.end { Ok(range) } else { Err("it ends before it starts") }
}

#[derive(clap::Args)]
pub struct RecordFile {
    /// The record file, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(clap::Args)]
pub struct Schema {
    /// Which one, as `info` numbers them; the newest if this is missing
    #[arg(long, value_name = "N")]
    pub index: Option<usize>,
    #[command(flatten)]
    pub input: RecordFile,
}

#[derive(clap::Args)]
pub struct Repair {
    #[command(flatten)]
    pub input: RecordFile,
    /// The new file, which must not exist yet
    pub out: PathBuf,
}

#[cfg(feature = "parquet")]
#[derive(clap::Args)]
#[command(mut_arg("file", |file| file.index(1).required(true).default_value(None).help("The input, or - for standard input")))]
pub struct Export {
    #[command(flatten)]
    pub select: Select,
    /// Use only types and names that Spark, pandas, Polars, DuckDB and pyarrow all read
    #[arg(long)]
    pub portable: bool,
    /// Store times in microseconds, which reach any year, and drop what is finer
    #[arg(long)]
    pub micros: bool,
    /// Leave out the fields and variants that the schema lacks, which otherwise stop the export
    #[arg(long)]
    pub skip_unknown: bool,
    /// How many of a decimal's 38 digits follow the point
    #[arg(long, value_name = "N", default_value_t = 18, value_parser = clap::value_parser!(u8).range(..=38))]
    pub decimal_scale: u8,
    #[command(flatten)]
    pub data: Data,
    /// The Parquet file to write
    #[arg(index = 2)]
    pub out: PathBuf,
}

#[derive(clap::Args)]
pub struct Data {
    /// The input; standard input if it is missing or -
    #[arg(default_value = "-", hide_default_value = true)]
    pub file: PathBuf,
    /// Messages are postcard, or columnar::to_vec's bytes
    #[arg(long)]
    pub postcard: bool,
    /// Messages are in frames, and the JSON has a value for each
    #[arg(long)]
    pub frames: bool,
    /// Frames have checksums
    #[arg(long, requires = "frames")]
    pub checksum: bool,
    /// After a damaged frame header, search for the next sound frame and go on
    #[arg(long, requires = "checksum")]
    pub resync: bool,
    /// Messages are written as hex digits
    #[arg(long)]
    pub hex: bool,
    #[command(flatten)]
    pub limits: Limits,
    /// The largest frame
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = 64 << 20)]
    max_frame: usize,
}

#[derive(clap::Args)]
pub struct Limits {
    /// The largest length or count
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Config::new().max_alloc,
        value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_alloc: usize,
    /// The most bytes that one message, or its JSON, may take [default: 4 GiB, and for a batch or
    /// a table 256 MiB plus 256 times its length]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_memory: Option<usize>,
    /// The deepest nesting
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Config::new().max_depth,
        value_parser = RangedU64ValueParser::<usize>::new().range(..=10_000))]
    max_depth: usize,
    /// The most values that take no bytes
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Config::new().max_empty_items)]
    max_empty_items: usize,
}

impl Limits {
    pub fn config(&self) -> Config {
        self.max_memory
            .map_or(Config::new(), |most| Config::new().with_max_memory(most))
            .with_max_alloc(self.max_alloc)
            .with_max_depth(self.max_depth)
            // The worker thread is given the stack for that depth.
            .with_max_stack(usize::MAX)
            .with_max_empty_items(self.max_empty_items)
    }

    pub fn options(&self) -> Options {
        Options::new().with_config(self.config())
    }
}

impl Data {
    pub fn config(&self) -> Config {
        self.limits.config()
    }

    pub fn framing(&self) -> Framing {
        Framing::new().with_max_len(self.max_frame).with_checksum(self.checksum)
    }

    pub fn wire(&self) -> Wire {
        if self.postcard { Wire::Postcard } else { Wire::Native }
    }
}
