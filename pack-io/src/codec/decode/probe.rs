//! Lets generated code use whichever trait a field's type has.
//!
//! Each probe has inherent items that exist when the preferred trait is implemented. Where they
//! do not, name lookup goes on to a trait with items of the same names. That may be a user's
//! trait, so the probes give a [`Shape`], which it cannot forge, rather than bare facts.

use core::marker::PhantomData;

use super::{Borrowed, ReadMode};
#[cfg(feature = "batch")]
use crate::codec::batch::read::Row;
use crate::codec::format::Format;
use crate::codec::raw::{Cursor, Out, ReadResult, Reader, Reads, Shape};
use crate::{Deserialize, DeserializeView, SerialError, Serialize};

/// Reads a view's field that may borrow.
#[derive(Debug)]
pub struct ViewFirst<T>(PhantomData<T>);

#[allow(missing_docs)]
impl<'a, T: DeserializeView<'a>> ViewFirst<T> {
    pub const SHAPE: Shape<T, Reads> = T::__VIEWS;
    pub const VERSION: Option<u32> = T::__VIEW_VERSION;

    #[inline(always)]
    pub fn read<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        Borrowed::read::<F>(reader)
    }

    #[cfg(feature = "batch")]
    #[inline(always)]
    pub fn row(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        Borrowed::row(row, reader)
    }
}

/// Where [`ViewFirst`] falls back to.
#[allow(missing_docs)]
pub trait OrOwned<T> {
    const SHAPE: Shape<T, Reads>;
    const VERSION: Option<u32>;
    fn read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<T>;

    #[cfg(feature = "batch")]
    fn row<'a>(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T>;
}

impl<T: Deserialize> OrOwned<T> for ViewFirst<T> {
    const SHAPE: Shape<T, Reads> = T::__READS;
    const VERSION: Option<u32> = T::__VERSION;

    #[inline(always)]
    fn read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<T> {
        reader.owned::<F, T>()
    }

    #[cfg(feature = "batch")]
    #[inline(always)]
    fn row<'a>(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        T::__row_field(row, reader)
    }
}

/// Reads a view's field that has nothing to borrow with.
#[derive(Debug)]
pub struct OwnedFirst<T>(PhantomData<T>);

#[allow(missing_docs)]
impl<T: Deserialize> OwnedFirst<T> {
    pub const SHAPE: Shape<T, Reads> = T::__READS;
    pub const VERSION: Option<u32> = T::__VERSION;

    #[inline(always)]
    pub fn read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<T> {
        reader.owned::<F, T>()
    }

    #[cfg(feature = "batch")]
    #[inline(always)]
    pub fn row<'a>(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        T::__row_field(row, reader)
    }
}

/// Where [`OwnedFirst`] falls back to.
#[allow(missing_docs)]
pub trait OrView<'a, T> {
    const SHAPE: Shape<T, Reads>;
    const VERSION: Option<u32>;
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T>;

    #[cfg(feature = "batch")]
    fn row(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T>;
}

impl<'a, T: DeserializeView<'a>> OrView<'a, T> for OwnedFirst<T> {
    const SHAPE: Shape<T, Reads> = T::__VIEWS;
    const VERSION: Option<u32> = T::__VIEW_VERSION;

    #[inline(always)]
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        Borrowed::read::<F>(reader)
    }

    #[cfg(feature = "batch")]
    #[inline(always)]
    fn row(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        Borrowed::row(row, reader)
    }
}

/// Reads what an owned value is converted from, which may borrow until the conversion.
#[derive(Debug)]
pub struct Source<T>(PhantomData<T>);

#[allow(missing_docs)]
impl<T: Deserialize> Source<T> {
    #[inline(always)]
    pub fn read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<T> {
        reader.owned::<F, T>()
    }
}

/// Where [`Source`] falls back to.
#[allow(missing_docs)]
pub trait OrLent<'a, T> {
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T>;
}

impl<'a, T: DeserializeView<'a>> OrLent<'a, T> for Source<T> {
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        reader.admit::<F>("a conversion from a type that borrows")?;
        reader.valid(reader.lendable(), "borrow from a stream")?;
        Borrowed::read::<F>(reader)
    }
}

/// Writes a retired field's default or fill, for canonical mode to compare with.
#[derive(Debug)]
pub struct Retired<T>(PhantomData<T>);

#[allow(missing_docs)]
impl<T: Serialize> Retired<T> {
    pub fn write<'w>(value: &T, out: Cursor<'w>) -> Cursor<'w> {
        out.put(value)
    }
}

/// Where [`Retired`] falls back to: a type with no encoder has no canonical bytes.
#[allow(missing_docs)]
pub trait OrRefuse<T> {
    fn write<'w>(_value: &T, out: Cursor<'w>) -> Cursor<'w> {
        out.fail(SerialError::NonCanonical { reason: "a retired field's type has no `Serialize`" })
    }
}

impl<T> OrRefuse<T> for Retired<T> {}

/// Writes a `whole` field, in a type that need not be one that is written.
#[cfg(feature = "batch")]
#[derive(Debug)]
pub struct Written<T: ?Sized>(PhantomData<T>);

#[cfg(feature = "batch")]
#[allow(missing_docs)]
impl<T: Serialize + ?Sized> Written<T> {
    /// Whether its `Serialize` is hand-written, so that its fields do not say what its bytes are.
    pub const IS_BY_HAND: bool = T::__WRITES.facts().is_by_hand();

    #[inline(always)]
    pub fn put<'w, F: Format>(value: &T, out: Out<'w, F>) -> Out<'w, F> {
        out.put(value)
    }
}

/// Where [`Written`] falls back to.
#[cfg(feature = "batch")]
#[allow(missing_docs)]
pub trait OrUnwritten<T: ?Sized> {
    const IS_BY_HAND: bool = false;

    fn put<'w, F: Format>(_value: &T, out: Out<'w, F>) -> Out<'w, F> {
        out.fail(SerialError::Unsupported {
            kind: "a `whole` value with no `Serialize`",
            format: "a batch",
        })
    }
}

#[cfg(feature = "batch")]
impl<T: ?Sized> OrUnwritten<T> for Written<T> {}

/// Where a generic type falls back to, unless the derive of `Serialize` has given it this constant.
#[cfg(feature = "batch")]
#[allow(missing_docs)]
pub trait OrUnderived {
    const __SERIALIZE_IS_DERIVED: bool = false;
}

#[cfg(feature = "batch")]
impl<T: ?Sized> OrUnderived for T {}
