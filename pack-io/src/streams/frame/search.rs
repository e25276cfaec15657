//! Checking many overlapping payloads in linear time, to find the next sound frame after damage.
//!
//! Damaged or hostile bytes can hold a header every few bytes, each with a good checksum and a huge
//! length. Checking each payload on its own would take quadratic time. So the checksum of the whole
//! stream is kept at intervals, and that of any payload is worked out from those at its two ends.

use alloc::collections::VecDeque;
use core::ops::Range;

use super::checksum;

/// The bytes between two checkpoints.
const STRIDE: usize = 256;

/// The state of a search for the next frame. It outlasts the search, since a later one may have to
/// look at the same bytes.
#[derive(Debug, Clone, Default)]
pub(super) struct Search {
    /// Where the search that is under way began.
    pub(super) from: Option<u64>,
    /// The offset in the stream of the first checkpoint.
    first: u64,
    /// The checksum of the stream from some earlier offset up to each checkpoint.
    checkpoints: VecDeque<u32>,
}

impl Search {
    pub(super) const fn new() -> Self {
        Self { from: None, first: 0, checkpoints: VecDeque::new() }
    }

    /// Returns the checksum of `input[range]`, where `input` starts at `position` in the stream.
    /// `position` never goes back, and `range` starts within a header of it.
    pub(super) fn checksum(
        &mut self,
        input: &[u8],
        position: u64,
        range: Range<usize>,
    ) -> [u8; checksum::LEN] {
        if range.len() <= 2 * STRIDE {
            return checksum::of(&input[range]);
        }
        let start = position + range.start as u64;
        while self.first < start && self.checkpoints.pop_front().is_some() {
            self.first += STRIDE as u64;
        }
        if self.checkpoints.is_empty() {
            self.first = start;
            self.checkpoints.push_back(0);
        }
        let first = (self.first - position) as usize;
        let strides = (range.end - first) / STRIDE;
        for next in self.checkpoints.len()..=strides {
            let bytes = &input[first + (next - 1) * STRIDE..][..STRIDE];
            self.checkpoints.push_back(checksum::extend(self.checkpoints[next - 1], bytes));
        }
        let last = first + strides * STRIDE;
        let to_end = checksum::extend(self.checkpoints[strides], &input[last..range.end]);
        // The checksum is linear: swap the stream before `first` for the range's own start.
        let own_start = checksum::extend(0, &input[range.start..first]);
        checksum::of_tail(to_end, self.checkpoints[0] ^ own_start, range.end - first)
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    #[test]
    fn agrees_with_the_checksum_of_the_bytes_themselves() {
        let stream: Vec<u8> = (0..9000_u32).map(|at| (at.wrapping_mul(at) >> 3) as u8).collect();
        let mut search = Search::new();
        for position in (0..6000).step_by(7).chain([8000]) {
            let input = &stream[position..];
            let start = 5 + position % 5;
            let range = start..input.len().min(start + position * 37 % 3000);
            let found = search.checksum(input, position as u64, range.clone());
            assert_eq!(found, checksum::of(&input[range]), "at {position}");
        }
    }
}
