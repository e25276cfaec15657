//! Writing the parts that values are made of, in any format.

use crate::codec::format::{Format, LengthOf, Rules};
use crate::codec::raw::{Out, Run, Target};
use crate::{SerialError, Serialize};

impl<'w, F: Format> Out<'w, F> {
    /// Fails if the format has no layout for the type `kind`.
    #[inline(always)]
    pub fn admit(self, kind: &'static str) -> Self {
        match self.rules().admit(kind) {
            Ok(()) => self,
            Err(error) => self.fail(error),
        }
    }

    /// Writes the length of a string or collection.
    #[inline(always)]
    pub(crate) fn head(self, head: LengthOf, len: usize) -> Self {
        if F::COMPACT {
            self.length(len)
        } else {
            self.by_rules(|rules, out| rules.write_head(out, head, len))
        }
    }

    /// Writes the variant index of a library's enum.
    #[inline(always)]
    pub(crate) fn variant(self, index: u32) -> Self {
        self.run().tag(index).end()
    }

    /// Writes a string.
    #[inline(always)]
    pub(crate) fn text(self, text: &str) -> Self {
        if F::COMPACT {
            self.string(text)
        } else {
            self.head(LengthOf::Text, text.len()).short_bytes(text.as_bytes())
        }
    }

    /// Writes `items` with no count.
    #[inline(always)]
    pub(crate) fn items<T: Serialize>(self, items: &[T]) -> Self {
        if const { T::__WRITES.facts().is_by_hand() } {
            return self.by_hand(|encoder| T::serialize_slice(items, encoder));
        }
        if const { T::__WRITES.is_plain() || F::COMPACT && T::__WRITES.is_tag() }
            && (F::COPIES_PLAIN || T::__WRITES.is_byte() || self.rules().compact())
            && let Some(bytes) = T::__WRITES.as_bytes(items)
        {
            return if size_of::<T>() == 1 { self.short_bytes(bytes) } else { self.bytes(bytes) };
        }
        if const { F::COMPACT && !F::RESERVED && T::__WRITES.integer_count() > 0 } {
            return if items.is_empty() { self } else { self.integers(&T::__WRITES, items) };
        }
        if const { F::COMPACT && T::__WRITES.is_char() } && self.active().is_none() {
            return self.integers(&T::__WRITES, items);
        }
        self.deeper::<T>(|out| out.each(items))
    }

    /// Writes a count, then `items`.
    #[inline(always)]
    pub(crate) fn seq<T: Serialize>(self, items: &[T]) -> Self {
        self.level::<T>(items.len(), |out| out.inline_seq(items))
    }

    /// The same, for the two halves of a deque.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn split_seq<T: Serialize>(self, front: &[T], back: &[T]) -> Self {
        let len = front.len() + back.len();
        self.level::<T>(len, |out| out.head(LengthOf::Seq, len).items(front).items(back))
    }

    /// As [`seq`](Self::seq), for a type that holds its items itself, and so is no level of depth.
    #[inline(always)]
    pub(crate) fn inline_seq<T: Serialize>(self, items: &[T]) -> Self {
        if const { F::COMPACT && size_of::<T>() == 1 }
            && let Some(bytes) = T::__WRITES.as_bytes(items)
        {
            return self.blob(bytes);
        }
        self.head(LengthOf::Seq, items.len()).items(items)
    }

    /// Writes the bytes of a sequence of `items`, and fails unless there are as many as they claim.
    #[inline]
    pub(crate) fn iterated(self, mut items: impl ExactSizeIterator<Item: Serialize>) -> Self {
        let (len, mut written) = (items.len(), 0);
        let out = items.by_ref().take(len).fold(self.head(LengthOf::Seq, len), |out, item| {
            written += 1;
            out.put(&item)
        });
        if written == len && items.next().is_none() {
            return out;
        }
        out.fail(SerialError::InvalidValue { kind: "iterator that is not as long as it says" })
    }

    /// Writes what `body` writes, with its length in front, on any target.
    #[inline]
    pub(crate) fn measured(mut self, body: impl for<'x> Fn(Out<'x, F>) -> Out<'x, F>) -> Self {
        if !matches!(self.target(), Target::Stream(_)) {
            return self.run().prefixed(|run| body(run.end()).run()).end();
        }
        // What a stream has taken cannot be patched, so count first.
        let len = match self.aside(Target::Count, &body) {
            Ok(len) => len,
            Err(error) => return self.fail(error),
        };
        let out = self.length(len);
        let start = out.position();
        let out = body(out);
        if out.position() - start == len {
            out
        } else {
            out.fail(SerialError::custom("a value changed while written"))
        }
    }
}

impl<'w, F: Format> Run<'w, F> {
    /// Writes a field with the function that its `with` attribute names.
    #[inline]
    pub fn with(
        self,
        write: impl FnOnce(&mut super::bridge::OutAsEncode<'w, F>) -> crate::Result<()>,
    ) -> Self {
        self.end().descend(1, false).by_hand(write).ascend(1).run()
    }
}
