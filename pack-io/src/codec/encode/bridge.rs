//! The [`Encode`] trait, and the way between it and the raw cursor in both directions.

use core::marker::PhantomData;

use super::expect_stack;
use crate::codec::format::{Dynamic, Format, Native};
use crate::codec::raw::{Cursor, Out, Target};
use crate::{Result, Serialize};

/// Code that wants a cursor, and is told whether it may use it as [`Native`].
///
/// Users cannot name this type, so they can neither call nor override the method that takes it.
pub struct Entry<'f>(pub(crate) &'f mut dyn for<'w> FnMut(Cursor<'w>, bool) -> Cursor<'w>);

/// Something that bytes can be written to: what a hand-written [`Serialize`] impl is given.
///
/// ```
/// use pack_io::{Encode, Result, Serialize};
///
/// struct Checksum(u8);
///
/// impl Encode for Checksum {
///     fn write_byte(&mut self, byte: u8) -> Result<()> {
///         self.0 ^= byte;
///         Ok(())
///     }
///
///     fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
///         bytes.iter().try_for_each(|byte| self.write_byte(*byte))
///     }
/// }
///
/// let mut sum = Checksum(0);
/// 300u16.serialize(&mut sum)?;
/// assert_eq!(sum.0, 0xAC ^ 0x02);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub trait Encode {
    /// Writes one byte.
    ///
    /// # Errors
    /// If the destination fails.
    fn write_byte(&mut self, byte: u8) -> Result<()>;

    /// Writes `bytes` with no length.
    ///
    /// # Errors
    /// If the destination fails.
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()>;

    /// Hints that `additional` bytes are coming.
    #[inline]
    fn reserve(&mut self, additional: usize) {
        let _ = additional;
    }

    /// Writes a LEB128 varint.
    ///
    /// # Errors
    /// If the destination fails.
    #[inline]
    fn write_varint_u64(&mut self, value: u64) -> Result<()> {
        enter(self, |out, _| out.varint::<64>(value))
    }

    /// Writes a LEB128 varint.
    ///
    /// # Errors
    /// If the destination fails.
    #[inline]
    fn write_varint_u128(&mut self, value: u128) -> Result<()> {
        enter(self, |out, _| out.varint128(value))
    }

    #[doc(hidden)]
    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        let mut sent = Ok(());
        let mut send = |bytes: &[u8]| {
            if sent.is_ok() {
                sent = self.write_bytes(bytes);
            }
        };
        let written = Out::scope(Target::Stream(&mut send), None, |out| entry.0(out, false));
        sent.and(written.map(drop))
    }
}

/// Runs `write` on a cursor that leads to `encoder`.
#[inline(always)]
pub(crate) fn enter<E: Encode + ?Sized>(
    encoder: &mut E,
    mut write: impl for<'w> FnMut(Cursor<'w>, bool) -> Cursor<'w>,
) -> Result<()> {
    encoder.__enter(Entry(&mut write))
}

/// The `serialize` method of every built-in and derived impl.
#[inline]
pub fn serialize<T: Serialize + ?Sized, E: Encode + ?Sized>(
    value: &T,
    encoder: &mut E,
) -> Result<()> {
    enter(
        encoder,
        |out, native| {
            if native { out.recast::<Native>(|out| out.put(value)) } else { out.put(value) }
        },
    )
}

/// The `serialize_slice` method of every built-in and derived impl.
#[inline]
pub(crate) fn serialize_items<T: Serialize, E: Encode + ?Sized>(
    items: &[T],
    encoder: &mut E,
) -> Result<()> {
    enter(encoder, |out, native| {
        if native { out.recast::<Native>(|out| out.items(items)) } else { out.items(items) }
    })
}

/// A cursor, as a hand-written impl sees it.
pub struct OutAsEncode<'w, F> {
    /// Missing only after a panic in the middle of a write.
    cursor: Option<Cursor<'w>>,
    format: PhantomData<F>,
}

impl<'w, F> OutAsEncode<'w, F> {
    #[inline(always)]
    fn take(&mut self) -> Cursor<'w> {
        self.cursor.take().expect("an encoder was used again after it panicked")
    }

    /// An impl may call itself directly, so each of its writes checks the stack.
    #[inline(always)]
    fn expect_stack(&self) -> Result<()> {
        if self.cursor.as_ref().is_some_and(Out::is_shallow) { Ok(()) } else { expect_stack() }
    }
}

impl<F: Format> Encode for OutAsEncode<'_, F> {
    #[inline]
    fn write_byte(&mut self, byte: u8) -> Result<()> {
        self.expect_stack()?;
        self.cursor = Some(self.take().byte(byte));
        Ok(())
    }

    #[inline]
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.expect_stack()?;
        self.cursor = Some(self.take().bytes(bytes));
        Ok(())
    }

    #[inline(always)]
    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        self.expect_stack()?;
        let cursor = entry.0(self.take(), F::NATIVE);
        self.cursor.insert(cursor).error().and_then(Option::take).map_or(Ok(()), Err)
    }
}

impl<'w, F: Format> Out<'w, F> {
    /// Runs hand-written code on this cursor, unless an earlier value has failed.
    #[inline]
    pub fn by_hand(self, write: impl FnOnce(&mut OutAsEncode<'w, F>) -> Result<()>) -> Self {
        self.with_stack(|out| {
            out.recast::<Dynamic>(|cursor| {
                let mut encoder = OutAsEncode { cursor: Some(cursor), format: PhantomData };
                match write(&mut encoder) {
                    Ok(()) => encoder.take(),
                    Err(error) => encoder.take().fail(error),
                }
            })
        })
    }
}
