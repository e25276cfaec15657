//! Reading files as people save them. All text comes through here, as a stream.

use std::fmt::Display;
use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use pack_io::schema::Description;

use crate::args::Data;
use crate::failure::Failure;
use crate::hex::Hex;
use crate::output::FlushFirst;

pub type Source = Box<dyn BufRead>;
type ByteOrder = fn([u8; 2]) -> u16;

/// Returns a failure that names the file at `path`.
pub fn bad(path: &Path, problem: impl Display) -> Failure {
    if path == "-" {
        Failure::BadInput(problem.to_string())
    } else {
        Failure::BadInput(format!("{}: {problem}", path.display()))
    }
}

fn invalid(problem: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, problem)
}

/// Describes the file at `path`, or the one that standard input comes from.
pub fn metadata(path: &Path) -> io::Result<Option<Metadata>> {
    if path != "-" {
        return path.metadata().map(Some);
    }
    cfg_select! {
        unix => {
            let descriptor = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
            File::from(descriptor).metadata().map(Some)
        }
        _ => Ok(None),
    }
}

pub fn open(path: &Path) -> io::Result<Source> {
    let input: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin().lock()) } else { Box::new(File::open(path)?) };
    let never_waits = matches!(metadata(path), Ok(Some(file)) if file.is_file());
    let input = if never_waits { input } else { Box::new(FlushFirst(input)) };
    Ok(Box::new(BufReader::with_capacity(64 << 10, input)))
}

/// A source with each chunk passed through `convert`, which is told of the end by an empty one.
struct Converted<F> {
    source: Source,
    convert: F,
    waiting: Cursor<Vec<u8>>,
    /// What is wrong with the text after the waiting bytes.
    problem: Option<String>,
    has_ended: bool,
}

impl<F: FnMut(&[u8], &mut Vec<u8>) -> Result<(), String>> Read for Converted<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.waiting.fill_buf()?.is_empty() {
            if let Some(problem) = self.problem.take() {
                return Err(invalid(problem));
            } else if self.has_ended {
                return Ok(0);
            }
            let (chunk, mut bytes) = (self.source.fill_buf()?, Vec::new());
            let (len, result) = (chunk.len(), (self.convert)(chunk, &mut bytes));
            self.source.consume(len);
            (self.problem, self.has_ended) = (result.err(), len == 0);
            self.waiting = Cursor::new(bytes);
        }
        self.waiting.read(out)
    }
}

fn converted(
    source: Source,
    convert: impl FnMut(&[u8], &mut Vec<u8>) -> Result<(), String> + 'static,
) -> Source {
    Box::new(BufReader::new(Converted {
        source,
        convert,
        waiting: Cursor::default(),
        problem: None,
        has_ended: false,
    }))
}

fn from_utf16(source: Source, unit: ByteOrder) -> Source {
    let (mut held, mut line) = (Vec::new(), 1);
    converted(source, move |chunk, text| {
        held.extend_from_slice(chunk);
        let mut units: Vec<u16> = held.as_chunks().0.iter().copied().map(unit).collect();
        // The other half of a pair may be in the next chunk.
        units.pop_if(|last| !chunk.is_empty() && (0xD800..0xDC00).contains(last));
        held.drain(..2 * units.len());
        for character in char::decode_utf16(units) {
            let character = character.map_err(|_| format!("line {line}: not valid UTF-16"))?;
            line += usize::from(character == '\n');
            text.extend(character.encode_utf8(&mut [0; 4]).bytes());
        }
        if chunk.is_empty() && !held.is_empty() {
            return Err(format!("line {line}: the UTF-16 text is cut short"));
        }
        Ok(())
    })
}

/// Opens text as UTF-8 with no byte-order mark. JSON and hex start with ASCII, so UTF-16 shows even
/// without one.
pub fn text(path: &Path) -> io::Result<Source> {
    let (mut source, mut start) = (open(path)?, Vec::new());
    source.by_ref().take(2).read_to_end(&mut start)?;
    // A line of UTF-8 may be only two bytes, and its writer may wait for the answer.
    if start.iter().any(|byte| matches!(byte, 0 | 0xEF..)) {
        source.by_ref().take(2).read_to_end(&mut start)?;
    }
    let (mark, utf16): (usize, Option<ByteOrder>) = match start[..] {
        [0xFF, 0xFE, 0, 0] | [0, 0, ..] | [_, 0, 0, 0] => {
            return Err(invalid("this is UTF-32 or not text; save it as UTF-8".into()));
        }
        [0xEF, 0xBB, 0xBF, ..] => (3, None),
        [0xFF, 0xFE, ..] => (2, Some(u16::from_le_bytes)),
        [0xFE, 0xFF, ..] => (2, Some(u16::from_be_bytes)),
        [_, 0, ..] => (0, Some(u16::from_le_bytes)),
        [0, _, ..] => (0, Some(u16::from_be_bytes)),
        _ => (0, None),
    };
    let source: Source = Box::new(Cursor::new(start.split_off(mark)).chain(source));
    Ok(match utf16 {
        Some(unit) => from_utf16(source, unit),
        None => source,
    })
}

fn from_hex(source: Source) -> Source {
    let mut hex = Hex::default();
    converted(source, move |chunk, bytes| hex.read(chunk, bytes))
}

/// Opens the bytes of the messages.
pub fn binary(data: &Data) -> Result<Source, Failure> {
    if data.hex { text(&data.file).map(from_hex) } else { open(&data.file) }
        .map_err(|error| bad(&data.file, error))
}

/// Reads all of `source`, or its next `line`, unless that is more than `most` bytes.
pub fn read_bounded(
    source: &mut Source,
    line: bool,
    most: usize,
    bytes: &mut Vec<u8>,
) -> io::Result<()> {
    bytes.clear();
    let mut bounded = source.take((most as u64).saturating_add(1));
    if (if line { bounded.read_until(b'\n', bytes) } else { bounded.read_to_end(bytes) })? > most {
        return Err(invalid(format!("the input is larger than the limit of {most} bytes")));
    }
    Ok(())
}

/// Returns `bytes`, which start on line `line`, as text.
pub fn utf8(bytes: &[u8], line: usize) -> io::Result<&str> {
    str::from_utf8(bytes).map_err(|error| {
        let line =
            line + bytes[..error.valid_up_to()].iter().filter(|byte| **byte == b'\n').count();
        invalid(format!("line {line}: not UTF-8; save the file as UTF-8"))
    })
}

pub fn schema(path: &Path) -> Result<Description, Failure> {
    let mut bytes = Vec::new();
    let read =
        text(path).and_then(|mut source| read_bounded(&mut source, false, 64 << 20, &mut bytes));
    let text = read.and_then(|()| utf8(&bytes, 1)).map_err(|error| bad(path, error))?;
    Description::from_json(text)
        .map_err(|error| bad(path, format_args!("not a usable schema: {error}")))
}

/// Returns `source`, which is what `path` holds, as a file in which one can seek. A pipe, or hex
/// that has been converted, is copied to a temporary file first.
pub fn seekable(path: &Path, is_converted: bool, mut source: Source) -> io::Result<File> {
    if path != "-" && !is_converted && path.is_file() {
        return File::open(path);
    }
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut source, &mut copy)?;
    Ok(copy)
}
