//! Reading the slots of a field that has changed type, and seeing which of them was edited last.

use core::ops::Range;

use crate::Result;
use crate::base::digest::{self, Digest};
use crate::codec::format::Rules;
use crate::codec::raw::{Cursor, InputSource, ReadFailed, ReadResult, Reader, UserDecoder};

/// What an old slot holds.
#[derive(Debug)]
pub struct Former<T> {
    value: T,
    place: Range<usize>,
    digest: u32,
}

impl<T> Former<T> {
    /// For a value from these `columns` of a batch.
    #[cfg(feature = "batch")]
    #[inline(always)]
    pub(crate) fn in_columns(value: T, columns: Range<usize>) -> Self {
        Self { value, place: columns, digest: 0 }
    }

    /// Returns its digest, if it is from these `columns`.
    #[cfg(feature = "batch")]
    #[inline(always)]
    pub(crate) fn digest_of(&self, columns: &Range<usize>) -> Option<u32> {
        (self.place == *columns).then_some(self.digest)
    }

    /// Returns whether this slot has the field's value: the message has no later one, or a program
    /// that knows none has changed this one since its digest was `recorded`.
    #[inline(always)]
    pub fn is_current(&self, recorded: Option<u32>) -> bool {
        recorded != Some(self.digest)
    }
}

type Read<'r, 'a, T> = &'r dyn Fn(&mut Reader<'a, '_>) -> ReadResult<T>;

impl<'a> Reader<'a, '_> {
    /// Returns whether the format has versions. One that does not has only a field's present type.
    #[inline(always)]
    pub fn has_envelopes(&self) -> bool {
        self.rules.is_none_or(Rules::envelopes)
    }

    /// Reads an old slot, if the message has it.
    #[inline(always)]
    pub fn former<T>(
        &mut self,
        is_there: bool,
        read: impl Fn(&mut Reader<'a, '_>) -> ReadResult<T>,
    ) -> ReadResult<Option<Former<T>>> {
        if !is_there {
            return Ok(None);
        }
        let start = self.offset();
        // A hand-written decoder's window is always empty, which is the quicker thing to test.
        if self.remaining() == 0 && self.user_decoder().is_some() {
            core::hint::cold_path();
            let (value, digest) = self.through_digest(&read)?;
            return Ok(Some(Former { value, place: start..start, digest }));
        }
        let value = read(self)?;
        let digest = digest::of_last(self.offset().wrapping_sub(start), self.read_so_far());
        Ok(Some(Former { value, place: start..self.offset(), digest }))
    }

    /// Runs `read` on a hand-written decoder, which keeps no bytes to look at afterwards.
    #[inline(never)]
    fn through_digest<T>(&mut self, read: Read<'_, 'a, T>) -> ReadResult<(T, u32)> {
        let (config, mut budget, mut digest) = (self.config, self.budget, Digest::default());
        let result = {
            let outer = self.user_decoder().ok_or(ReadFailed)?;
            let left = outer.left();
            let mut tee = |out: &mut [u8]| outer.read_into(out).map(|()| digest.update(out));
            let mut decoder = UserDecoder::new(&mut tee);
            decoder.narrow(left);
            let mut inner = Reader::fed_by(InputSource::UserDecoder(&mut decoder), config);
            inner.budget = budget;
            let result = read(&mut inner).map_err(|fail| inner.take_error(fail));
            budget = inner.budget;
            result
        };
        self.budget = budget;
        self.check(result).map(|value| (value, digest.finish()))
    }

    /// Reads the slot that holds a digest, if the message has it.
    #[inline(always)]
    pub fn digest(&mut self, is_there: bool) -> ReadResult<Option<u32>> {
        if is_there { self.array().map(|bytes| Some(u32::from_le_bytes(bytes))) } else { Ok(None) }
    }

    /// Converts the value of an old slot to the field's present type.
    #[inline(always)]
    pub fn upgraded<T, U>(
        &mut self,
        former: Former<T>,
        upgrade: impl FnOnce(T) -> Result<U>,
    ) -> ReadResult<U> {
        self.check_user_result(former.place.start, upgrade(former.value))
    }

    /// In canonical mode, fails unless an old slot has the digest that was `recorded`, and holds
    /// what `write` writes for the value that it is `expected` to have.
    #[inline(never)]
    pub fn expect_former<T>(
        &mut self,
        former: &Former<T>,
        recorded: Option<u32>,
        expected: Option<T>,
        write: for<'w> fn(&T, Cursor<'w>) -> Cursor<'w>,
    ) -> ReadResult<()> {
        const REASON: &str = "an old slot does not hold the field's value";
        match expected {
            Some(expected) if !former.is_current(recorded) => {
                self.expect_written(former.place.clone(), &|out| write(&expected, out), REASON)
            }
            _ => self
                .refuse_if_canonical(REASON)
                .inspect_err(|_| self.rewind(former.place.start + 1)),
        }
    }
}
