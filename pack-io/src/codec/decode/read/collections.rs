//! Reading lists, maps, sets and pointers, whose declared sizes are only claims.

use alloc::boxed::Box;
use alloc::vec::Vec;

use core::mem::needs_drop;
use core::ops::Range;

use super::limits::TRUST_PER_BYTE;
use super::{EmptyItemWatch, is_large};
use crate::codec::decode::bridge::{NON_COMPACT_FORMATS, enter};
use crate::codec::decode::{Keyed, Owned, ReadMode};
use crate::codec::format::{Dynamic, Format, Group, LengthOf, Native, Rules};
use crate::codec::raw::list::{List, next_capacity};
use crate::codec::raw::{Facts, ReadResult, Reader, Reads, SMALL_CODE, Shape};
use crate::{Decode, Deserialize, Result};

/// The default `deserialize_many`.
pub(crate) fn deserialize_items<T: Deserialize, D: Decode + ?Sized>(
    decoder: &mut D,
    count: usize,
) -> Result<Vec<T>> {
    enter(decoder, |reader, compact| {
        if NON_COMPACT_FORMATS && !compact {
            reader.items_on_request::<Dynamic, T>(count)
        } else {
            reader.items_on_request::<Native, T>(count)
        }
    })
}

/// Whether a list of `T`s is read as fast as the CPU can find where each ends. One that allocates takes longer anyway.
const fn has_pace<T>(facts: Facts) -> bool {
    let varies = facts.exact().is_none() && facts.min(true) < size_of::<T>() && facts.max() > 4;
    !SMALL_CODE && !needs_drop::<T>() && varies
}

/// Whether a list of `T`s is its bytes, once those have been checked.
const fn has_tags<F: Format, T>(shape: &Shape<T, Reads>) -> bool {
    shape.is_tag() && (F::COMPACT || F::COPIES_PLAIN && shape.is_bool())
}

impl<'a> Reader<'a, '_> {
    /// Checks a claim of `count` elements, each of at least `min` bytes, that take `memory` bytes
    /// in all. Returns whether that memory may be allocated up front.
    #[inline(never)]
    fn examine_claim(&mut self, count: usize, min: usize, memory: usize) -> ReadResult<bool> {
        self.allowed(count as u64)?;
        if count.saturating_mul(min) > self.remaining() {
            self.require(count.saturating_mul(min))?;
        }
        if self.budget.spend(memory) {
            Ok(true)
        } else {
            self.charge(memory, count.saturating_mul(min))
        }
    }

    /// Checks a claim of `count` elements of `size` bytes, at least `min` on the wire, and goes down
    /// a level. Returns whether their memory may be allocated up front.
    #[inline(always)]
    fn open_list(&mut self, size: usize, count: usize, min: usize) -> ReadResult<bool> {
        // The allowance is within `max_alloc`, so it vouches for the count as well.
        let plainly_fine = size > 0
            && count <= (i32::MAX as usize).min(usize::MAX / size.max(min))
            && count * min <= self.remaining()
            && self.budget.spend(count * size);
        let trusted = plainly_fine || {
            core::hint::cold_path();
            self.examine_claim(count, min, count.saturating_mul(size))?
        };
        self.descend()?;
        Ok(trusted)
    }

    /// Reads `count` elements whose claim has been checked.
    #[inline(always)]
    fn fill_list<F: Format, M: ReadMode<'a, T>, T>(
        &mut self,
        count: usize,
        trusted: bool,
    ) -> ReadResult<Box<[T]>> {
        if const { (F::COPIES_PLAIN || M::SHAPE.is_byte()) && M::SHAPE.is_plain() } {
            let bytes = self.bytes(count.saturating_mul(size_of::<T>()))?;
            let mut list = List::new(count, true);
            M::SHAPE.copy_many(bytes, &mut list);
            Ok(list.finish())
        } else if const { has_tags::<F, T>(&M::SHAPE) }
            && count <= self.remaining()
            && let mut tags = List::with_room(count)
            && self.take_tags(&M::SHAPE, &mut tags, count)
        {
            Ok(tags.into())
        } else if const { F::COMPACT && M::SHAPE.integer_count() > 0 } {
            let mut list = List::new(count, trusted);
            self.integer_list(&M::SHAPE, &mut list).map(|()| list.finish())
        } else if const { F::COMPACT && M::SHAPE.is_char() }
            && trusted
            && let Some(chars) = self.take_chars(&M::SHAPE, count)
        {
            Ok(chars)
        } else {
            self.read_each::<F, M, T>(count, trusted)
        }
    }

    #[inline(always)]
    fn read_each<F: Format, M: ReadMode<'a, T>, T>(
        &mut self,
        count: usize,
        trusted: bool,
    ) -> ReadResult<Box<[T]>> {
        let mut list = List::new(count, trusted);
        let mut empties = EmptyItemWatch::new(self, const { M::SHAPE.facts().min(F::COMPACT) });
        let mut pace = self.pace();
        while list.wants_more(self)? {
            if const { is_large::<T>() } {
                self.read_and_keep(M::read::<F>, |item| list.push(item))?;
            } else {
                match M::read::<F>(self) {
                    Ok(item) => list.push(item),
                    Err(fail) => return Err(fail),
                }
            }
            if const { F::COMPACT && has_pace::<T>(M::SHAPE.facts()) } {
                self.keep_pace(&mut pace);
            }
            empties.check(self, list.missing())?;
        }
        Ok(list.finish())
    }

    /// Reads `count` elements.
    #[inline]
    pub(crate) fn items<F: Format, M: ReadMode<'a, T>, T>(
        &mut self,
        count: usize,
    ) -> ReadResult<Box<[T]>> {
        let trusted =
            self.open_list(size_of::<T>(), count, const { M::SHAPE.facts().min(F::COMPACT) })?;
        let items = self.fill_list::<F, M, T>(count, trusted)?;
        self.ascend();
        Ok(items)
    }

    /// Reads a count, then that many elements.
    #[inline(always)]
    pub(crate) fn list<F: Format, M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<Vec<T>> {
        let count = self.head::<F>(LengthOf::Seq)?;
        if count == 0 {
            Ok(Vec::new())
        } else if const { M::SHAPE.facts().is_by_hand() } {
            M::many_by_hand::<F>(self, count)
        } else {
            self.items::<F, M, T>(count).map(Vec::from)
        }
    }

    /// As [`list`](Self::list), over the elements and the capacity of `items`.
    #[inline(always)]
    pub(crate) fn list_in_place<F: Format, T: Deserialize>(
        &mut self,
        items: &mut Vec<T>,
    ) -> ReadResult<()> {
        if const { T::__READS.facts().is_by_hand() } {
            return self.list::<F, Owned, T>().map(|list| *items = list);
        }
        match self.head::<F>(LengthOf::Seq)? {
            0 => items.clear(),
            count => self.items_over::<F, T>(items, count)?,
        }
        Ok(())
    }

    #[inline]
    fn items_over<F: Format, T: Deserialize>(
        &mut self,
        items: &mut Vec<T>,
        count: usize,
    ) -> ReadResult<()> {
        let min = const { T::__READS.facts().min(F::COMPACT) };
        let trusted = self.open_list(size_of::<T>(), count, min)?;
        if const { F::COMPACT && T::__READS.integer_count() > 0 } {
            items.clear();
            if trusted {
                items.reserve_exact(count);
                self.integers_onto(&T::__READS, items, count)?;
            } else {
                *items = self.fill_list::<F, Owned, T>(count, false)?.into();
            }
            self.ascend();
            return Ok(());
        }
        items.truncate(if const { has_tags::<F, T>(&T::__READS) } { 0 } else { count });
        if trusted {
            items.reserve_exact(count - items.len());
        }
        let mut done = 0;
        if const { F::COPIES_PLAIN && T::__READS.is_plain() }
            && let Some(bytes) = self.take(count.saturating_mul(size_of::<T>()))
        {
            items.reserve_exact(count - items.len());
            T::__READS.copy_over(bytes, items);
            done = count;
        }
        if const { has_tags::<F, T>(&T::__READS) }
            && trusted
            && self.take_tags(&T::__READS, items, count)
        {
            done = count;
        }
        let (mut empties, mut pace) = (EmptyItemWatch::new(self, min), self.pace());
        while done < count {
            let has_room = items.len() < items.capacity();
            match items.get_mut(done) {
                Some(item) => self.read_in_place::<F, T>(item)?,
                None if const { !needs_drop::<T>() && !is_large::<T>() } && has_room => {
                    self.read_and_keep(Owned::read::<F>, |item| items.push(item))?;
                }
                None => self.push_anew::<F, T>(items, count)?,
            }
            if const { F::COMPACT && has_pace::<T>(T::__READS.facts()) } {
                self.keep_pace(&mut pace);
            }
            done += 1;
            empties.check(self, count - done)?;
        }
        self.ascend();
        Ok(())
    }

    #[inline(never)]
    fn push_anew<F: Format, T: Deserialize>(
        &mut self,
        items: &mut Vec<T>,
        count: usize,
    ) -> ReadResult<()> {
        if items.len() == items.capacity() {
            items.reserve_exact(next_capacity(items.len(), size_of::<T>(), count) - items.len());
        }
        self.read_and_keep(Owned::read::<F>, |item| items.push(item))
    }

    /// Reads `count` elements through `deserialize_many`, so that the limits hold even if a
    /// hand-written impl overrides it.
    pub(crate) fn prepaid<F: Format, T: Deserialize>(
        &mut self,
        count: usize,
    ) -> ReadResult<Vec<T>> {
        self.open_list(size_of::<T>(), count, 0)?;
        self.budget.prepaid = true;
        let items = self.by_hand::<F, _>(|decoder| T::deserialize_many(decoder, count));
        self.budget.prepaid = false;
        self.ascend();
        items
    }

    /// Reads `count` elements for `deserialize_many`.
    fn items_on_request<F: Format, T: Deserialize>(&mut self, count: usize) -> ReadResult<Vec<T>> {
        if !core::mem::take(&mut self.budget.prepaid) && count > 0 {
            return self.items::<F, Owned, T>(count).map(Vec::from);
        }
        self.require(count.saturating_mul(const { T::__READS.facts().min(F::COMPACT) }))?;
        self.fill_list::<F, Owned, T>(count, false).map(Vec::from)
    }

    /// Reads the `count` entries of a collection that is not a vector. `new` is given the
    /// capacity that may be allocated up front, and `memory` is what all the entries will take.
    #[inline]
    pub(crate) fn gather<C>(
        &mut self,
        count: usize,
        min: usize,
        memory: usize,
        new: impl FnOnce(usize) -> C,
        mut add: impl FnMut(&mut Self, &mut C) -> ReadResult<()>,
    ) -> ReadResult<C> {
        if count == 0 {
            return Ok(new(0));
        }
        let trusted = self.examine_claim(count, min, memory)?;
        self.descend()?;
        let mut collection = new(if trusted { count } else { 0 });
        let mut empties = EmptyItemWatch::new(self, min);
        for missing in (0..count).rev() {
            add(self, &mut collection)?;
            empties.check(self, missing)?;
        }
        self.ascend();
        Ok(collection)
    }

    /// Reads a map.
    pub(crate) fn map<F: Format, M: ReadMode<'a, K> + ReadMode<'a, V>, K, V, C: Keyed<K, V>>(
        &mut self,
    ) -> ReadResult<C> {
        let count = self.head::<F>(LengthOf::Map)?;
        let value_min = const { <M as ReadMode<'a, V>>::SHAPE.facts().min(F::COMPACT) };
        self.entries::<F, M, K, V, C>(count, value_min, <M as ReadMode<'a, V>>::read::<F>)
    }

    /// Reads a set.
    pub(crate) fn set<F: Format, M: ReadMode<'a, K>, K, C: Keyed<K, ()>>(
        &mut self,
    ) -> ReadResult<C> {
        let count = self.head::<F>(LengthOf::Seq)?;
        self.entries::<F, M, K, (), C>(count, 0, |_| Ok(()))
    }

    #[inline]
    fn entries<F: Format, M: ReadMode<'a, K>, K, V, C: Keyed<K, V>>(
        &mut self,
        count: usize,
        value_min: usize,
        read_value: impl Fn(&mut Self) -> ReadResult<V>,
    ) -> ReadResult<C> {
        let min = value_min.saturating_add(const { M::SHAPE.facts().min(F::COMPACT) });
        let mut previous = None;
        self.gather(count, min, C::memory(count), C::with_room, |reader, entries| {
            let is_new = reader.with_stack_for::<(K, V), _>(C::frame(count), |reader| {
                let start = reader.offset();
                let key = M::read::<F>(reader)?;
                if C::SORTED && reader.config.canonical {
                    reader.expect_rising(&mut previous, start)?;
                }
                read_value(reader).map(|value| entries.add(key, value))
            })?;
            if is_new { Ok(()) } else { reader.refuse_if_canonical("two keys are equal") }
        })
    }

    /// In canonical mode, fails unless the bytes since `start` are above those at `previous`.
    #[inline(never)]
    pub(crate) fn expect_rising(
        &mut self,
        previous: &mut Option<Range<usize>>,
        start: usize,
    ) -> ReadResult<()> {
        if !self.config.canonical || !self.rules.is_none_or(Rules::sorts_keys) {
            return Ok(());
        }
        let current = start..self.offset();
        let before = previous.replace(current.clone());
        if before.is_some_and(|before| self.arrived().get(before) >= self.arrived().get(current)) {
            self.refuse_if_canonical("keys are not in strictly rising order")?;
        }
        Ok(())
    }

    /// Runs `read` one level down, for a `T` that goes behind a pointer with `overhead` bytes.
    #[inline]
    pub(crate) fn pointee<T, R>(
        &mut self,
        overhead: usize,
        read: impl FnOnce(&mut Self) -> ReadResult<R>,
    ) -> ReadResult<R> {
        self.pay(size_of::<T>() + overhead)?;
        self.descend()?;
        let value = read(self)?;
        self.ascend();
        Ok(value)
    }

    /// Reads a `T` into a box that has been paid for: straight there if it is plain, and
    /// otherwise by way of the stack.
    pub(crate) fn boxed<F: Format, M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<Box<T>> {
        if const { F::COPIES_PLAIN && M::SHAPE.is_plain() } {
            return self.bytes(size_of::<T>()).map(|bytes| M::SHAPE.copy_boxed(bytes));
        }
        self.read_and_keep(M::read::<F>, Box::new)
    }

    /// Reads an array into a box that has been paid for, so that only one element at a time is
    /// on the stack.
    pub(crate) fn boxed_array<F: Format, M: ReadMode<'a, T>, T, const N: usize>(
        &mut self,
    ) -> ReadResult<Box<[T; N]>> {
        self.group::<F>(Group::Array, N)?;
        let is_backed = size_of::<[T; N]>() / TRUST_PER_BYTE <= self.remaining();
        let items = self.fill_list::<F, M, T>(N, is_backed)?;
        self.valid(items.try_into().ok(), "array")
    }
}
