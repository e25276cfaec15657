//! The pieces of a value. Each function takes its piece from the front of `rest`, which after an
//! error stands anywhere: callers work on a copy.

use super::Tag;
use super::error::Fault;
use crate::codec::raw::text;

pub(super) type Parse<T> = Result<T, Fault>;

#[inline(always)]
pub(super) fn bytes<'a>(rest: &mut &'a [u8], len: u16) -> Parse<&'a [u8]> {
    rest.split_off(..usize::from(len)).ok_or_else(|| Fault::Pending(len - rest.len() as u16))
}

#[inline(always)]
pub(super) fn fixed<const N: usize>(rest: &mut &[u8]) -> Parse<[u8; N]> {
    let Some((piece, after)) = rest.split_first_chunk() else {
        return Err(Fault::Pending((N - rest.len()) as u16));
    };
    *rest = after;
    Ok(*piece)
}

#[inline(always)]
pub(super) fn count(rest: &mut &[u8]) -> Parse<u16> {
    fixed(rest).map(u16::from_le_bytes)
}

#[inline(always)]
pub(super) fn tag(rest: &mut &[u8]) -> Parse<Tag> {
    let [byte] = fixed(rest)?;
    Tag::of(byte).ok_or(Fault::InvalidTag(byte))
}

#[inline(always)]
pub(super) fn expect(rest: &mut &[u8], wanted: Tag) -> Parse<()> {
    match fixed(rest)? {
        [byte] if byte == wanted as u8 => Ok(()),
        [byte] => Err(Tag::of(byte).map_or(Fault::InvalidTag(byte), |_| Fault::TypeMismatch)),
    }
}

#[inline(always)]
pub(super) fn blob<'a>(rest: &mut &'a [u8]) -> Parse<&'a [u8]> {
    let len = count(rest)?;
    bytes(rest, len)
}

#[inline(always)]
pub(super) fn string<'a>(rest: &mut &'a [u8]) -> Parse<&'a str> {
    text::to_str(blob(rest)?).ok_or(Fault::InvalidUtf8)
}

#[inline(always)]
pub(super) fn key<'a>(rest: &mut &'a [u8]) -> Parse<&'a str> {
    expect(rest, Tag::String)?;
    string(rest)
}

/// Takes what follows an array's tag: the tag of its items, their stride and their count.
#[inline(always)]
pub(super) fn array_head(rest: &mut &[u8]) -> Parse<(Tag, u16, u16)> {
    let (item_tag, stride, len) = (tag(rest)?, count(rest)?, count(rest)?);
    stride.checked_mul(len).ok_or(Fault::Malformed)?;
    Ok((item_tag, stride, len))
}

/// The items that follow the head of a list or map.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Children {
    pub(super) count: u16,
    pub(super) keyed: bool,
}

/// Checks and takes a value, or just the head of a list or map.
#[inline]
pub(super) fn head(rest: &mut &[u8]) -> Parse<Option<Children>> {
    let len = match tag(rest)? {
        Tag::Bool | Tag::S8 | Tag::U8 => 1,
        Tag::S16 | Tag::U16 => 2,
        Tag::S32 | Tag::U32 | Tag::F32 => 4,
        Tag::S64 | Tag::U64 | Tag::F64 => 8,
        Tag::Bytes | Tag::Struct => count(rest)?,
        Tag::String => return string(rest).map(|_| None),
        Tag::Array => array_head(rest).map(|(_, stride, len)| stride * len)?,
        tag @ (Tag::List | Tag::Map) => {
            return Ok(Some(Children { count: count(rest)?, keyed: tag == Tag::Map }));
        }
    };
    bytes(rest, len).map(|_| None)
}

/// Checks and takes a whole value that has at most `depth` levels.
pub(super) fn skip(rest: &mut &[u8], depth: u16) -> Parse<()> {
    let Some(Children { count, keyed }) = head(rest)? else { return Ok(()) };
    let depth = depth.checked_sub(1).ok_or(Fault::TooDeep)?;
    for _ in 0..count {
        if keyed {
            key(rest)?;
        }
        skip(rest, depth)?;
    }
    Ok(())
}
