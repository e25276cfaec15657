//! Writing values. A container's count is brought up to date at each item, so nothing depends on a
//! scope being dropped.

use alloc::vec::Vec;

use super::{DEFAULT_DEPTH, Error, MAX_DEPTH, Result, Tag, numbers};
use crate::Serialize;
use crate::codec::format::Native;
use crate::codec::raw::text;

/// Writes values one after another.
///
/// No call fails. The first limit that is broken is remembered, and
/// [`into_bytes`](Self::into_bytes) returns it in place of bytes that a reader would refuse.
///
/// ```
/// use pack_io::neopack::{Encoder, Tag};
///
/// let mut encoder = Encoder::new();
/// encoder.bool(true).u16(300);
/// encoder.array(Tag::U8, 1).push(&[7]);
/// assert_eq!(encoder.into_bytes()?, [0x01, 1, 0x05, 0x2C, 1, 0x23, 0x03, 1, 0, 1, 0, 7]);
/// # Ok::<(), pack_io::neopack::Error>(())
/// ```
#[derive(Debug)]
pub struct Encoder {
    bytes: Vec<u8>,
    error: Option<Error>,
    /// Whether a key has been written and its value has not.
    owes_value: bool,
    depth: u16,
}

/// Where a container's count is, and its value.
#[derive(Debug)]
struct Count {
    at: usize,
    count: u16,
}

impl Encoder {
    /// Makes an encoder that allows 128 levels of lists and maps.
    #[inline]
    pub fn new() -> Self {
        Self::into_buffer(Vec::new())
    }

    /// As [`new`](Self::new), appending to `buffer`.
    #[inline]
    pub fn into_buffer(buffer: Vec<u8>) -> Self {
        Self { bytes: buffer, error: None, owes_value: false, depth: DEFAULT_DEPTH as u16 }
    }

    /// Sets how many lists and maps may lie inside one another, to at most 1,024.
    #[must_use]
    pub fn with_max_depth(mut self, max_depth: usize) -> Self {
        self.depth = max_depth.min(MAX_DEPTH) as u16;
        self
    }

    /// Returns the bytes.
    ///
    /// # Errors
    /// The first limit that was broken.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        match self.error {
            Some(error) => Err(error),
            None if self.owes_value => Err(Error::MissingValue),
            None => Ok(self.bytes),
        }
    }

    #[cold]
    fn fail(&mut self, error: Error) {
        // A key that is still waiting was the earlier mistake.
        self.error.get_or_insert(if self.owes_value { Error::MissingValue } else { error });
    }

    #[inline(always)]
    fn tagged<const N: usize>(&mut self, tag: Tag, payload: [u8; N]) {
        text::append(&mut self.bytes, tag as u8, payload, &[], false);
    }

    /// Writes a blob. Keys are mostly literals, whose copy the compiler can unroll.
    #[inline(always)]
    fn blob(&mut self, tag: Tag, bytes: &[u8], is_key: bool) {
        match u16::try_from(bytes.len()) {
            Ok(len) => text::append(&mut self.bytes, tag as u8, len.to_le_bytes(), bytes, !is_key),
            Err(_) => self.fail(Error::BlobTooLarge),
        }
    }

    fn packed<T: Serialize + ?Sized>(&mut self, value: &T) {
        let Count { at, .. } = self.counted(Tag::Struct);
        if let Err(error) =
            crate::codec::encode::append::<Native>(&mut self.bytes, None, |out| out.put(value))
        {
            return self.fail(error.into());
        }
        match u16::try_from(self.bytes.len() - at - 2) {
            Ok(len) => self.bytes[at..at + 2].copy_from_slice(&len.to_le_bytes()),
            Err(_) => self.fail(Error::BlobTooLarge),
        }
    }

    /// Writes `tag` and a count of 0.
    #[inline(always)]
    fn counted(&mut self, tag: Tag) -> Count {
        self.tagged(tag, [0; 2]);
        Count { at: self.bytes.len() - 2, count: 0 }
    }

    /// Starts a list or map where `depth` more levels are allowed, and returns how many then are.
    #[inline(always)]
    fn nested(&mut self, tag: Tag, depth: u16) -> (Count, u16) {
        if depth == 0 {
            self.fail(Error::DepthLimitExceeded);
        }
        (self.counted(tag), depth.saturating_sub(1))
    }

    #[inline]
    fn start_array(&mut self, item_tag: Tag, stride: usize) -> ArrayEncoder<'_> {
        let size = u16::try_from(stride).unwrap_or(0);
        if size == 0 {
            self.fail(Error::InvalidStride);
        }
        let [low, high] = size.to_le_bytes();
        self.tagged(Tag::Array, [item_tag as u8, low, high, 0, 0]);
        let count = Count { at: self.bytes.len() - 2, count: 0 };
        ArrayEncoder { encoder: self, count, stride, most: u16::MAX / size.max(1) }
    }

    /// Adds one to `count`, which may not pass `most`.
    #[inline(always)]
    fn bump(&mut self, count: &mut Count, most: u16) -> &mut Self {
        if count.count == most {
            self.fail(Error::ContainerFull);
        } else if let Some(place) = self.bytes.get_mut(count.at..).and_then(<[u8]>::first_chunk_mut)
        {
            count.count += 1;
            *place = count.count.to_le_bytes();
        }
        self
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

/// The methods that write a value. `$start` gives the encoder and how many levels may still open.
macro_rules! value_writes {
    ($this:ident: $receiver:ty, $life:lifetime, $returns:ty = $result:expr, $start:expr; $($ty:ident $tag:ident),*) => {
        $(
            #[doc = concat!("Writes a number of type `", stringify!($ty), "`.")]
            #[inline]
            pub fn $ty($this: $receiver, value: $ty) -> $returns {
                $start.0.tagged(Tag::$tag, value.to_le_bytes());
                $result
            }
        )*

        /// Writes a `bool`.
        #[inline]
        pub fn bool($this: $receiver, value: bool) -> $returns {
            $start.0.tagged(Tag::Bool, [value.into()]);
            $result
        }

        /// Writes a string of at most 65,535 bytes.
        #[inline]
        pub fn str($this: $receiver, value: &str) -> $returns {
            $start.0.blob(Tag::String, value.as_bytes(), false);
            $result
        }

        /// Writes at most 65,535 bytes.
        #[inline]
        pub fn bytes($this: $receiver, value: &[u8]) -> $returns {
            $start.0.blob(Tag::Bytes, value, false);
            $result
        }

        /// Writes at most 65,535 bytes as a struct blob.
        #[inline]
        pub fn struct_blob($this: $receiver, value: &[u8]) -> $returns {
            $start.0.blob(Tag::Struct, value, false);
            $result
        }

        /// Writes a struct blob that holds `value` in pack-io's native format.
        pub fn encode<T: Serialize + ?Sized>($this: $receiver, value: &T) -> $returns {
            $start.0.packed(value);
            $result
        }

        /// Starts a list of at most 65,535 items.
        #[inline]
        pub fn list($this: $receiver) -> ListEncoder<$life> {
            let (encoder, depth) = $start;
            let (count, depth) = encoder.nested(Tag::List, depth);
            ListEncoder { encoder, count, depth }
        }

        /// Starts a map of at most 65,535 entries.
        #[inline]
        pub fn map($this: $receiver) -> MapEncoder<$life> {
            let (encoder, depth) = $start;
            let (count, depth) = encoder.nested(Tag::Map, depth);
            MapEncoder { encoder, count, depth }
        }

        /// Starts an array of items that are `stride` bytes each, and at most 65,535 together.
        #[inline]
        pub fn array($this: $receiver, item_tag: Tag, stride: usize) -> ArrayEncoder<$life> {
            $start.0.start_array(item_tag, stride)
        }
    };
}

impl Encoder {
    #[inline(always)]
    fn start(&mut self) -> (&mut Self, u16) {
        let depth = self.depth;
        (self, depth)
    }

    numbers!(value_writes self: &mut Self, '_, &mut Self = self, self.start(););
}

/// Writes the items of a list.
#[derive(Debug)]
pub struct ListEncoder<'e> {
    encoder: &'e mut Encoder,
    count: Count,
    depth: u16,
}

impl ListEncoder<'_> {
    #[inline(always)]
    fn start(&mut self) -> (&mut Encoder, u16) {
        (self.encoder.bump(&mut self.count, u16::MAX), self.depth)
    }

    numbers!(value_writes self: &mut Self, '_, &mut Self = self, self.start(););
}

/// Writes the entries of a map.
#[derive(Debug)]
pub struct MapEncoder<'e> {
    encoder: &'e mut Encoder,
    count: Count,
    depth: u16,
}

impl MapEncoder<'_> {
    /// Writes a key. If the result does not write a value, the encoding fails.
    #[inline(always)]
    pub fn key(&mut self, key: &str) -> ValueEncoder<'_> {
        if self.encoder.owes_value {
            self.encoder.fail(Error::MissingValue);
        }
        self.encoder.bump(&mut self.count, u16::MAX).blob(Tag::String, key.as_bytes(), true);
        self.encoder.owes_value = true;
        ValueEncoder { encoder: self.encoder, depth: self.depth }
    }
}

/// Writes the one value that follows a key.
#[must_use = "a key needs a value"]
#[derive(Debug)]
pub struct ValueEncoder<'e> {
    encoder: &'e mut Encoder,
    depth: u16,
}

#[allow(clippy::unused_unit)]
impl<'e> ValueEncoder<'e> {
    #[inline(always)]
    fn start(self) -> (&'e mut Encoder, u16) {
        self.encoder.owes_value = false;
        (self.encoder, self.depth)
    }

    numbers!(value_writes self: Self, 'e, () = (), self.start(););
}

/// Writes the items of an array.
#[derive(Debug)]
pub struct ArrayEncoder<'e> {
    encoder: &'e mut Encoder,
    count: Count,
    stride: usize,
    most: u16,
}

impl ArrayEncoder<'_> {
    /// Writes an item, which must be as long as the stride.
    #[inline]
    pub fn push(&mut self, item: &[u8]) -> &mut Self {
        if item.len() != self.stride {
            self.encoder.fail(Error::Malformed);
        }
        self.encoder.bump(&mut self.count, self.most).bytes.extend_from_slice(item);
        self
    }
}
