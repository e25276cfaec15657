//! Making room for lengths that turned out to need more than one byte.
//!
//! A body is written after a one-byte placeholder, and moved up if it is longer than 127 bytes.
//! Bodies inside one another would be moved once a level, so past a few moves of each byte the
//! rest are put off and done in one pass. That keeps the time linear in the depth.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::base::varint::Varint;

/// A body shorter than this moves too quickly to count. It cannot hold one that was put off.
pub(super) const CHEAP: usize = 512;

/// Puts `len` in place of the placeholder at the start of `bytes`, moving up the `body` bytes that
/// follow it. `bytes` has grown by the difference already.
pub(super) fn insert(bytes: &mut [u8], body: usize, len: &Varint) {
    let prefix = len.as_bytes();
    bytes.copy_within(1..=body, prefix.len());
    bytes[..prefix.len()].copy_from_slice(prefix);
}

/// A length whose placeholder is still there.
#[cfg(feature = "alloc")]
struct Pending {
    placeholder: usize,
    len: usize,
    /// The bytes that this length and all earlier entries will add.
    added: usize,
}

/// The lengths that have been put off, in the order in which their bodies ended.
#[cfg(feature = "alloc")]
#[derive(Default)]
pub(super) struct Postponed {
    moved: usize,
    pending: Vec<Pending>,
}

#[cfg(feature = "alloc")]
impl Postponed {
    /// How often each byte may be moved on average before moves are put off.
    const MOVES: usize = 3;

    /// Puts off the length of the last `body` of `bytes`, unless moving them now is better.
    pub(super) fn accepts(&mut self, bytes: &[u8], body: usize, written: usize) -> bool {
        if self.pending.is_empty() && self.moved + body <= Self::MOVES.saturating_mul(written) {
            self.moved += body;
            return false;
        }
        let placeholder = bytes.len() - body - 1;
        let outside = self.pending.partition_point(|pending| pending.placeholder < placeholder);
        let added_by = |pending: &[Pending]| pending.last().map_or(0, |last| last.added);
        let added = added_by(&self.pending);
        let len = body + added - added_by(&self.pending[..outside]);
        let added = added + crate::base::varint::len(len as u64) - 1;
        self.pending.push(Pending { placeholder, len, added });
        true
    }

    /// Writes the lengths that were put off, and returns how much longer that made `bytes`.
    pub(super) fn settle(mut self, bytes: &mut Vec<u8>) -> usize {
        let added = self.pending.last().map_or(0, |last| last.added);
        let (mut end, mut shift) = (bytes.len(), added);
        bytes.resize(end + added, 0);
        self.pending.sort_unstable_by_key(|pending| pending.placeholder);
        for Pending { placeholder, len, .. } in self.pending.into_iter().rev() {
            let len = Varint::new(len as u128);
            let prefix = len.as_bytes();
            bytes.copy_within(placeholder + 1..end, placeholder + 1 + shift);
            shift -= prefix.len() - 1;
            bytes[placeholder + shift..][..prefix.len()].copy_from_slice(prefix);
            end = placeholder;
        }
        added
    }
}
