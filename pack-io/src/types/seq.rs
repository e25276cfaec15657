//! A view of a sequence, whose elements are decoded when they are asked for.

use core::fmt;
use core::iter::FusedIterator;

use crate::codec::decode::{Borrowed, EmptyItemWatch, Frame};
use crate::codec::format::{ActiveRules, Format, LengthOf, Rules};
use crate::codec::raw::{Fixed, Numbers, Out, ReadResult, Reader, Shape};
use crate::{Config, Deserialize, DeserializeView, Result, Serialize};

/// A view of the bytes of a `Vec<T>`. It allocates nothing, and decodes an element when asked.
///
/// To open one, the decoder has to find where it ends:
///
/// | Elements | Opening | [`get`](Self::get) |
/// |---|---|---|
/// | All of one size: floats, bytes, `bool`s, `fixed` integers, and unversioned structs, tuples and arrays of those | Constant time | Constant time |
/// | Of a versioned type | Steps over each by its length | Steps over those before it |
/// | Any others, and all in canonical mode | Decodes and drops each | Decodes those before it |
///
/// So an element that is not valid may be found only when it is read. The [`Config`] that the view
/// was opened with applies to each element afresh, but for the depth, which goes on counting.
///
/// ```
/// use pack_io::Seq;
///
/// let bytes = pack_io::encode(&vec![[1.0f32, 2.0], [3.0, 4.0]])?;
/// let points: Seq<[f32; 2]> = pack_io::decode_view(&bytes)?;
/// assert_eq!(points.len(), 2);
/// assert_eq!(points.get(1), Some(Ok([3.0, 4.0])));
/// assert_eq!(points.iter().collect::<Result<Vec<_>, _>>()?, [[1.0, 2.0], [3.0, 4.0]]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub struct Seq<'a, T> {
    elements: &'a [u8],
    len: usize,
    /// The length of each element, if all have the same.
    stride: Option<usize>,
    /// Reads an element in place of its type's own impl, in a `fixed` field.
    read_fixed: Option<fn(&mut Reader<'_, '_>) -> ReadResult<T>>,
    rules: ActiveRules,
    config: Config,
    depth_left: usize,
}

/// The elements of a [`Seq`]. After an error it goes on if it can tell where the next one starts,
/// and otherwise ends.
pub struct SeqIter<'a, T>(Seq<'a, T>);

impl<T> Seq<'_, T> {
    /// Returns the number of elements.
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Returns whether there are no elements.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl<'a, T: DeserializeView<'a>> Seq<'a, T> {
    /// Decodes the element at `index`, or returns `None` if there are not that many.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Result<T>> {
        self.iter().nth(index)
    }

    /// Decodes the elements one by one.
    #[inline]
    pub fn iter(&self) -> SeqIter<'a, T> {
        SeqIter(*self)
    }

    fn open<F: Format>(
        reader: &mut Reader<'a, '_>,
        stride: Option<usize>,
        read_fixed: Option<fn(&mut Reader<'_, '_>) -> ReadResult<T>>,
    ) -> ReadResult<Self> {
        let len = reader.head::<F>(LengthOf::Seq)?;
        if reader.allowed(len as u64)? == 0 {
            return Ok(Self::default());
        }
        reader.descend()?;
        // Those sizes are the same in bincode, but are not relied on where the format is not known.
        let stride = stride.filter(|_| F::COPIES_PLAIN);
        let (start, config, rules) = (reader.offset(), *reader.config, reader.rules);
        let depth_left = reader.budget.depth_left;
        let seq = Self { elements: &[], len, stride, read_fixed, rules, config, depth_left };
        seq.step_over(len, reader)?;
        reader.ascend();
        let elements = reader.lendable().and_then(|input| input.get(start..reader.offset()));
        Ok(Self { elements: reader.valid(elements, "borrow from a stream")?, ..seq })
    }

    fn step_over(&self, count: usize, reader: &mut Reader<'a, '_>) -> ReadResult<()> {
        match self.stride.filter(|_| !self.config.canonical) {
            Some(0) => reader.count_empty(count),
            Some(stride) => reader.take_if_in_window(count.saturating_mul(stride)).map(drop),
            None if self.has_envelopes() => (0..count).try_for_each(|_| reader.skip_versioned()),
            None => {
                let mut empties = EmptyItemWatch::new(reader, 0);
                (0..count).rev().try_for_each(|missing| {
                    reader.with_stack_for::<T, ()>(Frame::moving::<T>(), |reader| {
                        self.read(reader).map(drop)
                    })?;
                    empties.check(reader, missing)
                })
            }
        }
    }

    fn has_envelopes(&self) -> bool {
        T::__VIEW_VERSION.is_some()
            && !self.config.canonical
            && self.rules.is_none_or(Rules::envelopes)
    }

    #[inline(always)]
    fn read(&self, reader: &mut Reader<'a, '_>) -> ReadResult<T> {
        match self.read_fixed {
            Some(read) => read(reader),
            None => reader.in_active_format::<Borrowed, T>(),
        }
    }

    /// Runs `read`, which takes `count` elements, and leaves them behind if it succeeds.
    #[inline(always)]
    fn advance<R>(
        &mut self,
        count: usize,
        read: impl FnOnce(&Self, &mut Reader<'a, '_>) -> ReadResult<R>,
    ) -> Result<R> {
        let mut reader = Reader::over(self.elements, 0, &self.config);
        if self.rules.is_some() {
            reader.use_rules(self.rules);
        }
        reader.budget.depth_left = self.depth_left;
        let value = read(self, &mut reader).map_err(|fail| reader.take_error(fail))?;
        (self.elements, self.len) = (&self.elements[reader.offset()..], self.len - count);
        Ok(value)
    }

    fn skip(&mut self, count: usize) -> Result<()> {
        self.advance(count, |seq, reader| seq.step_over(count, reader))
            .inspect_err(|_| self.len = 0)
    }
}

impl<'a, T: DeserializeView<'a>> Iterator for SeqIter<'a, T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        let seq = &mut self.0;
        (seq.len > 0).then(|| seq.advance(1, Seq::read).inspect_err(|_| _ = seq.skip(1)))
    }

    #[inline]
    fn nth(&mut self, index: usize) -> Option<Result<T>> {
        if index >= self.0.len {
            self.0.len = 0;
            return None;
        }
        self.0.skip(index).map_or_else(|error| Some(Err(error)), |()| self.next())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        // The count is only a claim to whoever would allocate for it, and an error may end it.
        (self.0.len.min(1), Some(self.0.len))
    }
}

impl<'a, T: DeserializeView<'a>> FusedIterator for SeqIter<'a, T> {}

impl<'a, T: DeserializeView<'a>> IntoIterator for Seq<'a, T> {
    type Item = Result<T>;
    type IntoIter = SeqIter<'a, T>;

    fn into_iter(self) -> SeqIter<'a, T> {
        self.iter()
    }
}

impl<'a, T: DeserializeView<'a>> IntoIterator for &Seq<'a, T> {
    type Item = Result<T>;
    type IntoIter = SeqIter<'a, T>;

    fn into_iter(self) -> SeqIter<'a, T> {
        self.iter()
    }
}

impl<T> Default for Seq<'_, T> {
    fn default() -> Self {
        let (config, rules) = (Config::DEFAULT, None);
        Self { elements: &[], len: 0, stride: None, read_fixed: None, rules, config, depth_left: 0 }
    }
}

impl<T> Copy for Seq<'_, T> {}

impl<T> Clone for Seq<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Clone for SeqIter<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<T> fmt::Debug for Seq<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Seq").field("len", &self.len).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for SeqIter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SeqIter").field(&self.0).finish()
    }
}

/// Compares the bytes of the elements.
impl<T> PartialEq for Seq<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        (self.len, self.elements) == (other.len, other.elements)
    }
}

impl<T> Eq for Seq<'_, T> {}

impl<'w, F: Format> Out<'w, F> {
    /// Decodes each element of `seq`, and writes it with `write`.
    fn rewritten<'a, T: DeserializeView<'a>>(
        self,
        seq: &Seq<'a, T>,
        write: impl Fn(Self, &T) -> Self,
    ) -> Self {
        seq.iter().fold(self.head(LengthOf::Seq, seq.len), |out, item| match item {
            Ok(item) => write(out, &item),
            Err(error) => out.fail(error),
        })
    }
}

writes!(['a, T: DeserializeView<'a> + Serialize] Seq<'a, T>, Shape::at_least(1), |seq, out| {
    out.level::<T>(seq.len, |out| out.deeper::<T>(|out| out.rewritten(seq, Out::put)))
});
reads_view!([T: DeserializeView<'a>] Seq<'a, T>, Shape::at_least(1), |reader| {
    Seq::open::<F>(reader, T::__VIEWS.facts().exact(), None)
});

impl<T: Numbers> Numbers for Seq<'_, T> {}
writes!(
    ['a, T: Numbers + DeserializeView<'a>] Fixed<Seq<'a, T>> where [Fixed<T>: Serialize],
    Shape::at_least(1),
    |seq, out| out.rewritten(&seq.0, |out, item| out.put(Fixed::of(item)))
);
reads_view!(
    [T: Numbers + DeserializeView<'a>] Fixed<Seq<'a, T>> where [Fixed<T>: Deserialize],
    Shape::at_least(1),
    |reader| {
        let read = |reader: &mut Reader<'_, '_>| reader.owned::<F, Fixed<T>>().map(Fixed::get);
        Seq::open::<F>(reader, Fixed::<T>::__READS.facts().exact(), Some(read)).map(Fixed)
    }
);
