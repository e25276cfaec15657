//! The instructions that differ between CPUs, in three tiers, and the choice among them.
//!
//! | Tier | Has | Adds |
//! |---|---|---|
//! | `baseline` | What every CPU of the target has: SSE2, NEON or plain words | Everything |
//! | `avx2` | AVX2 and a fast BMI2 | Wider kernels for slices of integers, and one instruction to spread a 64-bit varint |
//! | `avx512` | AVX-512 with VBMI2 | Wider kernels still, and masked copies of short strings |
//!
//! The integer kernels take only what they can do exactly as the scalar code would, and stop
//! before anything else: an error, or without AVX-512 a value of nine or ten bytes and the last few of the slice. The
//! scalar code goes on from there, so it alone decides what is refused.

mod baseline;
mod kernels;
#[cfg(test)]
mod tests;
mod vector;

use crate::base::varint;

pub(super) use baseline::{USUAL, copy_short, copy_tiny, copy_usual, starts_ascii};

/// The longest run of bytes that the functions for short runs take.
pub(super) const SHORT: usize = 64;

/// An integer type that is written as a varint.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Integer {
    /// 2, 4 or 8.
    pub(super) size: u8,
    pub(super) signed: bool,
}

impl Integer {
    pub(super) const fn is(self, other: Self) -> bool {
        self.size == other.size && self.signed == other.signed
    }
}

/// How many integers and how many bytes a kernel got through.
pub(super) type Progress = (usize, usize);

/// Calls the instance of `$kernel` for the type `$integer`.
macro_rules! for_type {
    ($integer:expr, $($kernel:ident)::+ $arguments:tt) => {
        match ($integer.size, $integer.signed) {
            (2, false) => $($kernel)::+::<2, false> $arguments,
            (2, true) => $($kernel)::+::<2, true> $arguments,
            (4, false) => $($kernel)::+::<4, false> $arguments,
            (4, true) => $($kernel)::+::<4, true> $arguments,
            (_, false) => $($kernel)::+::<8, false> $arguments,
            (_, true) => $($kernel)::+::<8, true> $arguments,
        }
    };
}
pub(super) use for_type;

// x32 has pointers that do not fill a register, and a soft-float target has no vectors.
cfg_select! {
    all(
        target_arch = "x86_64",
        target_pointer_width = "64",
        target_feature = "sse2",
        feature = "std",
        not(any(miri, pack_io_portable, pack_io_cpu = "baseline")),
    ) => {
        mod avx2;
        mod avx512;
        mod detect;

        pub(super) use detect::Tier;

        /// Expands to `$wide` where tiers are chosen at run time, and otherwise to `$baseline`.
        macro_rules! tiered {
            ($wide:expr $(, $baseline:expr)?) => { $wide };
        }
    }
    _ => {
        /// The baseline, which is the only tier of this build.
        #[derive(Debug, Clone, Copy)]
        pub(super) struct Tier;

        impl Tier {
            #[inline(always)]
            pub(super) fn get() -> Self {
                Self
            }

            #[inline(always)]
            pub(super) fn can_mask(self, _len: usize) -> bool {
                false
            }
        }

        macro_rules! tiered {
            ($wide:expr $(, $baseline:expr)?) => { $($baseline)? };
        }
    }
}
#[cfg(test)]
use tiered;

/// Returns `pointer`, and hides from the compiler how it was made. That would otherwise merge a sum into a
/// later one, or turn a choice between two pointers into a branch between two loads.
#[inline(always)]
pub(super) fn settled(pointer: *const u8) -> *const u8 {
    cfg_select! {
        all(any(target_arch = "x86_64", target_arch = "aarch64"), target_pointer_width = "64", not(miri)) => {
            let mut pointer = pointer;
            // SAFETY: there is no instruction, so the pointer comes back as it was, with its provenance.
            #[allow(clippy::pointers_in_nomem_asm_block)]
            unsafe { core::arch::asm!("/* {0} */", inout(reg) pointer, options(pure, nomem, nostack, preserves_flags)) };
            pointer
        }
        _ => { pointer }
    }
}

/// Returns `number`, in a way that keeps the branch which leads here from becoming a conditional move.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(super) fn anchored(number: usize) -> usize {
    // SAFETY: there is no instruction.
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    unsafe {
        core::arch::asm!("", options(nomem, nostack, preserves_flags))
    };
    number
}

/// Returns the position of the highest bit of `value`, counted from one end of a `u64` or the other.
#[inline(always)]
fn top_from_either_end(value: u32) -> usize {
    let value = u64::from(value | 1);
    cfg_select! {
        all(target_arch = "x86_64", target_pointer_width = "64", not(any(miri, target_feature = "lzcnt"))) => {
            // The compiler would use `bsr`, which on AMD takes as long as the rest of a varint.
            let top: usize;
            // SAFETY: a CPU without `lzcnt` runs its bytes as `bsr`. Neither touches memory, and for a
            // value that is not 0 both give less than 64.
            unsafe {
                core::arch::asm!("lzcnt {0}, {0}", inout(reg) value => top, options(pure, nomem, nostack));
                core::hint::assert_unchecked(top < 64);
            }
            top
        }
        _ => { value.leading_zeros() as usize }
    }
}

/// Encodes a value below 2^`BITS`. The word has up to eight bytes of its varint, whose length is returned too.
#[inline(always)]
pub(super) fn to_word<const BITS: u32>(tier: Tier, value: u64) -> (u64, usize) {
    if BITS <= 16 {
        return varint::to_word_16(value as u16);
    }
    // For this width, BMI2 does not save enough to be worth a second copy of the code at every field.
    if BITS <= 32 {
        return varint::to_word_32(value as u32, top_from_either_end(value as u32));
    }
    tiered!(
        if tier.has_bmi2() {
            // SAFETY: the CPU has the tier.
            return unsafe { avx2::to_word(value) };
        } else {
            core::hint::cold_path();
        },
        _ = tier
    );
    varint::to_word(value)
}

/// Joins the low seven bits of each byte of a little-endian word, which has a varint below 2^`BITS`.
#[inline(always)]
pub(super) fn join_groups<const BITS: u32>(tier: Tier, word: u64) -> u64 {
    tiered!(
        if BITS > 16 {
            /// A call, so that each field has only one short piece of code. No other field waits for it.
            #[cold]
            #[inline(never)]
            fn by_shifts(word: u64) -> u64 {
                varint::join_groups::<64>(word)
            }
            return if tier.has_bmi2() {
                // SAFETY: the CPU has the tier.
                unsafe { avx2::extract(word, !varint::MORE) }
            } else {
                by_shifts(word)
            };
        },
        _ = tier
    );
    varint::join_groups::<BITS>(word)
}

/// Copies `len` bytes, touches no others, and returns whether they are ASCII.
///
/// # Safety
/// `len` is from 1 to [`SHORT`], and as [`core::ptr::copy_nonoverlapping`].
#[inline(always)]
pub(super) unsafe fn copy(from: *const u8, to: *mut u8, len: usize) -> bool {
    tiered!(if Tier::get().can_mask(len) {
        // SAFETY: the CPU has the tier, and the caller vouches for the rest.
        return unsafe { avx512::copy(from, to, len) };
    });
    // SAFETY: the caller's promise.
    unsafe { copy_short::<true>(from, to, len) & varint::MORE == 0 }
}

/// Copies `len` bytes, and may write zeros after them, up to [`SHORT`] bytes in all.
///
/// # Safety
/// [`Tier::can_mask`] allows `len`, `from` is readable for that many bytes, and `to` is writable for
/// `SHORT` others.
#[inline(always)]
pub(super) unsafe fn copy_loosely(from: *const u8, to: *mut u8, len: usize) {
    // An empty run may dangle, and a masked access to an unmapped page is very slow.
    let from = core::hint::select_unpredictable(len == 0, to.cast_const(), from);
    // SAFETY: the CPU has the tier, and the caller vouches for the rest.
    unsafe { tiered!(avx512::copy_loosely(from, to, len), core::ptr::copy(from, to, len)) };
}

/// Returns whether `bytes` are ASCII and number at most [`SHORT`].
#[inline(always)]
pub(super) fn is_ascii(bytes: &[u8]) -> bool {
    let (from, len) = (bytes.as_ptr(), bytes.len());
    // SAFETY: the run is short and readable, and nothing is stored.
    len <= SHORT && unsafe { copy_short::<false>(from, from.cast_mut(), len) } & varint::MORE == 0
}

/// Runs `work`, which is compiled once more for each tier if it is inlined. The results are the same.
/// As arguments of their own, `input` and `output` are known not to overlap, and stay in registers.
#[cfg(any(feature = "batch", feature = "file"))]
#[inline(always)]
pub(crate) fn widely<I, O: ?Sized, R>(
    input: I,
    output: &mut O,
    work: impl FnOnce(I, &mut O) -> R,
) -> R {
    tiered!(match Tier::get() {
        // SAFETY: the CPU has the tier.
        Tier::AVX512 => return unsafe { avx512::run(input, output, work) },
        // SAFETY: as above.
        Tier::AVX2 => return unsafe { avx2::run(input, output, work) },
        _ => {}
    });
    work(input, output)
}

/// As [`Dictionary::find`](super::heads::Dictionary::find), if the CPU can load a piece through a mask.
#[cfg(any(feature = "batch", feature = "file"))]
#[inline(always)]
pub(super) fn find_heads<const WORDS: usize>(
    _dictionary: super::heads::Dictionary<'_, WORDS>,
    _pieces: &[&[u8]],
    _indexes: &mut [u32],
) -> Option<u32> {
    tiered!(if Tier::get() == Tier::AVX512 {
        // SAFETY: the CPU has the tier.
        return Some(unsafe { avx512::find_heads(_dictionary, _pieces, _indexes) });
    });
    None
}

/// Proves that the CPU moves the bits of a word in one quick instruction.
#[cfg(any(feature = "batch", feature = "file"))]
#[derive(Clone, Copy)]
pub(crate) struct BitMover(());

#[cfg(any(feature = "batch", feature = "file"))]
impl BitMover {
    #[inline(always)]
    pub(crate) fn get() -> Option<Self> {
        tiered!(Tier::get().has_bmi2(), false).then_some(Self(()))
    }

    /// Puts the low bits of `word` in the places of `mask`.
    #[inline(always)]
    pub(crate) fn deposit(self, _word: u64, _mask: u64) -> u64 {
        // SAFETY: the CPU has the tier.
        tiered!(unsafe { avx2::deposit(_word, _mask) }, unreachable!())
    }

    /// Undoes that.
    #[inline(always)]
    pub(crate) fn extract(self, _word: u64, _mask: u64) -> u64 {
        // SAFETY: the CPU has the tier.
        tiered!(unsafe { avx2::extract(_word, _mask) }, unreachable!())
    }
}

/// Returns, for each of `numbers`, how many of `others` are lower.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(super) fn count_lower(numbers: &[i32; 32], others: &[i32]) -> [u32; 32] {
    tiered!(if Tier::get() != Tier::BASELINE {
        // SAFETY: the CPU has the tier.
        return unsafe { avx2::count_lower(numbers, others) };
    });
    kernels::count_lower::<vector::Baseline>(numbers, others)
}

/// Asks for the memory a little past `pointer` to be brought into the cache.
#[inline(always)]
pub(crate) fn prefetch_after(pointer: *const u8) {
    let _ahead = pointer.wrapping_add(512);
    // SAFETY: the target has the instruction, which accesses nothing and cannot fault.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(_ahead.cast())
    };
}

/// Returns the value of the varint of the integer at `from`.
///
/// # Safety
/// `from` is readable for `SIZE` bytes.
#[inline(always)]
pub(super) unsafe fn load<const SIZE: usize, const SIGNED: bool>(from: *const u8) -> u64 {
    // SAFETY: the caller's promise.
    let value = unsafe {
        match (SIZE, SIGNED) {
            (2, false) => from.cast::<u16>().read_unaligned().into(),
            (2, true) => from.cast::<i16>().read_unaligned().into(),
            (4, false) => from.cast::<u32>().read_unaligned().into(),
            (4, true) => from.cast::<i32>().read_unaligned().into(),
            _ => from.cast::<i64>().read_unaligned(),
        }
    };
    (if SIGNED { (value << 1) ^ (value >> 63) } else { value }) as u64
}

/// Without masks, fewer integers than this are not worth a call of a kernel.
const WORTH_A_KERNEL: usize = 16;

/// Writes some of the `count` integers at `from` to the `room` bytes at `to`.
///
/// # Safety
/// `from` holds `count` integers of `SIZE` bytes, and `to` is writable for `room` other bytes.
#[inline(always)]
pub(super) unsafe fn encode<const SIZE: usize, const SIGNED: bool>(
    from: *const u8,
    count: usize,
    to: *mut u8,
    room: usize,
) -> Progress {
    // SAFETY: the CPU has the tier, and the caller vouches for the rest.
    unsafe {
        tiered!(match Tier::get() {
            Tier::AVX512 => return avx512::encode::<SIZE, SIGNED>(from, count, to, room),
            Tier::AVX2 if count >= WORTH_A_KERNEL =>
                return avx2::encode::<SIZE, SIGNED>(from, count, to, room),
            _ => {}
        });
        if count < WORTH_A_KERNEL {
            (0, 0)
        } else {
            baseline::encode::<SIZE, SIGNED>(from, count, to, room)
        }
    }
}

/// Reads some of `count` integers from `input` to `to`, and may leave rubbish after them.
///
/// # Safety
/// `to` is writable for `count` integers of `SIZE` bytes.
#[inline(always)]
pub(super) unsafe fn decode<const SIZE: usize, const SIGNED: bool>(
    input: &[u8],
    to: *mut u8,
    count: usize,
) -> Progress {
    // SAFETY: the CPU has the tier, and the caller vouches for the rest.
    unsafe {
        tiered!(match Tier::get() {
            Tier::AVX512 => return avx512::decode::<SIZE, SIGNED>(input, to, count),
            Tier::AVX2 if count >= WORTH_A_KERNEL =>
                return avx2::decode::<SIZE, SIGNED>(input, to, count),
            _ => {}
        });
        if count < WORTH_A_KERNEL {
            (0, 0)
        } else {
            baseline::decode::<SIZE, SIGNED>(input, to, count)
        }
    }
}
