//! Lets one piece of code read a container both as an owned value and as a view.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};
use core::mem::needs_drop;

use super::{Pulled, Step, frame_for, is_large};
use crate::codec::format::Format;
use crate::codec::raw::{Reader, Reads, Shape};
use crate::{Deserialize, DeserializeView};

/// A way to read a `T` from input that lives for `'a`.
#[allow(missing_docs)]
#[diagnostic::on_unimplemented(
    message = "`{T}` cannot be decoded",
    note = "derive `Deserialize` for it, or for a container's rows `Row`"
)]
pub trait Way<'a, T>: Sized {
    const SHAPE: Shape<T, Reads>;

    /// Calls the type's own impl.
    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> Step<T>;

    /// Reads a `T`: with one check and one copy, if it is small and its memory is its encoding.
    #[inline(always)]
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> Step<T> {
        if const { F::COPIES_PLAIN && is_piece(&Self::SHAPE) } {
            reader.piece::<Self, T>()
        } else if const { is_large::<T>() } {
            reader.holding::<T, T>(Self::call::<F>)
        } else {
            Self::call::<F>(reader)
        }
    }

    /// Calls the type's own way to be read into a box.
    #[cfg(feature = "alloc")]
    fn call_boxed<F: Format>(reader: &mut Reader<'a, '_>) -> Step<Box<T>> {
        reader.boxed::<F, Self, T>()
    }

    /// Reads `count` values of a hand-written impl, which may have its own way to read many.
    #[cfg(feature = "alloc")]
    fn many_by_hand<F: Format>(reader: &mut Reader<'a, '_>, count: usize) -> Step<Vec<T>> {
        reader.items::<F, Self, T>(count).map(Vec::from)
    }
}

const fn is_piece<T>(shape: &Shape<T, Reads>) -> bool {
    shape.is_plain() && size_of::<T>() > 1 && size_of::<T>() <= Pulled::PIECE
}

/// Whether a `T` is read in place by one copy over the old value.
const fn is_copied<F: Format, T: Deserialize>() -> bool {
    F::COPIES_PLAIN && T::__READS.is_plain() && size_of::<T>() > 1 && !needs_drop::<T>()
}

/// Through [`Deserialize`].
#[derive(Debug)]
pub enum Owned {}

impl<'a, T: Deserialize> Way<'a, T> for Owned {
    const SHAPE: Shape<T, Reads> = T::__READS;

    #[inline(always)]
    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> Step<T> {
        T::__read::<F>(reader)
    }

    #[cfg(feature = "alloc")]
    fn call_boxed<F: Format>(reader: &mut Reader<'a, '_>) -> Step<Box<T>> {
        T::__read_boxed::<F>(reader)
    }

    #[cfg(feature = "alloc")]
    fn many_by_hand<F: Format>(reader: &mut Reader<'a, '_>, count: usize) -> Step<Vec<T>> {
        reader.prepaid::<F, T>(count)
    }
}

/// Through [`DeserializeView`].
#[derive(Debug)]
pub enum Borrowed {}

impl<'a, T: DeserializeView<'a>> Way<'a, T> for Borrowed {
    const SHAPE: Shape<T, Reads> = T::__VIEWS;

    #[inline(always)]
    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> Step<T> {
        T::__view::<F>(reader)
    }

    #[cfg(feature = "alloc")]
    fn call_boxed<F: Format>(reader: &mut Reader<'a, '_>) -> Step<Box<T>> {
        T::__view_boxed::<F>(reader)
    }
}

impl<'a> Reader<'a, '_> {
    /// Reads a `T` that may borrow. The format has to be a compact one.
    #[inline(always)]
    pub fn view<T: DeserializeView<'a>>(&mut self) -> Step<T> {
        Borrowed::read::<crate::codec::format::Native>(self)
    }

    /// Reads a `T`.
    #[inline(always)]
    pub fn owned<F: Format, T: Deserialize>(&mut self) -> Step<T> {
        Owned::read::<F>(self)
    }

    /// Returns whether [`reread`](Self::reread) has the stack that it needs for a `T`.
    #[inline(always)]
    pub(crate) fn can_reread<F: Format, T: Deserialize>(&mut self) -> bool {
        !is_large::<T>()
            || (is_copied::<F, T>() && self.pulled().is_none())
            || self.stack_has(frame_for::<T>().saturating_mul(2))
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
}
