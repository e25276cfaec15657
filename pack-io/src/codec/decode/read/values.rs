//! Reading a whole value: in each mode, inside an `Option`, as a struct or variant, or converted.

use core::mem::needs_drop;

use super::{frame_for, is_large, late};
use crate::codec::decode::mode::is_piece;
use crate::codec::decode::{Borrowed, Owned, Way, is_wide};
use crate::codec::format::{
    Active, Dynamic, Foreign, Format, Group, Native, Record, Rules, Special, SpecialKind,
};
use crate::codec::raw::{Fail, Reader, Step};
use crate::{Deserialize, DeserializeView, Result, SerialError};

/// Whether a `T` is read in place by one copy over the old value.
const fn is_copied<F: Format, T: Deserialize>() -> bool {
    F::COPIES_PLAIN && T::__READS.is_plain() && size_of::<T>() > 1 && !needs_drop::<T>()
}

impl<'a> Reader<'a, '_> {
    /// Reads a `T`.
    #[inline(always)]
    pub fn owned<F: Format, T: Deserialize>(&mut self) -> Step<T> {
        Owned::read::<F>(self)
    }

    /// Reads a `T` that may borrow. The format has to be a compact one.
    #[inline(always)]
    pub fn view<T: DeserializeView<'a>>(&mut self) -> Step<T> {
        Borrowed::read::<Native>(self)
    }

    /// Reads a `T` for code that has no format parameter.
    #[inline(always)]
    pub(crate) fn in_active_format<W: Way<'a, T>, T>(&mut self) -> Step<T> {
        if is_wide(self.rules) { W::read::<Dynamic>(self) } else { W::read::<Native>(self) }
    }

    /// Reads a `T` over `value`.
    #[inline(always)]
    pub fn reread<F: Format, T: Deserialize>(&mut self, value: &mut T) -> Step<()> {
        if const { F::COPIES_PLAIN && is_piece(&T::__READS) } {
            *value = self.owned::<F, T>()?;
            Ok(())
        } else if const { is_copied::<F, T>() }
            && let Some(bytes) = self.take_if_in_window(size_of::<T>())?
        {
            T::__READS.copy_onto(bytes, value);
            Ok(())
        } else if const { is_large::<T>() } {
            self.holding::<T, ()>(|reader| value.__reread::<F>(reader))
        } else {
            value.__reread::<F>(self)
        }
    }

    /// Returns whether [`reread`](Self::reread) has the stack that it needs for a `T`.
    #[inline(always)]
    pub(crate) fn can_reread<F: Format, T: Deserialize>(&mut self) -> bool {
        !is_large::<T>()
            || (is_copied::<F, T>() && self.pulled().is_none())
            || self.stack_has(frame_for::<T>().saturating_mul(2))
    }

    /// Reads an `Option`.
    #[inline(always)]
    pub(crate) fn option<F: Format, W: Way<'a, T>, T>(&mut self) -> Step<Option<T>> {
        if const { F::COMPACT && W::SHAPE.is_small() } {
            self.take_small_option(&W::SHAPE)
                .map_or_else(|| late(self.late_option::<F, W, T>()), Ok)
        } else {
            self.any_option::<F, W, T>()
        }
    }

    #[cold]
    #[inline(never)]
    fn late_option<F: Format, W: Way<'a, T>, T>(&mut self) -> Step<Option<T>> {
        self.any_option::<F, W, T>()
    }

    #[inline(always)]
    fn any_option<F: Format, W: Way<'a, T>, T>(&mut self) -> Step<Option<T>> {
        if F::rules(self.rules).read_option(self)? {
            W::read::<F>(self).map(Some)
        } else {
            Ok(None)
        }
    }

    /// Reads the start of an array or tuple.
    #[inline(always)]
    pub(crate) fn group<F: Format>(&mut self, group: Group, len: usize) -> Step<()> {
        F::rules(self.rules).read_group(self, group, len)
    }

    /// Reads what stands before the fields of a struct or variant of the type `kind`.
    #[inline(always)]
    pub fn record<F: Format>(&mut self, kind: &'static str, record: Record) -> Step<()> {
        F::rules(self.rules).read_record(self, kind, record)
    }

    /// Reads the variant index of the enum `kind`. A format may have one of `ids` in its place.
    #[inline(always)]
    pub fn variant<F: Format>(&mut self, kind: &'static str, ids: &[(u32, u64)]) -> Step<u64> {
        F::rules(self.rules).read_variant(self, kind, ids)
    }

    /// Fails because the enum `kind` has no variant `index`.
    #[cold]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub fn unknown_variant(&mut self, kind: &'static str, index: u64) -> Fail {
        self.fail(SerialError::UnknownVariant { kind, index })
    }

    /// Reads a `P` and converts it.
    #[inline(always)]
    pub fn converted<P, T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Step<P>,
        convert: impl FnOnce(P) -> Result<T>,
    ) -> Step<T> {
        self.holding::<P, T>(|reader| {
            let start = reader.offset();
            let result = convert(read(reader)?);
            reader.judge(start, result)
        })
    }

    /// Takes the outcome of the user's code for the value that began at `start`. On an error the
    /// reader goes back to that value's first byte, which is where `explain` then points.
    #[inline]
    pub fn judge<T>(&mut self, start: usize, result: Result<T>) -> Step<T> {
        result.map_err(|error| {
            self.rewind(start + 1);
            self.fail(error)
        })
    }

    /// Fails unless there is a `value` of type `kind`.
    #[inline]
    pub(crate) fn valid<T>(&mut self, value: Option<T>, kind: &'static str) -> Step<T> {
        value.ok_or_else(|| self.fail(SerialError::InvalidValue { kind }))
    }

    /// Returns whether only canonical bytes are accepted.
    #[inline]
    pub fn is_canonical(&self) -> bool {
        self.config.canonical
    }

    /// Fails in canonical mode.
    #[inline]
    pub(crate) fn irregular(&mut self, reason: &'static str) -> Step<()> {
        if self.config.canonical {
            Err(self.fail(SerialError::NonCanonical { reason }))
        } else {
            Ok(())
        }
    }

    /// Switches to another format's rules, which may not have the native envelope.
    #[inline(always)]
    pub(crate) fn follow(&mut self, rules: Active) {
        self.rules = rules;
        self.budget.short_body_below = 0;
    }

    /// Fails if the format has no layout for the type `kind`.
    #[inline(always)]
    pub fn admit<F: Format>(&mut self, kind: &'static str) -> Step<()> {
        self.check(F::rules(self.rules).admit(kind))
    }

    /// Returns which form the active format gives third-party types.
    #[inline]
    pub(crate) fn foreign(&self) -> Foreign {
        self.rules.map_or(Foreign::Native, Rules::foreign)
    }

    /// Reads a value in the format's own form for it.
    pub(crate) fn special<F: Format>(&mut self, kind: SpecialKind) -> Step<Option<Special>> {
        F::rules(self.rules).read_special(self, kind)
    }
}
