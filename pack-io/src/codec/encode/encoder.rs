//! Encoding into a `Vec<u8>`.

use alloc::{boxed::Box, vec::Vec};

use super::{Encode, Entry};
use crate::base::cold_option::ColdOption;
use crate::codec::format::{ActiveRules, Format, Native};
use crate::codec::raw::{Out, Target};
use crate::{Result, Serialize};

/// Encodes `value` into a new vector.
///
/// # Errors
/// If the value has no encoding, such as a time before 1970, or a hand-written impl fails.
///
/// ```
/// assert_eq!(pack_io::encode(&(300u16, "hi"))?, [0xAC, 0x02, 0x02, b'h', b'i']);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[inline]
pub fn encode<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    collect::<Native>(None, &value)
}

/// A value to write, whatever its type.
pub(crate) trait Emit<F> {
    fn emit<'w>(&self, out: Out<'w, F>) -> Out<'w, F>;
}

impl<F: Format, T: Serialize + ?Sized> Emit<F> for &T {
    fn emit<'w>(&self, out: Out<'w, F>) -> Out<'w, F> {
        out.put::<T>(self)
    }
}

/// Returns the bytes of `value`.
#[inline(always)]
pub(crate) fn collect<F: Format>(rules: ActiveRules, value: &dyn Emit<F>) -> Result<Vec<u8>> {
    /// One copy for all types. Few bytes come back in registers, since the caller would stall on
    /// loading a vector that has just been stored. Anything else is left in `other`.
    #[inline(never)]
    fn outlined<F: Format>(
        rules: ActiveRules,
        value: &dyn Emit<F>,
        other: &mut Option<Result<Vec<u8>>>,
    ) -> Option<Box<[u8]>> {
        let mut bytes = Vec::new();
        match Out::collect(&mut bytes, rules, |out| value.emit(out)) {
            Ok(Some(few)) => return Some(few),
            Ok(None) => *other = Some(Ok(bytes)),
            Err(error) => *other = Some(Err(error)),
        }
        None
    }
    let mut other = ColdOption::none();
    match outlined(rules, value, &mut other) {
        Some(few) => Ok(few.into()),
        None => other.take().unwrap_or(Ok(Vec::new())),
    }
}

/// Cuts a vector back to `len` when dropped.
struct Rollback<'a> {
    bytes: &'a mut Vec<u8>,
    len: usize,
}

impl Drop for Rollback<'_> {
    fn drop(&mut self) {
        self.bytes.truncate(self.len);
    }
}

/// Appends what `write` writes, or nothing if it fails or panics.
#[inline(always)]
pub(crate) fn append<F: Format>(
    bytes: &mut Vec<u8>,
    rules: ActiveRules,
    write: impl for<'w> FnOnce(Out<'w, F>) -> Out<'w, F>,
) -> Result<()> {
    let rollback = Rollback { len: bytes.len(), bytes };
    Out::scope(Target::Buffer(rollback.bytes), rules, write)?;
    core::mem::forget(rollback);
    Ok(())
}

/// Encodes values one after another into a buffer that can be reused.
///
/// ```
/// let mut encoder = pack_io::Encoder::new();
/// encoder.write(&1u8)?;
/// encoder.write("a")?;
/// assert_eq!(encoder.as_bytes(), [1, 1, b'a']);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[derive(Debug, Default)]
pub struct Encoder {
    bytes: Vec<u8>,
}

impl Encoder {
    /// Makes an empty encoder.
    #[inline]
    pub const fn new() -> Self {
        Self { bytes: Vec::new() }
    }

    /// Makes an empty encoder with room for `capacity` bytes. It is fastest with 128 bytes to
    /// spare.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        Self { bytes: Vec::with_capacity(capacity) }
    }

    /// Makes an encoder that appends to `buffer`.
    #[inline]
    pub const fn into_buffer(buffer: Vec<u8>) -> Self {
        Self { bytes: buffer }
    }

    /// Appends `value`.
    ///
    /// # Errors
    /// As [`encode`]. No part of the value is left in the buffer.
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        append::<Native>(&mut self.bytes, None, |out| out.put(value))
    }

    /// Appends the bytes of a `Vec` of `items`, without collecting them first.
    ///
    /// # Errors
    /// As [`write`](Self::write), or if the iterator gives more or fewer items than its `len`.
    ///
    /// ```
    /// let mut encoder = pack_io::Encoder::new();
    /// encoder.write_iter((1..4u32).map(|n| n * n))?;
    /// assert_eq!(pack_io::decode::<Vec<u32>>(encoder.as_bytes())?, [1, 4, 9]);
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    pub fn write_iter<I>(&mut self, items: I) -> Result<()>
    where
        I: IntoIterator<IntoIter: ExactSizeIterator, Item: Serialize>,
    {
        append::<Native>(&mut self.bytes, None, |out| out.iterated(items.into_iter()))
    }

    /// Returns the bytes written so far.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Forgets the bytes written so far, and keeps the allocation.
    #[inline]
    pub fn clear(&mut self) {
        self.bytes.clear();
    }

    /// Returns the buffer.
    #[inline]
    pub fn into_inner(self) -> Vec<u8> {
        self.bytes
    }

    /// Returns the buffer, and leaves the encoder empty.
    #[inline]
    pub fn take(&mut self) -> Vec<u8> {
        core::mem::take(&mut self.bytes)
    }
}

impl Encode for Encoder {
    #[inline]
    fn write_byte(&mut self, byte: u8) -> Result<()> {
        self.bytes.push(byte);
        Ok(())
    }

    #[inline]
    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    fn reserve(&mut self, additional: usize) {
        self.bytes.reserve(additional);
    }

    #[inline]
    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        append(&mut self.bytes, None, |out| entry.0(out, true))
    }
}
