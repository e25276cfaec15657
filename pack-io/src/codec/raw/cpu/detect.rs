//! Finding the tier of an x86-64 CPU, once.

use core::sync::atomic::{AtomicIsize, Ordering};

use super::{SHORT, avx2, avx512};

/// The tier of this CPU. Each has all the instructions of those before it.
///
/// The numbers let one comparison check a length and the tier together, and one bit stand for BMI2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::codec::raw) struct Tier(isize);

impl Tier {
    pub(super) const BASELINE: Self = Self(-2);
    pub(super) const AVX2: Self = Self(-1);
    pub(super) const AVX512: Self = Self(SHORT as isize + 1);

    /// Returns the highest tier that the CPU has and the build allows.
    #[inline(always)]
    pub(in crate::codec::raw) fn get() -> Self {
        match FOUND.load(Ordering::Relaxed) {
            0 => look(),
            found => Self(found),
        }
    }

    /// Returns whether a slice of `len` bytes can be accessed through a mask. If so, `len` is at
    /// most [`SHORT`].
    #[inline(always)]
    pub(in crate::codec::raw) fn can_mask(self, len: usize) -> bool {
        len.cast_signed() < self.0
    }

    #[inline(always)]
    pub(super) fn has_bmi2(self) -> bool {
        self.0 & 1 != 0
    }
}

/// A [`Tier`], or 0 before it has been looked for.
static FOUND: AtomicIsize = AtomicIsize::new(0);

#[cold]
#[inline(never)]
fn look() -> Tier {
    let tier = if !avx2::is_present() {
        Tier::BASELINE
    } else if cfg!(pack_io_cpu = "avx2") || !avx512::is_present() {
        Tier::AVX2
    } else {
        Tier::AVX512
    };
    FOUND.store(tier.0, Ordering::Relaxed);
    tier
}
