//! Turns a value into a checked case for every entrant.

use std::hint::black_box;

use rkyv::util::AlignedVec;

use crate::codecs::{
    Bitcode, Codec, PackIo, PostcardSlice, PostcardVec, Rkyv, Validated, ViewCodec, WincodeSlice,
    WincodeVec,
};
use crate::{Case, Entrant};

/// What to time on an owned value.
#[derive(Clone, Copy)]
pub enum Operation {
    Encode,
    Decode,
}

/// Every entrant encoding `value` into a reused buffer, or decoding an owned copy of it.
pub fn owned<T: Clone + PartialEq + 'static>(operation: Operation, value: T) -> Vec<Case>
where
    PackIo: Codec<T>,
    Bitcode: Codec<T>,
    WincodeSlice: Codec<T>,
    WincodeVec: Codec<T>,
    Rkyv: Codec<T>,
    PostcardSlice: Codec<T>,
    PostcardVec: Codec<T>,
{
    let value: &'static T = Box::leak(Box::new(value));
    match operation {
        Operation::Encode => vec![
            encode::<PackIo, T>(value),
            encode::<Bitcode, T>(value),
            encode::<WincodeSlice, T>(value),
            encode::<WincodeVec, T>(value),
            encode::<Rkyv, T>(value),
            encode::<PostcardSlice, T>(value),
            encode::<PostcardVec, T>(value),
            copy_to_reused(encoded::<PackIo, T>(value)),
        ],
        Operation::Decode => vec![
            decode::<PackIo, T>(value),
            decode::<Bitcode, T>(value),
            decode::<WincodeVec, T>(value),
            decode::<Rkyv, T>(value),
            decode::<PostcardVec, T>(value),
            copy_to_new(encoded::<PackIo, T>(value)),
            Case::new(Entrant::Clone, None, 0, move || black_box(value).clone()),
        ],
    }
}

/// Every entrant decoding the bytes of `value` as `V`, which borrows from them.
///
/// rkyv builds no `V`: it validates the archive and hands out a reference to it.
pub fn borrowed<T, V>(value: T) -> Vec<Case>
where
    T: rkyv::Archive + 'static,
    V: PartialEq<T>,
    Validated<T>: PartialEq<T>,
    PackIo: Codec<T> + ViewCodec<V>,
    Bitcode: Codec<T> + ViewCodec<V>,
    WincodeVec: Codec<T> + ViewCodec<V>,
    Rkyv: Codec<T> + ViewCodec<Validated<T>>,
    PostcardVec: Codec<T> + ViewCodec<V>,
{
    vec![
        view::<PackIo, T, V>(&value),
        view::<Bitcode, T, V>(&value),
        view::<WincodeVec, T, V>(&value),
        view::<Rkyv, T, Validated<T>>(&value),
        view::<PostcardVec, T, V>(&value),
        copy_to_new(encoded::<PackIo, T>(&value)),
    ]
}

pub fn encode<C: Codec<T>, T: PartialEq>(value: &'static T) -> Case {
    let mut codec = C::for_value(value);
    // The second call is the one to check: it is the first to reuse the buffer.
    codec.encode(value);
    let bytes = leak_aligned(codec.encode(value));
    check(C::ENTRANT, &codec.decode(bytes), value);
    Case::new(C::ENTRANT, C::ENCODE_SETUP, bytes.len(), move || {
        black_box(codec.encode(black_box(value)));
    })
}

pub fn decode<C: Codec<T>, T: PartialEq>(value: &T) -> Case {
    let mut codec = C::for_value(value);
    let bytes = encoded::<C, T>(value);
    check(C::ENTRANT, &codec.decode(bytes), value);
    Case::new(C::ENTRANT, None, bytes.len(), move || codec.decode(black_box(bytes)))
}

pub fn view<C: Codec<T> + ViewCodec<V>, T, V: PartialEq<T>>(value: &T) -> Case {
    let mut codec = C::for_value(value);
    let bytes = encoded::<C, T>(value);
    check(C::ENTRANT, &codec.view(bytes), value);
    Case::new(C::ENTRANT, None, bytes.len(), move || codec.view(black_box(bytes)))
}

/// The limit for encoding: copying finished bytes into a reused buffer.
pub fn copy_to_reused(bytes: &'static [u8]) -> Case {
    let mut buffer = vec![0; bytes.len()];
    Case::new(Entrant::Memcpy, None, bytes.len(), move || {
        black_box(&mut buffer[..]).copy_from_slice(black_box(bytes));
    })
}

/// The limit for decoding: copying the bytes into one new allocation.
fn copy_to_new(bytes: &'static [u8]) -> Case {
    Case::new(Entrant::Memcpy, None, bytes.len(), move || black_box(bytes).to_vec())
}

pub fn check<V: PartialEq<T>, T>(entrant: Entrant, result: &V, input: &T) {
    // Not `assert_eq!`, which would print megabytes.
    assert!(result == input, "{} changed its input", entrant.name());
}

pub fn encoded<C: Codec<T>, T>(value: &T) -> &'static [u8] {
    leak_aligned(C::for_value(value).encode(value))
}

/// rkyv needs aligned input, so every entrant gets it.
pub fn leak_aligned(bytes: &[u8]) -> &'static [u8] {
    let mut aligned = AlignedVec::<16>::with_capacity(bytes.len());
    aligned.extend_from_slice(bytes);
    Box::leak(Box::new(aligned)).as_slice()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "bitcode changed its input")]
    fn a_wrong_result_stops_the_run() {
        check(Entrant::Bitcode, &1, &2);
    }
}
