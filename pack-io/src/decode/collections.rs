//! Reading collections and pointers, whose declared sizes are only claims.

use alloc::vec::Vec;
use core::ops::Range;

use super::budget::SMALL;
use super::source::{TAGGED_FORMATS, enter};
use super::{Owned, Step, Way};
use crate::format::{Dynamic, Format, Head, Native};
use crate::raw::lanes::WORTHWHILE;
use crate::raw::{Reader, push_with};
use crate::{Decode, Deserialize, Result};

/// Makes room for more of `count` elements, in proportion to those that have arrived.
#[cold]
#[inline(never)]
fn grown<T>(mut items: Vec<T>, count: usize) -> Vec<T> {
    let step = items.len().max(SMALL / size_of::<T>().max(1)).max(1);
    items.reserve_exact(step.min(count - items.len()));
    items
}

/// The default `deserialize_many`.
pub(crate) fn deserialize_items<T: Deserialize, D: Decode + ?Sized>(
    decoder: &mut D,
    count: usize,
) -> Result<Vec<T>> {
    enter(decoder, |reader, compact| {
        if TAGGED_FORMATS && !compact {
            reader.items_on_request::<Dynamic, T>(count)
        } else {
            reader.items_on_request::<Native, T>(count)
        }
    })
}

impl<'a> Reader<'a, '_> {
    /// Checks a claim of `count` elements, each of at least `min` bytes, that take `memory` bytes
    /// in all. Returns whether that memory may be allocated up front.
    #[inline(always)]
    fn claim(&mut self, count: usize, min: usize, memory: usize) -> Step<bool> {
        // The allowance is within `max_alloc`, so this vouches for any count up to `memory`.
        if count.saturating_mul(min) <= self.remaining()
            && count <= memory
            && self.budget.spend(memory)
        {
            Ok(true)
        } else {
            self.examine_claim(count, min, memory)
        }
    }

    #[cold]
    #[inline(never)]
    fn examine_claim(&mut self, count: usize, min: usize, memory: usize) -> Step<bool> {
        self.allowed(count as u64)?;
        self.demand(count.saturating_mul(min))?;
        self.charge(memory)
    }

    /// Checks a claim of `count` elements of type `T` and goes down a level. Returns the capacity
    /// that may be allocated up front.
    #[inline(always)]
    fn open_list<T>(&mut self, count: usize, min: usize) -> Step<usize> {
        let trusted = self.claim(count, min, count.saturating_mul(size_of::<T>()))?;
        self.descend::<T>()?;
        Ok(if trusted { count } else { 0 })
    }

    /// Calls `read` with each index in `indexes`, and counts the elements that take no bytes.
    #[inline(always)]
    fn each(
        &mut self,
        indexes: Range<usize>,
        min: usize,
        mut read: impl FnMut(&mut Self, usize) -> Step<()>,
    ) -> Step<()> {
        let (count, mut watching) = (indexes.end, min == 0);
        for index in indexes {
            let before = if watching { self.position() } else { 0 };
            read(self, index)?;
            // The rest will find the same input and take none of it either.
            if watching && self.position() == before {
                self.count_empty(count - index)?;
                watching = false;
            }
        }
        Ok(())
    }

    /// Appends one of `count` elements.
    #[inline(always)]
    fn push<F: Format, W: Way<'a, T>, T>(&mut self, items: &mut Vec<T>, count: usize) -> Step<()> {
        if items.len() == items.capacity() {
            *items = grown(core::mem::take(items), count);
        }
        push_with(items, || W::read::<F>(self))
    }

    /// Reads `count` elements whose claim has been checked, into the empty `items`.
    #[inline(always)]
    fn fill_list<F: Format, W: Way<'a, T>, T>(
        &mut self,
        items: &mut Vec<T>,
        count: usize,
    ) -> Step<()> {
        if const { F::COMPACT && W::SHAPE.is_plain() } {
            let Some(bytes) = self.take(count.saturating_mul(size_of::<T>())) else {
                return self.pull_list::<F, W, T>(count).map(|pulled| *items = pulled);
            };
            if items.capacity() < count {
                *items = Vec::with_capacity(count);
            }
            W::SHAPE.copy_many(bytes, items);
            return Ok(());
        }
        if const { F::COMPACT && W::SHAPE.has_lane() } && count >= 2 * WORTHWHILE {
            let empty = core::mem::take(items);
            return self.many_integers::<F, W, T>(empty, count).map(|read| *items = read);
        }
        let min = const { W::SHAPE.facts().min(F::COMPACT) };
        self.each(0..count, min, |reader, _| reader.push::<F, W, T>(items, count))
    }

    /// Takes turns between the vector code and a few steps past whatever stopped it.
    #[inline(never)]
    fn many_integers<F: Format, W: Way<'a, T>, T>(
        &mut self,
        mut items: Vec<T>,
        count: usize,
    ) -> Step<Vec<T>> {
        while items.len() < count {
            self.take_lanes(&W::SHAPE, &mut items, count);
            for _ in 0..WORTHWHILE.min(count - items.len()) {
                self.push::<F, W, T>(&mut items, count)?;
            }
        }
        Ok(items)
    }

    /// Reads plain elements that are not in the window.
    #[cold]
    #[inline(never)]
    fn pull_list<F: Format, W: Way<'a, T>, T>(&mut self, count: usize) -> Step<Vec<T>> {
        let mut items = Vec::new();
        self.each(0..count, 1, |reader, _| reader.push::<F, W, T>(&mut items, count))?;
        Ok(items)
    }

    /// Reads `count` elements.
    #[inline(always)]
    pub(super) fn items<F: Format, W: Way<'a, T>, T>(&mut self, count: usize) -> Step<Vec<T>> {
        let min = const { W::SHAPE.facts().min(F::COMPACT) };
        let mut items = Vec::with_capacity(self.open_list::<T>(count, min)?);
        self.fill_list::<F, W, T>(&mut items, count)?;
        self.ascend();
        Ok(items)
    }

    /// Reads a count, then that many elements.
    #[inline]
    pub(crate) fn list<F: Format, W: Way<'a, T>, T>(&mut self) -> Step<Vec<T>> {
        let count = self.head::<F>(Head::Seq)?;
        if count == 0 {
            Ok(Vec::new())
        } else if const { W::SHAPE.facts().is_by_hand() } {
            W::many_by_hand::<F>(self, count)
        } else {
            self.items::<F, W, T>(count)
        }
    }

    /// As [`list`](Self::list), over the elements and the capacity of `items`.
    #[inline]
    pub(crate) fn relist<F: Format, T: Deserialize>(&mut self, items: &mut Vec<T>) -> Step<()> {
        if const { T::__READS.facts().is_by_hand() } {
            return self.list::<F, Owned, T>().map(|list| *items = list);
        }
        let count = self.head::<F>(Head::Seq)?;
        items.truncate(count);
        if count == 0 {
            return Ok(());
        }
        let min = const { T::__READS.facts().min(F::COMPACT) };
        let capacity = self.open_list::<T>(count, min)?;
        if capacity > items.capacity() {
            items.reserve_exact(capacity - items.len());
        }
        if const { core::mem::needs_drop::<T>() } {
            self.each(0..count, min, |reader, index| match items.get_mut(index) {
                Some(item) => reader.reread::<F, T>(item),
                None => reader.push_anew::<F, T>(items, count),
            })?;
        } else {
            items.clear();
            self.fill_list::<F, Owned, T>(items, count)?;
        }
        self.ascend();
        Ok(())
    }

    #[inline(never)]
    fn push_anew<F: Format, T: Deserialize>(
        &mut self,
        items: &mut Vec<T>,
        count: usize,
    ) -> Step<()> {
        self.push::<F, Owned, T>(items, count)
    }

    /// Reads `count` elements through `deserialize_many`, so that the limits hold even if a
    /// hand-written impl overrides it.
    pub(super) fn prepaid<F: Format, T: Deserialize>(&mut self, count: usize) -> Step<Vec<T>> {
        self.open_list::<T>(count, 0)?;
        self.budget.prepaid = true;
        let items = self.by_hand::<F, _>(|decoder| T::deserialize_many(decoder, count));
        self.budget.prepaid = false;
        self.ascend();
        items
    }

    /// Reads `count` elements for `deserialize_many`.
    fn items_on_request<F: Format, T: Deserialize>(&mut self, count: usize) -> Step<Vec<T>> {
        let unpaid = !core::mem::take(&mut self.budget.prepaid) && count > 0;
        let min = const { T::__READS.facts().min(F::COMPACT) };
        let mut items = Vec::new();
        if unpaid {
            items.reserve_exact(self.open_list::<T>(count, min)?);
        } else {
            self.demand(count.saturating_mul(min))?;
        }
        self.fill_list::<F, Owned, T>(&mut items, count)?;
        if unpaid {
            self.ascend();
        }
        Ok(items)
    }

    /// Reads the `count` entries of a collection that is not a vector. `new` is given the
    /// capacity that may be allocated up front, and `memory` is what all the entries will take.
    #[inline]
    pub(crate) fn gather<E, C>(
        &mut self,
        count: usize,
        min: usize,
        memory: usize,
        new: impl FnOnce(usize) -> C,
        mut add: impl FnMut(&mut Self, &mut C) -> Step<()>,
    ) -> Step<C> {
        if count == 0 {
            return Ok(new(0));
        }
        let trusted = self.claim(count, min, memory)?;
        self.descend::<E>()?;
        let mut collection = new(if trusted { count } else { 0 });
        self.each(0..count, min, |reader, _| add(reader, &mut collection))?;
        self.ascend();
        Ok(collection)
    }

    /// Runs `read` one level down, for a `T` that goes behind a pointer with `overhead` bytes.
    #[inline]
    pub(crate) fn pointee<T, R>(
        &mut self,
        overhead: usize,
        read: impl FnOnce(&mut Self) -> Step<R>,
    ) -> Step<R> {
        self.pay(size_of::<T>() + overhead)?;
        self.descend::<T>()?;
        let value = read(self)?;
        self.ascend();
        Ok(value)
    }
}
