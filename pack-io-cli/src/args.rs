//! The command line.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use clap::{Parser, Subcommand, ValueEnum};
use pack_io::Config;
use pack_io::frame::Framing;
use pack_io::schema::__private::Wire;

/// Checks pack-io schemas for breaking changes, and shows what is in a message.
///
/// Exit codes: 0 for success, 1 for a breaking change, 2 for bad usage or input.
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
    /// Turn messages into JSON
    Decode(Decode),
    /// Turn JSON into messages
    Encode(Typed),
    /// Show a message's bytes beside its fields, as far as it is sound
    Inspect(Typed),
}

impl Command {
    pub fn max_depth(&self) -> usize {
        match self {
            Self::Check(_) => 0,
            Self::Decode(Decode { data, .. })
            | Self::Encode(Typed { data, .. })
            | Self::Inspect(Typed { data, .. }) => data.max_depth,
        }
    }

    /// Returns the files that it reads.
    pub fn inputs(&self) -> [Option<&Path>; 2] {
        match self {
            Self::Check(Check { old, new, .. }) => [Some(old), Some(new)],
            Self::Decode(Decode { schema, data, .. }) => [schema.as_deref(), Some(&data.file)],
            Self::Encode(typed) | Self::Inspect(typed) => {
                [Some(&typed.schema), Some(&typed.data.file)]
            }
        }
    }
}

#[derive(clap::Args)]
pub struct Check {
    /// The released schema file, or - for standard input
    pub old: PathBuf,
    /// The proposed schema file, or - for standard input
    pub new: PathBuf,
    /// Check one direction only
    #[arg(long, value_name = "DIRECTION")]
    pub only: Option<Only>,
    /// Fail on warnings too: data that is lost, and parts that could not be checked
    #[arg(long)]
    pub strict: bool,
    /// Set aside what is found at this path, such as Order.total; may be repeated
    #[arg(long, value_name = "PATH")]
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
pub struct Decode {
    /// The messages' schema file
    #[arg(long, required_unless_present = "neopack")]
    pub schema: Option<PathBuf>,
    /// The input is neopack values, which need no schema
    #[arg(long, conflicts_with_all = ["schema", "postcard", "frames"])]
    pub neopack: bool,
    #[command(flatten)]
    pub data: Data,
}

#[derive(clap::Args)]
pub struct Typed {
    /// The messages' schema file
    #[arg(long)]
    pub schema: PathBuf,
    #[command(flatten)]
    pub data: Data,
}

#[derive(clap::Args)]
pub struct Data {
    /// The input; standard input if it is missing or -
    #[arg(default_value = "-", hide_default_value = true)]
    pub file: PathBuf,
    /// Messages are postcard, or columnar::to_vec's bytes
    #[arg(long)]
    pub postcard: bool,
    /// Messages are in frames, and JSON has one on each line
    #[arg(long)]
    pub frames: bool,
    /// Frames have checksums
    #[arg(long, requires = "frames")]
    checksum: bool,
    /// After a damaged frame header, search for the next sound frame and go on
    #[arg(long, requires = "checksum")]
    pub resync: bool,
    /// Messages are written as hex digits
    #[arg(long)]
    pub hex: bool,

    /// The largest length or count
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Config::new().max_alloc,
        value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_alloc: usize,
    /// The most bytes that one message, or its JSON, may take
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Config::new().max_memory)]
    max_memory: usize,
    /// The deepest nesting
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Config::new().max_depth,
        value_parser = RangedU64ValueParser::<usize>::new().range(..=10_000))]
    max_depth: usize,
    /// The most values that take no bytes
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Config::new().max_empty_items)]
    max_empty_items: usize,
    /// The largest frame
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = 64 << 20)]
    max_frame: usize,
}

impl Data {
    pub fn config(&self) -> Config {
        Config::new()
            .with_max_alloc(self.max_alloc)
            .with_max_memory(self.max_memory)
            .with_max_depth(self.max_depth)
            // The worker thread is given the stack for that depth.
            .with_max_stack(usize::MAX)
            .with_max_empty_items(self.max_empty_items)
    }

    pub fn framing(&self) -> Framing {
        Framing::new().with_max_len(self.max_frame).with_checksum(self.checksum)
    }

    pub fn wire(&self) -> Wire {
        if self.postcard { Wire::Postcard } else { Wire::Native }
    }
}
