//! What one value has used of its limits.

use super::stack;
use crate::Config;

/// The memory that may be taken on a claim's word alone, before counting the input.
pub(crate) const ON_TRUST: usize = 256 << 10;
/// The stack that a decoding may take before the system is asked how much there is.
pub(crate) const UNASKED: usize = kibibytes(16);
/// Where no stack's bounds are known, a step larger than this is taken for a switch of stacks.
const SWITCH: usize = kibibytes(1024);

pub(crate) const fn kibibytes(count: u32) -> usize {
    crate::base::config::capped(count << 10)
}

/// The counters of one value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    /// Memory that may be taken with no further thought: it is within `max_memory`, within
    /// `max_alloc`, and on trust. So one comparison checks all three.
    pub(crate) allowance: usize,
    /// The memory taken so far, plus the allowance.
    pub(crate) granted: usize,
    pub(crate) depth_left: usize,
    pub(crate) stack: StackGuard,
    pub(crate) conversions: Conversions,
    pub(crate) empty_items: usize,
    /// What a batch may still take for its columns before that counts against `max_memory`.
    #[cfg(any(feature = "batch", feature = "file"))]
    pub(crate) free_work: u64,
    /// While this is set there is no allowance, so that each allocation is counted here.
    #[cfg(feature = "columnar")]
    pub(crate) allocations: Option<u32>,
    /// A versioned body with a length below this needs no closer look.
    pub(crate) short_body_below: u8,
    /// Whether the collection that is about to be read has been charged for already.
    pub(crate) prepaid: bool,
}

impl Budget {
    #[inline(always)]
    pub(crate) fn new(config: &Config) -> Self {
        let allowance = ON_TRUST.min(config.max_alloc).min(config.max_memory);
        Self {
            allowance,
            granted: allowance,
            depth_left: config.max_depth,
            stack: StackGuard::new(config),
            conversions: Conversions::default(),
            empty_items: 0,
            #[cfg(any(feature = "batch", feature = "file"))]
            free_work: 0,
            #[cfg(feature = "columnar")]
            allocations: None,
            short_body_below: if config.canonical { 0 } else { config.max_alloc.min(0x80) as u8 },
            prepaid: false,
        }
    }

    /// Returns the memory taken so far.
    #[inline]
    pub(crate) fn spent(&self) -> usize {
        self.granted - self.allowance
    }

    /// Takes `bytes` from the allowance, if it has them.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn spend(&mut self, bytes: usize) -> bool {
        self.allowance.checked_sub(bytes).map(|left| self.allowance = left).is_some()
    }
}

/// Finds a type that reaches itself through conversions alone, with no pointer or collection that
/// counts as a level. It remembers one of the open conversions, as Brent's search for a cycle does.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Conversions {
    open: usize,
    /// The remembered type, and the levels that were left inside it.
    remembered: (usize, usize),
}

impl Conversions {
    /// Opens a conversion to the type that `id` stands for. Returns whether it counts as a level.
    #[inline(always)]
    pub(crate) fn open(&mut self, id: usize, depth_left: usize) -> bool {
        let is_cycle = self.remembered == (id, depth_left);
        self.open += 1;
        if is_cycle || self.remembered.1 != depth_left || self.open.is_power_of_two() {
            self.remembered = (id, depth_left.wrapping_sub(is_cycle.into()));
        }
        is_cycle
    }
}

#[inline(always)]
pub(crate) fn unasked(config: &Config) -> usize {
    config.max_stack.map_or(UNASKED, |max_stack| max_stack.min(UNASKED))
}

/// Where one outermost call began on the stack.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StackGuard {
    /// That place less [`unasked`], wrapping. Above this, no closer look is needed.
    pub(crate) floor: usize,
    /// Whether hand-written code has run yet.
    pub(crate) ran_user_code: bool,
    /// The most stack that the open hand-written code has taken in one step, if that was much.
    pub(crate) widest_step: u32,
}

impl StackGuard {
    /// Measures from the caller's frame.
    #[inline(always)]
    pub(crate) fn new(config: &Config) -> Self {
        let floor = stack::pointer().wrapping_sub(unasked(config));
        Self { floor, ran_user_code: false, widest_step: 0 }
    }

    #[inline(always)]
    pub(crate) fn plainly_has(self, bytes: usize) -> bool {
        let above = stack::pointer().wrapping_sub(self.floor).cast_signed();
        isize::try_from(bytes).is_ok_and(|bytes| above >= bytes)
    }

    /// Notes a long step of the stack pointer. If it led to another stack, the origin moves along.
    #[cold]
    #[inline(never)]
    pub(crate) fn follow(&mut self, from: usize, to: usize) {
        let thread = stack::of_thread();
        let has_switched = match (thread.contains(&from), thread.contains(&to)) {
            (false, false) => from.abs_diff(to) > SWITCH,
            (was_on_it, is_on_it) => was_on_it != is_on_it,
        };
        if has_switched {
            self.floor = self.floor.wrapping_add(to.wrapping_sub(from));
        } else {
            let step = u32::try_from(from.saturating_sub(to)).unwrap_or(u32::MAX);
            self.widest_step = self.widest_step.max(step);
        }
    }
}
