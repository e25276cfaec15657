//! The two CRC-32Cs of a checked frame.
//!
//! The length has a checksum of its own. Without one, a flipped bit that made a length too large
//! would look like a torn last write, and recovery would cut off every good record after it.

use crc::CRC_32_ISCSI;

/// The bytes of one checksum.
pub(super) const LEN: usize = 4;
/// A checked frame's length fits this many bits. Its header is then no longer than the shortest
/// frame, so even in the last one a flipped continuation bit cannot pass for a cut.
pub(super) const LENGTH_BITS: u32 = 35;

pub(super) fn of(bytes: &[u8]) -> [u8; LEN] {
    extend(0, bytes).to_le_bytes()
}

/// Fills in the checksums of `frame`, whose length takes `prefix` bytes.
pub(super) fn seal(frame: &mut [u8], prefix: usize) {
    let (length, rest) = frame.split_at_mut(prefix);
    let (first, rest) = rest.split_at_mut(LEN);
    let (payload, second) = rest.split_at_mut(rest.len() - LEN);
    first.copy_from_slice(&of(length));
    second.copy_from_slice(&of(payload));
}

/// Returns the checksum of some bytes whose own is `before`, followed by `bytes`.
pub(crate) fn extend(before: u32, bytes: &[u8]) -> u32 {
    cfg_select! {
        // This crate needs `std`, and looks at the CPU for its instruction.
        all(
            feature = "std",
            any(unix, windows),
            any(all(target_arch = "x86_64", target_feature = "sse2"), target_arch = "aarch64"),
            not(any(miri, pack_io_portable, pack_io_cpu = "baseline")),
        ) => { crc32c::crc32c_append(before, bytes) }
        _ => {
            use crc::{Crc, Table};

            static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISCSI);
            let mut digest = CRC.digest_with_initial((!before).reverse_bits());
            digest.update(bytes);
            digest.finalize()
        }
    }
}

/// Returns the checksum of the last `len` bytes of some whose own is `whole`, given that of the
/// bytes `before` them. Its time does not depend on `len`.
#[cfg(feature = "alloc")]
pub(super) fn of_tail(whole: u32, before: u32, len: usize) -> [u8; LEN] {
    /// Multiplies two polynomials, modulo the checksum's. The highest bit is x^0.
    const fn times(a: u32, mut b: u32) -> u32 {
        let (mut product, mut bit) = (0, 1 << 31);
        while bit != 0 {
            product ^= if a & bit != 0 { b } else { 0 };
            b = (b >> 1) ^ if b & 1 != 0 { CRC_32_ISCSI.poly.reverse_bits() } else { 0 };
            bit >>= 1;
        }
        product
    }

    /// What 2^n more bytes multiply a checksum by.
    const POWERS: [u32; usize::BITS as usize] = {
        let (mut powers, mut at) = ([1 << (31 - 8); _], 1);
        while at < powers.len() {
            powers[at] = times(powers[at - 1], powers[at - 1]);
            at += 1;
        }
        powers
    };

    let factors = POWERS.iter().enumerate().filter(|(bit, _)| len >> bit & 1 != 0);
    (whole ^ factors.fold(before, |moved, (_, power)| times(moved, *power))).to_le_bytes()
}
