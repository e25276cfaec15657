//! Reading a value by calling hand-written code: an impl, or a `with` module.

use super::Frame;
use crate::codec::decode::bridge::ReaderAsDecode;
use crate::codec::decode::decoder::Enclosing;
use crate::codec::format::Format;
use crate::codec::raw::{ReadResult, Reader};
use crate::{Decoder, Result, SerialError};

impl<'a, 's> Reader<'a, 's> {
    /// Runs hand-written code on this reader.
    #[inline]
    pub(crate) fn by_hand<F: Format, T>(
        &mut self,
        read: impl FnOnce(&mut ReaderAsDecode<'_, 'a, 's>) -> Result<T>,
    ) -> ReadResult<T> {
        let bookmark = self.before_user_code()?;
        let stack = self.budget.stack;
        let result = read(&mut ReaderAsDecode { reader: self, compact: F::COMPACT, bookmark });
        self.budget.stack = stack;
        self.check(result)
    }

    /// Runs `read`, which calls the user's function for a field, one level down.
    #[inline(always)]
    pub fn below<T>(&mut self, read: impl FnOnce(&mut Self) -> ReadResult<T>) -> ReadResult<T> {
        self.descend()?;
        self.with_stack_for::<T, T>(Frame::by_hand::<T>(), read).inspect(|_| self.ascend())
    }

    /// Reads a field with the function that its `with` attribute names, which may recurse.
    #[inline]
    pub fn with<F: Format, T>(
        &mut self,
        read: impl FnOnce(&mut ReaderAsDecode<'_, 'a, 's>) -> Result<T>,
    ) -> ReadResult<T> {
        self.below(|reader| reader.by_hand::<F, T>(read))
    }

    /// Runs a hand-written view on a [`Decoder`] of its own, and takes over where that ends. The
    /// impl may replace the decoder altogether, so nothing that comes back is trusted.
    #[inline]
    pub(crate) fn view_by_hand<T>(
        &mut self,
        read: impl FnOnce(&mut Decoder<'a>) -> Result<T>,
    ) -> ReadResult<T> {
        let input = self.valid(self.lendable(), "borrow from a stream")?;
        let position = self.offset();
        let bookmark = self.before_user_code()?;
        let stack = self.budget.stack;
        let enclosing = Some(Enclosing { budget: self.budget, rules: self.rules, bookmark });
        let mut decoder =
            Decoder { input, position, config: *self.config, enclosing, starved: false };
        let result = read(&mut decoder);
        self.starved |= decoder.starved && !self.in_body();
        // An error is placed by the last byte that was read, which has to be one of this value's.
        let value = self.check(result).inspect_err(|_| {
            self.take(decoder.position.saturating_sub(position).max(1));
        })?;
        let taken = decoder.position.checked_sub(position).and_then(|len| self.take(len)).is_some();
        match decoder.enclosing {
            Some(enclosing) if taken => self.budget = enclosing.budget,
            _ => return Err(self.fail(SerialError::InvalidValue { kind: "decoder state" })),
        }
        self.budget.stack = stack;
        Ok(value)
    }

    /// Reads a view's field with the function that its `with` attribute names.
    #[inline]
    pub fn view_with<T>(
        &mut self,
        read: impl FnOnce(&mut Decoder<'a>) -> Result<T>,
    ) -> ReadResult<T> {
        self.below(|reader| reader.view_by_hand(read))
    }
}
