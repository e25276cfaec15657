//! Cases in which every entrant takes many small values, with a call for each.

use std::hint::black_box;

use crate::codecs::{
    Bitcode, Codec, FreshCodec, PackIo, PostcardSlice, PostcardVec, Rkyv, WincodeSlice, WincodeVec,
};
use crate::data::message::{self, Reading};
use crate::lineup::{check, leak_aligned};
use crate::{Case, Entrant};

/// Too many for a branch predictor to learn.
fn messages() -> &'static [Reading] {
    message::varied(20_000).leak()
}

/// Encoding each message into a buffer that is reused.
pub fn encode() -> Vec<Case> {
    fn case<C: Codec<Reading>>(values: &'static [Reading]) -> Case {
        let mut codec = C::for_value(&message::longest());
        let size = total(encoded::<C>(values));
        Case::for_each(C::ENTRANT, C::ENCODE_SETUP, size, values, move |value| {
            black_box(codec.encode(value));
        })
    }
    let values = messages();
    let (bytes, mut buffer) = (encoded::<PackIo>(values), Vec::new());
    vec![
        case::<PackIo>(values),
        case::<Bitcode>(values),
        case::<WincodeSlice>(values),
        case::<WincodeVec>(values),
        case::<Rkyv>(values),
        case::<PostcardSlice>(values),
        case::<PostcardVec>(values),
        Case::for_each(Entrant::Memcpy, None, total(bytes), bytes, move |bytes| {
            buffer.clear();
            black_box(&mut buffer).extend_from_slice(bytes);
        }),
    ]
}

/// Encoding each message into a new vector.
pub fn encode_new() -> Vec<Case> {
    fn case<C: FreshCodec<Reading>>(values: &'static [Reading]) -> Case {
        let bytes = encoded::<C>(values);
        for (value, bytes) in values.iter().zip(bytes) {
            check(C::ENTRANT, &C::encode_new(value).as_ref(), bytes);
        }
        Case::for_each(C::ENTRANT, None, total(bytes), values, C::encode_new)
    }
    let values = messages();
    vec![
        case::<PackIo>(values),
        case::<Bitcode>(values),
        case::<WincodeVec>(values),
        case::<Rkyv>(values),
        case::<PostcardVec>(values),
        copy_to_new(values),
    ]
}

/// Decoding an owned copy of each message.
pub fn decode() -> Vec<Case> {
    fn case<C: Codec<Reading>>(values: &[Reading]) -> Case {
        let (mut codec, bytes) = (C::for_value(&values[0]), encoded::<C>(values));
        Case::for_each(C::ENTRANT, None, total(bytes), bytes, move |bytes| codec.decode(bytes))
    }
    let values = messages();
    vec![
        case::<PackIo>(values),
        case::<Bitcode>(values),
        case::<WincodeVec>(values),
        case::<Rkyv>(values),
        case::<PostcardVec>(values),
        copy_to_new(values),
        Case::for_each(Entrant::Clone, None, 0, values, Reading::clone),
    ]
}

fn copy_to_new(values: &[Reading]) -> Case {
    let bytes = encoded::<PackIo>(values);
    Case::for_each(Entrant::Memcpy, None, total(bytes), bytes, |bytes| bytes.to_vec())
}

/// Returns the bytes of each value, which are checked to decode to it.
fn encoded<C: Codec<Reading>>(values: &[Reading]) -> &'static [&'static [u8]] {
    let mut codec = C::for_value(&message::longest());
    let each = values.iter().map(|value| {
        let bytes = leak_aligned(codec.encode(value));
        check(C::ENTRANT, &codec.decode(bytes), value);
        bytes
    });
    each.collect::<Vec<_>>().leak()
}

fn total(each: &[&[u8]]) -> usize {
    each.iter().map(|bytes| bytes.len()).sum()
}
