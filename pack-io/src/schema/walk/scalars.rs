//! Reading the values that have no parts.

use super::{Input, Leaf};
use crate::SerialError;
use crate::codec::raw::ReadResult;
use crate::schema::model::Node;

pub(super) fn expect_at_most(len: usize, max: u64, reader: Input) -> ReadResult<()> {
    let (declared, remaining) = (len as u64, reader.remaining());
    if declared <= max {
        Ok(())
    } else {
        Err(reader.fail(SerialError::InvalidLength { declared, remaining }))
    }
}

/// Reads a value of type `node`, if that has no parts and takes bytes.
#[inline(always)]
pub(super) fn read_scalar<'a>(
    node: &Node,
    reader: Input<'_, 'a, '_>,
) -> ReadResult<Option<Leaf<'a>>> {
    macro_rules! by_node {
        ($($node:ident $ty:ty => $leaf:ident),*) => {
            match node {
                $(Node::$node => Leaf::$leaf(reader.view::<$ty>()?.into()),)*
                Node::NonZero(_) | Node::AtMost { .. } => return read_restricted(node, reader),
                Node::Fixed(of) => return read_fixed(of, reader),
                _ => return Ok(None),
            }
        };
    }
    Ok(Some(by_node! {
        Bool bool => Bool, F32 f32 => F32, F64 f64 => F64, Char char => Char, String &str => Text,
        U8 u8 => Unsigned, U16 u16 => Unsigned, U32 u32 => Unsigned, U64 u64 => Unsigned, U128 u128 => Unsigned,
        I8 i8 => Signed, I16 i16 => Signed, I32 i32 => Signed, I64 i64 => Signed, I128 i128 => Signed
    }))
}

#[inline(never)]
fn read_fixed<'a>(of: &Node, reader: Input<'_, 'a, '_>) -> ReadResult<Option<Leaf<'a>>> {
    let Some((signed, bits)) = of.integer() else { return Ok(None) };
    let mut bytes = [0; 16];
    reader.fill(&mut bytes[..bits as usize / 8])?;
    Ok(Some(match signed {
        true => Leaf::Signed(i128::from_le_bytes(bytes) << (128 - bits) >> (128 - bits)),
        false => Leaf::Unsigned(u128::from_le_bytes(bytes)),
    }))
}

#[inline(never)]
fn read_restricted<'a>(node: &Node, reader: Input<'_, 'a, '_>) -> ReadResult<Option<Leaf<'a>>> {
    let (Node::NonZero(of) | Node::AtMost { of, .. }) = node else { return Ok(None) };
    let leaf = read_scalar(of, reader)?;
    match (node, leaf) {
        (Node::NonZero(_), Some(Leaf::Unsigned(0) | Leaf::Signed(0))) => {
            reader.valid(None, "a non-zero integer")
        }
        (Node::AtMost { max, .. }, Some(Leaf::Unsigned(value))) if value > u128::from(*max) => {
            reader.valid(None, "a bounded integer")
        }
        (Node::AtMost { max, .. }, Some(Leaf::Text(text))) => {
            expect_at_most(text.len(), *max, reader).map(|()| leaf)
        }
        _ => Ok(leaf),
    }
}
