//! Reading files as people save them. All text comes through here, as a stream.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use pack_io::schema::Description;

use crate::args::Data;
use crate::failure::Failure;
use crate::hex_input::Hex;
use crate::output::FlushFirst;

pub type Source = Box<dyn BufRead>;

pub const NOT_UTF8: &str = "not UTF-8; save the file as UTF-8";

/// Returns a failure that names the file at `path`.
pub fn bad(path: &Path, problem: impl Display) -> Failure {
    if path == "-" {
        Failure::BadInput(problem.to_string())
    } else {
        Failure::BadInput(format!("{}: {problem}", path.display()))
    }
}

pub fn invalid(problem: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, problem)
}

/// Opens the file at `path`, or the one that standard input comes from, if it is a regular one.
pub fn regular_file(path: &Path) -> io::Result<Option<File>> {
    if path != "-" {
        return path.metadata()?.is_file().then(|| File::open(path)).transpose();
    }
    cfg_select! {
        unix => {
            let file = File::from(std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?);
            Ok(file.metadata()?.is_file().then_some(file))
        }
        _ => Ok(None),
    }
}

pub fn open(path: &Path) -> io::Result<Source> {
    let input: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin().lock()) } else { Box::new(File::open(path)?) };
    let never_waits = matches!(regular_file(path), Ok(Some(_)));
    let input = if never_waits { input } else { Box::new(FlushFirst(input)) };
    Ok(Box::new(BufReader::with_capacity(64 << 10, input)))
}

/// Returns `text` as UTF-8 with no byte-order mark.
pub fn decoded(text: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(text)
}

/// Opens a file of text, [`decoded`].
pub fn text(path: &Path) -> io::Result<Source> {
    let mut source = open(path)?;
    // The decoder starts by waiting for three bytes, and a line such as `7\n` needs its answer first.
    if matches!(source.fill_buf()?, [..0x80, ..] | []) {
        return Ok(source);
    }
    Ok(Box::new(BufReader::with_capacity(64 << 10, decoded(source))))
}

/// Opens the bytes of the messages.
pub fn binary(data: &Data) -> Result<Source, Failure> {
    let from_hex = |text| -> Source { Box::new(BufReader::new(Hex::new(text))) };
    if data.hex { text(&data.file).map(from_hex) } else { open(&data.file) }
        .map_err(|error| bad(&data.file, error))
}

/// Reads all of `source`, unless that is more than `most` bytes.
pub fn read_bounded(source: Source, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)? > most {
        return Err(invalid(format!("the input is larger than the limit of {most} bytes")));
    }
    Ok(bytes)
}

/// Returns `bytes`, which start on line `line`, as the text of JSON. That has no zero byte, as
/// UTF-16 and UTF-32 do.
pub fn utf8(bytes: &[u8], line: usize) -> io::Result<&str> {
    let end = match str::from_utf8(bytes).map(|text| (text, text.find('\0'))) {
        Ok((text, None)) => return Ok(text),
        Ok((_, Some(zero))) => zero,
        Err(error) => error.valid_up_to(),
    };
    let line = line + bytes[..end].iter().filter(|byte| **byte == b'\n').count();
    Err(invalid(format!("line {line}: {NOT_UTF8}")))
}

pub fn schema(path: &Path) -> Result<Description, Failure> {
    let bytes = text(path).and_then(|source| read_bounded(source, 64 << 20));
    let bytes = bytes.map_err(|error| bad(path, error))?;
    let text = utf8(&bytes, 1).map_err(|error| bad(path, error))?;
    let has_remark = text.trim_start().starts_with(['/', '#', '`']);
    let hint = if has_remark { "; remove comments and code fences" } else { "" };
    Description::from_json(text)
        .map_err(|error| bad(path, format_args!("not a usable schema: {error}{hint}")))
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
