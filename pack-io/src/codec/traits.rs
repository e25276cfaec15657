//! The traits that a type implements.
//!
//! Each has a public method, which is all that a hand-written impl needs, and hidden ones, which
//! built-in and derived impls fill in to run on the raw cursors. Each side is defined by the
//! other where it is not given, so the two kinds of impl nest freely.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};

#[cfg(feature = "batch")]
use crate::codec::batch::read::Row;
use crate::codec::format::Format;
use crate::codec::raw::{Out, ReadResult, Reader, Reads, Run, Shape, Writes};
use crate::{Decode, Decoder, Encode, Result};

/// A type that can be encoded. Usually derived.
///
/// ```
/// use pack_io::{Encode, Result, Serialize};
///
/// struct Millis(std::time::Duration);
///
/// impl Serialize for Millis {
///     fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
///         self.0.as_millis().serialize(encoder)
///     }
/// }
///
/// assert_eq!(pack_io::encode(&Millis(std::time::Duration::from_secs(1)))?, [0xE8, 0x07]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "derive `pack_io::Serialize` for it, or give the field `#[pack_io(with = \"module\")]`; a field that is not to be stored takes `#[pack_io(skip)]`, and an `Unknown` takes `#[pack_io(unknown)]`",
    note = "for a type of bytes, chrono, glam, heapless, indexmap, jiff, rust_decimal, smallvec, time, ulid, url or uuid, turn on pack-io's feature of that name",
    note = "for any other serde type, turn on the feature `serde` and add `#[pack_io(with = \"pack_io::serde::compat\")]`; for `serde_json::Value`, the feature `serde_json` and `pack_io::serde::json`"
)]
pub trait Serialize {
    /// Writes the value.
    ///
    /// # Errors
    /// If the encoder fails or the value has no encoding.
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()>;

    /// Writes the elements of `slice` with no count. An override must give the same bytes.
    ///
    /// # Errors
    /// As [`serialize`](Self::serialize).
    #[inline]
    fn serialize_slice<E: Encode + ?Sized>(slice: &[Self], encoder: &mut E) -> Result<()>
    where
        Self: Sized,
    {
        if const { Self::__WRITES.facts().is_by_hand() } {
            slice.iter().try_for_each(|item| item.serialize(encoder))
        } else {
            crate::codec::encode::serialize_items(slice, encoder)
        }
    }

    #[doc(hidden)]
    const __WRITES: Shape<Self, Writes> = Shape::BY_HAND;

    /// Whether values are known to be equal exactly when their bytes are.
    #[doc(hidden)]
    const __EQUAL_BYTES: bool = false;

    /// What generated code calls for a field. Since no function's bound is involved, a missing impl
    /// gives the same error at each use, and the compiler shows it once.
    #[doc(hidden)]
    #[inline(always)]
    fn __write_field<'w, F: Format>(&self, run: Run<'w, F>) -> Run<'w, F> {
        run.put(self)
    }

    /// Returns the string that the value is written as, if values also compare as their strings do.
    #[doc(hidden)]
    #[inline(always)]
    fn __as_text(&self) -> Option<&str> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn __write<'w, F: Format>(&self, out: Out<'w, F>) -> Out<'w, F> {
        out.by_hand(|encoder| self.serialize(encoder))
    }
}

/// A type that can be decoded and owns its data. Usually derived.
///
/// A hand-written impl that recurses should do so through `Box<Self>`, `Vec<Self>` or another
/// built-in container, since those are where [`max_depth`](crate::Config::max_depth) is counted.
///
/// ```
/// use pack_io::{Decode, Deserialize, Result, SerialError};
///
/// #[derive(Debug, PartialEq)]
/// struct Percent(u8);
///
/// impl Deserialize for Percent {
///     fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
///         match u8::deserialize(decoder)? {
///             value @ 0..=100 => Ok(Percent(value)),
///             _ => Err(SerialError::InvalidValue { kind: "Percent" }),
///         }
///     }
/// }
///
/// assert_eq!(pack_io::decode(&[42]), Ok(Percent(42)));
/// assert!(pack_io::decode::<Percent>(&[101]).is_err());
/// ```
#[diagnostic::on_unimplemented(
    note = "derive `pack_io::Deserialize` for it, or give the field `#[pack_io(with = \"module\")]`; a field that is not to be stored takes `#[pack_io(skip)]`, and an `Unknown` takes `#[pack_io(unknown)]`",
    note = "for a type of bytes, chrono, glam, heapless, indexmap, jiff, rust_decimal, smallvec, time, ulid, url or uuid, turn on pack-io's feature of that name",
    note = "for any other serde type, turn on the feature `serde` and add `#[pack_io(with = \"pack_io::serde::compat\")]`; for `serde_json::Value`, the feature `serde_json` and `pack_io::serde::json`",
    note = "a type that borrows from the input derives `pack_io::DeserializeView` instead"
)]
pub trait Deserialize: Sized {
    /// Reads a value.
    ///
    /// # Errors
    /// If the input is malformed, cut short or past a limit.
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self>;

    /// Reads `count` values that follow one another. `count` may be a false claim, so an
    /// override must not allocate for it up front.
    ///
    /// # Errors
    /// As [`deserialize`](Self::deserialize).
    #[cfg(feature = "alloc")]
    fn deserialize_many<D: Decode + ?Sized>(decoder: &mut D, count: usize) -> Result<Vec<Self>> {
        crate::codec::decode::deserialize_items(decoder, count)
    }

    #[doc(hidden)]
    const __READS: Shape<Self, Reads> = Shape::BY_HAND;

    #[doc(hidden)]
    const __VERSION: Option<u32> = None;

    #[doc(hidden)]
    #[inline]
    fn __read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Self> {
        reader.by_hand::<F, _>(|decoder| Self::deserialize(decoder))
    }

    /// What generated code calls for a field, as with `Serialize::__write_field`.
    #[doc(hidden)]
    #[inline(always)]
    fn __read_field<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Self> {
        reader.owned::<F, Self>()
    }

    #[doc(hidden)]
    #[inline(always)]
    fn __read_field_in_place<F: Format>(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        reader.read_in_place::<F, Self>(self)
    }

    /// Reads a value from the next columns of a batch.
    #[cfg(feature = "batch")]
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __read_row<'a>(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<Self> {
        row.any::<crate::codec::decode::Owned, Self>(reader)
    }

    /// What generated code calls for a field of a batch's row.
    #[cfg(feature = "batch")]
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __row_field<'a>(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<Self> {
        <crate::codec::decode::Owned as crate::codec::decode::ReadMode<'a, Self>>::row(row, reader)
    }

    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    fn __read_boxed<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Box<Self>> {
        reader.boxed::<F, crate::codec::decode::Owned, Self>()
    }

    #[doc(hidden)]
    #[inline(always)]
    fn __read_in_place<F: Format>(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<()> {
        reader.replace(self, Self::__read_field::<F>)
    }
}

/// A type that can be decoded while borrowing strings and bytes from the input. Usually derived.
///
/// ```
/// #[derive(pack_io::DeserializeView)]
/// struct Line<'a> {
///     status: u16,
///     path: &'a str,
/// }
///
/// let bytes = pack_io::encode(&(404u16, "/lost"))?;
/// let line: Line = pack_io::decode_view(&bytes)?;
/// assert_eq!((line.status, line.path), (404, "/lost"));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[diagnostic::on_unimplemented(note = "derive `pack_io::DeserializeView` for it")]
pub trait DeserializeView<'a>: Sized {
    /// Reads a value that may borrow from the decoder's input.
    ///
    /// # Errors
    /// If the input is malformed, cut short or past a limit.
    fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self>;

    #[doc(hidden)]
    const __VIEWS: Shape<Self, Reads> = Shape::BY_HAND;

    #[doc(hidden)]
    const __VIEW_VERSION: Option<u32> = None;

    #[doc(hidden)]
    #[inline]
    fn __view<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<Self> {
        reader.view_by_hand(Self::deserialize_view)
    }

    #[cfg(feature = "batch")]
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __view_row(row: &mut Row<'_, 'a>, reader: &mut Reader<'a, '_>) -> ReadResult<Self> {
        row.any::<crate::codec::decode::Borrowed, Self>(reader)
    }

    #[cfg(feature = "alloc")]
    #[doc(hidden)]
    fn __view_boxed<F: Format>(reader: &mut Reader<'a, '_>) -> ReadResult<Box<Self>> {
        reader.boxed::<F, crate::codec::decode::Borrowed, Self>()
    }
}
