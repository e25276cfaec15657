//! A vector of 64-bit words, and the one that every CPU of the target has.

/// The operations that the kernels are written in. Each works on every word alone.
///
/// # Safety
/// The type is `WORDS` words in memory, for which any bits are valid. Its methods may use
/// instructions that the CPU lacks only if the type is private to the code that checks for them.
pub(super) unsafe trait Vector: Copy {
    /// 2 or 4.
    const WORDS: usize = size_of::<Self>() / 8;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn shl(self, bits: i32) -> Self;
    fn shr(self, bits: i32) -> Self;

    /// Adds 1 to each 32 bits where those of `numbers` are above those of `limits`, as signed numbers.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    fn count_above(self, numbers: Self, limits: Self) -> Self;

    /// Returns a bit for each byte of `block`, set if it is at least `min`, which is at most 128.
    fn at_least(block: &[u8; 64], min: u8) -> u64;

    /// Returns whether any of the first 16 bytes has its top bit set.
    #[inline(always)]
    fn has_top_bit(self) -> bool {
        (self.word(0) | self.word(1)) & crate::base::varint::MORE != 0
    }

    /// Closes the gap in each 32 bits that hold two halves of 14.
    #[inline(always)]
    fn join_halves(self) -> Self {
        self.masked(0x0000_3FFF_0000_3FFF).or(self.shr(2).masked(0x0FFF_C000_0FFF_C000))
    }

    /// Takes the first `WORDS` of `words`.
    #[inline(always)]
    fn from_words(words: [u64; 4]) -> Self {
        // SAFETY: the type is at most four words of any bits.
        unsafe { core::mem::transmute_copy(&words) }
    }

    #[inline(always)]
    fn word(self, index: usize) -> u64 {
        assert!(index < Self::WORDS);
        // SAFETY: the type has that word.
        unsafe { core::ptr::from_ref(&self).cast::<u64>().add(index).read_unaligned() }
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self::from_words([word; 4])
    }

    #[inline(always)]
    fn masked(self, mask: u64) -> Self {
        self.and(Self::splat(mask))
    }
}

/// Implements methods that are one intrinsic each.
#[allow(unused_macros)]
macro_rules! intrinsics {
    ($($name:ident($this:ident $(, $other:ident: $ty:ty)*) = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: $ty)*) -> Self {
            let $this = self.0;
            // SAFETY: the CPU has the instruction, as the impl says, and it touches no memory.
            Self(unsafe { $body })
        }
    )*};
}
#[allow(unused_imports)]
pub(super) use intrinsics;

cfg_select! {
    all(any(target_arch = "x86_64", target_arch = "x86"), target_feature = "sse2", not(pack_io_portable)) => {
        mod sse2;
        pub(super) use sse2::Sse2 as Baseline;
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(any(miri, pack_io_portable))) => {
        mod neon;
        pub(super) use neon::Neon as Baseline;
    }
    _ => {
        mod words;
        pub(super) use words::Words as Baseline;
    }
}
