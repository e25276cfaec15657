//! The two CRC-32Cs of a checked frame.
//!
//! The length has a checksum of its own. Without one, a flipped bit that made a length too large
//! would look like a torn last write, and recovery would cut off every good record after it.

use crc::{CRC_32_ISCSI, Crc, Table};

/// The bytes of one checksum.
pub(super) const LEN: usize = 4;
/// A checked frame's length fits this many bits. Its header is then no longer than the shortest
/// frame, so even in the last one a flipped continuation bit cannot pass for a cut.
pub(super) const LENGTH_BITS: u32 = 35;

static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISCSI);

pub(super) fn of(bytes: &[u8]) -> [u8; LEN] {
    CRC.checksum(bytes).to_le_bytes()
}

/// Fills in the checksums of `frame`, whose length takes `prefix` bytes.
pub(super) fn seal(frame: &mut [u8], prefix: usize) {
    let (length, rest) = frame.split_at_mut(prefix);
    let (first, rest) = rest.split_at_mut(LEN);
    let (payload, second) = rest.split_at_mut(rest.len() - LEN);
    first.copy_from_slice(&of(length));
    second.copy_from_slice(&of(payload));
}
