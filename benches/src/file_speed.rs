//! Times record files on a million log lines, beside plain frames and Avro's container. All write to
//! and read from a file that stays in the page cache, and none syncs. Peak memory needs Linux.

use std::error::Error;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::{BufReader, BufWriter};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use apache_avro::{Codec, Schema, ZstandardSettings};
use pack_io::file::{Compression, Options, Reader, Writer};
use pack_io::frame::{FrameReader, FrameWriter};

use data::logs::{self, LogLine};

/// The library's log lines, with only the derives that their files need.
#[allow(dead_code)]
mod data {
    macro_rules! for_every_entrant {
        (#![derive $peer:tt] $item:item) => {
            #[derive(
                PartialEq,
                pack_io::Serialize,
                pack_io::Deserialize,
                pack_io::Schema,
                rkyv::Archive,
                serde::Serialize,
                serde::Deserialize,
            )]
            $item
        };
    }

    pub mod logs;
}

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RECORDS: usize = 1_000_000;
const ROUNDS: usize = 9;
const BLOCK: usize = 64 << 10;
const ZSTD: Compression = Compression::Zstd { level: 3 };

const AVRO_SCHEMA: &str = r#"{"type": "record", "name": "LogLine", "fields": [
  {"name": "address", "type": {"type": "record", "name": "Address", "fields": [
    {"name": "a", "type": "int"}, {"name": "b", "type": "int"}, {"name": "c", "type": "int"}, {"name": "d", "type": "int"}]}},
  {"name": "identity", "type": "string"},
  {"name": "user", "type": "string"},
  {"name": "time", "type": "string"},
  {"name": "request", "type": "string"},
  {"name": "status", "type": "int"},
  {"name": "size", "type": {"type": "fixed", "name": "org.apache.avro.rust.u64", "size": 8}}
]}"#;

#[derive(Clone, Copy)]
enum Entrant {
    Frames,
    Records(Compression),
    Columns(Compression),
    /// With zstd, and read over one value. Avro has no such way to read.
    InPlace,
    /// With zstd at this level.
    Avro(u8),
}

const ENTRANTS: [(&str, Entrant); 11] = [
    ("Plain frames", Entrant::Frames),
    ("Record file", Entrant::Records(Compression::None)),
    ("Record file, LZ4", Entrant::Records(Compression::Lz4)),
    ("Record file, zstd 1", Entrant::Records(Compression::Zstd { level: 1 })),
    ("Record file, zstd 3", Entrant::Records(ZSTD)),
    ("apache-avro, zstd 1", Entrant::Avro(1)),
    ("apache-avro, zstd 3", Entrant::Avro(3)),
    ("Record file, zstd 3, `read_in_place`", Entrant::InPlace),
    ("By column", Entrant::Columns(Compression::None)),
    ("By column, zstd 1", Entrant::Columns(Compression::Zstd { level: 1 })),
    ("By column, zstd 3", Entrant::Columns(ZSTD)),
];

impl Entrant {
    fn write<'a>(self, mut records: impl Iterator<Item = &'a LogLine>, file: File) -> Result<()> {
        match self {
            Self::Frames => {
                let mut writer = FrameWriter::new(BufWriter::with_capacity(BLOCK, file));
                records.try_for_each(|record| writer.queue(record))?;
                writer.flush()?;
            }
            Self::Records(compression) | Self::Columns(compression) => {
                let options = Options::new().with_columns(matches!(self, Self::Columns(_)));
                let mut writer = Writer::<LogLine, _>::with_options(
                    file,
                    options.with_compression(compression),
                )?;
                records.try_for_each(|record| writer.append(record).map(drop))?;
                writer.flush()?;
            }
            Self::InPlace => Self::Records(ZSTD).write(records, file)?,
            Self::Avro(level) => {
                let (schema, codec) = (
                    Schema::parse_str(AVRO_SCHEMA)?,
                    Codec::Zstandard(ZstandardSettings::new(level)),
                );
                let builder =
                    apache_avro::Writer::builder().schema(&schema).writer(BufWriter::new(file));
                let mut writer =
                    builder.codec(codec).block_size(BLOCK).human_readable(false).build()?;
                records.try_for_each(|record| writer.append_ser(record).map(drop))?;
                writer.into_inner()?.into_inner()?;
            }
        }
        Ok(())
    }

    fn read(self, file: File, mut each: impl FnMut(&LogLine)) -> Result<()> {
        match self {
            Self::Frames => {
                let mut reader = FrameReader::new(BufReader::with_capacity(BLOCK, file));
                while let Some(record) = reader.read()? {
                    each(&record);
                }
            }
            Self::Records(_) | Self::Columns(_) => {
                Reader::new(file)?.try_for_each(|record| record.map(|record| each(&record)))?
            }
            Self::InPlace => {
                let (mut reader, mut record) = (Reader::new(file)?, logs::generate(1).remove(0));
                while reader.read_in_place(&mut record)? {
                    each(&record);
                }
            }
            Self::Avro(_) => {
                let reader = apache_avro::Reader::builder(BufReader::new(file))
                    .human_readable(false)
                    .build()?;
                reader
                    .into_deser_iter()
                    .try_for_each(|record| record.map(|record| each(&record)))?;
            }
        }
        Ok(())
    }
}

fn millis(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64() * 1e3)
}

/// Writes and reads `count` records with zstd, and prints this process's peak memory.
fn print_peak(count: usize, path: &Path) -> Result<()> {
    let (entrant, few, mut read) = (Entrant::Records(ZSTD), logs::generate(2_000), 0);
    entrant.write(few.iter().cycle().take(count), File::create(path)?)?;
    entrant.read(File::open(path)?, |_| read += 1)?;
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    let megabytes = peak.ok_or("no peak")?.trim().parse::<f64>()? * 1024.0 / 1e6;
    println!("Peak memory of a process that writes and reads {read} records: {megabytes:.1} MB");
    Ok(())
}

fn main() -> Result<()> {
    let program = std::env::current_exe()?;
    let path = program.with_extension("data");
    if let Some(count) = std::env::args().nth(1) {
        return print_peak(count.parse()?, &path);
    }
    let records = logs::generate(RECORDS);
    let mut best = [[f64::INFINITY; 3]; ENTRANTS.len()];
    for round in 0..ROUNDS {
        for ((name, entrant), best) in ENTRANTS.into_iter().zip(&mut best) {
            let file = File::create_new(&path)
                .or_else(|_| fs::remove_file(&path).and_then(|()| File::create(&path)))?;
            let write = millis(|| entrant.write(records.iter(), file))?;
            let read = millis(|| entrant.read(File::open(&path)?, |record| _ = black_box(record)))?;
            *best = [best[0].min(write), best[1].min(read), path.metadata()?.len() as f64];
            if round == 0 {
                let mut expected = records.iter();
                entrant.read(File::open(&path)?, |record| {
                    assert!(expected.next() == Some(record), "{name}")
                })?;
                assert_eq!(expected.len(), 0, "{name}");
            }
        }
    }

    println!("| A million log lines | Write | Read | Size |\n|---|--:|--:|--:|");
    for ((name, _), [write, read, size]) in ENTRANTS.into_iter().zip(best) {
        println!("| {name} | {write:.0} ms | {read:.0} ms | {:.1} MB |", size / 1e6);
    }
    for (name, ours, theirs) in [
        ("Record file over plain frames", 1, 0),
        ("Record file over apache-avro, zstd 1", 3, 5),
        ("Record file over apache-avro, zstd 3", 4, 6),
        ("The same, with `read_in_place`", 7, 6),
        ("By column over by row, zstd 3", 10, 4),
        ("By column over apache-avro, zstd 1", 9, 5),
        ("By column over apache-avro, zstd 3", 10, 6),
    ] {
        let [write, read, size] = [0, 1, 2].map(|column| best[ours][column] / best[theirs][column]);
        println!("| {name} | {write:.2} | {read:.2} | {size:.2} |");
    }
    let mut plain = pack_io::Encoder::new();
    records.iter().try_for_each(|record| plain.write(record))?;
    let (mut compressor, mut size, mut least) = (zstd::bulk::Compressor::new(3)?, 0, f64::INFINITY);
    let mut out = Vec::with_capacity(2 * BLOCK);
    for _ in 0..ROUNDS {
        let pieces = plain
            .as_bytes()
            .chunks(BLOCK)
            .map(|piece| compressor.compress_to_buffer(piece, &mut out));
        least = least
            .min(millis(|| Ok(pieces.sum::<std::io::Result<usize>>().map(|sum| size = sum)?))?);
    }
    println!(
        "| zstd 3 alone, on the bare records in pieces of 64 KiB | {least:.0} ms | | {:.1} MB |",
        size as f64 / 1e6
    );
    println!(
        "| Record file over that | {:.2} | | {:.2} |\n",
        best[4][0] / least,
        best[4][2] / size as f64
    );

    for count in [RECORDS, 10 * RECORDS] {
        if !Command::new(&program).arg(count.to_string()).status()?.success() {
            return Err("measuring memory failed".into());
        }
    }
    Ok(fs::remove_file(path)?)
}
