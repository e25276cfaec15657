//! The types that the fuzz targets decode, and what they share.

pub mod messages;
pub mod tables;

use std::io::{self, ErrorKind, Read};

use pack_io::{Config, Deserialize, Schema, Serialize};

/// Limits that a few kilobytes of input can run into.
pub const LIMITS: Config = Config::new()
    .with_max_alloc(20_000)
    .with_max_memory(4 << 20)
    .with_max_depth(24)
    .with_max_empty_items(5_000);

/// A record whose schema is short enough to leave room in an input for several blocks.
#[derive(Serialize, Deserialize, Schema, Debug, PartialEq)]
#[pack_io(version = 1)]
pub struct Entry {
    pub id: u32,
    pub text: String,
}

/// Returns a value's native bytes, by which values are compared: NaN is not equal to itself.
pub fn bytes<T: Serialize>(value: T) -> Vec<u8> {
    pack_io::encode(&value).expect("what was decoded can be encoded")
}

/// Gives a few bytes at a time, and `WouldBlock` at every `period`th call.
pub struct Trickle<'a> {
    pub rest: &'a [u8],
    period: usize,
    calls: usize,
}

impl<'a> Trickle<'a> {
    pub fn new(rest: &'a [u8]) -> Self {
        Self { rest, period: 2 + rest.len() / 8, calls: 0 }
    }
}

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.calls += 1;
        if self.calls.is_multiple_of(self.period) {
            return Err(ErrorKind::WouldBlock.into());
        }
        (&mut self.rest).take(1 + self.calls as u64 % 13).read(out)
    }
}

/// Calls `read` until it does not fail with `WouldBlock`.
pub fn unblocked<T>(mut read: impl FnMut() -> pack_io::Result<T>) -> pack_io::Result<T> {
    loop {
        match read() {
            Err(pack_io::SerialError::Io { kind: ErrorKind::WouldBlock, .. }) => {}
            result => return result,
        }
    }
}
