//! What generated code needs for messages of other versions: keeping unknown fields, and errors of
//! conversions.

use core::fmt::Display;
use core::marker::PhantomData;

#[cfg(feature = "batch")]
use crate::codec::batch::read::Row;
use crate::codec::owner::Owner;
use crate::codec::raw::{ReadResult, Reader};
use crate::codec::unknown::{Kept, Origin};
use crate::{Deserialize, SerialError, UnknownRef};

/// Returns the version that `T` declares, to compare with [`peek_version`](crate::peek_version).
///
/// ```
/// #[derive(pack_io::Deserialize)]
/// #[pack_io(version = 3)]
/// struct Order(u8);
///
/// assert_eq!(pack_io::version_of::<Order>(), Some(3));
/// assert_eq!(pack_io::version_of::<Vec<Order>>(), None);
/// ```
pub const fn version_of<T: Deserialize>() -> Option<u32> {
    T::__VERSION
}

/// Returns the version of a `previous` type. It runs at compile time.
pub const fn previous_version(previous: Option<u32>, own: u32) -> u32 {
    match previous {
        Some(previous) if previous < own => previous,
        Some(_) => {
            panic!("a `previous` type must have a lower version; raise this type's `version`")
        }
        None => panic!("a `previous` type must be derived with `#[pack_io(version = N)]`"),
    }
}

/// The type of an `unknown` field in a view of input that lives for `'a`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot keep the unknown part of a message",
    note = "an `unknown` field, and the field of an `other` variant, is a `pack_io::Unknown` or a `pack_io::UnknownRef`"
)]
pub trait KeepView<'a>: Kept {
    /// Takes the rest of the body.
    fn keep(reader: &mut Reader<'a, '_>, origin: Origin) -> ReadResult<Self>;

    /// Takes the rest of a batch's row.
    #[cfg(feature = "batch")]
    fn keep_row(
        row: &mut Row<'_, '_>,
        reader: &mut Reader<'_, '_>,
        origin: Origin,
    ) -> ReadResult<Self>;
}

/// The type of an `unknown` field in an owned value.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot keep the unknown part of a message in an owned value",
    note = "use `pack_io::Unknown`; a `pack_io::UnknownRef` needs `#[derive(DeserializeView)]`"
)]
pub trait KeepOwned: Kept {
    /// Takes the rest of the body.
    fn keep(reader: &mut Reader<'_, '_>, origin: Origin) -> ReadResult<Self>;

    /// Takes the rest of a batch's row.
    #[cfg(feature = "batch")]
    fn keep_row(
        row: &mut Row<'_, '_>,
        reader: &mut Reader<'_, '_>,
        origin: Origin,
    ) -> ReadResult<Self>;
}

#[cfg(feature = "alloc")]
impl KeepOwned for crate::Unknown {
    #[inline(never)]
    fn keep(reader: &mut Reader<'_, '_>, origin: Origin) -> ReadResult<Self> {
        let len = reader.left();
        reader.pay(size_of::<crate::codec::unknown::Held>())?;
        reader.bytes_to_keep(len).map(|bytes| UnknownRef(Some((origin, bytes))).into())
    }

    #[cfg(feature = "batch")]
    #[inline(never)]
    fn keep_row(
        row: &mut Row<'_, '_>,
        reader: &mut Reader<'_, '_>,
        origin: Origin,
    ) -> ReadResult<Self> {
        let bytes = row.rest(reader)?;
        reader.pay(bytes.len() + size_of::<crate::codec::unknown::Held>())?;
        Ok(UnknownRef(Some((origin, &bytes))).into())
    }
}

#[cfg(feature = "alloc")]
impl<'a> KeepView<'a> for crate::Unknown {
    #[inline]
    fn keep(reader: &mut Reader<'a, '_>, origin: Origin) -> ReadResult<Self> {
        KeepOwned::keep(reader, origin)
    }

    #[cfg(feature = "batch")]
    fn keep_row(
        row: &mut Row<'_, '_>,
        reader: &mut Reader<'_, '_>,
        origin: Origin,
    ) -> ReadResult<Self> {
        KeepOwned::keep_row(row, reader, origin)
    }
}

impl<'a> KeepView<'a> for UnknownRef<'a> {
    #[inline]
    fn keep(reader: &mut Reader<'a, '_>, origin: Origin) -> ReadResult<Self> {
        let len = reader.left();
        reader.borrow(len).map(|bytes| Self(Some((origin, bytes))))
    }

    #[cfg(feature = "batch")]
    fn keep_row(
        row: &mut Row<'_, '_>,
        reader: &mut Reader<'_, '_>,
        origin: Origin,
    ) -> ReadResult<Self> {
        if row.rest(reader)?.is_empty() {
            Ok(Self(Some((origin, &[]))))
        } else {
            Row::mismatch(reader)
        }
    }
}

impl Origin {
    /// For a message of `version` that the type `owner`, of version `reader`, has read up to the end of
    /// the fields that it knows or just past the variant `index`, into its own `variant`.
    #[inline(always)]
    pub const fn new(
        version: u32,
        reader: u32,
        variant: Option<u32>,
        index: Option<u64>,
        owner: Owner,
    ) -> Self {
        Self { version, reader, variant, index, owner }
    }
}

/// Turns a conversion's error into ours: as it is if it is ours, and otherwise by its text.
#[derive(Debug)]
pub struct ErrorOf<E>(PhantomData<E>);

#[allow(missing_docs)]
impl ErrorOf<SerialError> {
    pub fn convert(error: SerialError) -> SerialError {
        error
    }
}

/// Where [`ErrorOf`] falls back to.
#[allow(missing_docs)]
pub trait OrText<E> {
    fn convert(error: E) -> SerialError
    where
        E: Display,
    {
        SerialError::custom(error)
    }
}

impl<E> OrText<E> for ErrorOf<E> {}
