//! `Bytes` and `BytesMut`.

use alloc::vec::Vec;

use bytes::{Bytes, BytesMut};

use crate::codec::format::LengthOf;
use crate::codec::raw::Shape;

macro_rules! buffers {
    ($($ty:ident),*) => {$(
        writes!([] $ty, Shape::at_least(1), |bytes, out| out.head(LengthOf::Bytes, bytes.len()).bytes(bytes));
        reads!([] for $ty, Shape::at_least(1), |reader| {
            let len = reader.head::<F>(LengthOf::Bytes)?;
            reader.bytes_to_keep(len).map(|bytes| Bytes::from(Vec::from(bytes)).into())
        });
    )*};
}

buffers!(Bytes, BytesMut);
