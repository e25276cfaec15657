//! Reading a whole value: in each mode, inside an `Option`, as a struct or variant, or converted.

use core::mem::needs_drop;

use super::{Frame, from_slow_path};
use crate::codec::decode::mode::is_small_copy;
use crate::codec::decode::{Borrowed, Owned, ReadMode, is_non_compact};
use crate::codec::format::{
    ActiveRules, Dynamic, Foreign, Format, Group, Native, Record, Rules, Special, SpecialKind,
};
use crate::codec::raw::{ReadFailed, ReadResult, Reader};
use crate::{Deserialize, DeserializeView, Result, SerialError};

/// Whether a `T` is read in place by one copy over the old value.
const fn is_copied<F: Format, T: Deserialize>() -> bool {
    F::COPIES_PLAIN && T::__READS.is_plain() && size_of::<T>() > 1 && !needs_drop::<T>()
}

impl<'a> Reader<'a, '_> {
    /// Reads a `T`.
    #[inline(always)]
    pub fn owned<F: Format, T: Deserialize>(&mut self) -> ReadResult<T> {
        Owned::read::<F>(self)
    }

    /// Reads a `T` that may borrow. The format has to be a compact one.
    #[inline(always)]
    pub fn view<T: DeserializeView<'a>>(&mut self) -> ReadResult<T> {
        Borrowed::read::<Native>(self)
    }

    /// Reads a `T` for code that has no format parameter.
    #[inline(always)]
    pub(crate) fn in_active_format<M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<T> {
        if is_non_compact(self.rules) { M::read::<Dynamic>(self) } else { M::read::<Native>(self) }
    }

    /// Reads a `T` over `value`.
    #[inline(always)]
    pub fn read_in_place<F: Format, T: Deserialize>(&mut self, value: &mut T) -> ReadResult<()> {
        if const { F::COPIES_PLAIN && is_small_copy(&T::__READS) } {
            *value = self.owned::<F, T>()?;
            Ok(())
        } else if const { is_copied::<F, T>() }
            && let Some(bytes) = self.take_if_in_window(size_of::<T>())?
        {
            T::__READS.copy_onto(bytes, value);
            Ok(())
        } else if const { Frame::of_history(&T::__READS).bytes() > 0 } {
            let frame = const { Frame::of_history(&T::__READS) };
            self.with_stack(frame, |reader| value.__read_in_place::<F>(reader))
        } else {
            value.__read_in_place::<F>(self)
        }
    }

    /// Reads an `Option`.
    #[inline(always)]
    pub(crate) fn option<F: Format, M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<Option<T>> {
        if const { F::COMPACT && M::SHAPE.is_small() } {
            self.take_small_option(&M::SHAPE)
                .map_or_else(|| from_slow_path(self.option_slow::<F, M, T>()), Ok)
        } else {
            self.any_option::<F, M, T>()
        }
    }

    #[cold]
    #[inline(never)]
    fn option_slow<F: Format, M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<Option<T>> {
        self.take_last_small_option(&M::SHAPE).map_or_else(|| self.any_option::<F, M, T>(), Ok)
    }

    #[inline(always)]
    fn any_option<F: Format, M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<Option<T>> {
        if F::rules(self.rules).read_option(self)? {
            M::read::<F>(self).map(Some)
        } else {
            Ok(None)
        }
    }

    /// Reads the start of an array or tuple.
    #[inline(always)]
    pub(crate) fn group<F: Format>(&mut self, group: Group, len: usize) -> ReadResult<()> {
        F::rules(self.rules).read_group(self, group, len)
    }

    /// Reads what stands before the fields of a struct or variant of the type `kind`.
    #[inline(always)]
    pub fn record<F: Format>(&mut self, kind: &'static str, record: Record) -> ReadResult<()> {
        F::rules(self.rules).read_record(self, kind, record)
    }

    /// Reads the variant index of the enum `kind`. A format may have one of `ids` in its place.
    #[inline(always)]
    pub fn variant<F: Format>(
        &mut self,
        kind: &'static str,
        ids: &[(u32, u64)],
    ) -> ReadResult<u64> {
        F::rules(self.rules).read_variant(self, kind, ids)
    }

    /// Fails because the enum `kind` has no variant `index`.
    #[cold]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub fn unknown_variant(&mut self, kind: &'static str, index: u64) -> ReadFailed {
        self.fail(SerialError::UnknownVariant { kind, index })
    }

    /// Reads a `P` and converts it. That counts as a level if the `T` lies directly inside another.
    #[inline(always)]
    pub fn converted<P, T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> ReadResult<P>,
        convert: impl FnOnce(P) -> Result<T>,
    ) -> ReadResult<T> {
        // The name's address tells one type from another, even if they borrow.
        let (id, outer) = (core::any::type_name::<T>().as_ptr().addr(), self.budget.conversions);
        let (depth_left, start) = (self.budget.depth_left, self.offset());
        self.before_user_code()?;
        if self.budget.conversions.open(id, depth_left) {
            self.descend()?;
        }
        self.with_stack_for::<P, T>(const { Frame::by_hand::<P>() }, |reader| {
            let source = read(reader)?;
            (reader.budget.conversions, reader.budget.depth_left) = (outer, depth_left);
            reader.check_user_result(start, convert(source))
        })
    }

    /// Takes the outcome of the user's code for the value that began at `start`. On an error the
    /// reader goes back to that value's first byte, which is where `explain` then points.
    #[inline]
    pub fn check_user_result<T>(&mut self, start: usize, result: Result<T>) -> ReadResult<T> {
        result.map_err(|error| {
            self.rewind(start + 1);
            self.fail(error)
        })
    }

    /// Fails unless there is a `value` of type `kind`.
    #[inline]
    pub(crate) fn valid<T>(&mut self, value: Option<T>, kind: &'static str) -> ReadResult<T> {
        value.ok_or_else(|| self.fail(SerialError::InvalidValue { kind }))
    }

    /// Returns whether only canonical bytes are accepted.
    #[inline]
    pub fn is_canonical(&self) -> bool {
        self.config.canonical
    }

    /// Fails in canonical mode.
    #[inline]
    pub(crate) fn refuse_if_canonical(&mut self, reason: &'static str) -> ReadResult<()> {
        if self.config.canonical {
            Err(self.fail(SerialError::NonCanonical { reason }))
        } else {
            Ok(())
        }
    }

    /// Switches to another format's rules, which may not have the native envelope.
    #[inline(always)]
    pub(crate) fn use_rules(&mut self, rules: ActiveRules) {
        self.rules = rules;
        self.budget.short_body_below = 0;
    }

    /// Fails if the format has no layout for the type `kind`.
    #[inline(always)]
    pub fn admit<F: Format>(&mut self, kind: &'static str) -> ReadResult<()> {
        self.check(F::rules(self.rules).admit(kind))
    }

    /// Returns which form the active format gives third-party types.
    #[inline]
    pub(crate) fn foreign(&self) -> Foreign {
        self.rules.map_or(Foreign::Native, Rules::foreign)
    }

    /// Reads a value in the format's own form for it.
    pub(crate) fn special<F: Format>(&mut self, kind: SpecialKind) -> ReadResult<Option<Special>> {
        F::rules(self.rules).read_special(self, kind)
    }
}
