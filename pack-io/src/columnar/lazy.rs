//! Reading rows one at a time.

use core::fmt;
use core::iter::FusedIterator;

use super::ReadRow;
use super::group::Group;
use crate::dialect::POSTCARD;
use crate::raw::{Reader, Step};
use crate::{Config, Result};

/// An input, and cursors into it that are dropped at its end or its first error.
pub(super) struct Lazy<'a, C> {
    pub(super) input: &'a [u8],
    pub(super) config: Config,
    pub(super) cursors: Option<C>,
}

impl<'a, C> Lazy<'a, C> {
    #[inline(always)]
    pub(super) fn next<T>(
        &mut self,
        read: impl FnOnce(&mut C, &mut Reader<'a, '_>) -> Step<Option<T>>,
    ) -> Option<Result<T>> {
        let mut reader = Reader::over(self.input, 0, &self.config);
        reader.follow(POSTCARD);
        match read(self.cursors.as_mut()?, &mut reader) {
            Ok(Some(item)) => Some(Ok(item)),
            end => {
                core::hint::cold_path();
                self.cursors = None;
                end.err().map(|fail| Err(reader.explain(fail)))
            }
        }
    }
}

/// The rows of a container, decoded one at a time in constant memory. It ends after an error.
///
/// A few bytes of runs can stand for very many rows, so on untrusted input bound the loop.
pub struct Rows<'a, R: ReadRow<'a>>(Lazy<'a, R::__Cursors>);

impl<'a, R: ReadRow<'a>> Rows<'a, R> {
    #[doc(hidden)]
    pub fn __open(reader: &mut Reader<'a, '_>) -> Step<Self> {
        let cursors = Some(R::__open(Group::open(reader)?, reader)?);
        let input = reader.valid(reader.lendable(), "borrow from a stream")?;
        Ok(Self(Lazy { input, config: *reader.config, cursors }))
    }
}

/// No rows.
impl<'a, R: ReadRow<'a>> Default for Rows<'a, R> {
    fn default() -> Self {
        Self(Lazy { input: &[], config: Config::DEFAULT, cursors: None })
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
        f.debug_struct("Rows").field("ended", &self.0.cursors.is_none()).finish_non_exhaustive()
    }
}
