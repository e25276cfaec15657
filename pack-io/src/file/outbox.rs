//! Finished blocks on their way to the file.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::vec::Vec;

use crate::io::send;

/// Bytes that wait to be written. After a failed write it goes on exactly where that stopped.
pub(super) struct Outbox {
    /// Large buffers that were handed over whole, and what came between them.
    earlier: VecDeque<Vec<u8>>,
    /// What follows those. A block's trailer always goes here, so it is the last to be empty.
    latest: Vec<u8>,
    /// How much of the first buffer has been written.
    sent: usize,
    /// The length of the file.
    written: u64,
}

impl Outbox {
    pub(super) const fn at(written: u64) -> Self {
        Self { earlier: VecDeque::new(), latest: Vec::new(), sent: 0, written }
    }

    #[inline]
    pub(super) const fn is_empty(&self) -> bool {
        self.latest.is_empty()
    }

    pub(super) const fn written(&self) -> u64 {
        self.written
    }

    pub(super) fn copy(&mut self, bytes: &[u8]) {
        self.latest.extend_from_slice(bytes);
    }

    /// Adds a payload without copying it, at the cost of a write of its own.
    pub(super) fn take(&mut self, payload: Vec<u8>) {
        self.earlier.extend([std::mem::take(&mut self.latest), payload]);
    }

    /// Writes everything, and keeps a buffer of at most `kept` bytes.
    pub(super) fn send(&mut self, writer: &mut impl Write, kept: usize) -> io::Result<()> {
        loop {
            let before = self.sent;
            let result = send(writer, self.earlier.front().unwrap_or(&self.latest), &mut self.sent);
            self.written += (self.sent - before) as u64;
            result?;
            self.sent = 0;
            if self.earlier.pop_front().is_none() {
                self.latest.clear();
                self.latest.shrink_to(kept);
                return Ok(());
            }
        }
    }
}
