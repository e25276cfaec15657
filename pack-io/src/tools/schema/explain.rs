//! Saying where in a value decoding failed. It goes over the bytes again, so decoding pays nothing.

use alloc::string::{String, ToString};
use core::mem::discriminant;
use core::ops::Range;

use super::walk::{Group, Leaf, Path, Place, Visitor, Wire, walk};
use super::{Description, Schema, of};
use crate::codec::decode::{Borrowed, Owned, ReadMode};
use crate::codec::format::Native;
use crate::codec::raw::{ReadResult, Reader};
use crate::{Config, Deserialize, DeserializeView, SerialError};

/// Why and where decoding failed. It shows as `Order.lines[3].sku, byte 41: invalid UTF-8`.
#[non_exhaustive]
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{path}, byte {offset}: {error}")]
pub struct Explanation {
    /// The field that was being read.
    pub path: String,
    /// Where its bytes start.
    pub offset: usize,
    /// What [`decode`](crate::decode) returns.
    pub error: SerialError,
}

/// Returns why and where [`decode`](crate::decode) fails on `bytes`, or `None` if it does not.
///
/// ```
/// #[derive(pack_io::Deserialize, pack_io::Schema)]
/// struct Order {
///     skus: Vec<String>,
/// }
///
/// let explanation = pack_io::schema::explain::<Order>(b"\x02\x01a\x01\xFF").unwrap();
/// assert_eq!(explanation.to_string(), "Order.skus[1], byte 3: invalid UTF-8");
/// ```
#[must_use]
pub fn explain<T: Schema + Deserialize>(bytes: &[u8]) -> Option<Explanation> {
    let (error, reached) = failure::<T>(bytes, Owned::read_outermost::<Native>)?;
    Some(locate(&of::<T>(), bytes, error, reached))
}

/// As [`explain`], for [`decode_view`](crate::decode_view).
#[must_use]
pub fn explain_view<'a, T: Schema + DeserializeView<'a>>(bytes: &'a [u8]) -> Option<Explanation> {
    let (error, reached) = failure::<T>(bytes, Borrowed::read_outermost::<Native>)?;
    Some(locate(&of::<T>(), bytes, error, reached))
}

/// Returns the real decoder's error, and how far it got.
fn failure<'a, T>(
    bytes: &'a [u8],
    read: impl FnOnce(&mut Reader<'a, '_>) -> ReadResult<T>,
) -> Option<(SerialError, usize)> {
    let mut reader = Reader::over(bytes, 0, &Config::DEFAULT);
    let error = crate::codec::decode::whole(&mut reader, read).err()?;
    Some((error, reader.offset()))
}

/// Follows the path, and remembers it at the piece that ends where the real decoder stopped.
struct Locator<'s> {
    path: Path<'s>,
    reached: usize,
    last_read: Option<(String, usize)>,
}

impl<'s> Visitor<'s> for Locator<'s> {
    fn open(&mut self, group: Group) {
        self.path.open(group);
    }

    fn place(&mut self, place: Place<'s>) {
        self.path.place(place);
    }

    fn close(&mut self, group: Group) {
        self.path.close(group);
    }

    fn column(&mut self, name: Option<&'s str>) {
        self.path.column(name);
    }

    fn leaf(&mut self, _: Leaf<'_>, bytes: Range<usize>) {
        self.mark("", 0, bytes);
    }

    fn mark(&mut self, _: &'static str, _: u64, bytes: Range<usize>) {
        if bytes.start < self.reached && self.reached <= bytes.end {
            self.last_read = Some((self.path.to_string(), bytes.start));
        }
    }
}

fn locate(
    description: &Description,
    bytes: &[u8],
    error: SerialError,
    reached: usize,
) -> Explanation {
    let mut locator = Locator { path: Path::new(description), reached, last_read: None };
    let stopped = walk(description, bytes, Wire::Native, Config::DEFAULT, &mut locator).err();
    let is_cut = |error: &SerialError| {
        matches!(error, SerialError::UnexpectedEof { .. } | SerialError::InvalidLength { .. })
    };
    // The schema does not know every rule of a type, such as which dates exist.
    let is_same = |found: &SerialError| {
        discriminant(found) == discriminant(&error) || (is_cut(found) && is_cut(&error))
    };
    let (path, offset) = match (stopped, locator.last_read) {
        // A value is judged after it is read, so one that starts where the decoder stopped is not it.
        (Some(stopped), Some(place))
            if stopped.offset >= reached && matches!(error, SerialError::InvalidValue { .. }) =>
        {
            place
        }
        (Some(stopped), _) if is_same(&stopped.error) => (locator.path.to_string(), stopped.offset),
        (_, Some(place)) => place,
        (Some(stopped), None) => (locator.path.to_string(), stopped.offset.min(reached)),
        (None, None) => (locator.path.to_string(), reached),
    };
    Explanation { path, offset, error }
}
