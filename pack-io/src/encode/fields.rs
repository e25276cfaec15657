//! Writing the parts that values are made of, in any format.

use crate::format::{Format, Group, Head, Record, Rules};
use crate::raw::lanes::WORTHWHILE;
use crate::raw::{Cursor, Out, Run, Target};
use crate::{SerialError, Serialize};

impl<'w, F: Format> Out<'w, F> {
    /// Returns the format's rules.
    #[inline(always)]
    pub(crate) fn rules(&self) -> &'static F::Rules {
        F::rules(self.active())
    }

    /// Leaves a piece to the format's rules.
    #[inline(always)]
    pub(crate) fn by_rules(self, write: impl FnOnce(&F::Rules, Cursor<'w>) -> Cursor<'w>) -> Self {
        let rules = self.rules();
        self.recast(|cursor| write(rules, cursor))
    }

    /// Writes `value`.
    #[inline(always)]
    pub fn put<T: Serialize + ?Sized>(self, value: &T) -> Self {
        self.run().put(value).end()
    }

    /// Fails if the format has no layout for the type `kind`.
    #[inline(always)]
    pub(crate) fn admit(self, kind: &'static str) -> Self {
        match self.rules().admit(kind) {
            Ok(()) => self,
            Err(error) => self.fail(error),
        }
    }

    /// Writes the length of a string or collection.
    #[inline(always)]
    pub(crate) fn head(self, head: Head, len: usize) -> Self {
        if F::COMPACT {
            self.length(len)
        } else {
            self.by_rules(|rules, out| rules.write_head(out, head, len))
        }
    }

    /// Starts an array or tuple.
    #[inline(always)]
    pub(crate) fn group(self, group: Group, len: usize) -> Self {
        if F::COMPACT {
            self
        } else {
            self.by_rules(|rules, out| rules.write_group(out, group, len))
        }
    }

    /// Writes a string.
    #[inline(always)]
    pub(crate) fn text(self, text: &str) -> Self {
        if F::COMPACT {
            self.blob(text.as_bytes())
        } else {
            self.head(Head::Text, text.len()).bytes(text.as_bytes())
        }
    }

    /// Writes `items` with no count.
    #[inline(always)]
    pub(crate) fn items<T: Serialize>(self, items: &[T]) -> Self {
        if const { T::__WRITES.facts().is_by_hand() } {
            return self.by_hand(|encoder| T::serialize_slice(items, encoder));
        }
        if const { T::__WRITES.is_plain() }
            && (F::COMPACT || T::__WRITES.is_byte() || self.rules().compact())
            && let Some(bytes) = T::__WRITES.as_bytes(items)
        {
            return self.bytes(bytes);
        }
        if const { F::COMPACT && !F::RESERVED && T::__WRITES.has_lane() }
            && items.len() >= WORTHWHILE
        {
            return self.many_integers(items);
        }
        self.each(items)
    }

    #[inline(always)]
    fn each<T: Serialize>(mut self, items: &[T]) -> Self {
        for item in items {
            self = self.put(item);
        }
        self
    }

    /// Takes turns between the vector code and a few steps past whatever stopped it.
    #[inline(never)]
    fn many_integers<T: Serialize>(mut self, mut items: &[T]) -> Self {
        while !items.is_empty() {
            self = self.lanes(&mut items);
            let (few, rest) = items.split_at(items.len().min(WORTHWHILE));
            (self, items) = (self.each(few), rest);
        }
        self
    }

    /// Writes a count, then `items`.
    #[inline(always)]
    pub(crate) fn seq<T: Serialize>(self, items: &[T]) -> Self {
        if const { F::COMPACT && T::__WRITES.is_plain() && size_of::<T>() == 1 }
            && let Some(bytes) = T::__WRITES.as_bytes(items)
        {
            return self.blob(bytes);
        }
        self.head(Head::Seq, items.len()).items(items)
    }

    /// Writes what `body` writes, with its length in front, on any target.
    #[inline]
    pub(crate) fn measured(self, body: impl for<'x> Fn(Out<'x, F>) -> Out<'x, F>) -> Self {
        if !matches!(self.target(), Target::Stream(_)) {
            return self.run().prefixed(|run| body(run.end()).run()).end();
        }
        // What a stream has taken cannot be patched, so count first.
        let len = match Out::scope(Target::Count, self.active(), &body) {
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
    /// Writes an enum's variant index.
    #[inline(always)]
    pub fn tag(self, index: u32) -> Self {
        self.small(index)
    }

    /// As [`tag`](Self::tag), for a format that may want the id that `ids` has for the index.
    #[inline(always)]
    pub fn variant(self, index: u32, ids: &[(u32, u64)]) -> Self {
        if F::COMPACT {
            self.small(index)
        } else {
            self.end().by_rules(|rules, out| rules.write_variant(out, index, ids)).run()
        }
    }

    /// Starts the fields of a struct or variant.
    #[inline(always)]
    pub fn record(self, record: Record) -> Self {
        if F::COMPACT {
            self
        } else {
            self.end().by_rules(|rules, out| rules.write_record(out, record)).run()
        }
    }

    /// Writes a field with the function that its `with` attribute names.
    #[inline]
    pub fn with(
        self,
        write: impl FnOnce(&mut super::sink::Lent<'w, F>) -> crate::Result<()>,
    ) -> Self {
        self.end().by_hand(write).run()
    }

    /// Writes a version, then what `body` writes, with its length in front.
    #[inline(always)]
    pub fn versioned(self, version: u32, body: impl for<'x> Fn(Run<'x, F>) -> Run<'x, F>) -> Self {
        if !self.out().rules().envelopes() {
            body(self)
        } else if F::COMPACT {
            // Only a `Dynamic` cursor ever leads to a stream.
            self.small(version).prefixed(body)
        } else {
            self.small(version).end().measured(|out| body(out.run()).end()).run()
        }
    }
}
