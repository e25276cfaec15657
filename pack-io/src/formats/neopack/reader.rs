//! Reading values one after another.
//!
//! Containers have no `Drop`. The readers of all levels share a count of the items that open
//! containers still owe. A level that finds more owed than it left knows that the container it
//! handed out was abandoned, and skips that first. So an error in there is the error of the next
//! read, and cannot be lost.

use super::containers::{ArrayReader, ListReader, MapReader};
use super::error::Fault;
use super::item::{self, Parse};
use super::{DEFAULT_DEPTH, MAX_DEPTH, Result, Tag, numbers};
use crate::{Config, Deserialize, DeserializeView};

/// What the readers of all levels share.
#[derive(Debug, Clone)]
pub(super) struct Input<'a> {
    pub(super) rest: &'a [u8],
    pub(super) owed: u64,
}

/// What one level knows.
#[derive(Debug, Clone)]
pub(super) struct Level<'a> {
    /// The input from the start of the container that this level handed out last.
    child: &'a [u8],
    /// What is owed when the input stands at this level's next item.
    pub(super) owed: u64,
    /// What is owed once this level has no items left. The top level never gets there.
    pub(super) floor: u64,
    /// How many levels may still open below this one.
    depth: u16,
}

impl<'a> Level<'a> {
    /// Returns the input from this level's next item on, without taking anything.
    #[inline(always)]
    pub(super) fn next_item(&self, input: &Input<'a>) -> Parse<&'a [u8]> {
        if input.owed == self.owed {
            Ok(input.rest)
        } else {
            Self::after_child(self.child, self.depth)
        }
    }

    #[cold]
    #[inline(never)]
    fn after_child(mut child: &'a [u8], depth: u16) -> Parse<&'a [u8]> {
        item::skip(&mut child, depth).map(|()| child)
    }

    /// Moves the input to this level's next item, and returns it from there.
    #[inline(always)]
    pub(super) fn settle(&self, input: &mut Input<'a>) -> Parse<&'a [u8]> {
        if input.owed != self.owed {
            *input = Input { rest: Self::after_child(self.child, self.depth)?, owed: self.owed };
        }
        Ok(input.rest)
    }

    /// Takes an item that ends where `rest` begins.
    #[inline(always)]
    pub(super) fn commit(&mut self, input: &mut Input<'a>, rest: &'a [u8]) {
        self.owed = self.owed.wrapping_sub(1);
        *input = Input { rest, owed: self.owed };
    }

    /// Takes an item with `parse`, or if that fails takes nothing.
    #[inline(always)]
    pub(super) fn take<T>(
        &mut self,
        input: &mut Input<'a>,
        parse: impl FnOnce(&mut &'a [u8]) -> Result<T>,
    ) -> Result<T> {
        let mut rest = self.start(input)?;
        let value = parse(&mut rest)?;
        self.commit(input, rest);
        Ok(value)
    }

    /// As [`settle`](Self::settle), where there has to be an item.
    #[inline(always)]
    pub(super) fn start(&self, input: &mut Input<'a>) -> Parse<&'a [u8]> {
        let rest = self.settle(input)?;
        if self.owed == self.floor { Err(Fault::TypeMismatch) } else { Ok(rest) }
    }

    pub(super) fn skip(&mut self, input: &mut Input<'a>) -> Result<()> {
        let depth = self.depth;
        self.take(input, |rest| Ok(item::skip(rest, depth)?))
    }

    /// Takes the head of a container of `count` items, which runs from `start` to `rest`.
    #[inline(always)]
    fn open(
        &mut self,
        input: &mut Input<'a>,
        [start, rest]: [&'a [u8]; 2],
        count: u16,
        depth: u16,
    ) -> Self {
        self.child = start;
        self.commit(input, rest);
        input.owed = self.owed.wrapping_add(count.into());
        Self { child: rest, owed: input.owed, floor: self.owed, depth }
    }

    /// Takes the head of the list or map at `start`, whose count is at `rest`.
    #[inline(always)]
    pub(super) fn open_nested(
        &mut self,
        input: &mut Input<'a>,
        start: &'a [u8],
        mut rest: &'a [u8],
    ) -> Parse<Self> {
        let count = item::count(&mut rest)?;
        let depth = self.depth.checked_sub(1).ok_or(Fault::TooDeep)?;
        Ok(self.open(input, [start, rest], count, depth))
    }

    /// Takes the head of the array at `start`, whose item tag is at `rest`.
    #[inline(always)]
    pub(super) fn open_array<'r>(
        &mut self,
        input: &'r mut Input<'a>,
        start: &'a [u8],
        mut rest: &'a [u8],
    ) -> Parse<ArrayReader<'r, 'a>> {
        let (item_tag, stride, count) = item::array_head(&mut rest)?;
        let floor = self.open(input, [start, rest], count, 0).floor;
        Ok(ArrayReader { input, floor, item_tag, stride })
    }

    /// Takes the value at `start`.
    #[inline(always)]
    pub(super) fn value<'r>(
        &mut self,
        input: &'r mut Input<'a>,
        start: &'a [u8],
    ) -> Parse<ValueReader<'r, 'a>> {
        let mut rest = start;
        macro_rules! by_tag {
            ($($ty:ident $tag:ident),*) => {
                match item::tag(&mut rest)? {
                    Tag::Bool => ValueReader::Bool(item::fixed(&mut rest)? != [0]),
                    $(Tag::$tag => ValueReader::$tag($ty::from_le_bytes(item::fixed(&mut rest)?)),)*
                    Tag::String => ValueReader::String(item::string(&mut rest)?),
                    Tag::Bytes => ValueReader::Bytes(item::blob(&mut rest)?),
                    Tag::Struct => ValueReader::Struct(item::blob(&mut rest)?),
                    Tag::List => {
                        let level = self.open_nested(input, start, rest)?;
                        return Ok(ValueReader::List(ListReader { input, level }));
                    }
                    Tag::Map => {
                        let level = self.open_nested(input, start, rest)?;
                        return Ok(ValueReader::Map(MapReader { input, level }));
                    }
                    Tag::Array => return self.open_array(input, start, rest).map(ValueReader::Array),
                }
            };
        }
        let value = numbers!(by_tag);
        self.commit(input, rest);
        Ok(value)
    }
}

macro_rules! value_reader {
    ($($ty:ident $tag:ident),*) => {
        /// A value of any type. A container that is not read to its end is skipped by the next
        /// read of the reader that it came from.
        #[derive(Debug)]
        pub enum ValueReader<'r, 'a> {
            /// A `bool`.
            Bool(bool),
            $(#[doc = concat!("A number of type `", stringify!($ty), "`.")] $tag($ty),)*
            /// A string.
            String(&'a str),
            /// Bytes.
            Bytes(&'a [u8]),
            /// A struct blob. If it holds a pack-io value, [`decode`](crate::decode) reads it.
            Struct(&'a [u8]),
            /// A list.
            List(ListReader<'r, 'a>),
            /// A map.
            Map(MapReader<'r, 'a>),
            /// An array.
            Array(ArrayReader<'r, 'a>),
        }
    };
}

numbers!(value_reader);

/// The typed reads of a type with the fields `input` and `level`.
macro_rules! typed_reads {
    ($($ty:ident $tag:ident),*) => {
        $(typed_reads!(@one $ty, $ty, $tag, concat!("a number of type `", stringify!($ty), "`"), |rest| {
            item::fixed(rest).map($ty::from_le_bytes)
        });)*
        typed_reads!(@one bool, bool, Bool, "a `bool`", |rest| item::fixed(rest).map(|[byte]| byte != 0));
        typed_reads!(@one str, &'a str, String, "a string", |rest| item::string(rest));
        typed_reads!(@one bytes, &'a [u8], Bytes, "bytes", |rest| item::blob(rest));
        typed_reads!(@one struct_blob, &'a [u8], Struct, "a struct blob", |rest| item::blob(rest));
        typed_reads!(@nested list, ListReader, List);
        typed_reads!(@nested map, MapReader, Map);

        /// Reads the head of an array.
        ///
        /// # Errors
        /// If the next value is another, is malformed or is not all there.
        #[inline]
        pub fn array(&mut self) -> Result<ArrayReader<'_, 'a>> {
            let start = self.level.start(&mut self.input)?;
            let mut rest = start;
            item::expect(&mut rest, Tag::Array)?;
            Ok(self.level.open_array(&mut self.input, start, rest)?)
        }

        /// Reads a struct blob that holds a pack-io value.
        ///
        /// # Errors
        /// As [`struct_blob`](Self::struct_blob), or [`Struct`](super::Error::Struct).
        pub fn decode<T: Deserialize>(&mut self) -> Result<T> {
            self.decode_with_config(Config::new())
        }

        /// As [`decode`](Self::decode), under `config`.
        ///
        /// # Errors
        /// As [`decode`](Self::decode).
        pub fn decode_with_config<T: Deserialize>(&mut self, config: Config) -> Result<T> {
            self.level.take(&mut self.input, |rest| {
                item::expect(rest, Tag::Struct)?;
                Ok(crate::decode_with_config(item::blob(rest)?, config)?)
            })
        }

        /// As [`decode`](Self::decode), for a value that borrows from the input.
        ///
        /// # Errors
        /// As [`decode`](Self::decode).
        pub fn decode_view<T: DeserializeView<'a>>(&mut self) -> Result<T> {
            self.decode_view_with_config(Config::new())
        }

        /// As [`decode_view`](Self::decode_view), under `config`.
        ///
        /// # Errors
        /// As [`decode`](Self::decode).
        pub fn decode_view_with_config<T: DeserializeView<'a>>(
            &mut self,
            config: Config,
        ) -> Result<T> {
            self.level.take(&mut self.input, |rest| {
                item::expect(rest, Tag::Struct)?;
                Ok(crate::decode_view_with_config(item::blob(rest)?, config)?)
            })
        }

        /// Returns the type of the next value, and reads nothing.
        ///
        /// # Errors
        /// If there is no valid tag there.
        #[inline]
        pub fn peek_tag(&mut self) -> Result<Tag> {
            Ok(item::tag(&mut self.level.start(&mut self.input)?)?)
        }

        /// Checks the next value and steps over it.
        ///
        /// # Errors
        /// If it is malformed, nests too deeply or is not all there.
        #[inline]
        pub fn skip(&mut self) -> Result<()> {
            self.level.skip(&mut self.input)
        }
    };
    (@one $name:ident, $ty:ty, $tag:ident, $what:expr, |$rest:ident| $parse:expr) => {
        #[doc = concat!("Reads ", $what, ".")]
        ///
        /// # Errors
        /// If the next value is another, is malformed or is not all there.
        #[inline]
        pub fn $name(&mut self) -> Result<$ty> {
            self.level.take(&mut self.input, |$rest| {
                item::expect($rest, Tag::$tag)?;
                Ok($parse?)
            })
        }
    };
    (@nested $name:ident, $reader:ident, $tag:ident) => {
        #[doc = concat!("Reads the head of a ", stringify!($name), ".")]
        ///
        /// # Errors
        /// If the next value is another, nests too deeply or is not all there.
        #[inline]
        pub fn $name(&mut self) -> Result<$reader<'_, 'a>> {
            let start = self.level.start(&mut self.input)?;
            let mut rest = start;
            item::expect(&mut rest, Tag::$tag)?;
            let level = self.level.open_nested(&mut self.input, start, rest)?;
            Ok($reader { input: &mut self.input, level })
        }
    };
}
pub(super) use typed_reads;

/// Reads values one after another. It borrows from its input and never allocates.
///
/// After any error it stands where that read began. So on [`Pending`](super::Error::Pending),
/// fetch more bytes and start a new reader at [`position`](Self::position).
///
/// ```
/// use pack_io::neopack::{Error, Reader};
///
/// let mut reader = Reader::new(&[0x01, 0x01, 0x07, 0x2A]);
/// assert_eq!(reader.u32(), Err(Error::TypeMismatch));
/// assert_eq!(reader.bool(), Ok(true));
/// assert_eq!((reader.u32(), reader.position()), (Err(Error::Pending(3)), 2));
/// ```
#[derive(Debug, Clone)]
pub struct Reader<'a> {
    pub(super) input: Input<'a>,
    pub(super) level: Level<'a>,
    len: usize,
}

impl<'a> Reader<'a> {
    /// Makes a reader that allows 128 levels of lists and maps.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        // Each value takes a byte, so the count does not get from here down to the floor.
        let level = Level { child: bytes, owed: u64::MAX, floor: 0, depth: DEFAULT_DEPTH as u16 };
        Self { input: Input { rest: bytes, owed: level.owed }, level, len: bytes.len() }
    }

    /// Sets how many lists and maps may lie inside one another, to at most 1,024.
    #[must_use]
    pub fn with_max_depth(mut self, max_depth: usize) -> Self {
        self.level.depth = max_depth.min(MAX_DEPTH) as u16;
        self
    }

    /// Returns the offset of the next value. If a container was left unfinished and the rest of
    /// it is bad or missing, that is the container's own offset.
    pub fn position(&self) -> usize {
        self.len - self.level.next_item(&self.input).unwrap_or(self.level.child).len()
    }

    /// Returns whether all the input has been read.
    pub fn is_empty(&self) -> bool {
        self.position() == self.len
    }

    /// Reads a value of any type; of a container, only the head.
    ///
    /// # Errors
    /// If it is malformed, nests too deeply or is not all there.
    #[inline]
    pub fn value(&mut self) -> Result<ValueReader<'_, 'a>> {
        let start = self.level.start(&mut self.input)?;
        Ok(self.level.value(&mut self.input, start)?)
    }

    numbers!(typed_reads);
}
