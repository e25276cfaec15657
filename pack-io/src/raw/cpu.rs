//! Instructions that are chosen at run time. Each has a portable twin, which decides what is right.
//!
//! They are inline assembly because intrinsics cannot be inlined into code built for the default
//! target CPU. The choice costs nothing of its own: each fast path has a threshold to compare with
//! anyway, and on a CPU without the instructions that threshold is 0.
//!
//! The assembly keeps pointers and lengths in whole registers, so x32 gets the portable twins.

/// The longest run of bytes that one masked load covers.
pub(super) const SHORT: usize = 64;

/// What the CPU offers: two thresholds in one word.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cpu(u64);

impl Cpu {
    const WORDS: u64 = (1 << 56) - (1 << 8);

    /// Values below this, which is under 2^56, may use [`to_word`]. Unless it is 0,
    /// [`from_word`] may be used.
    #[inline(always)]
    pub(super) fn words_below(self) -> u64 {
        self.0
    }

    /// Lengths below this may use the masked functions. It is 0 or `SHORT + 1`.
    #[inline(always)]
    pub(super) fn short_below(self) -> usize {
        usize::from(self.0 as u8)
    }
}

pub(super) use native::*;

if_x86_64! {{
mod native {
    use core::arch::asm;
    use core::sync::atomic::{AtomicBool, AtomicU64, Ordering};
    use std::is_x86_feature_detected as has;

    use super::{Cpu, SHORT};
    use crate::varint::{self, MORE};

    static FOUND: AtomicU64 = AtomicU64::new(0);

    impl Cpu {
        #[inline(always)]
        pub(in crate::raw) fn get() -> Self {
            Self(match FOUND.load(Ordering::Relaxed) {
                0 => detect(),
                found => found,
            })
        }

        /// As [`get`](Self::get) if that has been called, and otherwise offers nothing.
        #[inline(always)]
        pub(in crate::raw) fn known() -> Self {
            Self(FOUND.load(Ordering::Relaxed))
        }
    }

    #[cold]
    #[inline(never)]
    fn detect() -> u64 {
        static LOOKED: AtomicBool = AtomicBool::new(false);
        if LOOKED.load(Ordering::Relaxed) {
            return 0;
        }
        // Before Zen 3, the first of them with VAES, AMD's `pdep` is slower than shifting.
        // `cpuid` faults in an SGX enclave.
        let is_intel = !cfg!(target_env = "sgx")
            && core::arch::x86_64::__cpuid(0).ebx == u32::from_le_bytes(*b"Genu");
        if !(has!("bmi1") && has!("bmi2") && has!("lzcnt") && (is_intel || has!("vaes"))) {
            LOOKED.store(true, Ordering::Relaxed);
            return 0;
        }
        // VBMI2 also marks the CPUs that do not slow their clock for 64-byte registers.
        let vectors = has!("avx512f") && has!("avx512bw") && has!("avx512cd") && has!("popcnt");
        let vectors = vectors && has!("avx512vl") && has!("avx512vbmi") && has!("avx512vbmi2");
        let found = Cpu::WORDS | if vectors { SHORT as u64 + 1 } else { 0 };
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
    /// `value` is below [`Cpu::words_below`]. The length is then at most 8.
    #[inline(always)]
    pub(in crate::raw) unsafe fn to_word<const BITS: u32>(value: u64) -> (u64, usize) {
        let (spread, zeros): (u64, usize);
        let groups = const { varint::stop_bits(BITS) - (varint::stop_bits(BITS) >> 7) };
        // SAFETY: the threshold is not 0, so the CPU has both instructions. They touch no memory.
        unsafe {
            asm!(
                "pdep {spread}, {value}, {mask}",
                "lzcnt {value}, {value}",
                spread = out(reg) spread,
                value = inout(reg) value => zeros,
                mask = in(reg) groups,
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
        // Where the type is narrower than a word, gathering the last top bit as well puts a
        // varint with no stop out of range.
        let groups = const {
            let allowed = varint::stop_bits(BITS);
            (allowed - (allowed >> 7)) | if BITS < 64 { 1 << allowed.ilog2() } else { 0 }
        };
        let (value, last): (u64, usize);
        // SAFETY: the CPU has the instructions. They touch no memory.
        unsafe {
            asm!(
                "andn {stops}, {word}, {allowed}",
                "blsmsk {value}, {stops}",
                "tzcnt {stops}, {stops}",
                "and {value}, {word}",
                "shr {stops:e}, 3",
                "pext {value}, {value}, {groups}",
                value = out(reg) value,
                stops = out(reg) last,
                word = in(reg) word,
                allowed = in(reg) varint::stop_bits(BITS),
                groups = in(reg) groups,
                options(pure, nomem, nostack),
            );
        }
        let fits = if BITS < 64 { value <= u64::MAX >> (64 - BITS) } else { last < 8 };
        if !fits {
            core::hint::cold_path();
            return None;
        }
        Some((value, last + 1))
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

    /// As [`copy_short`], but may write zeros after the copy, up to [`SHORT`] bytes in all.
    ///
    /// # Safety
    /// As [`copy_short`], and `to` is writable for `SHORT` bytes.
    #[inline(always)]
    pub(in crate::raw) unsafe fn copy_short_loosely(from: *const u8, to: *mut u8, len: usize) {
        // SAFETY: as in `copy_short`, and the caller vouches for the whole store.
        unsafe {
            masked!(from, len, ["vmovdqu8 [{to}], zmm16"], to = in(reg) to, len = inout(reg) len => _, options(nostack),);
        }
    }

    /// Returns how many bytes at the start of `block` are ASCII.
    ///
    /// # Safety
    /// [`Cpu::short_below`] is not 0.
    #[inline(always)]
    pub(in crate::raw) unsafe fn ascii_prefix(block: &[u8; SHORT]) -> usize {
        let len: usize;
        // SAFETY: the CPU has the instructions, and they read `block` alone.
        unsafe {
            asm!(
                "vmovdqu8 zmm16, [{block}]",
                "vpmovb2m k1, zmm16",
                "kmovq {len}, k1",
                "tzcnt {len}, {len}",
                block = in(reg) block,
                len = lateout(reg) len,
                out("k1") _,
                out("zmm16") _,
                options(pure, readonly, nostack),
            );
        }
        len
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
} else {
/// Where there is nothing to choose, the portable code takes the place of the instructions.
mod native {
    use super::Cpu;
    use crate::varint;

    impl Cpu {
        #[inline(always)]
        pub(in crate::raw) fn get() -> Self {
            // A sanitizer cannot see into assembly, so for it the twins run the masked paths.
            Self(Self::WORDS | if cfg!(pack_io_twins) { super::SHORT as u64 + 1 } else { 0 })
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

    pub(in crate::raw) unsafe fn copy_short_loosely(from: *const u8, to: *mut u8, len: usize) {
        // SAFETY: the caller vouches for `SHORT` bytes at `to`.
        unsafe { to.write_bytes(0, super::SHORT) };
        // SAFETY: and for `len` at `from`.
        unsafe { copy_short(from, to, len) };
    }

    pub(in crate::raw) unsafe fn ascii_prefix(block: &[u8; super::SHORT]) -> usize {
        block.iter().take_while(|byte| byte.is_ascii()).count()
    }

    #[inline(always)]
    pub(in crate::raw) unsafe fn is_short_ascii(bytes: &[u8]) -> bool {
        bytes.is_ascii()
    }
}
}}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::varint;

    fn agree<const BITS: u32>(cpu: Cpu) {
        let mut state = 1_u64;
        for round in 0..50_000 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let value = state >> (64 - BITS + round % BITS);
            if value < cpu.words_below() {
                // SAFETY: `value` is below the threshold, which is therefore not 0.
                let (to, from) = unsafe { (to_word::<BITS>(value), from_word::<BITS>(state)) };
                assert_eq!(to, varint::to_word::<BITS>(value), "{value:#x}");
                assert_eq!(from, varint::from_word::<BITS>(state), "{state:#x}");
            }
        }
    }

    #[test]
    fn word_instructions_agree_with_their_portable_twins() {
        agree::<16>(Cpu::get());
        agree::<32>(Cpu::get());
        agree::<64>(Cpu::get());
    }
}
