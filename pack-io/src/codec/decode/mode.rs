//! Lets one piece of code read a container both as an owned value and as a view.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};

use super::Frame;
#[cfg(feature = "batch")]
use crate::codec::batch::read::{Cell, Row};
use crate::codec::format::Format;
use crate::codec::raw::{ReadResult, Reader, Reads, Shape, UserDecoder};
use crate::{Deserialize, DeserializeView};

/// How a `T` is read from input that lives for `'a`: as [`Owned`], or as [`Borrowed`].
#[allow(missing_docs)]
#[diagnostic::on_unimplemented(
    message = "`{T}` cannot be decoded",
    note = "derive `Deserialize` for it, or for a container's rows `Row`"
)]
pub trait ReadMode<'a, T>: Sized {
    const SHAPE: Shape<T, Reads>;

    /// Calls the type's own impl.
    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T>;

    /// Reads a `T`: with one check and one copy, if it is small and its memory is its encoding.
    #[inline(always)]
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        if const { F::COPIES_PLAIN && is_small_copy(&Self::SHAPE) } {
            reader.small_copy::<Self, T>()
        } else if const { Frame::reading(&Self::SHAPE).bytes() > 0 } {
            reader.with_stack(const { Frame::reading(&Self::SHAPE) }, Self::call::<F>)
        } else {
            Self::call::<F>(reader)
        }
    }

    /// Reads the `T` that the user's code has asked for. The optimizer builds a large one in the
    /// room that the caller has for it, where a frame of its own would only add copies.
    #[inline(always)]
    fn read_outermost<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        if const { !cfg!(debug_assertions) && super::is_large::<T>() && Self::SHAPE.held().changed == 0 }
        {
            Self::call::<F>(reader)
        } else {
            Self::read::<F>(reader)
        }
    }

    /// Calls the type's own way to be read from a batch.
    #[cfg(feature = "batch")]
    fn call_row(_: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        Row::mismatch(reader)
    }

    /// Reads a `T` from the native bytes of one column of a batch.
    #[cfg(feature = "batch")]
    fn cell(_: Cell<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        Row::mismatch(reader)
    }

    /// Reads a `T` from the next columns of a batch.
    #[cfg(feature = "batch")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn row(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        if const { super::is_large::<T>() || Frame::reading(&Self::SHAPE).bytes() > 0 } {
            reader.with_stack(const { Frame::in_batch(&Self::SHAPE) }, |reader| {
                Self::call_row(row, reader)
            })
        } else {
            Self::call_row(row, reader)
        }
    }

    /// Calls the type's own way to be read into a box.
    #[cfg(feature = "alloc")]
    fn call_boxed<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<Box<T>> {
        reader.boxed::<F, Self, T>()
    }

    /// Reads `count` values of a hand-written impl, which may have its own way to read many.
    #[cfg(feature = "alloc")]
    fn many_by_hand<F: Format>(reader: &mut Reader<'a, '_>, count: usize) -> ReadResult<Vec<T>> {
        reader.items::<F, Self, T>(count).map(Vec::from)
    }
}

pub(super) const fn is_small_copy<T>(shape: &Shape<T, Reads>) -> bool {
    shape.is_plain() && size_of::<T>() > 1 && size_of::<T>() <= UserDecoder::MAX_STACK_COPY
}

/// Through [`Deserialize`].
#[derive(Debug)]
pub enum Owned {}

impl<'a, T: Deserialize> ReadMode<'a, T> for Owned {
    const SHAPE: Shape<T, Reads> = T::__READS;

    #[inline(always)]
    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        T::__read::<F>(reader)
    }

    #[cfg(feature = "batch")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call_row(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        T::__read_row(row, reader)
    }

    #[cfg(feature = "batch")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cell(cell: Cell<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        cell.owned(reader)
    }

    #[cfg(feature = "alloc")]
    fn call_boxed<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<Box<T>> {
        T::__read_boxed::<F>(reader)
    }

    #[cfg(feature = "alloc")]
    fn many_by_hand<F: Format>(reader: &mut Reader<'a, '_>, count: usize) -> ReadResult<Vec<T>> {
        reader.prepaid::<F, T>(count)
    }
}

/// Through [`DeserializeView`].
#[derive(Debug)]
pub enum Borrowed {}

impl<'a, T: DeserializeView<'a>> ReadMode<'a, T> for Borrowed {
    const SHAPE: Shape<T, Reads> = T::__VIEWS;

    #[inline(always)]
    fn call<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        T::__view::<F>(reader)
    }

    #[cfg(feature = "batch")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call_row(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        T::__view_row(row, reader)
    }

    #[cfg(feature = "batch")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cell(cell: Cell<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        cell.view(reader)
    }

    #[cfg(feature = "alloc")]
    fn call_boxed<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<Box<T>> {
        T::__view_boxed::<F>(reader)
    }
}
