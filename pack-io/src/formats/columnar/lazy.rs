//! Reading rows one at a time.

use core::fmt;
use core::iter::FusedIterator;

use super::ReadRow;
use super::group::Group;
use crate::codec::postcard_rules::POSTCARD;
use crate::codec::raw::owning_reader::OwningReader;
use crate::codec::raw::{Budget, ReadFailed, ReadResult, Reader, StackGuard};
use crate::{Config, Result, SerialError};

/// A reader, and cursors into its input. Both are dropped at its end or its first error.
pub(super) struct Lazy<'a, C>(Option<(OwningReader<'a>, Budget, C)>);

impl<'a, C> Lazy<'a, C> {
    pub(super) fn new(input: &'a [u8], config: Config, cursors: C) -> Self {
        let mut owner = OwningReader::new(input, config);
        let budget = owner.with(|reader| {
            reader.use_rules(POSTCARD);
            reader.budget
        });
        Self(Some((owner, budget, cursors)))
    }

    pub(super) fn has_ended(&self) -> bool {
        self.0.is_none()
    }

    /// Reads an item under limits of its own.
    #[inline(always)]
    pub(super) fn next<T>(
        &mut self,
        read: impl FnOnce(&mut C, &mut Reader<'a, '_>) -> ReadResult<Option<T>>,
    ) -> Option<Result<T>> {
        let (owner, budget, cursors) = self.0.as_mut()?;
        let step = owner.with(|reader| {
            reader.budget = *budget;
            reader.budget.stack = StackGuard::new(reader.config);
            read(cursors, reader)
        });
        match step {
            Ok(Some(item)) => Some(Ok(item)),
            end => self.end(end.err()).map(Err),
        }
    }

    #[cold]
    fn end(&mut self, fail: Option<ReadFailed>) -> Option<SerialError> {
        let (mut owner, ..) = self.0.take()?;
        fail.map(|fail| owner.with(|reader| reader.take_error(fail)))
    }
}

/// The rows of a container, decoded one at a time in constant memory. It ends after an error.
///
/// A few bytes of runs can stand for very many rows, so on untrusted input bound the loop.
pub struct Rows<'a, R: ReadRow<'a>>(Lazy<'a, R::__Cursors>);

impl<'a, R: ReadRow<'a>> Rows<'a, R> {
    #[doc(hidden)]
    pub fn __open(reader: &mut Reader<'a, '_>) -> ReadResult<Self> {
        let cursors = R::__open(Group::open(reader)?, reader)?;
        let input = reader.valid(reader.lendable(), "borrow from a stream")?;
        Ok(Self(Lazy::new(input, *reader.config, cursors)))
    }
}

/// No rows.
impl<'a, R: ReadRow<'a>> Default for Rows<'a, R> {
    fn default() -> Self {
        Self(Lazy(None))
    }
}

impl<'a, R: ReadRow<'a>> Iterator for Rows<'a, R> {
    type Item = Result<R>;

    #[inline]
    fn next(&mut self) -> Option<Result<R>> {
        self.0.next(R::__next)
    }
}

impl<'a, R: ReadRow<'a>> FusedIterator for Rows<'a, R> {}

impl<'a, R: ReadRow<'a>> fmt::Debug for Rows<'a, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").field("ended", &self.0.has_ended()).finish_non_exhaustive()
    }
}
