//! Instructions that are chosen at run time. Each has a portable twin, which decides what is right.
//!
//! They are inline assembly because intrinsics cannot be inlined into code built for the default
//! target CPU. The choice costs nothing of its own: each fast path has a threshold to compare with
//! anyway, and on a CPU without the instructions that threshold is 0.

/// The longest run of bytes that one masked load covers.
pub(super) const SHORT: usize = 64;

/// What the CPU offers.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cpu {
    /// Values below this may use [`to_word`]. 0 or 2^56; if not 0, [`from_word`] may be used.
    pub(super) words_below: u64,
    /// Lengths below this may use the masked functions. 0 or `SHORT + 1`.
    pub(super) short_below: usize,
}

pub(super) use native::*;

#[cfg(all(target_arch = "x86_64", feature = "std", not(miri), not(pack_io_portable)))]
mod native {
    use core::arch::asm;
    use core::sync::atomic::{AtomicU64, Ordering};
    use std::is_x86_feature_detected as has;

    use super::{Cpu, SHORT};
    use crate::varint::{self, MORE};

    /// Both thresholds, and a bit that says they are known.
    static FOUND: AtomicU64 = AtomicU64::new(0);
    const WORDS: u64 = 1 << 56;
    const KNOWN: u64 = 1 << 8;

    impl Cpu {
        #[inline(always)]
        pub(in crate::raw) fn get() -> Self {
            Self::unpack(match FOUND.load(Ordering::Relaxed) {
                0 => detect(),
                found => found,
            })
        }

        /// As [`get`](Self::get) if that has been called, and otherwise offers nothing.
        #[inline(always)]
        pub(in crate::raw) fn known() -> Self {
            Self::unpack(FOUND.load(Ordering::Relaxed))
        }

        #[inline(always)]
        fn unpack(found: u64) -> Self {
            Self { words_below: found & WORDS, short_below: usize::from(found as u8) }
        }
    }

    #[cold]
    fn detect() -> u64 {
        // Before Zen 3, the first of them with VAES, AMD's `pdep` is slower than shifting.
        let is_intel = core::arch::x86_64::__cpuid(0).ebx == u32::from_le_bytes(*b"Genu");
        let words = has!("bmi1") && has!("bmi2") && has!("lzcnt") && (is_intel || has!("vaes"));
        // VBMI2 also marks the CPUs that do not slow their clock for 64-byte registers.
        let vectors = has!("avx512f") && has!("avx512bw") && has!("avx512cd") && has!("popcnt");
        let vectors =
            words && vectors && has!("avx512vl") && has!("avx512vbmi") && has!("avx512vbmi2");
        let found =
            KNOWN | if words { WORDS } else { 0 } | if vectors { SHORT as u64 + 1 } else { 0 };
        FOUND.store(found, Ordering::Relaxed);
        found
    }

    /// By a value's leading zeros: its continuation bits, and its length.
    static SHAPES: ([u64; 65], [u8; 65]) = {
        let mut shapes = ([0; 65], [1; 65]);
        let mut zeros = 8;
        while zeros < 64 {
            let (word, len) = varint::to_word::<64>(1 << (63 - zeros));
            (shapes.0[zeros], shapes.1[zeros]) = (word & MORE, len as u8);
            zeros += 1;
        }
        shapes
    };

    /// As [`varint::to_word`].
    ///
    /// # Safety
    /// `value` is below [`Cpu::words_below`].
    #[inline(always)]
    pub(in crate::raw) unsafe fn to_word<const BITS: u32>(value: u64) -> (u64, usize) {
        let (spread, zeros): (u64, usize);
        // SAFETY: the threshold is not 0, so the CPU has both instructions. They touch no memory.
        unsafe {
            asm!(
                "pdep {spread}, {value}, {mask}",
                "lzcnt {value}, {value}",
                spread = out(reg) spread,
                value = inout(reg) value => zeros,
                mask = in(reg) !MORE,
                options(pure, nomem, nostack),
            );
        }
        // SAFETY: a `u64` has at most 64 leading zeros.
        unsafe { core::hint::assert_unchecked(zeros <= 64) };
        (spread | SHAPES.0[zeros], SHAPES.1[zeros].into())
    }

    /// As [`varint::from_word`].
    ///
    /// # Safety
    /// [`Cpu::words_below`] is not 0.
    #[inline(always)]
    pub(in crate::raw) unsafe fn from_word<const BITS: u32>(word: u64) -> Option<(u64, usize)> {
        let stops = !word & varint::stop_bits(BITS);
        if stops == 0 {
            return None;
        }
        let value: u64;
        // SAFETY: the CPU has both instructions. They touch no memory.
        unsafe {
            asm!(
                "blsmsk {value}, {stops}",
                "and {value}, {word}",
                "pext {value}, {value}, {mask}",
                value = out(reg) value,
                stops = in(reg) stops,
                word = in(reg) word,
                mask = in(reg) !MORE,
                options(pure, nomem, nostack),
            );
        }
        Some((value, stops.trailing_zeros() as usize / 8 + 1))
    }

    /// Loads `len` bytes from `from` into `zmm16`, zeroing the rest, and goes on with `$then`.
    /// That register is out of reach of SSE code, so no `vzeroupper` is owed.
    macro_rules! masked {
        ($from:ident, $len:ident, [$($then:literal),+], $($operands:tt)*) => {
            asm!(
                "bzhi {len}, {ones}, {len}",
                "kmovq k1, {len}",
                "vmovdqu8 zmm16 {{k1}}{{z}}, [{from}]",
                $($then,)+
                from = in(reg) $from,
                ones = in(reg) u64::MAX,
                out("k1") _,
                out("zmm16") _,
                $($operands)*
            )
        };
    }

    /// Copies `len` bytes, and touches no others.
    ///
    /// # Safety
    /// `len` is below [`Cpu::short_below`], and as [`core::ptr::copy_nonoverlapping`].
    #[inline(always)]
    pub(in crate::raw) unsafe fn copy_short(from: *const u8, to: *mut u8, len: usize) {
        // SAFETY: the threshold is not 0, so the CPU has the instructions. The mask covers `len`
        // bytes, and bytes outside a mask are not accessed.
        unsafe {
            masked!(
                from,
                len,
                ["vmovdqu8 [{to}] {{k1}}, zmm16"],
                to = in(reg) to,
                len = inout(reg) len => _,
                options(nostack),
            );
        }
    }

    /// Returns whether `bytes` are ASCII.
    ///
    /// # Safety
    /// Their length is below [`Cpu::short_below`].
    #[inline(always)]
    pub(in crate::raw) unsafe fn is_short_ascii(bytes: &[u8]) -> bool {
        let (from, len) = (bytes.as_ptr(), bytes.len());
        let top_bits: u64;
        // SAFETY: as in `copy_short`.
        unsafe {
            masked!(
                from,
                len,
                ["vpmovb2m k1, zmm16", "kmovq {len}, k1"],
                len = inout(reg) len => top_bits,
                options(pure, readonly, nostack),
            );
        }
        top_bits == 0
    }
}

/// Where there is nothing to choose, the portable code takes the place of the instructions.
#[cfg(not(all(target_arch = "x86_64", feature = "std", not(miri), not(pack_io_portable))))]
mod native {
    use super::Cpu;
    use crate::varint;

    impl Cpu {
        #[inline(always)]
        pub(in crate::raw) fn get() -> Self {
            Self { words_below: 1 << 56, short_below: 0 }
        }

        #[inline(always)]
        pub(in crate::raw) fn known() -> Self {
            Self::get()
        }
    }

    #[inline(always)]
    pub(in crate::raw) unsafe fn to_word<const BITS: u32>(value: u64) -> (u64, usize) {
        varint::to_word::<BITS>(value)
    }

    #[inline(always)]
    pub(in crate::raw) unsafe fn from_word<const BITS: u32>(word: u64) -> Option<(u64, usize)> {
        varint::from_word::<BITS>(word)
    }

    pub(in crate::raw) use crate::raw::text::copy_portably as copy_short;

    #[inline(always)]
    pub(in crate::raw) unsafe fn is_short_ascii(bytes: &[u8]) -> bool {
        bytes.is_ascii()
    }
}
