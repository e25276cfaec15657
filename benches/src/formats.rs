//! Cases that hold pack-io against another format's own crate, on the same bytes.

use std::hint::black_box;

use pack_io::{Deserialize, Serialize};
use senax_encoder::{Packer, Unpacker};

use crate::codecs::{
    AsPostcardSlice, AsPostcardVec, AsSenax, Codec, PostcardSlice, PostcardVec, Senax, ViewCodec,
};
use crate::compare::baseline;
use crate::lineup::{Operation, check, decode, encode, encoded, view};
use crate::{Case, Entrant};

/// `pack_io::postcard` against the postcard crate.
pub fn postcard<T>(operation: Operation, value: T) -> Vec<Case>
where
    T: Serialize
        + Deserialize
        + serde::Serialize
        + serde::de::DeserializeOwned
        + PartialEq
        + 'static,
{
    let value: &'static T = Box::leak(Box::new(value));
    same_bytes::<AsPostcardVec, PostcardVec, T>(value);
    match operation {
        Operation::Encode => vec![
            encode::<AsPostcardSlice, T>(value),
            encode::<AsPostcardVec, T>(value),
            baseline(encode::<PostcardSlice, T>(value)),
            baseline(encode::<PostcardVec, T>(value)),
        ],
        Operation::Decode => {
            vec![decode::<AsPostcardVec, T>(value), baseline(decode::<PostcardVec, T>(value))]
        }
    }
}

/// `pack_io::senax` against senax-encoder.
pub fn senax<T>(operation: Operation, value: T) -> Vec<Case>
where
    T: Serialize + Deserialize + Packer + Unpacker + PartialEq + 'static,
{
    let value: &'static T = Box::leak(Box::new(value));
    let bytes = same_bytes::<AsSenax, Senax, T>(value);
    match operation {
        Operation::Encode => vec![encode::<AsSenax, T>(value), encode::<Senax, T>(value)],
        Operation::Decode => {
            let unpack = move || Senax::decode_static::<T>(black_box(bytes));
            check(Entrant::Baseline, &unpack(), value);
            vec![
                decode::<AsSenax, T>(value),
                Case::new(Entrant::Baseline, None, bytes.len(), unpack),
            ]
        }
    }
}

/// `Ours` against `Theirs`, which writes the same bytes.
pub fn against<Ours: Codec<T>, Theirs: Codec<T>, T: PartialEq + 'static>(
    operation: Operation,
    value: T,
) -> Vec<Case> {
    let value: &'static T = Box::leak(Box::new(value));
    same_bytes::<Ours, Theirs, T>(value);
    match operation {
        Operation::Encode => vec![encode::<Ours, T>(value), baseline(encode::<Theirs, T>(value))],
        Operation::Decode => vec![decode::<Ours, T>(value), baseline(decode::<Theirs, T>(value))],
    }
}

/// The same pair decoding the bytes of `value` as `V`, which borrows from them.
pub fn borrowed_against<Ours, Theirs, T, V: PartialEq<T>>(value: T) -> Vec<Case>
where
    Ours: Codec<T> + ViewCodec<V>,
    Theirs: Codec<T> + ViewCodec<V>,
{
    same_bytes::<Ours, Theirs, T>(&value);
    vec![view::<Ours, T, V>(&value), baseline(view::<Theirs, T, V>(&value))]
}

fn same_bytes<Ours: Codec<T>, Theirs: Codec<T>, T>(value: &T) -> &'static [u8] {
    let bytes = encoded::<Theirs, T>(value);
    assert!(encoded::<Ours, T>(value) == bytes, "pack-io's bytes differ from the format's own");
    bytes
}
