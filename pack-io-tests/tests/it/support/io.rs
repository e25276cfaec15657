//! Readers and writers that behave as sockets do on a bad day.

use std::io::{self, ErrorKind, Read, Write};

/// Hands out at most `step` bytes a call, and fails once at each offset it is told to.
#[derive(Debug)]
pub struct FlakyReader<'a> {
    bytes: &'a [u8],
    pub position: usize,
    step: usize,
    /// Latest first.
    failures: Vec<(usize, ErrorKind)>,
}

impl<'a> FlakyReader<'a> {
    pub fn new(bytes: &'a [u8], step: usize) -> Self {
        Self { bytes, position: 0, step, failures: Vec::new() }
    }

    pub fn failing_at(mut self, offsets: impl IntoIterator<Item = usize>, kind: ErrorKind) -> Self {
        self.failures.extend(offsets.into_iter().map(|offset| (offset, kind)));
        self.failures.sort_by(|a, b| b.cmp(a));
        self
    }
}

impl Read for FlakyReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if let Some((_, kind)) = self.failures.pop_if(|(offset, _)| *offset == self.position) {
            return Err(io::Error::new(kind, "the line dropped"));
        }
        let end = self.failures.last().map_or(self.bytes.len(), |(offset, _)| *offset);
        let count = out.len().min(self.step).min(end - self.position);
        out[..count].copy_from_slice(&self.bytes[self.position..][..count]);
        self.position += count;
        Ok(count)
    }
}

/// Takes at most `step` bytes a call, and can fail once at an offset.
#[derive(Debug)]
pub struct FlakyWriter {
    pub bytes: Vec<u8>,
    pub calls: usize,
    step: usize,
    failure: Option<(usize, ErrorKind)>,
}

impl FlakyWriter {
    pub fn new(step: usize) -> Self {
        Self { bytes: Vec::new(), calls: 0, step, failure: None }
    }

    pub fn failing_at(self, offset: usize, kind: ErrorKind) -> Self {
        Self { failure: Some((offset, kind)), ..self }
    }
}

impl Write for FlakyWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.calls += 1;
        let written = self.bytes.len();
        if let Some((_, kind)) = self.failure.take_if(|(offset, _)| *offset == written) {
            return Err(io::Error::new(kind, "the line dropped"));
        }
        let room = self.failure.map_or(usize::MAX, |(offset, _)| offset - written);
        let count = bytes.len().min(self.step).min(room);
        self.bytes.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The kind of an `Io` error; any other outcome fails the test.
#[track_caller]
pub fn io_kind<T: std::fmt::Debug>(result: pack_io::Result<T>) -> ErrorKind {
    match result {
        Err(pack_io::SerialError::Io { kind, .. }) => kind,
        other => panic!("expected an I/O error, got {other:?}"),
    }
}
